/* Steps a linear model exactly, moving between modes as its mode inputs change. */
#ifndef LCLSIM_EXACT_STEPPER_H
#define LCLSIM_EXACT_STEPPER_H

#include <stdint.h>

#include "mode_builder.h"
#if QUEUES_STEPS
#include "step_queue.h"
#endif

/* Enough for the 27 states of three levels, twice over. A slot that is not used is never touched. */
#define MODE_SLOTS (N_MODE_INPUTS == 0 ? 1 : N_MODE_INPUTS < 3 ? 8 : 96)
#define HINTS 256

/* Plain data that belongs in a saved state. */
typedef struct {
    int anchored; /* the tones are defined, by `anchor` and `anchor_states` */
    int split;    /* the dynamic states live in `transient`, relative to the mode of `inputs` */
    double anchor, anchor_states[AT_LEAST_ONE(N_STATES)];
    double inputs[AT_LEAST_ONE(N_MODE_INPUTS)];
    double last_step;
    Dial dial;
    Lanes transient[STATE_LANES];
#if QUEUES_STEPS
    StepQueue queue; /* `transient` lags by these steps */
#endif
} ExactState;

/* Follows from the state and the parameters. */
typedef struct {
    Mode* mode;
    unsigned built;            /* modes so far; once all slots are full, the oldest gives way */
    unsigned char hints[HINTS]; /* by a hash of the inputs: the slot where they were last found */
    Tones tones;
    Mode modes[MODE_SLOTS];
    Mode passing; /* for duty ratios, which do not come again */
} ExactCache;

static void reset_cache(ExactCache* cache, const ExactState* state, const double* p) {
    find_tones(&cache->tones, p, state->anchor, state->anchor_states);
    cache->built = 0;
    cache->passing.inputs[0] = NAN;
}

HOT const Phasors* phasors_at(const ExactCache* cache, ExactState* state, double t) {
    double elapsed = t - state->anchor;
    if (elapsed != state->dial.time) dial_to(&state->dial, &cache->tones, elapsed, 1e-15 * fabs(t));
    return &state->dial.phasors;
}

HOT int same_inputs(const double* some, const double* others) {
    FOR_EACH(i, N_MODE_INPUTS) {
        if (some[i] != others[i]) return 0;
    }
    return 1;
}

HOT int has_inputs(const Mode* mode, const double* inputs) {
    return same_inputs(mode->inputs, inputs);
}

APART Mode* search_or_build(ExactCache* cache, const double* p, const double* inputs,
                            unsigned char* hint) {
    int recurs = 1;
    for (int i = 0; i < N_MODE_INPUTS; i++) recurs &= 2 * inputs[i] == rint(2 * inputs[i]);
    Mode* mode = &cache->passing;
    if (recurs) {
        for (*hint = 0; *hint < cache->built && *hint < MODE_SLOTS; ++*hint)
            if (has_inputs(cache->modes + *hint, inputs)) return cache->modes + *hint;
        *hint = cache->built++ % MODE_SLOTS;
        mode = cache->modes + *hint;
    } else if (has_inputs(mode, inputs)) {
        return mode;
    }
    if (!build_mode(mode, &cache->tones, p, inputs)) return mode;
    mode->inputs[0] = NAN;
    if (!N_MODE_INPUTS) cache->built = 0;
    return NULL;
}

/* Returns NULL if the equations are singular. */
HOT Mode* find_mode(ExactCache* cache, const double* p, const double* inputs) {
    double key = 0, weight = 2;
    FOR_EACH(i, N_MODE_INPUTS) {
        key += weight * inputs[i];
        weight = (int)(3 * weight) % 251;
    }
    unsigned char* hint = cache->hints + (fabs(key) < 1e9 ? (unsigned)(int)key % HINTS : 0);
    if (*hint < cache->built && has_inputs(cache->modes + *hint, inputs)) return cache->modes + *hint;
    return search_or_build(cache, p, inputs, hint);
}

/* Steps that differ only by the master's rounding become equal, and so share their matrix. */
HOT double keep_twelve_digits(double h) {
    uint64_t bits;
    memcpy(&bits, &h, sizeof h);
    bits = (bits + 0x800) & ~(uint64_t)0xfff;
    memcpy(&h, &bits, sizeof h);
    return h;
}

