/* The routines of routines.h in 64-bit integers. */
#ifndef PINTH_LOGARITHMS_ON_WORDS_H
#define PINTH_LOGARITHMS_ON_WORDS_H

#include "logarithms/routines.h"

static void series_steps(u64 *P, u64 *Q, const u64 *primes, const u64 *last, size_t count,
                         const Step *steps, size_t length) {
    for (size_t i = 0; i < count; i++) {
        const OddModulus p = odd_modulus_of(primes[i]);
        for (const Step *s = steps; s < steps + length; s++) {
            const int64_t t = (u64)(int64_t)s->j <= last[i] ? (int64_t)s->t : 0;
            const u64 own = mont_mul(P[i], (u64)(int64_t)s->a, p);
            const u64 added = mont_mul(Q[i], (u64)(t < 0 ? -t : t), p);
            P[i] = t < 0 ? sub_mod(own, added, p.m) : add_mod(own, added, p.m);
            Q[i] = mont_mul(Q[i], (u64)(int64_t)s->b, p);
        }
    }
}

/* z is den y^j. With y in Montgomery's form, a step divides all five numbers by R once. */
static void partial_sums(Partials *s, const int *stop) {
    for (size_t i = 0; i < PARTIALS; i++) {
        const OddModulus q = odd_modulus_of(s->q[i]);
        const u64 y_re = (u64)(((u128)s->y_re[i] << 64) % q.m);
        const u64 y_im = (u64)(((u128)s->y_im[i] << 64) % q.m);
        u64 z_re = 1;
        u64 z_im = 0;
        u64 re = 0;
        u64 im = 0;
        u64 den = 1;
        u64 multiple = s->p[i];
        for (u64 j = 1; j <= s->last[i] && !flag_is_up(stop); j++) {
            const u64 next_re = sub_mod(mont_mul(z_re, y_re, q), mont_mul(z_im, y_im, q), q.m);
            z_im = add_mod(mont_mul(z_re, y_im, q), mont_mul(z_im, y_re, q), q.m);
            z_re = next_re;
            if (j == multiple) {
                multiple += s->p[i];
                continue;
            }
            re = add_mod(mont_mul(re, j, q), mont_mul(z_re, 1, q), q.m);
            im = add_mod(mont_mul(im, j, q), mont_mul(z_im, 1, q), q.m);
            z_re = mont_mul(z_re, j, q);
            z_im = mont_mul(z_im, j, q);
            den = mont_mul(den, j, q);
        }
        s->re[i] = re;
        s->im[i] = im;
        s->den[i] = den;
    }
}

static const LogarithmRoutines logarithm_routines = {
    .series_steps = series_steps,
    .partial_sums = partial_sums,
};

#endif
