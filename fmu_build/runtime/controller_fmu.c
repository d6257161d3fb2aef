/* The FMU of a controller: the sample loop, with the importer in place of the plant.
 *
 * A sample reads the inputs that hold at its instant, so it is taken by the step that starts
 * there. The outputs at that instant come from a copy on which it has been taken already. */
#include "sampled.h"

typedef struct {
    struct {
        Sampled sampled;
        int stale; /* no input has been set since the last step */
        double clock_error; /* of an importer that holds its times in single precision */
        int has_warned;
    } state;
    Sampled preview;
    int preview_current;
    Message message;
    const char* warning; /* about the last step */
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
    unit->state.stale = unit->state.has_warned = 0;
    unit->state.clock_error = 0;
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
    double now = loop->reached + 2 * clock_tolerance(preview) + unit->state.clock_error;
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

/* The legs, the breaker, and the optional commands that follow i_reference. */
static double law_output(const Sampled* sampled, unsigned which) {
    const double* command = (const double*)&sampled->loop.command;
    if (!sampled->has_sampled) return which < 3 ? 0 : -1;
    double number = command[which < 4 ? which : which + 2];
    return which >= 3 && isnan(number) ? -1 : number;
}

static const char* unit_get(Unit* unit, unsigned reference, double* value) {
    Sampled* sampled = &unit->state.sampled;
    if (reference >= N_VALUES) return "there is no such variable";
    *value = reference == TIME ? sampled->time : sampled->values[reference];
    if (reference >= FIRST_LAW) *value = law_output(sampled, reference - FIRST_LAW);
    else if (reference >= FIRST_PROBE) *value = sampled_probe(sampled, reference - FIRST_PROBE);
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

/* Whether `h` is a multiple or a whole fraction of the sample time, but for its last digits. */
static int is_regular(double h, double sample_time) {
    double ratio = fmax(h / sample_time, sample_time / h);
    return fabs(ratio - rint(ratio)) <= STEP_ROUNDING * ratio;
}

/* Where a step ends by the loop's clock. That clock adds up steps and is put right at each sample,
 * so no error of the importer's can grow. */
static double step_end(Unit* unit, double t, double h) {
    const Sampled* sampled = &unit->state.sampled;
    double sample_time = sampled->loop.timing.sample_time;
    double end = sampled->elapsed + h, sample = nearest_sample(sampled, end);
    double miss = fabs(end - sample), exact = clock_tolerance(sampled);
    if (miss <= exact) return sample;
    double rounded = unit->state.clock_error;
    if (is_regular(h, sample_time)) rounded += STEP_ROUNDING * fmax(h, sample_time);
    if (sample <= sampled->elapsed || miss > fmin(rounded, 0.4 * h)) return end;
    /* An importer that follows next_event means an edge just before the sample. */
    int is_edge = end < sample && (unit->preview_current || !make_preview(unit)) &&
                  fabs(next_event(&unit->preview) - sampled->start_time - end) <= exact;
    return is_edge ? end : sample;
}

static const char* unit_step(Unit* unit, double t, double h) {
    Sampled* sampled = &unit->state.sampled;
    double sample_time = sampled->loop.timing.sample_time;
    int is_single = t == (float)t && h == (float)h;
    unit->state.clock_error = is_single ? single_precision_error((float)(t + h)) : 0;
    double end = step_end(unit, t, h), next_sample = (sampled->loop.sample + 1) * sample_time;
    unit->warning = NULL;
    if (end > 1e15 * sample_time) return "the step has too many samples";
    if (end > next_sample && end != nearest_sample(sampled, end))
        return compose(&unit->message, "a step of %.9g s passes over the sample at %.9g s and ends "
                       "on none; use the sample time, %.9g s, or a whole fraction or multiple of "
                       "it", h, sampled->start_time + next_sample, sample_time);
    if (end > next_sample && !unit->state.has_warned) {
        unit->state.has_warned = 1;
        unit->warning = compose(&unit->message, "a step of %.9g s holds the measurements over "
                                "several samples and shows only the last command; for the control "
                                "that was designed, use the sample time, %.9g s", h, sample_time);
    }
    unit->preview_current = 0;
    unit->state.stale |= end > sampled->elapsed;
    if (fabs(t + h - sampled->start_time - end) > clock_tolerance(sampled))
        sampled->start_time = t + h - end;
    return sampled_run_to(sampled, end, t + h, &unit->message);
}

#define unit_warning(unit) ((unit)->warning)

#include "fmi.h"
