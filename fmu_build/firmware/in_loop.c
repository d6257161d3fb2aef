/* Gives an exported library the entry points of a kernel, and records what passes through it.
 * The structs of controller.h are those of kernel.pxd, with Real for double. */
#include "controller.h"

#define EXPORT __attribute__((visibility("default")))
#ifdef _WIN32
#undef EXPORT
#define EXPORT __declspec(dllexport)
#endif

typedef struct {
    Measurements m;
    References wanted;
    Command command;
} Sample;

/* The caller's, as is the memory of the rows */
EXPORT Sample *rows;
EXPORT size_t capacity, count;
EXPORT const size_t controller_size = sizeof(Controller);

static void narrow(void *to, const double *from, size_t bytes)
{
    for (size_t k = 0; k < bytes / sizeof(Real); k++) ((Real *)to)[k] = (Real)from[k];
}

static void widen(double *to, const void *from, size_t bytes)
{
    for (size_t k = 0; k < bytes / sizeof(Real); k++) to[k] = ((const Real *)from)[k];
}

static Sample sample_of(const double *measured, const double *wanted, const double *command)
{
    Sample s;
    narrow(&s.m, measured, sizeof s.m);
    narrow(&s.wanted, wanted, sizeof s.wanted);
    narrow(&s.command, command, sizeof s.command);
    return s;
}

/* The design is part of the library. */
EXPORT void kernel_configure(void *c, const double *settings) { (void)c, (void)settings; }

EXPORT void kernel_start(void *c, const double *measured)
{
    Measurements m;
    narrow(&m, measured, sizeof m);
    controller_init(c, &m);
    count = 0;
}

EXPORT void kernel_step(void *c, const double *measured, const double *wanted, double *command)
{
    Sample s = sample_of(measured, wanted, command);
    controller_step(c, &s.m, &s.wanted, &s.command);
    widen(command, &s.command, sizeof s.command);
    if (count < capacity) rows[count++] = s;
}

EXPORT void kernel_probe(void *c, const double *measured, const double *wanted, double *command,
                         double *values)
{
#ifdef CONTROLLER_PROBES
    Sample s = sample_of(measured, wanted, command);
    Real probes[CONTROLLER_PROBE_COUNT];
    controller_probe(c, &s.m, &s.wanted, &s.command, probes);
    widen(values, probes, sizeof probes);
#endif
}
