/* The prime factors of the moduli of Gourdon's correction.
 *
 * A prime is hard if its square divides a modulus, and easy otherwise. hard.h deals with the few
 * hard ones. Each easy one needs one long sum of binomials, and this file finds those. */
#ifndef PINTH_CORRECTION_EASY_H
#define PINTH_CORRECTION_EASY_H

#include "correction/routines.h"
#include "primes/sieve.h"

/* The sum over k < N of (-1)^k base^n 2^-N S(N, k) / m_k, where m_k = first + step k and S(N, k)
 * is the sum of binom(N, j) over j <= k. N is even and under 2^47, step is 1 or 2, and
 * N < m_k < 2^62. */
typedef struct {
    u64 N, first, step, base, n;
} Correction;

/* The least k >= 0 for which the odd number q divides first + step k. */
static inline u64 correction_first_multiple(u64 first, u64 step, u64 q) {
    u64 rest = word_remainder(first, q);
    u64 gap = rest ? q - rest : 0;
    return step == 1 ? gap : (gap & 1 ? gap + q : gap) / 2;
}

/* A prime is hard if p^2 <= N or p^2 divides some m_k. The first implies the second. */
static inline int correction_is_hard(const Correction *c, u64 p) {
    return correction_first_multiple(c->first, c->step, p * p) < c->N;
}

/* An easy prime's term is under p, and up to there binom(N, j) = binom(r, j) modulo p, with r = N
 * mod p. So if the term is r or more, the sum is the whole row of r: 2^r. */
static inline int easy_needs_no_sum(const EasyPrime *prime, u64 N) {
    return prime->p <= N && word_remainder(N, prime->p) <= prime->term;
}

/* The bytes of scratch that easy_find needs for hi - lo = steps. */
size_t easy_scratch_bytes(const Correction *, size_t steps);

/* Returns how many easy primes have lo <= k < hi <= N/2. If there is `room` for GROUP more than
 * that, it lists them sorted by k, and then GROUP copies of the last. Incomplete if `stop` went up.
 */
size_t easy_find(const Kernel *, const Correction *, u64 lo, u64 hi, EasyPrime *easy, size_t room,
                 void *scratch, const int *stop);

/* Reorder easy primes that are sorted by k as bands of `band` easy primes, a multiple of GROUP: the
 * smallest primes in the first, and each sorted by k. Smaller primes take wider words, and so
 * fewer. Copies of the last easy prime fill its group. */
void easy_sort_into_bands(EasyPrime *, size_t count, size_t band);

#endif
