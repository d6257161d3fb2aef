/* The FMU of a closed loop: a compiled Modelica model, stepped from edge to edge by the sample
 * loop. The plant keeps its value references, and the loop's own follow from FIRST_VALUE. */
#include "plant.h"
#include "sampled.h"

typedef struct {
    Sampled sampled;
    Power mean; /* over the samples of the last step that had any */
    double given[N_HELD]; /* the importer's values of the inputs that the controller drives too */
} Control;

typedef struct {
    /* A Plant starts with its state, so `state` covers all that must be saved and no more. */
    union {
        struct {
            Control control;
            PlantState plant;
        } state;
        struct {
            Control control;
            Plant plant;
        };
    };
    const char* plant_failure;
    Message message;
} Unit;

_Static_assert(offsetof(Unit, state.plant) == offsetof(Unit, plant.state), "they must overlap");

/* The loop reads a status above 1 as failure. */
static int report(Unit* unit, const char* failure) {
    if (failure) unit->plant_failure = failure;
    return failure ? 3 : 0;
}

static int set_plant(void* self, const unsigned* references, size_t count, const double* values) {
    for (size_t i = 0; i < count; i++)
        if (report(self, plant_set(&((Unit*)self)->plant, references[i], values[i]))) return 3;
    return 0;
}

static int get_plant(void* self, const unsigned* references, size_t count, double* values) {
    for (size_t i = 0; i < count; i++)
        if (report(self, plant_get(&((Unit*)self)->plant, references[i], values + i))) return 3;
    return 0;
}

static int step_plant(void* self, double t, double h, int no_rollback) {
    Plant* plant = &((Unit*)self)->plant;
    return plant_step_quickly(plant, t, h) ? 0 : report(self, plant_step(plant, t, h));
}

static void unit_resume(Unit* unit) {
    unit->plant_failure = "an earlier step failed; reset the instance";
    plant_resume(&unit->plant);
    sampled_attach(&unit->control.sampled, (port_Port){unit, set_plant, step_plant, get_plant});
}

static void unit_reset(Unit* unit) {
    plant_reset(&unit->plant);
    sampled_reset(&unit->control.sampled);
    unit->control.mean = (Power){0, 0};
    unit_resume(unit);
}

static void unit_set_time(Unit* unit, double t) { unit->control.sampled.time = t; }

static const char* unit_start(Unit* unit, int stepping) {
    const char* failure = plant_start(&unit->plant, 1);
    Control* control = &unit->control;
    for (int i = 0; i < N_HELD; i++)
        control->given[i] =
            HELD_REFERENCES[i] < 0 ? HELD_RESTING[i] : unit->plant.state.u[HELD_REFERENCES[i]];
    if (!failure) failure = sampled_start(&control->sampled);
    for (int i = 0; i < N_HELD && !failure; i++)
        sampling_hold(&control->sampled.loop, i, control->given[i]);
    return failure;
}

/* Which of those inputs a reference is once the loop runs, or -1. */
static int held_input(const Unit* unit, unsigned reference) {
    for (int i = 0; i < N_HELD && unit->control.sampled.started; i++)
        if (HELD_REFERENCES[i] == reference) return i;
    return -1;
}

static const char* unit_set(Unit* unit, unsigned reference, double value) {
    Sampled* sampled = &unit->control.sampled;
    int held = held_input(unit, reference);
    if (held >= 0) { /* only a change counts, as with the breaker */
        if (value != unit->control.given[held]) sampling_hold(&sampled->loop, held, value);
        unit->control.given[held] = value;
        return NULL;
    }
    if (reference < FIRST_VALUE) return plant_set(&unit->plant, reference, value);
    const char* failure = sampled_set(sampled, reference - FIRST_VALUE, value, &unit->message);
    if (failure || sampled->started || reference - FIRST_VALUE != BREAKER_INPUT) return failure;
    return plant_set(&unit->plant, BREAKER_REFERENCE, value > 0.5); /* it decides the start */
}

static const char* unit_get(Unit* unit, unsigned reference, double* value) {
    Sampled* sampled = &unit->control.sampled;
    int held = held_input(unit, reference);
    if (held >= 0) {
        *value = unit->control.given[held];
        return NULL;
    }
    if (reference < FIRST_VALUE) return plant_get(&unit->plant, reference, value);
    unsigned place = reference - FIRST_VALUE;
    if (place >= N_VALUES) return "there is no such variable";
    *value = place == TIME ? sampled->time : sampled->values[place];
    if (place >= FIRST_PROBE) *value = sampled_probe(sampled, place - FIRST_PROBE);
    if (place - FIRST_HELD < N_HELD && sampled->started)
        *value = sampled->loop.held[place - FIRST_HELD];
    if (place - FIRST_ENERGY < N_ENERGIES)
        *value = sampling_energy(&sampled->loop, place - FIRST_ENERGY);
    if (place == P_MEAN) *value = unit->control.mean.p;
    if (place == Q_MEAN) *value = unit->control.mean.q;
    if (place == I_REF_ALPHA) *value = sampled->loop.command.i_reference.real;
    if (place == I_REF_BETA) *value = sampled->loop.command.i_reference.imag;
    if (place == BREAKER_OUTPUT)
        *value = sampled->started ? sampled->loop.breaker : sampled->values[BREAKER_INPUT] > 0.5;
    return NULL;
}

static double tolerance_of(const Sampled* sampled, double t, double h) {
    /* An importer that adds up its steps drifts, and the loop keeps to the importer's time. */
    double error = clock_tolerance(sampled) + 1e-10 * fabs(t) + single_precision_error(t);
    return fmin(error + single_precision_error(h), 0.25 * h);
}

/* Where a step ends by the loop's clock. */
static double loop_time(const Sampled* sampled, double t, double h) {
    double end = t + h - sampled->start_time, sample = nearest_sample(sampled, end);
    return fmax(sampled->elapsed, fabs(end - sample) <= tolerance_of(sampled, t, h) ? sample : end);
}

static const char* unit_step(Unit* unit, double t, double h) {
    Sampled* sampled = &unit->control.sampled;
    double end = loop_time(sampled, t, h);
    if (N_RECORDING && end > RECORDING_END + tolerance_of(sampled, t, h))
        return compose(&unit->message, "the recorded grid voltage ends after %.9g s; export the "
                       "scenario with a longer duration", RECORDING_END);
    if (end > 1e15 * sampled->loop.timing.sample_time) return "the step has too many samples";
    sampled->power_sum = (Power){0, 0};
    sampled->samples_summed = 0;
    const char* failure = sampled_run_to(sampled, end, t + h, &unit->message);
    if (failure || sampled->loop.failed) return failure ? failure : unit->plant_failure;
    double count = sampled->samples_summed;
    Power sum = sampled->power_sum;
    if (count) unit->control.mean = (Power){sum.p / count, sum.q / count};
    return NULL;
}

#include "fmi.h"
