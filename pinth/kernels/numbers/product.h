/* Products of long numbers, and sums of them. Each is checked by its residue.
 *
 * A product fits whatever room the workspace has. With ample room, an operand of several products
 * is "held": it is transformed once, and its points are kept. With less room it is transformed each
 * time, and with still less the product is cut into pieces.
 *
 * A result goes on the low stack. Write R for 2^64. */
#ifndef PINTH_NUMBERS_PRODUCT_H
#define PINTH_NUMBERS_PRODUCT_H

#include "numbers/convolution.h"

/* a b */
Number product_of(Workspace *, Number a, Number b);

/* numbers[0] numbers[1] + numbers[2] numbers[3] + ..., for up to MOST_TERMS terms. */
Number product_sum_of_pairs(Workspace *, int terms, const Number *numbers);

/* Replace each of the numbers with its product by `common`, which is transformed once. */
void product_with_each(Workspace *, Number *numbers, int count, Number common);

/* sum += sign a b R^at, for a sign of 1 or -1. For at < 0, what is added is short of that by less
 * than two units for each pair of pieces, and so by under 2^61 units. Where only the middle of a b
 * reaches the sum, little more than that is computed. */
void product_add_to(Workspace *, Sum *sum, ptrdiff_t at, Number a, Number b, int sign);

/* x = x F, in the place of x. */
void product_in_place(Workspace *, Sum *x, Number F);

/* Products that share operands must all have one shape. The rest of this file is for those. */

/* The shape for sums of up to `terms` products. In each product, the two factors have at most
 * `limbs` limbs together, and the shorter has at most `shorter`. A shape of length 0 holds nothing,
 * and lets each product find its own way. */
Shape product_shape(Workspace *, size_t limbs, size_t shorter, int terms);

/* The shape for sums of two products, if there is room to hold so many `operands` and to keep so
 * many `results` of that length. Otherwise it is the shape of length 0. */
Shape product_shape_to_hold(Workspace *, size_t limbs, size_t shorter, int operands, int results);

/* An operand of several products. Room for its points is taken on the high stack. */
Operand operand_held(Workspace *, Shape, Number);

/* Let a held operand stand for another number, in the same room. */
static inline void operand_replace(Operand *operand, Number x) {
    operand->number = x;
    operand->ready = 0;
}

/* Up to MOST_SUMS sums, which have up to MOST_OPERANDS different factors. If there is room, each
 * factor is transformed once, held or not. The results have gaps between them. */
void product_sums(Workspace *, Shape, int count, const ProductSum *, Number *results);

/* factors[0] factors[1] + factors[2] factors[3] + ... */
Number product_sum(Workspace *, Shape, int terms, Operand *const *factors);

/* a b */
static inline Number product_of_operands(Workspace *w, Shape shape, Operand *a, Operand *b) {
    return product_sum(w, shape, 1, (Operand *[]){a, b});
}

/* f x, where x is used only here. */
static inline Number product_with(Workspace *w, Shape shape, Operand *f, Number x) {
    Operand once = operand_once(x);
    return product_of_operands(w, shape, f, &once);
}

/* f x + g y, where x and y are used only here. */
static inline Number product_combination(Workspace *w, Shape shape, Operand *f, Number x,
                                         Operand *g, Number y) {
    Operand first = operand_once(x);
    Operand second = operand_once(y);
    return product_sum(w, shape, 2, (Operand *[]){f, &first, g, &second});
}

/* The shape in which to hold an operand of `size` limbs for product_add_middle, where the sums have
 * up to `sum_size` limbs. */
Shape product_middle_shape(Workspace *, size_t sum_size, size_t size);

/* sum += a b R^at, as product_add_to, for at < 0. It uses the points of b if they are ready,
 * and several threads may do so at once. */
void product_add_middle(Workspace *, Shape, Sum *sum, ptrdiff_t at, Number a, Operand b);

/* These are for callers who choose the lengths of pieces. GMP's needs are like the transform's. */

/* The bytes of a held operand or of a product, where the factors have that many limbs. */
size_t product_bytes(size_t first, size_t second);

/* The time of one transform for a product of that many limbs or that shape, in an arbitrary unit.
 */
u128 product_transform_time(const Workspace *, size_t limbs);
u128 product_shape_time(const Workspace *, Shape);

#endif
