#include "numbers/convolution.h"

#include <string.h>

#include "numbers/by_gmp.h"

enum {
    LEAST_SHARED = 4096,   /* points: a shorter transform takes less time than sharing it */
    LEAST_POINTS = 1024,   /* in a part of its first and last steps */
    MOST_CACHED = 1 << 16, /* points of all the operands together, for all primes to go at once */
};

/* Sums of products by the transform, and how their steps are divided into parts. */
typedef struct {
    const Workspace *w;
    Shape shape;
    size_t stride; /* from one prime's points to the next's */
    SumPattern pattern;
    double *sums[MOST_SUMS];

    struct {
        Operand *given;
        Coefficients number;
        double *points;
        int shared;  /* its points serve each group of primes in turn */
        int pending; /* its points are not ready */
    } operands[MOST_OPERANDS];

    int first, primes;         /* the primes that are being worked on */
    size_t columns, stretches; /* parts for each prime, across its blocks and along them */
} Transform;

static double *points_of(const Transform *t, int operand, size_t prime) {
    const size_t first = t->operands[operand].shared ? 0 : (size_t)t->first;
    return t->operands[operand].points + (first + prime) * t->stride;
}

static double *sum_of(const Transform *t, int sum, size_t prime) {
    return t->sums[sum] + ((size_t)t->first + prime) * t->stride;
}

static void rows_part(void *context, size_t index) {
    const Transform *t = context;
    const size_t prime = index % (size_t)t->primes;
    const size_t part = index / (size_t)t->primes;
    const size_t lo = team_part_start(t->shape.block, part, t->columns);
    const size_t hi = team_part_start(t->shape.block, part + 1, t->columns);
    for (int i = 0; i < t->pattern.operands; i++)
        if (t->operands[i].pending)
            t->w->kernel->transform->make_rows(t->w->fields + t->first + prime, t->shape,
                                               points_of(t, i, prime), &t->operands[i].number, lo,
                                               hi, t->w->stop);
}

static size_t least_stretch(const Transform *t) {
    return max_size(t->shape.block, TILE_VECTORS * (size_t)t->w->kernel->width);
}

static void blocks_part(void *context, size_t index) {
    const Transform *t = context;
    const size_t prime = index % (size_t)t->primes;
    const size_t part = index / (size_t)t->primes;
    const size_t unit = least_stretch(t);
    const size_t units = ceil_div(t->shape.length, unit);
    const size_t lo = units * part / t->stretches * unit;
    const size_t hi = min_size(units * (part + 1) / t->stretches * unit, t->shape.length);
    Points points[MOST_OPERANDS];
    for (int i = 0; i < t->pattern.operands; i++)
        points[i] = (Points){points_of(t, i, prime), t->operands[i].pending};
    double *out[MOST_SUMS];
    for (int i = 0; i < t->pattern.sums; i++)
        out[i] = sum_of(t, i, prime);
    t->w->kernel->transform->convolve(t->w->fields + t->first + prime, t->shape, &t->pattern,
                                      points, out, lo, hi, t->w->stop);
}

static void undoing_part(void *context, size_t index) {
    const Transform *t = context;
    const size_t prime = index % (size_t)t->primes;
    const size_t part = index / (size_t)t->primes;
    const size_t lo = team_part_start(t->shape.block, part, t->columns);
    const size_t hi = team_part_start(t->shape.block, part + 1, t->columns);
    const int wraps = t->operands[0].number.wraps;
    for (int i = t->pattern.sums; i--;)
        t->w->kernel->transform->undo_rows(t->w->fields + t->first + prime, t->shape,
                                           sum_of(t, i, prime), wraps, lo, hi, t->w->stop);
}

static int is_worth_sharing(const Workspace *w, size_t points) {
    return (points >= LEAST_SHARED || w->finely) && team_parts(w, points, LEAST_POINTS) > 1;
}

/* Choose the parts of each step. A lone thread takes one prime at a time: that suits its cache, and
 * a factor that is not held then needs room for only one prime's points. A team takes all the
 * primes at once where neither matters, and so needs fewer parallel loops. */
static void divide_up(Workspace *w, Transform *t, int shared) {
    const int primes = t->shape.primes;
    const size_t points = t->shape.length * (size_t)t->pattern.sums;
    t->primes = 1;
    t->columns = 1;
    t->stretches = 1;
    if (!is_worth_sharing(w, points))
        return;
    const size_t threads = (size_t)team_threads(w);
    const int has_room =
        convolution_points_bytes(t->shape, primes * shared) + 1024 <= workspace_room(w);
    if (has_room && (t->pattern.sums == 1 || points <= threads * MOST_CACHED))
        t->primes = primes;

    const size_t width = (size_t)w->kernel->width;
    const size_t most = MOST_PARTS / (size_t)t->primes;
    const size_t all =
        min_size(team_parts(w, points * (size_t)t->primes, LEAST_POINTS), 3 * threads);
    const size_t wanted = min_size(ceil_div(all, (size_t)t->primes), most);
    while (t->shape.length / t->shape.block < wanted && t->shape.block > TILE_VECTORS * width)
        t->shape.block = shape_block_below(t->shape.block, width);
    t->stretches = min_size(ceil_div(t->shape.length, least_stretch(t)), most);
    t->columns = max_size(min_size(wanted, t->shape.block / 64), 1);
}

