/* A power sum on lanes, with one modulus in each. */
#ifndef PINTH_POWERS_ON_LANES_H
#define PINTH_POWERS_ON_LANES_H

#include "lanes/vector.h"
#include "powers/routines.h"

enum { SPAN = CHAINS * WIDTH /* terms that are taken together */ };

_Static_assert(TERMS % SPAN == 0 && BATCH % (SIDE * WIDTH) == 0,
               "the loops below have no remainders");

/* r^2 mod m in four operations, for m <= SHORT_LIMIT and |r| <= 0.508 m, which the result meets
 * again. Then r^2 + m <= 2^53, so the square and q m are both exact. `shifted` is MAGIC m. */
INLINE vec short_square(vec r, vec m, vec inverse, vec shifted) {
    return FMA(r, r, -FMA(FMA(r * r, inverse, MAGIC), m, -shifted));
}

/* One step of long division, by reduce. The piece is in the low bits of the result, and is under
 * 2^48 in size, so TERMS of them fit a word. The rest is under m: less than one unit of error.
 * `radix` is RADIX, or for the first step that times the term's sign. */
#define RADIX SPREAD((double)((u64)1 << PIECE_BITS))

INLINE uvec next_piece(vec *rest, vec radix, vec m, vec inverse) {
    vec x = *rest * radix;
    vec rounded = FMA(x, inverse, MAGIC);
    *rest = FMA(MAGIC - rounded, m, x);
    return (uvec)rounded;
}

/* r = the power that the chain describes, for the terms from number `at` on. */
INLINE void climb(vec *r, const vec *m, const vec *w, const Chain *chain, size_t at, int small) {
    vec shifted[CHAINS];
    EACH(v, CHAINS) {
        r[v] = reduce(SPREAD(chain->start), m[v], w[v]);
        shifted[v] = MAGIC * m[v];
        if (small)
            KEEP(shifted[v]);
    }
    for (const Link *link = chain->links; link < chain->links + chain->length; link++) {
        /* The empty statements leave m in memory when `shifted` needs the registers. */
        for (int left = link->squarings; left; left--) {
            if (small)
                __asm__("" : "+r"(m));
            EACH(v, CHAINS)
                r[v] = small ? short_square(r[v], m[v], w[v], shifted[v])
                             : mul(r[v], r[v], m[v], w[v]);
        }
        if (small)
            __asm__("" : "+r"(m));
        const vec factor = SPREAD(link->factor);
        if (!link->lift)
            EACH(v, CHAINS)
                r[v] = mul(r[v] * factor, r[v], m[v], w[v]);
        else if (link->factor == 1)
            EACH(v, CHAINS)
                r[v] = mul(r[v] * load(link->lift + at + v * WIDTH), r[v], m[v], w[v]);
        else
            EACH(v, CHAINS)
                r[v] = mul(r[v] * (factor * load(link->lift + at + v * WIDTH)), r[v], m[v], w[v]);
    }
}

/* One division serves two vectors. Its three roundings leave a reciprocal off by 3 2^-53, so
 * quotients must stay at or under 2^48 here, which makes up for that: power_sum.c keeps
 * start <= 2^48 m, and m times each folded factor at or under FOLD_LIMIT. */
static TARGET void power_sum(const Terms *terms, const Chain *chain, size_t pieces, i128 *columns) {
    enum { EARLY = 3 /* up to this many pieces are taken while the residues are in registers */ };

    vec m[TERMS / WIDTH], inverse[TERMS / WIDTH], rest[TERMS / WIDTH];
    uvec early[EARLY] = {{0}};
    const size_t vectors = (terms->count + SPAN - 1) / SPAN * CHAINS;
    const vec first = SPREAD((double)terms->first);
    const vec scale = SPREAD((double)terms->scale);

    for (size_t i = 0; i < vectors; i += CHAINS)
        EACH(v, CHAINS)
            m[i + v] = FMA(scale, load(terms->real_offset + (i + v) * WIDTH), scale * first);
    for (unsigned power = 1; power < terms->degree; power++)
        for (size_t i = 0; i < vectors; i++)
            m[i] *= first + load(terms->real_offset + i * WIDTH);

    for (size_t i = 0; i < vectors; i += CHAINS) {
        const vec *d = m + i;
        vec r[CHAINS], w[CHAINS];
        EACH(v, CHAINS / 2) {
            const vec both = SPREAD(1) / (d[2 * v] * d[2 * v + 1]);
            w[2 * v] = both * d[2 * v + 1];
            w[2 * v + 1] = both * d[2 * v];
        }
        if (chain->small)
            climb(r, d, w, chain, i * WIDTH, 1);
        else
            climb(r, d, w, chain, i * WIDTH, 0);

        /* Spelled out, so that the compiler drops the rest after whichever piece is the last. */
        EACH(v, CHAINS)
            early[0] += next_piece(r + v, load(terms->signed_radix + (i + v) * WIDTH), d[v], w[v]);
        if (pieces <= 2) {
            EACH(v, CHAINS)
                early[1] += next_piece(r + v, RADIX, d[v], w[v]);
        } else if (pieces == 3) {
            EACH(v, CHAINS)
                early[1] += next_piece(r + v, RADIX, d[v], w[v]);
            EACH(v, CHAINS)
                early[2] += next_piece(r + v, RADIX, d[v], w[v]);
        } else {
            EACH(v, CHAINS) {
                rest[i + v] = r[v];
                inverse[i + v] = w[v];
            }
        }
    }

    for (size_t piece = 0; piece < pieces; piece++) {
        uvec sum = -(uvec)MAGIC * (u64)vectors;
        if (!piece || pieces <= EARLY)
            sum += early[piece];
        else
            for (size_t i = 0; i < vectors; i += CHAINS)
                EACH(v, CHAINS)
                    sum += next_piece(rest + i + v, RADIX, m[i + v], inverse[i + v]);
        EACH(lane, WIDTH)
            columns[pieces - 1 - piece] += (int64_t)sum[lane];
    }
}

static TARGET void multiply_by_powers(u64 *y, const u64 *x, const u64 *e, const u64 *modulus) {
    for (size_t i = 0; i < BATCH; i += SIDE * WIDTH) {
        vec m[SIDE], w[SIDE], square[SIDE], result[SIDE];
        uvec bits[SIDE];
        u64 any = 0;
        for (int j = 0; j < SIDE * WIDTH; j++)
            any |= e[i + j];
        EACH(v, SIDE) {
            size_t at = i + v * WIDTH;
            m[v] = from_words(modulus + at);
            w[v] = SPREAD(1) / m[v];
            square[v] = from_words(x + at);
            result[v] = from_words(y + at);
            memcpy(&bits[v], e + at, sizeof bits[v]);
        }
        for (; any; any >>= 1)
            EACH(v, SIDE) {
                vec product = mul(result[v], square[v], m[v], w[v]);
                result[v] = choose((ivec)((bits[v] & 1) != 0), product, result[v]);
                square[v] = mul(square[v], square[v], m[v], w[v]);
                bits[v] >>= 1;
            }
        EACH(v, SIDE)
            to_words(y + i + v * WIDTH, canonical(result[v], m[v], w[v]));
    }
}

static const PowerRoutines power_routines = {
    .power_sum = power_sum,
    .multiply_by_powers = multiply_by_powers,
};

#endif
