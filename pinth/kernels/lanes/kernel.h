/* What a kernel offers. all.h implements it once for all vector units, scalar.c in integers. */
#ifndef PINTH_KERNEL_H
#define PINTH_KERNEL_H

#include "correction/periods.h"
#include "lanes/floats.h"
#include "logarithms/series.h"
#include "primes/wheel.h"
#include "products/residue.h"
#include "products/transform.h"

#define LANE_LIMIT ((u64)1 << 49) /* the largest modulus on lanes: see vector.h */
#define FOLD_LIMIT ((u64)1 << 48) /* the largest modulus times a factor folded into a squaring */
#define SHORT_LIMIT 186000000     /* the largest modulus for the short squaring */
#define PIECE_BITS 48             /* lanes give a fraction in pieces of this size */

enum {
    TERMS = 1024,      /* the most terms of a power sum taken at once */
    GROUP = 32,        /* jobs taken at once */
    BATCH = 256,       /* entries taken at once by `powers` */
    BLOCK_STEPS = 128, /* binomial steps merged into one block */
    BLOCK_LIMBS = 100, /* 128 steps of under 48 bits, 7 bits for the sum T, and spare limbs */
    RUN_BLOCKS = 32,   /* blocks that share one table of powers */
    MOST_WORDS = 512,  /* the longest dot product */
};

/* sum over i < count of sign[i] base^(exponent - drop i) / (scale (first + offset[i])^degree) */
typedef struct {
    size_t count;
    u64 first, scale, base, exponent, drop;
    unsigned degree;
    u64 offset[TERMS];
    signed char sign[TERMS];
    double real_offset[TERMS], signed_radix[TERMS]; /* for lanes: sign times 2^PIECE_BITS */
} Terms;

/* Plain squarings, and then r = r^2 factor lift[i]. A null lift stands for 1. */
typedef struct {
    int squarings;
    double factor;
    const double *lift;
} Link;

/* A power as r = start, and then each link in turn. */
typedef struct {
    double start;
    int length, small; /* small: no modulus passes SHORT_LIMIT */
    Link links[64];
} Chain;

/* The prime p first divides the modulus number `term`, and needs the binomials of N summed up to
 * k = min(term, N - 1 - term) < p. The kernels leave that sum as P / Q modulo p. */
typedef struct {
    u64 k, p, P, Q, term;
} Job;

/* Steps lo < j <= hi: A / B = binom(N, hi) / binom(N, lo), and T / B is the sum of
 * binom(N, j) / binom(N, lo) over lo <= j < hi. Lowest limb first. */
typedef struct {
    size_t size;
    u64 A[BLOCK_LIMBS], B[BLOCK_LIMBS], T[BLOCK_LIMBS];
} Block;

/* Consecutive blocks. For lanes each is also cut into `length` signed words of `width` bits. */
typedef struct {
    const Block *blocks;
    size_t length;
    int width;
    double table[MOST_WORDS * GROUP + 8]; /* scratch; 8 spare entries to align it */
    double words[];
} Run;

static inline size_t run_bytes(size_t blocks) {
    return sizeof(Run) + blocks * MOST_WORDS * 3 * sizeof(double);
}

typedef struct {
    const char *name;
    /* columns[i] += piece i of the sum, lowest first. Null in the scalar kernel: see wide.c. */
    void (*power_sum)(const Terms *, const Chain *, size_t pieces, i128 *columns);
    /* y[i] = y[i] x[i]^e[i] mod m[i] for i < BATCH; x, y < m odd. */
    void (*powers)(u64 *y, const u64 *x, const u64 *e, const u64 *m);
    /* Each walk takes that many periods from its x, which is even. Null in the scalar kernel. */
    void (*walk)(const Period *, Walks *, u64 periods, const int *stop);
    /* For GROUP jobs sorted by k: P / Q = sum of binom(N, j) / binom(N, lo) over lo <= j <= k. */
    void (*steps)(Job *, u64 N, u64 lo);
    /* For GROUP jobs: (P, Q) = (A P + T Q, B Q) for the first `count` blocks, the last first. */
    void (*blocks)(Job *, Run *, size_t count);
    /* AND the patterns into `size` bytes, a multiple of STAMP, and advance where each is `at`. */
    void (*stamp)(unsigned char *bytes, size_t size, const Pattern *, unsigned *at);
    /* As power_sum, for the chain's power times the multiplier over up to TERMS primes, which are
     * padded to a multiple of 64. Null in the scalar kernel. */
    void (*prime_shares)(const u64 *primes, size_t count, const Chain *, const Multiplier *,
                         size_t pieces, i128 *columns);
    /* Take P and Q modulo the primes through the steps. last[i] is the last term of prime i. All
     * are padded to BATCH. */
    void (*series_steps)(u64 *P, u64 *Q, const u64 *primes, const u64 *last, size_t count,
                         const Step *, size_t length);
    void (*partial_sums)(Partials *, const int *stop);
    /* Start the sums with whole periods of the limbs. Returns how many limbs that took. */
    size_t (*add_columns)(ColumnSums *, const u64 *limbs, size_t size);

    /* The transform. Each step is unfinished if `stop` went up. */
    int width;       /* lanes; 0 in the scalar kernel, which has none of the rest */
    size_t shortest; /* limbs; GMP is faster where a factor is shorter */
    /* A number's rows modulo one prime, in the columns lo .. hi - 1 of each block. */
    void (*make_rows)(const Field *, Shape, double *out, const u64 *limbs, size_t size, size_t lo,
                      size_t hi, const int *stop);
    /* out = the rows of factors[0] factors[1] + ..., from point lo to hi, which are whole blocks
     * and tiles. It may be a factor. */
    void (*convolve)(const Field *, Shape, double *out, const Points *factors, int terms, size_t lo,
                     size_t hi, const int *stop);
    /* From those columns of the rows to the coefficients, times 8 rows' points. */
    void (*undo_rows)(const Field *, Shape, double *points, size_t lo, size_t hi, const int *stop);
    /* The number that has `count` such coefficients, a multiple of 64, with the primes' `stride`
     * apart. Returns what is past its first `count` limbs. Those may replace the first prime's. */
    i128 (*recombine)(const Field *, Shape, const double *points, size_t stride, u64 *limbs,
                      size_t count, const int *stop);
} Kernel;

extern const Kernel pinth_scalar, pinth_avx512, pinth_avx2, pinth_neon;

/* The kernels built for this architecture, the best first, and then null. */
const Kernel *kernel_at(int index);
int kernel_runs_here(const Kernel *);

/* The kernel itself if it is exact for numbers up to `largest`, or else the scalar one. */
static inline const Kernel *kernel_for(const Kernel *kernel, u64 largest) {
    return largest <= LANE_LIMIT ? kernel : &pinth_scalar;
}

#endif
