/* Runs an exported library as `type: c` does, and records what passes through it. */
#include <string.h>

#include "../user_code/entry.c"

/* The caller's, as is the memory of the rows */
LCLSIM_EXPORT char *rows;
LCLSIM_EXPORT size_t capacity, count;

LCLSIM_EXPORT void recorded_start(void *c, const double *measured)
{
    lclsim_start(c, measured);
    count = 0;
}

LCLSIM_EXPORT void recorded_step(void *c, const double *measured, const double *wanted,
                                 double *command)
{
    lclsim_step(c, measured, wanted, command);
    if (count < capacity)
        memcpy(rows + count++ * sizeof lclsim_sample, &lclsim_sample, sizeof lclsim_sample);
}
