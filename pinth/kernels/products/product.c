#include "products/product.h"

static Shape transform_for(size_t limbs, size_t overlap) {
    Shape shape = shape_above(limbs ? limbs - 1 : 0);
    shape.primes += overlap > THREE_PRIME_OVERLAP;
    return shape;
}

Shape shape_for(Workspace *w, size_t limbs, size_t shorter, int terms) {
    if (!w->kernel->width || shorter < w->kernel->shortest || limbs > LONGEST)
        return (Shape){0};
    return transform_for(limbs, shorter * (size_t)terms);
}

Shape shape_to_hold(Workspace *w, size_t limbs, size_t shorter, int factors, int results) {
    const Shape shape = shape_for(w, limbs, shorter, 2);
    const size_t bytes = points_bytes(shape, factors * shape.primes) + product_bytes(shape, 2) +
                         8 * (limbs + 80) * (size_t)(results - 1);
    return bytes <= room_in(w) ? shape : (Shape){0};
}

Factor held(Workspace *w, Shape shape, Number x) {
    return (Factor){x, shape.length ? take_high(w, points_bytes(shape, shape.primes)) : NULL, 0};
}

size_t transform_bytes(size_t first, size_t second) {
    return product_bytes(transform_for(first + second, smaller(first, second)), 1);
}

/* Each has a start, which a team feels more. */
u128 transform_time(const Workspace *w, size_t limbs) {
    const size_t length = shape_above(limbs).length;
    return (u128)(length + 200 * (size_t)(w->threads * w->threads)) *
           (size_t)(bit_length(length) + 6);
}

Number sum_of_products(Workspace *w, Shape shape, int terms, Factor *const *factors) {
    size_t limbs = 0;
    size_t shorter = 0;
    int loose = 0;
    for (int i = 0; i < 2 * terms; i++) {
        const size_t size = factors[i]->number.size;
        const size_t other = factors[i ^ 1]->number.size;
        limbs = larger(limbs, size + other);
        shorter = larger(shorter, smaller(size, other));
        loose += !factors[i]->points && (i % 2 == 0 || factors[i] != factors[i - 1]);
    }
    if (!shape.length)
        shape = shape_for(w, limbs, shorter, terms);
    const size_t bytes = shape.length ? product_bytes(shape, loose) : 32 * limbs;
    if (bytes <= room_in(w) && limbs <= LONGEST)
        return convolution(w, shape, terms, factors);

    Sum sum = new_sum(w, limbs + 1);
    for (int i = 0; i < 2 * terms; i += 2)
        add_product(w, &sum, 0, factors[i]->number, factors[i + 1]->number, 1);
    return trimmed(sum);
}

Number sum_of_pairs(Workspace *w, int terms, const Number *numbers) {
    Factor each[2 * MOST_TERMS], *factors[2 * MOST_TERMS];
    for (int i = 0; i < 2 * terms; i++) {
        each[i] = once(numbers[i]);
        factors[i] = each + i;
    }
    return sum_of_products(w, (Shape){0}, terms, factors);
}

void multiply_each(Workspace *w, Number *numbers, int count, Number common) {
    char *const mark = w->high;
    size_t longest = 0;
    for (int i = 0; i < count; i++)
        longest = larger(longest, numbers[i].size);
    const Shape shape =
        shape_to_hold(w, longest + common.size, smaller(longest, common.size), 1, count);
    Factor factor = held(w, shape, common);
    for (int i = 0; i < count; i++)
        numbers[i] = times(w, shape, &factor, numbers[i]);
    release_high(w, mark);
}

/* The limbs of a piece of each factor. A piece of the second is held, if the first has several. */
typedef struct {
    size_t first, second;
} Cut;

/* The fastest that fits. The second factor stays `whole`, or else may be cut too. */
static Cut cut_for(Workspace *w, size_t first, size_t second, int whole) {
    Cut best = {0, 0};
    u128 least = ~(u128)0;
    for (size_t length = shape_above(smaller(first + second, LONGEST)).length;;
         length = shape_below(length - 1).length) {
        const size_t seconds =
            whole || 4 * second <= 3 * length ? 1 : pieces_in(2 * second, length);
        const size_t piece = pieces_in(second, seconds);
        if (piece >= length)
            break;
        const size_t firsts = pieces_in(first, length - piece);
        const Cut cut = {pieces_in(first, firsts), piece};
        const size_t bytes = transform_bytes(cut.first, cut.second);
        const u128 time = transform_time(w, cut.first + cut.second) * seconds * (1 + 2 * firsts);
        if (time < least && (firsts > 1 ? 2 * bytes : bytes / 3 * 4 + 64) <= room_in(w)) {
            best = cut;
            least = time;
        }
        if (length == 64 || time / 2 > least)
            break;
    }
    if (!best.first)
        fail(w, NO_MEMORY);
    return best;
}

static Shape shape_of(Workspace *w, Cut cut) {
    return shape_for(w, cut.first + cut.second, smaller(cut.first, cut.second), 1);
}

void add_product(Workspace *w, Sum *sum, ptrdiff_t at, Number a, Number b, int sign) {
    const ptrdiff_t reach = (ptrdiff_t)sum->size - at;
    if (reach <= 0)
        return;
    a = low_part(w, a, (size_t)reach);
    b = low_part(w, b, (size_t)reach);
    if (a.size < b.size) {
        const Number other = a;
        a = b;
        b = other;
    }
    if (!b.size) {
        verify(w, b);
        return;
    }
    char *const mark = w->low;
    char *const high = w->high;
    const Cut cut = cut_for(w, a.size, b.size, 0);
    const Shape shape = shape_of(w, cut);
    Factor second = cut.first < a.size ? held(w, shape, b) : once(b);
    Reader seconds = {b};
    for (size_t j = 0; j < b.size; j += cut.second) {
        hold_instead(&second, read_piece(w, &seconds, j, cut.second));
        Reader firsts = {a};
        for (size_t i = 0; i < a.size; i += cut.first) {
            Factor first = once(read_piece(w, &firsts, i, cut.first));
            const ptrdiff_t place = at + (ptrdiff_t)(i + j);
            if (place >= (ptrdiff_t)sum->size || -place >= (ptrdiff_t)(cut.first + cut.second))
                continue;
            add_at(w, sum, place, convolution(w, shape, 1, (Factor *[]){&first, &second}), sign);
            release_low(w, mark);
        }
    }
    release_high(w, high);
}

/* From the top down, so that each product lands on limbs that are already read. */
void multiply_in_place(Workspace *w, Sum *x, Number F) {
    char *const mark = w->low;
    char *const high = w->high;
    Reader reader = {trimmed(*x)};
    const size_t size = reader.whole.size;
    F = low_part(w, F, x->size);
    const Cut cut = cut_for(w, larger(size, 1), larger(F.size, 1), 1);
    const Shape shape = shape_of(w, cut);
    Factor factor = cut.first < size ? held(w, shape, F) : once(F);
    x->residue = 0;
    for (size_t i = larger(pieces_in(size, cut.first), 1); i--;) {
        const size_t at = i * cut.first;
        Factor piece = once(read_piece(w, &reader, at, cut.first));
        const Number part = convolution(w, shape, 1, (Factor *[]){&piece, &factor});
        clear_limbs(w, x->limbs + at, smaller(cut.first, size - at));
        add_at(w, x, (ptrdiff_t)at, part, 1);
        release_low(w, mark);
    }
    release_high(w, high);
}
