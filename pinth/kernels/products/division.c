#include "products/division.h"

static Number lowest(Workspace *w, Number x, size_t count) {
    return x.size <= count ? x : view(w, x.limbs, count);
}

/* Newton's step: if D x = 1 + e 2^(64 known), then x - x e 2^(64 known) is right to twice that. */
static void refine(Workspace *w, u64 *x, Number D, size_t count, Sum start) {
    if (count <= start.size) {
        move_limbs(w, x, start.limbs, count);
        return;
    }
    if (count == 1) {
        x[0] = odd_of(D.limbs[0]).inverse;
        return;
    }
    const size_t known = larger((count + 1) / 2, start.size);
    const size_t more = count - known;
    refine(w, x, D, known, start);
    char *const mark = w->low;
    const Number near = view(w, x, known);
    const Number unit = multiply(w, lowest(w, D, count), near);
    const size_t spare = unit.size > known ? smaller(unit.size - known, more) : 0;
    const Number step = multiply(w, view(w, unit.limbs + (spare ? known : 0), spare), near);
    clear_limbs(w, x + known, more);
    add_signed(w, x + known, more, step.limbs, smaller(step.size, more), -1);
    release_low(w, mark);
}

Sum inverse_of(Workspace *w, Number D, size_t count, Sum start) {
    u64 *x = take_limbs(w, count);
    refine(w, x, D, count, start);
    return (Sum){x, count, residue_of(w, x, count)};
}

u128 inverse_time(const Workspace *w, size_t count) {
    return 7 * transform_time(w, 2 * count);
}

static size_t piece_for(Workspace *w, size_t size, Number D, size_t known) {
    const size_t d = D.size;
    size_t best = 0;
    u128 least = ~(u128)0;
    for (size_t pieces = 1; pieces <= size; pieces += 1 + pieces / 40) {
        const size_t P = pieces_in(size, pieces);
        const size_t square = transform_bytes(P, P);
        const size_t across = transform_bytes(P, d);
        const size_t bytes = square + across + larger(square, 8 * P + across) + 8 * P + 256;
        const u128 time = (2 * pieces + 1) * (transform_time(w, 2 * P) + transform_time(w, P + d)) +
                          (P > known ? inverse_time(w, P) - inverse_time(w, known) / 2 : 0);
        if (time < least && bytes <= room_in(w) && P + larger(P, d) <= LONGEST) {
            best = P;
            least = time;
        }
        if (time / 2 > least)
            break;
    }
    if (!best)
        fail(w, NO_MEMORY);
    return best;
}

void divide_in_place(Workspace *w, Sum *x, Number D, Sum start) {
    char *const low = w->low;
    char *const high = w->high;
    D = low_part(w, D, x->size);
    const size_t piece = piece_for(w, x->size, D, start.size);
    const Number inverse = trimmed(inverse_of(w, D, piece, start));
    char *const mark = w->low;
    const Shape square = shape_for(w, 2 * piece, piece, 1);
    const Shape across = shape_for(w, piece + D.size, smaller(piece, D.size), 1);
    Factor over = held(w, square, inverse);
    Factor divisor = held(w, across, D);
    for (size_t at = 0; at < x->size; at += piece) {
        const size_t count = smaller(piece, x->size - at);
        const Number e = lowest(w, times(w, square, &over, view(w, x->limbs + at, count)), count);
        cut_back(w, e.limbs, 8 * e.size);
        add_at(w, x, (ptrdiff_t)at, times(w, across, &divisor, e), -1);
        /* The residue counts on the piece being clear now, so it must be overwritten whole. */
        move_limbs(w, x->limbs + at, e.limbs, e.size);
        clear_limbs(w, x->limbs + at + e.size, count - e.size);
        x->residue = residue_plus(x->residue, residue_moved(e.residue, (ptrdiff_t)at));
        release_low(w, mark);
    }
    release_low(w, low);
    release_high(w, high);
}
