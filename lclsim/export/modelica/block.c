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
enum { FIRST_PHASE = 0, V_DC = 12, FIRST_OPTIONAL, BREAKER_CLOSED = FIRST_OPTIONAL + N_OPTIONAL };
enum { FIRST_REFERENCE = BREAKER_CLOSED + 1 };
enum { REFERENCES = sizeof(kernel_References) / sizeof(double) };
enum { BREAKER = 3, I_REFERENCE, FIRST_HELD = 6, COMMAND = FIRST_HELD + N_HELD, MOST_DELAY = 2 };

typedef struct {
    struct law_Controller controller;
    kernel_Command latest;
    int delay, modulated, started;
    double time, queue[MOST_DELAY + 1][COMMAND]; /* the first row is in force */
    double held[N_HELD], probes[N_PROBES + 1];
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
    for (int leg = 0; leg < 3; leg++) block->latest.legs[leg] = modulated ? 0.5 : 0;
    loop_preset(&block->latest);
    for (int row = 0; row <= delay; row++)
        memcpy(block->queue[row], &block->latest, sizeof block->queue[0]);
    memcpy(block->held, HELD_RESTING, sizeof block->held);
    return block;
}

EXPORT void NAMED(free)(void* block) { free(block); }

static kernel_Measurements measurements(const Block* block, double t, const double* signals) {
    double members[11] = {t, [9] = signals[V_DC], signals[BREAKER_CLOSED] > 0.5};
    for (int vector = 0; vector < 4; vector++) {
        const double* abc = signals + FIRST_PHASE + 3 * vector;
        members[1 + 2 * vector] = (2 * abc[0] - abc[1] - abc[2]) / 3;
        members[2 + 2 * vector] = (abc[1] - abc[2]) / sqrt(3);
    }
    kernel_Measurements measured;
    memcpy(&measured, members, sizeof members);
    loop_clear_optional(&measured);
    sensors_presume(&measured);
    measured.enabled = block->held[loop_ENABLE];
    double readings[BREAKER_CLOSED];
    for (int i = FIRST_OPTIONAL; i < BREAKER_CLOSED; i++) readings[i] = nan_if_derived(signals[i]);
    for (int i = 0; i < N_FEEDS; i++) sensors_feed_measurement(FEEDS + i, readings, &measured);
    return measured;
}

static void take_sample(Block* block, double t, const double* signals) {
    kernel_Measurements measured = measurements(block, t, signals);
    kernel_References wanted;
    double references[REFERENCES];
    for (int i = 0; i < REFERENCES; i++)
        references[i] = nan_if_derived(signals[FIRST_REFERENCE + i]);
    memcpy(&wanted, references, sizeof wanted);

    if (!block->started) kernel_start(&block->controller, &measured);
    loop_preset(&block->latest);
    kernel_step(&block->controller, &measured, &wanted, &block->latest);
    kernel_probe(&block->controller, &measured, &wanted, &block->latest, block->probes);
    memmove(block->queue, block->queue + 1, sizeof block->queue[0] * block->delay);
    memcpy(block->queue[block->delay], &block->latest, sizeof block->queue[0]);
    for (int i = 0; i < N_HELD; i++)
        if (!isnan(block->queue[0][FIRST_HELD + i]))
            block->held[i] = block->queue[0][FIRST_HELD + i];
    block->started = 1;
    block->time = t;
}

/* Returns whether there is a command. The breaker's is 1 or 0, or -1 to leave it. */
EXPORT int NAMED(step)(void* object, double t, const double* signals, double* command,
                       double* probes) {
    Block* block = object;
    memset(command, 0, sizeof(double) * COMMAND);
    memset(probes, 0, sizeof(double) * N_PROBES);
    if (!block) return 0;
    /* A tool may call again while it iterates on the event. */
    if (!block->started || t > block->time) take_sample(block, t, signals);
    memcpy(command + FIRST_HELD, block->held, sizeof block->held);
    for (int i = 0; i < N_PROBES; i++)
        if (isfinite(block->probes[i])) probes[i] = block->probes[i];
    const double *due = block->queue[0], *newest = block->queue[block->delay];
    if (!isfinite(newest[0] + newest[1] + newest[2])) return 0;
    for (int leg = 0; leg < 3; leg++)
        command[leg] = block->modulated ? fmin(1, fmax(0, due[leg]))
                                        : sampling_nearest_level(due[leg], THREE_LEVEL);
    command[BREAKER] = isnan(due[BREAKER]) ? -1 : due[BREAKER] > 0.5;
    for (int i = I_REFERENCE; i < FIRST_HELD; i++)
        command[i] = isfinite(newest[i]) ? newest[i] : 0;
    return 1;
}
