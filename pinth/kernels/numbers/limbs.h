/* Sums, and products too short for a transform, on bare limbs, the lowest first.
 *
 * These are GMP's, from the library that gmpy2 has loaded, so they need neither its headers nor the
 * GIL. Where its symbols are hidden, and in the tests that run without Python, plain versions stand
 * in. */
#ifndef PINTH_NUMBERS_LIMBS_H
#define PINTH_NUMBERS_LIMBS_H

#include "word.h"

/* As GMP's mpn functions of these names. Each but the last returns its carry, or the product's top
 * limb. */
typedef struct {
    u64 (*add_n)(u64 *out, const u64 *a, const u64 *b, long size);
    u64 (*sub_n)(u64 *out, const u64 *a, const u64 *b, long size);
    u64 (*mul_1)(u64 *out, const u64 *a, long size, u64 b);
    u64 (*addmul_1)(u64 *out, const u64 *a, long size, u64 b);
    u64 (*mul)(u64 *out, const u64 *a, long longer, const u64 *b, long shorter);
    /* It has no plain version, and is null without GMP. */
    long (*gcdext)(u64 *gcd, u64 *cofactor, long *cofactor_size, u64 *a, long longer, u64 *b,
                   long shorter);
} Mpn;

extern Mpn mpn;

/* Take GMP from this loaded library or one that it needs, if it is there. A null path
 * takes the plain versions. No product may be under way. */
void limbs_use_gmp(const char *path);
int limbs_have_gmp(void);

/* x += word and x -= word. Each returns the carry out of `size` limbs. */
static inline u64 limbs_add_word(u64 *x, size_t size, u64 word) {
    for (size_t i = 0; i < size && word; i++)
        word = __builtin_add_overflow(x[i], word, x + i);
    return word;
}

static inline u64 limbs_subtract_word(u64 *x, size_t size, u64 word) {
    for (size_t i = 0; i < size && word; i++)
        word = __builtin_sub_overflow(x[i], word, x + i);
    return word;
}

/* x += y, for y no longer than x. Returns the carry. */
static inline u64 limbs_add(u64 *x, size_t size, const u64 *y, size_t shorter) {
    return shorter ? limbs_add_word(x + shorter, size - shorter, mpn.add_n(x, x, y, (long)shorter))
                   : 0;
}

/* x -= y, likewise. */
static inline u64 limbs_subtract(u64 *x, size_t size, const u64 *y, size_t shorter) {
    return shorter
               ? limbs_subtract_word(x + shorter, size - shorter, mpn.sub_n(x, x, y, (long)shorter))
               : 0;
}

/* Reduce x modulo 2^(64 length) - 1, into its first `length` limbs. `size` is from that to twice
 * it. Only 0 becomes 0. If the sum of the two parts carries, what it leaves cannot carry again. */
static inline void limbs_wrap_around(u64 *x, size_t size, size_t length) {
    limbs_add_word(x, length, limbs_add(x, length, x + length, size - length));
}

/* x = x word, for a word that is not zero. Returns the new size, which may be one more. */
static inline size_t limbs_scale(u64 *x, size_t size, u64 word) {
    const u64 top = size ? mpn.mul_1(x, x, (long)size, word) : 0;
    if (top)
        x[size++] = top;
    return size;
}

/* out = a b, in as many limbs as both have, for two that are not empty. */
static inline void limbs_multiply(u64 *out, const u64 *a, size_t a_size, const u64 *b,
                                  size_t b_size) {
    if (a_size >= b_size)
        mpn.mul(out, a, (long)a_size, b, (long)b_size);
    else
        mpn.mul(out, b, (long)b_size, a, (long)a_size);
}

/* A column of a long multiplication: a sum of up to 2^64 products of words. */
typedef struct {
    u128 low;
    u64 high;
} Column;

static inline void column_add(Column *column, u128 x) {
    column->high += __builtin_add_overflow(column->low, x, &column->low);
}

/* The size of x without its leading zero limbs. */
static inline size_t limbs_significant(const u64 *x, size_t size) {
    while (size && !x[size - 1])
        size--;
    return size;
}

#endif
