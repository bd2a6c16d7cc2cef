/* A logarithm's series on lanes, with one prime in each. */
#ifndef PINTH_LOGARITHMS_ON_LANES_H
#define PINTH_LOGARITHMS_ON_LANES_H

#include "logarithms/routines.h"
#include "powers/on_lanes.h"

/* r / D modulo p, for an integer D <= 2^48 and |r| <= p. With k = -r / p modulo D, it is the exact
 * quotient (r + k p) / D. That is under p in size, and its three roundings move it by under 1/4. */
INLINE void divide_by_small(vec *r, const vec *p, const Multiplier *by) {
    const vec D = SPREAD((double)by->D);
    const vec w = SPREAD(1) / D;
    vec unit[CHAINS], inverse[CHAINS];
    EACH(v, CHAINS)
        inverse[v] = unit[v] = reduce(p[v], D, w);
    const u64 e = by->order - 1;
    for (int bit = bit_length(e) - 1; bit-- > 0;) {
        EACH(v, CHAINS)
            inverse[v] = mul(inverse[v], inverse[v], D, w);
        if (e >> bit & 1)
            EACH(v, CHAINS)
                inverse[v] = mul(inverse[v], unit[v], D, w);
    }
    EACH(v, CHAINS) {
        const vec k = mul(-r[v], inverse[v], D, w);
        r[v] = FMA(FMA(k, p[v], r[v]), w, MAGIC) - MAGIC;
    }
}

/* The primes are at most FOLD_LIMIT, since the chain allows them. Horner's value for N is at most
 * 5p/8 + 2^48, which with a residue meets the condition of mul. */
static TARGET void prime_shares(const u64 *primes, size_t count, const Chain *chain,
                                const Multiplier *by, size_t pieces, i128 *columns) {
    vec m[TERMS / WIDTH], inverse[TERMS / WIDTH], rest[TERMS / WIDTH];
    const size_t vectors = (count + SPAN - 1) / SPAN * CHAINS;
    const uvec sign = (uvec){0} + ((u64)by->twisted << 63);
    for (size_t i = 0; i < vectors; i++) {
        m[i] = from_words(primes + i * WIDTH);
        inverse[i] = SPREAD(1) / m[i];
    }

    for (size_t i = 0; i < vectors; i += CHAINS) {
        const vec *p = m + i;
        const vec *w = inverse + i;
        vec r[CHAINS];
        if (chain->small)
            climb(r, p, w, chain, 0, 1);
        else
            climb(r, p, w, chain, 0, 0);
        if (by->own) {
            EACH(v, CHAINS)
                r[v] = mul(r[v], from_words(by->own + (i + v) * WIDTH), p[v], w[v]);
        } else {
            vec N[CHAINS];
            EACH(v, CHAINS)
                N[v] = SPREAD(by->N[0]);
            for (int word = 1; word < by->words; word++)
                EACH(v, CHAINS)
                    N[v] =
                        reduce(reduce(N[v], p[v], w[v]) * RADIX, p[v], w[v]) + SPREAD(by->N[word]);
            EACH(v, CHAINS)
                r[v] = mul(r[v], N[v], p[v], w[v]);
            if (by->D > 1)
                divide_by_small(r, p, by);
        }
        EACH(v, CHAINS) {
            uvec bits;
            memcpy(&bits, primes + (i + v) * WIDTH, sizeof bits);
            rest[i + v] = (vec)((uvec)r[v] ^ (bits << 62 & sign));
        }
    }
    memset((double *)rest + count, 0, sizeof(double) * (vectors * WIDTH - count));

    for (size_t piece = pieces; piece--;) {
        uvec sum = -(uvec)MAGIC * (u64)vectors;
        for (size_t i = 0; i < vectors; i++)
            sum += next_piece(rest + i, RADIX, m[i], inverse[i]);
        EACH(lane, WIDTH)
            columns[piece] += (int64_t)sum[lane];
    }
}

