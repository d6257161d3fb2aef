/* A compiled Modelica model as a simulation: its variables by value reference, and its steps.
 *
 * Functions that can fail return NULL, or the reason as text. */
#ifndef LCLSIM_PLANT_H
#define LCLSIM_PLANT_H

#include "integrator.h"
#include "lanes.h"
#include "model_support.h"
#if MODEL_LINEAR
#include "exact_stepper.h"
#endif

enum {
    FIRST_OUTPUT = N_INPUTS,
    FIRST_STATE = FIRST_OUTPUT + N_OUTPUTS,
    FIRST_DERIVATIVE = FIRST_STATE + N_STATES,
    FIRST_PARAMETER = FIRST_DERIVATIVE + N_STATES,
    TIME_REFERENCE = FIRST_PARAMETER + N_PARAMETERS,
};

#define PLANT_TOLERANCE 1e-7

/* Plain data: a copy of these bytes is a copy of the simulation. */
typedef struct {
    int started;  /* until then the states follow the start values */
    int stepping; /* co-simulation, as against model exchange */
    int parameters_current;
    double t;
    double u[AT_LEAST_ONE(N_INPUTS)], x[AT_LEAST_ONE(N_STATES)], p[AT_LEAST_ONE(N_PARAMETERS)];
    double history[INTEGRATOR_HISTORY(N_STATES)];
#if MODEL_LINEAR
    ExactState exact;
#endif
} PlantState;

typedef struct {
    PlantState state;
    int exact_ready, outputs_current, derivatives_current;
    Lanes y[LANES_FOR(N_OUTPUTS)];
    double dx[AT_LEAST_ONE(N_STATES)];
    Integrator integrator;
    double workspace[INTEGRATOR_WORKSPACE(AT_LEAST_ONE(N_STATES))];
#if MODEL_LINEAR
    ExactCache cache;
#endif
} Plant;

APART int evaluate_model(const PlantState* state, double t,
                                                    const double* x, double* dx, double* y) {
    return model_evaluate(state->p, state->u, t, x, dx, y);
}

static int plant_slope(void* state, double t, const double* x, double* dx) {
    double y[AT_LEAST_ONE(N_OUTPUTS)];
    return evaluate_model(state, t, x, dx, y);
}

HOT void outdate_results(Plant* plant) { plant->outputs_current = plant->derivatives_current = 0; }

/* Call after `state` has been overwritten. */
static void plant_resume(Plant* plant) {
    PlantState* state = &plant->state;
    plant->exact_ready = 0;
    outdate_results(plant);
    integrator_attach(&plant->integrator, N_STATES, PLANT_TOLERANCE, plant_slope, state,
                      state->history, plant->workspace);
#if MODEL_LINEAR
    exact_resume(&state->exact, &plant->cache, state->p);
#endif
}

static void plant_reset(Plant* plant) {
    memset(&plant->state, 0, sizeof plant->state);
    model_defaults(plant->state.p, plant->state.u);
    plant_resume(plant);
}

static void plant_set_time(Plant* plant, double t) {
    plant->state.t = t;
    outdate_results(plant);
}

static const char* explain(int code) { return code ? model_message(code) : NULL; }

static const char* update_parameters(PlantState* state) {
    if (state->parameters_current) return NULL;
    const char* failure = explain(model_parameters(state->p));
    state->parameters_current = !failure;
    return failure;
}

/* Brings the calculated parameters and x up to date. */
static const char* update_states(Plant* plant) {
    PlantState* state = &plant->state;
    const char* failure = update_parameters(state);
    if (!failure && !state->started)
        failure = explain(model_initial(state->p, state->u, state->t, state->x));
    if (failure) return failure;
#if MODEL_LINEAR
    exact_states(&state->exact, &plant->cache, state->t, state->x);
#endif
    return NULL;
}

