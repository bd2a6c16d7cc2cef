/* Arithmetic on 64-bit words, modulo one word. */
#ifndef PINTH_WORD_H
#define PINTH_WORD_H

#include <stddef.h>
#include <stdint.h>

#ifndef __SIZEOF_INT128__
#error "pinth needs a 64-bit target, and gcc or clang"
#endif

typedef uint64_t u64;
__extension__ typedef unsigned __int128 u128;
__extension__ typedef __int128 i128;

static inline int bit_length(u64 x) {
    return x ? 64 - __builtin_clzll(x) : 0;
}

/* 2^56 log2(x), short by under 2, for x > 0. Each squaring of the mantissa gives a bit. Cutting
 * square number i costs under 2^-(62 + i), and the bits that are not taken under a unit. */
static inline u64 word_log2(u64 x) {
    u64 result = (u64)bit_length(x) - 1;
    u64 mantissa = x << __builtin_clzll(x);
    for (int i = 0; i < 56; i++) {
        const u128 square = (u128)mantissa * mantissa;
        const int bit = (int)(square >> 127);
        result = 2 * result + (u64)bit;
        mantissa = (u64)(square >> (63 + bit));
    }
    return result;
}

static inline size_t min_size(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t max_size(size_t a, size_t b) {
    return a > b ? a : b;
}

static inline size_t ceil_div(size_t a, size_t b) {
    return (a + b - 1) / b;
}

/* floor(sqrt(x)), for x < 2^63. Newton's steps fall to it from above. */
static inline u64 word_sqrt(u64 x) {
    u64 root = (u64)1 << (bit_length(x) + 1) / 2;
    while ((u128)root * root > x)
        root = (root + x / root) / 2;
    return root;
}

/* Long loops poll a flag that another thread raises. */
static inline int flag_is_up(const int *flag) {
    return __atomic_load_n(flag, __ATOMIC_RELAXED);
}

static inline void flag_raise(int *flag) {
    __atomic_store_n(flag, 1, __ATOMIC_RELAXED);
}

/* a - b and a + b modulo any m, for a < m and b <= m. They use a mask, since a branch could not be
 * predicted. */
static inline u64 sub_mod(u64 a, u64 b, u64 m) {
    return a - b + (m & -(u64)(a < b));
}

static inline u64 add_mod(u64 a, u64 b, u64 m) {
    return sub_mod(a, m - b, m);
}

/* x modulo m, from 0 to m - 1, for an x of either sign. */
static inline u64 signed_mod(i128 x, u64 m) {
    const u64 rest = (u64)((u128)(x < 0 ? -x : x) % m);
    return x < 0 && rest ? m - rest : rest;
}

/* floor(x / q) and x mod q. A division of doubles is several times as fast as one of words. Under
 * 2^53 both are exact, and so are the integers on each side of their quotient. No rounding mode
 * passes those, so it is right or one too large, and the result is the same in every mode. */
static inline u64 word_quotient(u64 x, u64 q) {
    if ((x | q) >> 53)
        return x / q;
    const u64 quotient = (u64)(int64_t)((double)(int64_t)x / (double)(int64_t)q);
    return quotient - (quotient * q > x);
}

static inline u64 word_remainder(u64 x, u64 q) {
    return x - q * word_quotient(x, q);
}

/* Any modulus from 1 to 2^64 - 1, prepared for division by its reciprocal (Moller and Granlund,
 * "Improved division by invariant integers"). */
typedef struct {
    u64 m, normal, reciprocal;
    int shift;
} Modulus;

static inline Modulus modulus_of(u64 m) {
    int shift = __builtin_clzll(m);
    u64 normal = m << shift;
    return (Modulus){m, normal, (u64)(~(u128)0 / normal), shift};
}

/* x mod m and floor(x / m), for x < m 2^64: then x << shift fits, and so does the quotient. */
static inline u64 modulus_divide(u128 x, const Modulus *d, u64 *quotient) {
    x <<= d->shift;
    u128 guess = (u128)d->reciprocal * (u64)(x >> 64) + x;
    u64 q = (u64)(guess >> 64) + 1;
    u64 r = (u64)x - q * d->normal;
    u64 over = -(u64)(r > (u64)guess);
    q += over;
    r += over & d->normal;
    if (__builtin_expect(r >= d->normal, 0)) {
        q++;
        r -= d->normal;
    }
    *quotient = q;
    return r >> d->shift;
}

/* a b mod m, for a < m and any b. */
static inline u64 mul_mod(u64 a, u64 b, const Modulus *d) {
    u64 quotient;
    return modulus_divide((u128)a * b, d, &quotient);
}

static inline u64 pow_mod(u64 a, u64 e, const Modulus *d) {
    u64 result = d->m > 1;
    for (int bit = bit_length(e); bit--;) {
        result = mul_mod(result, result, d);
        if (e >> bit & 1)
            result = mul_mod(result, a, d);
    }
    return result;
}

/* 1 / a mod m, for a < m coprime to m. Euclid's cofactors alternate in sign and stay at or under
 * m in size, so their sizes fit words. */
static inline u64 invert_mod(u64 a, u64 m) {
    u64 previous = m;
    u64 before = 0;
    u64 size = 1;
    int negative = 0;
    while (a > 1) {
        u64 q = previous / a;
        u64 r = previous - q * a;
        u64 next = before + q * size;
        previous = a;
        a = r;
        before = size;
        size = next;
        negative = !negative;
    }
    return negative ? m - size : size % m;
}

/* columns += floor(2^(64 words) x / m), lowest word first, for x < m. The error is under one unit.
 * A column holds 2^63 such words. */
static inline void columns_add_fraction(i128 *columns, size_t words, u64 x, const Modulus *d) {
    while (words--) {
        u64 quotient;
        x = modulus_divide((u128)x << 64, d, &quotient);
        columns[words] += quotient;
    }
}

/* An odd modulus with its inverse modulo R = 2^64, for Montgomery's product. */
typedef struct {
    u64 m, inverse;
} OddModulus;

static inline OddModulus odd_modulus_of(u64 m) {
    u64 inverse = (3 * m) ^ 2; /* right to 5 bits; each Newton step doubles that */
    for (int i = 0; i < 4; i++)
        inverse *= 2 - m * inverse;
    return (OddModulus){m, inverse};
}

/* a b / R mod m, for a < m and any b. Both high words are then under m. Loops that want only a
 * ratio give each side the same number of these products, and never convert. */
static inline u64 mont_mul(u64 a, u64 b, OddModulus d) {
    u128 product = (u128)a * b;
    u64 multiple = (u64)((u128)((u64)product * d.inverse) * d.m >> 64);
    return sub_mod((u64)(product >> 64), multiple, d.m);
}

/* Divide x > 0 by the odd prime p as often as possible, and say how often. Multiplying by the
 * inverse maps the multiples of p, and only those, onto 0 .. most = floor((2^64 - 1) / p). */
static inline int odd_strip(u64 *x, OddModulus p, u64 most) {
    int count = 0;
    for (; *x * p.inverse <= most; count++)
        *x *= p.inverse;
    return count;
}

#endif
