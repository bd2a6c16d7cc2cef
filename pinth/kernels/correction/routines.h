/* The inner loops of Gourdon's correction, as each kernel provides them. */
#ifndef PINTH_CORRECTION_ROUTINES_H
#define PINTH_CORRECTION_ROUTINES_H

#include "correction/periods.h"
#include "lanes/kernel.h"

enum {
    GROUP = 32,        /* easy primes that are taken at once */
    BLOCK_STEPS = 128, /* steps along the row of binomials that are merged into one short block */
    BLOCK_LIMBS = 100, /* 128 steps of under 48 bits, 7 bits for the sum T, and spare limbs */
    RUN_BLOCKS = 32,   /* short blocks that share one table of powers */
    MOST_WORDS = 512,  /* the longest dot product */
};

/* The prime p first divides modulus number `term`. It needs the binomials of N summed as far as
 * k = min(term, N - 1 - term), which is under p. The routines leave that sum as P / Q modulo p. */
typedef struct {
    u64 k, p, P, Q, term;
} EasyPrime;

/* The steps lo < j <= hi along the row. A / B is binom(N, hi) / binom(N, lo), and T / B is the sum
 * of binom(N, j) / binom(N, lo) over lo <= j < hi. Each has `size` limbs, the lowest first. */
typedef struct {
    size_t size;
    u64 A[BLOCK_LIMBS], B[BLOCK_LIMBS], T[BLOCK_LIMBS];
} ShortBlock;

/* Consecutive short blocks. For the lanes, each is also cut into `length` signed words of `width`
 * bits. */
typedef struct {
    const ShortBlock *blocks;
    size_t length;
    int width;
    double table[MOST_WORDS * GROUP + 8]; /* scratch, with 8 spare entries to align it */
    double words[];
} BlockRun;

static inline size_t block_run_bytes(size_t blocks) {
    return sizeof(BlockRun) + blocks * MOST_WORDS * 3 * sizeof(double);
}

typedef struct CorrectionRoutines {
    /* Take each walk of a hard prime through that many periods, from its x, which is even. It is
     * null in the scalar kernel. */
    void (*walk)(const Period *, Walks *, u64 periods, const int *stop);

    /* For GROUP easy primes in order of k, set P / Q to the sum of binom(N, j) / binom(N, lo) over
     * lo <= j <= k. */
    void (*steps)(EasyPrime *, u64 N, u64 lo);

    /* For GROUP easy primes, set (P, Q) = (A P + T Q, B Q) for each of the run's first `count`
     * blocks, the last of them first. */
    void (*blocks)(EasyPrime *, BlockRun *, size_t count);
} CorrectionRoutines;

#endif
