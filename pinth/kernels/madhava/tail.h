/* The tail of an alternating harmonic series, as a continued fraction. docs/madhava.md has the
 * proofs.
 *
 *     F(x) = 1 / (x + t_1),        t_j = j / (x + (j + 1) t_(j + 1)).
 *
 * So step j is the matrix [[0, j], [j + 1, x]], and takes t_(j + 1) to t_j. The steps are folded in
 * by ranges, from the last to the first, and only a ratio for t is kept between ranges.
 *
 * The entries of any block of L steps are multiples of L! / lcm(1, ..., L), or of its odd part if x
 * is even. Each is a sum of multiples of m! (L - 1 - m)!, and L binom(L - 1, m) divides that least
 * common multiple. Every division by such a factor is also checked by its residue. */
#ifndef PINTH_MADHAVA_TAIL_H
#define PINTH_MADHAVA_TAIL_H

#include "numbers/ratio.h"
#include "trees/recurrence.h"

/* Take t from t_hi to t_lo, for 0 < lo < hi <= x < 2^62, and keep that many limbs of it. Any t_j is
 * at most j / x < 1, so the cut moves it by under R^-limbs, where R is 2^64. */
void madhava_extend_tail(Workspace *, Ratio *t, u64 x, const Tiers *, u64 lo, u64 hi, size_t limbs);

/* How t_1 becomes the tail's share of a window. */
typedef struct {
    u64 weight, base, n;
    size_t limbs; /* to which weight F(x) is found, relatively */
    size_t words; /* of the share */
} MadhavaWindow;

/* weight F(x) base^n modulo 1, in the place of t_1. Beside the error of t_1, weight F(x) is off by
 * under 2 R^-limbs of itself, and the share is short by under R / 4 units of its last word. */
Sum madhava_share(Workspace *, Ratio t, u64 x, MadhavaWindow);

#endif
