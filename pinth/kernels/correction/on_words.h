/* The routines of routines.h in 64-bit integers. */
#ifndef PINTH_CORRECTION_ON_WORDS_H
#define PINTH_CORRECTION_ON_WORDS_H

#include "correction/routines.h"

static void steps(EasyPrime *easy, u64 N, u64 lo) {
    for (EasyPrime *prime = easy; prime < easy + GROUP; prime++) {
        OddModulus p = odd_modulus_of(prime->p);
        u64 P = 1;
        u64 Q = 1;
        for (u64 j = prime->k; j > lo; j--) {
            Q = mont_mul(Q, j, p);
            P = add_mod(mont_mul(P, N - j + 1, p), Q, p.m);
        }
        prime->P = P;
        prime->Q = Q;
    }
}

/* A residue of (rest + limb) / R that is at most p, for rest <= p. */
static inline u64 absorb(u64 rest, u64 limb, OddModulus p) {
    u128 x = (u128)rest + limb;
    return (u64)((x + (u128)(-(u64)x * p.inverse) * p.m) >> 64);
}

static void blocks(EasyPrime *easy, BlockRun *run, size_t count) {
    for (EasyPrime *prime = easy; prime < easy + GROUP; prime++) {
        OddModulus p = odd_modulus_of(prime->p);
        for (size_t index = count; index--;) {
            const ShortBlock *block = run->blocks + index;
            /* each ends divided by the same power of R */
            u64 A = 0;
            u64 B = 0;
            u64 T = 0;
            for (size_t i = 0; i < block->size; i++) {
                A = absorb(A, block->A[i], p);
                B = absorb(B, block->B[i], p);
                T = absorb(T, block->T[i], p);
            }
            prime->P = add_mod(mont_mul(prime->P, A, p), mont_mul(prime->Q, T, p), p.m);
            prime->Q = mont_mul(prime->Q, B, p);
        }
    }
}

static const CorrectionRoutines correction_routines = {.steps = steps, .blocks = blocks};

#endif
