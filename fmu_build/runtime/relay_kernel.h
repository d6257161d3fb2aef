/* A kernel that hands each sample to a function of the program that loaded it, which also writes
 * RELAYED_PROBES probes. Whoever includes this defines kernel_configure. */
#include <string.h>

typedef int (*Relay)(const kernel_Measurements*, const kernel_References*, kernel_Command*,
                     double* probes);

struct law_Controller {
    Relay relay;
    double probes[RELAYED_PROBES + 1];
};

static void kernel_start(void* controller, kernel_Measurements* measured) {}

static void kernel_step(void* controller, kernel_Measurements* measured, kernel_References* wanted,
                        kernel_Command* command) {
    struct law_Controller* self = controller;
    if (!self->relay || self->relay(measured, wanted, command, self->probes))
        command->legs[0] = NAN;
}

static void kernel_probe(void* controller, kernel_Measurements* measured, kernel_References* wanted,
                         kernel_Command* command, double* values) {
    memcpy(values, ((struct law_Controller*)controller)->probes, RELAYED_PROBES * sizeof *values);
}
