#include "numbers/product.h"

static Shape transform_for(size_t limbs, size_t overlap) {
    Shape shape = shape_above(limbs ? limbs - 1 : 0);
    shape.primes += overlap > THREE_PRIME_OVERLAP;
    return shape;
}

Shape product_shape(Workspace *w, size_t limbs, size_t shorter, int terms) {
    if (!w->kernel->width || shorter < w->kernel->transform->shortest || limbs > LONGEST)
        return (Shape){0};
    return transform_for(limbs, shorter * (size_t)terms);
}

Shape product_shape_to_hold(Workspace *w, size_t limbs, size_t shorter, int factors, int results) {
    const Shape shape = product_shape(w, limbs, shorter, 2);
    const size_t bytes = convolution_points_bytes(shape, factors * shape.primes) +
                         convolution_bytes(shape, 2) + 8 * (limbs + 80) * (size_t)(results - 1);
    return bytes <= workspace_room(w) ? shape : (Shape){0};
}

Operand operand_held(Workspace *w, Shape shape, Number x) {
    return (Operand){
        x,
        shape.length ? workspace_take_high(w, convolution_points_bytes(shape, shape.primes)) : NULL,
        0};
}

size_t product_bytes(size_t first, size_t second) {
    return convolution_bytes(transform_for(first + second, min_size(first, second)), 1);
}

/* The time is about length log(length). Each transform also has a cost to start, which grows with
 * the team. */
u128 product_transform_time(const Workspace *w, size_t limbs) {
    const size_t length = shape_above(limbs).length;
    return (u128)(length + 200 * (size_t)(w->threads * w->threads)) *
           (size_t)(bit_length(length) + 6);
}

Number product_sum(Workspace *w, Shape shape, int terms, Operand *const *factors) {
    size_t limbs = 0;
    size_t shorter = 0;
    int loose = 0;
    for (int i = 0; i < 2 * terms; i++) {
        const size_t size = factors[i]->number.size;
        const size_t other = factors[i ^ 1]->number.size;
        limbs = max_size(limbs, size + other);
        shorter = max_size(shorter, min_size(size, other));
        loose += !factors[i]->points && (i % 2 == 0 || factors[i] != factors[i - 1]);
    }
    if (!shape.length)
        shape = product_shape(w, limbs, shorter, terms);
    const size_t bytes = shape.length ? convolution_bytes(shape, loose) : 32 * limbs;
    if (bytes <= workspace_room(w) && limbs <= LONGEST)
        return convolution_of(w, shape, terms, factors);

    Sum sum = sum_zero(w, limbs + 1);
    for (int i = 0; i < 2 * terms; i += 2)
        product_add_to(w, &sum, 0, factors[i]->number, factors[i + 1]->number, 1);
    return sum_trimmed(sum);
}

Number product_sum_of_pairs(Workspace *w, int terms, const Number *numbers) {
    Operand each[2 * MOST_TERMS], *factors[2 * MOST_TERMS];
    for (int i = 0; i < 2 * terms; i++) {
        each[i] = operand_once(numbers[i]);
        factors[i] = each + i;
    }
    return product_sum(w, (Shape){0}, terms, factors);
}

Number product_of(Workspace *w, Number a, Number b) {
    return product_sum_of_pairs(w, 1, (Number[]){a, b});
}

void product_with_each(Workspace *w, Number *numbers, int count, Number common) {
    char *const mark = w->high;
    size_t longest = 0;
    for (int i = 0; i < count; i++)
        longest = max_size(longest, numbers[i].size);
    const Shape shape =
        product_shape_to_hold(w, longest + common.size, min_size(longest, common.size), 1, count);
    Operand factor = operand_held(w, shape, common);
    for (int i = 0; i < count; i++)
        numbers[i] = product_with(w, shape, &factor, numbers[i]);
    workspace_release_high(w, mark);
}

/* The limbs of a piece of each factor. A piece of the second is held, if the first has several. */
typedef struct {
    size_t first, second;
} Cut;

