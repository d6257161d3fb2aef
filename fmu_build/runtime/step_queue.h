/* Steps that wait until a result is needed, and are then taken as one.
 *
 * The model is linear, so the whole span is one step under the first inputs, plus the response to
 * each later jump of the inputs. A PWM period then needs no new matrix, only short polynomials. */
#ifndef LCLSIM_STEP_QUEUE_H
#define LCLSIM_STEP_QUEUE_H

#include "mode.h"

#define MOST_JUMPS 6 /* the edges of a PWM period */
#define INPUT_LANES LANES_FOR(N_LINEAR_INPUTS)

typedef struct {
    double span; /* 0 if nothing waits */
    int count;
    double first[INPUT_LANES * LANE_WIDTH], latest[INPUT_LANES * LANE_WIDTH];
    double times[MOST_JUMPS], jumps[MOST_JUMPS][INPUT_LANES * LANE_WIDTH];
} StepQueue;

HOT int queue_has_room(const StepQueue* queue, const Mode* mode, double step) {
    return queue->count < MOST_JUMPS && queue->span + step <= mode->reach[SERIES_TERMS - 1];
}

HOT void queue_add(StepQueue* queue, const double* u, double step) {
    if (queue->span == 0) {
        FOR_EACH(i, N_LINEAR_INPUTS) queue->first[i] = u[i];
    } else {
        FOR_EACH(i, N_LINEAR_INPUTS) queue->jumps[queue->count][i] = u[i] - queue->latest[i];
        queue->times[queue->count++] = queue->span;
    }
    FOR_EACH(i, N_LINEAR_INPUTS) queue->latest[i] = u[i];
    queue->span += step;
}

/* Adds what the jumps have done to the transient by the end of the span. */
APART void add_jumps(const StepQueue* queue, const Mode* mode, Lanes* transient) {
    Lanes terms[MOST_JUMPS][INPUT_LANES], sum[STATE_LANES] = {0};
    double ages[MOST_JUMPS];
    FOR_EACH(j, MOST_JUMPS) {
        const Lanes none = {0}, *jump = (const Lanes*)queue->jumps[j];
        ages[j] = j < queue->count ? queue->span - queue->times[j] : 0;
        FOR_EACH(i, INPUT_LANES) terms[j][i] = j < queue->count ? jump[i] : none;
    }
    for (int k = 0; k == 0 || ages[0] > mode->reach[k - 1]; k++) {
        Lanes weights[INPUT_LANES] = {0}, part[STATE_LANES] = {0};
        FOR_EACH(j, MOST_JUMPS) {
            FOR_EACH(i, INPUT_LANES) weights[i] += terms[j][i] *= ages[j];
        }
        add_columns(STATE_LANES, N_LINEAR_INPUTS, mode->input_series[k][0], SCALARS(weights), part);
        FOR_EACH(i, STATE_LANES) sum[i] += part[i];
    }
    FOR_EACH(i, STATE_LANES) transient[i] += sum[i];
}

#endif