/* P stays under 1.52 p, so it may meet a factor of 2^49. */
static TARGET void series_steps(u64 *P_out, u64 *Q_out, const u64 *primes, const u64 *last,
                                size_t count, const Step *steps, size_t length) {
    for (size_t i = 0; i < count; i += SIDE * WIDTH) {
        vec p[SIDE], w[SIDE], J[SIDE], P[SIDE], Q[SIDE];
        EACH(v, SIDE) {
            const size_t at = i + v * WIDTH;
            p[v] = from_words(primes + at);
            w[v] = SPREAD(1) / p[v];
            J[v] = from_words(last + at);
            P[v] = from_words(P_out + at);
            Q[v] = from_words(Q_out + at);
        }
        for (const Step *s = steps; s < steps + length; s++)
            EACH(v, SIDE) {
                const vec t = (vec)((ivec)SPREAD(s->t) & (ivec)(SPREAD(s->j) <= J[v]));
                P[v] = mul(P[v], SPREAD(s->a), p[v], w[v]) + mul(Q[v], t, p[v], w[v]);
                Q[v] = mul(Q[v], SPREAD(s->b), p[v], w[v]);
            }
        EACH(v, SIDE) {
            to_words(P_out + i + v * WIDTH, canonical(P[v], p[v], w[v]));
            to_words(Q_out + i + v * WIDTH, canonical(Q[v], p[v], w[v]));
        }
    }
}

/* z is den y^j. A part of z y is at most 1.52 q, and of the sum 2.3 q; these meet only j. */
static TARGET void partial_sums(Partials *s, const int *stop) {
    const vec zero = SPREAD(0);
    const vec one = SPREAD(1);
    for (size_t at = 0; at < PARTIALS; at += ABREAST * WIDTH) {
        struct {
            vec p, q, w, y_re, y_im, last, z_re, z_im, re, im, den, multiple;
        } all[ABREAST], *x;

        EACH(v, ABREAST) {
            const size_t i = at + v * WIDTH;
            x = all + v;
            x->multiple = x->p = from_words(s->p + i);
            x->last = from_words(s->last + i);
            x->q = from_words(s->q + i);
            x->w = one / x->q;
            x->y_re = from_words(s->y_re + i);
            x->y_im = from_words(s->y_im + i);
            x->z_re = x->den = one;
            x->z_im = x->re = x->im = zero;
        }
        u64 longest = 0;
        EACH(i, ABREAST * WIDTH)
            longest = s->last[at + i] > longest ? s->last[at + i] : longest;
        for (vec j = one; longest && !flag_is_up(stop); longest--, j += one)
            EACH(v, ABREAST) {
                x = all + v;
                const vec q = x->q;
                const vec w = x->w;
                const ivec skipped = (ivec)(j == x->multiple);
                const ivec counts = (ivec)(j <= x->last) & ~skipped;
                x->multiple += (vec)((ivec)x->p & skipped);
                const vec factor = choose(counts, j, one);
                const vec re = mul(x->z_re, x->y_re, q, w) - mul(x->z_im, x->y_im, q, w);
                const vec im = mul(x->z_re, x->y_im, q, w) + mul(x->z_im, x->y_re, q, w);
                x->z_re = mul(re, factor, q, w);
                x->z_im = mul(im, factor, q, w);
                x->re = mul(x->re, factor, q, w) + (vec)((ivec)re & counts);
                x->im = mul(x->im, factor, q, w) + (vec)((ivec)im & counts);
                x->den = mul(x->den, factor, q, w);
            }
        EACH(v, ABREAST) {
            const size_t i = at + v * WIDTH;
            x = all + v;
            to_words(s->re + i, canonical(x->re, x->q, x->w));
            to_words(s->im + i, canonical(x->im, x->q, x->w));
            to_words(s->den + i, canonical(x->den, x->q, x->w));
        }
    }
}

static const LogarithmRoutines logarithm_routines = {
    .prime_shares = prime_shares,
    .series_steps = series_steps,
    .partial_sums = partial_sums,
};

#endif
