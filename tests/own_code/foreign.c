/* A controller FMU as code generators write them: its state in globals, and strict about the order
 * of calls. The law is a resonant controller, or with Boolean gates a hysteresis controller. */
#include <complex.h>
#include <math.h>
#include <stddef.h>

#define API __attribute__((visibility("default")))
enum { IA, IB, VA, VB, UDC, P_KW, GAIN, FAIL_AT, UA, UB, M1, M2, M3, STEPS, FIRST_UDC, N };
static double x[N] = {[GAIN] = 6, [FAIL_AT] = 1e9}, now;
static double complex resonator;
static int gates[3], running, is_set;

static int set(const unsigned *r, size_t n, const double *v)
{
    for (size_t k = 0; k < n; k++) x[r[k]] = v[k];
    is_set = 1;
    return 0;
}

static int get(const unsigned *r, size_t n, double *v)
{
    for (size_t k = 0; k < n; k++) v[k] = x[r[k]];
    return is_set ? 3 : 0;
}

static int step(double t, double h)
{
    if (fabs(t - now) > 1e-12 || t >= x[FAIL_AT]) return 3;
    double complex v = x[VA] + I * x[VB], i = x[IA] + I * (x[IA] + 2 * x[IB]) / sqrt(3);
    double complex error = 1000 * x[P_KW] / (1.5 * conj(v)) - i;
    resonator = cexp(I * 6.283185307 * 50 * h) * resonator + 0.02 * x[GAIN] * error;
    double complex u = v + x[GAIN] * error + resonator;
    for (int k = 0; k < 3; k++) {
        double complex axis = cexp(-I * 2.0943951023931953 * k);
        x[M1 + k] = creal(u * axis) / (x[UDC] / 2);
        gates[k] = creal(error * axis) > 0;
    }
    x[UA] = creal(u), x[UB] = cimag(u), x[STEPS]++, now += h;
    return is_set = 0;
}

static int start(void) { return x[FIRST_UDC] = x[UDC], running++ ? 3 : 0; }

API void *fmi2Instantiate() { return x; }
API int fmi2SetupExperiment() { return 0; }
API int fmi2EnterInitializationMode() { return 0; }
API int fmi2ExitInitializationMode() { return start(); }
API void fmi2FreeInstance() {}
API int fmi2SetReal(void *c, const unsigned *r, size_t n, double *v) { return set(r, n, v); }
API int fmi2GetReal(void *c, const unsigned *r, size_t n, double *v) { return get(r, n, v); }
API int fmi2GetBoolean(void *c, const unsigned *r, size_t n, int *v) { return *v = gates[*r - N], 0; }
API int fmi2SetInteger(void *c, const unsigned *r, size_t n, int *v) { return x[*r] = *v, 0; }
API int fmi2DoStep(void *c, double t, double h) { return step(t, h); }

API void *fmi3InstantiateCoSimulation() { return x; }
API int fmi3EnterInitializationMode() { return 0; }
API int fmi3ExitInitializationMode() { return start(); }
API void fmi3FreeInstance() {}
API int fmi3SetFloat64(void *c, const unsigned *r, size_t n, double *v) { return set(r, n, v); }
API int fmi3GetFloat64(void *c, const unsigned *r, size_t n, double *v) { return get(r, n, v); }
API int fmi3GetBoolean(void *c, const unsigned *r, size_t n, char *v) { return *v = gates[*r - N], 0; }
API int fmi3SetInt8(void *c, const unsigned *r, size_t n, signed char *v) { return x[*r] = *v, 0; }
API int fmi3SetUInt8(void *c, const unsigned *r, size_t n, unsigned char *v) { return x[*r] = *v, 0; }
API int fmi3DoStep(void *c, double t, double h, char keep, char *event, char *stop, char *early,
                   double *reached)
{
    *event = *stop = *early = 0, *reached = t + h;
    return step(t, h);
}
