/* The lengths that a transform can have, and how its points are arranged. */
#ifndef PINTH_TRANSFORM_SHAPE_H
#define PINTH_TRANSFORM_SHAPE_H

#include "word.h"

/* Each prime is 1 modulo 2^32, so w[j] exists for j < 2^31. */
#define LONGEST ((size_t)1 << 31)

/* The overlap of a sum of products is the sum of the shorter factors' lengths. If the factors have
 * coefficients of b bits, a coefficient of the sum is under 2^(2 b) times the overlap, counted in
 * coefficients. remainders.h needs it under 0.98 of the primes' product.
 *
 * For three primes and b = 64, that is 1,733,535 times 2^128. For four primes it is over 79 2^192,
 * so the overlap may be 79 2^(192 - 2 b) coefficients. Those have 79 b 2^(186 - 2 b) limbs.
 * Rounding each factor up to whole coefficients adds under 2 limbs, so 6 are left spare. */
#define THREE_PRIME_OVERLAP ((size_t)1733000)
#define FOUR_PRIME_OVERLAP(bits) ((79 * (size_t)(bits) << (186 - 2 * (bits))) - 6)

/* The bits of a coefficient where there are four primes: the most whose overlap is enough, in steps
 * of 4. With 80, the overlap is past that of any three products. */
enum { WIDEST_BITS = 88 };

/* A transform is the first 5 to 8 rows of one that has 8 rows, so that at most a fifth of it is
 * padding.
 *
 * The passes over more than `block` points go column by column, together with the making of the
 * rows. The blocks are then independent of each other, so threads can share each step. The choice
 * of `block` does not change the values. */
typedef struct {
    size_t length; /* the points for each prime: a multiple of 64 */
    size_t row;    /* the points of a row: a power of two, and at least 8 */
    int rows;
    int primes;
    size_t block;
    int bits; /* of a coefficient: 64 for three primes, and more for four */
} Shape;

/* The shortest shape of at least `length` points, and the longest of at most that many or 64. */
Shape shape_above(size_t length);
Shape shape_below(size_t length);

/* The shortest shape for a sum of products that has so many limbs, and that overlap. */
Shape shape_for_product(size_t limbs, size_t overlap);

/* The coefficients of a product whose factors have so many limbs together, at the most. */
static inline size_t shape_coefficients(int bits, size_t limbs) {
    return bits == 64 ? limbs - !!limbs : ceil_div(64 * limbs, (size_t)bits);
}

/* The largest overlap, in limbs, for which the shape's products are exact. */
static inline size_t shape_overlap(Shape shape) {
    return shape.primes == 3 ? THREE_PRIME_OVERLAP : FOUR_PRIME_OVERLAP(shape.bits);
}

/* The next shorter block for vectors of that width: the next that radix 4 starts on. */
static inline size_t shape_block_below(size_t block, size_t width) {
    return block >> (__builtin_ctzll(block / width) & 1 ? 1 : 2);
}

#endif
