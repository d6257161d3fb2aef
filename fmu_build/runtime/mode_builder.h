/* Fills a Mode by probing the generated equations, so that they stand nowhere else. */
#ifndef LCLSIM_MODE_BUILDER_H
#define LCLSIM_MODE_BUILDER_H

#include "mode.h"
#include "oscillation.h"

/* A probe this large leaves the constant terms below its last digit. */
#define PROBE 0x1p80
/* Beyond this gain the steady part and the transient would cancel each other's digits. */
#define LARGEST_RESONANT_GAIN 1e6

#if N_INDICATORS
#define IF_WATCHED(column) (column)
#else
#define IF_WATCHED(column) NULL
#endif

typedef struct {
    const double* p;
    double u[AT_LEAST_ONE(N_INPUTS)], x[AT_LEAST_ONE(N_STATES)];
    double cosine[WAVE_SLOTS], sine[WAVE_SLOTS];
    double base_dx[AT_LEAST_ONE(N_STATES)], base_y[AT_LEAST_ONE(N_RESULTS)];
    int failed;
} Probe;

APART void evaluate_probe(Probe* probe, double* dx, double* y) {
    probe->failed |= model_linear(probe->p, probe->u, probe->x, probe->cosine, probe->sine, dx, y);
    for (int i = 0; i < N_DYNAMIC; i++) probe->failed |= !isfinite(dx[i]);
}

static void read_column(Probe* probe, Lanes* dx_column, Lanes* y_column, Lanes* watch_column) {
    double dx[AT_LEAST_ONE(N_STATES)], y[AT_LEAST_ONE(N_RESULTS)];
    evaluate_probe(probe, dx, y);
    memset(dx_column, 0, sizeof(Lanes) * STATE_LANES);
    memset(y_column, 0, sizeof(Lanes) * OUTPUT_LANES);
    for (int i = 0; i < N_DYNAMIC; i++) SCALARS(dx_column)[i] = (dx[i] - probe->base_dx[i]) / PROBE;
    for (int i = 0; i < N_OUTPUTS; i++) SCALARS(y_column)[i] = (y[i] - probe->base_y[i]) / PROBE;
    for (int i = 0; i < N_INDICATORS; i++)
        SCALARS(watch_column)[i] = (y[N_OUTPUTS + i] - probe->base_y[N_OUTPUTS + i]) / PROBE;
}

/* Sets the waves of one tone as if its cosine and sine had the given values. */
static void excite_tone(Probe* probe, const Tones* tones, int tone, double cosine, double sine) {
    for (int w = 0; w < N_WAVES; w++) {
        if (tones->tone_of_wave[w] != tone) continue;
        probe->cosine[w] = cosine * tones->wave_cosine[w] - sine * tones->wave_sine[w];
        probe->sine[w] = cosine * tones->wave_sine[w] + sine * tones->wave_cosine[w];
    }
}

static void probe_matrices(Mode* mode, Probe* probe) {
    evaluate_probe(probe, probe->base_dx, probe->base_y);
    memcpy(mode->derivatives[CONSTANT_COLUMN], probe->base_dx, sizeof(double) * N_DYNAMIC);
    memcpy(mode->outputs[CONSTANT_COLUMN], probe->base_y, sizeof(double) * N_OUTPUTS);
    memcpy(mode->clock_rates, probe->base_dx + N_DYNAMIC, sizeof(double) * N_CLOCKS);
    for (int j = 0; j < CONSTANT_COLUMN; j++) {
        double* value = j < N_DYNAMIC ? probe->x + j : probe->u + (j - N_DYNAMIC);
        *value = PROBE;
        read_column(probe, mode->derivatives[j], mode->outputs[j], IF_WATCHED(mode->watch[j]));
        *value = 0;
    }
}

/* Replaces a tone's forcing, which `steady_states` holds on entry, by the steady response. */
static void solve_steady(Mode* mode, int tone, double omega) {
    enum { N = N_DYNAMIC, BOTH = 2 * STATE_SLOTS };
    double *matrix = mode->scratch.numbers, parts[BOTH], forcing = 0, response = 0;
    memset(matrix, 0, sizeof mode->scratch.numbers);
    for (int half = 0; half < 2; half++) {
        for (int i = 0; i < N; i++) {
            double* row = matrix + (half * N + i) * BOTH;
            for (int j = 0; j < N; j++) row[half * N + j] = -SCALARS(mode->derivatives[j])[i];
            row[(1 - half) * N + i] = half ? -omega : omega;
            parts[half * N + i] = SCALARS(mode->steady_states[half][tone])[i];
            forcing += fabs(parts[half * N + i]);
        }
    }
    if (forcing == 0) return;
    mode->unusable |= solve_linear(BOTH, matrix, parts);
    for (int i = 0; i < BOTH; i++) response += fabs(parts[i]);
    mode->unusable |= !(fabs(omega) * response < LARGEST_RESONANT_GAIN * forcing);
    for (int half = 0; half < 2; half++) {
        memcpy(mode->steady_states[half][tone], parts + half * N, sizeof(double) * N);
        add_columns(OUTPUT_LANES, N, mode->outputs[0], parts + half * N,
                    mode->steady_outputs[half][tone]);
    }
}

