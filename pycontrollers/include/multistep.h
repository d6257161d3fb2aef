/* A shortcut past integrator.h for a run of equal steps, where an evaluation is dear.
 *
 * On a linear plant, the part of the derivative that the Jacobian leaves unexplained is the source:
 * smooth in time, however the inputs jump. So it is extrapolated from the last steps (an
 * exponential Adams method of order five), and one evaluation at the end of the step checks that.
 * Where the check fails, the integrator takes the step, and the shortcut waits until it would
 * have been right again. The jump of the derivative at each switching is remembered too, under the
 * same check, so a finite-set controller costs one evaluation a sample. */
#ifndef LCLSIM_MULTISTEP_H
#define LCLSIM_MULTISTEP_H

/* Other tools' derivatives carry rounding errors, which a smaller nudge would magnify. */
#define JACOBIAN_NUDGE 1e-3
#include "integrator.h"

#define MULTISTEP_DIFFERENCES 4
#define MULTISTEP_JUMPS 64 /* from each of the bridge's eight states to each */
#define MULTISTEP_DOUBLES(n) ((3 + MULTISTEP_DIFFERENCES + MULTISTEP_JUMPS) * (n))
#define NO_JUMP (-1)
/* Its estimate is the error itself, where the integrator's is far above the error. */
#define MULTISTEP_TOLERANCE 1e-7

typedef struct {
    Integrator* integrator;
    int slope_known; /* `slope` is the derivative at the present time, states and inputs */
    int equal_steps; /* in a row; counted only as far as the differences need */
    int trusted;     /* the last extrapolation met the tolerance */
    double step;
    int jump;        /* since `slope` was evaluated, if that is all that has happened */
    unsigned long long jumps_known; /* a bit for each */
    double *slope, *next_slope, *next, *jumps;
    double* differences; /* for each state, the backward differences of what is unexplained */
} Multistep;

/* `storage` holds MULTISTEP_DOUBLES(n). */
static inline void multistep_attach(Multistep* m, Integrator* integrator, double* storage) {
    const int n = integrator->n;
    *m = (Multistep){.integrator = integrator, .slope = storage, .next_slope = storage + n,
                     .next = storage + 2 * n, .differences = storage + 3 * n,
                     .jumps = storage + (3 + MULTISTEP_DIFFERENCES) * n, .jump = NO_JUMP};
}

/* The inputs have changed: by the switching with this number, or with NO_JUMP in another way. */
static inline void multistep_interrupt(Multistep* m, int jump) {
    m->jump = m->slope_known ? jump : NO_JUMP;
    m->slope_known = 0;
}

/* sum = start + matrix * vector, for a column-major matrix of n rows. Four rows at a time stay in
 * registers, which a plain loop over so few rows does not manage. */
static inline void product_after(int n, int columns, const double* matrix, const double* vector,
                                 const double* start, double* sum) {
    if (n < 4) {
        for (int i = 0; i < n; i++) {
            sum[i] = start[i];
            for (int j = 0; j < columns; j++) sum[i] += matrix[j * n + i] * vector[j];
        }
        return;
    }
    for (int next = 0; next < n; next += 4) {
        const int first = next < n - 4 ? next : n - 4; /* the last block may overlap */
        const double* entry = matrix + first;
        double rows[4] = {0};
        for (int j = 0; j < columns; j++, entry += n)
            for (int i = 0; i < 4; i++) rows[i] += entry[i] * vector[j];
        for (int i = 0; i < 4; i++) sum[first + i] = start[first + i] + rows[i];
    }
}

static inline void extrapolate(Multistep* m, const double* x) {
    const Integrator* s = m->integrator;
    const int n = s->n;
    const double per_step = 1 / m->step;
    for (int i = 0; i < n; i++) {
        const double* d = m->differences + MULTISTEP_DIFFERENCES * i;
        double middle = d[0] / 2 + 3. / 8 * d[1] + 5. / 16 * d[2] + 35. / 128 * d[3];
        double end = d[0] + d[1] + d[2] + d[3];
        s->forcing[i] = m->slope[i];
        s->forcing[n + i] = (4 * middle - end) * per_step;
        s->forcing[2 * n + i] = (4 * end - 8 * middle) * per_step * per_step;
    }
    product_after(n, 3 * n, s->full_table, s->forcing, x, m->next);
}

