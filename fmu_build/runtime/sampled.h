/* A kernel in the master's own sample loop: what controller and loop FMUs have in common.
 *
 * Functions that can fail return NULL, or the reason as text. */
#ifndef LCLSIM_SAMPLED_H
#define LCLSIM_SAMPLED_H

#include <string.h>

#include "importer_clock.h"
#include "kernel.h"
#include "values.h"

typedef struct {
    double p, q;
} Power;

/* Plain data, apart from the pointers in `loop`, which sampled_attach renews. */
typedef struct {
    int started, configured, diverged;
    int breaker_moved;      /* the input has changed since the loop last saw it */
    double start_time, time; /* by the importer's clock */
    double elapsed;          /* by the loop's, which counts from start_time */
    double values[N_VALUES];
    Power power_sum;
    double samples_summed;
    int has_sampled;
    kernel_References followed; /* at the last sample taken */
    loop_Loop loop;
#if HAS_KERNEL
    struct law_Controller controller;
#endif
} Sampled;

static Power power_at_pcc(const double* signals) {
    const double *v = signals + sensors_V_PCC, *i = signals + sensors_I_GRID;
    double reactive = (v[1] - v[2]) * i[0] + (v[2] - v[0]) * i[1] + (v[0] - v[1]) * i[2];
    return (Power){v[0] * i[0] + v[1] * i[1] + v[2] * i[2], reactive / sqrt(3)};
}

static void sense_breaker(Sampled* self, kernel_Measurements* measured) {
    if (CONTAINS_PLANT) return;
    measured->breaker_closed = self->values[BREAKER_INPUT] > 0.5;
    sampling_complete_measurements(&self->loop);
}

static void on_first_sample(void* sampled, kernel_Measurements* measured) {
    Sampled* self = sampled;
    sense_breaker(self, measured);
#if HAS_KERNEL
    kernel_start(&self->controller, measured);
#endif
}

static void on_sample(void* sampled, kernel_Measurements* measured, kernel_References* wanted,
                      kernel_Command* command) {
    Sampled* self = sampled;
    Power power = power_at_pcc(self->loop.outputs);
    self->power_sum.p += power.p;
    self->power_sum.q += power.q;
    self->samples_summed++;
    self->has_sampled = 1;
    self->followed = *wanted;
    sense_breaker(self, measured);
#if HAS_KERNEL
    kernel_step(&self->controller, measured, wanted, command);
#endif
    if (!isfinite(command->legs[0] + command->legs[1] + command->legs[2] + power.p))
        self->diverged = self->loop.failed = 1;
}

/* A probe of the last sample taken. It is computed only when it is read. */
static double sampled_probe(Sampled* self, unsigned which) {
    double values[N_PROBES + 1] = {0};
#if HAS_KERNEL
    if (self->has_sampled)
        kernel_probe(&self->controller, &self->loop.measured, &self->followed, &self->loop.command,
                     values);
#endif
    return values[which];
}

static void sampled_attach(Sampled* self, port_Port port) {
    loop_Loop* loop = &self->loop;
    loop->controller = self;
    loop->start = on_first_sample;
    loop->step = on_sample;
    loop->port = port;
    loop->playback.times = PLAYBACK_TIMES;
    loop->playback.rows = PLAYBACK_ROWS;
    loop->inputs.times = RECORDING_TIMES;
    loop->inputs.rows = RECORDING_ROWS;
    loop->wiring.inputs = RECORDING_INPUTS;
    loop->stress.weights = ENERGY_WEIGHTS;
}

static void sampled_reset(Sampled* self) {
    memset(self, 0, sizeof *self);
    for (int i = 0; i < N_VALUES; i++) self->values[i] = VALUES[i].start;
}

static const char* sampled_set(Sampled* self, unsigned place, double number, Message* message) {
    if (place >= N_VALUES) return "there is no such variable";
    const Value* value = VALUES + place;
    const char* failure = check_value(value, number, message);
    if (failure) return failure;
    if (isnan(number)) number = LEFT_OPEN;
    if (number == self->values[place]) return NULL;
    if (self->started && value->flags & FIXED)
        return compose(message, "%s cannot change after initialisation", value->name);
    if (place == BREAKER_INPUT) self->breaker_moved |= (number > .5) != (self->values[place] > .5);
    if (place >= FIRST_SETTING && place < FIRST_APPENDED) self->configured = 0;
    self->values[place] = number;
    return NULL;
}

/* NaN stands for one period a sample. */
static double carrier_setting(const double* values) {
    double given = nan_if_open(values[CARRIER_FREQUENCY]);
    int twice = values[PWM_UPDATE] == carrier_UPDATE_DOUBLE;
    return isnan(given) && twice ? 0.5 / values[SAMPLE_TIME] : given;
}