static void expand_series(Mode* mode) {
    Lanes* term = mode->scratch.lanes;
    double reach = 0;
    memset(term, 0, sizeof mode->scratch.lanes);
    for (int j = 0; j < N_DYNAMIC; j++) SCALARS(term + j * STATE_LANES)[j] = 1;
    for (int k = 0; k < SERIES_TERMS; k++) {
        double norm = 0;
        memcpy(mode->series[k], term, sizeof mode->scratch.lanes);
        memset(term, 0, sizeof mode->scratch.lanes);
#if QUEUES_STEPS
        for (int j = 0; j < N_LINEAR_INPUTS; j++) {
            memset(mode->input_series[j][k], 0, sizeof mode->input_series[j][k]);
            add_columns(STATE_LANES, N_DYNAMIC, mode->series[k],
                        SCALARS(mode->derivatives[N_DYNAMIC + j]), mode->input_series[j][k]);
        }
#endif
        for (int j = 0; j < N_DYNAMIC; j++) {
            Lanes* column = term + j * STATE_LANES;
            double size = 0;
            add_columns(STATE_LANES, N_DYNAMIC, mode->derivatives[0],
                        SCALARS(mode->series[k] + j * STATE_LANES), column);
            for (int i = 0; i < STATE_LANES; i++) column[i] *= 1. / (k + 2);
            for (int i = 0; i < N_DYNAMIC; i++) size += fabs(SCALARS(column)[i]);
            if (!(size <= norm)) norm = size;
        }
        /* A term that overflows gives 0 or NaN here, and so adds no reach. */
        double longest = pow(SERIES_TOLERANCE / norm, 1. / (k + 1));
        if (longest > reach) reach = longest;
        mode->reach[k] = reach;
    }
}

#if N_INDICATORS
/* Completes the indicators, of which the probes have given the direct part, and adds their rates. */
static void derive_watch(Mode* mode, const Tones* tones, const Probe* probe) {
    enum { N = N_INDICATORS };
    memcpy(mode->watch[CONSTANT_COLUMN], probe->base_y + N_OUTPUTS, sizeof(double) * N);
    double fastest = fastest_oscillation(N_DYNAMIC, SCALARS(mode->derivatives),
                                         STATE_LANES * LANE_WIDTH);
    for (int k = 0; k < tones->count; k++) {
        double omega = TWO_PI * SCALARS(tones->frequency)[k];
        double *cosine = SCALARS(mode->steady_watch[0][k]), *sine = SCALARS(mode->steady_watch[1][k]);
        for (int half = 0; half < 2; half++)
            add_columns(WATCH_LANES, N_DYNAMIC, mode->watch[0],
                        SCALARS(mode->steady_states[half][k]), mode->steady_watch[half][k]);
        for (int i = 0; i < N; i++) {
            cosine[N + i] = omega * sine[i];
            sine[N + i] = -omega * cosine[i];
        }
        fastest = fmax(fastest, fabs(omega));
    }
    for (int j = 0; j <= CONSTANT_COLUMN; j++) {
        Lanes rates[WATCH_LANES] = {0};
        add_columns(WATCH_LANES, N_DYNAMIC, mode->watch[0], SCALARS(mode->derivatives[j]), rates);
        memcpy(SCALARS(mode->watch[j]) + N, rates, sizeof(double) * N);
    }
    mode->longest_step = 1 / fmax(fastest, 1e3);
}
#endif

/* Returns non-zero if the equations are singular in this mode. */
APART int build_mode(Mode* mode, const Tones* tones, const double* p, const double* mode_inputs) {
    Probe probe = {.p = p};
    memcpy(probe.u + N_LINEAR_INPUTS, mode_inputs, sizeof(double) * N_MODE_INPUTS);
    memcpy(mode->inputs, mode_inputs, sizeof(double) * N_MODE_INPUTS);
    mode->unusable = mode->has_propagator = 0;
    for (int i = 0; i < KEPT_STEPS; i++) mode->steps[i] = NAN;
    mode->long_step = NAN;

    excite_tone(&probe, tones, NO_TONE, 1, 0);
    probe_matrices(mode, &probe);
    for (int k = 0; k < tones->count; k++) {
        for (int half = 0; half < 2; half++) {
            excite_tone(&probe, tones, k, half ? 0 : PROBE, half ? PROBE : 0);
            read_column(&probe, mode->steady_states[half][k], mode->steady_outputs[half][k],
                        IF_WATCHED(mode->steady_watch[half][k]));
        }
        excite_tone(&probe, tones, k, 0, 0);
        solve_steady(mode, k, TWO_PI * SCALARS(tones->frequency)[k]);
    }
#if N_INDICATORS
    derive_watch(mode, tones, &probe);
#endif
    expand_series(mode);
    mode->unusable |= mode->reach[SERIES_TERMS - 1] * FASTEST_RATE < 1;
    return probe.failed;
}

#endif
