/* The kernel of kernel.h in 64-bit integers. It runs on any CPU, takes the moduli that are past
 * the lanes' range, and is the plain version that the others are tested against. */
#include "lanes/kernel.h"

static void powers(u64 *y, const u64 *x, const u64 *e, const u64 *m) {
    for (size_t i = 0; i < BATCH; i++) {
        if (!e[i]) continue;
        Modulus d = modulus_of(m[i]);
        y[i] = mul_mod(y[i], pow_mod(x[i], e[i], &d), &d);
    }
}

static void steps(Job *jobs, u64 N, u64 lo) {
    for (Job *job = jobs; job < jobs + GROUP; job++) {
        Odd p = odd_of(job->p);
        u64 P = 1, Q = 1;
        for (u64 j = job->k; j > lo; j--) {
            Q = mont(Q, j, p);
            P = add_mod(mont(P, N - j + 1, p), Q, p.m);
        }
        job->P = P, job->Q = Q;
    }
}

/* A residue of (rest + limb) / R that is at most p, for rest <= p. */
static inline u64 absorb(u64 rest, u64 limb, Odd p) {
    u128 x = (u128)rest + limb;
    return (u64)((x + (u128)(-(u64)x * p.inverse) * p.m) >> 64);
}

static void blocks(Job *jobs, Run *run, size_t count) {
    for (Job *job = jobs; job < jobs + GROUP; job++) {
        Odd p = odd_of(job->p);
        for (size_t index = count; index--;) {
            const Block *block = run->blocks + index;
            u64 A = 0, B = 0, T = 0; /* each ends divided by the same power of R */
            for (size_t i = 0; i < block->size; i++)
                A = absorb(A, block->A[i], p), B = absorb(B, block->B[i], p),
                T = absorb(T, block->T[i], p);
            job->P = add_mod(mont(job->P, A, p), mont(job->Q, T, p), p.m);
            job->Q = mont(job->Q, B, p);
        }
    }
}

static size_t add_columns(ColumnSums *sums, const u64 *limbs, size_t size) {
    ColumnSums own = {{0}, {0}};
    size_t at = 0;
    for (; at + CHECK_PERIOD <= size; at += CHECK_PERIOD)
        for (size_t i = 0; i < CHECK_PERIOD; i++)
            own.sum[i] += limbs[at + i], own.upper[i] += limbs[at + i] >> 32;
    *sums = own;
    return at;
}

const Kernel pinth_scalar = {.name = "scalar",
                             .powers = powers,
                             .steps = steps,
                             .blocks = blocks,
                             .add_columns = add_columns};
