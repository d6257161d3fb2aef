/* What FMI 2 and FMI 3 have in common: life cycle, variable access and saved states.
 *
 * Functions return zero on success, and log the reason otherwise. The including file defines
 * Logger and write_log. */
#ifndef LCLSIM_INSTANCE_H
#define LCLSIM_INSTANCE_H

#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "importer_clock.h"

#ifndef STATE_NOMINAL
#define STATE_NOMINAL(i) 1
#endif

#ifdef UNIT_STATES
#define OFFERS_MODEL_EXCHANGE 1
#else
#define OFFERS_MODEL_EXCHANGE 0
#define UNIT_STATES 0
#define UNIT_FIRST_STATE 0
#define UNIT_INDICATORS 0
#define UNIT_FIRST_INDICATOR 0
#define unit_settle(unit) NULL
#define unit_check(unit) NULL
#endif

#ifndef unit_warning
#define unit_warning(unit) NULL
#endif

#ifndef unit_get_quickly
#define unit_get_quickly(unit, references, count, values) 0
#define unit_set_quickly(unit, reference, value) 0
#define unit_step_quickly(unit, t, h) 0
#endif

typedef enum { INSTANTIATED, INITIALISING, RUNNING, TERMINATED } Phase;

typedef struct {
    Phase phase;
    int stepping;
    double time;
    Logger logger;
    void* memory; /* in which it lies, aligned for its vectors */
    Unit unit;
} Instance;

typedef struct {
    char guid[sizeof UNIT_GUID];
    Phase phase;
    double time;
    unsigned char state[sizeof((Unit*)0)->state];
} Snapshot;

