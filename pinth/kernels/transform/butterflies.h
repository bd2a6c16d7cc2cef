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
 * takes 3.32 to 3.32 + m(3.32) < 4.2. A value is reduced before it meets another, so their product
 * is at most 0.5 + 3 (0.5 4.2) / 16 < 0.9; a sum of such products is reduced.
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

/* Each works on `count` butterflies, a step of all at a time, to hide latency. Element e of
 * butterfly v is x[e count + v]. For block j, radix 2 takes w[j], and radix 4 the first three
 * powers of w[2j]. The way back takes their inverses, and multiplies by the radix. */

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

INLINE void split4(vec *x, const vec (*w)[3], int count, Prime m) {
    vec *a = x;
    vec *b = x + count;
    vec *c = x + 2 * count;
    vec *d = x + 3 * count;
    EACH(v, count) {
        b[v] = times(b[v], w[v][0], m);
        d[v] = times(d[v], w[v][2], m);
    }
    EACH(v, count) {
        c[v] = times(c[v], w[v][1], m);
        a[v] = least(a[v], m);
    }
    EACH(v, count) {
        const vec turned = times(b[v] - d[v], m.i, m);
        const vec odd = b[v] + d[v];
        const vec sum = a[v] + c[v];
        const vec difference = a[v] - c[v];
        a[v] = sum + odd;
        b[v] = sum - odd;
        c[v] = difference + turned;
        d[v] = difference - turned;
    }
}

INLINE void merge4(vec *x, const vec (*w)[3], int count, Prime m) {
    vec *a = x;
    vec *b = x + count;
    vec *c = x + 2 * count;
    vec *d = x + 3 * count;
    vec turned[2];
    EACH(v, count)
        turned[v] = times(d[v] - c[v], m.i, m);
    EACH(v, count) {
        const vec sum = a[v] + b[v];
        const vec odd = c[v] + d[v];
        b[v] = a[v] - b[v];
        a[v] = least(sum + odd, m);
        c[v] = times(sum - odd, w[v][1], m);
    }
    EACH(v, count) {
        d[v] = times(b[v] - turned[v], w[v][2], m);
        b[v] = times(b[v] + turned[v], w[v][0], m);
    }
}

#endif
