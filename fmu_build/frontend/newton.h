/* Newton's method with step halving. The caller evaluates residual and Jacobian at z, row by row,
 * and calls newton_advance until that no longer returns NEWTON_CONTINUE. */
enum { NEWTON_CONTINUE, NEWTON_CONVERGED, NEWTON_FAILED };

typedef struct {
    int evaluations;
    double error; /* squared residual where `step` began */
    double step[NEWTON_MAX_UNKNOWNS];
} Newton;

static int newton_advance(Newton* newton, int n, double* z, double* jacobian, double* residual) {
    double error = 0;
    for (int i = 0; i < n; i++) error += residual[i] * residual[i];
    if (error == 0) return NEWTON_CONVERGED;
    int first = newton->evaluations++ == 0;
    if (newton->evaluations > 400) return NEWTON_FAILED;

    int solved = isfinite(error) && !solve_linear(n, jacobian, residual);
    int small = solved;
    for (int i = 0; i < n; i++) {
        solved &= isfinite(residual[i]) != 0;
        small &= fabs(residual[i]) <= 1e-10 * (fabs(z[i]) + 1e-3);
    }
    if (small || (solved && (first || error < newton->error))) {
        newton->error = error;
        for (int i = 0; i < n; i++) z[i] += newton->step[i] = -residual[i];
        return small ? NEWTON_CONVERGED : NEWTON_CONTINUE;
    }
    if (first) { /* the guess is a flat or undefined point, such as zero for x^3: step aside */
        newton->error = INFINITY;
        for (int i = 0; i < n; i++) z[i] += newton->step[i] = 0.01 * (fabs(z[i]) + 1 + i);
        return NEWTON_CONTINUE;
    }
    for (int i = 0; i < n; i++) z[i] -= newton->step[i] *= 0.5;
    return NEWTON_CONTINUE;
}
