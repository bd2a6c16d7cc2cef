/* The factor that all the numbers of a block have in common, whatever its first step is.
 *
 * Write g(L) for L! / lcm(1, ..., L). It divides m! (L - m)! for every m, since binom(L, m) divides
 * that least common multiple: by Kummer's theorem, a prime p divides it at most log_p L times.
 *
 * Among any m consecutive values of a linear factor, a prime that does not divide its slope occurs
 * at least as often as in m!. So if each term of a sum has m such values of one factor and L - m of
 * another, the sum is a multiple of the power of that prime in g(L). Several such pairs of factors
 * give several times that power. */
#ifndef PINTH_TREES_COMMON_FACTOR_H
#define PINTH_TREES_COMMON_FACTOR_H

#include "numbers/divisor.h"

enum { MOST_EXCEPTIONS = 8 };

/* The factor of a block of L steps has each prime `times` as often as g(L) has, but for a few. */
typedef struct {
    u64 times;
    int exceptions;
    u64 prime[MOST_EXCEPTIONS], times_for[MOST_EXCEPTIONS];
} CommonFactor;

/* How often the prime p divides g(L). */
u64 common_factor_power(u64 L, u64 p);

/* What is left of the factor of `steps` steps, after each of its blocks of `part` steps has lost
 * its own. `part` divides `steps`, which is under 2^32. The divisor is for quotients of up to
 * `longest` limbs, and goes on the low stack. If it `wraps_at` some length, as divisor.h explains,
 * it leaves out the few primes that would prevent that.
 *
 * It is a whole number, since g(m) g(n) divides g(m + n): the power of a prime in the least common
 * multiple of up to m + n is at most that up to m plus that up to n, unless the prime exceeds both,
 * and then the factorial gains it too. */
Divisor common_factor_divisor(Workspace *, const CommonFactor *, u64 steps, u64 part,
                              size_t longest, size_t wraps_at);

#endif
