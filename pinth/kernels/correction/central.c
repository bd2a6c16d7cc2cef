#include "correction/central.h"

#include <stdlib.h>
#include <string.h>

#include "correction/jobs.h"
#include "products/short.h"

enum { FROM_ZERO, FROM_MIDDLE, NO_SUM };

enum { FACTOR_LIMBS = 32 }; /* about as long as a block of steps */

/* Q is a product of the steps h < j <= k', and must be a unit, as must what blocks lose. */
static u64 route_of(const Job *job, u64 N, u64 turn) {
    if (needs_no_sum(job, N))
        return NO_SUM;
    const int units = quotient_of(N / 2, job->p) == quotient_of(N - 1 - job->k, job->p);
    return job->k >= turn && job->p > BLOCK_STEPS && units ? FROM_MIDDLE : FROM_ZERO;
}

static int by_route(const void *left, const void *right) {
    const Job *a = left;
    const Job *b = right;
    return a->P != b->P ? (a->P > b->P) - (a->P < b->P) : (a->k > b->k) - (a->k < b->k);
}

void sort_into_routes(Job *jobs, size_t count, u64 N, u64 turn, size_t ends[3]) {
    ends[0] = ends[1] = ends[2] = 0;
    for (Job *job = jobs; job < jobs + count; job++) {
        job->P = route_of(job, N, turn); /* P is not yet in use */
        if (job->P == FROM_MIDDLE)
            job->k = N - 1 - job->k;
        for (u64 route = job->P; route < 3; route++)
            ends[route]++;
    }
    qsort(jobs, count, sizeof(Job), by_route);
    for (Job *job = jobs; job < jobs + count; job++)
        job->P = 1;
}

void less_a_half(Job *jobs, size_t count) {
    for (Job *job = jobs; job < jobs + count; job++) {
        job->P = sub_mod(add_mod(job->P, job->P, job->p), job->Q, job->p);
        job->Q = add_mod(job->Q, job->Q, job->p);
    }
}

/* By Legendre's formula each odd floor(N / q^i) gives C one factor q. So they multiply to at most
 * N < 2^47. */
static u64 part_of(u64 q, u64 N) {
    u64 part = 1;
    while ((N = quotient_of(N, q)))
        part *= N & 1 ? q : 1;
    return part;
}

size_t central_blocks(Block *blocks, Sieve *primes, u64 N, int first) {
    const u64 room = UINT64_MAX / N;
    size_t count = 0;
    for (u64 q = 1; q && count < RUN_BLOCKS;) {
        Block *b = memset(blocks + count, 0, sizeof *b);
        b->size = 1;
        b->B[0] = 1;
        b->A[0] = first && !count ? part_of(2, N) : 1;
        while (q && b->size < FACTOR_LIMBS) {
            u64 word = 1;
            while (word <= room && (q = sieve_next(primes)))
                word *= part_of(q, N);
            b->A[b->size] = mpn.mul_1(b->A, b->A, (long)b->size, word);
            b->size += b->A[b->size] != 0;
        }
        count += b->size > 1 || b->A[0] > 1;
    }
    return count;
}
