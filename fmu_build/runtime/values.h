/* The variables that a controller or loop FMU adds to those of its plant, as one table.
 *
 * The generated interface.h holds the table, and the place in it of each value with a role. */
#ifndef LCLSIM_VALUES_H
#define LCLSIM_VALUES_H

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

/* Stands for NaN, which few tools take as a start value: "derive it", or "not in use". */
#define LEFT_OPEN -1e30

enum {
    SETTABLE = 1,
    FIXED = 2,    /* once initialisation has ended */
    OPTIONAL = 4, /* may be LEFT_OPEN */
    WHOLE = 8,
    ABOVE = 16, /* its minimum, rather than at least that */
    BELOW = 32,
};

typedef struct {
    const char* name;
    double start, minimum, maximum;
    int flags;
} Value;

typedef struct {
    char text[320];
} Message;

#include "interface.h"

__attribute__((format(printf, 2, 3))) static const char* compose(Message* message,
                                                                 const char* format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message->text, sizeof message->text, format, arguments);
    va_end(arguments);
    return message->text;
}

static double nan_if_open(double number) { return number > 0.1 * LEFT_OPEN ? number : NAN; }

/* Returns NULL, or why `value` cannot be `number`. */
static const char* check_value(const Value* value, double number, Message* message) {
    const int flags = value->flags;
    const char* name = value->name;
    if (!(flags & SETTABLE)) return "only inputs and parameters can be set";
    if (flags & OPTIONAL && isnan(nan_if_open(number))) return NULL;
    if (!isfinite(number)) return compose(message, "%s must be a finite number", name);
    if (number < value->minimum || (flags & ABOVE && number == value->minimum))
        return compose(message, "%s is %g; it must be %s %g", name, number,
                       flags & ABOVE ? "above" : "at least", value->minimum);
    if (number > value->maximum || (flags & BELOW && number == value->maximum))
        return compose(message, "%s is %g; it must be %s %g", name, number,
                       flags & BELOW ? "below" : "at most", value->maximum);
    if (flags & WHOLE && number != floor(number))
        return compose(message, "%s is %g; it must be a whole number", name, number);
    return NULL;
}

#endif
