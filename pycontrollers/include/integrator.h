/* An adaptive integrator for plants that may be nonlinear and stiff.
 *
 * It is an exponential Runge-Kutta method: the part of the derivative that a frozen Jacobian
 * explains is solved exactly, and the rest is taken as a parabola through the start, middle and
 * end of the step. A step costs three evaluations whatever the filter's resonance or stiffness.
 * The order is four on a linear plant and three otherwise; the error estimate is of order two. */
#ifndef LCLSIM_INTEGRATOR_H
#define LCLSIM_INTEGRATOR_H

#include "propagator.h"

/* Returns non-zero where the model cannot be evaluated. */
typedef int (*Derivatives)(void* model, double t, const double* x, double* dx);

/* The history decides the next result, so it belongs in a saved state. All zero is a fresh start.
 * The workspace can always be rebuilt from it. */
enum { HISTORY_HAS_JACOBIAN, HISTORY_SAFE_STEP, HISTORY_LAST_STEP, HISTORY_PEAKS };
#define INTEGRATOR_HISTORY(n) (HISTORY_PEAKS + (n) + (n) * (n))
#define INTEGRATOR_WORKSPACE(n) (10 * (n) + 4 * (n) * (n) + PROPAGATOR_DOUBLES(n))

#define SMALLEST_SCALE 1e-2 /* of a state that has stayed near zero, over its nominal value */
#define SMALLEST_STEP 1e-15
#ifndef STATE_NOMINAL
#define STATE_NOMINAL(i) 1
#endif
#ifndef JACOBIAN_NUDGE
#define JACOBIAN_NUDGE 1e-7
#endif

typedef struct {
    int n;
    double tolerance; /* on each step's error estimate, relative to the state's peak so far */
    Derivatives derivatives;
    void* model;
    double *history, *peaks, *jacobian;
    double *forcing, *middle, *end, *change, *point, *unit; /* forcing and unit hold 3 n */
    double *half_table, *full_table, *propagator_storage;
    double tabulated_step;
    int has_propagator;
    Propagator propagator;
} Integrator;

static inline void integrator_attach(Integrator* s, int n, double tolerance,
                                     Derivatives derivatives, void* model, double* history,
                                     double* workspace) {
    *s = (Integrator){.n = n, .tolerance = tolerance, .derivatives = derivatives, .model = model};
    s->history = history;
    s->peaks = history + HISTORY_PEAKS;
    s->jacobian = s->peaks + n;
    s->forcing = workspace;
    s->middle = s->forcing + 3 * n;
    s->end = s->middle + n;
    s->change = s->end + n;
    s->point = s->change + n;
    s->unit = s->point + n;
    s->half_table = s->unit + 3 * n;
    s->full_table = s->half_table + n * n;
    s->propagator_storage = s->full_table + 3 * n * n;
}

/* The helpers below expect the derivative at (t, x) in the first n values of `forcing`. */

static inline int measure_jacobian(Integrator* s, double t, const double* x) {
    const int n = s->n;
    s->has_propagator = 0;
    s->history[HISTORY_HAS_JACOBIAN] = 0;
    memcpy(s->point, x, sizeof(double) * n);
    for (int j = 0; j < n; j++) {
        double* column = s->jacobian + j * n;
        s->point[j] += JACOBIAN_NUDGE * fmax(STATE_NOMINAL(j), fabs(x[j]));
        if (s->derivatives(s->model, t, s->point, column)) return 1;
        for (int i = 0; i < n; i++) column[i] = (column[i] - s->forcing[i]) / (s->point[j] - x[j]);
        s->point[j] = x[j];
    }
    s->history[HISTORY_HAS_JACOBIAN] = 1;
    return 0;
}

static inline int adopt_jacobian(Integrator* s) {
    if (s->has_propagator) return 0;
    s->tabulated_step = 0;
    s->has_propagator = !propagator_start(&s->propagator, s->n, s->jacobian, s->propagator_storage);
    return !s->has_propagator;
}

/* What the Jacobian leaves unexplained at x + change. */
static inline int residual(Integrator* s, double t, const double* x, double* rest) {
    const int n = s->n;
    for (int i = 0; i < n; i++) s->point[i] = x[i] + s->change[i];
    if (s->derivatives(s->model, t, s->point, rest)) return 1;
    for (int i = 0; i < n; i++) {
        rest[i] -= s->forcing[i];
        s->point[i] = -s->change[i];
    }
    add_product(n, s->jacobian, s->point, rest);
    return 0;
}

/* A Jacobian that is stiffer than the plant, as after a breaker closes, pins the states and the
 * error estimate alike. So a stiff one is tested along one irregular direction before each use. */
