/* Another vendor's plant, for FMI_VERSION 2 or 3: a choke on a resistor, with gates from -1 to 1
 * and currents in kA towards the bridge. It fails on any call that the standard does not allow. */
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

enum { GATE = 0, CURRENT = 3, VOLTAGE = 6, RAIL = 9, CHOKE, FIXED_STEP, COUNT };
#define RESISTOR 2.0

typedef struct {
    double value[COUNT], t;
    int cells, running, was_set;
} Rig;

static Rig* create(void) {
    Rig* rig = calloc(1, sizeof *rig);
    rig->value[RAIL] = 100, rig->value[CHOKE] = 1, rig->cells = 1;
    return rig;
}

static double bridge(const Rig* rig, int k) {
    return rig->cells * rig->value[RAIL] * (rig->value[GATE + k] + 1) / 2;
}

static int get(Rig* rig, unsigned reference, double* value) {
    *value = reference - VOLTAGE < 3 ? bridge(rig, reference - VOLTAGE) : rig->value[reference];
    return rig->was_set ? 3 : 0;
}

static void set(Rig* rig, unsigned reference, double value) {
    rig->value[reference] = value;
    rig->was_set = rig->running;
}

static int step(Rig* rig, double t, double h) {
    double fixed = rig->value[FIXED_STEP];
    if (!(h > 0) || fabs(t - rig->t) > 1e-13 || (fixed && fabs(h - fixed) > 1e-15)) return 3;
    for (int k = 0; k < 3; k++) {
        double *current = rig->value + CURRENT + k, end = -1e-3 * bridge(rig, k) / RESISTOR;
        *current = end + (*current - end) * exp(-h * RESISTOR / rig->value[CHOKE]);
    }
    rig->t = t + h;
    return rig->was_set = 0;
}

#define EACH(i) for (size_t i = 0; i < count; i++)
#define LIST Rig *rig, const unsigned *references, size_t count

#if FMI_VERSION == 2
void* fmi2Instantiate(void) { return create(); }
void fmi2FreeInstance(Rig* rig) { free(rig); }
int fmi2ExitInitializationMode(Rig* rig) { return !(rig->running = 1); }
int fmi2SetupExperiment(Rig* rig, int has_tolerance, double tolerance, double start) {
    return rig->t = start, 0;
}
int fmi2DoStep(Rig* rig, double t, double h) { return step(rig, t, h); }
int fmi2SetInteger(LIST, const int* values) { return !(rig->cells = values[0]); }

int fmi2GetReal(LIST, double* values) {
    EACH(i) if (get(rig, references[i], values + i)) return 3;
    return 0;
}

int fmi2SetReal(LIST, const double* values) {
    EACH(i) set(rig, references[i], values[i]);
    return 0;
}
#else
/* Gates, currents and voltages are arrays here, and the gates are in single precision. */
static size_t size(unsigned reference) { return reference < RAIL ? 3 : 1; }

void* fmi3InstantiateCoSimulation(void) { return create(); }
void fmi3FreeInstance(Rig* rig) { free(rig); }
int fmi3ExitInitializationMode(Rig* rig) { return !(rig->running = 1); }
int fmi3EnterInitializationMode(Rig* rig, bool has_tolerance, double tolerance, double start) {
    return rig->t = start, 0;
}
int fmi3DoStep(Rig* rig, double t, double h) { return step(rig, t, h); }
int fmi3SetUInt8(LIST, const unsigned char* values) { return !(rig->cells = values[0]); }

int fmi3GetFloat64(LIST, double* values, size_t value_count) {
    EACH(i) for (size_t k = 0; k < size(references[i]); k++, value_count--)
        if (get(rig, references[i] + k, values++)) return 3;
    return value_count ? 3 : 0;
}

int fmi3SetFloat64(LIST, const double* values) {
    EACH(i) set(rig, references[i], values[i]);
    return references[0] < RAIL ? 3 : 0;
}

int fmi3SetFloat32(LIST, const float* values, size_t value_count) {
    for (int k = 0; k < 3; k++) set(rig, GATE + k, values[k]);
    return references[0] == GATE && value_count == 3 ? 0 : 3;
}
#endif
