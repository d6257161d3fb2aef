/* A kernel that hands each sample to a function of the program that loaded it. */
typedef int (*Relay)(const kernel_Measurements*, const kernel_References*, kernel_Command*);

struct law_Controller {
    Relay relay;
};

static void kernel_configure(void* controller, const double* settings) {}
static void kernel_start(void* controller, kernel_Measurements* measured) {}

static void kernel_step(void* controller, kernel_Measurements* measured, kernel_References* wanted,
                        kernel_Command* command) {
    Relay relay = ((struct law_Controller*)controller)->relay;
    if (!relay || relay(measured, wanted, command)) command->legs[0] = NAN;
}
