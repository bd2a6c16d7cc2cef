/* The two ends of the transform: from limbs to its rows, and from its rows back to coefficients.
 *
 * With y = x^row, a column is a polynomial f(y), and the rows are its values at 1, -1, i, -i, w,
 * -w, i w and -i w, where w^2 = i. A product has no more coefficients than the shape has points, so
 * the first 5 to 8 values fix it. Sizes are those of butterflies.h.
 *
 * A middle product has more coefficients than that, and wraps around: it is taken modulo y^8 - 1.
 * Its longer factor gets further coefficients, past the shape's length, that make the missing rows
 * zero. The product's missing rows are then zero too, so all 8 are known. If the shorter factor has
 * m coefficients, the product's from number m - 1 to the shape's length meet neither those further
 * coefficients nor any that have wrapped. So they are those of the true product. */
#ifndef PINTH_TRANSFORM_ROWS_H
#define PINTH_TRANSFORM_ROWS_H

#include "transform/coefficients.h"
#include "transform/tiles.h"

/* `even` and `odd` are f modulo y^4 - 1 and y^4 + 1. Choose the coefficients of f from number
 * `rows` on, which are 0 so far, so that `odd` vanishes at -i w, at i w and at -w, as far as those
 * rows are missing. No value passes 0.7. */
INLINE void clear_missing_rows(int rows, const Field *f, vec *even, vec *odd, Prime m) {
    const vec over_w = SPREAD(f->eighth[1][2]);
    if (rows == 5)
        odd[1] = times(odd[0], over_w, m);
    if (rows <= 6)
        odd[2] = times(-odd[0], m.i, m);
    const vec mirror = odd[0] - times(odd[2], m.i, m);
    odd[3] = least(times(mirror, over_w, m) - times(odd[1], m.i, m), m);
    EACH(t, 4)
        if (t + 4 >= rows)
            even[t] = least(even[t] + even[t] - odd[t], m);
}

/* The rows of `count` columns, from their residues. If `is_short`, the last four of those are zero.
 *
 * These are sums of 2, 4 and 8 residues; one half of the last is reduced, so no value passes 2.8.
 */
INLINE void make_rows_of(int rows, int wraps, const Field *f, double *out, size_t row,
                         const double *const *residues, int is_short, size_t count) {
    const Prime m = prime_of(f);
    const vec w = SPREAD(f->eighth[0][2]);
    const vec iw = SPREAD(f->eighth[0][3]);
    for (size_t at = 0; at < count; at += WIDTH) {
        vec even[4], odd[4], x[8];
        EACH(t, 4)
            even[t] = odd[t] = load(residues[t] + at);
        if (!is_short)
            EACH(t, 4) {
                const vec upper = load(residues[t + 4] + at);
                even[t] += upper;
                odd[t] -= upper;
            }
        if (wraps)
            clear_missing_rows(rows, f, even, odd, m);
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
        EACH(t, 8)
            if (t < 5 || t < rows)
                store(out + t * row + at, x[t]);
    }
}

static TARGET void make_strip(const Field *f, Shape shape, double *out, const Coefficients *x,
                              size_t at, size_t count) {
    const Prime m = prime_of(f);
    const size_t row = shape.row;
    const size_t bits = (size_t)shape.bits;
    _Alignas(64) double buffers[8][STRIP];
    const double *residues[8];
    const int is_short = (4 * row + at) * bits >= 64 * (x->zeros + x->size);
    for (size_t t = 0; t < (is_short ? 4 : 8); t++)
        residues[t] = read_coefficients(buffers[t], x, bits, t * row + at, count, m);

    /* Constants let the compiler drop the rows that are left out. */
    if (shape.rows == 8)
        make_rows_of(8, 0, f, out + at, row, residues, is_short, count);
    else if (x->wraps)
        make_rows_of(shape.rows, 1, f, out + at, row, residues, is_short, count);
    else if (shape.rows == 7)
        make_rows_of(7, 0, f, out + at, row, residues, is_short, count);
    else if (shape.rows == 6)
        make_rows_of(6, 0, f, out + at, row, residues, is_short, count);
    else
        make_rows_of(5, 0, f, out + at, row, residues, is_short, count);
}

static TARGET void make_rows(const Field *f, Shape shape, double *out, const Coefficients *x,
                             size_t lo, size_t hi, const int *stop) {
    for (size_t block = 0; block < shape.row; block += shape.block)
        for (size_t at = lo; at < hi && !flag_is_up(stop); at += STRIP)
            make_strip(f, shape, out, x, block + at, min_size(STRIP, hi - at));
    outer_passes(f, shape, out, lo, hi, 0, stop);
}

/* The way back goes from values of at most 0.9 to 8 times the coefficients, at most 4.8. It takes a
 * strip of columns at a time, in several loops, so that no chain of products is long.
 *
 * The first four values give r = 4 f modulo y^4 - 1, at most 2.5. */
INLINE void undo_first_rows(double (*r)[STRIP], int reduces, const double *points, size_t row,
                            size_t count, Prime m) {
    for (size_t at = 0; at < count; at += WIDTH) {
        vec v[4];
        EACH(t, 4)
            v[t] = load(points + t * row + at);
        const vec sum = least(v[0] + v[1], m);
        const vec other = v[2] + v[3];
        const vec difference = v[0] - v[1];
        const vec turned = times(v[3] - v[2], m.i, m);
        const vec x[4] = {sum + other, difference + turned, sum - other, difference - turned};
        EACH(t, 4)
            store(r[t] + at, reduces ? least(x[t], m) : x[t]);
    }
}