/* The number of a factor among the operands. It is entered if it is new. */
static int operand_number(Transform *t, Operand *factor) {
    int i = 0;
    while (i < t->pattern.operands && t->operands[i].given != factor)
        i++;
    if (i == t->pattern.operands) {
        t->pattern.operands++;
        t->operands[i].given = factor;
        t->operands[i].number = (Coefficients){factor->number.limbs, factor->number.size};
        t->operands[i].points = factor->points;
        t->operands[i].shared = 0;
        t->operands[i].pending = !factor->ready;
    }
    return i;
}

static void open_transform(Workspace *w, Transform *t, Shape shape, int count,
                           const ProductSum *sums) {
    t->w = w;
    t->shape = shape;
    t->stride = convolution_points_bytes(shape, 1) / sizeof(double);
    t->pattern.sums = count;
    t->pattern.operands = 0;
    for (int i = 0; i < count; i++) {
        t->sums[i] = workspace_take_low(w, convolution_points_bytes(shape, shape.primes));
        t->pattern.terms[i] = sums[i].terms;
        for (int k = 0; k < 2 * sums[i].terms; k++)
            t->pattern.factors[i][k] = operand_number(t, sums[i].factors[k]);
    }
}

/* Leave the coefficients of each sum in its place, modulo each prime. The first operands that are
 * not held are transformed where the sums will go, and the others on the high stack. */
static void convolve(Workspace *w, Transform *t) {
    char *const mark = w->high;
    int loose = 0;
    int shared = 0;
    for (int i = 0; i < t->pattern.operands; i++) {
        if (t->operands[i].points)
            continue;
        if (loose < t->pattern.sums)
            t->operands[i].points = t->sums[loose++];
        else
            shared += t->operands[i].shared = 1;
    }
    divide_up(w, t, shared);
    for (int i = 0; i < t->pattern.operands; i++)
        if (t->operands[i].shared)
            t->operands[i].points =
                workspace_take_high(w, convolution_points_bytes(t->shape, t->primes));

    for (t->first = 0; t->first < t->shape.primes; t->first += t->primes) {
        team_parallel_for(w, t->columns * (size_t)t->primes, rows_part, t);
        team_parallel_for(w, t->stretches * (size_t)t->primes, blocks_part, t);
        team_parallel_for(w, t->columns * (size_t)t->primes, undoing_part, t);
        workspace_poll(w);
    }
    for (int i = 0; i < t->pattern.operands; i++)
        t->operands[i].given->ready = t->operands[i].given->points != NULL;
    workspace_release_high(w, mark);
}

/* The coefficients of one sum on their way to limbs, in strips. */
typedef struct {
    const Transform *transform;
    const double *points;
    size_t count; /* a multiple of 64 */
    size_t strips;
    u64 *limbs;
    i128 *carries;
} Recombining;

/* The limbs that so many coefficients take, for a multiple of 64. */
static size_t limbs_in(Shape shape, size_t coefficients) {
    return coefficients / 64 * (size_t)shape.bits;
}

static void recombining_part(void *context, size_t index) {
    const Recombining *r = context;
    const Transform *t = r->transform;
    const size_t lo = team_part_start(r->count, index, r->strips);
    const size_t hi = team_part_start(r->count, index + 1, r->strips);
    r->carries[index] =
        t->w->kernel->transform->recombine(t->w->fields, t->shape, r->points + lo, t->stride,
                                           r->limbs + limbs_in(t->shape, lo), hi - lo, t->w->stop);
}

/* Turn `count` coefficients, a multiple of 64, into limbs and two more for their carry. The limbs
 * take the place of the points. */
static u64 *recombine(Workspace *w, const Transform *t, double *points, size_t count) {
    char *const mark = w->high;
    i128 carries[MOST_PARTS];
    const size_t size = limbs_in(t->shape, count) + 2;
    const size_t strips = is_worth_sharing(w, count) ? team_parts(w, count, LEAST_POINTS) : 1;
    u64 *const out = (u64 *)points;
    u64 *const limbs = t->shape.bits == 64 ? out : workspace_take_high(w, 8 * size);
    if (workspace_spoils_product(w))
        points[count - 1] += 1;
    team_parallel_for(w, strips, recombining_part,
                      &(Recombining){t, points, count, strips, limbs, carries});
    workspace_poll(w);

    sweep_move(w, out, limbs, size - 2);
    out[size - 2] = 0;
    out[size - 1] = 0;
    for (size_t i = 0; i < strips; i++) {
        const size_t end = limbs_in(t->shape, team_part_start(count, i + 1, strips));
        limbs_add(out + end, size - end, (u64[]){(u64)carries[i], (u64)(carries[i] >> 64)}, 2);
    }
    workspace_release_high(w, mark);
    return out;
}

