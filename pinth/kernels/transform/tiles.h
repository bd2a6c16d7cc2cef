/* The middle of the transform: from rows to single points, their products, and back to rows.
 *
 * The work goes tile by tile. A pass over a longer block comes just before its first tile, and on
 * the way back just after its last, so each runs in the smallest cache that holds it. The last
 * passes are on transposed vectors, which stay so: only products see the order of the points. */
#ifndef PINTH_TRANSFORM_TILES_H
#define PINTH_TRANSFORM_TILES_H

#include "transform/butterflies.h"
#include "transform/routines.h"

enum {
    TILE = TILE_VECTORS * WIDTH,
    TWISTING_PASS = 1, /* the first that every tile of a longer transform goes through */
};

/* The first and the second half of radix 4, on one column of a block whose quarters are that long.
 * Between the two, x holds the inputs that the first half changes. */

INLINE void begin_column(vec *x, const double *at, size_t quarter, const vec *w, int back,
                         Prime m) {
    x[back ? 2 : 1] = load(at + (back ? 2 : 1) * quarter);
    x[3] = load(at + 3 * quarter);
    begin4(x, w, back, m);
}

INLINE void end_column(vec *x, double *at, size_t quarter, const vec *w, int twists, int back,
                       Prime m) {
    x[0] = load(at);
    x[back ? 1 : 2] = load(at + (back ? 1 : 2) * quarter);
    end4(x, w, twists, back, m);
    EACH(e, 4)
        store(at + e * quarter, x[e]);
}

/* Radix 4 on the columns lo .. hi - 1 of one block. */
INLINE void columns4(double *block, size_t quarter, size_t lo, size_t hi, const vec *w, int twists,
                     int back, Prime m) {
    double *const last = block + hi - WIDTH;
    vec x[4] = {0};
    begin_column(x, block + lo, quarter, w, back, m);
    for (double *at = block + lo; at < last; at += WIDTH) {
        vec next[4] = {0};
        begin_column(next, at + WIDTH, quarter, w, back, m);
        end_column(x, at, quarter, w, twists, back, m);
        EACH(e, 4)
            x[e] = next[e];
    }
    end_column(x, last, quarter, w, twists, back, m);
}

/* The same for block number j, which is longer than a tile. */
INLINE void long_pass(const Field *f, double *block, size_t size, size_t j, size_t lo, size_t hi,
                      int back, const int *stop) {
    const Prime m = prime_of(f);
    double powers[3];
    field_twiddle_powers(f, 2 * j, back, powers);
    const vec w[4] = {SPREAD(1), SPREAD(powers[0]), SPREAD(powers[1]), SPREAD(powers[2])};
    for (; lo < hi && !flag_is_up(stop); lo += POLLED)
        columns4(block, size / 4, lo, min_size(lo + POLLED, hi), w, 0, back, m);
}

/* Radix 2 on those columns of row number j, where that leaves a power of 4 of vectors. */
INLINE void halving_pass(const Field *f, double *block, size_t row, size_t j, size_t lo, size_t hi,
                         int back, const int *stop) {
    const Prime m = prime_of(f);
    const vec w = SPREAD(f->eighth[back][j]);
    for (size_t at = lo; at < hi; at += WIDTH) {
        if (at % POLLED == 0 && flag_is_up(stop))
            return;
        vec x[2] = {load(block + at), load(block + row / 2 + at)};
        if (back)
            merge2(x, w, m);
        else
            split2(x, w, m);
        store(block + at, x[0]);
        store(block + row / 2 + at, x[1]);
    }
}

/* The same on all of each row that starts in lo .. hi - 1. */
INLINE void halve_rows(const Field *f, double *points, size_t row, size_t lo, size_t hi, int back,
                       const int *stop) {
    const int shift = __builtin_ctzll(row);
    for (size_t j = (lo + row - 1) >> shift; j << shift < hi; j++)
        halving_pass(f, points + (j << shift), row, j, 0, row / 2, back, stop);
}

