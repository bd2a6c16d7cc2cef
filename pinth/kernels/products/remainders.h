/* The Chinese remainder step: from coefficients modulo each prime to limbs. Part of lanes/all.h.
 *
 * Garner's digits give a coefficient as x0 + x1 p0 + x2 p0 p1 (+ x3 p0 p1 p2). The lower ones need
 * not be reduced, since each later digit makes up for those before it. In the sizes of
 * butterflies.h, x0 <= 0.96, x1 <= 1.6 and x2 <= 2.3, all under 2^51. A coefficient lies from 0 to
 * 0.98 of the primes' product, so the last digit is between -3 and 0.98 p + 3, and reducing it
 * around 0.49 p finds it. */

INLINE void recombine_from(int primes, const Field *fields, Shape shape, const double *points,
                           size_t stride, u64 *limbs, size_t size, const int *stop) {
    enum { STRIP = 64 };
    const int length_bits = __builtin_ctzll(8 * shape.row);
    const double centre = (double)(prime_at(primes - 1) / 100 * 49);
    /* The digits' weights as high 2^64 + low, with a signed low, so all products are signed. */
    const u128 both = (u128)prime_at(0) * prime_at(1), spill = (u128)(u64)both * prime_at(2);
    const int64_t first = (int64_t)prime_at(0), low2 = (int64_t)both, low3 = (int64_t)spill;
    const int64_t high2 = (int64_t)(both >> 64) + (low2 < 0);
    const i128 high3 = (i128)((both >> 64) * prime_at(2) + (spill >> 64)) + (low3 < 0);

    i128 carry = 0; /* the coefficients are under 2^160, so this stays under 2^117 */
    const size_t count = size < shape.length ? size : shape.length;
    for (size_t at = 0; at < count; at += STRIP) {
        if (at % POLLED == 0 && flag_is_up(stop)) return;
        int64_t digit[MOST_PRIMES][STRIP];
        for (size_t i = 0; i < STRIP; i += 2 * WIDTH) {
            vec x[MOST_PRIMES][2];
            EACH(j, primes)
                EACH(v, 2) {
                    const Field *f = fields + j;
                    const Prime m = prime_of(f);
                    vec sum = times(load(points + j * stride + at + i + v * WIDTH),
                                    SPREAD(f->own[length_bits]), m);
                    EACH(k, j) sum += times(x[k][v], SPREAD(f->earlier[k]), m);
                    x[j][v] = sum;
                    const int last = j == primes - 1;
                    ivec whole = (ivec)((last ? least(sum - SPREAD(centre), m) : sum) + MAGIC);
                    whole -= (ivec)MAGIC - (last ? (int64_t)centre : 0);
                    memcpy(digit[j] + i + v * WIDTH, &whole, sizeof whole);
                }
        }
        for (size_t i = 0, end = count - at < STRIP ? count - at : STRIP; i < end; i++) {
            i128 low = (i128)digit[1][i] * first + digit[0][i] + (i128)digit[2][i] * low2;
            i128 high = (i128)digit[2][i] * high2;
            if (primes == 4) low += (i128)digit[3][i] * low3, high += digit[3][i] * high3;
            carry += low;
            limbs[at + i] = (u64)carry;
            carry = (carry >> 64) + high;
        }
    }
    for (size_t at = count; at < size; at++) limbs[at] = (u64)carry, carry >>= 64;
}

static TARGET void recombine(const Field *fields, Shape shape, const double *points, size_t stride,
                             u64 *limbs, size_t size, const int *stop) {
    if (shape.primes == 3)
        recombine_from(3, fields, shape, points, stride, limbs, size, stop);
    else
        recombine_from(4, fields, shape, points, stride, limbs, size, stop);
}
