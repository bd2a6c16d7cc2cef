/* An exact product of long numbers by a number-theoretic transform: its primes and its twiddles.
 *
 * A number is a polynomial whose coefficients are its 64-bit limbs, or wider pieces. It is
 * evaluated modulo three or four primes, the values are multiplied, and the Chinese remainder
 * theorem gives the product's coefficients. butterflies.h derives the range of every value on the
 * way.
 *
 * Write w[j] for the product, over the bits b of j, of a root of unity of order 2^(b + 2). Block
 * number j of s points holds a remainder modulo x^s - w[j]^2. A butterfly splits it into blocks 2j
 * and 2j + 1, modulo x^(s/2) -+ w[j]. So a twiddle depends on a block's place alone, and one table
 * serves every length. */
#ifndef PINTH_TRANSFORM_FIELD_H
#define PINTH_TRANSFORM_FIELD_H

#include "transform/shape.h"

enum {
    MOST_PRIMES = 4,
    TILE_VECTORS = 256, /* a tile is transformed within the first cache */
    WIDEST = 8,         /* lanes */
    TWIST = 16,         /* a tile's first 12 scales are 3 for each pass; from here on, its twist */
    SCALES = TWIST + WIDEST,
    STRIP = 64,       /* coefficients that are read or written together; it divides every length */
    LEAPS = 22,       /* bits in a tile's number: LONGEST over the shortest tile */
    POLLED = 1 << 16, /* points of a row between two looks at the stop flag */
};

/* The twiddles of tile 0 in one direction, laid out for one width of vector. The twiddles of
 * another tile come from these and its SCALES scales, which are the product of leap[b] over the
 * bits b of its number. All are balanced: under p / 2 in size. */
typedef struct {
    _Alignas(64) double across[3][96];    /* w[2j]^(e + 1), for the four passes between vectors */
    double within[TILE_VECTORS * WIDEST]; /* for the passes within what was one vector */
    double leap[LEAPS][SCALES];
} Twiddles;

/* Where in `across` a pass starts, the one on the whole tile being number 0. */
static inline size_t field_across_start(int pass) {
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

/* The fields for vectors of that width. It is null if there is no memory for them. */
const Field *field_table(int width);

/* w[j]^e, or its inverse, balanced. */
double field_twiddle(const Field *, size_t j, int e, int back);

/* The same for e = 1, 2 and 3. */
void field_twiddle_powers(const Field *, size_t j, int back, double *powers);

/* The primes, in the order of the fields. Each is under 3 2^48, and the first is 1 modulo 2^37. */
static inline u64 field_prime(int index) {
    static const u64 high[MOST_PRIMES] = {0x2ffe0, 0x2ffe5, 0x2fffd, 0x2ffc4};
    return high[index] << 32 | 1;
}

#endif
