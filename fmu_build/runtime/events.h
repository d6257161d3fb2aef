/* State events. A step stops wherever an indicator changes sign, and the discrete variables, which
 * are the last mode inputs, get their new values there.
 *
 * A step is cut into pieces so short that no indicator turns twice in one. A piece is halved while
 * an indicator changes sign in it, or turns so near to zero that it may have. */
#ifndef LCLSIM_EVENTS_H
#define LCLSIM_EVENTS_H

#include "continuous.h"
#include "oscillation.h"

#define FIRST_DISCRETE (N_INPUTS - N_DISCRETES)
#define INDICATOR_LANES LANES_FOR(N_INDICATORS)
#define EVENT_RESOLUTION 1e-13 /* s */
#define MOST_UPDATES 100       /* at one instant */
#define MOST_EVENTS_A_MICROSECOND 1000
#define LONGEST_GENERAL_PIECE 5e-5 /* s; the general integrator does not know the source's tones */
#define RATE_NUDGE 1e-9            /* s */

static const char* watch_generally(Plant* plant) {
    const char* failure = evaluate_plant(plant);
    memcpy(plant->watch, plant->indicators, sizeof(double) * N_INDICATORS);
    return failure;
}

static const char* find_rates_generally(Plant* plant, Lanes* rates) {
    const PlantState* state = &plant->state;
    double x[AT_LEAST_ONE(N_STATES)], dx[AT_LEAST_ONE(N_STATES)], y[AT_LEAST_ONE(N_RESULTS)];
    const char* failure = evaluate_plant(plant);
    if (failure) return failure;
    for (int i = 0; i < N_STATES; i++) x[i] = state->x[i] + RATE_NUDGE * plant->dx[i];
    failure = explain(evaluate_model(state, state->t + RATE_NUDGE, x, dx, y));
    memset(rates, 0, sizeof plant->watch);
    for (int i = 0; i < N_INDICATORS; i++)
        SCALARS(rates)[i] = (y[N_OUTPUTS + i] - plant->indicators[i]) / RATE_NUDGE;
    return failure;
}

#if MODEL_LINEAR && N_INDICATORS
HOT void watch_exactly(Plant* plant, const Watched* watched, Lanes* values) {
    PlantState* state = &plant->state;
    const Phasors* phasors = phasors_at(&plant->cache, &state->exact, state->t);
    find_watched(watched, plant->cache.tones.count, phasors, state->exact.transient, state->u,
                 values);
}
#endif

APART const char* update_watch(Plant* plant) {
#if MODEL_LINEAR && N_INDICATORS
    if (plant->exact_ready || enter_exact_mode(plant)) {
        watch_exactly(plant, &plant->cache.mode->indicators, plant->watch);
        return NULL;
    }
#endif
    return watch_generally(plant);
}

/* Of the indicators, once those are up to date. */
APART const char* find_rates(Plant* plant, Lanes* rates) {
#if MODEL_LINEAR && N_INDICATORS
    if (plant->exact_ready) {
        watch_exactly(plant, &plant->cache.mode->rates, rates);
        return NULL;
    }
#endif
    return find_rates_generally(plant, rates);
}

HOT int signs_changed(const Plant* plant) {
    Flags changed = {0};
    FOR_EACH(i, INDICATOR_LANES) changed |= (Flags)(plant->watch[i] > 0) ^ plant->signs[i];
    return any_flag(&changed);
}

/* Modelica's event iteration: pre(x) takes the value of x until they agree. */
APART const char* update_discretes(Plant* plant) {
    PlantState* state = &plant->state;
    for (int pass = 0; pass < MOST_UPDATES; pass++) {
        double next[N_DISCRETES];
        int changed = 0;
        model_update(state->p, state->u, SCALARS(plant->watch), next);
        for (int i = 0; i < N_DISCRETES; i++) changed |= next[i] != state->u[FIRST_DISCRETE + i];
        if (!changed) {
            FOR_EACH(i, INDICATOR_LANES) plant->signs[i] = (Flags)(plant->watch[i] > 0);
            plant->signs_known = plant->watch_current = 1;
            return NULL;
        }
        memcpy(state->u + FIRST_DISCRETE, next, sizeof next);
        state->history[HISTORY_HAS_JACOBIAN] = 0;
        plant->exact_ready = 0;
        outdate_results(plant);
        const char* failure = update_watch(plant);
        if (failure) return failure;
    }
    return "the discrete variables do not settle; give their conditions some hysteresis";
}

/* Brings the discrete variables up to date with the states, inputs and parameters. */
HOT const char* plant_settle(Plant* plant) {
    if (plant->watch_current) return NULL;
    const char* failure = update_watch(plant);
    if (failure) return failure;
    if (!plant->signs_known || signs_changed(plant)) return update_discretes(plant);
    plant->watch_current = 1;
    return NULL;
}

/* Which indicators would pass zero within `span`, at their present rates. */
HOT Flags heads_for_zero(Lanes values, Lanes rates, double span) {
    return (Flags)((values + span * rates) * values < 0);
}

