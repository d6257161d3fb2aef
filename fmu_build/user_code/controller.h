/* The interface of `type: c`, for code that brings no controller.h of its own. Copy this file
 * beside your code to give Controller members, or to add settings and probes.
 *
 * Units are SI. Currents are positive towards the grid. Three phases a, b and c are one Complex:
 * real = (2 a - b - c) / 3 and imag = (b - c) / sqrt(3). */
#ifndef CONTROLLER_H
#define CONTROLLER_H

typedef double Real;
typedef struct { Real real, imag; } Complex;

typedef struct {
    Real t;
    Complex i_conv, v_cap, i_grid, v_pcc;
    Real v_dc, breaker_closed, v_dc_upper, v_dc_lower;
    Complex v_load;
    Real i_dc, enabled;
} Measurements;

/* Those that are not in use are NaN. */
typedef struct {
    Real p, q, i_d, i_q, v_dc, v, frequency;
} References;

/* While breaker and enable stay NaN, the breaker and the gates are left as they are. */
typedef struct {
    Real legs[3];
    Real breaker;
    Complex i_reference;
    Real enable;
} Command;

typedef struct { char unused; } Controller;

void controller_init(Controller *c, const Measurements *m);
void controller_step(Controller *c, const Measurements *m, const References *wanted,
                     Command *command);

#endif
