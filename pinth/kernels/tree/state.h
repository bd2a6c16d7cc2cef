/* The exact state: C = binom(N, k) and the sum S of the binomials before it, overwritten in place.
 *
 * A chunk passes over it once, from the lowest piece up, and can start on a piece as soon as the
 * chunk before has left it. So threads follow each other, and no other number is longer than a few
 * of a chunk's own. See docs/theorem-2.md. */
#ifndef PINTH_STATE_H
#define PINTH_STATE_H

#include <pthread.h>

#include "tree/node.h"

enum { UNDER_WAY = -1 };

/* One chunk's place in the line. */
typedef struct {
    int status;
    size_t done;              /* limbs that it has left behind */
    u64 C_residue, S_residue; /* of the state after it, once it is DONE */
} Turn;

typedef struct {
    u64 N;
    size_t words;    /* of a share */
    size_t capacity; /* limbs of each number */
    u64 *C, *S;      /* C without its twos, whose number k gives */
    pthread_mutex_t lock;
    pthread_cond_t moved;
} State;

/* The state at k = 0, with the turn that left it so. Nonzero if memory ran out. */
int state_open(State *, Turn *, u64 N, size_t words);
void state_close(State *);

/* Move a state that was just opened to k = N / 2, by products with numbers of about `limbs` limbs.
 */
int state_to_middle(Workspace *, State *, Turn *, size_t limbs, const int *stop);

/* The limbs that a pass goes over, for a range that ends at hi: all that C and S can have, and a
 * guard. A chunk's lift is 64 times this. */
size_t pass_length(u64 N, u64 hi, size_t words);

typedef struct {
    State *state;
    const Turn *before;
    Turn *turn;
    Node node; /* it is spoilt */
    u64 lo, hi;
    int up;     /* from lo to hi, or else back */
    u64 *share; /* null for a block; or gets -share modulo 1 in `words` limbs, within 2 units */
} Pass;

/* Ends the turn, well or not. A turn that follows a failed one fails in the same way, since the
 * state is then part old and part new. */
int state_pass(Workspace *, Pass *, const int *stop);

/* Kummer's theorem. */
static inline u64 twos_in_binomial(u64 N, u64 k) {
    return (u64)(__builtin_popcountll(k) + __builtin_popcountll(N - k) - __builtin_popcountll(N));
}

/* Say that a turn has left so many limbs behind, or that it has ended, unless it had already. */
void turn_reach(State *, Turn *, size_t limbs);
void turn_end(State *, Turn *, int status);

/* Wait until it has left so many behind or has ended. Returns DONE, or how it failed. */
int turn_wait(State *, const Turn *, size_t limbs);

#endif
