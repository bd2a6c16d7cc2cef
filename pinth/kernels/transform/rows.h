/* The two ends of the transform: from limbs to its rows, and from its rows back to coefficients.
 *
 *
 * With y = x^row, a column is a polynomial f(y), and the rows are its values at 1, -1, i, -i, w,
 * -w, i w and -i w, where w^2 = i. A product has no more coefficients than the shape has points, so
 * the first 5 to 8 values fix it. Sizes are those of butterflies.h. */
#ifndef PINTH_TRANSFORM_ROWS_H
#define PINTH_TRANSFORM_ROWS_H

#include "transform/tiles.h"

/* The limbs from `at` on, with zeros past `size`, as residues of at most 0.501. */
INLINE vec residues(const u64 *limbs, size_t size, size_t at, Prime m) {
    uvec x = {0};
    if (at + WIDTH <= size) {
        memcpy(&x, limbs + at, sizeof x);
    } else {
        if (at >= size)
            return SPREAD(0);
        u64 last[WIDTH] = {0};
        for (size_t i = 0; i < WIDTH; i++)
            last[i] = limbs[at + i < size ? at + i : at] & -(u64)(at + i < size);
        memcpy(&x, last, sizeof x);
    }
    /* The halves, as the low bits of 2^84 + high 2^32 and 2^52 + low. As the first is a multiple of
     * 2^32 under 2^64, `reduce` is exact for it. */
    const vec high = (vec)(x >> 32 | (uvec)SPREAD(0x1p84)) - SPREAD(0x1p84);
    const vec low = (vec)((x & 0xFFFFFFFF) | (uvec)SPREAD(0x1p52)) - SPREAD(0x1p52);
    return least(high, m) + low;
}

/* Sums of 2, 4 and 8 residues; one half of the last is reduced, so no value passes 2.8. */
INLINE void make_rows_of(int rows, const Field *f, size_t row, double *out, const u64 *limbs,
                         size_t size, size_t lo, size_t hi, const int *stop) {
    const Prime m = prime_of(f);
    const vec w = SPREAD(f->eighth[0][2]);
    const vec iw = SPREAD(f->eighth[0][3]);
    for (size_t at = lo; at < hi; at += WIDTH) {
        if (at % POLLED == 0 && flag_is_up(stop))
            return;
        vec even[4], odd[4], x[8];
        EACH(t, 4)
            even[t] = odd[t] = residues(limbs, size, t * row + at, m);
        if (4 * row + at < size)
            EACH(t, 4) {
                const vec upper = residues(limbs, size, (t + 4) * row + at, m);
                even[t] += upper;
                odd[t] -= upper;
            }
        const vec sum = even[0] + even[2];
        const vec other = least(even[1] + even[3], m);
        x[0] = sum + other;
        x[1] = sum - other;
        x[2] = even[0] - even[2];
        x[3] = even[1] - even[3];
        split2(x + 2, m.i, m);
        EACH(t, 2) {
            const vec turned = times(odd[t + 2], m.i, m);
            x[4 + t] = odd[t] + turned;
            x[6 + t] = odd[t] - turned;
        }
        split2(x + 4, w, m);
        split2(x + 6, iw, m);
        EACH(t, rows)
            store(out + t * row + at, x[t]);
    }
}

static TARGET void make_rows(const Field *f, Shape shape, double *out, const u64 *limbs,
                             size_t size, size_t lo, size_t hi, const int *stop) {
    for (; lo < shape.row; lo += shape.block, hi += shape.block)
        switch (shape.rows) { /* constants let the compiler drop the rows that are left out */
        case 5:
            make_rows_of(5, f, shape.row, out, limbs, size, lo, hi, stop);
            break;
        case 6:
            make_rows_of(6, f, shape.row, out, limbs, size, lo, hi, stop);
            break;
        case 7:
            make_rows_of(7, f, shape.row, out, limbs, size, lo, hi, stop);
            break;
        default:
            make_rows_of(8, f, shape.row, out, limbs, size, lo, hi, stop);
        }
    outer_passes(f, shape, out, lo - shape.row, hi - shape.row, 0, stop);
}

