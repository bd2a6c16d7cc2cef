#include "numbers/hensel.h"

/* x modulo 2^(64 count), with its residue taken on trust. */
static Number lowest(Workspace *w, Number x, size_t count) {
    return x.size <= count ? x : number_from_limbs(w, x.limbs, count);
}

/* Newton's step: if D x = 1 + e 2^(64 known), then x - x e 2^(64 known) is right to twice that. */
static void refine(Workspace *w, u64 *x, Number D, size_t count, Sum start) {
    if (count <= start.size) {
        sweep_move(w, x, start.limbs, count);
        return;
    }
    if (count == 1) {
        x[0] = odd_modulus_of(D.limbs[0]).inverse;
        return;
    }
    const size_t known = max_size((count + 1) / 2, start.size);
    const size_t more = count - known;
    refine(w, x, D, known, start);
    char *const mark = w->low;
    const Number near = number_from_limbs(w, x, known);
    const Number unit = product_of(w, lowest(w, D, count), near);
    const size_t spare = unit.size > known ? min_size(unit.size - known, more) : 0;
    const Number step =
        product_of(w, number_from_limbs(w, unit.limbs + (spare ? known : 0), spare), near);
    sweep_clear(w, x + known, more);
    sweep_add(w, x + known, more, step.limbs, min_size(step.size, more), -1);
    workspace_release_low(w, mark);
}

Sum hensel_inverse(Workspace *w, Number D, size_t count, Sum start) {
    u64 *x = workspace_take_limbs(w, count);
    refine(w, x, D, count, start);
    return (Sum){x, count, residue_of(w, x, count)};
}

u128 hensel_inverse_time(const Workspace *w, size_t count) {
    return 7 * product_transform_time(w, 2 * count);
}

/* The limbs of the piece that divides `size` limbs fastest, of those that fit the room. `known`
 * limbs of the inverse are there already. */
static size_t piece_for(Workspace *w, size_t size, Number D, size_t known) {
    const size_t d = D.size;
    size_t best = 0;
    u128 least = ~(u128)0;
    for (size_t pieces = 1; pieces <= size; pieces += 1 + pieces / 40) {
        const size_t P = ceil_div(size, pieces);
        const size_t square = product_bytes(P, P);
        const size_t across = product_bytes(P, d);
        const size_t bytes = square + across + max_size(square, 8 * P + across) + 8 * P + 256;
        const u128 time =
            (2 * pieces + 1) *
                (product_transform_time(w, 2 * P) + product_transform_time(w, P + d)) +
            (P > known ? hensel_inverse_time(w, P) - hensel_inverse_time(w, known) / 2 : 0);
        if (time < least && bytes <= workspace_room(w) && P + max_size(P, d) <= LONGEST) {
            best = P;
            least = time;
        }
        if (time / 2 > least)
            break;
    }
    if (!best)
        workspace_fail(w, NO_MEMORY);
    return best;
}

void hensel_divide(Workspace *w, Sum *x, Number D, Sum start) {
    char *const low = w->low;
    char *const high = w->high;
    D = number_low(w, D, x->size);
    const size_t piece = piece_for(w, x->size, D, start.size);
    const Number inverse = sum_trimmed(hensel_inverse(w, D, piece, start));
    char *const mark = w->low;
    const Shape square = product_shape(w, 2 * piece, piece, 1);
    const Shape across = product_shape(w, piece + D.size, min_size(piece, D.size), 1);
    Operand over = operand_held(w, square, inverse);
    Operand divisor = operand_held(w, across, D);
    for (size_t at = 0; at < x->size; at += piece) {
        const size_t count = min_size(piece, x->size - at);
        const Number e = lowest(
            w, product_with(w, square, &over, number_from_limbs(w, x->limbs + at, count)), count);
        workspace_cut_back(w, e.limbs, 8 * e.size);
        sum_add_at(w, x, (ptrdiff_t)at, product_with(w, across, &divisor, e), -1);
        /* The residue counts on the piece being clear now, so it must be overwritten whole. */
        sweep_move(w, x->limbs + at, e.limbs, e.size);
        sweep_clear(w, x->limbs + at + e.size, count - e.size);
        x->residue = residue_plus(x->residue, residue_moved(e.residue, (ptrdiff_t)at));
        workspace_release_low(w, mark);
    }
    workspace_release_low(w, low);
    workspace_release_high(w, high);
}