/* The passes between the rows and the shape's blocks, on the columns lo .. hi - 1 of each block. */
INLINE void outer_passes(const Field *f, Shape shape, double *points, size_t lo, size_t hi,
                         int back, const int *stop) {
    size_t sizes[32];
    size_t count = 0;
    for (size_t size = shape.row; size > shape.block; size = shape_block_below(size, WIDTH))
        sizes[count++] = size;
    for (size_t i = 0; i < count; i++) {
        const size_t size = sizes[back ? count - 1 - i : i];
        const size_t next = shape_block_below(size, WIDTH);
        for (size_t j = 0; j * size < shape.length; j++)
            for (size_t at = 0; at < next; at += shape.block)
                if (2 * next == size)
                    halving_pass(f, points + j * size, size, j, at + lo, at + hi, back, stop);
                else
                    long_pass(f, points + j * size, size, j, at + lo, at + hi, back, stop);
    }
}

/* What a tile needs of the twiddles. All operands of a product share it.
 *
 * The passes within vectors use the twiddles of tile 0 in every tile. What was one vector holds a
 * remainder modulo x^WIDTH - s^WIDTH u, where u is as in tile 0 and s depends on the tile alone.
 * Putting s x for x makes the modulus that of tile 0, and multiplies lane e by s^e. That "twist"
 * commutes with the passes between vectors, so one of those takes it into its twiddles. */
typedef struct {
    const double (*across)[96];
    const double *within;
    int twists;
    vec twisted[1 << 2 * TWISTING_PASS][4];
    double own[3][96];
} Tile;

INLINE void prepare_tile(Tile *tile, const Field *f, size_t number, int back) {
    const Twiddles *t = f->twiddles + back;
    tile->across = t->across;
    tile->within = t->within;
    tile->twists = number != 0;
    if (!number)
        return;
    const Prime m = prime_of(f);
    double scales[SCALES];
    EACH(v, TWIST / WIDTH + 1) {
        vec scale = load(t->leap[__builtin_ctzll(number)] + v * WIDTH);
        for (size_t bits = number & (number - 1); bits; bits &= bits - 1)
            scale = times(scale, load(t->leap[__builtin_ctzll(bits)] + v * WIDTH), m);
        store(scales + v * WIDTH, least(scale, m));
    }
    EACH(pass, 4)
        EACH(e, 3) {
            const vec scale = SPREAD(scales[3 * pass + e]);
            for (size_t j = 0, at = field_across_start(pass); j < (size_t)1 << 2 * pass; j += WIDTH)
                store(tile->own[e] + at + j, times(load(t->across[e] + at + j), scale, m));
        }
    tile->across = (const double (*)[96])tile->own;

    const vec twist = load(scales + TWIST);
    EACH(j, 1 << 2 * TWISTING_PASS) {
        tile->twisted[j][0] = twist;
        EACH(e, 3) {
            const vec own = SPREAD(tile->own[e][field_across_start(TWISTING_PASS) + j]);
            tile->twisted[j][e + 1] = least(times(own, twist, m), m);
        }
    }
}

/* The twiddles of block j in a pass between vectors. */
INLINE void twiddles_of(vec *w, const Tile *tile, size_t j, int pass, int twists) {
    EACH(e, 4)
        if (twists)
            w[e] = tile->twisted[j][e];
        else
            w[e] = SPREAD(e ? tile->across[e - 1][field_across_start(pass) + j] : 1);
}

/* Pass number `pass` of a tile of `count` points, between its vectors. */
INLINE void across(const Tile *tile, double *points, size_t count, int pass, int twists, int back,
                   Prime m) {
    const size_t size = TILE >> 2 * pass;
    const size_t quarter = size / 4;
    vec w[4];
    if (pass <= TWISTING_PASS) {
        for (size_t j = 0; j < count / size; j++) {
            twiddles_of(w, tile, j, pass, twists);
            columns4(points + j * size, quarter, 0, quarter, w, twists, back, m);
        }
        return;
    }
    /* These blocks have few columns, so each block's last begins the next block's first. */
    const int columns = (int)(quarter / WIDTH);
    vec x[4] = {0};
    twiddles_of(w, tile, 0, pass, 0);
    begin_column(x, points, quarter, w, back, m);
    for (size_t j = 0; j < count / size; j++)
        EACH(k, columns) {
            double *const at = points + j * size + k * WIDTH;
            vec next[4] = {0};
            if (k + 1 < columns) {
                begin_column(next, at + WIDTH, quarter, w, back, m);
            } else if (j + 1 < count / size) {
                twiddles_of(w, tile, j + 1, pass, 0);
                begin_column(next, points + (j + 1) * size, quarter, w, back, m);
            }
            vec own[4];
            twiddles_of(own, tile, j, pass, 0);
            end_column(x, at, quarter, own, 0, back, m);
            EACH(e, 4)
                x[e] = next[e];
        }
}