/* Whether one of those that headed for zero at the start of a piece comes from there at its end,
 * in both cases fast enough to have been there. */
static const char* find_touch(Plant* plant, const Flags* headed, double span, int* has_touched) {
    Lanes rates[INDICATOR_LANES];
    Flags touched = {0};
    const char* failure = find_rates(plant, rates);
    FOR_EACH(i, INDICATOR_LANES)
        touched |= headed[i] & heads_for_zero(plant->watch[i], rates[i], -2 * span);
    *has_touched = any_flag(&touched);
    return failure;
}

HOT double longest_piece(const Plant* plant) {
#if MODEL_LINEAR && N_INDICATORS
    if (plant->exact_ready) return plant->cache.mode->longest_step;
#endif
    double fastest = fastest_oscillation(N_STATES, plant->integrator.jacobian, N_STATES);
    return 1 / fmax(fastest, 1 / LONGEST_GENERAL_PIECE);
}

/* The states, wherever the present way of stepping keeps them. */
HOT void copy_states(Plant* plant, Lanes* kept, int back) {
#if MODEL_LINEAR
    if (plant->exact_ready) {
        Lanes* transient = plant->state.exact.transient;
        FOR_EACH(i, STATE_LANES) *(back ? transient + i : kept + i) = back ? kept[i] : transient[i];
        return;
    }
#endif
    double* x = plant->state.x;
    memcpy(back ? x : SCALARS(kept), back ? SCALARS(kept) : x, sizeof(double) * N_STATES);
}

#if MODEL_LINEAR && N_INDICATORS && !N_CHECKS
#define HAS_CALM_STEPS 1

/* What plant_step comes to where no indicator is near zero. Elsewhere it returns 0, and has not
 * moved the states. */
APART int step_calmly(Plant* plant, double t, double h) {
    if (!plant->signs_known || !(plant->exact_ready || enter_exact_mode(plant))) return 0;
    const Mode* mode = plant->cache.mode;
    Lanes states[STATE_LANES], rates[INDICATOR_LANES];
    Flags headed = {0};
    if (!plant->watch_current) watch_exactly(plant, &mode->indicators, plant->watch);
    watch_exactly(plant, &mode->rates, rates);
    FOR_EACH(i, INDICATOR_LANES) headed |= heads_for_zero(plant->watch[i], rates[i], 2 * h);
    if (!(h <= mode->longest_step) || any_flag(&headed) || signs_changed(plant)) return 0;

    const double before = plant->state.t;
    FOR_EACH(i, STATE_LANES) states[i] = plant->state.exact.transient[i];
    exact_step(&plant->state.exact, &plant->cache, plant->state.u, h);
    plant_set_time(plant, t + h);
    watch_exactly(plant, &mode->indicators, plant->watch);
    if (!signs_changed(plant)) return plant->watch_current = 1;
    copy_states(plant, states, 1);
    plant_set_time(plant, before);
    return 0;
}
#endif

static const char* plant_step(Plant* plant, double t, double h) {
#ifdef HAS_CALM_STEPS
    if (!plant->signs_known) { /* a restored state must go the same way as its original */
        const char* failure = plant_settle(plant);
        if (failure || step_calmly(plant, t, h)) return failure;
    }
#endif
    double left = h, span = 0, suspect = 0; /* an event may lie within `suspect` from here */
    double burst_start = h;
    int burst = 0;
    while (left > 0) {
        const char* failure = plant_settle(plant);
        if (failure) return failure;
        double longest = longest_piece(plant), now = t + (h - left);
        span = left <= longest ? left : left / ceil(left / longest);
        if (suspect > 0 && suspect < span) span = suspect;

        Lanes states[LANES_FOR(N_STATES)], before[INDICATOR_LANES], rates[INDICATOR_LANES];
        if ((failure = find_rates(plant, rates))) return failure;
        FOR_EACH(i, INDICATOR_LANES) before[i] = plant->watch[i];
        copy_states(plant, states, 0);
        int crossed;
        for (;; span /= 2) {
            Flags headed[INDICATOR_LANES], any = {0};
            int has_touched = 0;
            FOR_EACH(i, INDICATOR_LANES)
                any |= headed[i] = heads_for_zero(before[i], rates[i], 2 * span);
            failure = step_continuously(plant, now, span);
            if (!failure) failure = update_watch(plant);
            if (!failure && any_flag(&any)) failure = find_touch(plant, headed, span, &has_touched);
            if (failure) return failure;
            crossed = signs_changed(plant);
            if (!crossed && !has_touched) break;
            if (span < EVENT_RESOLUTION) break;
            suspect = span;
            copy_states(plant, states, 1);
            plant_set_time(plant, now);
        }
        left -= span;
        suspect = crossed ? 0 : suspect - span;
        plant->watch_current = !crossed;
        if (!crossed) continue;
        if (burst_start - left > 1e-6) burst_start = left, burst = 0;
        if (++burst > MOST_EVENTS_A_MICROSECOND)
            return "the model chatters: it has over a thousand events in a microsecond";
    }
    plant->state.t = t + h;
    return plant_settle(plant);
}

#endif