/* Where all the other values are known, they give s = 4 f modulo y^4 + 1, at most 1.8. Those from
 * number `rows` on are zero. */
INLINE void undo_known_rows(int rows, const Field *f, double *points, size_t row, size_t count) {
    const Prime m = prime_of(f);
    const vec over_w = SPREAD(f->eighth[1][2]);
    const vec over_iw = SPREAD(f->eighth[1][3]);
    _Alignas(64) double r[4][STRIP];
    undo_first_rows(r, 0, points, row, count, m);
    for (size_t at = 0; at < count; at += WIDTH) {
        vec v[4];
        EACH(t, 4)
            v[t] = t + 4 < rows ? load(points + (t + 4) * row + at) : (vec){0};
        const vec a = least(v[0] + v[1], m);
        const vec b = least(v[2] + v[3], m);
        const vec c = times(v[0] - v[1], over_w, m);
        const vec d = times(v[2] - v[3], over_iw, m);
        const vec s[4] = {a + b, c + d, times(b - a, m.i, m), times(d - c, m.i, m)};
        EACH(t, 4) {
            store(points + t * row + at, load(r[t] + at) + s[t]);
            if (t + 4 < rows)
                store(points + (t + 4) * row + at, load(r[t] + at) - s[t]);
        }
    }
}

/* Otherwise f has only `rows` coefficients. Then 8 f = 2 r + (y^4 - 1) h, where h has those from
 * number 4 on. At each later point y^4 = -1, so there h = r - 4 f. */
INLINE void undo_fewer_rows(int rows, const Field *f, double *points, size_t row, size_t count) {
    const Prime m = prime_of(f);
    const vec w = SPREAD(f->eighth[0][2]);
    const vec iw = SPREAD(f->eighth[0][3]);
    const vec over_w = SPREAD(f->eighth[1][2]);
    const vec half = SPREAD(f->half);
    const vec over_2i = least(times(half, -m.i, m), m);
    const vec two = SPREAD(2);
    const vec four = SPREAD(4);
    _Alignas(64) double r[4][STRIP], h[4][STRIP];
    undo_first_rows(r, 1, points, row, count, m);
    for (size_t at = 0; at < count; at += WIDTH) {
        const vec r0 = load(r[0] + at);
        const vec r1 = load(r[1] + at);
        const vec ir2 = times(load(r[2] + at), m.i, m);
        const vec ir3 = times(load(r[3] + at), m.i, m);
        const vec v4 = load(points + 4 * row + at);
        if (rows == 5) {
            store(h[0] + at, least(FMA(-four, v4, r0 + ir2 + times(r1 + ir3, w, m)), m));
            continue;
        }
        /* h modulo y^2 - i. Its second coefficient is at most 2.5. */
        const vec v5 = load(points + 5 * row + at);
        const vec h1 = FMA(-two, times(v4 - v5, over_w, m), r1 + ir3);
        store(h[0] + at, least(FMA(-two, v4 + v5, r0 + ir2), m));
        store(h[1] + at, h1);
        if (rows == 7) { /* r - h1 y - 4 f, modulo y^2 + i */
            store(h[2] + at, FMA(-four, load(points + 6 * row + at), r0 - ir2));
            store(h[3] + at, r1 - ir3 - h1);
        }
    }
    /* With 7 rows, h[0] is h0 + i h2 so far, and the value at i w gives h0 - i h2. */
    for (size_t at = 0; rows == 7 && at < count; at += WIDTH)
        store(h[2] + at, least(load(h[2] + at) + times(load(h[3] + at), iw, m), m));
    for (size_t at = 0; at < count; at += WIDTH) {
        vec x[3] = {load(h[0] + at)};
        if (rows >= 6)
            x[1] = load(h[1] + at);
        if (rows == 7) {
            const vec mirror = load(h[2] + at);
            x[2] = times(x[0] - mirror, over_2i, m);
            x[0] = times(x[0] + mirror, half, m);
        }
        EACH(t, 4) {
            const vec twice = two * load(r[t] + at);
            store(points + t * row + at, t + 4 < rows ? twice - x[t % 3] : twice);
            if (t + 4 < rows)
                store(points + (t + 4) * row + at, x[t % 3]);
        }
    }
}

static TARGET void undo_strip(const Field *f, Shape shape, double *points, int wraps,
                              size_t count) {
    if (shape.rows == 8)
        undo_known_rows(8, f, points, shape.row, count);
    else if (wraps)
        undo_known_rows(shape.rows, f, points, shape.row, count);
    else if (shape.rows == 7)
        undo_fewer_rows(7, f, points, shape.row, count);
    else if (shape.rows == 6)
        undo_fewer_rows(6, f, points, shape.row, count);
    else
        undo_fewer_rows(5, f, points, shape.row, count);
}

static TARGET void undo_rows(const Field *f, Shape shape, double *points, int wraps, size_t lo,
                             size_t hi, const int *stop) {
    outer_passes(f, shape, points, lo, hi, 1, stop);
    for (size_t block = 0; block < shape.row; block += shape.block)
        for (size_t at = lo; at < hi && !flag_is_up(stop); at += STRIP)
            undo_strip(f, shape, points + block + at, wraps, min_size(STRIP, hi - at));
}

#endif