static inline int stiff_jacobian_is_stale(Integrator* s, double t, double h, const double* x) {
    const int n = s->n;
    if (s->propagator.rate * h < 2) return 0;
    for (int j = 0; j < n; j++)
        s->change[j] = (j % 2 ? -1e-6 : 1e-6) * (1 + 0.37 * (j % 5)) * STATE_NOMINAL(j);
    if (residual(s, t, x, s->end)) return 1;
    for (int i = 0; i < n; i++) {
        double row = 0;
        for (int j = 0; j < n; j++) row += fabs(s->jacobian[j * n + i] * s->change[j]);
        if (row * h > fabs(s->change[i]) && fabs(s->end[i]) > 0.05 * row) return 1;
    }
    return 0;
}

static inline void respond(Integrator* s, double h, int terms, const double* table) {
    const int n = s->n;
    if (!table) {
        propagate(&s->propagator, h, terms, s->forcing, s->change);
        return;
    }
    memset(s->change, 0, sizeof(double) * n);
    for (int k = 0; k < terms; k++)
        add_product(n, table + k * n * n, s->forcing + k * n, s->change);
}

/* Leaves the step in `change` and returns its error over the tolerance. */
static inline double attempt_step(Integrator* s, double t, double h, const double* x) {
    const int n = s->n, recurs = h == s->history[HISTORY_LAST_STEP];
    double *slope = s->forcing + n, *curvature = slope + n, *predicted = s->unit;
    s->history[HISTORY_LAST_STEP] = h;
    if (recurs && s->tabulated_step != h) {
        propagator_tabulate(&s->propagator, h / 2, 1, s->unit, s->half_table);
        propagator_tabulate(&s->propagator, h, 3, s->unit, s->full_table);
        s->tabulated_step = h;
    }
    const double per_step = 1 / h, *full_table = recurs ? s->full_table : NULL;

    respond(s, h / 2, 1, recurs ? s->half_table : NULL);
    if (residual(s, t + h / 2, x, s->middle)) return INFINITY;
    for (int i = 0; i < n; i++) slope[i] = 2 * s->middle[i] * per_step;
    respond(s, h, 2, full_table);
    if (residual(s, t + h, x, s->end)) return INFINITY;
    for (int i = 0; i < n; i++) {
        predicted[i] = s->change[i];
        slope[i] = (4 * s->middle[i] - s->end[i]) * per_step;
        curvature[i] = (4 * s->end[i] - 8 * s->middle[i]) * per_step * per_step;
    }
    respond(s, h, 3, full_table);

    double worst = 0;
    for (int i = 0; i < n; i++) {
        double size = fabs(x[i] + s->change[i]);
        double peak = size > s->peaks[i] ? size : s->peaks[i];
        double scale = SMALLEST_SCALE * STATE_NOMINAL(i) + peak;
        double error = fabs(s->change[i] - predicted[i]) / scale;
        if (!isfinite(error)) return INFINITY;
        if (error > worst) worst = error;
    }
    return worst / s->tolerance;
}

/* Takes one accepted step of at most `remaining` and returns its length, or 0 on failure. */
static inline double take_step(Integrator* s, double t, double remaining, double* x) {
    double* safe_step = s->history + HISTORY_SAFE_STEP;
    if (s->derivatives(s->model, t, x, s->forcing)) return 0;
    int fresh = !s->history[HISTORY_HAS_JACOBIAN] || adopt_jacobian(s) ||
                stiff_jacobian_is_stale(s, t, remaining, x);
    if (fresh && measure_jacobian(s, t, x)) return 0;
    for (;;) {
        if (adopt_jacobian(s)) return 0;
        double h = remaining;
        if (*safe_step > 0 && *safe_step < h) h /= ceil(h / *safe_step);
        double error = attempt_step(s, t, h, x);
        if (error <= 1) {
            if (*safe_step > 0 && error < 0.1) *safe_step = fmax(*safe_step, 2 * h);
            return h;
        }
        if (!fresh) {
            fresh = 1;
            if (measure_jacobian(s, t, x)) return 0;
        } else {
            *safe_step = h * fmax(0.1, 0.7 / cbrt(error));
            if (*safe_step < SMALLEST_STEP) return 0;
        }
    }
}

/* Advances x from t by `span`. Returns non-zero if the tolerance cannot be met. */
static inline int integrator_advance(Integrator* s, double t, double span, double* x) {
    double steps_left = 1e5 + 1e8 * span; /* the caller cannot interrupt a crawl */
    for (double remaining = span; remaining > 0;) {
        double h = take_step(s, t + (span - remaining), remaining, x);
        if (h == 0 || --steps_left < 0) return 1;
        for (int i = 0; i < s->n; i++) {
            x[i] += s->change[i];
            if (fabs(x[i]) > s->peaks[i]) s->peaks[i] = fabs(x[i]);
        }
        remaining -= h;
    }
    return 0;
}

#endif
