#include "numbers/convolution.h"

#include <string.h>

enum {
    LEAST_SHARED = 4096,  /* points: a shorter transform takes less time than sharing it */
    LEAST_POINTS = 1024,  /* in a part of its first and last steps */
    LEAST_FOR_GMP = 1024, /* limbs of a part's longer factor, and pairs of limbs over 64 */
};

/* For tests: whether this product is to be made wrong. */
static int is_spoilt(Workspace *w) {
    return w->faults && fault_is_due(&w->faults->product);
}

/* A product by GMP that is shared out: each part multiplies a strip of a by b. */
typedef struct {
    Number a, b;
    size_t parts;
    u64 *out;
} Strips;

/* Each strip of a has room for its own product. */
static void strip_product(void *context, size_t index) {
    const Strips *s = context;
    const size_t at = team_part_start(s->a.size, index, s->parts);
    const size_t size = team_part_start(s->a.size, index + 1, s->parts) - at;
    limbs_multiply(s->out + at + index * s->b.size, s->a.limbs + at, size, s->b.limbs, s->b.size);
}

/* out += a b. Where GMP has the long products too, strips of about b's length share them. */
static void add_by_gmp(Workspace *w, u64 *out, size_t size, Number a, Number b) {
    char *const mark = w->high;
    size_t parts = team_parts(w, a.size, max_size(LEAST_FOR_GMP / (1 + b.size / 64), 64));
    parts = min_size(min_size(parts, (size_t)team_threads(w)), 4 * a.size / b.size);
    parts = max_size(min_size(parts, workspace_room(w) / 32 / b.size), 1);
    Strips s = {a, b, parts, workspace_take_high(w, 8 * (a.size + parts * b.size))};
    team_parallel_for(w, parts, strip_product, &s);
    for (size_t i = 0; i < parts; i++) {
        const size_t at = team_part_start(a.size, i, parts);
        const size_t end = team_part_start(a.size, i + 1, parts);
        sweep_add(w, out + at, size - at, s.out + at + i * b.size, end - at + b.size, 1);
    }
    workspace_release_high(w, mark);
}

static u64 *by_gmp(Workspace *w, size_t size, int terms, Operand *const *factors) {
    u64 *const out = workspace_take_limbs(w, size);
    memset(out, 0, 8 * size);
    for (int i = 0; i < 2 * terms; i += 2) {
        const int swapped = factors[i]->number.size < factors[i + 1]->number.size;
        const Number a = factors[i + swapped]->number;
        const Number b = factors[i + !swapped]->number;
        if (!b.size)
            continue;
        workspace_poll(w);
        if (!i && team_parts(w, a.size, 64) == 1)
            limbs_multiply(out, a.limbs, a.size, b.limbs, b.size);
        else
            add_by_gmp(w, out, size, a, b);
    }
    if (is_spoilt(w))
        out[size / 2] ^= 1;
    return out;
}

/* A sum of products by the transform, and how its steps are divided into parts. */
typedef struct {
    const Workspace *w;
    Shape shape;
    size_t stride, count; /* from one prime's points to the next's; and the coefficients */
    int terms;
    int first, primes;         /* the primes that are being worked on */
    size_t columns, stretches; /* parts for each prime, across its blocks and along them */
    size_t strips;             /* parts of the recombining */
    double *sum;

    struct {
        double *points;
        int shared;            /* its points serve each group of primes in turn */
        const Number *pending; /* null if its points are ready */
    } operands[2 * MOST_TERMS];

    i128 *carries;
} Transform;

static double *points_of(const Transform *t, int operand, size_t prime) {
    const size_t first = t->operands[operand].shared ? 0 : (size_t)t->first;
    return t->operands[operand].points + (first + prime) * t->stride;
}

static void rows_part(void *context, size_t index) {
    const Transform *t = context;
    const size_t prime = index % (size_t)t->primes;
    const size_t part = index / (size_t)t->primes;
    const size_t lo = team_part_start(t->shape.block, part, t->columns);
    const size_t hi = team_part_start(t->shape.block, part + 1, t->columns);
    for (int i = 0; i < 2 * t->terms; i++) {
        const Number *x = t->operands[i].pending;
        if (x)
            t->w->kernel->transform->make_rows(t->w->fields + t->first + prime, t->shape,
                                               points_of(t, i, prime), x->limbs, x->size, lo, hi,
                                               t->w->stop);
    }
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
    Points points[2 * MOST_TERMS];
    for (int i = 0; i < 2 * t->terms; i++)
        points[i] = (Points){points_of(t, i, prime), t->operands[i].pending != NULL};
    t->w->kernel->transform->convolve(t->w->fields + t->first + prime, t->shape,
                                      t->sum + (t->first + prime) * t->stride, points, t->terms, lo,
                                      hi, t->w->stop);
}

static void undoing_part(void *context, size_t index) {
    const Transform *t = context;
    const size_t prime = t->first + index % (size_t)t->primes;
    const size_t part = index / (size_t)t->primes;
    t->w->kernel->transform->undo_rows(t->w->fields + prime, t->shape, t->sum + prime * t->stride,
                                       team_part_start(t->shape.block, part, t->columns),
                                       team_part_start(t->shape.block, part + 1, t->columns),
                                       t->w->stop);
}

static void recombining_part(void *context, size_t index) {
    const Transform *t = context;
    const size_t lo = team_part_start(t->count, index, t->strips);
    const size_t hi = team_part_start(t->count, index + 1, t->strips);
    t->carries[index] = t->w->kernel->transform->recombine(
        t->w->fields, t->shape, t->sum + lo, t->stride, (u64 *)t->sum + lo, hi - lo, t->w->stop);
}

