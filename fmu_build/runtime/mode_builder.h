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
        read_column(probe, mode->derivatives[j], mode->outputs[j],
                    IF_WATCHED(mode->indicators.direct[j]));
        *value = 0;
    }
}

/* Replaces a tone's forcing, which `steady_states` holds on entry, by the steady response. */
static void solve_steady(Mode* mode, int tone, double omega) {
    enum { N = N_DYNAMIC, BOTH = 2 * STATE_SLOTS };
    double *matrix = mode->scratch, parts[BOTH], forcing = 0, response = 0;
    memset(matrix, 0, sizeof mode->scratch);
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
    double reach = 0;
    memset(mode->series, 0, sizeof mode->series);
    memcpy(mode->series[0], mode->derivatives, sizeof mode->derivatives);
    for (int k = 0; k < SERIES_TERMS; k++) {
        double norm = 0; /* of A^(k + 1) / (k + 2)!, the first that is left out */
        for (int j = 0; j <= CONSTANT_COLUMN; j++) {
            Lanes column[STATE_LANES];
            double size = 0;
            const Lanes* last = mode->series[k] + j * STATE_LANES;
            FOR_EACH(i, STATE_LANES) column[i] = last[i] * (1. / (k + 2));
            for (int i = 0; i < N_DYNAMIC; i++) size += fabs(SCALARS(column)[i]);
            if (j < N_DYNAMIC && !(size <= norm)) norm = size;
            if (k + 1 < SERIES_TERMS)
                add_columns(STATE_LANES, N_DYNAMIC, mode->derivatives[0], SCALARS(column),
                            mode->series[k + 1] + j * STATE_LANES);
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
    Watched *indicators = &mode->indicators, *rates = &mode->rates;
    memcpy(indicators->direct[CONSTANT_COLUMN], probe->base_y + N_OUTPUTS,
           sizeof(double) * N_INDICATORS);
    double fastest = fastest_oscillation(N_DYNAMIC, SCALARS(mode->derivatives),
                                         STATE_LANES * LANE_WIDTH);
    for (int k = 0; k < tones->count; k++) {
        double omega = TWO_PI * SCALARS(tones->frequency)[k];
        for (int half = 0; half < 2; half++)
            add_columns(WATCH_LANES, N_DYNAMIC, indicators->direct[0],
                        SCALARS(mode->steady_states[half][k]), indicators->steady[half][k]);
        for (int i = 0; i < WATCH_LANES; i++) {
            rates->steady[0][k][i] = omega * indicators->steady[1][k][i];
            rates->steady[1][k][i] = -omega * indicators->steady[0][k][i];
        }
        fastest = fmax(fastest, fabs(omega));
    }
    memset(rates->direct, 0, sizeof rates->direct);
    for (int j = 0; j <= CONSTANT_COLUMN; j++)
        add_columns(WATCH_LANES, N_DYNAMIC, indicators->direct[0], SCALARS(mode->derivatives[j]),
                    rates->direct[j]);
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
                        IF_WATCHED(mode->indicators.steady[half][k]));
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
