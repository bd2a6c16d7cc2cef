#include "plouffe/plouffe.h"

/* Modulo 2^64, which is exact because the value fits. */
static inline u64 quadratic(const int64_t *f, u64 k) {
    return ((u64)f[2] * k + (u64)f[1]) * k + (u64)f[0];
}

u64 plouffe_share(const Binomials *series, u64 prime, u64 *modulus, const int *stop) {
    u64 power[64] = {1};
    int e = 0;
    while (power[e] <= series->reach / prime) {
        power[e + 1] = power[e] * prime;
        e++;
    }
    const OddModulus p = odd_modulus_of(prime);
    const OddModulus q = odd_modulus_of(*modulus = power[e]);
    const u64 most = UINT64_MAX / prime;

    /* t_k = A / (B p^v), and q times the sum so far is C / B. The weight of a term is under
     * 50 terms times reach, which the caller keeps under 2^64. */
    u64 A = 1;
    u64 B = 1;
    u64 C = 0;
    int v = 0;
    for (u64 k = 1; k <= series->terms && !flag_is_up(stop); k++) {
        u64 a = quadratic(series->over, k);
        u64 b = quadratic(series->under, k);
        v += odd_strip(&b, p, most) - odd_strip(&a, p, most);
        C = mont_mul(C, b, q);
        B = mont_mul(B, b, q);
        A = mont_mul(A, a, q);
        /* This product has one division by R too many, which the end undoes. */
        if (v > 0)
            C = add_mod(C, mont_mul(A, (series->slope * k - series->less) * power[e - v], q), q.m);
    }
    const Modulus plain = modulus_of(q.m);
    return mul_mod(C, invert_mod(mont_mul(B, 1, q), q.m), &plain);
}
