/* How fast a linear system can ring, without finding its eigenvalues. */
#ifndef LCLSIM_OSCILLATION_H
#define LCLSIM_OSCILLATION_H

#include <math.h>

/* 1/s. What dies away faster, as the current in an open breaker does, is a jump and no ringing. */
#define FASTEST_DECAY 1e7

/* An estimate from above, in rad/s. Two states that exchange energy, as an inductor and a capacitor
 * do, ring at sqrt(-a_ij a_ji) whatever their units. The sum over a state's partners bounds the
 * imaginary parts of a passive circuit's eigenvalues (Bendixson, Gershgorin). */
__attribute__((unused)) static double fastest_oscillation(int n, const double* a, int stride) {
    double fastest = 0;
    for (int i = 0; i < n; i++) {
        double sum = 0;
        for (int j = 0; j < n; j++) {
            double square = -a[i * stride + j] * a[j * stride + i];
            double decay = -a[i * stride + i] - a[j * stride + j];
            if (square > 0 && decay < FASTEST_DECAY) sum += sqrt(square);
        }
        if (sum > fastest) fastest = sum;
    }
    return fastest;
}

#endif
