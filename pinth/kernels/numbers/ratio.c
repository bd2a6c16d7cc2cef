#include "numbers/ratio.h"

Ratio ratio_zero(Workspace *w) {
    char *const mark = w->low;
    const Number y = number_copy(w, &(u64){1}, 1);
    return (Ratio){sum_zero(w, 0), y, mark};
}

/* The ratio's numbers are multiplied a piece at a time. If the matrix is held, this has its shape.
 */
typedef struct {
    size_t piece;
    Shape shape;
} Way;

/* The fastest way that fits the room, for numbers of `size` limbs and a matrix that has so many
 * `entries` of up to `entry` limbs. If none fits, each product must be cut further. */
static Way way_for(Workspace *w, size_t size, size_t entry, int entries) {
    enum { APART, TOGETHER, HELD, WAYS };

    Way best = {min_size(size, entry)};
    u128 least = ~(u128)0;
    const size_t count = (size_t)entries;
    for (size_t pieces = 1; pieces <= size; pieces += 1 + pieces / 16) {
        const size_t piece = ceil_div(size, pieces);
        const size_t shorter = min_size(piece, entry);
        const Shape shape = shape_for_product(piece + entry, 2 * shorter);
        const size_t transforms[WAYS] = {
            [APART] = (2 * count + 2) * pieces,
            [TOGETHER] = (count + 4) * pieces,
            [HELD] = count + 4 * pieces,
        };
        const size_t bytes[WAYS] = {
            [APART] = convolution_bytes(shape, 1, 4) + 8 * (piece + entry),
            [TOGETHER] = convolution_bytes(shape, 2, entries + 2),
            [HELD] = convolution_bytes(shape, 2, 2) +
                     count * convolution_points_bytes(shape, shape.primes),
        };
        for (int way = 0; way < WAYS; way++) {
            const u128 time = transforms[way] * product_shape_time(w, shape);
            if (time < least && bytes[way] + 4096 <= workspace_room(w) &&
                piece + entry <= LONGEST) {
                best = (Way){piece, way == HELD ? product_shape(w, piece + entry, shorter, 2)
                                                : (Shape){0}};
                least = time;
            }
        }
        if (4 * piece < entry)
            break;
    }
    return best;
}

/* (x, y) = (a x + b y, c x + d y), for numbers of `size` limbs in sums that have room for that. It
 * goes from the top down, so that each product lands on limbs that are already read. */
static void multiply_in_place(Workspace *w, Sum *both, size_t size, const Number *entries,
                              size_t entry) {
    char *const mark = w->low;
    const int has_c = entries[2].size != 0;
    if (!has_c)
        number_check(w, entries[2]);
    const Way way = way_for(w, size, entry, 3 + has_c);
    Operand a = operand_held(w, way.shape, entries[0]);
    Operand b = operand_held(w, way.shape, entries[1]);
    Operand c = has_c ? operand_held(w, way.shape, entries[2]) : operand_once(entries[2]);
    Operand d = operand_held(w, way.shape, entries[3]);
    PieceReader readers[2] = {{sum_trimmed(both[0])}, {sum_trimmed(both[1])}};
    both[0].residue = 0;
    both[1].residue = 0;
    for (size_t index = ceil_div(size, way.piece); index--;) {
        const size_t at = index * way.piece;
        Operand x = operand_once(number_read_piece(w, readers, at, way.piece));
        Operand y = operand_once(number_read_piece(w, readers + 1, at, way.piece));
        const ProductSum sums[2] = {{2, {&a, &x, &b, &y}}, {1 + has_c, {&d, &y, &c, &x}}};
        Number parts[2];
        product_sums(w, way.shape, 2, sums, parts);
        for (int i = 0; i < 2; i++) {
            sweep_clear(w, both[i].limbs + at, min_size(way.piece, size - at));
            sum_add_at(w, both + i, (ptrdiff_t)at, parts[i], 1);
        }
        workspace_release_low(w, mark);
    }
}

/* Give x and y room for `size` limbs each, in place of all that lies past the mark. */
static void widen(Workspace *w, const Ratio *r, Sum *both, size_t size) {
    u64 *const y_limbs = workspace_retake(w, r->mark, 8 * size);
    u64 *const x_limbs = workspace_take_limbs(w, size);
    sweep_move(w, x_limbs, r->x.limbs, r->x.size);
    both[0] = (Sum){x_limbs, size, r->x.residue};
    both[1] = (Sum){y_limbs, size, r->y.residue};
    sweep_clear(w, x_limbs + r->x.size, size - r->x.size);
    sweep_clear(w, y_limbs + r->y.size, size - r->y.size);
}

void ratio_apply(Workspace *w, Ratio *r, Matrix m, size_t limbs) {
    char *const high = w->high;
    Number entries[4] = {m.a, m.b, m.c, m.d};
    size_t entry = 0;
    for (int i = 0; i < 4; i++) {
        entries[i] = number_set_aside(w, entries[i]);
        entry = max_size(entry, entries[i].size);
    }
    const size_t size = max_size(r->x.size, r->y.size);
    Sum both[2];
    widen(w, r, both, size + entry + 1);
    multiply_in_place(w, both, size, entries, entry);
    workspace_release_high(w, high);

    const Number y = sum_trimmed(both[1]);
    const size_t dropped = y.size > limbs + 1 ? y.size - limbs - 1 : 0;
    r->x = number_high(w, sum_trimmed(both[0]), dropped);
    r->y = number_high(w, y, dropped);
    numbers_compact(w, r->mark, (Number *[]){&r->y, &r->x}, 2);
}
