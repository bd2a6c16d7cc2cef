/* The node of a range of steps in a continued fraction: the product of their 2 by 2 matrices. */
#ifndef PINTH_TREES_MATRIX_H
#define PINTH_TREES_MATRIX_H

#include "numbers/ratio.h"
#include "trees/tree.h"

/* The room in which a join takes only 12 transforms, as a multiple of one entry of its result. */
enum { MATRIX_JOIN_COPIES = 21 };

/* The left matrix times the right one. */
Join matrix_join;

#endif
