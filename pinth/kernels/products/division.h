/* Division by an odd number from the lowest limb up (Hensel's), a piece at a time.
 *
 * With R = 2^(64 piece), a piece of x / D is e = (x - owed) / D modulo R. Then e D + owed ends in
 * that piece of x, and its upper part is what the next piece owes. That stays at most D. */
#ifndef PINTH_DIVISION_H
#define PINTH_DIVISION_H

#include "products/product.h"

/* The upper part of a long sum of products whose lower pieces are already out. */
typedef struct {
    u64 *limbs;
    size_t size;
} Carry;

/* For products of a piece and a factor of at most `limbs` limbs. It starts at zero. */
Carry carry_for(Workspace *, size_t limbs);

/* Add the product x, which is the last thing on the low stack, and return the lowest `count` limbs
 * of the sum. They last until the next thing is pushed, in x's place. */
const u64 *carry_on(Workspace *, Carry *, Number x, size_t count);

/* 1 / D modulo 2^(64 count), for an odd D. */
Number inverse_of(Workspace *, Number D, size_t count);

typedef struct {
    size_t piece;
    Shape square, shape; /* for two pieces, and for a piece and `longest` limbs */
    Factor inverse, divisor;
    Factor quotient; /* the last piece, held in `shape` */
    Carry owed;
    u64 *room; /* for that piece */
} Divider;

/* The longest piece, of at most `limbs`, that with `limbs` more fills a shape. */
size_t piece_beside(size_t limbs);

/* `inverse` is 1 / D to a piece. The quotient's pieces can meet factors of up to `longest` limbs,
 * which is at least D's size. */
Divider divider_for(Workspace *, Number D, Number inverse, size_t piece, size_t longest);

/* Set d->quotient to the next `count` limbs of the quotient, given those of the dividend. */
void next_quotient(Workspace *, Divider *d, const u64 *x, size_t count);

/* Bring d->owed up to date. The last piece of a division can do without. */
void settle(Workspace *, Divider *d, size_t count);

#endif
