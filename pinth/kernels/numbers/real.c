#include "numbers/real.h"

/* The top limb is at least 1, so what is dropped is under R^-limbs of the rest. */
Real real_cut(Workspace *w, Real x, size_t limbs) {
    const size_t dropped = x.m.size > limbs + 1 ? x.m.size - limbs - 1 : 0;
    return (Real){number_high(w, x.m, dropped), x.e + (ptrdiff_t)dropped};
}

/* sum += sign a b, where the sum's unit is R^low. Cutting each factor costs under a unit, and the
 * pieces of product_add_to under one each. So what is added is short by under R / 4 units. */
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

/* The last step is taken for the quotient itself, after Karp and Markstein. The reciprocal and the
 * product with it each have a limb to spare. */
Real real_quotient(Workspace *w, char *mark, Real x, Real y, size_t limbs) {
    Real r = reciprocal_to(w, y, half_of(limbs) + 1);
    Real q = real_product(w, x, r, half_of(limbs) + 1);
    Residual rest = residual(w, x, y, q, limbs);
    numbers_compact(w, mark, (Number *[]){&r.m, &q.m, &rest.size.m}, 3);
    return corrected(w, mark, q, r, rest, limbs);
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
    const Real y = real_product(w, r, real_of(w, d, 0), exactly);
    Residual rest = residual(w, real_of(w, 1, 0), y, r, limbs);
    numbers_compact(w, mark, (Number *[]){&r.m, &rest.size.m}, 2);
    const Real half = real_product(w, r, real_of(w, (u64)1 << 63, -1), exactly);
    return corrected(w, mark, r, half, rest, limbs);
}
