# All that the loop sees of a plant: an instance and three functions with the signatures of
# fmi2SetReal, fmi2DoStep and fmi2GetReal. A status above 1 (fmi2Warning) stops the run.

ctypedef int (*SetReal)(void* instance, const unsigned int* references, size_t count,
                        const double* values) noexcept nogil
ctypedef int (*DoStep)(void* instance, double t, double step, int no_rollback) noexcept nogil
ctypedef int (*GetReal)(void* instance, const unsigned int* references, size_t count,
                        double* values) noexcept nogil

ctypedef struct Port:
    void* instance
    SetReal set_real
    DoStep do_step
    GetReal get_real
