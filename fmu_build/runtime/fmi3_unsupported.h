/* FMI 3.0 requires every function to exist, also those for features that an FMU does not declare. */

#define UNSUPPORTED(Name, ...) \
    fmi3Status fmi3##Name(__VA_ARGS__) { return REFUSED; }

/* Importers call these with an empty list, which is no error. */
#define ONLY_EMPTY(Name, ...) \
    fmi3Status fmi3##Name(REFERENCES, __VA_ARGS__) { return count ? REFUSED : fmi3OK; }
#define NO_VARIABLES(Type)                                         \
    ONLY_EMPTY(Get##Type, fmi3##Type values[], size_t value_count) \
    ONLY_EMPTY(Set##Type, const fmi3##Type values[], size_t value_count)

NO_VARIABLES(Float32)
NO_VARIABLES(Int8)
NO_VARIABLES(UInt8)
NO_VARIABLES(Int16)
NO_VARIABLES(UInt16)
NO_VARIABLES(Int32)
NO_VARIABLES(UInt32)
NO_VARIABLES(Int64)
NO_VARIABLES(UInt64)
NO_VARIABLES(Boolean)
NO_VARIABLES(String)
ONLY_EMPTY(GetBinary, size_t sizes[], fmi3Binary values[], size_t value_count)
ONLY_EMPTY(SetBinary, const size_t sizes[], const fmi3Binary values[], size_t value_count)
ONLY_EMPTY(GetClock, fmi3Clock values[])
ONLY_EMPTY(SetClock, const fmi3Clock values[])
ONLY_EMPTY(GetIntervalDecimal, fmi3Float64 intervals[], fmi3IntervalQualifier qualifiers[])
ONLY_EMPTY(GetIntervalFraction, fmi3UInt64 counters[], fmi3UInt64 resolutions[],
           fmi3IntervalQualifier qualifiers[])
ONLY_EMPTY(GetShiftDecimal, fmi3Float64 shifts[])
ONLY_EMPTY(GetShiftFraction, fmi3UInt64 counters[], fmi3UInt64 resolutions[])
ONLY_EMPTY(SetIntervalDecimal, const fmi3Float64 intervals[])
ONLY_EMPTY(SetIntervalFraction, const fmi3UInt64 counters[], const fmi3UInt64 resolutions[])
ONLY_EMPTY(SetShiftDecimal, const fmi3Float64 shifts[])
ONLY_EMPTY(SetShiftFraction, const fmi3UInt64 counters[], const fmi3UInt64 resolutions[])
ONLY_EMPTY(GetOutputDerivatives, const fmi3Int32 orders[], fmi3Float64 values[], size_t value_count)

#define SENSITIVITIES                                                                     \
    REFERENCES, const fmi3ValueReference knowns[], size_t known_count, const fmi3Float64 seed[], \
        size_t seed_count, fmi3Float64 sensitivity[], size_t sensitivity_count

UNSUPPORTED(GetDirectionalDerivative, SENSITIVITIES)
UNSUPPORTED(GetAdjointDerivative, SENSITIVITIES)
UNSUPPORTED(GetNumberOfVariableDependencies, fmi3Instance c, fmi3ValueReference reference,
            size_t* count)
UNSUPPORTED(GetVariableDependencies, fmi3Instance c, fmi3ValueReference dependent,
            size_t dependent_elements[], fmi3ValueReference independents[],
            size_t independent_elements[], fmi3DependencyKind kinds[], size_t count)
UNSUPPORTED(EnterConfigurationMode, fmi3Instance c)
UNSUPPORTED(ExitConfigurationMode, fmi3Instance c)
UNSUPPORTED(ActivateModelPartition, fmi3Instance c, fmi3ValueReference clock, fmi3Float64 time)

fmi3Instance fmi3InstantiateScheduledExecution(
    fmi3String name, fmi3String token, fmi3String resources, fmi3Boolean visible,
    fmi3Boolean logging, fmi3InstanceEnvironment environment, fmi3LogMessageCallback log,
    fmi3ClockUpdateCallback update, fmi3LockPreemptionCallback lock,
    fmi3UnlockPreemptionCallback unlock) {
    fail(&(Logger){log, environment}, "this FMU does not offer scheduled execution");
    return NULL;
}