/* Passes on what has been set since the last step. */
static void sampled_update(Sampled* self) {
    const double* values = self->values;
    double wanted[N_REFERENCES];
    _Static_assert(sizeof wanted == sizeof self->loop.wanted, "kernel.pxd and signals.py differ");
    for (int i = 0; i < N_REFERENCES; i++) wanted[i] = nan_if_open(values[REFERENCE_PLACES[i]]);
    memcpy(&self->loop.wanted, wanted, sizeof wanted);
    /* The controller may operate the breaker too, so only a change of the input counts. */
    if (self->breaker_moved) {
        self->breaker_moved = 0;
        self->loop.breaker = values[BREAKER_INPUT] > 0.5;
        sampling_connect(&self->loop, self->loop.port);
    }
#if HAS_KERNEL
    if (self->configured) return;
    double settings[N_SETTINGS];
    for (int i = 0; i < N_SETTINGS; i++) {
        int place = SETTING_PLACES[i];
        settings[i] =
            place == CARRIER_FREQUENCY ? carrier_setting(values) : nan_if_open(values[place]);
    }
    kernel_configure(&self->controller, settings);
    self->configured = 1;
#endif
}

static void fit_sensors(sensors_Sensors* sensors, const double* values) {
    sensors->imperfect = HAS_SENSOR_ERRORS;
    sensors->seed = (uint64_t)values[SEED];
    for (int i = 0; i < sensors_N_SIGNALS; i++) {
        const double* errors = values + FIRST_SENSOR_ERROR + 4 * i;
        sensors->channel[i] = (sensors_Sensor){errors[0], errors[1], errors[2], errors[3]};
    }
}

static void wire_optional(loop_Loop* loop) {
    loop->wiring.feed_count = N_FEEDS;
    memcpy(loop->wiring.feeds, FEEDS, N_FEEDS * sizeof *FEEDS);
    for (int i = 0; i < N_HELD; i++) {
        loop->wiring.has_held[i] = HELD_REFERENCES[i] >= 0;
        loop->wiring.held[i] = (unsigned)HELD_REFERENCES[i];
        loop->held[i] = HELD_RESTING[i];
    }
}

/* Ends initialisation. The loop must be attached. */
static const char* sampled_start(Sampled* self) {
    loop_Loop* loop = &self->loop;
    const double* values = self->values;
    double carrier = carrier_setting(values);
    loop->timing = (loop_Timing){
        .sample_time = values[SAMPLE_TIME],
        .delay = (int)values[DELAY],
        .modulated = MODULATED,
        .averaged = values[AVERAGED] != 0,
        .carrier_frequency = isnan(carrier) ? 1 / values[SAMPLE_TIME] : carrier,
        .update = (int)values[PWM_UPDATE],
        .dead_time = values[DEAD_TIME],
        .smooth_pcc = SMOOTH_PCC,
        .modulator = MODULATOR,
    };
    if (CONTAINS_PLANT && loop->timing.modulator.compensated_time > 0)
        loop->timing.modulator.compensated_time = values[DEAD_TIME];
    if (!(loop->timing.carrier_frequency * loop->timing.sample_time <= 1000))
        return "the carrier has more than 1000 periods in a sample";
    memcpy(loop->wiring.outputs, SIGNAL_REFERENCES, sizeof SIGNAL_REFERENCES);
    loop->wiring.output_count = sizeof SIGNAL_REFERENCES / sizeof *SIGNAL_REFERENCES;
    wire_optional(loop);
    loop->wiring.has_filters = HAS_FILTERS;
    memcpy(loop->wiring.sensed, SENSED, sizeof SENSED);
    loop->stress.count = N_ENERGIES;
    memcpy(loop->wiring.legs, LEG_REFERENCES, sizeof loop->wiring.legs);
    loop->wiring.breaker = BREAKER_REFERENCE;
    loop->wiring.has_breaker = HAS_BREAKER;
    loop->playback.count = N_PLAYBACK;
    loop->inputs.count = N_RECORDING;
    loop->playback.width = loop->inputs.width = 3;
    fit_sensors(&loop->sensors, values);
    sampling_start(loop);
    self->start_time = self->time;
    self->started = self->breaker_moved = 1;
    sampled_update(self);
    return NULL;
}

/* How far a sum of steps in double precision may miss the instant that it means. */
static double clock_tolerance(const Sampled* self) {
    return 1e-7 * self->loop.timing.sample_time + 1e-13 * fabs(self->time);
}

static double nearest_sample(const Sampled* self, double elapsed) {
    return rint(elapsed / self->loop.timing.sample_time) * self->loop.timing.sample_time;
}

/* Runs to `elapsed` by the loop's clock, which is `t` by the importer's. */
static const char* sampled_run_to(Sampled* self, double elapsed, double t, Message* message) {
    sampled_update(self);
    sampling_run_to(&self->loop, elapsed);
    self->elapsed = elapsed;
    self->time = t;
    if (self->loop.refused) return REFUSALS[self->loop.refused - 1];
    if (!self->diverged) return NULL;
    return compose(message, "the controller's command at %.9g s is not a finite number; check its "
                   "settings and that the loop is stable",
                   self->start_time + self->loop.measured.t);
}

#endif
