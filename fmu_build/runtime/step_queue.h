/* Steps that wait until a result is needed, and are then taken as one.
 *
 * The model is linear, so the whole span is one step under the first inputs, plus the response to
 * each later jump of an input. A PWM period then needs no new matrix, only short polynomials. */
#ifndef LCLSIM_STEP_QUEUE_H
#define LCLSIM_STEP_QUEUE_H

#include "mode.h"

#define MOST_JUMPS 6     /* the edges of a PWM period */
#define LARGEST_JUMP 1e9 /* a larger one, or NaN, would leave a trace even if taken back at once */
#define JUMPS_ABREAST 3  /* so many polynomials hide each other's latency and fit the registers */

typedef struct {
    double time, size;
    size_t input;
} Jump;

typedef struct {
    double span; /* 0 if nothing waits */
    size_t count;
    double first[N_LINEAR_INPUTS];
    Jump jumps[MOST_JUMPS];
} StepQueue;

/* These two return 0, and change nothing, if the queue cannot take it. */

HOT int queue_step(StepQueue* queue, const Mode* mode, const double* u, double step) {
    double span = queue->span + step;
    if (!(span < mode->reach[SERIES_TERMS - 1])) return 0;
    if (!(queue->span > 0)) FOR_EACH(i, N_LINEAR_INPUTS) queue->first[i] = u[i];
    queue->span = span;
    return 1;
}

HOT int queue_jump(StepQueue* queue, unsigned input, double size) {
    if (!(queue->span > 0)) return 1;
    if (queue->count == MOST_JUMPS || !(fabs(size) < LARGEST_JUMP)) return 0;
    queue->jumps[queue->count++] = (Jump){queue->span, size, input};
    return 1;
}

/* Adds the responses to `count` jumps, of which the first is the oldest. */
HOT void add_responses(const Jump* jumps, int count, double span, const Mode* mode, Lanes* total) {
    Lanes sums[JUMPS_ABREAST][STATE_LANES];
    const Lanes* terms[JUMPS_ABREAST];
    double ages[JUMPS_ABREAST];
    const ptrdiff_t last = degree_for(mode, span - jumps->time) * MATRIX_LANES;
    FOR_EACH(j, count) {
        ages[j] = span - jumps[j].time;
        terms[j] = mode->series[0] + (N_DYNAMIC + jumps[j].input) * STATE_LANES;
        FOR_EACH(i, STATE_LANES) sums[j][i] = terms[j][last + i];
    }
    for (ptrdiff_t place = last - MATRIX_LANES; place >= 0; place -= MATRIX_LANES) {
        FOR_EACH(j, count) {
            FOR_EACH(i, STATE_LANES) sums[j][i] = sums[j][i] * ages[j] + terms[j][place + i];
        }
    }
    FOR_EACH(j, count) {
        FOR_EACH(i, STATE_LANES) total[i] += sums[j][i] * (ages[j] * jumps[j].size);
    }
}

/* Adds what the jumps have done to the transient by the end of the span. */
APART void add_jumps(const StepQueue* queue, const Mode* mode, Lanes* transient) {
    Lanes total[STATE_LANES] = {0};
    const Jump *jump = queue->jumps, *end = jump + queue->count;
    for (; jump + JUMPS_ABREAST <= end; jump += JUMPS_ABREAST)
        add_responses(jump, JUMPS_ABREAST, queue->span, mode, total);
    for (; jump < end; jump++) add_responses(jump, 1, queue->span, mode, total);
    FOR_EACH(i, STATE_LANES) transient[i] += total[i];
}

#endif
