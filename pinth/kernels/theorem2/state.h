/* The exact state: C = binom(N, k) and the sum S of the binomials before it, overwritten in place.
 *
 * A chunk passes over it by pieces, so no other number is longer than a few of the chunk's own. See
 * docs/theorem-2.md. */
#ifndef PINTH_THEOREM2_STATE_H
#define PINTH_THEOREM2_STATE_H

#include "theorem2/node.h"

typedef struct {
    u64 N;
    size_t words; /* of a share */
    Sum C, S;     /* C is kept without its factors of 2, which k determines */
} State;

/* The state at k = 0. Nonzero if memory ran out. */
int state_open(State *, u64 N, size_t words);
void state_close(State *);

/* Move a state that was just opened to k = N / 2, by products with numbers of about `limbs` limbs.
 */
int state_to_middle(Workspace *, State *, size_t limbs, const int *stop);

/* The limbs that a pass goes over, for a range that ends at hi: all that C and S can have, and a
 * guard. A chunk's lift is 64 times this. */
size_t state_pass_length(u64 N, u64 hi, size_t words);

typedef struct {
    State *state;
    ChunkNode node; /* the pass overwrites it */
    char *mark;     /* the node is all that lies past this */
    u64 lo, hi;
    int up;       /* nonzero to go from lo to hi, and 0 to go back */
    u64 lift;     /* of the node's U and V; 0 for a block alone */
    Number share; /* gets -share modulo 1 in `words` limbs, within 2 units; unchecked as yet */
} Pass;

/* Move the state across the node. If that fails, the state is left part old and part new. */
int state_pass(Workspace *, Pass *, const int *stop);

/* How often 2 divides binom(N, k), by Kummer's theorem. */
static inline u64 state_twos_in_binomial(u64 N, u64 k) {
    return (u64)(__builtin_popcountll(k) + __builtin_popcountll(N - k) - __builtin_popcountll(N));
}

#endif
