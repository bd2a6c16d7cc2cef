/* The share of one prime in a series whose terms have a binomial as denominator. */
#ifndef PINTH_PLOUFFE_PLOUFFE_H
#define PINTH_PLOUFFE_PLOUFFE_H

#include "word.h"

/* The sum over 1 <= k <= terms of (slope k - less) t_k, where t_0 = 1 and t_k / t_(k-1) is
 * over(k) / under(k). Both are quadratics, the constant first, with values from 1 to 2^64 - 1.
 * The power of an odd prime in the denominator of t_k is at most `reach`. */
typedef struct {
    int64_t over[3], under[3];
    u64 slope, less, terms, reach;
} Binomials;

/* The share of the odd prime p is the result over *q. Unfinished if `stop` went up. */
u64 plouffe_share(const Binomials *, u64 p, u64 *q, const int *stop);

#endif
