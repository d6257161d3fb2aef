/* Gives a controller FMU the step and probe of a kernel. stepping.py fills `lclsim_wiring`.
 *
 * A sample sets the inputs, steps over the sample time and then reads the outputs. */
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "watch.h"

typedef int (*Access)(void *instance, const unsigned *references, size_t count, void *values);
typedef int (*Access3)(void *instance, const unsigned *references, size_t count, void *values,
                       size_t value_count);
typedef int (*DoStep)(void *instance, double t, double step, int no_rollback);

enum { WARNING = 1 }; /* the highest status that is no failure */
enum { CONSTANT = -1, REAL, WHOLE, BOOLEAN };
enum { DUTIES, PHASE_VOLTAGES, VOLTAGE_VECTOR };
enum { BREAKER = 3, FIRST_OPTIONAL = 6 }; /* places in a command */

typedef struct {
    int kind;
    unsigned reference;
    int place;        /* among the numbers of a sample, of its answer or of the probes */
    double weight[2]; /* an input may also take the number after `place` */
    double offset;
    Access access;    /* of one that is not REAL, with the instance `component` */
    int signed_bytes; /* 0 if it is unsigned */
    double lowest, beyond; /* what the type of a WHOLE input holds; `beyond` is just too large */
} Channel;

typedef struct {
    Channel *channels;
    int count;
} Channels;

LCLSIM_EXPORT struct {
    void *instance;
    Access set_real;
    DoStep do_step;
    Access get_real;
    void *component;
    int is_fmi3;
    Channels inputs, outputs, probes;
    int n_measurements, n_references, n_command, v_dc, form;
    double step, lead; /* every step ends `lead` late, so the first is longer */
    int steps_a_sample;
    long long steps; /* taken so far */
    int failed;
    int overflowed; /* the input that could not take `overflow`, counted from 1 */
    double overflow;
} lclsim_wiring;
#define w lclsim_wiring

static void check(int status) { w.failed |= status > WARNING; }

/* Every platform is little-endian, so a narrower integer is the start of this one. */
static void access_whole(const Channel *c, int64_t *number)
{
    check(w.is_fmi3 ? ((Access3)c->access)(w.component, &c->reference, 1, number, 1)
                    : c->access(w.component, &c->reference, 1, number));
}

static void set_whole(const Channel *c, double value)
{
    value = c->kind == BOOLEAN ? value > 0.5 : round(value);
    if (c->kind == WHOLE && (value < c->lowest || value >= c->beyond)) {
        w.failed = w.overflowed = (int)(c - w.inputs.channels) + 1;
        w.overflow = value;
        return;
    }
    int64_t number = value < 0 ? (int64_t)value : (int64_t)(uint64_t)value;
    access_whole(c, &number);
}

static void set_inputs(const double *sample)
{
    unsigned references[w.inputs.count + 1];
    double values[w.inputs.count + 1];
    size_t count = 0;
    for (const Channel *c = w.inputs.channels; c < w.inputs.channels + w.inputs.count; c++) {
        double value = c->weight[0] * sample[c->place] + c->offset;
        if (c->weight[1]) value += c->weight[1] * sample[c->place + 1];
        if (isnan(value)) continue; /* not in use */
        if (c->kind == REAL) {
            references[count] = c->reference;
            values[count++] = value;
        } else if (!w.failed) {
            set_whole(c, value);
        }
    }
    if (count && !w.failed) check(w.set_real(w.instance, references, count, values));
}

static double whole_value(const Channel *c)
{
    int64_t number = 0;
    access_whole(c, &number);
    if (c->kind == BOOLEAN) return number != 0;
    if (!c->signed_bytes) return (double)(uint64_t)number;
    int spare = 64 - 8 * c->signed_bytes;
    return (double)((int64_t)((uint64_t)number << spare) >> spare);
}

static void get(const Channels *from, double *to)
{
    const Channel *end = from->channels + from->count;
    unsigned references[from->count + 1];
    double values[from->count + 1];
    size_t count = 0;
    for (const Channel *c = from->channels; c < end; c++)
        if (c->kind == REAL) references[count++] = c->reference;
    if (count && !w.failed) check(w.get_real(w.instance, references, count, values));
    count = 0;
    for (const Channel *c = from->channels; c < end && !w.failed; c++) {
        double value = c->kind == REAL ? values[count++] : c->kind == CONSTANT ? 0 : whole_value(c);
        to[c->place] = c->weight[0] * value + c->offset;
    }
}

static void to_duties(double *legs, double v_dc)
{
    if (w.form == VOLTAGE_VECTOR) {
        double alpha = legs[0], beta = sqrt(0.75) * legs[1];
        legs[1] = beta - alpha / 2;
        legs[2] = -beta - alpha / 2;
    }
    double highest = fmax(legs[0], fmax(legs[1], legs[2]));
    double middle = (highest + fmin(legs[0], fmin(legs[1], legs[2]))) / 2;
    for (int k = 0; k < 3; k++) legs[k] = 0.5 + (legs[k] - middle) / fmax(v_dc, 1e-9);
}

static void take_sample(const double *measured, const double *wanted, double *command)
{
    double sample[w.n_measurements + w.n_references];
    memcpy(sample, measured, w.n_measurements * sizeof(double));
    memcpy(sample + w.n_measurements, wanted, w.n_references * sizeof(double));
    set_inputs(sample);
    for (int k = 0; k < w.steps_a_sample && !w.failed; k++, w.steps++) {
        double late = w.steps ? w.lead : 0;
        check(w.do_step(w.instance, w.steps * w.step + late, w.step + (w.lead - late), 1));
    }
    get(&w.outputs, command);
    if (w.form != DUTIES) to_duties(command, measured[w.v_dc]);
    /* Few tools can give NaN, which leaves the breaker and the gates as they are. */
    for (int k = BREAKER; k < w.n_command; k++)
        if ((k == BREAKER || k >= FIRST_OPTIONAL) && command[k] < 0) command[k] = NAN;
}

LCLSIM_EXPORT void lclsim_step(void *unused, const double *measured, const double *wanted,
                               double *command)
{
    lclsim_watch->t = measured[0];
    if (!w.failed) LCLSIM_WATCHED("the FMU's step", take_sample(measured, wanted, command));
    if (w.failed) command[0] = NAN; /* which stops the run */
}

LCLSIM_EXPORT void lclsim_probe(void *unused, const double *measured, const double *wanted,
                                double *command, double *values)
{
    LCLSIM_WATCHED("reading the FMU's probes", get(&w.probes, values));
    if (w.failed) command[0] = NAN;
}

LCLSIM_EXPORT void lclsim_enter(const char *function, double t)
{
    lclsim_watch->function = function;
    lclsim_watch->t = t;
}
