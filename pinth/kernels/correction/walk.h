/* The periods of a hard prime on lanes, each lane in a part of its own.
 *
 * No modulus m_j passes FOLD_LIMIT = 2^48, and so neither does q or any step. A polynomial's value
 * is at most 1.76 q and a sum of two products 1.52 q, which meets the condition of mul. */
#ifndef PINTH_CORRECTION_WALK_H
#define PINTH_CORRECTION_WALK_H

#include "correction/periods.h"
#include "lanes/vector.h"

_Static_assert(WALKS % (ABREAST * WIDTH) == 0, "the loop below has no remainder");

/* Take all factors p out of x, which has one in every lane, and return their product. Where p
 * divides x, the rounded quotient is off by under 2^-5, so it is exact. */
INLINE vec strip_lanes(vec *x, vec p, vec inverse) {
    vec power = p;
    *x = FMA(*x, inverse, MAGIC) - MAGIC;
    for (;;) {
        const vec quotient = FMA(*x, inverse, MAGIC) - MAGIC;
        const ivec divisible = (ivec)(FMA(quotient, p, -*x) == SPREAD(0));
        if (!ANY(divisible))
            return power;
        *x = choose(divisible, quotient, *x);
        power = choose(divisible, power * p, power);
    }
}

/* a b / c, for an integer result under 2^49: two roundings move it by under 1/8. */
INLINE vec scaled(vec a, vec b, vec c) {
    return a * b / c + MAGIC - MAGIC;
}

static TARGET void walk(const Period *period, Walks *walks, u64 periods, const int *stop) {
    const vec q = SPREAD((double)period->q);
    const vec w = SPREAD(1) / q;
    const vec one = SPREAD(1);
    const vec p = SPREAD((double)period->p);
    const vec over_p = one / p;
    const vec top_step = SPREAD((double)(period->N + 1));
    const vec first = SPREAD((double)period->first);
    const vec step = SPREAD((double)period->step);
    double f[3][3][MOST_POWER];
    for (int s = 0; s < period->count; s++)
        EACH(part, 3)
            for (int d = 0; d < period->stretches[s].length; d++)
                f[s][part][d] = (double)period->stretches[s].f[part][d];

    for (size_t at = 0; at < WALKS; at += ABREAST * WIDTH) {
        vec x[ABREAST], power[ABREAST], A[ABREAST], B[ABREAST], C[ABREAST];
        vec W[ABREAST], top[ABREAST], bottom[ABREAST];
        EACH(v, ABREAST) {
            x[v] = from_words(walks->x + at + v * WIDTH);
            power[v] = from_words(walks->power + at + v * WIDTH);
            A[v] = B[v] = bottom[v] = one;
            C[v] = W[v] = top[v] = SPREAD(0);
        }
        for (u64 t = 0; t < periods && !flag_is_up(stop); t++) {
            for (int s = 0; s < period->count; s++) {
                const Stretch *stretch = period->stretches + s;
                if (stretch->length) {
                    vec value[3][ABREAST];
                    EACH(part, 3)
                        EACH(v, ABREAST)
                            value[part][v] = SPREAD(f[s][part][stretch->length - 1]);
                    for (int d = stretch->length - 1; d--;)
                        EACH(part, 3)
                            EACH(v, ABREAST)
                                value[part][v] =
                                    mul(value[part][v], x[v], q, w) + SPREAD(f[s][part][d]);
                    EACH(v, ABREAST) {
                        const vec added = mul(mul(A[v], power[v], q, w), value[2][v], q, w);
                        C[v] = mul(C[v], value[1][v], q, w) + added;
                        A[v] = mul(A[v], value[0][v], q, w);
                        B[v] = mul(B[v], value[1][v], q, w);
                    }
                }
                const u64 offset = stretch->offset;
                EACH(v, ABREAST) {
                    const vec j = x[v] + SPREAD((double)(int64_t)offset);
                    vec a = top_step - j;
                    vec b = j;
                    vec cofactor = FMA(step, j, first);
                    const vec gained = offset == period->other ? strip_lanes(&a, p, over_p) : one;
                    if (offset == period->p)
                        power[v] = scaled(power[v], gained, strip_lanes(&b, p, over_p));
                    else
                        power[v] *= gained;
                    A[v] = mul(A[v], a, q, w);
                    B[v] = mul(B[v], b, q, w);
                    C[v] = mul(C[v], b, q, w) + mul(A[v], power[v], q, w);
                    if (offset != period->wanted)
                        continue;

                    /* Every walk starts at an even x, so j has the same parity in all. */
                    const vec part = q / strip_lanes(&cofactor, p, over_p);
                    const vec over = mul(bottom[v], (t + offset) & 1 ? -part : part, q, w);
                    const vec under = mul(B[v], cofactor, q, w);
                    top[v] = mul(top[v], under, q, w) + mul(C[v], over, q, w);
                    W[v] = mul(W[v], under, q, w) + mul(B[v], over, q, w);
                    bottom[v] = mul(bottom[v], under, q, w);
                }
            }
            EACH(v, ABREAST)
                x[v] += p;
        }
        EACH(v, ABREAST) {
            const vec all[6] = {A[v], B[v], C[v], W[v], top[v], bottom[v]};
            u64 *const out[6] = {walks->A, walks->B, walks->C, walks->W, walks->top, walks->bottom};
            EACH(i, 6)
                to_words(out[i] + at + v * WIDTH, canonical(all[i], q, w));
        }
    }
}

#endif
