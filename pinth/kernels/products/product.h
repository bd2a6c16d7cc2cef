/* Sums of products of long numbers. Each is checked by its residue.
 *
 * They fit whatever room there is: with less, factors are not held, and then they go by pieces. */
#ifndef PINTH_PRODUCT_H
#define PINTH_PRODUCT_H

#include "products/convolution.h"

/* The shape for sums of up to `terms` products. None has more than `limbs` limbs in its two factors
 * together, or more than `shorter` in the shorter one. With a length of 0, each finds its own way.
 */
Shape shape_for(Workspace *, size_t limbs, size_t shorter, int terms);

/* The same for sums of two, if there is room to hold `factors` and keep `results` of that length.
 */
Shape shape_to_hold(Workspace *, size_t limbs, size_t shorter, int factors, int results);

static inline Factor once(Number x) {
    return (Factor){x, NULL, 0};
}

/* A factor for several products of one shape. Its points are on the high stack. */
Factor held(Workspace *, Shape, Number);

/* Let a held factor stand for another number. */
static inline void hold_instead(Factor *f, Number x) {
    f->number = x;
    f->ready = 0;
}

/* factors[0] factors[1] + factors[2] factors[3] + ..., on the low stack. */
Number sum_of_products(Workspace *, Shape, int terms, Factor *const *factors);

static inline Number product(Workspace *w, Shape shape, Factor *a, Factor *b) {
    return sum_of_products(w, shape, 1, (Factor *[]){a, b});
}

static inline Number times(Workspace *w, Shape shape, Factor *f, Number x) {
    return product(w, shape, f, (Factor[]){once(x)});
}

/* f x + g y */
static inline Number combine(Workspace *w, Shape shape, Factor *f, Number x, Factor *g, Number y) {
    return sum_of_products(w, shape, 2,
                           (Factor *[]){f, (Factor[]){once(x)}, g, (Factor[]){once(y)}});
}

/* The same for numbers that are used once, in a shape of their own. */
Number sum_of_pairs(Workspace *, int terms, const Number *numbers);

static inline Number multiply(Workspace *w, Number a, Number b) {
    return sum_of_pairs(w, 1, (Number[]){a, b});
}

/* Replace each of the numbers with its product by `common`, which is transformed once. */
void multiply_each(Workspace *, Number *numbers, int count, Number common);

/* sum += sign a b 2^(64 at), for a sign of 1 or -1. For at < 0, what is added is short of that by
 * less than a unit for each pair of pieces, and so by under 2^64 units. */
void add_product(Workspace *, Sum *sum, ptrdiff_t at, Number a, Number b, int sign);

/* x = x F, in its own place. */
void multiply_in_place(Workspace *, Sum *x, Number F);

/* For those who choose pieces: the bytes of a held factor or of a product, where the factors have
 * that many limbs, and the time of a transform in some unit. GMP's needs are like these. */
size_t transform_bytes(size_t first, size_t second);
u128 transform_time(const Workspace *, size_t limbs);

#endif
