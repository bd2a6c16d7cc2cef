#include "numbers/real.h"

/* The top limb is at least 1, so what is dropped is under R^-limbs of the rest. */
Real real_cut(Workspace *w, Real x, size_t limbs) {
    const size_t dropped = x.m.size > limbs + 1 ? x.m.size - limbs - 1 : 0;
    return (Real){number_high(w, x.m, dropped), x.e + (ptrdiff_t)dropped};
}

/* sum += sign a b, where the sum's unit is R^low. Cutting each factor costs under a unit, and
 * product_add_to under R / 8 units. So what is added is short by under R / 4 units. */
static void add_reals(Workspace *w, Sum *sum, ptrdiff_t low, Real a, Real b, int sign) {
    const ptrdiff_t limbs = real_top(a) + real_top(b) - low;
    if (limbs <= 0)
        return;
    a = real_cut(w, a, (size_t)limbs);
    b = real_cut(w, b, (size_t)limbs);
    product_add_to(w, sum, a.e + b.e - low, a.m, b.m, sign);
}

/* The largest of the three or fewer products is at least R^(top - 2), and they are short by under
 * R^(low + 1) in all. */
Real real_sum(Workspace *w, int terms, const Real *pairs, size_t limbs) {
    ptrdiff_t top = PTRDIFF_MIN;
    ptrdiff_t low = PTRDIFF_MAX;
    for (const Real *x = pairs; x < pairs + 2 * terms; x += 2) {
        if (!x[0].m.size || !x[1].m.size)
            continue;
        if (real_top(x[0]) + real_top(x[1]) > top)
            top = real_top(x[0]) + real_top(x[1]);
        if (x[0].e + x[1].e < low)
            low = x[0].e + x[1].e;
    }
    if (low < top - (ptrdiff_t)limbs - 3)
        low = top - (ptrdiff_t)limbs - 3;
    Sum sum = sum_zero(w, (size_t)(top + 1 - low));
    for (const Real *x = pairs; x < pairs + 2 * terms; x += 2) {
        if (x[0].m.size && x[1].m.size)
            add_reals(w, &sum, low, x[0], x[1], 1);
        else
            number_check(w, x[x[0].m.size != 0].m);
    }
    return (Real){sum_trimmed(sum), low};
}

/* Newton's step. Let q be x / y and r be 1 / y, each to g limbs, with relative errors d and d'.
 * Then q + r (x - y q) is off by d d' <= R^-2g. The residual and the correction are each made in
 * units of R^(top - L - 4), so that they add under R^-(L + 1). For L < 2 g, that is L limbs. */
typedef struct {
    Real size;
    int sign;
} Residual;

static size_t half_of(size_t limbs) {
    return limbs / 2 + 1;
}

/* x - y q is under R^(top - g + 1) in size, so its limbs from there on need not be made. One of
 * them is, to check that. */
static Residual residual(Workspace *w, Real x, Real y, Real q, size_t limbs) {
    const ptrdiff_t low = real_top(x) - (ptrdiff_t)limbs - 4;
    Sum rest = sum_zero(w, limbs - half_of(limbs) + 6);
    sum_add_at(w, &rest, x.e - low, x.m, 1);
    add_reals(w, &rest, low, y, q, -1);
    const u64 sign = rest.limbs[rest.size - 1];
    if (sign + 1 > 1)
        workspace_fail(w, WRONG_PRODUCT);
    if (sign) {
        for (size_t i = 0; i < rest.size; i++)
            rest.limbs[i] = ~rest.limbs[i];
        limbs_add_word(rest.limbs, rest.size, 1);
        rest.residue = residue_minus(residue_moved(1, (ptrdiff_t)rest.size), rest.residue);
    }
    return (Residual){{sum_trimmed(rest), low}, sign ? -1 : 1};
}

/* q + r times the residual. It takes the place of those three, which are all that lies past `mark`.
 */
static Real corrected(Workspace *w, char *mark, Real q, Real r, Residual rest, size_t limbs) {
    const ptrdiff_t low = real_top(q) - (ptrdiff_t)limbs - 4;
    Sum sum = sum_zero(w, limbs + 5);
    sum_add_at(w, &sum, q.e - low, q.m, 1);
    if (rest.size.m.size)
        add_reals(w, &sum, low, r, rest.size, rest.sign);
    else
        number_check(w, rest.size.m);
    Real result = {sum_trimmed(sum), low};
    numbers_compact(w, mark, (Number *[]){&result.m}, 1);
    return result;
}

/* The largest m under R^4 with y m^power < R^size, bit by bit. y has at most 4 limbs. */
static Number largest_with(Workspace *w, Number y, int power, size_t size) {
    u64 m[4] = {0};
    u64 first[8];
    u64 second[12];
    for (int bit = 256; bit--;) {
        m[bit / 64] ^= (u64)1 << bit % 64;
        limbs_multiply(first, m, 4, y.limbs, y.size);
        if (power == 2)
            limbs_multiply(second, first, 4 + y.size, m, 4);
        if (limbs_significant(power == 2 ? second : first, 4 * (size_t)power + y.size) > size)
            m[bit / 64] ^= (u64)1 << bit % 64;
    }
    return number_copy(w, m, 4);
}

