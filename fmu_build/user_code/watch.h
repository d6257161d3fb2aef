/* Where a user's code is running, for crashes.c to report. */
#ifdef _WIN32
#define LCLSIM_EXPORT __declspec(dllexport)
#else
#define LCLSIM_EXPORT __attribute__((visibility("default")))
#endif

typedef struct {
    const char *volatile function; /* null outside that code */
    volatile double t;
} lclsim_Watch;

static lclsim_Watch lclsim_unwatched;
LCLSIM_EXPORT lclsim_Watch *lclsim_watch = &lclsim_unwatched;

#define LCLSIM_WATCHED(name, call) \
    (lclsim_watch->function = name, call, lclsim_watch->function = 0)
