/* The Chinese remainder step: from coefficients modulo each prime to limbs.
 *
 * Garner's digits give a coefficient as x0 + x1 p0 + x2 p0 p1 (+ x3 p0 p1 p2). The lower ones need
 * not be reduced, since each later digit makes up for those before it. In the sizes of
 * butterflies.h, x0 <= 0.96, x1 <= 1.6 and x2 <= 2.3, all under 2^51. A coefficient lies from 0 to
 * 0.98 of the primes' product, so the last digit is between -3 and 0.98 p + 3, and reducing it
 * around 0.49 p finds it. */
#ifndef PINTH_TRANSFORM_REMAINDERS_H
#define PINTH_TRANSFORM_REMAINDERS_H

#include "transform/butterflies.h"

/* The digits of a strip of coefficients. Each has a loop of its own, since all three in one would
 * be a longer chain than a core can look past. */
INLINE void garner(double (*x)[STRIP], int primes, const Field *fields, Shape shape,
                   const double *points, size_t stride) {
    const vec centre = SPREAD((double)(field_prime(primes - 1) / 100 * 49));
    EACH(j, primes) {
        const Field *f = fields + j;
        const Prime m = prime_of(f);
        const vec own = SPREAD(f->own[__builtin_ctzll(8 * shape.row)]);
        for (size_t i = 0; i < STRIP; i += WIDTH) {
            vec sum = times(load(points + j * stride + i), own, m);
            EACH(k, j)
                sum += times(load(x[k] + i), SPREAD(f->earlier[k]), m);
            store(x[j] + i, j < primes - 1 ? sum : least(sum - centre, m) + centre);
        }
    }
}

INLINE ivec load_words(const int64_t *from) {
    ivec x;
    memcpy(&x, from, sizeof x);
    return x;
}

INLINE void store_words(int64_t *to, ivec x) {
    memcpy(to, &x, sizeof x);
}

/* The integer x, given x + MAGIC, for |x| <= 2^51. */
INLINE ivec unbiased(vec sum) {
    return (ivec)sum - (ivec)MAGIC;
}

/* Leaves in x its remainder by 2^32, at most 2^31 in size, and returns the quotient. */
INLINE vec upper_half(vec *x) {
    const vec upper = FMA(*x, SPREAD(0x1p-32), MAGIC) - MAGIC;
    *x = FMA(upper, SPREAD(-0x1p32), *x);
    return upper;
}

/* With b = 2^32 and p = 1 + c b, where c < 2^17.6, a coefficient is x0 + (1 + c0 b) z, for
 * z = y + c1 x2 b and y = x1 + x2. Multiplying by halves gives it in four columns of weights b^i,
 * each exact in a double. The last is under 2^53, and a multiple of 32, as c0 is. */
INLINE void columns_of(ivec *column, vec x0, vec x1, vec x2) {
    const vec c0 = SPREAD((double)(field_prime(0) >> 32));
    const vec c1 = SPREAD((double)(field_prime(1) >> 32));
    vec y = x1 + x2;
    const vec x2_upper = upper_half(&x2);
    const vec y_upper = upper_half(&y);
    vec z1 = FMA(c1, x2, y_upper);                     /* under 2^49 */
    const vec z2 = FMA(c1, x2_upper, upper_half(&z1)); /* z = y + z1 b + z2 b^2, and z2 < 2^35.2 */
    column[0] = unbiased(x0 + y + MAGIC);              /* these three are under 2^50 */
    column[1] = unbiased(FMA(c0, y, z1) + MAGIC);
    column[2] = unbiased(FMA(c0, z1, z2) + MAGIC);
    column[3] = (ivec)((uvec)unbiased(FMA(c0 / SPREAD(32), z2, MAGIC)) << 5);
}

/* Three primes, on lanes throughout. Limb i gets two columns of coefficient i and two of the one
 * before. That leaves a word, and a spill of under 2^22 in size for the next limb, which carries
 * further about once in 2^42. Returns what is left after `count` limbs, a multiple of STRIP. */
