/* Says that it was a user's code which ended the process. Going on is not safe, since that code
 * may have written anywhere. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "watch.h"

LCLSIM_EXPORT int exit_status; /* 0 lets the signal take its course */
LCLSIM_EXPORT int json_descriptor; /* 0 for none */

static const char BAD_ADDRESS[] =
    "used a bad address; look for a null pointer, an index out of range, a hardware register or "
    "endless recursion";
static const struct {
    int number;
    const char *cause;
} FAULTS[] = {
    {SIGSEGV, BAD_ADDRESS},
    {SIGBUS, BAD_ADDRESS},
    {SIGFPE, "divided an integer by zero"},
    {SIGILL, "reached an illegal instruction; look for undefined behaviour"},
    {SIGTRAP, "reached a trap; look for undefined behaviour"},
    {SIGABRT, "aborted, as after a failed assert"},
};
enum { N_FAULTS = sizeof FAULTS / sizeof *FAULTS };
static struct sigaction previous[N_FAULTS];

static void report(const char *cause)
{
    char message[400], json[500];
    snprintf(message, sizeof message, "controller: your code crashed in %s at t = %.9g s: it %s",
             lclsim_watch->function, lclsim_watch->t, cause);
    lclsim_watch->function = 0;
    int length = snprintf(json, sizeof json, "\n%s\n", message);
    (void)!write(STDERR_FILENO, json, length);
    length = snprintf(json, sizeof json, "{\"status\": \"error\", \"message\": \"%s\"}\n", message);
    if (json_descriptor) (void)!write(json_descriptor, json, length);
    if (exit_status) _exit(exit_status);
}

static void on_fault(int number)
{
    int k = 0;
    while (FAULTS[k].number != number) k++;
    if (lclsim_watch->function) report(FAULTS[k].cause);
    sigaction(number, &previous[k], NULL);
    raise(number);
}

static void on_exit_called(void)
{
    if (!lclsim_watch->function) return;
    report("called exit");
    _exit(EXIT_FAILURE); /* even if that code meant success */
}

LCLSIM_EXPORT void install(void)
{
    static char spare[1 << 17]; /* for when it is the stack that ran out */
    stack_t stack;
    if (sigaltstack(NULL, &stack) == 0 && stack.ss_flags & SS_DISABLE)
        sigaltstack(&(stack_t){.ss_sp = spare, .ss_size = sizeof spare}, NULL);
    struct sigaction action = {.sa_handler = on_fault, .sa_flags = SA_ONSTACK};
    for (int k = 0; k < N_FAULTS; k++) sigaction(FAULTS[k].number, &action, &previous[k]);
    atexit(on_exit_called);
}
