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
    PAIR = WIDTH == 4 ? 1 : 2, /* butterflies side by side; AVX2 has registers for one */
};

/* Radix 4 on PAIR columns, `apart` from each other, of blocks whose quarters are that long. */
INLINE void columns4(double *at, size_t quarter, size_t apart, const vec (*w)[3], int back,
                     Prime m) {
    vec x[4 * PAIR];
    EACH(e, 4)
        EACH(v, PAIR)
            x[e * PAIR + v] = load(at + e * quarter + v * apart);
    if (back)
        merge4(x, w, PAIR, m);
    else
        split4(x, w, PAIR, m);
    EACH(e, 4)
        EACH(v, PAIR)
            store(at + e * quarter + v * apart, x[e * PAIR + v]);
}

/* Radix 4 on the columns lo .. hi - 1 of block number j, which is longer than a tile. */
INLINE void long_pass(const Field *f, double *block, size_t size, size_t j, size_t lo, size_t hi,
                      int back, const int *stop) {
    const Prime m = prime_of(f);
    vec w[PAIR][3];
    EACH(e, 3) {
        const vec power = SPREAD(field_twiddle(f, 2 * j, e + 1, back));
        EACH(v, PAIR)
            w[v][e] = power;
    }
    for (size_t at = lo; at < hi; at += PAIR * WIDTH) {
        if (at % POLLED == 0 && flag_is_up(stop))
            return;
        columns4(block + at, size / 4, WIDTH, w, back, m);
    }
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

/* What a tile needs of the twiddles. All operands of a product share it. */
typedef struct {
    const double (*across)[96];
    const double *within;
    int scaled; /* `within` still lacks its scales */
    double scale[16], own[3][96];
} Tile;

INLINE void prepare_tile(Tile *tile, const Field *f, size_t number, int back) {
    const Twiddles *t = f->twiddles + back;
    tile->across = t->across;
    tile->within = t->within;
    tile->scaled = number != 0;
    if (!number)
        return;
    const Prime m = prime_of(f);
    EACH(v, 16 / WIDTH) {
        vec scale = load(t->leap[__builtin_ctzll(number)] + v * WIDTH);
        for (size_t bits = number & (number - 1); bits; bits &= bits - 1)
            scale = times(scale, load(t->leap[__builtin_ctzll(bits)] + v * WIDTH), m);
        store(tile->scale + v * WIDTH, least(scale, m));
    }
    EACH(pass, 4)
        EACH(e, 3) {
            const vec scale = SPREAD(tile->scale[3 * pass + e]);
            for (size_t j = 0, at = field_across_start(pass); j < (size_t)1 << 2 * pass; j += WIDTH)
                store(tile->own[e] + at + j, times(load(t->across[e] + at + j), scale, m));
        }
    tile->across = (const double (*)[96])tile->own;
}

/* Pass number `pass` of a tile of `count` points, between its vectors. */
INLINE void across(const Tile *tile, double *points, size_t count, int pass, int back, Prime m) {
    const size_t size = TILE >> 2 * pass;
    const size_t quarter = size / 4;
    const int short_blocks = quarter < PAIR * WIDTH; /* then neighbouring blocks go side by side */
    size_t j = field_across_start(pass);
    for (double *block = points; block < points + count; block += size << short_blocks) {
        vec w[PAIR][3];
        EACH(v, PAIR)
            EACH(e, 3)
                w[v][e] = SPREAD(tile->across[e][j + v * short_blocks]);
        j += 1 + short_blocks;
        for (size_t at = 0; at < quarter; at += PAIR * WIDTH)
            columns4(block + at, quarter, short_blocks ? size : WIDTH, w, back, m);
    }
}

/* The passes within vectors, on WIDTH of them, transposed, that start at point `at` of a tile. */
INLINE void within(vec *x, const Tile *tile, size_t at, int scaled, int back, Prime m) {
    enum { POWERS = WIDTH == 2 ? 0 : 3, QUARTER = WIDTH / 4, PAIRS = WIDTH - 1 - POWERS };

    const double *table = tile->within + at / WIDTH * (WIDTH - 1);
    vec w[2][3], last[4];
    EACH(e, WIDTH - 1) {
        vec value = load(table + e * WIDTH);
        if (scaled)
            value = times(value, SPREAD(tile->scale[e < POWERS ? 12 + e : 15]), m);
        if (e < POWERS)
            w[0][e] = w[1][e] = value;
        else
            last[e - POWERS] = value;
    }
    if (back) {
        EACH(u, PAIRS)
            merge2(x + 2 * u, last[u], m);
        merge4(x, w, QUARTER, m);
    } else {
        split4(x, w, QUARTER, m);
        EACH(u, PAIRS)
            split2(x + 2 * u, last[u], m);
    }
}

INLINE void within_pass(const Tile *tile, double *points, size_t count, int scaled, int back,
                        Prime m) {
    for (size_t at = 0; at < count; at += WIDTH * WIDTH) {
        vec x[WIDTH];
        EACH(v, WIDTH)
            x[v] = load(points + at + v * WIDTH);
        if (!back)
            transpose(x);
        within(x, tile, at, scaled, back, m);
        if (back)
            transpose(x);
        EACH(v, WIDTH)
            store(points + at + v * WIDTH, x[v]);
    }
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
    EACH(pass, 4)
        if ((size_t)TILE >> 2 * pass <= top)
            across(tile, points + at, count, pass, 0, m);
    if (tile->scaled)
        within_pass(tile, points + at, count, 1, 0, m);
    else
        within_pass(tile, points + at, count, 0, 0, m);
}

static TARGET void backward(const Place *place, const Tile *tile, double *points) {
    const Field *f = place->field;
    const Prime m = prime_of(f);
    const size_t at = place->at;
    const size_t count = place->count;
    const size_t top = place->top;
    const size_t end = at + count;
    if (tile->scaled)
        within_pass(tile, points + at, count, 1, 1, m);
    else
        within_pass(tile, points + at, count, 0, 1, m);
    EACH(step, 4) {
        const int pass = 3 - step;
        if ((size_t)TILE >> 2 * pass <= top)
            across(tile, points + at, count, pass, 1, m);
    }
    for (size_t size = 4 * TILE; size <= top && !(end & (size - 1)); size *= 4)
        long_pass(f, points + end - size, size, end / size - 1, 0, size / 4, 1, place->stop);
    if (top < place->row && !(end & (place->row - 1)))
        halve_rows(f, points, place->row, at & -place->row, end, 1, place->stop);
}

INLINE void multiply_points(double *out, const Points *factors, int terms, size_t lo, size_t hi,
                            Prime m) {
    const double *from[2 * MOST_TERMS];
    EACH(i, 2 * terms)
        from[i] = factors[i].at;
    for (size_t at = lo; at < hi; at += WIDTH) {
        vec sum = SPREAD(0);
        EACH(t, terms) {
            const vec product =
                times(least(load(from[2 * t] + at), m), load(from[2 * t + 1] + at), m);
            sum = t ? sum + product : product;
        }
        store(out + at, terms > 1 ? least(sum, m) : sum);
    }
}

static TARGET void convolve(const Field *f, Shape shape, double *out, const Points *factors,
                            int terms, size_t lo, size_t hi, const int *stop) {
    const Prime m = prime_of(f);
    const size_t top = shape.block >> (__builtin_ctzll(shape.block / WIDTH) & 1);
    for (size_t at = lo; at < hi; at += TILE) {
        if (flag_is_up(stop))
            return;
        const size_t end = at + TILE < hi ? at + TILE : hi;
        const Place place = {f, shape.block, top, at, end - at, stop};
        Tile tile;
        prepare_tile(&tile, f, at / TILE, 0);
        for (int i = 0; i < 2 * terms; i++)
            if (factors[i].pending)
                forward(&place, &tile, factors[i].at);
        if (terms == 1)
            multiply_points(out, factors, 1, at, end, m);
        else if (terms == 2)
            multiply_points(out, factors, 2, at, end, m);
        else
            multiply_points(out, factors, 3, at, end, m);
        prepare_tile(&tile, f, at / TILE, 1);
        backward(&place, &tile, out);
    }
}

#endif
