/* A compiled Modelica model as a simulation: its variables by value reference, and its steps.
 *
 * Functions that can fail return NULL, or the reason as text. */
#ifndef LCLSIM_PLANT_H
#define LCLSIM_PLANT_H

#include "continuous.h"
#if N_DISCRETES
#include "events.h"
#else
#define plant_settle(plant) ((const char*)NULL)
#define plant_step step_continuously
#endif

enum {
    FIRST_OUTPUT = N_INPUTS, /* the last of which are the discrete variables */
    FIRST_STATE = FIRST_OUTPUT + N_OUTPUTS,
    FIRST_DERIVATIVE = FIRST_STATE + N_STATES,
    FIRST_PARAMETER = FIRST_DERIVATIVE + N_STATES,
    TIME_REFERENCE = FIRST_PARAMETER + N_PARAMETERS,
    FIRST_INDICATOR,
};

static const char* plant_start(Plant* plant, int stepping) {
    const char* failure = evaluate_plant(plant);
    if (!failure) failure = plant_check(plant);
    if (failure) return failure;
    for (int i = 0; i < N_STATES; i++)
        if (!isfinite(plant->dx[i]))
            return "a derivative is not finite; look for an inductance or capacitance of zero";
    plant->state.started = 1;
    plant->state.stepping = stepping;
    return plant_settle(plant);
}

APART const char* get_other(Plant* plant, unsigned reference, double* value) {
    const PlantState* state = &plant->state;
    const char* failure = NULL;
    if (reference < FIRST_OUTPUT) {
        *value = state->u[reference];
    } else if (reference < FIRST_DERIVATIVE) {
        failure = update_states(plant);
        *value = state->x[reference - FIRST_STATE];
    } else if (reference < FIRST_PARAMETER) {
        failure = evaluate_plant(plant);
        *value = plant->dx[reference - FIRST_DERIVATIVE];
    } else if (reference < TIME_REFERENCE) {
        if (reference >= FIRST_PARAMETER + N_SETTABLE) failure = update_parameters(&plant->state);
        *value = state->p[reference - FIRST_PARAMETER];
    } else if (reference == TIME_REFERENCE) {
        *value = state->t;
#if N_DISCRETES
    } else if (reference < FIRST_INDICATOR + N_INDICATORS) {
        failure = evaluate_plant(plant);
        *value = plant->indicators[reference - FIRST_INDICATOR];
#endif
    } else {
        failure = "there is no such variable";
    }
    return failure;
}

HOT const char* plant_get(Plant* plant, unsigned reference, double* value) {
    /* In model exchange it is the importer who says when an event is handled. */
    if (N_DISCRETES && plant->state.stepping && reference >= N_INPUTS - N_DISCRETES &&
        reference < FIRST_PARAMETER) {
        const char* failure = plant_settle(plant);
        if (failure) return failure;
    }
    if (reference - FIRST_OUTPUT >= N_OUTPUTS) return get_other(plant, reference, value);
    const char* failure = plant->outputs_current ? NULL : update_outputs(plant);
    *value = SCALARS(plant->y)[reference - FIRST_OUTPUT];
    return failure;
}

HOT int are_outputs(const unsigned* references, size_t count) {
    unsigned highest = 0;
    for (size_t i = 0; i < count; i++)
        if (references[i] - FIRST_OUTPUT > highest) highest = references[i] - FIRST_OUTPUT;
    return highest < N_OUTPUTS;
}

HOT int are_all_outputs(const unsigned* references, size_t count) {
    unsigned all[AT_LEAST_ONE(N_OUTPUTS)];
    FOR_EACH(i, N_OUTPUTS) all[i] = FIRST_OUTPUT + i;
    return N_OUTPUTS && count == N_OUTPUTS && !memcmp(references, all, sizeof all);
}

/* Gets outputs if nothing can fail, and returns whether it did. */
HOT int plant_get_quickly(Plant* plant, const unsigned* references, size_t count, double* values) {
    if (!plant->exact_ready) return 0;
#if N_DISCRETES
    if (!plant->watch_current) return 0;
#endif
    int wants_all = are_all_outputs(references, count);
    if (!wants_all && !are_outputs(references, count)) return 0;
    update_exact_outputs(plant);
    if (wants_all) memcpy(values, plant->y, sizeof(double) * N_OUTPUTS);
    for (size_t i = 0; i < count && !wants_all; i++)
        values[i] = SCALARS(plant->y)[references[i] - FIRST_OUTPUT];
    return 1;
}

APART const char* set_other(Plant* plant, unsigned reference, double value) {
    PlantState* state = &plant->state;
    outdate_results(plant);
    if (reference - FIRST_STATE < N_STATES && state->started && !state->stepping) {
        state->x[reference - FIRST_STATE] = value;
        return NULL;
    }
    if (reference - FIRST_PARAMETER >= N_SETTABLE) return "only inputs and parameters can be set";
    if (!isfinite(value)) return "a parameter must be a finite number";
    if (state->p[reference - FIRST_PARAMETER] == value) return NULL;
#if MODEL_LINEAR
    exact_release(&state->exact, &plant->cache, state->t, state->x);
#endif
    state->p[reference - FIRST_PARAMETER] = value;
    state->parameters_current = 0;
    outdate_mode(plant);
    return NULL;
}

/* Sets an input if that takes no more than storing it, and returns whether it did. */
HOT int plant_set_quickly(Plant* plant, unsigned reference, double value) {
    if (reference >= N_INPUTS - N_DISCRETES) return 0;
    double* input = plant->state.u + reference;
    if (*input == value) return 1;
    if (N_MODE_INPUTS && reference >= N_LINEAR_INPUTS) plant->exact_ready = 0;
#if QUEUES_STEPS
    else if (!queue_jump(&plant->state.exact.queue, reference, value - *input)) return 0;
#endif
    *input = value;
    outdate_results(plant);
    return 1;
}

HOT const char* plant_set(Plant* plant, unsigned reference, double value) {
    if (reference >= N_INPUTS - N_DISCRETES) return set_other(plant, reference, value);
#if QUEUES_STEPS
    if (plant_set_quickly(plant, reference, value)) return NULL;
    catch_up_apart(&plant->state.exact, &plant->cache);
#endif
    plant_set_quickly(plant, reference, value);
    return NULL;
}

/* Takes a step if nothing can fail, and returns whether it did. */
HOT int plant_step_quickly(Plant* plant, double t, double h) {
#if QUEUES_STEPS
    if (plant->exact_ready &&
        queue_step(&plant->state.exact.queue, plant->cache.mode, plant->state.u, h)) {
        plant_set_time(plant, t + h);
        return 1;
    }
#elif defined(HAS_CALM_STEPS)
    return step_calmly(plant, t, h);
#endif
    return 0;
}

#endif
