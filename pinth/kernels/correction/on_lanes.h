/* The word arithmetic of Gourdon's correction on lanes. */
#ifndef PINTH_CORRECTION_ON_LANES_H
#define PINTH_CORRECTION_ON_LANES_H

#include "correction/routines.h"
#include "correction/walk.h"
#include "lanes/vector.h"

_Static_assert(GROUP % (SIDE * WIDTH) == 0, "the loops below have no remainders");

typedef struct {
    vec k[SIDE], p[SIDE], w[SIDE], P[SIDE], Q[SIDE];
} Side;

INLINE void gather(Side *side, const EasyPrime *easy) {
    u64 k[SIDE * WIDTH], p[SIDE * WIDTH], P[SIDE * WIDTH], Q[SIDE * WIDTH];
    for (int i = 0; i < SIDE * WIDTH; i++) {
        k[i] = easy[i].k;
        p[i] = easy[i].p;
        P[i] = easy[i].P;
        Q[i] = easy[i].Q;
    }
    EACH(v, SIDE) {
        side->k[v] = from_words(k + v * WIDTH);
        side->p[v] = from_words(p + v * WIDTH);
        side->P[v] = from_words(P + v * WIDTH);
        side->Q[v] = from_words(Q + v * WIDTH);
        side->w[v] = SPREAD(1) / side->p[v];
    }
}

INLINE void scatter(EasyPrime *easy, const Side *side) {
    u64 P[SIDE * WIDTH], Q[SIDE * WIDTH];
    EACH(v, SIDE) {
        to_words(P + v * WIDTH, canonical(side->P[v], side->p[v], side->w[v]));
        to_words(Q + v * WIDTH, canonical(side->Q[v], side->p[v], side->w[v]));
    }
    for (int i = 0; i < SIDE * WIDTH; i++) {
        easy[i].P = P[i];
        easy[i].Q = Q[i];
    }
}

/* P stays under 1.52 p, and N is at most LANE_LIMIT. A lane waits at (1, 1) until j is its k. */
static TARGET void steps(EasyPrime *easy, u64 N, u64 lo) {
    for (const EasyPrime *end = easy + GROUP; easy < end; easy += SIDE * WIDTH) {
        Side s;
        gather(&s, easy);
        EACH(v, SIDE)
            s.P[v] = s.Q[v] = SPREAD(1);
        for (u64 j = easy[SIDE * WIDTH - 1].k; j > lo; j--) {
            const vec a = SPREAD((double)(int64_t)(N - j + 1));
            const vec b = SPREAD((double)(int64_t)j);
            EACH(v, SIDE) {
                ivec started = (ivec)(b <= s.k[v]);
                vec Q = mul(s.Q[v], b, s.p[v], s.w[v]);
                s.P[v] = choose(started, mul(s.P[v], a, s.p[v], s.w[v]) + Q, s.P[v]);
                s.Q[v] = choose(started, Q, s.Q[v]);
            }
        }
        scatter(easy, &s);
    }
}

/* A block modulo p is the dot product of its words with a table of 2^(width i) mod p: one FMA for
 * each word. prefix.c chooses the width so that the sum is exact, which keeps p under 2^45 and so
 * every entry of the table under 0.51 p. As p > BLOCK_STEPS, the sum is under 2^50 p. */
static TARGET void blocks(EasyPrime *easy, BlockRun *run, size_t count) {
    vec *table = (vec *)(((uintptr_t)run->table + 63) & ~(uintptr_t)63);
    const size_t length = run->length;
    for (const EasyPrime *end = easy + GROUP; easy < end; easy += SIDE * WIDTH) {
        Side s;
        gather(&s, easy);
        vec leap[SIDE];
        EACH(v, SIDE) {
            table[v] = SPREAD(1);
            table[SIDE + v] = reduce(SPREAD((double)((u64)1 << run->width)), s.p[v], s.w[v]);
            leap[v] = mul(table[SIDE + v], table[SIDE + v], s.p[v], s.w[v]);
        }
        for (size_t i = 2; i < length; i++)
            EACH(v, SIDE)
                table[i * SIDE + v] = mul(table[(i - 2) * SIDE + v], leap[v], s.p[v], s.w[v]);

        for (size_t block = count; block--;) {
            const double *word = run->words + 3 * length * block;
            vec A[SIDE], B[SIDE], T[SIDE];
            EACH(v, SIDE) {
                A[v] = SPREAD(word[0]);
                B[v] = SPREAD(word[1]);
                T[v] = SPREAD(word[2]);
            }
            for (size_t i = 1; i < length; i++) {
                const vec a = SPREAD(word[3 * i]);
                const vec b = SPREAD(word[3 * i + 1]);
                const vec t = SPREAD(word[3 * i + 2]);
                EACH(v, SIDE) {
                    vec power = table[i * SIDE + v];
                    KEEP(power); /* load it once, not once for each FMA */
                    A[v] = FMA(a, power, A[v]);
                    B[v] = FMA(b, power, B[v]);
                    T[v] = FMA(t, power, T[v]);
                    KEEP(A[v]); /* AVX2 has no register to spare in this loop */
                    KEEP(B[v]);
                    KEEP(T[v]);
                }
            }
            EACH(v, SIDE) {
                const vec p = s.p[v];
                const vec w = s.w[v];
                s.P[v] =
                    mul(reduce(A[v], p, w), s.P[v], p, w) + mul(reduce(T[v], p, w), s.Q[v], p, w);
                s.Q[v] = mul(reduce(B[v], p, w), s.Q[v], p, w);
            }
        }
        scatter(easy, &s);
    }
}

static const CorrectionRoutines correction_routines = {
    .walk = walk,
    .steps = steps,
    .blocks = blocks,
};

#endif