/* The passes of a tile between its vectors, from blocks of `top` points down, or back up. */
INLINE void across_passes(const Tile *tile, double *points, size_t count, size_t top, int back,
                          Prime m) {
    EACH(step, 4) {
        const int pass = back ? 3 - step : step;
        if (pass == TWISTING_PASS && tile->twists)
            across(tile, points, count, pass, 1, back, m);
        else if ((size_t)TILE >> 2 * pass <= top)
            across(tile, points, count, pass, 0, back, m);
    }
}

/* The passes within vectors work on WIDTH vectors, transposed. They are radix 4 on QUARTER columns,
 * and then radix 2 on PAIRS pairs, where the width has room for each. Like a butterfly, they are
 * cut into two halves. `table` has their twiddles. */
enum { QUARTER = WIDTH / 4, POWERS = QUARTER ? 3 : 0, PAIRS = WIDTH - 1 - POWERS };

INLINE void half_of_radix4(vec *x, const double *table, int is_first, int back, Prime m) {
    EACH(v, QUARTER) {
        vec column[4];
        vec w[4] = {SPREAD(1)};
        EACH(e, 3)
            w[e + 1] = load(table + e * WIDTH);
        EACH(e, 4)
            column[e] = x[e * QUARTER + v];
        if (is_first)
            begin4(column, w, back, m);
        else
            end4(column, w, 0, back, m);
        EACH(e, 4)
            x[e * QUARTER + v] = column[e];
    }
}

INLINE void begin_within(vec *x, const double *at, const double *table, int back, Prime m) {
    EACH(v, WIDTH)
        x[v] = load(at + v * WIDTH);
    if (back)
        EACH(u, PAIRS)
            merge2(x + 2 * u, load(table + (POWERS + u) * WIDTH), m);
    else
        transpose(x);
    half_of_radix4(x, table, 1, back, m);
}

INLINE void end_within(vec *x, double *at, const double *table, int back, Prime m) {
    half_of_radix4(x, table, 0, back, m);
    if (back)
        transpose(x);
    else
        EACH(u, PAIRS)
            split2(x + 2 * u, load(table + (POWERS + u) * WIDTH), m);
    EACH(v, WIDTH)
        store(at + v * WIDTH, x[v]);
}

INLINE void within(const Tile *tile, double *points, size_t count, int back, Prime m) {
    enum { GROUP_POINTS = WIDTH * WIDTH, GROUP_TWIDDLES = WIDTH * (WIDTH - 1) };

    double *const last = points + count - GROUP_POINTS;
    const double *table = tile->within;
    vec x[WIDTH];
    begin_within(x, points, table, back, m);
    for (double *at = points; at < last; at += GROUP_POINTS, table += GROUP_TWIDDLES) {
        vec next[WIDTH];
        begin_within(next, at + GROUP_POINTS, table + GROUP_TWIDDLES, back, m);
        end_within(x, at, table, back, m);
        EACH(v, WIDTH)
            x[v] = next[v];
    }
    end_within(x, last, table, back, m);
}

/* The rows, or the blocks that stand for them, are `row` long, and radix 4 starts at blocks of
 * `top`. */
typedef struct {
    const Field *field;
    size_t row, top, at, count; /* the tile's first point, and its points */
    const int *stop;
} Place;