__attribute__((noinline, format(printf, 2, 3))) static int fail(const Logger* logger,
                                                                const char* format, ...) {
    char message[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    write_log(logger, 0, message);
    return 1;
}

static int refuse(Instance* instance, const char* function) {
    return fail(&instance->logger, "%s is not supported by this FMU", function);
}

static int instance_reset(Instance* instance) {
    instance->phase = INSTANTIATED;
    instance->time = 0;
    unit_reset(&instance->unit);
    return 0;
}

static Instance* instance_create(const Logger* logger, const char* guid, int stepping) {
    const size_t alignment = _Alignof(Instance);
    char* memory = NULL;
    if (!guid || strcmp(guid, UNIT_GUID))
        fail(logger, "modelDescription.xml does not belong to this binary; export the FMU again");
    else if (!stepping && !OFFERS_MODEL_EXCHANGE)
        fail(logger, "this FMU is for co-simulation only");
    else if (!(memory = calloc(1, sizeof(Instance) + alignment)))
        fail(logger, "out of memory");
    if (!memory) return NULL;
    Instance* instance = (Instance*)(memory + -(uintptr_t)memory % alignment);
    instance->memory = memory;
    instance->logger = *logger;
    instance->stepping = stepping;
    instance_reset(instance);
    return instance;
}

static void instance_free(Instance* instance) {
    if (instance) free(instance->memory);
}

static int instance_set_time(Instance* instance, double t) {
    if (instance->stepping && instance->phase > INITIALISING)
        return fail(&instance->logger, "in co-simulation only a step can change the time");
    instance->time = t;
    unit_set_time(&instance->unit, t);
    return 0;
}

static int instance_initialise(Instance* instance) {
    if (instance->phase != INSTANTIATED)
        return fail(&instance->logger, "reset the instance before initialising it again");
    instance->phase = INITIALISING;
    return 0;
}

static int instance_start(Instance* instance) {
    if (instance->phase != INITIALISING)
        return fail(&instance->logger, "the instance is not in initialization mode");
    const char* failure = unit_start(&instance->unit, instance->stepping);
    if (failure) return fail(&instance->logger, "cannot start: %s", failure);
    instance->phase = RUNNING;
    return 0;
}

static int instance_terminate(Instance* instance) {
    instance->phase = TERMINATED;
    return 0;
}

/* The full ways stand apart, so that the quick ones need little of the stack. */
__attribute__((noinline)) static int get_fully(Instance* instance, const unsigned* references,
                                               size_t count, double* values) {
    for (size_t i = 0; i < count; i++) {
        const char* failure = unit_get(&instance->unit, references[i], values + i);
        if (failure)
            return fail(&instance->logger, "cannot get value reference %u: %s", references[i],
                        failure);
    }
    return 0;
}

static int instance_get(Instance* instance, const unsigned* references, size_t count,
                        double* values) {
    return !unit_get_quickly(&instance->unit, references, count, values) &&
           get_fully(instance, references, count, values);
}

__attribute__((noinline)) static int set_fully(Instance* instance, const unsigned* references,
                                               size_t count, const double* values) {
    for (size_t i = 0; i < count; i++) {
        const char* failure = unit_set(&instance->unit, references[i], values[i]);
        if (failure)
            return fail(&instance->logger, "cannot set value reference %u: %s", references[i],
                        failure);
    }
    return 0;
}

static inline int instance_set(Instance* instance, const unsigned* references, size_t count,
                               const double* values) {
    for (; count > 0; count--, references++, values++)
        if (!unit_set_quickly(&instance->unit, *references, *values))
            return set_fully(instance, references, count, values);
    return 0;
}

__attribute__((noinline)) static int step_fully(Instance* instance, double t, double h) {
    if (instance->phase != RUNNING || !instance->stepping)
        return fail(&instance->logger, "a step needs an initialised co-simulation instance");
    if (!(h >= 0 && h < INFINITY)) return fail(&instance->logger, "cannot step by %g s", h);
    double gap = fabs(t - instance->time);
    if (!(gap <= 1e-9 * (1 + fabs(t)) || gap <= STEP_ROUNDING * h + single_precision_error(t)))
        return fail(&instance->logger, "the step starts at %.12g s, but the FMU is at %.12g s", t,
                    instance->time);
    const char* failure = unit_step(&instance->unit, t, h);
    if (failure) return fail(&instance->logger, "step at %.9g s failed: %s", t, failure);
    instance->time = t + h;
    const char* warning = unit_warning(&instance->unit);
    if (warning) write_log(&instance->logger, 1, warning);
    return 0;
}

static inline int instance_step(Instance* instance, double t, double h) {
    if (instance->phase == RUNNING && h >= 0 && fabs(t - instance->time) <= 1e-9 &&
        unit_step_quickly(&instance->unit, t, h)) {
        instance->time = t + h;
        return 0;
    }
    return step_fully(instance, t, h);
}

static int instance_accept_step(Instance* instance) {
    const char* failure = unit_check(&instance->unit);
    return failure && fail(&instance->logger, "at %.9g s: %s", instance->time, failure);
}

static int instance_handle_event(Instance* instance) {
    const char* failure = unit_settle(&instance->unit);
    return failure && fail(&instance->logger, "at %.9g s: %s", instance->time, failure);
}

static int instance_get_indicators(Instance* instance, double* values, size_t count) {
    if (count != UNIT_INDICATORS)
        return fail(&instance->logger, "the model has %d event indicators", UNIT_INDICATORS);
    for (unsigned i = 0, reference = UNIT_FIRST_INDICATOR; i < count; i++, reference++) {
        if (instance_get(instance, &reference, 1, values + i)) return 1;
        if (values[i] == 0) values[i] = -1e-300; /* not every importer counts zero as negative */
    }
    return 0;
}

static int check_state_count(Instance* instance, size_t count) {
    return count != UNIT_STATES &&
           fail(&instance->logger, "the model has %d continuous states", UNIT_STATES);
}

/* `offset` is 0 for the states and UNIT_STATES for their derivatives. */
static int instance_get_states(Instance* instance, unsigned offset, double* values, size_t count) {
    if (check_state_count(instance, count)) return 1;
    for (unsigned i = 0, reference = UNIT_FIRST_STATE + offset; i < count; i++, reference++)
        if (instance_get(instance, &reference, 1, values + i)) return 1;
    return 0;
}

static int instance_set_states(Instance* instance, const double* values, size_t count) {
    if (check_state_count(instance, count)) return 1;
    for (unsigned i = 0, reference = UNIT_FIRST_STATE; i < count; i++, reference++)
        if (instance_set(instance, &reference, 1, values + i)) return 1;
    return 0;
}

static int instance_get_nominals(Instance* instance, double* values, size_t count) {
    int failed = check_state_count(instance, count);
    for (size_t i = 0; i < count && !failed; i++) values[i] = STATE_NOMINAL(i);
    return failed;
}

static int provide_snapshot(Instance* instance, void** snapshot) {
    if (!*snapshot) *snapshot = calloc(1, sizeof(Snapshot));
    return !*snapshot && fail(&instance->logger, "out of memory");
}

static int instance_save(Instance* instance, void** saved) {
    if (provide_snapshot(instance, saved)) return 1;
    Snapshot* snapshot = *saved;
    memcpy(snapshot->guid, UNIT_GUID, sizeof UNIT_GUID);
    snapshot->phase = instance->phase;
    snapshot->time = instance->time;
    memcpy(snapshot->state, &instance->unit.state, sizeof snapshot->state);
    return 0;
}

static int instance_restore(Instance* instance, const Snapshot* snapshot) {
    if (!snapshot) return fail(&instance->logger, "there is no saved state to restore");
    instance->phase = snapshot->phase;
    instance->time = snapshot->time;
    memcpy(&instance->unit.state, snapshot->state, sizeof snapshot->state);
    unit_resume(&instance->unit);
    return 0;
}

static int free_snapshot(void** saved) {
    if (saved) {
        free(*saved);
        *saved = NULL;
    }
    return 0;
}

static int serialise_snapshot(Instance* instance, const void* saved, void* bytes, size_t size) {
    if (!saved || size < sizeof(Snapshot))
        return fail(&instance->logger, "serialising needs a saved state and a buffer of its size");
    memcpy(bytes, saved, sizeof(Snapshot));
    return 0;
}

static int deserialise_snapshot(Instance* instance, const void* bytes, size_t size, void** saved) {
    if (size != sizeof(Snapshot) || memcmp(bytes, UNIT_GUID, sizeof UNIT_GUID))
        return fail(&instance->logger, "these bytes are not a saved state of this FMU");
    *saved = NULL; /* an output only: the caller need not have cleared it */
    if (provide_snapshot(instance, saved)) return 1;
    memcpy(*saved, bytes, size);
    return 0;
}

#endif
