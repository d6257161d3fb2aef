/* The FMI 3.0 entry points. */
#include "fmi3Functions.h"

typedef struct {
    fmi3LogMessageCallback write;
    fmi3InstanceEnvironment environment;
} Logger;

static void write_log(const Logger* logger, int is_warning, const char* message) {
    if (logger->write)
        logger->write(logger->environment, is_warning ? fmi3Warning : fmi3Error,
                      is_warning ? "logStatusWarning" : "logStatusError", message);
}

#include "instance.h"

#define STATUS(failed) ((failed) ? fmi3Error : fmi3OK)
#define REFUSED STATUS(refuse(c, __func__))
#define REFERENCES fmi3Instance c, const fmi3ValueReference references[], size_t count

#include "fmi3_unsupported.h"

const char* fmi3GetVersion(void) { return fmi3Version; }

/* Only errors and warnings are logged, and always. */
fmi3Status fmi3SetDebugLogging(fmi3Instance c, fmi3Boolean on, size_t count,
                               const fmi3String categories[]) {
    return fmi3OK;
}

fmi3Instance fmi3InstantiateModelExchange(fmi3String name, fmi3String token, fmi3String resources,
                                          fmi3Boolean visible, fmi3Boolean logging,
                                          fmi3InstanceEnvironment environment,
                                          fmi3LogMessageCallback log) {
    return instance_create(&(Logger){log, environment}, token, 0);
}

fmi3Instance fmi3InstantiateCoSimulation(fmi3String name, fmi3String token, fmi3String resources,
                                         fmi3Boolean visible, fmi3Boolean logging,
                                         fmi3Boolean event_mode, fmi3Boolean early_return,
                                         const fmi3ValueReference intermediates[], size_t count,
                                         fmi3InstanceEnvironment environment,
                                         fmi3LogMessageCallback log,
                                         fmi3IntermediateUpdateCallback update) {
    return instance_create(&(Logger){log, environment}, token, 1);
}

void fmi3FreeInstance(fmi3Instance c) { instance_free(c); }

fmi3Status fmi3EnterInitializationMode(fmi3Instance c, fmi3Boolean has_tolerance,
                                       fmi3Float64 tolerance, fmi3Float64 start,
                                       fmi3Boolean has_stop, fmi3Float64 stop) {
    return STATUS(instance_initialise(c) || instance_set_time(c, start));
}

fmi3Status fmi3ExitInitializationMode(fmi3Instance c) { return STATUS(instance_start(c)); }
fmi3Status fmi3Terminate(fmi3Instance c) { return STATUS(instance_terminate(c)); }
fmi3Status fmi3Reset(fmi3Instance c) { return STATUS(instance_reset(c)); }

static int check_scalars(Instance* instance, size_t count, size_t value_count) {
    return count != value_count &&
           fail(&instance->logger, "all variables are scalars, so give one value per reference");
}

fmi3Status fmi3GetFloat64(REFERENCES, fmi3Float64 values[], size_t value_count) {
    return STATUS(check_scalars(c, count, value_count) ||
                  instance_get(c, references, count, values));
}

fmi3Status fmi3SetFloat64(REFERENCES, const fmi3Float64 values[], size_t value_count) {
    return STATUS(check_scalars(c, count, value_count) ||
                  instance_set(c, references, count, values));
}

fmi3Status fmi3GetFMUState(fmi3Instance c, fmi3FMUState* saved) {
    return STATUS(instance_save(c, saved));
}

fmi3Status fmi3SetFMUState(fmi3Instance c, fmi3FMUState saved) {
    return STATUS(instance_restore(c, saved));
}

fmi3Status fmi3FreeFMUState(fmi3Instance c, fmi3FMUState* saved) {
    return STATUS(free_snapshot(saved));
}

fmi3Status fmi3SerializedFMUStateSize(fmi3Instance c, fmi3FMUState saved, size_t* size) {
    *size = sizeof(Snapshot);
    return fmi3OK;
}

fmi3Status fmi3SerializeFMUState(fmi3Instance c, fmi3FMUState saved, fmi3Byte bytes[],
                                 size_t size) {
    return STATUS(serialise_snapshot(c, saved, bytes, size));
}

fmi3Status fmi3DeserializeFMUState(fmi3Instance c, const fmi3Byte bytes[], size_t size,
                                   fmi3FMUState* saved) {
    return STATUS(deserialise_snapshot(c, bytes, size, saved));
}

/* Model exchange. The models have state events only. */

fmi3Status fmi3EnterEventMode(fmi3Instance c) { return fmi3OK; }
fmi3Status fmi3EvaluateDiscreteStates(fmi3Instance c) { return fmi3OK; }
fmi3Status fmi3EnterContinuousTimeMode(fmi3Instance c) { return fmi3OK; }

fmi3Status fmi3UpdateDiscreteStates(fmi3Instance c, fmi3Boolean* again, fmi3Boolean* terminate,
                                    fmi3Boolean* nominals_changed, fmi3Boolean* states_changed,
                                    fmi3Boolean* has_next_event, fmi3Float64* next_event) {
    *again = *terminate = *nominals_changed = *states_changed = *has_next_event = fmi3False;
    *next_event = 0;
    return STATUS(instance_handle_event(c));
}

fmi3Status fmi3CompletedIntegratorStep(fmi3Instance c, fmi3Boolean no_rollback, fmi3Boolean* event,
                                       fmi3Boolean* terminate) {
    *event = *terminate = fmi3False;
    return STATUS(instance_accept_step(c));
}

fmi3Status fmi3SetTime(fmi3Instance c, fmi3Float64 t) { return STATUS(instance_set_time(c, t)); }

fmi3Status fmi3SetContinuousStates(fmi3Instance c, const fmi3Float64 x[], size_t count) {
    return STATUS(instance_set_states(c, x, count));
}

fmi3Status fmi3GetContinuousStates(fmi3Instance c, fmi3Float64 x[], size_t count) {
    return STATUS(instance_get_states(c, 0, x, count));
}

fmi3Status fmi3GetContinuousStateDerivatives(fmi3Instance c, fmi3Float64 dx[], size_t count) {
    return STATUS(instance_get_states(c, UNIT_STATES, dx, count));
}

fmi3Status fmi3GetNominalsOfContinuousStates(fmi3Instance c, fmi3Float64 nominals[], size_t count) {
    return STATUS(instance_get_nominals(c, nominals, count));
}

fmi3Status fmi3GetNumberOfContinuousStates(fmi3Instance c, size_t* count) {
    *count = UNIT_STATES;
    return fmi3OK;
}

fmi3Status fmi3GetNumberOfEventIndicators(fmi3Instance c, size_t* count) {
    *count = UNIT_INDICATORS;
    return fmi3OK;
}

fmi3Status fmi3GetEventIndicators(fmi3Instance c, fmi3Float64 indicators[], size_t count) {
    return STATUS(instance_get_indicators(c, indicators, count));
}

/* Co-simulation. */

fmi3Status fmi3EnterStepMode(fmi3Instance c) { return fmi3OK; }

fmi3Status fmi3DoStep(fmi3Instance c, fmi3Float64 t, fmi3Float64 h, fmi3Boolean no_rollback,
                      fmi3Boolean* event, fmi3Boolean* terminate, fmi3Boolean* early_return,
                      fmi3Float64* reached) {
    int failed = instance_step(c, t, h);
    *event = *terminate = *early_return = fmi3False;
    *reached = ((Instance*)c)->time;
    return STATUS(failed);
}