/* Choose the parts of each step. A lone thread takes one prime at a time: that suits its cache, and
 * a factor that is not held then needs room for only one prime's points. A team takes all the
 * primes at once if there is room, and so needs fewer parallel loops. */
static void divide_up(Workspace *w, Transform *t, int loose) {
    const int primes = t->shape.primes;
    t->primes = 1;
    t->columns = t->stretches = t->strips = 1;
    if (t->shape.length < LEAST_SHARED && !w->finely)
        return;
    if ((t->strips = team_parts(w, t->count, LEAST_POINTS)) == 1)
        return;
    if (loose < 2 ||
        convolution_points_bytes(t->shape, primes * (loose - 1)) + 1024 <= workspace_room(w))
        t->primes = primes;

    const size_t width = (size_t)w->kernel->width;
    const size_t most = MOST_PARTS / (size_t)t->primes;
    const size_t threads = (size_t)team_threads(w);
    const size_t all =
        min_size(team_parts(w, t->shape.length * (size_t)t->primes, LEAST_POINTS), 3 * threads);
    const size_t wanted = min_size(ceil_div(all, (size_t)t->primes), most);
    while (t->shape.length / t->shape.block < wanted && t->shape.block > TILE_VECTORS * width)
        t->shape.block = shape_block_below(t->shape.block, width);
    t->stretches = min_size(ceil_div(t->shape.length, least_stretch(t)), most);
    t->columns = max_size(min_size(wanted, t->shape.block / 64), 1);
}

/* The first factor that is not held is transformed where its products will go. Returns how many are
 * not held, where the two factors of a square count as one. same[i] gets the first place at which
 * factor i occurs. */
static int find_operands(Transform *t, Operand *const *factors, int *same) {
    int loose = 0;
    for (int i = 0; i < 2 * t->terms; i++) {
        const Operand *f = factors[i];
        for (same[i] = 0; factors[same[i]] != f;)
            same[i]++;
        t->operands[i].pending = same[i] == i && !f->ready ? &f->number : NULL;
        t->operands[i].shared = same[i] == i && !f->points && loose++;
        t->operands[i].points = f->points ? f->points : t->sum;
    }
    return loose;
}

/* The limbs take the place of the first prime's points: `count` of them, and then two more. */
static u64 *by_transform(Workspace *w, Shape shape, size_t count, int terms,
                         Operand *const *factors) {
    char *const mark = w->high;
    i128 carries[MOST_PARTS];
    Transform t = {w, shape, convolution_points_bytes(shape, 1) / sizeof(double), count, terms};
    t.sum = workspace_take_low(w, convolution_points_bytes(shape, shape.primes));
    t.carries = carries;
    int same[2 * MOST_TERMS];
    divide_up(w, &t, find_operands(&t, factors, same));
    for (int i = 0; i < 2 * terms; i++) {
        if (t.operands[i].shared)
            t.operands[i].points =
                workspace_take_high(w, convolution_points_bytes(shape, t.primes));
        t.operands[i].points = t.operands[same[i]].points;
        t.operands[i].shared = t.operands[same[i]].shared;
    }

    for (; t.first < shape.primes; t.first += t.primes) {
        team_parallel_for(w, t.columns * (size_t)t.primes, rows_part, &t);
        team_parallel_for(w, t.stretches * (size_t)t.primes, blocks_part, &t);
        team_parallel_for(w, t.columns * (size_t)t.primes, undoing_part, &t);
        workspace_poll(w);
    }
    for (int i = 0; i < 2 * terms; i++)
        factors[i]->ready = factors[i]->points != NULL;
    if (is_spoilt(w))
        t.sum[0] += 1;
    team_parallel_for(w, t.strips, recombining_part, &t);
    workspace_poll(w);

    u64 *const out = (u64 *)t.sum;
    out[count] = out[count + 1] = 0;
    for (size_t i = 0; i < t.strips; i++) {
        const size_t end = team_part_start(count, i + 1, t.strips);
        limbs_add(out + end, count + 2 - end, (u64[]){(u64)carries[i], (u64)(carries[i] >> 64)}, 2);
    }
    workspace_cut_back(w, out, 8 * (count + 2));
    workspace_release_high(w, mark);
    return out;
}

Number convolution_of(Workspace *w, Shape shape, int terms, Operand *const *factors) {
    size_t limbs = 0;
    size_t overlap = 0;
    u64 expected = 0;
    for (Operand *const *pair = factors; pair < factors + 2 * terms; pair += 2) {
        const Number a = pair[0]->number;
        const Number b = pair[1]->number;
        if (a.size && b.size)
            limbs = max_size(limbs, a.size + b.size);
        overlap += min_size(a.size, b.size);
        expected = residue_plus(expected, residue_times(a.residue, b.residue));
    }
    if (w->effort && limbs >= 256)
        __atomic_fetch_add(w->effort, limbs, __ATOMIC_RELAXED);
    Number result;
    if (!shape.length || !limbs) {
        result = number_from_limbs(w, by_gmp(w, limbs + 1, terms, factors), limbs + 1);
    } else {
        if (limbs - 1 > shape.length || (shape.primes == 3 && overlap > THREE_PRIME_OVERLAP))
            workspace_fail(w, WRONG_PRODUCT);
        const size_t count = (limbs + 62) / 64 * 64; /* limbs - 1 coefficients, in strips of 64 */
        result = number_from_limbs(w, by_transform(w, shape, count, terms, factors), count + 2);
    }
    if (result.residue != expected)
        workspace_fail(w, WRONG_PRODUCT);
    return result;
}
