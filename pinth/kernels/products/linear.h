/* Steps of linear time on bare limbs, shared among the team. On many threads they would otherwise
 * take longer than the products between them. */
#ifndef PINTH_LINEAR_H
#define PINTH_LINEAR_H

#include "products/short.h"
#include "products/team.h"

/* Call once, before any of the others. */
void residues_prepare(void);

/* Modulo CHECK_PRIME. */
u64 residue_of(Workspace *, u64 *limbs, size_t size);
u64 residue_times(u64 a, u64 b);
u64 residue_shifted(u64 a, u64 bits);      /* a 2^bits */
u64 residue_moved(u64 a, ptrdiff_t limbs); /* a 2^(64 limbs) */

static inline u64 residue_plus(u64 a, u64 b) {
    return add_mod(a, b, CHECK_PRIME);
}

static inline u64 residue_less(u64 a, u64 b) {
    return sub_mod(a, b, CHECK_PRIME);
}

/* The two may overlap if `to` is the lower. */
void move_limbs(Workspace *, u64 *to, const u64 *from, size_t size);
void clear_limbs(Workspace *, u64 *limbs, size_t size);

/* x += sign y, for y no longer than x and a sign of 1 or -1. Returns the carry or the borrow. */
u64 add_signed(Workspace *, u64 *x, size_t size, const u64 *y, size_t shorter, int sign);

static inline size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t larger(size_t a, size_t b) {
    return a > b ? a : b;
}

static inline size_t pieces_in(size_t size, size_t piece) {
    return (size + piece - 1) / piece;
}

#endif