/* From values of at most 0.9 to 8 times the coefficients, at most 4.8.
 *
 * The first four values give r = 4 f modulo y^4 - 1. Then 8 f = 2 r + (y^4 - 1) h, where h has the
 * coefficients from number 4 on. At each later point y^4 = -1, so there h = r - 4 f. */
INLINE void undo_rows_of(int rows, const Field *f, size_t row, double *points, size_t lo, size_t hi,
                         const int *stop) {
    const Prime m = prime_of(f);
    const vec w = SPREAD(f->eighth[0][2]);
    const vec iw = SPREAD(f->eighth[0][3]);
    const vec half = SPREAD(f->half);
    const vec over_w = SPREAD(f->eighth[1][2]);
    const vec over_iw = SPREAD(f->eighth[1][3]);
    const vec two = SPREAD(2);
    const vec four = SPREAD(4);
    for (size_t at = lo; at < hi; at += WIDTH) {
        if (at % POLLED == 0 && flag_is_up(stop))
            return;
        vec v[8], r[4], h[4];
        EACH(t, rows)
            v[t] = load(points + t * row + at);
        const vec sum = least(v[0] + v[1], m);
        const vec other = v[2] + v[3];
        const vec difference = v[0] - v[1];
        const vec turned = times(v[3] - v[2], m.i, m);
        /* at most 2.3 */
        r[0] = sum + other;
        r[2] = sum - other;
        /* at most 2.5 */
        r[1] = difference + turned;
        r[3] = difference - turned;
        if (rows == 8) {
            /* s = 4 f modulo y^4 + 1, at most 1.8, and h = r - s. */
            const vec a = least(v[4] + v[5], m);
            const vec b = least(v[6] + v[7], m);
            const vec c = times(v[4] - v[5], over_w, m);
            const vec d = times(v[6] - v[7], over_iw, m);
            const vec s[4] = {a + b, c + d, times(b - a, m.i, m), times(d - c, m.i, m)};
            EACH(t, 4) {
                store(points + t * row + at, r[t] + s[t]);
                store(points + (t + 4) * row + at, r[t] - s[t]);
            }
            continue;
        }
        EACH(t, 4)
            r[t] = least(r[t], m);
        const vec ir2 = times(r[2], m.i, m);
        const vec ir3 = times(r[3], m.i, m);
        if (rows == 5) {
            h[0] = least(FMA(-four, v[4], r[0] + ir2 + times(r[1] + ir3, w, m)), m);
        } else { /* h modulo y^2 - i */
            h[0] = least(FMA(-two, v[4] + v[5], r[0] + ir2), m);
            h[1] = FMA(-two, times(v[4] - v[5], over_w, m), r[1] + ir3); /* at most 2.5 */
        }
        if (rows == 7) { /* h[0] is h0 + i h2 so far, and the value at i w gives h0 - i h2 */
            const vec odd = times(r[1] - ir3 - h[1], iw, m);
            const vec mirror = least(FMA(-four, v[6], r[0] - ir2 + odd), m);
            const vec first = times(h[0] + mirror, half, m);
            h[2] = times(first - h[0], m.i, m);
            h[0] = first;
        }
        EACH(t, 4) {
            if (t + 4 < rows) {
                store(points + t * row + at, FMA(two, r[t], -h[t]));
                store(points + (t + 4) * row + at, h[t]);
            } else {
                store(points + t * row + at, r[t] + r[t]);
            }
        }
    }
}

static TARGET void undo_rows(const Field *f, Shape shape, double *points, size_t lo, size_t hi,
                             const int *stop) {
    outer_passes(f, shape, points, lo, hi, 1, stop);
    for (; lo < shape.row; lo += shape.block, hi += shape.block)
        switch (shape.rows) {
        case 5:
            undo_rows_of(5, f, shape.row, points, lo, hi, stop);
            break;
        case 6:
            undo_rows_of(6, f, shape.row, points, lo, hi, stop);
            break;
        case 7:
            undo_rows_of(7, f, shape.row, points, lo, hi, stop);
            break;
        default:
            undo_rows_of(8, f, shape.row, points, lo, hi, stop);
        }
}

#endif
