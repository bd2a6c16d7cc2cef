#include "products/division.h"

#include <string.h>

/* A piece times F, plus a carry of at most F + 1, leaves at most F + 1 again: so one more limb
 * holds it, with room for a unit that the caller adds. */
Carry carry_for(Workspace *w, size_t limbs) {
    return (Carry){memset(take_limbs(w, limbs + 1), 0, 8 * (limbs + 1)), limbs + 1};
}

const u64 *carry_on(Workspace *w, Carry *carry, Number x, size_t count) {
    const size_t size = count + carry->size;
    w->low = (char *)x.limbs;
    u64 *sum = take_limbs(w, size);
    memset(sum + x.size, 0, 8 * (size - x.size));
    add_limbs(sum, size, carry->limbs, carry->size);
    memcpy(carry->limbs, sum + count, 8 * carry->size);
    w->low = (char *)x.limbs;
    return sum;
}

/* Newton's step: if D x = 1 + e 2^(64 known), then x - x e 2^(64 known) is right to twice that. */
static void refine(Workspace *w, u64 *x, Number D, size_t count) {
    if (count == 1) {
        x[0] = odd_of(D.limbs[0]).inverse;
        return;
    }
    const size_t known = (count + 1) / 2, more = count - known;
    refine(w, x, D, known);
    char *const mark = w->low;
    const Number near = view(w, x, known), unit = multiply(w, low_part(w, D, count), near);
    const size_t spare = unit.size > known ? smaller(unit.size - known, more) : 0;
    const Number step = multiply(w, view(w, unit.limbs + (spare ? known : 0), spare), near);
    for (size_t i = 0; i < more; i++) x[known + i] = ~(i < step.size ? step.limbs[i] : 0);
    increase(x + known, more, 1);
    release_low(w, mark);
}

Number inverse_of(Workspace *w, Number D, size_t count) {
    u64 *x = take_limbs(w, count);
    refine(w, x, D, count);
    return view(w, x, count);
}

size_t piece_beside(size_t limbs) {
    return limbs < 128 ? limbs : shape_below(2 * limbs).length - limbs;
}

Divider divider_for(Workspace *w, Number D, Number inverse, size_t piece, size_t longest) {
    Divider d = {.piece = piece, .owed = carry_for(w, D.size), .room = take_limbs(w, piece)};
    d.square = shape_for(w, 2 * piece, piece, 1);
    d.shape = shape_for(w, piece + longest, smaller(piece, longest), 1);
    d.inverse = held(w, d.square, inverse);
    d.divisor = held(w, d.shape, D), d.quotient = held(w, d.shape, D);
    return d;
}

void next_quotient(Workspace *w, Divider *d, const u64 *x, size_t count) {
    char *const mark = w->low;
    const size_t owed = smaller(d->owed.size, count);
    memcpy(d->room + owed, x + owed, 8 * (count - owed));
    decrease(d->room + owed, count - owed, mpn.sub_n(d->room, x, d->owed.limbs, (long)owed));
    Factor rest = once(view(w, d->room, count));
    const Number e = product(w, d->square, &rest, &d->inverse);
    const size_t size = smaller(e.size, count);
    memcpy(d->room, e.limbs, 8 * size), memset(d->room + size, 0, 8 * (count - size));
    hold_instead(&d->quotient, view(w, d->room, size));
    release_low(w, mark);
}

void settle(Workspace *w, Divider *d, size_t count) {
    carry_on(w, &d->owed, product(w, d->shape, &d->quotient, &d->divisor), count);
}
