/* A linear model in one mode, that is, for fixed parameters and mode inputs.
 *
 * The state is split into the steady response to the tones, known in closed form, and a transient
 * that obeys x' = A x + B u + b. A step advances only the transient, exactly, so it costs the same
 * with one harmonic as with fifty. */
#ifndef LCLSIM_MODE_H
#define LCLSIM_MODE_H

#include <stddef.h>

#include "propagator.h"
#include "tones.h"

#define STATE_SLOTS AT_LEAST_ONE(N_DYNAMIC)
#define STATE_LANES LANES_FOR(N_DYNAMIC)
#define OUTPUT_LANES LANES_FOR(N_OUTPUTS)
#define WATCH_LANES LANES_FOR(N_INDICATORS)
/* Columns: states, then linear inputs, then the constant. */
#define CONSTANT_COLUMN (N_DYNAMIC + N_LINEAR_INPUTS)
/* A matrix is summed in equal blocks that fit the registers, and is padded to fill the last. */
#define BLOCKS (((CONSTANT_COLUMN + 1) * STATE_LANES + 13) / 14)
#define BLOCK (((CONSTANT_COLUMN + 1) * STATE_LANES + BLOCKS - 1) / BLOCKS)
#define MATRIX_LANES (BLOCKS * BLOCK)
#define KEPT_STEPS 4 /* taken one by one, the seven steps of a PWM period have four lengths */
#define SERIES_TERMS 17
#define SERIES_TOLERANCE 1e-14
/* Event indicators and assertions need the states after every step, so theirs cannot wait. */
#define QUEUES_STEPS (N_LINEAR_INPUTS > 0 && !N_DISCRETES && !N_INDICATORS && !N_CHECKS)

/* Further outputs, which tell of state events. */
typedef struct {
    Lanes direct[CONSTANT_COLUMN + 1][WATCH_LANES];
    Lanes steady[2][WAVE_SLOTS][WATCH_LANES];
} Watched;

typedef struct {
    int unusable; /* a tone meets an undamped resonance, or the circuit is impossibly stiff */
    double inputs[AT_LEAST_ONE(N_MODE_INPUTS)];
    double clock_rates[AT_LEAST_ONE(N_CLOCKS)];
    Lanes derivatives[CONSTANT_COLUMN + 1][STATE_LANES];
    Lanes outputs[CONSTANT_COLUMN + 1][OUTPUT_LANES];

    unsigned oldest;
    double steps[KEPT_STEPS];
    Lanes changes[KEPT_STEPS][MATRIX_LANES]; /* of the transient, over each of those steps */

    double long_step; /* beyond the series' reach; its table is too dear to give way to the others */
    Lanes long_integral[STATE_SLOTS * STATE_LANES]; /* of exp(A s) */

    double reach[SERIES_TERMS];               /* the longest step that the terms up to k serve */
    Lanes series[SERIES_TERMS][MATRIX_LANES]; /* A^k [A B b] / (k + 1)! */

    Lanes steady_states[2][WAVE_SLOTS][STATE_LANES]; /* cosine parts, then sine parts */
    Lanes steady_outputs[2][WAVE_SLOTS][OUTPUT_LANES];

#if N_INDICATORS
    double longest_step; /* within which no indicator turns twice */
    Watched indicators, rates;
#endif

    int has_propagator;
    Propagator propagator;
    double propagator_storage[PROPAGATOR_DOUBLES(STATE_SLOTS)];

    double scratch[4 * STATE_SLOTS * STATE_SLOTS]; /* a large model's would overflow the stack */
} Mode;

HOT void add_steady(int rows, const Lanes* cosine_parts, const Lanes* sine_parts, int count,
                    const Phasors* phasors, Lanes* sum) {
    /* Two sums halve the chain of dependent additions, if they fit the registers. */
    enum { FEW = 6 };
    Lanes second[FEW] = {0};
    for (int k = 0; k < count; k++) {
        add_columns(rows, 1, cosine_parts + k * rows, SCALARS(phasors->cosine) + k, sum);
        add_columns(rows, 1, sine_parts + k * rows, SCALARS(phasors->sine) + k,
                    rows <= FEW ? second : sum);
    }
    if (rows <= FEW) FOR_EACH(i, rows) sum[i] += second[i];
}

/* Adds `sign` times the steady part of the states to x. */
HOT void add_steady_states(const Mode* mode, int tones, const Phasors* phasors, double sign,
                           Lanes* x) {
    Lanes steady[STATE_LANES] = {0};
    add_steady(STATE_LANES, mode->steady_states[0][0], mode->steady_states[1][0], tones, phasors,
               steady);
    FOR_EACH(i, STATE_LANES) x[i] += sign * steady[i];
}

HOT void apply_inputs(int rows, const Lanes* matrix, const double* u, Lanes* sum) {
    FOR_EACH(i, rows) sum[i] = matrix[CONSTANT_COLUMN * rows + i];
    add_columns(rows, N_LINEAR_INPUTS, matrix + N_DYNAMIC * rows, u, sum);
}

