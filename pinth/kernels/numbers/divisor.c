#include "numbers/divisor.h"

#include <string.h>

#include "numbers/hensel.h"

/* Up to so many limbs, a divisor is faster limb by limb than by a product with its inverse: one
 * that wraps around, and one that does not. */
enum { SHORTEST_WRAPPING = 16, SHORT_DIVISOR = 44 };

/* 1 / D modulo m = R^length - 1, for D no longer than m. Euclid's algorithm gives s m = 1 modulo D.
 * With k = -s modulo D, the inverse is (1 + k m) / D. That is under R^length, so it is also
 * (1 - k) / D modulo R^length. The result is not checked here, so its users must check it. */
static Number wrapping_inverse(Workspace *w, Number D, size_t length) {
    Sum inverse = sum_zero(w, length);
    char *const mark = w->low;
    u64 *const m = memset(workspace_take_limbs(w, length + 1), 0xFF, 8 * length);
    u64 *const copy = sum_from(w, D, D.size + 1).limbs;
    u64 *const gcd = workspace_take_limbs(w, D.size + 1);
    u64 *const cofactor = workspace_take_limbs(w, D.size + 1);
    long size; /* with the sign of s */
    mpn.gcdext(gcd, cofactor, &size, m, (long)length, copy, (long)D.size);

    const Number s = number_from_limbs(w, cofactor, (size_t)(size < 0 ? -size : size));
    sum_add_at(w, &inverse, 0, number_copy(w, &(u64){1}, 1), 1);
    sum_add_at(w, &inverse, 0, s, size < 0 ? -1 : 1);
    if (size > 0)
        sum_add_at(w, &inverse, 0, D, -1);
    workspace_release_low(w, mark);
    hensel_divide(w, &inverse, D, (Sum){0});
    return sum_trimmed(inverse);
}

Divisor divisor_of(Workspace *w, Number odd, u64 twos, size_t longest, size_t wraps_at) {
    Divisor divisor = {odd, twos};
    if (odd.size > SHORTEST_WRAPPING && odd.size <= wraps_at && w->kernel->width && mpn.gcdext) {
        divisor.wraps_at = wraps_at;
        divisor.inverse = wrapping_inverse(w, odd, wraps_at);
    } else if (odd.size > SHORT_DIVISOR) {
        divisor.inverse = sum_trimmed(hensel_inverse(w, odd, longest, (Sum){0}));
    }
    return divisor;
}

/* The limbs of x / D, at the most. */
static size_t quotient_size(Number x, Number D) {
    return x.size < D.size ? 0 : x.size - D.size + 1;
}

/* Column i of the quotient times D must end in limb i of x. That gives limb i of the quotient from
 * those before it, and it takes the place of x's. */
static void divide_limb_by_limb(u64 *x, size_t size, Number D) {
    const u64 inverse = odd_modulus_of(D.limbs[0]).inverse;
    u128 carry = 0;
    for (size_t i = 0; i < size; i++) {
        Column column = {0};
#pragma GCC unroll 4
        for (size_t j = min_size(D.size - 1, i); j; j--)
            column_add(&column, (u128)D.limbs[j] * x[i - j]);
        column_add(&column, carry);
        x[i] = (x[i] - (u64)column.low) * inverse;
        column_add(&column, (u128)D.limbs[0] * x[i]);
        carry = (u128)column.high << 64 | column.low >> 64;
    }
}

/* An exact quotient is the lower half of a product with the inverse. A number that is much shorter
 * than the longest is not worth the shape in which the inverse is held. */
static void divide_by_inverse(Workspace *w, const Divisor *d, const Number *numbers, int count) {
    char *const mark = w->low;
    char *const high = w->high;
    size_t longest = 0;
    for (int i = 0; i < count; i++)
        longest = max_size(longest, quotient_size(numbers[i], d->odd));
    const Shape shape = product_shape_to_hold(w, 2 * longest, longest, 1, 1);
    Operand inverse = operand_held(w, shape, number_low(w, d->inverse, longest));
    for (int i = 0; i < count; i++) {
        const size_t size = quotient_size(numbers[i], d->odd);
        const Number low = number_low(w, numbers[i], size);
        const Number product = 3 * size > 2 * longest
                                   ? product_with(w, shape, &inverse, low)
                                   : product_of(w, low, number_low(w, inverse.number, size));
        const size_t known = min_size(product.size, size);
        sweep_move(w, numbers[i].limbs, product.limbs, known);
        sweep_clear(w, numbers[i].limbs + known, size - known);
        workspace_release_low(w, mark);
    }
    workspace_release_high(w, high);
}

/* Whether each quotient is under R^L - 1, and the room holds their products. */
static int can_wrap(Workspace *w, const Divisor *d, const Number *numbers, int count) {
    const size_t length = d->wraps_at;
    for (int i = 0; i < count; i++)
        if (quotient_size(numbers[i], d->odd) >= length + d->twos / 64)
            return 0;
    const size_t copies = (size_t)(count + 1) * (8 * length + 128);
    return copies + convolution_bytes(shape_above(length), count, count + 1) <= workspace_room(w);
}

static void divide_by_wrapping(Workspace *w, const Divisor *d, const Number *numbers, int count) {
    char *const mark = w->low;
    const size_t length = d->wraps_at;
    u64 *reduced[MOST_SUMS];
    for (int i = 0; i < count; i++) {
        const size_t size = max_size(numbers[i].size, length);
        reduced[i] = sum_from(w, numbers[i], size).limbs;
        limbs_wrap_around(reduced[i], size, length);
        workspace_cut_back(w, reduced[i], 8 * length);
    }
    convolution_cyclic(w, shape_above(length), reduced, count, d->inverse);
    for (int i = 0; i < count; i++)
        sweep_move(w, numbers[i].limbs, reduced[i], quotient_size(numbers[i], d->odd));
    workspace_release_low(w, mark);
}

void divisor_divide(Workspace *w, const Divisor *d, Number *numbers, int count) {
    if (d->wraps_at && !can_wrap(w, d, numbers, count))
        return;
    for (int i = 0; i < count; i++)
        number_shift(w, numbers + i, 0, d->twos);
    if (d->odd.size == 1 && d->odd.limbs[0] == 1)
        return;
    if (d->wraps_at)
        divide_by_wrapping(w, d, numbers, count);
    else if (d->inverse.size)
        divide_by_inverse(w, d, numbers, count);
    for (Number *x = numbers; x < numbers + count; x++) {
        const size_t size = quotient_size(*x, d->odd);
        if (!d->inverse.size)
            divide_limb_by_limb(x->limbs, size, d->odd);
        const Number quotient = number_from_limbs(w, x->limbs, size);
        if (residue_times(quotient.residue, d->odd.residue) != x->residue)
            workspace_fail(w, WRONG_PRODUCT);
        *x = quotient;
    }
}
