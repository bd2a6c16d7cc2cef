/* A ratio of two long numbers, through which the blocks of a series or of a continued fraction are
 * folded, from the last to the first. Write R for 2^64. */
#ifndef PINTH_NUMBERS_RATIO_H
#define PINTH_NUMBERS_RATIO_H

#include "numbers/product.h"

/* [[a, b], [c, d]]. It takes a ratio t to (a t + b) / (c t + d). */
typedef struct {
    Number a, b, c, d;
} Matrix;

/* x / y. The two lie at the bottom of what is past `mark` on the low stack, with y the lower. */
typedef struct {
    Number x, y;
    char *mark;
} Ratio;

/* 0 / 1 */
Ratio ratio_zero(Workspace *);

/* Apply the matrix, and free all else that lies past the mark. The new y must not be 0.
 *
 * Both numbers then lose their lowest limbs, so that y keeps `limbs` + 1. Say that x and y lose
 * less than u each, and y stays at least u R^limbs. Then a ratio t moves by under max(1, t)
 * R^-limbs.
 *
 * The work is in place, so it needs room only in proportion to the matrix. */
void ratio_apply(Workspace *, Ratio *, Matrix, size_t limbs);

#endif
