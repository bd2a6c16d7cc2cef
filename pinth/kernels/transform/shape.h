/* The lengths that a transform can have, and how its points are arranged. */
#ifndef PINTH_TRANSFORM_SHAPE_H
#define PINTH_TRANSFORM_SHAPE_H

#include "word.h"

/* Each prime is 1 modulo 2^32, so w[j] exists for j < 2^31. */
#define LONGEST ((size_t)1 << 31)

/* A coefficient of a sum of products is under 2^128 times their overlap, which is the sum of the
 * shorter factors' limbs. remainders.h needs it under 0.98 of the primes' product. That is
 * 1,733,535 times 2^128 for three primes, and past any length for four. */
#define THREE_PRIME_OVERLAP ((size_t)1733000)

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
} Shape;

/* The shortest shape of at least `length` points, and the longest of at most that many or 64. */
Shape shape_above(size_t length);
Shape shape_below(size_t length);

/* The next shorter block for vectors of that width: the next that radix 4 starts on. */
static inline size_t shape_block_below(size_t block, size_t width) {
    return block >> (__builtin_ctzll(block / width) & 1 ? 1 : 2);
}

#endif
