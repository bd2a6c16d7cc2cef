#include "expansion/constant.h"

static Real kept(Workspace *w, char *mark, Real x) {
    numbers_compact(w, mark, (Number *[]){&x.m}, 1);
    return x;
}

static Real sum_to_the(Workspace *w, const Recipe *r, Ratio t, size_t limbs) {
    if (!r->sum)
        return real_of(w, 1, 0);
    Real x = {t.x, 0};
    Real y = {t.y, 0};
    if (r->over > 1) {
        y = real_product(w, y, real_of(w, r->over, 0), limbs);
        numbers_compact(w, t.mark, (Number *[]){&x.m, &y.m}, 2);
    }
    return real_quotient(w, t.mark, r->sum > 0 ? x : y, r->sum > 0 ? y : x, limbs);
}

static Real value_of(Workspace *w, const Recipe *r, Ratio t, size_t limbs) {
    Real z = sum_to_the(w, r, t, limbs);
    if (r->under > 1)
        z = kept(w, t.mark, real_product(w, z, real_inverse_root(w, r->under, limbs), limbs));
    const Real part = r->twos ? real_of(w, (u64)1 << (64 - r->twos), -1) : real_of(w, 1, 0);
    const Real times = real_product(w, real_of(w, r->times, 0), part, 2);
    const Real plus = real_of(w, r->plus, 0);
    z = kept(w, t.mark, real_sum(w, 2, (Real[]){z, times, plus, part}, limbs));
    if (r->power == 1)
        return z;
    Real square = real_product(w, z, z, limbs);
    if (r->power != 3)
        z = square = kept(w, t.mark, square);
    return r->power == 2 ? z : kept(w, t.mark, real_product(w, square, z, limbs));
}

static Real scaled(Workspace *w, const Recipe *r, char *mark, Real z, size_t limbs) {
    if (r->numerator > 1)
        z = kept(w, mark, real_product(w, z, real_of(w, r->numerator, 0), limbs));
    if (r->denominator > 1)
        z = kept(w, mark, real_over_word(w, z, r->denominator, limbs));
    return z;
}

/* Beside the series' own, the value has five relative errors of R^-work before its power, two
 * more within, and two after it. So with a power of up to 4 it is off by under 32 times the
 * largest, while that is small. Taking that away, and the limbs that are dropped, leaves it short
 * by under 2^error. */
Expansion constant_from_tail(Workspace *w, const Recipe *r, Tail tail, size_t limbs) {
    const Ratio t = tail.ratio;
    const size_t work = limbs + 1;
    const ptrdiff_t least_bits = number_bits(t.x) - number_bits(t.y) - 1;
    ptrdiff_t relative = r->sum ? tail.error - least_bits : PTRDIFF_MIN;
    if (relative < -64 * (ptrdiff_t)work)
        relative = -64 * (ptrdiff_t)work;
    const Real z = scaled(w, r, t.mark, value_of(w, r, t, work), work);
    const ptrdiff_t exact = real_bits(z) + relative + 5 + 64 * (ptrdiff_t)limbs;
    const size_t off = exact > 0 ? (size_t)exact : 0;
    if (relative > -32 || real_top(z) > 1)
        workspace_fail(w, WRONG_PRODUCT);

    Sum value = sum_zero(w, limbs + 1);
    sum_add_at(w, &value, z.e + (ptrdiff_t)limbs, z.m, 1);
    sum_add_at(w, &value, (ptrdiff_t)(off / 64), real_of(w, (u64)1 << off % 64, 0).m, -1);
    numbers_compact(w, t.mark, (Number *[]){&value}, 1);
    const u64 whole = value.limbs[limbs];
    const u64 residue =
        residue_minus(value.residue, residue_moved(whole % CHECK_PRIME, (ptrdiff_t)limbs));
    return (Expansion){
        whole, {value.limbs, limbs, residue}, (ptrdiff_t)off + 2 - 64 * (ptrdiff_t)limbs};
}
