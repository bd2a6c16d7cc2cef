#include "numbers/product.h"

#include "numbers/middle.h"

/* The most limbs of a product in one piece. Without the transform it is GMP's, which counts its
 * bits in an unsigned long. On Windows that has 32 bits, and GMP rounds the length up. */
static size_t longest_piece(const Workspace *w) {
    return w->kernel->width || sizeof(long) == 8 ? LONGEST : (size_t)1 << 25;
}

/* Whether the transform is faster than GMP. Where products share factors, it is so for shorter
 * ones. */
static int suits_transform(const Workspace *w, size_t limbs, size_t shorter, int shares) {
    const size_t counted = shares ? shorter + shorter / 2 : shorter;
    return w->kernel->width && counted >= w->kernel->transform->shortest && limbs <= LONGEST;
}

Shape product_shape(Workspace *w, size_t limbs, size_t shorter, int terms) {
    if (!suits_transform(w, limbs, shorter, 0))
        return (Shape){0};
    return shape_for_product(limbs, shorter * (size_t)terms);
}

Shape product_shape_to_hold(Workspace *w, size_t limbs, size_t shorter, int factors, int results) {
    const Shape shape = product_shape(w, limbs, shorter, 2);
    const size_t bytes = convolution_points_bytes(shape, factors * shape.primes) +
                         convolution_bytes(shape, 1, 2) + 8 * (limbs + 80) * (size_t)(results - 1);
    return bytes <= workspace_room(w) ? shape : (Shape){0};
}

Operand operand_held(Workspace *w, Shape shape, Number x) {
    return (Operand){
        x,
        shape.length ? workspace_take_high(w, convolution_points_bytes(shape, shape.primes)) : NULL,
        0};
}

size_t product_bytes(size_t first, size_t second) {
    return convolution_bytes(shape_for_product(first + second, min_size(first, second)), 1, 1);
}

/* The time is about length log(length). Each transform also has a cost to start, which grows with
 * the team. */
u128 product_shape_time(const Workspace *w, Shape shape) {
    const size_t points = shape.length * (size_t)shape.primes / 3;
    return (u128)(points + 200 * (size_t)(w->threads * w->threads)) *
           (size_t)(bit_length(shape.length) + 6);
}

u128 product_transform_time(const Workspace *w, size_t limbs) {
    return product_shape_time(w, shape_above(limbs));
}

/* What some sums of products need. */
typedef struct {
    size_t limbs, shorter; /* of the longest product, and of the longest of the shorter factors */
    int terms;             /* the most in one sum */
    int loose;             /* the different factors that are not held */
} Needs;

static Needs needs_of(int count, const ProductSum *sums) {
    Needs needs = {0};
    const Operand *loose[MOST_OPERANDS];
    for (const ProductSum *sum = sums; sum < sums + count; sum++) {
        needs.terms = sum->terms > needs.terms ? sum->terms : needs.terms;
        for (int i = 0; i < 2 * sum->terms; i++) {
            const Operand *factor = sum->factors[i];
            const size_t other = sum->factors[i ^ 1]->number.size;
            needs.limbs = max_size(needs.limbs, factor->number.size + other);
            needs.shorter = max_size(needs.shorter, min_size(factor->number.size, other));
            int k = 0;
            while (k < needs.loose && loose[k] != factor)
                k++;
            if (k == needs.loose && !factor->points)
                loose[needs.loose++] = factor;
        }
    }
    return needs;
}

static Number sum_by_pieces(Workspace *w, const ProductSum *products, size_t limbs) {
    Sum sum = sum_zero(w, limbs + 1);
    Operand *const *factors = products->factors;
    for (int i = 0; i < 2 * products->terms; i += 2)
        product_add_to(w, &sum, 0, factors[i]->number, factors[i + 1]->number, 1);
    return sum_trimmed(sum);
}

void product_sums(Workspace *w, Shape shape, int count, const ProductSum *sums, Number *results) {
    const Needs needs = needs_of(count, sums);
    if (!shape.length && suits_transform(w, needs.limbs, needs.shorter, count > 1))
        shape = shape_for_product(needs.limbs, needs.shorter * (size_t)needs.terms);
    const size_t bytes = shape.length ? convolution_bytes(shape, count, needs.loose)
                                      : (24 + 8 * (size_t)count) * needs.limbs;
    if (bytes <= workspace_room(w) && needs.limbs <= longest_piece(w))
        convolution_sums(w, shape, count, sums, results);
    else if (count == 1)
        results[0] = sum_by_pieces(w, sums, needs.limbs);
    else
        for (int i = 0; i < count; i++)
            product_sums(w, shape, 1, sums + i, results + i);
}

Number product_sum(Workspace *w, Shape shape, int terms, Operand *const *factors) {
    ProductSum sum = {terms};
    for (int i = 0; i < 2 * terms; i++)
        sum.factors[i] = factors[i];
    Number result;
    product_sums(w, shape, 1, &sum, &result);
    return result;
}

