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
#define EVENT_RESOLUTION 1e-13 /* s */
#define MOST_UPDATES 100       /* at one instant */
#define MOST_EVENTS_A_MICROSECOND 1000
#define LONGEST_GENERAL_PIECE 5e-5 /* s; the general integrator does not know the source's tones */
#define RATE_NUDGE 1e-9            /* s */

APART const char* watch_generally(Plant* plant) {
    const PlantState* state = &plant->state;
    double x[AT_LEAST_ONE(N_STATES)], dx[AT_LEAST_ONE(N_STATES)], y[AT_LEAST_ONE(N_RESULTS)];
    const char* failure = evaluate_plant(plant);
    if (failure) return failure;
    for (int i = 0; i < N_STATES; i++) x[i] = state->x[i] + RATE_NUDGE * plant->dx[i];
    failure = explain(evaluate_model(state, state->t + RATE_NUDGE, x, dx, y));
    for (int i = 0; i < N_INDICATORS; i++) {
        SCALARS(plant->watch.values)[i] = plant->indicators[i];
        SCALARS(plant->watch.rates)[i] = (y[N_OUTPUTS + i] - plant->indicators[i]) / RATE_NUDGE;
    }
    return failure;
}

HOT const char* update_watch(Plant* plant) {
#if MODEL_LINEAR && N_INDICATORS
    if (plant->exact_ready || enter_exact_mode(plant)) {
        PlantState* state = &plant->state;
        ExactCache* cache = &plant->cache;
        const Phasors* phasors = phasors_at(cache, &state->exact, state->t);
        find_watched(&cache->mode->indicators, cache->tones.count, phasors, state->exact.transient,
                     state->u, plant->watch.values);
        find_watched(&cache->mode->rates, cache->tones.count, phasors, state->exact.transient,
                     state->u, plant->watch.rates);
        return NULL;
    }
#endif
    return watch_generally(plant);
}

HOT int signs_changed(const Plant* plant) {
    Flags changed = {0};
    FOR_EACH(i, LANES_FOR(N_INDICATORS))
        changed |= (Flags)(plant->watch.values[i] > 0) ^ plant->signs[i];
    return any_flag(&changed);
}

/* Modelica's event iteration: pre(x) takes the value of x until they agree. */
APART const char* update_discretes(Plant* plant) {
    PlantState* state = &plant->state;
    for (int pass = 0; pass < MOST_UPDATES; pass++) {
        double next[N_DISCRETES];
        int changed = 0;
        model_update(state->p, state->u, SCALARS(plant->watch.values), next);
        for (int i = 0; i < N_DISCRETES; i++) changed |= next[i] != state->u[FIRST_DISCRETE + i];
        if (!changed) {
            FOR_EACH(i, LANES_FOR(N_INDICATORS))
                plant->signs[i] = (Flags)(plant->watch.values[i] > 0);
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

/* Whether an indicator heads for zero at the start of a piece and comes from there at its end, in
 * both cases fast enough to have been there. */
HOT int may_have_touched(const Watch* before, const Watch* after, double span) {
    Flags touched = {0};
    FOR_EACH(i, LANES_FOR(N_INDICATORS)) {
        Lanes ahead = before->values[i] + 2 * span * before->rates[i];
        Lanes behind = after->values[i] - 2 * span * after->rates[i];
        touched |= (Flags)((ahead * before->values[i] < 0) & (behind * after->values[i] < 0));
    }
    return any_flag(&touched);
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

static const char* plant_step(Plant* plant, double t, double h) {
    double left = h, span = 0, suspect = 0; /* an event may lie within `suspect` from here */
    double burst_start = h;
    int burst = 0;
    while (left > 0) {
        const char* failure = plant_settle(plant);
        if (failure) return failure;
        double longest = longest_piece(plant), now = t + (h - left);
        span = left <= longest ? left : left / ceil(left / longest);
        if (suspect > 0 && suspect < span) span = suspect;

        Lanes states[LANES_FOR(N_STATES)];
        const Watch before = plant->watch;
        copy_states(plant, states, 0);
        int crossed;
        for (;; span /= 2) {
            failure = step_continuously(plant, now, span);
            if (!failure) failure = update_watch(plant);
            if (failure) return failure;
            crossed = signs_changed(plant);
            if (!crossed && !may_have_touched(&before, &plant->watch, span)) break;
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
