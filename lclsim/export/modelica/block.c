/* The external object of a Modelica block: a kernel, and its computation delay.
 * kernel.h holds the kernel, and LIBRARY is the prefix of the exported names. */
#include <stdlib.h>
#include <string.h>

#include "kernel.h"

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif
#define JOIN(prefix, name) prefix##_##name
#define EXPANDED(prefix, name) JOIN(prefix, name)
#define NAMED(name) EXPANDED(LIBRARY, name)

#define DERIVED (-1e30) /* Controllers.derived: Modelica has no NaN */

/* The places in `signals` and `command` of Controllers.PartialController. */
enum { FIRST_PHASE = 0, V_DC = 12, BREAKER_CLOSED, FIRST_REFERENCE, REFERENCES = 5 };
enum { BREAKER = 3, I_REFERENCE, COMMAND = 6, MOST_DELAY = 2 };

typedef struct {
    struct law_Controller controller;
    kernel_Command latest;
    int delay, modulated, started;
    double time, queue[MOST_DELAY + 1][COMMAND]; /* the first row is in force */
} Block;

static double nan_if_derived(double value) { return value <= DERIVED ? NAN : value; }

EXPORT void* NAMED(new)(const double* given, size_t count, int delay, int modulated) {
    if (delay < 0 || delay > MOST_DELAY) return NULL;
    Block* block = calloc(1, sizeof *block);
    if (!block) return NULL;
    double settings[count];
    for (size_t i = 0; i < count; i++) settings[i] = nan_if_derived(given[i]);
    kernel_configure(&block->controller, settings);
    block->delay = delay;
    block->modulated = modulated;
    /* Until the first command has passed the delay, the bridge makes no voltage. */
    for (int row = 0; row <= delay; row++) {
        for (int leg = 0; leg < 3; leg++)
            block->latest.legs[leg] = block->queue[row][leg] = modulated ? 0.5 : 0;
        block->queue[row][BREAKER] = NAN;
    }
    return block;
}

EXPORT void NAMED(free)(void* block) { free(block); }

static kernel_Measurements measurements(double t, const double* signals) {
    double members[11] = {t, [9] = signals[V_DC], signals[BREAKER_CLOSED] > 0.5};
    for (int vector = 0; vector < 4; vector++) {
        const double* abc = signals + FIRST_PHASE + 3 * vector;
        members[1 + 2 * vector] = (2 * abc[0] - abc[1] - abc[2]) / 3;
        members[2 + 2 * vector] = (abc[1] - abc[2]) / sqrt(3);
    }
    kernel_Measurements measured;
    memcpy(&measured, members, sizeof measured);
    return measured;
}

static void take_sample(Block* block, double t, const double* signals) {
    kernel_Measurements measured = measurements(t, signals);
    kernel_References wanted;
    double references[REFERENCES];
    for (int i = 0; i < REFERENCES; i++)
        references[i] = nan_if_derived(signals[FIRST_REFERENCE + i]);
    memcpy(&wanted, references, sizeof wanted);

    if (!block->started) kernel_start(&block->controller, &measured);
    block->latest.breaker = NAN;
    kernel_step(&block->controller, &measured, &wanted, &block->latest);
    memmove(block->queue, block->queue + 1, sizeof block->queue[0] * block->delay);
    memcpy(block->queue[block->delay], &block->latest, sizeof block->queue[0]);
    block->started = 1;
    block->time = t;
}

/* Returns whether there is a command. The breaker's is 1 or 0, or -1 to leave it. */
EXPORT int NAMED(step)(void* object, double t, const double* signals, double* command) {
    Block* block = object;
    memset(command, 0, sizeof(double) * COMMAND);
    if (!block) return 0;
    /* A tool may call again while it iterates on the event. */
    if (!block->started || t > block->time) take_sample(block, t, signals);
    const double *due = block->queue[0], *newest = block->queue[block->delay];
    if (!isfinite(newest[0] + newest[1] + newest[2])) return 0;
    for (int leg = 0; leg < 3; leg++)
        command[leg] = block->modulated ? fmin(1, fmax(0, due[leg])) : due[leg] > 0.5;
    command[BREAKER] = isnan(due[BREAKER]) ? -1 : due[BREAKER] > 0.5;
    for (int i = I_REFERENCE; i < COMMAND; i++) command[i] = isfinite(newest[i]) ? newest[i] : 0;
    return 1;
}
