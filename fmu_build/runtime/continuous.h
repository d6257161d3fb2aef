/* A compiled Modelica model as a simulation: its state, its outputs and its steps between events.
 *
 * Functions that can fail return NULL, or the reason as text. */
#ifndef LCLSIM_CONTINUOUS_H
#define LCLSIM_CONTINUOUS_H

#include "model_support.h" /* first: the model may define STATE_NOMINAL */

#include "integrator.h"
#include "lanes.h"
#if MODEL_LINEAR
#include "exact_stepper.h"
#else
#define QUEUES_STEPS 0
#endif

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
#if N_DISCRETES
    int watch_current; /* and the discrete variables agree with it */
    int signs_known;
    Flags signs[LANES_FOR(N_INDICATORS)]; /* of the indicators, at the last update */
    Lanes watch[LANES_FOR(N_INDICATORS)]; /* the indicators */
    double indicators[AT_LEAST_ONE(N_INDICATORS)]; /* as current as dx */
#endif
    double dx[AT_LEAST_ONE(N_STATES)];
    Integrator integrator;
    double workspace[INTEGRATOR_WORKSPACE(AT_LEAST_ONE(N_STATES))];
#if MODEL_LINEAR
    ExactCache cache;
#endif
} Plant;

APART int evaluate_model(const PlantState* state, double t, const double* x, double* dx,
                         double* y) {
    return model_evaluate(state->p, state->u, t, x, dx, y);
}

static int plant_slope(void* state, double t, const double* x, double* dx) {
    double y[AT_LEAST_ONE(N_RESULTS)];
    return evaluate_model(state, t, x, dx, y);
}

HOT void outdate_results(Plant* plant) {
    plant->outputs_current = plant->derivatives_current = 0;
#if N_DISCRETES
    plant->watch_current = 0;
#endif
}

/* After a parameter or the whole state has changed. */
static void outdate_mode(Plant* plant) {
    plant->exact_ready = 0;
#if N_DISCRETES
    plant->signs_known = 0;
#endif
}

/* Call after `state` has been overwritten. */
static void plant_resume(Plant* plant) {
    PlantState* state = &plant->state;
    outdate_mode(plant);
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
    double y[AT_LEAST_ONE(N_RESULTS)];
    if (plant->derivatives_current) return NULL;
    const char* failure = update_states(plant);
    if (!failure) failure = explain(evaluate_model(state, state->t, state->x, plant->dx, y));
    if (failure) return failure;
    plant->derivatives_current = 1;
#if N_DISCRETES
    memcpy(plant->indicators, y + N_OUTPUTS, sizeof(double) * N_INDICATORS);
#endif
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

#if MODEL_LINEAR
APART int enter_exact_mode(Plant* plant) {
    PlantState* state = &plant->state;
    if (!state->stepping || (!state->parameters_current && update_parameters(state))) return 0;
    /* After a restored state the mode may be right already; entering again would round anew. */
    if (!state->exact.split || !same_inputs(state->exact.inputs, state->u + N_LINEAR_INPUTS))
        exact_enter(&state->exact, &plant->cache, state->p, state->u, state->t, state->x);
    return plant->exact_ready = state->exact.split;
}
#endif

HOT void update_exact_outputs(Plant* plant) {
#if MODEL_LINEAR
    if (plant->outputs_current) return;
    exact_outputs(&plant->state.exact, &plant->cache, plant->state.u, plant->state.t, plant->y);
    plant->outputs_current = 1;
#endif
}

APART const char* update_outputs(Plant* plant) {
#if MODEL_LINEAR
    if (plant->exact_ready || enter_exact_mode(plant)) {
        update_exact_outputs(plant);
        return NULL;
    }
#endif
    return evaluate_plant(plant);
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

HOT const char* step_continuously(Plant* plant, double t, double h) {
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
