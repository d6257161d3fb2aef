/* How far the times of an importer may be from those that it means. */
#ifndef LCLSIM_IMPORTER_CLOCK_H
#define LCLSIM_IMPORTER_CLOCK_H

#include <float.h>
#include <math.h>

/* Covers a step that was typed with three digits, such as 16.7 us for 60 kHz. */
#define STEP_ROUNDING 2.5e-3

/* The rounding of a time that may have been held in single precision; 0 if it cannot have been. */
static inline double single_precision_error(double t) {
    return t == (float)t ? 2 * FLT_EPSILON * fabs(t) : 0;
}

#endif