/* Cutting y adds R^-(limbs + 2), which the step's bound has room for. At the start, m is at least
 * R^3 and y is cut to 3 limbs. */
static Real reciprocal_to(Workspace *w, Real y, size_t limbs) {
    char *const mark = w->low;
    y = real_cut(w, y, limbs <= 2 ? 3 : limbs + 2);
    if (limbs <= 2)
        return (Real){largest_with(w, y.m, 1, y.m.size + 3), -real_top(y) - 3};
    const Real r = reciprocal_to(w, y, half_of(limbs));
    return corrected(w, mark, r, r, residual(w, real_of(w, 1, 0), y, r, limbs), limbs);
}

/* A reciprocal to that many limbs that is never too large. It is found to two more, with a top limb
 * of at least 1, and then made smaller by over R^-(limbs + 2) and at most R^-(limbs + 1) of itself.
 */
static Real reciprocal_from_below(Workspace *w, Real y, size_t limbs) {
    char *const mark = w->low;
    Real r = reciprocal_to(w, y, limbs + 2);
    sum_add_at(w, &r.m, (ptrdiff_t)(r.m.size - limbs - 2), real_of(w, 1, 0).m, -1);
    r.m = sum_trimmed(r.m);
    numbers_compact(w, mark, (Number *[]){&r.m}, 1);
    return r;
}

/* x with exactly `size` limbs, and `spare` zeros above them. It ends up on top of the low stack,
 * where only y may be left below it past `mark`. */
static Sum dividend(Workspace *w, char *mark, Number x, Number *y, size_t size, size_t spare) {
    x = number_high(w, x, x.size > size ? x.size - size : 0);
    if ((char *)x.limbs < mark || x.limbs < y->limbs)
        x = sum_from(w, x, x.size);
    numbers_compact(w, mark, (Number *[]){&x, y}, (char *)y->limbs < mark ? 1 : 2);
    const size_t zeros = size - x.size;
    const Sum wide = sum_widened(w, x, size + spare);
    sweep_move(w, wide.limbs + zeros, x.limbs, x.size);
    sweep_clear(w, wide.limbs, zeros);
    return (Sum){wide.limbs, size, residue_moved(x.residue, (ptrdiff_t)zeros)};
}

/* Long division, whose digits are blocks of limbs. With two blocks it is Karp and Markstein's last
 * step of Newton's method. More blocks are a little slower, and need less room.
 *
 * Scale y to lie from 1 / R to 1, and x to be a whole number of L + 4 limbs: the first remainder.
 * A step takes a remainder of s limbs to one of s' = s - block. Its digit is the remainder times
 * the reciprocal, in units of R^(s' - 1). That is never too large, and it is short by under R / 4
 * such units for the product and by under one for the reciprocal, which has block + 2 limbs. What
 * is subtracted is short by under R / 4. So the new remainder is from 0 to R^s', and only one more
 * limb of it is computed, to check that. The quotient grows downward into the limbs that it has
 * left.
 *
 * The quotient is at least R^(L + 3). The last digit costs it under R units, cutting x under R, and
 * each of the under 2^60 subtractions under R^2 / 4. So it is right to L limbs. */
Real real_quotient(Workspace *w, char *mark, Real x, Real y, size_t limbs) {
    enum {
        GAP = 2, /* limb i of the quotient is in the place of limb i + GAP of the remainder */
        BLOCK_COPIES = 10, /* the room for a step, as a multiple of a block */
    };

    const size_t size = limbs + 4;
    const ptrdiff_t exponent = real_top(x) - (ptrdiff_t)size - real_top(y);
    Sum rest = dividend(w, mark, x.m, &y.m, size, GAP + 1);
    y.e = -(ptrdiff_t)y.m.size;
    const size_t roomy = max_size(workspace_room(w) / 8 / BLOCK_COPIES, 1);
    const size_t block = ceil_div(size - 1, max_size(ceil_div(size, roomy), 2));
    const Real r = reciprocal_from_below(w, y, block + 2);
    char *const step_mark = w->low;
    Sum quotient = {rest.limbs + size + 1 + GAP};
    for (size_t s = size; s > 1;) {
        const size_t next = s > block ? s - block : 1;
        const ptrdiff_t unit = (ptrdiff_t)next - 1;
        Sum digit = sum_zero(w, s - next + 2);
        if (sum_trimmed(rest).size)
            add_reals(w, &digit, unit, (Real){sum_trimmed(rest), 0}, r, 1);
        else
            number_check(w, rest);
        if (next > 1) {
            rest.residue = number_low(w, rest, next + 1).residue;
            rest.size = next + 1;
            add_reals(w, &rest, 0, (Real){sum_trimmed(digit), unit}, y, -1);
            if (rest.limbs[--rest.size])
                workspace_fail(w, WRONG_PRODUCT);
        }
        const size_t grown = size + 1 - (size_t)unit - quotient.size;
        quotient = (Sum){quotient.limbs - grown, quotient.size + grown,
                         residue_moved(quotient.residue, (ptrdiff_t)grown)};
        sweep_clear(w, quotient.limbs, grown);
        sum_add_at(w, &quotient, 0, sum_trimmed(digit), 1);
        workspace_release_low(w, step_mark);
        s = next;
    }
    Real result = {sum_trimmed(quotient), exponent};
    numbers_compact(w, mark, (Number *[]){&result.m}, 1);
    return result;
}

