/* An exact product of long numbers by a number-theoretic transform: its shapes and its constants.
 *
 * A number is a polynomial whose coefficients are its 64-bit limbs. It is evaluated modulo three or
 * four primes, the values are multiplied, and the Chinese remainder theorem gives the product's
 * coefficients. butterflies.h derives the range of every value on the way.
 *
 * Write w[j] for the product, over the bits b of j, of a root of unity of order 2^(b + 2). Block
 * number j of s points holds a remainder modulo x^s - w[j]^2. A butterfly splits it into blocks 2j
 * and 2j + 1, modulo x^(s/2) -+ w[j]. So a twiddle depends on a block's place alone, and one table
 * serves every length. */
#ifndef PINTH_TRANSFORM_H
#define PINTH_TRANSFORM_H

#include "word.h"

enum {
    MOST_PRIMES = 4,
    MOST_TERMS = 3,     /* products that are added before going back */
    TILE_VECTORS = 256, /* a tile is transformed within the first cache */
    WIDEST = 8,         /* lanes */
    LEAPS = 22,         /* bits in a tile's number: LONGEST over the shortest tile */
    POLLED = 1 << 16,   /* points of a row between two looks at the stop flag */
};

/* Each prime is 1 modulo 2^32, so w[j] exists for j < 2^31. */
#define LONGEST ((size_t)1 << 31)

/* A coefficient of a sum of products is under 2^128 times their overlap, which is the sum of the
 * shorter factors' limbs. rows.h needs it under 0.98 of the primes' product. That is 1,733,535
 * times 2^128 for three primes, and past any length for four. */
#define THREE_PRIME_OVERLAP ((size_t)1733000)

/* The first 5 to 8 rows of a transform of 8 rows, so that at most a fifth is wasted. A row has a
 * power of two of points, at least 8, and `length` is a multiple of 64.
 *
 * Passes over more than `block` points go by columns, with the making of the rows. The blocks are
 * then independent, so threads can share each step. It does not change the values. */
typedef struct {
    size_t length, row;
    int rows, primes;
    size_t block;
} Shape;

/* The twiddles of tile 0 in one direction, laid out for one width of vector. The twiddles of
 * another tile are these times its 16 scales, which are the product of leap[b] over the bits b of
 * its number. All are balanced: under p / 2 in size. */
typedef struct {
    _Alignas(64) double across[3][96];    /* w[2j]^(e + 1), for the four passes between vectors */
    double within[TILE_VECTORS * WIDEST]; /* for the passes within what was one vector */
    double leap[LEAPS][16];               /* 3 for each pass of radix 4, and 1 for radix 2 */
} Twiddles;

/* Where in `across` a pass starts, the one on the whole tile being number 0. */
static inline size_t across_start(int pass) {
    return pass ? (size_t)4 << pass : 0;
}

typedef struct {
    Modulus modulus;
    u64 root[2][31]; /* of order 2^(b + 2), and their inverses */
    double p, inverse, half;
    double eighth[2][8]; /* w[j], and their inverses */
    /* Garner's digit of this prime is its residue times own, plus each earlier digit times its
     * earlier. own[b] also divides by a length of 2^b. */
    double own[32], earlier[MOST_PRIMES];
    Twiddles twiddles[2]; /* forward, and back */
} Field;

/* Values modulo one prime. `pending` says that only the rows are made, and not their tiles. */
typedef struct {
    double *at;
    int pending;
} Points;

/* The fields for vectors of that width. The first call for a width must not race with another. */
const Field *fields_for(int width);

/* w[j]^e, or its inverse, balanced. */
double twiddle(const Field *, size_t j, int e, int back);

/* The shortest shape of at least `length` points, and the longest of at most that many or 64. */
Shape shape_above(size_t length);
Shape shape_below(size_t length);

/* The next shorter block for vectors of that width: the next that radix 4 starts on. */
static inline size_t block_below(size_t block, size_t width) {
    return block >> (__builtin_ctzll(block / width) & 1 ? 1 : 2);
}

/* The primes, in the order of the fields. Each is under 3 2^48, and the first is 1 modulo 2^37. */
static inline u64 prime_at(int index) {
    static const u64 high[MOST_PRIMES] = {0x2ffe0, 0x2ffe5, 0x2fffd, 0x2ffc4};
    return high[index] << 32 | 1;
}

#endif