Number product_sum_of_pairs(Workspace *w, int terms, const Number *numbers) {
    Operand each[2 * MOST_TERMS], *factors[2 * MOST_TERMS];
    for (int i = 0; i < 2 * terms; i++) {
        each[i] = operand_once(numbers[i]);
        const int is_square = i % 2 && numbers[i].limbs == numbers[i - 1].limbs &&
                              numbers[i].size == numbers[i - 1].size;
        factors[i] = each + i - is_square;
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
    u128 time;
} Cut;

/* The fastest cut that fits the room. The second factor is cut too, unless it must stay `whole`. */
static Cut cut_for(Workspace *w, size_t first, size_t second, int whole) {
    Cut best = {0, 0, ~(u128)0};
    for (size_t length = shape_above(min_size(first + second, longest_piece(w))).length;;
         length = shape_below(length - 1).length) {
        const size_t seconds = whole || 4 * second <= 3 * length ? 1 : ceil_div(2 * second, length);
        const size_t piece = ceil_div(second, seconds);
        if (piece >= length)
            break;
        const size_t firsts = ceil_div(first, length - piece);
        Cut cut = {ceil_div(first, firsts), piece};
        const Shape shape = shape_for_product(cut.first + piece, min_size(cut.first, piece));
        const size_t held = convolution_points_bytes(shape, shape.primes) + 1024;
        const size_t bytes = firsts > 1 ? held + convolution_bytes(shape, 1, 1)
                                        : convolution_bytes(shape, 1, 2) + 512;
        cut.time = product_shape_time(w, shape) * seconds * (1 + 2 * firsts);
        if (cut.time < best.time && bytes <= workspace_room(w))
            best = cut;
        if (length == 64 || cut.time / 2 > best.time)
            break;
    }
    if (!best.first)
        workspace_fail(w, NO_MEMORY);
    return best;
}

static Shape shape_of(Workspace *w, Cut cut) {
    return product_shape(w, cut.first + cut.second, min_size(cut.first, cut.second), 1);
}

/* product_add_to, for the cut that was chosen. */
static void add_by_pieces(Workspace *w, Sum *sum, ptrdiff_t at, Number a, Number b, int sign,
                          Cut cut) {
    char *const mark = w->low;
    char *const high = w->high;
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
            sum_add_at(w, sum, place, convolution_of(w, shape, &first, &second), sign);
            workspace_release_low(w, mark);
        }
    }
    workspace_release_high(w, high);
}

/* The columns of a product that matter where it is added to a sum at limb `at`. Those before them
 * carry less than a unit into the sum. */
static size_t first_column(ptrdiff_t at) {
    return at < -2 ? (size_t)(-at - 2) : 0;
}

static size_t columns_for(const Sum *sum, ptrdiff_t at) {
    const ptrdiff_t end = (ptrdiff_t)sum->size - at;
    return end > 0 ? (size_t)end - first_column(at) : 0;
}

Shape product_middle_shape(Workspace *w, size_t sum_size, size_t size) {
    const size_t count = sum_size + 2;
    const int serves = suits_transform(w, count + size, size, 0) && size <= THREE_PRIME_OVERLAP;
    return serves ? middle_shape(count, size) : (Shape){0};
}

/* Add the columns of a b that matter. The limbs of a are not checked. */
static void add_middle(Workspace *w, Shape shape, Sum *sum, ptrdiff_t at, Number a, Operand *b,
                       int sign) {
    char *const mark = w->low;
    const size_t first = first_column(at);
    const size_t count = columns_for(sum, at);
    if (count && b->number.size) {
        const Number middle = middle_product(w, shape, a, b, first, count);
        sum_add_at(w, sum, at + (ptrdiff_t)first, middle, sign);
    }
    workspace_release_low(w, mark);
}

void product_add_middle(Workspace *w, Shape shape, Sum *sum, ptrdiff_t at, Number a, Operand b) {
    if (b.ready && convolution_bytes(shape, 1, 1) + 8192 <= workspace_room(w)) {
        add_middle(w, shape, sum, at, a, &b, 1);
        number_check(w, a);
    } else {
        product_add_to(w, sum, at, a, b.number, 1);
    }
}

/* The limbs of a piece of the second factor, if middle products with such pieces take less than
 * `time` and fit the room. Otherwise it is 0. */
static size_t middle_piece(Workspace *w, size_t sum_size, size_t size, u128 time) {
    if (sum_size + 2 <= FEW_COLUMNS)
        return size > FEW_COLUMNS ? size : 0;
    for (size_t pieces = ceil_div(size, THREE_PRIME_OVERLAP);; pieces += 1 + pieces / 8) {
        const size_t piece = ceil_div(size, pieces);
        const Shape shape = product_middle_shape(w, sum_size, piece);
        /* Its check takes about a tenth as long as its three transforms. */
        if (!shape.length || product_shape_time(w, shape) * pieces * 33 / 10 >= time)
            return 0;
        if (convolution_bytes(shape, 1, 2) + 8192 <= workspace_room(w))
            return piece;
    }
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
    const Cut cut = cut_for(w, a.size, b.size, 0);
    const size_t piece = at < 0 ? middle_piece(w, sum->size, b.size, cut.time) : 0;
    if (!piece) {
        add_by_pieces(w, sum, at, a, b, sign, cut);
        return;
    }
    const Shape shape = middle_shape(sum->size + 2, piece);
    PieceReader reader = {b};
    for (size_t j = 0; j < b.size; j += piece) {
        Operand part = operand_once(number_read_piece(w, &reader, j, piece));
        add_middle(w, shape, sum, at + (ptrdiff_t)j, a, &part, sign);
    }
    number_check(w, a);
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
        const Number part = convolution_of(w, shape, &piece, &factor);
        sweep_clear(w, x->limbs + at, min_size(cut.first, size - at));
        sum_add_at(w, x, (ptrdiff_t)at, part, 1);
        workspace_release_low(w, mark);
    }
    workspace_release_high(w, high);
}
