/* The controller FMU around relay_kernel.h. It gives a plain Python class the same delay,
 * modulator and checks as a kernel. */
static void kernel_configure(void* controller, const double* settings) {}

#include "controller_fmu.c"

FMI2_Export void set_relay(Instance* instance, Relay relay) {
    instance->unit.state.sampled.controller.relay = relay;
}
