/* Exact modular arithmetic on vectors of doubles, written once for every instruction set.
 *
 * Every double here holds an integer, except the reciprocals. Residues are signed.
 *
 * An instruction set's header includes this file. Before that it defines TARGET (the attribute of a
 * function), REGISTER (the constraint for a vector), WIDTH (the lanes of one), FMA, SPREAD (one
 * double to all lanes) and ANY (whether a mask has a lane set). Afterwards it defines `transpose`,
 * for WIDTH vectors. */
#ifndef PINTH_LANES_VECTOR_H
#define PINTH_LANES_VECTOR_H

#include "lanes/kernel.h"
#include <string.h>

#if defined(__FAST_MATH__)
#error "the lane kernels are exact only without fast-math"
#endif

typedef double vec __attribute__((vector_size(8 * WIDTH)));
typedef int64_t ivec __attribute__((vector_size(8 * WIDTH)));
typedef u64 uvec __attribute__((vector_size(8 * WIDTH)));

/* How many independent vectors a loop works on together, to hide the latency of its operations.
 * The more values a lane needs, the fewer vectors the registers hold. */
enum {
    CHAINS = 8,  /* for one running value in each lane, as in a modular power */
    SIDE = 4,    /* for two or three */
    ABREAST = 2, /* for more */
};

#define INLINE static inline __attribute__((always_inline)) TARGET
#define EACH(v, count) _Pragma("GCC unroll 16") for (int v = 0; v < (count); v++)
/* The compiler must hold x, not load or work it out again. */
#define KEEP(x) __asm__("" : REGISTER(x))
#define MAGIC SPREAD(0x1.8p52) /* adding it rounds any x of size up to 2^51 to an integer */

INLINE vec load(const double *from) {
    vec x;
    memcpy(&x, from, sizeof x);
    return x;
}

INLINE void store(double *to, vec x) {
    memcpy(to, &x, sizeof x);
}

/* Conversions for 0 <= x < 2^52, where x is the low bits of the double 2^52 + x. */
INLINE vec from_words(const u64 *from) {
    uvec x;
    memcpy(&x, from, sizeof x);
    return (vec)(x | (uvec)SPREAD(0x1p52)) - SPREAD(0x1p52);
}

INLINE void to_words(u64 *to, vec x) {
    uvec words = (uvec)(x + SPREAD(0x1p52)) ^ (uvec)SPREAD(0x1p52);
    memcpy(to, &words, sizeof words);
}

INLINE vec choose(ivec mask, vec yes, vec no) {
    return (vec)((mask & (ivec)yes) | (~mask & (ivec)no));
}

/* x mod m. The quotient q is off from x / m by at most 1/2 + 2^-53 |x| / m, so for
 * |x| <= 2^50 m the result is at most 5m/8 in size: an integer under 2^53, which FMA gives exactly.
 */
INLINE vec reduce(vec x, vec m, vec inverse) {
    vec q = FMA(x, inverse, MAGIC) - MAGIC;
    return FMA(-q, m, x);
}

/* a b mod m, for |a b| <= 2^50 m and m <= 2^52. With h = a b rounded, FMA gives a b - h exactly,
 * and that is at most 2^-53 |a b| <= m/8. So the result is exact, and at most 0.76 m in size.
 * A residue times a sum of two, 0.76 m times 1.52 m, meets the condition up to m = 2^49: that is
 * LANE_LIMIT. */
INLINE vec mul(vec a, vec b, vec m, vec inverse) {
    vec h = a * b;
    return reduce(h, m, inverse) + FMA(a, b, -h);
}

/* The residue in [0, m), for |x| <= 2^50 m. */
INLINE vec canonical(vec x, vec m, vec inverse) {
    x = reduce(x, m, inverse);
    return choose((ivec)(x < SPREAD(0)), x + m, x);
}

#endif
