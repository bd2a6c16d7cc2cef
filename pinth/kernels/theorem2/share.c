/* The share is X / Q modulo 1, for the integer X = S U + E V, with S as it is at lo and the E of
 * pass.c. The weights in U and V are lifted by 2^W, where W is the pass's length in bits. Let
 * Y = X / Q modulo 2^W, so that Y Q = X + r 2^W. Then -r is X without the lift, modulo Q, and
 *
 *     share = -r / Q = -Y / 2^W + X / (Q 2^W).
 *
 * X / Q is a sum of under 2^60 terms, each under twice the state's bound. So with the guard's two
 * spare limbs, the last part is far under a unit, and the share is the top of -Y.
 *
 * X is not made whole. Only S and E modulo Q matter, so their lower pieces are folded away: with
 * R = 2^(64 piece) and K = 1 / R modulo Q, low + high R becomes low K + high, and W shrinks by a
 * piece. What the folds leave is at most R Q, and adds under R (U + V) + V to X / Q. So they end
 * while W still has room for that and the guard. */
#include "theorem2/share.h"

#include "numbers/hensel.h"

/* Of the pass's limbs, `count` pieces are folded away, and `size` are left. */
typedef struct {
    size_t piece, count, size;
} Folds;

/* The fastest folds that fit the room. None at all may be the fastest. */
static Folds folds_for(Workspace *w, const ChunkNode *x, size_t length, size_t words) {
    const size_t q = x->Q.size;
    const size_t room = workspace_room(w);
    /* The folds must leave a piece, U or V, a carry and the guard. */
    const size_t kept = max_size(node_fraction_size(x), x->V.size) + 1 + words + 2;
    const size_t spare = length > kept ? length - kept : 0;
    /* What is left takes about 9 transforms of twice Q's length for each length of Q, and an
     * inverse that is at least half as long as Q. */
    const u128 unit = 9 * product_transform_time(w, 2 * q);
    Folds best = {0, 0, length};
    u128 least = ~(u128)0;
    if (8 * length + 3 * product_bytes(q, q) <= room)
        least = unit * length / q + hensel_inverse_time(w, q / 2);
    for (size_t count = 1; count < spare; count += 1 + count / 40) {
        const size_t P = spare / (count + 1);
        const size_t size = length - count * P;
        const size_t folding = 8 * (3 * P + 3 * q) + 2 * product_bytes(P, q);
        const size_t ending = 8 * (3 * P + 2 * q + 2 * size);
        const u128 time = unit * size / q + hensel_inverse_time(w, max_size(P, q / 2)) +
                          (4 * count + 4) * product_transform_time(w, P + q);
        if (time < least && max_size(folding, ending) + 2048 <= room && P + q <= LONGEST) {
            best = (Folds){P, count, size};
            least = time;
        }
        if (time / 2 > least)
            break;
    }
    return best;
}

/* If Q times its inverse is 1 + h R, then K = Q - h. Its residue comes from K R = 1 + Q (R -
 * inverse), so a wrong inverse fails the first fold. */
static Number folding_factor(Workspace *w, Number Q, Number inverse, size_t piece) {
    Sum K = sum_from(w, Q, Q.size);
    char *const mark = w->low;
    sum_add_at(w, &K, -(ptrdiff_t)piece, product_of(w, Q, inverse), -1);
    workspace_release_low(w, mark);
    const u64 rest = residue_minus(1, residue_times(Q.residue, inverse.residue));
    K.residue = residue_plus(Q.residue, residue_moved(rest, -(ptrdiff_t)piece));
    return sum_trimmed(K);
}

/* What the folds leave of the reader's lower pieces. It stays at most R (K + 1). */
static Sum folded(Workspace *w, PieceReader *reader, Folds f, Shape shape, Operand *K) {
    char *const mark = w->low;
    const size_t size = f.piece + K->number.size + 1;
    Sum rest = sum_zero(w, size);
    for (size_t i = 0; i < f.count; i++) {
        sum_add_at(w, &rest, 0, number_read_piece(w, reader, i * f.piece, f.piece), 1);
        const Number low = number_from_limbs(w, rest.limbs, f.piece);
        const u64 upper =
            residue_moved(residue_minus(rest.residue, low.residue), -(ptrdiff_t)f.piece);
        const Number high = {rest.limbs + f.piece, size - f.piece, upper};
        rest = sum_widened(w, product_with(w, shape, K, low), size);
        sum_add_at(w, &rest, 0, high, 1);
        numbers_compact(w, mark, (Number *[]){&rest}, 1);
    }
    return rest;
}

/* Replace S and E with what the folds leave of them, on the stack. */
static void fold_both(Workspace *w, Sum *both, Folds f, Number Q, Number inverse) {
    char *const mark = w->low;
    char *const high = w->high;
    const Number factor = folding_factor(w, Q, inverse, f.piece);
    const Shape shape = product_shape(w, f.piece + factor.size, min_size(f.piece, factor.size), 1);
    Operand K = operand_held(w, shape, factor);
    PieceReader readers[2] = {{both[0]}, {both[1]}};
    for (int i = 0; i < 2; i++)
        both[i] = folded(w, readers + i, f, shape, &K);
    workspace_release_high(w, high);
    numbers_compact(w, mark, (Number *[]){both, both + 1}, 2);
    for (int i = 0; i < 2; i++) {
        const Sum rest = both[i];
        both[i] = sum_from(w, number_read_piece(w, readers + i, f.count * f.piece, f.size), f.size);
        sum_add_at(w, both + i, 0, rest, 1);
    }
    numbers_compact(w, mark, (Number *[]){both, both + 1}, 2);
}

Number share_of(Workspace *w, const ChunkNode *x, Sum S, Sum E, size_t words) {
    const Folds f = folds_for(w, x, S.size, words);
    Sum both[2] = {S, E};
    Sum inverse = {0};
    if (f.count) {
        inverse = hensel_inverse(w, x->Q, f.piece, inverse);
        fold_both(w, both, f, x->Q, sum_trimmed(inverse));
    }
    Sum Y = f.count ? both[0] : sum_from(w, S, f.size);
    product_in_place(w, &Y, x->U);
    product_add_to(w, &Y, 0, sum_trimmed(both[1]), x->V, 1);
    workspace_cut_back(w, Y.limbs, 8 * Y.size);
    hensel_divide(w, &Y, x->Q, inverse);
    return number_high(w, Y, f.size - words);
}
