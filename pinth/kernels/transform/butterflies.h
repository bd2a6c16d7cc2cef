/* The butterflies of the transform, and the ranges of its values.
 *
 * Sizes are in units of the prime p, which is under 3 2^48. `reduce` takes any x up to 2^53, which
 * is over 10, and leaves 0.5 and a trifle. `mul` rounds a quotient of |a b| p, so it needs
 * |a b| <= 2^51 / p, which is over 2.66. The rounded product and the reciprocal are each off by
 * 2^-53, so its result is at most 0.5 + |a b| p / 2^52 <= 0.5 + 3 |a b| / 16.
 *
 * A twiddle is balanced, or the product of two that are: at most 0.55. So a twiddle may meet any x
 * up to 4.8, and leaves m(x) = 0.5 + 0.104 x.
 *
 * Forward, radix 4 takes 4.2 to 0.5 + 3 m(4.2) < 3.32. Radix 2 follows only that or the rows, and
 * takes 3.32 to 3.32 + m(3.32) < 4.2. The pass that twists multiplies all four inputs, and
 * leaves 4 m(4.2) < 3.8 for the radix 4 that follows it. A value is reduced before it meets
 * another, so their product is at most 0.5 + 3 (0.5 4.2) / 16 < 0.9; a sum of such products is
 * reduced.
 *
 * Back, every value is at most 0.9: a sum of four is 3.6, and m(3.6) < 0.9. */
#ifndef PINTH_TRANSFORM_BUTTERFLIES_H
#define PINTH_TRANSFORM_BUTTERFLIES_H

#include "lanes/vector.h"
#include "transform/field.h"

typedef struct {
    vec p, inverse, i; /* i is w[1], a square root of -1 */
} Prime;

INLINE Prime prime_of(const Field *f) {
    return (Prime){SPREAD(f->p), SPREAD(f->inverse), SPREAD(f->eighth[0][1])};
}

INLINE vec times(vec a, vec b, Prime m) {
    return mul(a, b, m.p, m.inverse);
}

INLINE vec least(vec x, Prime m) {
    return reduce(x, m.p, m.inverse);
}

/* For block j, radix 2 takes w[j], and radix 4 the first three powers of w[2j]. The way back takes
 * their inverses, and multiplies by the radix. */

INLINE void split2(vec *x, vec w, Prime m) {
    const vec product = times(x[1], w, m);
    x[1] = x[0] - product;
    x[0] += product;
}

INLINE void merge2(vec *x, vec w, Prime m) {
    const vec difference = x[0] - x[1];
    x[0] = least(x[0] + x[1], m);
    x[1] = times(difference, w, m);
}

/* A butterfly of radix 4 has two products in a row, and a core cannot look far enough ahead to hide
 * that. So it is cut into two halves, and a loop begins the next butterfly before it ends this one.
 *
 * w[e] is the twiddle of x[e]. Only if `twists` does x[0] have one. */

INLINE void begin4(vec *x, const vec *w, int back, Prime m) {
    if (back) {
        const vec difference = x[3] - x[2];
        x[2] += x[3];
        x[3] = times(difference, m.i, m);
    } else {
        x[1] = times(x[1], w[1], m);
        x[3] = times(x[3], w[3], m);
    }
}

INLINE void end4(vec *x, const vec *w, int twists, int back, Prime m) {
    if (back) {
        const vec sum = x[0] + x[1];
        const vec difference = x[0] - x[1];
        x[0] = twists ? times(sum + x[2], w[0], m) : least(sum + x[2], m);
        x[2] = times(sum - x[2], w[2], m);
        x[1] = times(difference + x[3], w[1], m);
        x[3] = times(difference - x[3], w[3], m);
    } else {
        const vec turned = times(x[1] - x[3], m.i, m);
        const vec odd = x[1] + x[3];
        const vec c = times(x[2], w[2], m);
        const vec a = twists ? times(x[0], w[0], m) : least(x[0], m);
        const vec sum = a + c;
        const vec difference = a - c;
        x[0] = sum + odd;
        x[1] = sum - odd;
        x[2] = difference + turned;
        x[3] = difference - turned;
    }
}

#endif
