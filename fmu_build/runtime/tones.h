/* The model's sinusoids, grouped by frequency into tones whose phase is zero at an anchor time. */
#ifndef LCLSIM_TONES_H
#define LCLSIM_TONES_H

#include "lanes.h"
#include "model_support.h"

#define WAVE_SLOTS AT_LEAST_ONE(N_WAVES)
#define TONE_LANES LANES_FOR(N_WAVES)
#define NO_TONE (-1) /* of a wave that stands still and so is a constant */
#define MOST_TURNS 64 /* between two exact phasors, so that rounding cannot build up */
#define TWO_PI 6.28318530717958647692

typedef struct {
    int count;
    Lanes frequency[TONE_LANES]; /* Hz */
    int tone_of_wave[WAVE_SLOTS];
    double wave_cosine[WAVE_SLOTS], wave_sine[WAVE_SLOTS]; /* at the anchor */
} Tones;

typedef struct {
    Lanes cosine[TONE_LANES], sine[TONE_LANES];
} Phasors;

/* The phasors at the latest read. Reads that come evenly need only turn them on. */
typedef struct {
    Phasors phasors, turn;
    double time;
    double start, stride; /* the time is start + turns * stride, but for rounding */
    int turns, knows_turn;
} Dial;

static void find_tones(Tones* tones, const double* p, double anchor, const double* x) {
    double angle[WAVE_SLOTS], rate[WAVE_SLOTS], *frequency = SCALARS(tones->frequency);
    memset(tones, 0, sizeof *tones);
    model_waves(p, anchor, x, angle, rate);
    for (int w = 0; w < N_WAVES; w++) {
        int k = 0;
        while (k < tones->count && frequency[k] != rate[w] / TWO_PI) k++;
        if (rate[w] == 0) k = NO_TONE;
        else if (k == tones->count) frequency[tones->count++] = rate[w] / TWO_PI;
        tones->tone_of_wave[w] = k;
        tones->wave_cosine[w] = cos(angle[w]);
        tones->wave_sine[w] = sin(angle[w]);
    }
}

HOT void phasors_after(const Tones* tones, double elapsed, Phasors* phasors) {
    for (int i = 0; i < TONE_LANES && LANE_WIDTH * i < tones->count; i++) {
        Lanes turns = tones->frequency[i] * elapsed;
        cosine_and_sine(&turns, phasors->cosine + i, phasors->sine + i);
    }
}

APART void start_turning(Dial* dial, const Tones* tones) {
    phasors_after(tones, dial->stride, &dial->turn);
    dial->knows_turn = 1;
}

/* `t` counts from the anchor, and `slack` is how far rounding may have moved it. */
HOT void dial_to(Dial* dial, const Tones* tones, double t, double slack) {
    if (fabs(dial->start + ++dial->turns * dial->stride - t) <= slack && dial->turns < MOST_TURNS) {
        if (!dial->knows_turn) start_turning(dial, tones);
        for (int i = 0; i < TONE_LANES && LANE_WIDTH * i < tones->count; i++) {
            Lanes cosine = dial->phasors.cosine[i], sine = dial->phasors.sine[i];
            dial->phasors.cosine[i] = cosine * dial->turn.cosine[i] - sine * dial->turn.sine[i];
            dial->phasors.sine[i] = sine * dial->turn.cosine[i] + cosine * dial->turn.sine[i];
        }
    } else {
        /* Over many turns the stride is known to more digits than over one. */
        int is_even = fabs(t - dial->time - dial->stride) <= 2 * slack;
        dial->stride = is_even ? (t - dial->start) / dial->turns : t - dial->time;
        dial->start = t;
        dial->turns = dial->knows_turn = 0;
        phasors_after(tones, t, &dial->phasors);
    }
    dial->time = t;
}

#endif