/* The dividend is at least R^(limbs + 2), so the quotient is over R^(limbs + 1). Cutting x and
 * dropping the remainder each cost under one of its units. */
Real real_over_word(Workspace *w, Real x, u64 word, size_t limbs) {
    const size_t size = limbs + 3;
    const ptrdiff_t low = real_top(x) - (ptrdiff_t)size;
    const Modulus divisor = modulus_of(word);
    Sum dividend = sum_zero(w, size);
    sum_add_at(w, &dividend, x.e - low, x.m, 1);
    u64 remainder = 0;
    for (size_t i = size; i--;)
        remainder =
            modulus_divide((u128)remainder << 64 | dividend.limbs[i], &divisor, dividend.limbs + i);
    const Number quotient = number_from_limbs(w, dividend.limbs, size);
    const u64 product = residue_times(quotient.residue, word);
    if (residue_plus(product, remainder % CHECK_PRIME) != dividend.residue)
        workspace_fail(w, WRONG_PRODUCT);
    return (Real){quotient, low};
}

/* The quotient is within half a unit, and cutting it costs under one more. */
void real_add_quotient(Workspace *w, char *mark, Sum *total, Number U, Number Q) {
    if (U.size) {
        const Real x = real_quotient(w, mark, (Real){U, 0}, (Real){Q, 0}, total->size + 1);
        sum_add_at(w, total, x.e + (ptrdiff_t)total->size, x.m, 1);
    } else {
        number_check(w, U);
    }
    workspace_release_low(w, mark);
}

/* If r is off by d, then r + (r / 2) (1 - d r^2) is off by under 2 d^2, and the residual is under
 * 3 d. The step's bounds have room for both. At the start, m is at least R^3.5. */
Real real_inverse_root(Workspace *w, u64 d, size_t limbs) {
    char *const mark = w->low;
    if (limbs <= 2)
        return (Real){largest_with(w, (Number){&d, 1, 0}, 2, 8), -4};
    Real r = real_inverse_root(w, d, half_of(limbs));
    const size_t exactly = r.m.size + 1;
    const Real square = {product_of(w, r.m, r.m), 2 * r.e};
    Residual rest = residual(w, real_of(w, 1, 0), square, real_of(w, d, 0), limbs);
    numbers_compact(w, mark, (Number *[]){&r.m, &rest.size.m}, 2);
    const Real half = real_product(w, r, real_of(w, (u64)1 << 63, -1), exactly);
    return corrected(w, mark, r, half, rest, limbs);
}

/* x = x word, for the top piece of the low stack. */
static void scale_on_top(Workspace *w, Number *x, u64 word) {
    workspace_retake(w, x->limbs, 8 * (x->size + 1));
    number_scale(x, word);
}

Real real_power(Workspace *w, u64 base, u64 n) {
    char *const mark = w->low;
    const int twos = __builtin_ctzll(base);
    const u64 odd = base >> twos;
    Number x = real_of(w, 1, 0).m;
    for (int bit = odd > 1 ? bit_length(n) : 0; bit--;) {
        x = product_of(w, x, x);
        numbers_compact(w, mark, (Number *[]){&x}, 1);
        if (n >> bit & 1)
            scale_on_top(w, &x, odd);
    }
    scale_on_top(w, &x, (u64)1 << (u64)twos * n % 64);
    return (Real){x, (ptrdiff_t)((u64)twos * n / 64)};
}

Sum real_fraction_after(Workspace *w, char *mark, Real x, u64 base, u64 n, size_t limbs) {
    /* The twos of base^n make whole numbers of the upper limbs of x. */
    const ptrdiff_t below = -x.e - (ptrdiff_t)((u64)__builtin_ctzll(base) * n / 64);
    x.m = number_low(w, x.m, below > 0 ? (size_t)below : 0);
    numbers_compact(w, mark, (Number *[]){&x.m}, 1);
    const Real power = real_power(w, base, n);
    Sum fraction = sum_zero(w, limbs);
    add_reals(w, &fraction, -(ptrdiff_t)limbs, x, power, 1);
    numbers_compact(w, mark, (Number *[]){&fraction}, 1);
    return fraction;
}
