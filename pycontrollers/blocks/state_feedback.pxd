# Linear-quadratic feedback of a filter's state behind a computation delay, and its responses.
# An L filter has the same three places: none for i_conv, and the PCC voltage for v_cap.

from libc.math cimport exp, expm1, fabs

from pycontrollers.blocks.common cimport Common
from pycontrollers.blocks.lcl cimport LclModel, LclState, lcl_discretise
from pycontrollers.blocks.matrices cimport solve
from pycontrollers.blocks.vectors cimport phasor, scaled, vector


ctypedef struct LoopState:
    LclState filter
    double complex commands[2]  # converter voltages, latest first


# Factors on the members of a LoopState
ctypedef struct LoopRow:
    double filter[3]
    double commands[2]


# i_grid = G r - Y v_pcc, under the feedback u = r - k x
ctypedef struct Response:
    double complex G
    double complex Y


cdef inline double complex weighed(LoopRow* row, LoopState* x) noexcept nogil:
    return (
        scaled(row.filter[0], x.filter.i_conv)
        + scaled(row.filter[1], x.filter.v_cap)
        + scaled(row.filter[2], x.filter.i_grid)
        + scaled(row.commands[0], x.commands[0])
        + scaled(row.commands[1], x.commands[1])
    )


cdef inline void remember(LoopState* x, double complex u) noexcept nogil:
    x.commands[1] = x.commands[0]
    x.commands[0] = u


cdef inline void filter_discretise(LclModel* model, Common* s) noexcept nogil:
    """As `lcl_discretise`, for an L filter too."""
    cdef double L = s.L1 + s.L2
    cdef double decay = (s.R1 + s.R2) * s.sample_time / L
    cdef int row, column
    if s.C > 0:
        lcl_discretise(model, s)
        return
    for row in range(3):
        model.converter_gain[row] = model.grid_gain[row] = 0
        for column in range(3):
            model.transition[row][column] = 0
    model.transition[2][2] = exp(-decay)
    model.converter_gain[2] = s.sample_time / L * (-expm1(-decay) / decay if decay > 0 else 1)
    model.grid_gain[2] = -model.converter_gain[2]


cdef inline double inner(const double* a, const double* b) noexcept nogil:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


cdef inline void times_transition(const double* row, LclModel* model,
                                  double* product) noexcept nogil:
    cdef int i
    for i in range(3):
        product[i] = (
            row[0] * model.transition[0][i]
            + row[1] * model.transition[1][i]
            + row[2] * model.transition[2][i]
        )


cdef inline double look_ahead(LoopRow* row, LclModel* model, int delay) noexcept nogil:
    """Restate a row on the filter's state after the delay as one on the loop's present state.

    Returns its factor on the PCC voltage, if that is held.
    """
    cdef double earlier[3]
    cdef double per_pcc = 0
    cdef int sample, i
    row.commands[0] = row.commands[1] = 0
    for sample in range(delay):
        row.commands[sample] = inner(row.filter, model.converter_gain)
        per_pcc += inner(row.filter, model.grid_gain)
        times_transition(row.filter, model, earlier)
        for i in range(3):
            row.filter[i] = earlier[i]
    return per_pcc


cdef inline void lq_gain(LclModel* model, const double* weights, double effort,
                         double* gain) noexcept nogil:
    """The k of u = -k x that minimises the sum of weights |x|^2 + effort |u|^2.

    It iterates Riccati's equation until the cost of a state stops changing.
    """
    cdef double cost[3][3]
    cdef double ahead[3][3]
    cdef double column[3]
    cdef double pull[3]
    cdef double curvature, before
    cdef int i, j, _
    for i in range(3):
        for j in range(3):
            cost[i][j] = weights[i] * (i == j)
    for _ in range(100000):
        for i in range(3):
            pull[i] = inner(cost[i], model.converter_gain)
            times_transition(cost[i], model, ahead[i])
        curvature = effort + inner(pull, model.converter_gain)
        times_transition(pull, model, gain)
        before = cost[2][2]
        for j in range(3):
            gain[j] /= curvature
            for i in range(3):
                column[i] = ahead[i][j]
            times_transition(column, model, pull)
            for i in range(j + 1):  # one half, since rounding must not spoil the symmetry
                cost[i][j] = pull[i] - curvature * gain[i] * gain[j] + weights[i] * (i == j)
                cost[j][i] = cost[i][j]
        if not fabs(cost[2][2] - before) > 1e-14 * before:
            return


cdef inline Response loop_response(Common* s, LclModel* model, LoopRow* k,
                                   double omega) noexcept nogil:
    """The response at omega, which is negative for a negative sequence."""
    cdef double complex z = phasor(omega * s.sample_time)
    cdef double complex back = z.conjugate()
    cdef double a[36]
    cdef double x[6]
    cdef int row, column
    # A held command gives the samples (z - transition)^-1 converter_gain, solved as six reals.
    for row in range(3):
        x[row], x[3 + row] = model.converter_gain[row], 0
        for column in range(3):
            a[6 * row + column] = z.real * (row == column) - model.transition[row][column]
            a[6 * row + column + 21] = a[6 * row + column]
            a[6 * row + column + 18] = z.imag * (row == column)
            a[6 * row + column + 3] = -z.imag * (row == column)
    solve(6, a, x)
    cdef double complex fed_back = vector(inner(k.filter, x), inner(k.filter, &x[3]))
    cdef double complex queue = 1 + back * (k.commands[0] + scaled(k.commands[1], back))
    cdef double complex lead = phasor(omega * s.sample_time * s.delay)
    cdef double complex G = vector(x[2], x[5]) / (queue * lead + fed_back)

    # The PCC voltage is a sinusoid, so its part follows from the impedances.
    cdef double complex Z1 = vector(s.R1, omega * s.L1)
    cdef double complex per_node = 1 / vector(1, omega * s.C * s.Rc)
    cdef double complex shunted = 1 + Z1 * vector(0, omega * s.C) * per_node
    cdef double complex i_conv = -1 / (Z1 + vector(s.R2, omega * s.L2) * shunted)
    cdef double complex i_grid = i_conv * shunted
    cdef double complex v_cap = -i_conv * Z1 * per_node if s.C > 0 else vector(1, 0)
    fed_back = k.filter[0] * i_conv + k.filter[1] * v_cap + k.filter[2] * i_grid
    return Response(G, G * fed_back - i_grid)
