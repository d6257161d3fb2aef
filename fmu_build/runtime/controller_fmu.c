/* The FMU of a controller: the sample loop, with the importer in place of the plant.
 *
 * A sample reads the inputs that hold at its instant, so it is taken by the step that starts
 * there. The outputs at that instant come from a copy on which it has been taken already. */
#include "sampled.h"

typedef struct {
    struct {
        Sampled sampled;
        int stale; /* no input has been set since the last step */
    } state;
    Sampled preview;
    int preview_current;
    Message message;
} Unit;

static int read_inputs(void* sampled, const unsigned* places, size_t count, double* values) {
    for (size_t i = 0; i < count; i++) {
        double number = ((Sampled*)sampled)->values[places[i]];
        values[i] = VALUES[places[i]].flags & OPTIONAL ? nan_if_open(number) : number;
    }
    return 0;
}

static int ignore_set(void* sampled, const unsigned* places, size_t count, const double* values) {
    return 0;
}

static int ignore_step(void* sampled, double t, double h, int no_rollback) { return 0; }

static void attach(Sampled* sampled) {
    sampled_attach(sampled, (port_Port){sampled, ignore_set, ignore_step, read_inputs});
}

static void unit_resume(Unit* unit) {
    attach(&unit->state.sampled);
    unit->preview_current = 0;
}

static void unit_reset(Unit* unit) {
    sampled_reset(&unit->state.sampled);
    unit->state.stale = 0;
    unit_resume(unit);
}

static void unit_set_time(Unit* unit, double t) {
    unit->state.sampled.time = t;
    unit->preview_current = 0;
}

static const char* unit_start(Unit* unit, int stepping) {
    unit->preview_current = 0;
    return sampled_start(&unit->state.sampled);
}

static const char* unit_set(Unit* unit, unsigned reference, double value) {
    unit->preview_current = unit->state.stale = 0;
    return sampled_set(&unit->state.sampled, reference, value, &unit->message);
}

static const char* make_preview(Unit* unit) {
    Sampled* preview = &unit->preview;
    loop_Loop* loop = &preview->loop;
    *preview = unit->state.sampled;
    attach(preview);
    const char* failure = preview->started ? NULL : sampled_start(preview);
    if (failure) return failure;
    sampled_update(preview);
    if (loop->stage == loop_DUE) {
        /* A delayed command does not depend on this sample, and stale inputs are not its own. */
        if (loop->timing.delay > 0 || unit->state.stale || !unit->state.sampled.started) {
            loop->start = NULL;
            loop->step = NULL;
        }
        sampling_take(loop);
    }
    double now = loop->reached + 2 * clock_tolerance(preview);
    while (loop->next_switch <= now && loop->next_switch < loop->timing.sample_time)
        sampling_switch(loop);
    unit->preview_current = 1;
    return NULL;
}

static double next_event(const Sampled* sampled) {
    const loop_Loop* loop = &sampled->loop;
    double sample = (loop->sample + 1) * loop->timing.sample_time;
    return sampled->start_time + fmin(loop->sample_start + loop->next_switch, sample);
}

static const char* unit_get(Unit* unit, unsigned reference, double* value) {
    Sampled* sampled = &unit->state.sampled;
    if (reference >= N_VALUES) return "there is no such variable";
    *value = reference == TIME ? sampled->time : sampled->values[reference];
    if (reference >= FIRST_PROBE) *value = sampled_probe(sampled, reference - FIRST_PROBE);
    int is_held = reference - FIRST_HELD < N_HELD;
    if (!is_held && (reference < FIRST_RESULT || reference > LAST_RESULT)) return NULL;

    const char* failure = unit->preview_current ? NULL : make_preview(unit);
    const loop_Loop* loop = &unit->preview.loop;
    if (reference - FIRST_LEG < 3)
        *value = (MODULATED ? loop->carrier.waiting : loop->applied)[reference - FIRST_LEG];
    if (reference - FIRST_GATE < 3) *value = loop->applied[reference - FIRST_GATE];
    if (reference == NEXT_EVENT) *value = next_event(&unit->preview);
    if (reference == BREAKER_OUTPUT) *value = loop->breaker;
    if (is_held) *value = loop->held[reference - FIRST_HELD];
    if (reference == I_REF_ALPHA) *value = sampled->loop.command.i_reference.real;
    if (reference == I_REF_BETA) *value = sampled->loop.command.i_reference.imag;
    return failure;
}

static const char* unit_step(Unit* unit, double t, double h) {
    Sampled* sampled = &unit->state.sampled;
    double sample_time = sampled->loop.timing.sample_time;
    double next_sample = (sampled->loop.sample + 1) * sample_time;
    if (loop_time(sampled, t + h) > next_sample)
        return compose(&unit->message, "a step of %.9g s passes over the sample at %.9g s, which "
                       "needs new measurements; use the sample time, %.9g s, or a whole fraction "
                       "of it", h, sampled->start_time + next_sample, sample_time);
    unit->preview_current = 0;
    unit->state.stale |= loop_time(sampled, t + h) > loop_time(sampled, t);
    return sampled_run_to(sampled, t + h, &unit->message);
}

#include "fmi.h"
