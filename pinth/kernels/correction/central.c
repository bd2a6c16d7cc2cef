#include "correction/central.h"

#include <stdlib.h>
#include <string.h>

#include "correction/easy.h"
#include "numbers/limbs.h"

enum { FROM_ZERO, FROM_MIDDLE, NO_SUM };

enum { FACTOR_LIMBS = 32 }; /* about as long as a block of steps */

/* Q is a product of the steps h < j <= k', and must be a unit, as must what blocks lose. */
static u64 route_of(const EasyPrime *prime, u64 N, u64 turn) {
    if (easy_needs_no_sum(prime, N))
        return NO_SUM;
    const int units = word_quotient(N / 2, prime->p) == word_quotient(N - 1 - prime->k, prime->p);
    return prime->k >= turn && prime->p > BLOCK_STEPS && units ? FROM_MIDDLE : FROM_ZERO;
}

static int by_route(const void *left, const void *right) {
    const EasyPrime *a = left;
    const EasyPrime *b = right;
    return a->P != b->P ? (a->P > b->P) - (a->P < b->P) : (a->k > b->k) - (a->k < b->k);
}

void central_sort_into_routes(EasyPrime *easy, size_t count, u64 N, u64 turn, size_t ends[3]) {
    ends[0] = ends[1] = ends[2] = 0;
    for (EasyPrime *prime = easy; prime < easy + count; prime++) {
        prime->P = route_of(prime, N, turn); /* P is not yet in use */
        if (prime->P == FROM_MIDDLE)
            prime->k = N - 1 - prime->k;
        for (u64 route = prime->P; route < 3; route++)
            ends[route]++;
    }
    qsort(easy, count, sizeof(EasyPrime), by_route);
    for (EasyPrime *prime = easy; prime < easy + count; prime++)
        prime->P = 1;
}

void central_subtract_half(EasyPrime *easy, size_t count) {
    for (EasyPrime *prime = easy; prime < easy + count; prime++) {
        prime->P = sub_mod(add_mod(prime->P, prime->P, prime->p), prime->Q, prime->p);
        prime->Q = add_mod(prime->Q, prime->Q, prime->p);
    }
}

/* By Legendre's formula each odd floor(N / q^i) gives C one factor q. So they multiply to at most
 * N < 2^47. */
static u64 part_of(u64 q, u64 N) {
    u64 part = 1;
    while ((N = word_quotient(N, q)))
        part *= N & 1 ? q : 1;
    return part;
}

size_t central_blocks(ShortBlock *blocks, Sieve *primes, u64 N, int first) {
    const u64 room = UINT64_MAX / N;
    size_t count = 0;
    for (u64 q = 1; q && count < RUN_BLOCKS;) {
        ShortBlock *b = memset(blocks + count, 0, sizeof *b);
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