/* The fastest cut that fits the room. The second factor is cut too, unless it must stay `whole`. */
static Cut cut_for(Workspace *w, size_t first, size_t second, int whole) {
    Cut best = {0, 0};
    u128 least = ~(u128)0;
    for (size_t length = shape_above(min_size(first + second, LONGEST)).length;;
         length = shape_below(length - 1).length) {
        const size_t seconds = whole || 4 * second <= 3 * length ? 1 : ceil_div(2 * second, length);
        const size_t piece = ceil_div(second, seconds);
        if (piece >= length)
            break;
        const size_t firsts = ceil_div(first, length - piece);
        const Cut cut = {ceil_div(first, firsts), piece};
        const size_t bytes = product_bytes(cut.first, cut.second);
        const u128 time =
            product_transform_time(w, cut.first + cut.second) * seconds * (1 + 2 * firsts);
        if (time < least && (firsts > 1 ? 2 * bytes : bytes / 3 * 4 + 64) <= workspace_room(w)) {
            best = cut;
            least = time;
        }
        if (length == 64 || time / 2 > least)
            break;
    }
    if (!best.first)
        workspace_fail(w, NO_MEMORY);
    return best;
}

static Shape shape_of(Workspace *w, Cut cut) {
    return product_shape(w, cut.first + cut.second, min_size(cut.first, cut.second), 1);
}

void product_add_to(Workspace *w, Sum *sum, ptrdiff_t at, Number a, Number b, int sign) {
    const ptrdiff_t reach = (ptrdiff_t)sum->size - at;
    if (reach <= 0)
        return;
    a = number_low(w, a, (size_t)reach);
    b = number_low(w, b, (size_t)reach);
    if (a.size < b.size) {
        const Number other = a;
        a = b;
        b = other;
    }
    if (!b.size) {
        number_check(w, b);
        return;
    }
    char *const mark = w->low;
    char *const high = w->high;
    const Cut cut = cut_for(w, a.size, b.size, 0);
    const Shape shape = shape_of(w, cut);
    Operand second = cut.first < a.size ? operand_held(w, shape, b) : operand_once(b);
    PieceReader seconds = {b};
    for (size_t j = 0; j < b.size; j += cut.second) {
        operand_replace(&second, number_read_piece(w, &seconds, j, cut.second));
        PieceReader firsts = {a};
        for (size_t i = 0; i < a.size; i += cut.first) {
            Operand first = operand_once(number_read_piece(w, &firsts, i, cut.first));
            const ptrdiff_t place = at + (ptrdiff_t)(i + j);
            if (place >= (ptrdiff_t)sum->size || -place >= (ptrdiff_t)(cut.first + cut.second))
                continue;
            sum_add_at(w, sum, place, convolution_of(w, shape, 1, (Operand *[]){&first, &second}),
                       sign);
            workspace_release_low(w, mark);
        }
    }
    workspace_release_high(w, high);
}

/* From the top down, so that each product lands on limbs that are already read. */
void product_in_place(Workspace *w, Sum *x, Number F) {
    char *const mark = w->low;
    char *const high = w->high;
    PieceReader reader = {sum_trimmed(*x)};
    const size_t size = reader.whole.size;
    F = number_low(w, F, x->size);
    const Cut cut = cut_for(w, max_size(size, 1), max_size(F.size, 1), 1);
    const Shape shape = shape_of(w, cut);
    Operand factor = cut.first < size ? operand_held(w, shape, F) : operand_once(F);
    x->residue = 0;
    for (size_t i = max_size(ceil_div(size, cut.first), 1); i--;) {
        const size_t at = i * cut.first;
        Operand piece = operand_once(number_read_piece(w, &reader, at, cut.first));
        const Number part = convolution_of(w, shape, 1, (Operand *[]){&piece, &factor});
        sweep_clear(w, x->limbs + at, min_size(cut.first, size - at));
        sum_add_at(w, x, (ptrdiff_t)at, part, 1);
        workspace_release_low(w, mark);
    }
    workspace_release_high(w, high);
}
