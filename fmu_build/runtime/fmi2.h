/* The FMI 2.0 entry points. */
#include <stdio.h>

#include "fmi2Functions.h"

typedef struct {
    fmi2CallbackLogger write;
    fmi2ComponentEnvironment environment;
    char name[128];
} Logger;

static void write_log(const Logger* logger, int is_warning, const char* message) {
    if (logger->write)
        logger->write(logger->environment, logger->name, is_warning ? fmi2Warning : fmi2Error,
                      is_warning ? "logStatusWarning" : "logStatusError", "%s", message);
}

#include "instance.h"

#define STATUS(failed) ((failed) ? fmi2Error : fmi2OK)
#define REFUSED STATUS(refuse(c, __func__))

const char* fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
const char* fmi2GetVersion(void) { return fmi2Version; }

/* Only errors and warnings are logged, and always. */
fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean on, size_t count,
                               const fmi2String categories[]) {
    return fmi2OK;
}

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions* callbacks, fmi2Boolean visible,
                              fmi2Boolean logging) {
    Logger logger = {0};
    if (callbacks) logger = (Logger){callbacks->logger, callbacks->componentEnvironment};
    snprintf(logger.name, sizeof logger.name, "%s", name ? name : "");
    return instance_create(&logger, guid, type == fmi2CoSimulation);
}

void fmi2FreeInstance(fmi2Component c) { instance_free(c); }

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance,
                               fmi2Real start, fmi2Boolean has_stop, fmi2Real stop) {
    return STATUS(instance_set_time(c, start));
}

fmi2Status fmi2EnterInitializationMode(fmi2Component c) { return STATUS(instance_initialise(c)); }
fmi2Status fmi2ExitInitializationMode(fmi2Component c) { return STATUS(instance_start(c)); }
fmi2Status fmi2Terminate(fmi2Component c) { return STATUS(instance_terminate(c)); }
fmi2Status fmi2Reset(fmi2Component c) { return STATUS(instance_reset(c)); }

fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference references[], size_t count,
                       fmi2Real values[]) {
    return STATUS(instance_get(c, references, count, values));
}

fmi2Status fmi2SetReal(fmi2Component c, const fmi2ValueReference references[], size_t count,
                       const fmi2Real values[]) {
    return STATUS(instance_set(c, references, count, values));
}

/* Importers call these with an empty list, which is no error. */
#define NO_VARIABLES(Type)                                                                        \
    fmi2Status fmi2Get##Type(fmi2Component c, const fmi2ValueReference references[], size_t count, \
                             fmi2##Type values[]) {                                               \
        return count ? REFUSED : fmi2OK;                                                          \
    }                                                                                             \
    fmi2Status fmi2Set##Type(fmi2Component c, const fmi2ValueReference references[], size_t count, \
                             const fmi2##Type values[]) {                                         \
        return count ? REFUSED : fmi2OK;                                                          \
    }
NO_VARIABLES(Integer)
NO_VARIABLES(Boolean)
NO_VARIABLES(String)

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate* saved) {
    return STATUS(instance_save(c, saved));
}

fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate saved) {
    return STATUS(instance_restore(c, saved));
}

fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate* saved) {
    return STATUS(free_snapshot(saved));
}

fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate saved, size_t* size) {
    *size = sizeof(Snapshot);
    return fmi2OK;
}

fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate saved, fmi2Byte bytes[],
                                 size_t size) {
    return STATUS(serialise_snapshot(c, saved, bytes, size));
}

fmi2Status fmi2DeSerializeFMUstate(fmi2Component c, const fmi2Byte bytes[], size_t size,
                                   fmi2FMUstate* saved) {
    return STATUS(deserialise_snapshot(c, bytes, size, saved));
}

fmi2Status fmi2GetDirectionalDerivative(fmi2Component c, const fmi2ValueReference unknowns[],
                                        size_t unknown_count, const fmi2ValueReference knowns[],
                                        size_t known_count, const fmi2Real seed[],
                                        fmi2Real sensitivity[]) {
    return REFUSED;
}

/* Model exchange. The models have state events only. */

fmi2Status fmi2EnterEventMode(fmi2Component c) { return fmi2OK; }
fmi2Status fmi2EnterContinuousTimeMode(fmi2Component c) { return fmi2OK; }

fmi2Status fmi2NewDiscreteStates(fmi2Component c, fmi2EventInfo* events) {
    *events = (fmi2EventInfo){0};
    return STATUS(instance_handle_event(c));
}

fmi2Status fmi2CompletedIntegratorStep(fmi2Component c, fmi2Boolean no_rollback,
                                       fmi2Boolean* event, fmi2Boolean* terminate) {
    *event = *terminate = fmi2False;
    return STATUS(instance_accept_step(c));
}

fmi2Status fmi2SetTime(fmi2Component c, fmi2Real t) { return STATUS(instance_set_time(c, t)); }

fmi2Status fmi2SetContinuousStates(fmi2Component c, const fmi2Real x[], size_t count) {
    return STATUS(instance_set_states(c, x, count));
}

fmi2Status fmi2GetContinuousStates(fmi2Component c, fmi2Real x[], size_t count) {
    return STATUS(instance_get_states(c, 0, x, count));
}

fmi2Status fmi2GetDerivatives(fmi2Component c, fmi2Real dx[], size_t count) {
    return STATUS(instance_get_states(c, UNIT_STATES, dx, count));
}

fmi2Status fmi2GetNominalsOfContinuousStates(fmi2Component c, fmi2Real nominals[], size_t count) {
    return STATUS(instance_get_nominals(c, nominals, count));
}

fmi2Status fmi2GetEventIndicators(fmi2Component c, fmi2Real indicators[], size_t count) {
    return STATUS(instance_get_indicators(c, indicators, count));
}

/* Co-simulation. Steps are synchronous and are never discarded. */

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real t, fmi2Real h, fmi2Boolean no_rollback) {
    return STATUS(instance_step(c, t, h));
}

fmi2Status fmi2CancelStep(fmi2Component c) { return REFUSED; }

fmi2Status fmi2SetRealInputDerivatives(fmi2Component c, const fmi2ValueReference references[],
                                       size_t count, const fmi2Integer orders[],
                                       const fmi2Real values[]) {
    return count ? REFUSED : fmi2OK;
}

fmi2Status fmi2GetRealOutputDerivatives(fmi2Component c, const fmi2ValueReference references[],
                                        size_t count, const fmi2Integer orders[],
                                        fmi2Real values[]) {
    return count ? REFUSED : fmi2OK;
}

fmi2Status fmi2GetRealStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Real* value) {
    *value = ((Instance*)c)->time;
    return kind == fmi2LastSuccessfulTime ? fmi2OK : fmi2Discard;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Boolean* value) {
    *value = fmi2False;
    return kind == fmi2Terminated ? fmi2OK : fmi2Discard;
}

fmi2Status fmi2GetStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Status* value) {
    return fmi2Discard;
}

fmi2Status fmi2GetIntegerStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Integer* value) {
    return fmi2Discard;
}

fmi2Status fmi2GetStringStatus(fmi2Component c, const fmi2StatusKind kind, fmi2String* value) {
    return fmi2Discard;
}
