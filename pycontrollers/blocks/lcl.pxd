# A controller's model of the LCL filter, discretised exactly with both voltages held.

from pycontrollers.blocks.common cimport Common
from pycontrollers.blocks.matrices cimport exponential
from pycontrollers.blocks.vectors cimport scaled
from pycontrollers.kernel cimport Measurements


ctypedef struct LclState:
    double complex i_conv
    double complex v_cap
    double complex i_grid


# x(k+1) = transition x(k) + converter_gain u(k) + grid_gain v_pcc(k), x = [i_conv, v_cap, i_grid]
ctypedef struct LclModel:
    double transition[3][3]
    double converter_gain[3]
    double grid_gain[3]


cdef inline void lcl_discretise(LclModel* model, Common* s) noexcept nogil:
    cdef double a[25]
    cdef double held[25]
    cdef int row, column
    for row in range(25):
        a[row] = 0
    a[0], a[1], a[2], a[3] = -(s.R1 + s.Rc) / s.L1, -1 / s.L1, s.Rc / s.L1, 1 / s.L1
    a[5], a[7] = 1 / s.C, -1 / s.C
    a[10], a[11], a[12], a[14] = s.Rc / s.L2, 1 / s.L2, -(s.R2 + s.Rc) / s.L2, -1 / s.L2
    exponential(5, a, s.sample_time, held)
    for row in range(3):
        for column in range(3):
            model.transition[row][column] = held[5 * row + column]
        model.converter_gain[row] = held[5 * row + 3]
        model.grid_gain[row] = held[5 * row + 4]


cdef inline LclState lcl_measured(Measurements* measured) noexcept nogil:
    return LclState(measured.i_conv, measured.v_cap, measured.i_grid)


cdef inline double complex lcl_row(LclModel* model, int row, LclState x, double complex u,
                                   double complex v_pcc) noexcept nogil:
    """One state of the prediction: row 0, 1 or 2."""
    return (
        scaled(model.transition[row][0], x.i_conv)
        + scaled(model.transition[row][1], x.v_cap)
        + scaled(model.transition[row][2], x.i_grid)
        + scaled(model.converter_gain[row], u)
        + scaled(model.grid_gain[row], v_pcc)
    )


cdef inline LclState lcl_predict(LclModel* model, LclState x, double complex u,
                                 double complex v_pcc) noexcept nogil:
    """The state one sample later under the converter voltage u."""
    return LclState(
        lcl_row(model, 0, x, u, v_pcc),
        lcl_row(model, 1, x, u, v_pcc),
        lcl_row(model, 2, x, u, v_pcc),
    )
