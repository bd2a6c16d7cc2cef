/* A sum of many fractions modulo 1, to many words.
 *
 * Dividing each one out would cost its words. So they are piled up, and added as fractions in a
 * tree until their denominator is about as long as the sum. One division then serves them all. */
#ifndef PINTH_PILE_H
#define PINTH_PILE_H

#include "products/real.h"

enum { PILE_LEAF = 40 /* limbs; a modulus has at most half as many */ };

/* Fractions that were added by words, as U / Q. */
typedef struct {
    size_t size; /* of Q; U has one more, as there are under 2^64 of them */
    u64 U[PILE_LEAF + 1], Q[PILE_LEAF];
} Heap;

typedef struct Pile {
    Workspace *w;
    const int *stop;
    Sum total;
    u64 error;  /* in units of the total's last word */
    int status; /* once it is not DONE, nothing more is added */
    Heap *heaps;
    size_t count, most; /* the last of `count` is being filled */
    u64 x, m;           /* a fraction that has room for more in its word */
} Pile;

/* Divide after `batch` limbs of denominators. The pile takes up the workspace. */
void pile_open(Pile *, Workspace *, size_t words, size_t batch, const int *stop);

/* Add x / m, for x <= m: of one word each, or of `limbs`. */
void pile_add(Pile *, u64 x, u64 m);
void pile_add_wide(Pile *, const u64 *x, const u64 *m, size_t limbs);

/* Bring the total up to date. Returns the status. */
int pile_close(Pile *);

/* total += U / Q within 2 units, for U / Q under 2^63. All that lies past `mark` is lost. */
void add_quotient(Workspace *, char *mark, Sum *total, Number U, Number Q);

#endif