HOT void step_transient(ExactState* state, ExactCache* cache, const double* u, double step) {
    double h = keep_twelve_digits(step);
    advance_transient(cache->mode, h, h == state->last_step, u, state->transient);
    state->last_step = h;
}

/* Brings the transient up to date. */
HOT void catch_up(ExactState* state, ExactCache* cache) {
#if QUEUES_STEPS
    StepQueue* queue = &state->queue;
    if (queue->span == 0) return;
    step_transient(state, cache, queue->first, queue->span);
    if (queue->count) add_jumps(queue, cache->mode, state->transient);
    queue->span = queue->count = 0;
#endif
}

APART void catch_up_apart(ExactState* state, ExactCache* cache) { catch_up(state, cache); }

HOT void exact_step(ExactState* state, ExactCache* cache, const double* u, double step) {
#if QUEUES_STEPS
    if (queue_step(&state->queue, cache->mode, u, step)) return;
    catch_up_apart(state, cache);
    if (queue_step(&state->queue, cache->mode, u, step)) return;
#endif
    step_transient(state, cache, u, step);
}

static void store_states(const ExactState* state, const ExactCache* cache, double t,
                         const Lanes* dynamic, double* x) {
    memcpy(x, dynamic, sizeof(double) * N_DYNAMIC);
    for (int i = 0; i < N_CLOCKS; i++)
        x[N_DYNAMIC + i] =
            state->anchor_states[N_DYNAMIC + i] + cache->mode->clock_rates[i] * (t - state->anchor);
}

/* Brings x up to date. */
static void exact_states(ExactState* state, ExactCache* cache, double t, double* x) {
    if (!state->split) return;
    catch_up_apart(state, cache);
    Lanes whole[STATE_LANES];
    memcpy(whole, state->transient, sizeof whole);
    add_steady_states(cache->mode, cache->tones.count, phasors_at(cache, state, t), 1, whole);
    store_states(state, cache, t, whole, x);
}

/* Hands the states back to x, as must happen before a parameter changes. */
static void exact_release(ExactState* state, ExactCache* cache, double t, double* x) {
    exact_states(state, cache, t, x);
    state->split = state->anchored = 0;
}

/* Enters the mode of the inputs u. Afterwards `split` says whether exact steps are possible; if
 * not, x is up to date and the general integrator must take over. */
HOT void exact_enter(ExactState* state, ExactCache* cache, const double* p, const double* u,
                     double t, double* x) {
    if (!state->anchored) {
        state->anchored = 1;
        state->anchor = t;
        memcpy(state->anchor_states, x, sizeof(double) * N_STATES);
        reset_cache(cache, state, p);
        state->dial.time = state->dial.start = NAN;
    }
    if (QUEUES_STEPS) catch_up_apart(state, cache);
    const Phasors* phasors = phasors_at(cache, state, t);
    if (state->split) add_steady_states(cache->mode, cache->tones.count, phasors, 1, state->transient);
    else memcpy(state->transient, x, sizeof(double) * N_DYNAMIC);

    Mode* mode = find_mode(cache, p, u + N_LINEAR_INPUTS);
    if (!mode || mode->unusable) {
        if (state->split) store_states(state, cache, t, state->transient, x);
        state->split = 0;
        return;
    }
    add_steady_states(mode, cache->tones.count, phasors, -1, state->transient);
    for (int i = 0; i < N_MODE_INPUTS; i++) state->inputs[i] = mode->inputs[i];
    cache->mode = mode;
    state->split = 1;
}

/* Rebuilds the cache for a state that was restored. */
static void exact_resume(const ExactState* state, ExactCache* cache, const double* p) {
    if (state->anchored) reset_cache(cache, state, p);
    if (state->split) cache->mode = find_mode(cache, p, state->inputs);
}

HOT void exact_outputs(ExactState* state, ExactCache* cache, const double* u, double t, Lanes* y) {
    const Phasors* phasors = phasors_at(cache, state, t);
    catch_up(state, cache);
    mode_outputs(cache->mode, cache->tones.count, phasors, state->transient, u, y);
}

#endif