static void count_effort(Workspace *w, size_t limbs) {
    if (w->effort && limbs >= 256)
        __atomic_fetch_add(w->effort, limbs, __ATOMIC_RELAXED);
}

/* What the factors of a sum tell of it. */
typedef struct {
    size_t limbs; /* of its longest product */
    size_t overlap;
    u64 residue;
} Expected;

static Expected expected_of(const ProductSum *sum) {
    Expected e = {0};
    for (int i = 0; i < 2 * sum->terms; i += 2) {
        const Number a = sum->factors[i]->number;
        const Number b = sum->factors[i + 1]->number;
        if (a.size && b.size)
            e.limbs = max_size(e.limbs, a.size + b.size);
        e.overlap += min_size(a.size, b.size);
        e.residue = residue_plus(e.residue, residue_times(a.residue, b.residue));
    }
    return e;
}

static void by_transform(Workspace *w, Shape shape, int count, const ProductSum *sums,
                         const Expected *expected, Number *results) {
    for (int i = 0; i < count; i++)
        if (shape_coefficients(shape.bits, expected[i].limbs) > shape.length ||
            expected[i].overlap > shape_overlap(shape))
            workspace_fail(w, WRONG_PRODUCT);
    Transform t;
    open_transform(w, &t, shape, count, sums);
    convolve(w, &t);
    for (int i = 0; i < count; i++) {
        const size_t needed = max_size(shape_coefficients(shape.bits, expected[i].limbs), 1);
        const size_t coefficients = ceil_div(needed, 64) * 64;
        u64 *const limbs = recombine(w, &t, t.sums[i], coefficients);
        results[i] = number_from_limbs(w, limbs, limbs_in(shape, coefficients) + 2);
    }
    workspace_cut_back(w, results[count - 1].limbs, 8 * results[count - 1].size);
}

void convolution_sums(Workspace *w, Shape shape, int count, const ProductSum *sums,
                      Number *results) {
    Expected expected[MOST_SUMS];
    size_t limbs = 0;
    for (int i = 0; i < count; i++) {
        expected[i] = expected_of(sums + i);
        limbs += expected[i].limbs;
        count_effort(w, expected[i].limbs);
    }
    if (shape.length && limbs) {
        by_transform(w, shape, count, sums, expected, results);
    } else {
        for (int i = 0; i < count; i++) {
            const size_t size = expected[i].limbs + 1;
            results[i] = number_from_limbs(w, by_gmp_sum(w, size, sums + i), size);
        }
    }
    for (int i = 0; i < count; i++)
        if (results[i].residue != expected[i].residue)
            workspace_fail(w, WRONG_PRODUCT);
}

/* `a` is placed so that the wanted coefficients are the shape's last. They are recombined from a
 * multiple of 64 on, with zeros in place of those before them. */
u64 *convolution_middle(Workspace *w, Shape shape, Number a, Operand *b, size_t first,
                        size_t count) {
    if (count + b->number.size - 1 > shape.length || b->number.size > THREE_PRIME_OVERLAP)
        workspace_fail(w, WRONG_PRODUCT);
    count_effort(w, shape.length);
    const size_t before = shape.length - count;
    const size_t hi = min_size(first + count, a.size);
    const size_t lo = min_size(first > before ? first - before : 0, hi);
    const size_t zeros = first < before ? before - first : 0;
    Operand longer = operand_once(a);
    Transform t;
    open_transform(w, &t, shape, 1, &(ProductSum){1, {&longer, b}});
    t.operands[0].number = (Coefficients){a.limbs + lo, hi - lo, .wraps = 1, .zeros = zeros};
    convolve(w, &t);

    const size_t padding = -count % 64;
    double *const points = t.sums[0] + before - padding;
    for (int prime = 0; prime < shape.primes; prime++)
        memset(points + prime * t.stride, 0, padding * sizeof(double));
    return recombine(w, &t, points, padding + count) + padding;
}

/* With all 8 rows, the transform multiplies modulo x^length - 1. */
void convolution_cyclic(Workspace *w, Shape shape, u64 *const *numbers, int count, Number factor) {
    const size_t length = shape.length;
    if (shape.rows != 8 || length > THREE_PRIME_OVERLAP)
        workspace_fail(w, WRONG_PRODUCT);
    char *const mark = w->low;
    Operand common = operand_once(factor);
    Operand each[MOST_SUMS];
    ProductSum sums[MOST_SUMS] = {{0}};
    for (int i = 0; i < count; i++) {
        each[i] = operand_once((Number){numbers[i], length});
        sums[i] = (ProductSum){1, {each + i, &common}};
    }
    Transform t;
    open_transform(w, &t, shape, count, sums);
    convolve(w, &t);
    for (int i = 0; i < count; i++) {
        u64 *const limbs = recombine(w, &t, t.sums[i], length);
        limbs_wrap_around(limbs, length + 2, length);
        sweep_move(w, numbers[i], limbs, length);
    }
    workspace_release_low(w, mark);
}
