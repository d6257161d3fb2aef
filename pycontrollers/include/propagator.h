/* The exact response of v' = J v + g0 + g1 s + g2 s^2 / 2 over any span, however stiff J is.
 *
 * A short span is a Taylor series. A longer one climbs a ladder of spans that double, each rung
 * holding the matrices of its span, so the work grows with the logarithm of the stiffness.
 * Matrices are n x n and column-major. */
#ifndef LCLSIM_PROPAGATOR_H
#define LCLSIM_PROPAGATOR_H

#include <math.h>
#include <string.h>

#define PROPAGATOR_RUNGS 36
#define FASTEST_RATE 1e17 /* 1/s; beyond it even the top rung is too short to get anywhere */
#define PROPAGATOR_MATRICES_PER_RUNG 4 /* exp(hJ) - I, then h^k phi_k(hJ) for k = 1, 2, 3 */
#define PROPAGATOR_VECTORS 6
#define PROPAGATOR_DOUBLES(n) \
    ((1 + PROPAGATOR_RUNGS * PROPAGATOR_MATRICES_PER_RUNG) * (n) * (n) + PROPAGATOR_VECTORS * (n))

typedef struct {
    int n;
    int rungs;       /* how many have been built */
    double rate;     /* a bound on how fast powers of J grow, in 1/s */
    double shortest; /* the span of the lowest rung */
    double *jacobian, *scratch, *ladder;
} Propagator;

static inline void add_product(int n, const double* __restrict matrix, const double* __restrict vector,
                               double* __restrict sum) {
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++) sum[i] += matrix[j * n + i] * vector[j];
}

static void matrix_product(int n, const double* a, const double* b, double* product) {
    memset(product, 0, sizeof(double) * n * n);
    for (int j = 0; j < n; j++) add_product(n, a, b + j * n, product + j * n);
}

static inline double matrix_norm(int n, const double* matrix) {
    double largest = 0;
    for (int j = 0; j < n; j++) {
        double column = 0;
        for (int i = 0; i < n; i++) column += fabs(matrix[j * n + i]);
        if (!(column <= largest)) largest = column;
    }
    return largest;
}

/* `storage` holds PROPAGATOR_DOUBLES(n). Returns non-zero if the matrix is too stiff to use. */
static inline int propagator_start(Propagator* p, int n, const double* jacobian, double* storage) {
    p->n = n;
    p->rungs = 0;
    p->jacobian = storage;
    p->scratch = storage + n * n;
    p->ladder = p->scratch + PROPAGATOR_VECTORS * n;
    memcpy(p->jacobian, jacobian, sizeof(double) * n * n);

    /* Volts and amperes share the matrix, so its own norm overstates the rate; its powers do not. */
    double *square = p->ladder, *fourth = square + n * n, *fifth = fourth + n * n;
    matrix_product(n, jacobian, jacobian, square);
    matrix_product(n, square, square, fourth);
    matrix_product(n, fourth, jacobian, fifth);
    double even = pow(matrix_norm(n, fourth), 1. / 4), odd = pow(matrix_norm(n, fifth), 1. / 5);
    p->rate = fmax(fmax(even, odd), 1);
    p->shortest = exp2(floor(log2(1 / p->rate)));
    return !(even + odd < 2 * FASTEST_RATE);
}

/* Adds the change of v over a span h <= shortest. `forcing` holds g0, g1 and g2. */
static void propagate_series(const Propagator* p, double h, const double* forcing,
                                    double* v) {
    const int n = p->n;
    double *derivative = p->scratch, *next = derivative + n, weight = 1, remainder = 1;
    memcpy(derivative, v, sizeof(double) * n);
    for (int k = 1; k <= 5 || remainder > 1e-16; k++) {
        for (int i = 0; i < n; i++) next[i] = k <= 3 ? forcing[(k - 1) * n + i] : 0;
        add_product(n, p->jacobian, derivative, next);
        weight *= h / k;
        remainder *= p->rate * h / k;
        for (int i = 0; i < n; i++) v[i] += weight * (derivative[i] = next[i]);
    }
}

static inline void build_lowest_rung(const Propagator* p) {
    const int n = p->n;
    double *rung = p->ladder, *forcing = p->scratch + 2 * n;
    memset(rung, 0, sizeof(double) * PROPAGATOR_MATRICES_PER_RUNG * n * n);
    memset(forcing, 0, sizeof(double) * 3 * n);
    for (int column = 0; column < 3 * n; column++) {
        forcing[column] = 1;
        propagate_series(p, p->shortest, forcing, rung + (n + column) * n);
        forcing[column] = 0;
    }
    matrix_product(n, p->jacobian, rung + n * n, rung);
}

/* Doubling exp(hJ) - I rather than exp(hJ) keeps the slow modes' digits beside fast ones. */
static inline void double_rung(int n, double h, const double* from, double* to) {
    const int size = n * n;
    for (int k = 0; k < PROPAGATOR_MATRICES_PER_RUNG; k++) {
        matrix_product(n, from, from + k * size, to + k * size);
        for (int i = k * size; i < (k + 1) * size; i++) {
            to[i] += 2 * from[i];
            if (k >= 2) to[i] += h * from[i - size];
            if (k == 3) to[i] += h * h / 2 * from[i - 2 * size];
        }
    }
}

static const double* rung_at(Propagator* p, int level) {
    const int stride = PROPAGATOR_MATRICES_PER_RUNG * p->n * p->n;
    for (; p->rungs <= level; p->rungs++) {
        double* rung = p->ladder + p->rungs * stride;
        if (p->rungs == 0) build_lowest_rung(p);
        else double_rung(p->n, ldexp(p->shortest, p->rungs - 1), rung - stride, rung);
    }
    return p->ladder + level * stride;
}

/* Sets v to the response from rest after h. `polynomial` holds the first `terms` of g0, g1, g2. */
static void propagate(Propagator* p, double h, int terms, const double* polynomial,
                             double* v) {
    const int n = p->n;
    double *g = p->scratch + 2 * n, *before = p->scratch + 5 * n, span = p->shortest;
    int level = 0;
    for (; level < PROPAGATOR_RUNGS - 1 && 2 * span <= h; level++) span *= 2;
    if (h >= span) rung_at(p, level); /* building uses the scratch vectors, so it comes first */

    memset(v, 0, sizeof(double) * n);
    memset(g, 0, sizeof(double) * 3 * n);
    memcpy(g, polynomial, sizeof(double) * terms * n);
    for (; level >= 0; level--, span /= 2) {
        for (; h >= span; h -= span) {
            const double* rung = rung_at(p, level);
            memcpy(before, v, sizeof(double) * n);
            add_product(n, rung, before, v);
            for (int k = 0; k < terms; k++) add_product(n, rung + (k + 1) * n * n, g + k * n, v);
            for (int i = 0; terms > 1 && i < n; i++) {
                g[i] += span * (g[n + i] + span / 2 * g[2 * n + i]);
                g[n + i] += span * g[2 * n + i];
            }
        }
    }
    propagate_series(p, h, g, v);
}

/* Fills `terms` matrices: the response after h to each element of g0, g1, g2 in turn.
 * `unit` is scratch space for terms * n values. */
static inline void propagator_tabulate(Propagator* p, double h, int terms, double* unit,
                                       double* table) {
    memset(unit, 0, sizeof(double) * terms * p->n);
    for (int column = 0; column < terms * p->n; column++) {
        unit[column] = 1;
        propagate(p, h, terms, unit, table + column * p->n);
        unit[column] = 0;
    }
}

#endif