static TARGET void forward(const Place *place, const Tile *tile, double *points) {
    const Field *f = place->field;
    const Prime m = prime_of(f);
    const size_t at = place->at;
    const size_t count = place->count;
    const size_t top = place->top;
    if (top < place->row)
        halve_rows(f, points, place->row, at, at + count, 0, place->stop);
    for (size_t size = top; size > TILE; size /= 4)
        if (!(at & (size - 1)))
            long_pass(f, points + at, size, at / size, 0, size / 4, 0, place->stop);
    across_passes(tile, points + at, count, top, 0, m);
    within(tile, points + at, count, 0, m);
}

static TARGET void backward(const Place *place, const Tile *tile, double *points) {
    const Field *f = place->field;
    const Prime m = prime_of(f);
    const size_t at = place->at;
    const size_t count = place->count;
    const size_t top = place->top;
    const size_t end = at + count;
    within(tile, points + at, count, 1, m);
    across_passes(tile, points + at, count, top, 1, m);
    for (size_t size = 4 * TILE; size <= top && !(end & (size - 1)); size *= 4)
        long_pass(f, points + end - size, size, end / size - 1, 0, size / 4, 1, place->stop);
    if (top < place->row && !(end & (place->row - 1)))
        halve_rows(f, points, place->row, at & -place->row, end, 1, place->stop);
}

INLINE void multiply_terms(double *out, const Points *operands, const int *factors, int terms,
                           size_t lo, size_t count, Prime m) {
    const double *from[2 * MOST_TERMS];
    EACH(i, 2 * terms)
        from[i] = operands[factors[i]].at + lo;
    for (size_t at = 0; at < count; at += WIDTH) {
        vec sum = SPREAD(0);
        EACH(t, terms) {
            const vec product =
                times(least(load(from[2 * t] + at), m), load(from[2 * t + 1] + at), m);
            sum = t ? sum + product : product;
        }
        store(out + at, terms > 1 ? least(sum, m) : sum);
    }
}

/* The points lo .. hi - 1 of each sum. A sum may replace an operand that a later one needs, so all
 * but the last wait in a buffer until a strip is done. */
static TARGET void multiply_points(const Field *f, const SumPattern *pattern,
                                   const Points *operands, double *const *out, size_t lo,
                                   size_t hi) {
    const Prime m = prime_of(f);
    const int last = pattern->sums - 1;
    const size_t count = last ? STRIP : hi - lo;
    _Alignas(64) double waiting[MOST_SUMS - 1][STRIP];
    for (; lo < hi; lo += count) {
        for (int i = 0; i <= last; i++) {
            double *const to = i < last ? waiting[i] : out[i] + lo;
            if (pattern->terms[i] == 1)
                multiply_terms(to, operands, pattern->factors[i], 1, lo, count, m);
            else if (pattern->terms[i] == 2)
                multiply_terms(to, operands, pattern->factors[i], 2, lo, count, m);
            else
                multiply_terms(to, operands, pattern->factors[i], 3, lo, count, m);
        }
        for (int i = 0; i < last; i++)
            EACH(v, STRIP / WIDTH)
                store(out[i] + lo + v * WIDTH, load(waiting[i] + v * WIDTH));
    }
}

static TARGET void convolve(const Field *f, Shape shape, const SumPattern *pattern,
                            const Points *operands, double *const *out, size_t lo, size_t hi,
                            const int *stop) {
    const size_t top = shape.block >> (__builtin_ctzll(shape.block / WIDTH) & 1);
    for (size_t at = lo; at < hi; at += TILE) {
        if (flag_is_up(stop))
            return;
        const size_t end = at + TILE < hi ? at + TILE : hi;
        const Place place = {f, shape.block, top, at, end - at, stop};
        Tile tile;
        prepare_tile(&tile, f, at / TILE, 0);
        for (int i = 0; i < pattern->operands; i++)
            if (operands[i].pending)
                forward(&place, &tile, operands[i].at);
        multiply_points(f, pattern, operands, out, at, end);
        prepare_tile(&tile, f, at / TILE, 1);
        for (int i = 0; i < pattern->sums; i++)
            backward(&place, &tile, out[i]);
    }
}

#endif