/* Evaluates the plant at `next`, and judges the extrapolation by it. Returns non-zero on failure. */
static inline int check_extrapolation(Multistep* m, double end, const double* x) {
    const Integrator* s = m->integrator;
    const int n = s->n;
    m->trusted = 0;
    if (s->derivatives(s->model, end, m->next, m->next_slope)) return 1;
    for (int i = 0; i < n; i++) s->change[i] = x[i] - m->next[i];
    product_after(n, n, s->jacobian, s->change, m->next_slope, s->end);
    m->trusted = m->equal_steps >= MULTISTEP_DIFFERENCES;
    for (int i = 0; i < n; i++) {
        const double* d = m->differences + MULTISTEP_DIFFERENCES * i;
        s->end[i] -= m->slope[i];
        double error = m->step / 2 * fabs(s->end[i] - (d[0] + d[1] + d[2] + d[3]));
        m->trusted &= error <= MULTISTEP_TOLERANCE * (SMALLEST_SCALE + s->peaks[i]);
    }
    return 0;
}

static inline void accept_next(Multistep* m, double* x) {
    const Integrator* s = m->integrator;
    for (int i = 0; i < s->n; i++) {
        double *d = m->differences + MULTISTEP_DIFFERENCES * i, newer = s->end[i];
        for (int k = 0; k < MULTISTEP_DIFFERENCES; k++) {
            double older = d[k];
            d[k] = newer;
            newer -= older;
        }
        x[i] = m->next[i];
        m->slope[i] = m->next_slope[i];
        if (fabs(x[i]) > s->peaks[i]) s->peaks[i] = fabs(x[i]);
    }
    m->slope_known = 1;
    m->equal_steps += m->equal_steps < MULTISTEP_DIFFERENCES;
}

/* Takes the step by extrapolation, and returns whether that passed the check. */
static inline int shortcut(Multistep* m, double end, double* x) {
    const Integrator* s = m->integrator;
    if (!m->trusted || !s->has_propagator || s->tabulated_step != m->step) return 0;
    extrapolate(m, x);
    if (check_extrapolation(m, end, x) || !m->trusted) return 0;
    accept_next(m, x);
    return 1;
}

/* The same, from the slope before a switching and the jump that it caused last time. */
static inline int shortcut_after_jump(Multistep* m, int jump, double end, double* x) {
    const int n = m->integrator->n;
    const double* remembered = m->jumps + jump * n;
    if (!(m->jumps_known >> jump & 1)) return 0;
    for (int i = 0; i < n; i++) m->slope[i] += remembered[i];
    if (shortcut(m, end, x)) return 1;
    for (int i = 0; i < n; i++) m->slope[i] -= remembered[i];
    return 0;
}

static inline int evaluate_slope(Multistep* m, int jump, double t, const double* x) {
    const Integrator* s = m->integrator;
    if (s->derivatives(s->model, t, x, m->next_slope)) return 1;
    for (int i = 0; i < s->n; i++) {
        if (jump != NO_JUMP) m->jumps[jump * s->n + i] = m->next_slope[i] - m->slope[i];
        m->slope[i] = m->next_slope[i];
    }
    if (jump != NO_JUMP) m->jumps_known |= 1ULL << jump;
    return 0;
}

/* As integrator_advance. If `slope_known` is set after it, the last evaluation was at the end. */
static inline int multistep_advance(Multistep* m, double t, double span, double* x) {
    Integrator* s = m->integrator;
    const int jump = m->jump, slope_known = m->slope_known;
    m->jump = NO_JUMP;
    m->slope_known = 0;
    if (!(span > 0 && fabs(span - m->step) <= 1e-12 * span)) { /* equal but for rounding */
        m->step = span;
        m->equal_steps = m->trusted = 0;
        return integrator_advance(s, t, span, x);
    }
    if (jump != NO_JUMP && shortcut_after_jump(m, jump, t + span, x)) return 0;
    if (!slope_known && evaluate_slope(m, jump, t, x)) return 1;
    if (shortcut(m, t + span, x)) return 0;
    memcpy(m->next, x, sizeof(double) * s->n);
    if (integrator_advance(s, t, m->step, m->next) || check_extrapolation(m, t + span, x)) return 1;
    accept_next(m, x);
    return 0;
}

#endif