APART const char* evaluate_plant(Plant* plant) {
    PlantState* state = &plant->state;
    double y[AT_LEAST_ONE(N_OUTPUTS)];
    if (plant->derivatives_current) return NULL;
    const char* failure = update_states(plant);
    if (!failure) failure = explain(evaluate_model(state, state->t, state->x, plant->dx, y));
    if (failure) return failure;
    plant->derivatives_current = 1;
    if (!plant->exact_ready) {
        memcpy(plant->y, y, sizeof(double) * N_OUTPUTS);
        plant->outputs_current = 1;
    }
    return NULL;
}

/* The model's assertions on its variables. */
HOT const char* plant_check(Plant* plant) {
#if N_CHECKS
    const PlantState* state = &plant->state;
    const char* failure = update_states(plant);
    return failure ? failure : explain(model_check(state->p, state->u, state->t, state->x));
#else
    return NULL;
#endif
}

static const char* plant_start(Plant* plant, int stepping) {
    const char* failure = evaluate_plant(plant);
    if (!failure) failure = plant_check(plant);
    if (failure) return failure;
    for (int i = 0; i < N_STATES; i++)
        if (!isfinite(plant->dx[i]))
            return "a derivative is not finite; look for an inductance or capacitance of zero";
    plant->state.started = 1;
    plant->state.stepping = stepping;
    return NULL;
}

#if MODEL_LINEAR
APART int enter_exact_mode(Plant* plant) {
    PlantState* state = &plant->state;
    if (!state->stepping || (!state->parameters_current && update_parameters(state))) return 0;
    /* After a restored state the mode may be right already; entering again would round anew. */
    int same = state->exact.split;
    for (int i = 0; i < N_MODE_INPUTS; i++)
        same &= state->exact.inputs[i] == state->u[N_LINEAR_INPUTS + i];
    if (!same) exact_enter(&state->exact, &plant->cache, state->p, state->u, state->t, state->x);
    return plant->exact_ready = state->exact.split;
}
#endif

HOT const char* update_outputs(Plant* plant) {
    if (plant->outputs_current) return NULL;
#if MODEL_LINEAR
    if (plant->exact_ready || enter_exact_mode(plant)) {
        exact_outputs(&plant->state.exact, &plant->cache, plant->state.u, plant->state.t, plant->y);
        plant->outputs_current = 1;
        return NULL;
    }
#endif
    return evaluate_plant(plant);
}

APART const char* get_other(Plant* plant, unsigned reference,
                                                       double* value) {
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
    } else {
        failure = "there is no such variable";
    }
    return failure;
}

HOT const char* plant_get(Plant* plant, unsigned reference, double* value) {
    if (reference - FIRST_OUTPUT >= N_OUTPUTS) return get_other(plant, reference, value);
    const char* failure = update_outputs(plant);
    *value = SCALARS(plant->y)[reference - FIRST_OUTPUT];
    return failure;
}

APART const char* set_other(Plant* plant, unsigned reference,
                                                       double value) {
    PlantState* state = &plant->state;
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
    state->parameters_current = plant->exact_ready = 0;
    return NULL;
}

HOT const char* plant_set(Plant* plant, unsigned reference, double value) {
    outdate_results(plant);
    if (reference >= N_INPUTS) return set_other(plant, reference, value);
    if (N_MODE_INPUTS && reference >= N_LINEAR_INPUTS)
        plant->exact_ready &= plant->state.u[reference] == value;
    plant->state.u[reference] = value;
    return NULL;
}

APART const char* integrate(Plant* plant, double t, double h) {
    const char* failure = evaluate_plant(plant);
    if (failure) return failure;
    if (integrator_advance(&plant->integrator, t, h, plant->state.x))
        return "the integrator cannot meet its tolerance; the states have run away, or a value is "
               "so extreme that the circuit's time constants vanish";
    plant_set_time(plant, t + h);
    return plant_check(plant);
}

HOT const char* plant_step(Plant* plant, double t, double h) {
#if MODEL_LINEAR
    if (plant->exact_ready || enter_exact_mode(plant)) {
        exact_step(&plant->state.exact, &plant->cache, plant->state.u, h);
        plant_set_time(plant, t + h);
        return plant_check(plant);
    }
#endif
    return integrate(plant, t, h);
}

#endif
