/* From a number's limbs to the residues of its coefficients. Sizes are those of butterflies.h. */
#ifndef PINTH_TRANSFORM_COEFFICIENTS_H
#define PINTH_TRANSFORM_COEFFICIENTS_H

#include "transform/butterflies.h"
#include "transform/routines.h"

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "wide coefficients are read from the bytes of little-endian limbs"
#endif

/* low + high 2^shift, for low < 2^40 and high < 2^52, as residues of at most 0.502.
 *
 * The parts are the low bits of the doubles 2^52 + low and 2^52 unit + high unit, where unit is
 * 2^shift. The second part is under 2^88, so `reduce` has a quotient under 2^39, and is exact. */
INLINE vec residues_of_parts(uvec low, uvec high, double unit, Prime m) {
    const vec bias = SPREAD(0x1p52 * unit);
    const vec upper = (vec)(high | (uvec)bias) - bias;
    const vec lower = (vec)(low | (uvec)SPREAD(0x1p52)) - SPREAD(0x1p52);
    return least(upper, m) + lower;
}

INLINE void limb_residues(double *to, const u64 *limbs, size_t count, Prime m) {
    for (size_t i = 0; i < count; i += WIDTH) {
        uvec x;
        memcpy(&x, limbs + i, sizeof x);
        store(to + i, residues_of_parts(x & 0xFFFFFFFF, x >> 32, 0x1p32, m));
    }
}

/* `bits` is a multiple of 4, so each coefficient starts at a byte or in the middle of one. This
 * reads up to a limb past the last. */
INLINE void wide_residues(double *to, const u64 *limbs, size_t count, size_t bits, Prime m) {
    const char *bytes = (const char *)limbs;
    for (size_t at = 0; at < count; at += WIDTH, bytes += WIDTH * bits / 8) {
        uvec low = {0};
        uvec high = {0};
        uvec shift = {0};
        EACH(i, WIDTH) {
            u64 words[2];
            memcpy(words, bytes + i * bits / 8, 8);
            memcpy(words + 1, bytes + i * bits / 8 + 5, 8);
            low[i] = words[0];
            high[i] = words[1];
            shift[i] = i * bits % 8;
        }
        low = low >> shift & (((u64)1 << 40) - 1);
        high = high >> shift & (((u64)1 << (bits - 40)) - 1);
        store(to + at, residues_of_parts(low, high, 0x1p40, m));
    }
}

/* The residues of up to a strip of coefficients from number `at` on, which starts at a whole limb.
 * They go to `to`, unless they are all zero. Returns where they are. */
INLINE const double *read_coefficients(double *to, const Coefficients *x, size_t bits, size_t at,
                                       size_t count, Prime m) {
    const ptrdiff_t first = (ptrdiff_t)(at * bits / 64) - (ptrdiff_t)x->zeros;
    const ptrdiff_t end = first + (ptrdiff_t)(count * bits / 64) + (bits > 64);
    const ptrdiff_t lo = first > 0 ? first : 0;
    const ptrdiff_t hi = end < (ptrdiff_t)x->size ? end : (ptrdiff_t)x->size;
    static const _Alignas(64) double zeros[STRIP];
    if (lo >= hi)
        return zeros;
    const u64 *limbs = x->limbs + lo;
    u64 padded[STRIP * WIDEST_BITS / 64 + 1];
    if (hi - lo < end - first) {
        memset(padded, 0, 8 * (size_t)(end - first));
        memcpy(padded + (lo - first), limbs, 8 * (size_t)(hi - lo));
        limbs = padded;
    }
    if (bits == 64)
        limb_residues(to, limbs, count, m);
    else
        wide_residues(to, limbs, count, bits, m);
    return to;
}

#endif
