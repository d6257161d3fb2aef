/* Gives C that is written against controller.h the entry points of a kernel.
 *
 * The generated lclsim_members.h lists each number of the header's structs as X(member, place),
 * where `place` counts the doubles of the same struct in kernel.pxd. Names here have a prefix,
 * since the user's header may define any other. */
#include <controller.h>

#include "lclsim_members.h"
#include "watch.h"

#ifndef CONTROLLER_SAMPLE_TIME
#define CONTROLLER_SAMPLE_TIME -1
#endif
#ifndef CONTROLLER_DELAY
#define CONTROLLER_DELAY -1
#endif
#ifndef CONTROLLER_MODULATED
#define CONTROLLER_MODULATED -1
#endif

#define LCLSIM_SETTING_NAME(name, fallback) #name "\x1f"
#define LCLSIM_PROBE_TEXT(name, unit, description) #name "\x1e" unit "\x1e" description "\x1f"

/* These are found in the library's file by their marks, so that checking runs none of its code. */
LCLSIM_EXPORT const struct {
    char mark[16];
    double sample_time, delay, modulated;
} lclsim_facts = {"<lclsim facts>", CONTROLLER_SAMPLE_TIME, CONTROLLER_DELAY, CONTROLLER_MODULATED};
#ifdef CONTROLLER_SETTINGS
LCLSIM_EXPORT const char lclsim_settings[] =
    "<lclsim settings>" CONTROLLER_SETTINGS(LCLSIM_SETTING_NAME);
#endif
#ifdef CONTROLLER_PROBES
LCLSIM_EXPORT const char lclsim_probes[] = "<lclsim probes>" CONTROLLER_PROBES(LCLSIM_PROBE_TEXT);
#endif

/* Each run loads its own copy of the library, so these are one run's, as are the user's globals.
 * They stay in place, for code that keeps a pointer to one. */
static Controller lclsim_controller;
static double lclsim_now;
static struct {
    Measurements m;
    References wanted;
    Command command;
} lclsim_sample;

#define LCLSIM_MEASURE(member, place) lclsim_sample.m.member = lclsim_measured[place];
#define LCLSIM_WANT(member, place) lclsim_sample.wanted.member = lclsim_wanted[place];
#define LCLSIM_PRESET(member, place) lclsim_sample.command.member = lclsim_command[place];
#define LCLSIM_ANSWER(member, place) lclsim_command[place] = lclsim_sample.command.member;

/* NaN stands for a setting that the scenario leaves at its default. */
#define LCLSIM_SET(name, fallback) \
    lclsim_chosen.name = *lclsim_given == *lclsim_given ? *lclsim_given : (fallback); \
    lclsim_given++;

LCLSIM_EXPORT void lclsim_configure(void *lclsim_unused, const double *lclsim_given)
{
#ifdef CONTROLLER_SETTINGS
    static Settings lclsim_chosen;
    CONTROLLER_SETTINGS(LCLSIM_SET)
    lclsim_watch->t = lclsim_now;
    LCLSIM_WATCHED("controller_configure",
                   controller_configure(&lclsim_controller, &lclsim_chosen));
#endif
}

LCLSIM_EXPORT void lclsim_start(void *lclsim_unused, const double *lclsim_measured)
{
    LCLSIM_MEASUREMENTS(LCLSIM_MEASURE)
    lclsim_watch->t = lclsim_now = lclsim_measured[0];
    LCLSIM_WATCHED("controller_init", controller_init(&lclsim_controller, &lclsim_sample.m));
}

LCLSIM_EXPORT void lclsim_step(void *lclsim_unused, const double *lclsim_measured,
                               const double *lclsim_wanted, double *lclsim_command)
{
    LCLSIM_MEASUREMENTS(LCLSIM_MEASURE)
    LCLSIM_REFERENCES(LCLSIM_WANT)
    LCLSIM_COMMAND(LCLSIM_PRESET)
    lclsim_watch->t = lclsim_now = lclsim_measured[0];
    LCLSIM_WATCHED("controller_step",
                   controller_step(&lclsim_controller, &lclsim_sample.m, &lclsim_sample.wanted,
                                   &lclsim_sample.command));
    LCLSIM_COMMAND(LCLSIM_ANSWER)
}

#define LCLSIM_ONE(name, unit, description) +1

LCLSIM_EXPORT void lclsim_probe(void *lclsim_unused, const double *lclsim_measured,
                                const double *lclsim_wanted, double *lclsim_command,
                                double *lclsim_values)
{
#ifdef CONTROLLER_PROBES
    enum { LCLSIM_COUNT = 0 CONTROLLER_PROBES(LCLSIM_ONE) };
    static Real lclsim_read[LCLSIM_COUNT + 1];
    for (int k = 0; k < LCLSIM_COUNT; k++) lclsim_read[k] = __builtin_nan("");
    LCLSIM_WATCHED("controller_probe",
                   controller_probe(&lclsim_controller, &lclsim_sample.m, &lclsim_sample.wanted,
                                    &lclsim_sample.command, lclsim_read));
    for (int k = 0; k < LCLSIM_COUNT; k++) lclsim_values[k] = lclsim_read[k];
#endif
}