INLINE i128 recombine3(const Field *fields, Shape shape, const double *points, size_t stride,
                       u64 *limbs, size_t count, const int *stop) {
    /* Entries from WIDTH on are this strip's. The one before those is the last of the strip before.
     */
    _Alignas(64) int64_t column[4][WIDTH + STRIP], spill[WIDTH + STRIP], word[STRIP];
    column[2][WIDTH - 1] = column[3][WIDTH - 1] = spill[WIDTH - 1] = 0;
    for (size_t at = 0; at < count; at += STRIP) {
        if (at % POLLED == 0 && flag_is_up(stop))
            return 0;
        _Alignas(64) double x[3][STRIP];
        garner(x, 3, fields, shape, points + at, stride);
        for (size_t i = 0; i < STRIP; i += WIDTH) {
            ivec own[4];
            columns_of(own, load(x[0] + i), load(x[1] + i), load(x[2] + i));
            EACH(c, 4)
                store_words(column[c] + WIDTH + i, own[c]);
        }
        for (size_t i = WIDTH; i < WIDTH + STRIP; i += WIDTH) {
            const ivec low = load_words(column[0] + i) + load_words(column[2] + i - 1);
            const ivec high = load_words(column[1] + i) + load_words(column[3] + i - 1);
            store_words(word + i - WIDTH, (ivec)((uvec)low + ((uvec)high << 32)));
            store_words(spill + i, (high + (low >> 32)) >> 32);
        }
        uvec changed = {0};
        for (size_t i = 0; i < STRIP; i += WIDTH) {
            const uvec own = (uvec)load_words(word + i);
            const uvec sum = own + (uvec)load_words(spill + WIDTH + i - 1);
            changed |= own ^ sum; /* a sum that wraps changes the top bit */
            memcpy(limbs + at + i, &sum, sizeof sum);
        }
        int64_t carry = spill[WIDTH + STRIP - 1];
        if (ANY((ivec)changed < 0)) {
            carry = spill[WIDTH - 1];
            for (size_t i = 0; i < STRIP; i++) {
                const i128 sum = (i128)(u64)word[i] + carry;
                limbs[at + i] = (u64)sum;
                carry = (int64_t)(sum >> 64) + spill[WIDTH + i];
            }
        }
        spill[WIDTH - 1] = carry;
        EACH(c, 2)
            column[2 + c][WIDTH - 1] = column[2 + c][WIDTH + STRIP - 1];
    }
    return (i128)column[3][WIDTH - 1] * ((int64_t)1 << 32) + column[2][WIDTH - 1] +
           spill[WIDTH - 1];
}

/* Four primes, which only the longest products need. A coefficient gives a whole word and `extra`
 * bits, and a strip of them fills whole limbs.
 *
 * The digits' weights are high 2^64 + low, with a signed low. The last one's high is split again,
 * into top 2^extra + middle. With digits under 2^51, top under 2^69 and the last digit under 2^50,
 * the carry stays under 2^120 in size. */
INLINE i128 recombine4(const Field *fields, Shape shape, const double *points, size_t stride,
                       u64 *limbs, size_t count, const int *stop) {
    const u128 both = (u128)field_prime(0) * field_prime(1);
    const u128 spill = (u128)(u64)both * field_prime(2);
    const int64_t first = (int64_t)field_prime(0);
    const int64_t low2 = (int64_t)both;
    const int64_t low3 = (int64_t)spill;
    const int64_t high2 = (int64_t)(both >> 64) + (low2 < 0);
    const i128 high3 = (i128)((both >> 64) * field_prime(2) + (spill >> 64)) + (low3 < 0);
    const int extra = shape.bits - 64;
    const u64 extra_mask = ((u64)1 << extra) - 1;
    const int64_t middle3 = (int64_t)((u64)high3 & extra_mask);
    const i128 top3 = high3 >> extra;
    i128 carry = 0;
    for (size_t at = 0; at < count; at += STRIP) {
        if (at % POLLED == 0 && flag_is_up(stop))
            return 0;
        int64_t digit[4][STRIP];
        _Alignas(64) double x[4][STRIP];
        garner(x, 4, fields, shape, points + at, stride);
        for (size_t i = 0; i < STRIP; i += WIDTH)
            EACH(j, 4)
                store_words(digit[j] + i, unbiased(load(x[j] + i) + MAGIC));
        u64 waiting = 0; /* bits that do not fill a limb yet */
        int filled = 0;  /* how many */
        for (size_t i = 0; i < STRIP; i++) {
            carry += (i128)digit[1][i] * first + digit[0][i] + (i128)digit[2][i] * low2 +
                     (i128)digit[3][i] * low3;
            const u64 word = (u64)carry;
            carry = (carry >> 64) + (i128)digit[2][i] * high2 + (i128)digit[3][i] * middle3;
            const u64 rest = (u64)carry & extra_mask;
            carry = (carry >> (extra & 63)) + digit[3][i] * top3;

            *limbs++ = waiting | word << filled;
            waiting = word >> 1 >> (63 - filled) | rest << filled;
            filled += extra;
            if (filled >= 64) {
                filled -= 64;
                *limbs++ = waiting;
                waiting = rest >> (extra - filled);
            }
        }
    }
    return carry;
}

static TARGET i128 recombine(const Field *fields, Shape shape, const double *points, size_t stride,
                             u64 *limbs, size_t count, const int *stop) {
    return shape.primes == 3 ? recombine3(fields, shape, points, stride, limbs, count, stop)
                             : recombine4(fields, shape, points, stride, limbs, count, stop);
}

#endif
