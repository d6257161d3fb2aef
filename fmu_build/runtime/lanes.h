/* Vectors of doubles as wide as the target's arithmetic units. */
#ifndef LCLSIM_LANES_H
#define LCLSIM_LANES_H

/* Zen 1 splits wide instructions in two, and GCC cannot align the stack for them on Windows. */
#if defined(__AVX2__) && !defined(__znver1__) && (defined(__clang__) || !defined(_WIN32))
#define LANE_WIDTH 4
#else
#define LANE_WIDTH 2
#endif

typedef double Lanes __attribute__((vector_size(8 * LANE_WIDTH), may_alias));
typedef long long Flags __attribute__((vector_size(8 * LANE_WIDTH))); /* of a comparison */

#define LANES_FOR(count) ((count) > 0 ? ((count) + LANE_WIDTH - 1) / LANE_WIDTH : 1)
#define SCALARS(lanes) ((double*)(lanes))
#define HOT static inline __attribute__((always_inline))
#define APART static __attribute__((noinline)) /* keeps a slow path out of its fast caller */
/* Unrolled loops keep small arrays in registers. */
#define FOR_EACH(i, count) _Pragma("GCC unroll 16") for (int i = 0; i < (count); i++)

/* sum += the columns, each `rows` lanes long, times their weights. */
HOT void add_columns(int rows, int columns, const Lanes* restrict matrix,
                     const double* restrict weights, Lanes* restrict sum) {
    /* With few rows, a second sum halves the chain of dependent additions. */
    enum { FEW = 4 };
    const int alone = rows <= FEW && columns >= 4 ? (columns - 1) / 2 : columns;
    FOR_EACH(j, alone) {
        FOR_EACH(i, rows) sum[i] += matrix[j * rows + i] * weights[j];
    }
    if (alone == columns) return;
    Lanes second[FEW];
    FOR_EACH(i, rows) second[i] = matrix[alone * rows + i] * weights[alone];
    FOR_EACH(j, columns - alone - 1) {
        FOR_EACH(i, rows) second[i] += matrix[(alone + 1 + j) * rows + i] * weights[alone + 1 + j];
    }
    FOR_EACH(i, rows) sum[i] += second[i];
}

HOT int any_flag(const Flags* flags) {
#if LANE_WIDTH == 4
    return __builtin_ia32_movmskpd256((Lanes)*flags) != 0;
#else
    return ((*flags)[0] | (*flags)[1]) != 0;
#endif
}

/* Cosine and sine of angles given in turns, to 1e-15. Unlike libm's it has no branches. */
HOT void cosine_and_sine(const Lanes* turns, Lanes* cosine, Lanes* sine) {
    const double rounder = 0x1.8p52, pi = 3.14159265358979323846;
    Lanes quarter = (*turns - ((*turns + rounder) - rounder)) * (pi / 2), z = quarter * quarter;
    Lanes z2 = z * z, z4 = z2 * z2;
    Lanes c = (1 - z * (1. / 2) + z2 * (1. / 24 - z * (1. / 720))) +
              z4 * (1. / 40320 - z * (1. / 3628800) +
                    z2 * (1. / 479001600 - z * (1. / 87178291200) + z2 * (1. / 20922789888000)));
    Lanes s = quarter * ((1 - z * (1. / 6) + z2 * (1. / 120 - z * (1. / 5040))) +
                         z4 * (1. / 362880 - z * (1. / 39916800) +
                               z2 * (1. / 6227020800 - z * (1. / 1307674368000))));
    Lanes half_cosine = (c - s) * (c + s), half_sine = 2 * s * c;
    *cosine = (half_cosine - half_sine) * (half_cosine + half_sine);
    *sine = 2 * half_sine * half_cosine;
}

#endif
