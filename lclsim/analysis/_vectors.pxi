# A function that returns `wide` is also built for AVX2, where the loader can choose by processor.
# Both builds do the same sums in the same order, and so give the same results.

cdef extern from *:
    """
    #if defined(__GLIBC__) && defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__)
    #define WIDE_VOID __attribute__((target_clones("avx2", "default"))) void
    #else
    #define WIDE_VOID void
    #endif
    """
    ctypedef void wide "WIDE_VOID"
