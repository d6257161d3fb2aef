/* What a generated model.h may use, and the sizes that follow from it. */
#ifndef LCLSIM_MODEL_SUPPORT_H
#define LCLSIM_MODEL_SUPPORT_H

#include <math.h>
#include <string.h>

/* Code that runs once per parameter change is not worth the optimiser's time. */
#ifdef __clang__
#define MODEL_COLD __attribute__((noinline, optnone))
#else
#define MODEL_COLD __attribute__((noinline, optimize("O0")))
#endif

static inline void swap_values(double* a, double* b) {
    double kept = *a;
    *a = *b;
    *b = kept;
}

/* Gaussian elimination with row scaling and pivoting. `matrix` is row-major and is destroyed;
 * `rhs` becomes the solution. Returns non-zero if the matrix is singular. */
__attribute__((noinline, unused)) static int solve_linear(int n, double* matrix, double* rhs) {
    for (int i = 0; i < n; i++) {
        double *row = matrix + i * n, largest = 0;
        for (int j = 0; j < n; j++)
            if (fabs(row[j]) > largest) largest = fabs(row[j]);
        if (largest == 0) return 1;
        double scale = 1 / largest;
        for (int j = 0; j < n; j++) row[j] *= scale;
        rhs[i] *= scale;
    }
    for (int k = 0; k < n; k++) {
        double* pivot_row = matrix + k * n;
        int best = k;
        for (int i = k + 1; i < n; i++)
            if (fabs(matrix[i * n + k]) > fabs(matrix[best * n + k])) best = i;
        for (int j = k; j < n; j++) swap_values(pivot_row + j, matrix + best * n + j);
        swap_values(rhs + k, rhs + best);
        if (!(fabs(pivot_row[k]) > 0)) return 1;
        for (int i = k + 1; i < n; i++) {
            double* row = matrix + i * n;
            if (row[k] == 0) continue;
            double factor = row[k] / pivot_row[k];
            for (int j = k + 1; j < n; j++) row[j] -= factor * pivot_row[j];
            rhs[i] -= factor * rhs[k];
        }
    }
    for (int i = n - 1; i >= 0; i--) {
        for (int j = i + 1; j < n; j++) rhs[i] -= matrix[i * n + j] * rhs[j];
        rhs[i] /= matrix[i * n + i];
    }
    return 0;
}

#include "model.h"

#define AT_LEAST_ONE(count) ((count) > 0 ? (count) : 1) /* C has no empty arrays */
#define N_DYNAMIC (N_STATES - N_CLOCKS)
#define N_RESULTS (N_OUTPUTS + N_INDICATORS) /* what the model writes to y */
#define N_LINEAR_INPUTS (N_INPUTS - N_MODE_INPUTS)

#endif