HOT void apply_affine(int rows, const Lanes* matrix, const Lanes* x, const double* u, Lanes* sum) {
    apply_inputs(rows, matrix, u, sum);
    add_columns(rows, N_DYNAMIC, matrix, SCALARS(x), sum);
}

HOT void mode_outputs(const Mode* mode, int tones, const Phasors* phasors, const Lanes* transient,
                      const double* u, Lanes* y) {
    Lanes sum[OUTPUT_LANES];
    apply_inputs(OUTPUT_LANES, mode->outputs[0], u, sum);
    add_steady(OUTPUT_LANES, mode->steady_outputs[0][0], mode->steady_outputs[1][0], tones,
               phasors, sum);
    /* The transient comes last, since it is known last. */
    add_columns(OUTPUT_LANES, N_DYNAMIC, mode->outputs[0], SCALARS(transient), sum);
    FOR_EACH(i, OUTPUT_LANES) y[i] = sum[i];
}

HOT void find_watched(const Watched* watched, int tones, const Phasors* phasors,
                      const Lanes* transient, const double* u, Lanes* values) {
    Lanes sum[WATCH_LANES];
    apply_affine(WATCH_LANES, watched->direct[0], transient, u, sum);
    add_steady(WATCH_LANES, watched->steady[0][0], watched->steady[1][0], tones, phasors, sum);
    FOR_EACH(i, WATCH_LANES) values[i] = sum[i];
}

/* The last term that a step within the series' reach needs. */
HOT ptrdiff_t degree_for(const Mode* mode, double h) {
    _Static_assert(SERIES_TERMS == 17, "four halvings and one more comparison search them all");
    ptrdiff_t degree = 0;
    FOR_EACH(i, 4) {
        if (h > mode->reach[degree + (8 >> i) - 1]) degree += 8 >> i;
    }
    return degree + (degree == 15 && h > mode->reach[15]);
}

HOT void sum_series(const Mode* mode, double h, Lanes* change) {
    const ptrdiff_t degree = degree_for(mode, h);
    _Pragma("GCC unroll 3") for (int first = 0; first < MATRIX_LANES; first += BLOCK) {
        Lanes sum[BLOCK];
        FOR_EACH(i, BLOCK) sum[i] = mode->series[degree][first + i];
        for (ptrdiff_t k = degree - 1; k >= 0; k--) {
            const Lanes* term = mode->series[k] + first;
            FOR_EACH(i, BLOCK) sum[i] = sum[i] * h + term[i];
        }
        FOR_EACH(i, BLOCK) change[first + i] = sum[i] * h;
    }
}

/* For steps beyond the series' reach: a stiff plant, or a long communication step. */
static Propagator* ladder_of(Mode* mode) {
    if (!mode->has_propagator) {
        double* matrix = mode->scratch;
        for (int j = 0; j < N_DYNAMIC; j++)
            memcpy(matrix + j * N_DYNAMIC, mode->derivatives[j], sizeof(double) * N_DYNAMIC);
        propagator_start(&mode->propagator, N_DYNAMIC, matrix, mode->propagator_storage);
        mode->has_propagator = 1;
    }
    return &mode->propagator;
}

APART void integrate_by_ladder(Mode* mode, double h) {
    Lanes* integral = mode->long_integral;
    mode->long_step = h;
    double *matrix = mode->scratch, unit[STATE_SLOTS];
    propagator_tabulate(ladder_of(mode), h, 1, unit, matrix);
    memset(integral, 0, sizeof mode->long_integral);
    for (int j = 0; j < N_DYNAMIC; j++)
        memcpy(integral + j * STATE_LANES, matrix + j * N_DYNAMIC, sizeof(double) * N_DYNAMIC);
}

/* `recurs` says that the previous step was as long, which makes a table worth its cost. */
APART void advance_by_ladder(Mode* mode, double h, int recurs, const double* u, Lanes* transient) {
    Lanes slope[STATE_LANES], change[STATE_LANES] = {0};
    apply_affine(STATE_LANES, mode->derivatives[0], transient, u, slope);
    if (recurs && h != mode->long_step) integrate_by_ladder(mode, h);
    if (h == mode->long_step)
        add_columns(STATE_LANES, N_DYNAMIC, mode->long_integral, SCALARS(slope), change);
    else
        propagate(ladder_of(mode), h, 1, SCALARS(slope), SCALARS(change));
    FOR_EACH(i, STATE_LANES) transient[i] += change[i];
}

HOT const Lanes* change_over(Mode* mode, double h) {
    FOR_EACH(i, KEPT_STEPS) {
        if (mode->steps[i] == h) return mode->changes[i];
    }
    unsigned slot = mode->oldest++ % KEPT_STEPS;
    mode->steps[slot] = h;
    sum_series(mode, h, mode->changes[slot]);
    return mode->changes[slot];
}

HOT void advance_transient(Mode* mode, double h, int recurs, const double* u, Lanes* transient) {
    Lanes change[STATE_LANES];
    if (!(h <= mode->reach[SERIES_TERMS - 1])) {
        advance_by_ladder(mode, h, recurs, u, transient);
        return;
    }
    apply_affine(STATE_LANES, change_over(mode, h), transient, u, change);
    FOR_EACH(i, STATE_LANES) transient[i] += change[i];
}

#endif
