#include "products/product.h"

#include <string.h>

Shape shape_for(Workspace *w, size_t limbs, size_t shorter, int terms) {
    if (limbs > LONGEST) fail(w, NO_MEMORY); /* GMP's limit is the same */
    if (!w->kernel->width || shorter < w->kernel->shortest) return (Shape){0, 0, 0, 0};
    Shape shape = shape_above(limbs - 1);
    shape.primes += shorter * (size_t)terms > THREE_PRIME_OVERLAP;
    return shape;
}

/* From one prime's points to the next's. The spare ones keep them apart in the cache. */
static size_t stride_of(Shape shape) { return shape.length + 24; }

static double *take_points(Workspace *w, Shape shape, int primes) {
    return take_high(w, sizeof(double) * stride_of(shape) * (size_t)primes);
}

Factor held(Workspace *w, Shape shape, Number x) {
    return (Factor){x, shape.length ? take_points(w, shape, shape.primes) : NULL, 0};
}

static void by_gmp(Workspace *w, u64 *out, size_t size, int terms, Factor *const *factors) {
    char *const mark = w->high;
    u64 *spare = NULL;
    size_t written = 0;
    for (Factor *const *pair = factors; pair < factors + 2 * terms; pair += 2) {
        const Number a = pair[0]->number, b = pair[1]->number;
        if (!a.size || !b.size) continue;
        poll_stop(w);
        if (written) {
            if (!spare) spare = take_high(w, 8 * size);
            multiply_limbs(spare, a.limbs, a.size, b.limbs, b.size);
            add_limbs(out, size, spare, a.size + b.size);
        } else {
            multiply_limbs(out, a.limbs, a.size, b.limbs, b.size);
            written = a.size + b.size;
            memset(out + written, 0, 8 * (size - written));
        }
    }
    if (!written) memset(out, 0, 8 * size);
    if (w->fault && !--w->fault) out[size / 2] ^= 1;
    release_high(w, mark);
}

/* One prime at a time, so that a factor that is not held needs room for one. The first of those is
 * transformed where its products will go. */
static void by_transform(Workspace *w, Shape shape, u64 *out, size_t size, int terms,
                         Factor *const *factors) {
    char *const mark = w->high;
    const size_t stride = stride_of(shape);
    double *const sum = take_points(w, shape, shape.primes), *room[2 * MOST_TERMS];
    int loose = 0;
    for (int i = 0; i < 2 * terms; i++)
        room[i] = factors[i]->points ? factors[i]->points
                  : loose++          ? take_points(w, shape, 1)
                                     : sum;

    for (int prime = 0; prime < shape.primes; prime++) {
        Points points[2 * MOST_TERMS];
        for (int i = 0; i < 2 * terms; i++) {
            const Factor *f = factors[i];
            const int own = f->points || room[i] == sum;
            points[i] = (Points){room[i] + (own ? prime * stride : 0), !f->ready};
            for (int before = 0; before < i; before++) points[i].pending &= room[before] != room[i];
            if (points[i].pending)
                w->kernel->make_rows(w->fields + prime, shape, points[i].at, f->number.limbs,
                                     f->number.size, w->stop);
        }
        w->kernel->convolve(w->fields + prime, shape, sum + prime * stride, points, terms, w->stop);
        poll_stop(w);
    }
    for (int i = 0; i < 2 * terms; i++) factors[i]->ready = factors[i]->points != NULL;
    if (w->fault && !--w->fault) sum[0] += 1;
    w->kernel->recombine(w->fields, shape, sum, stride, out, size - 2, w->stop);
    poll_stop(w);
    release_high(w, mark);
}

Number sum_of_products(Workspace *w, Shape shape, int terms, Factor *const *factors) {
    size_t limbs = 0, overlap = 0;
    u64 expected = 0;
    for (Factor *const *pair = factors; pair < factors + 2 * terms; pair += 2) {
        const Number a = pair[0]->number, b = pair[1]->number;
        if (a.size && b.size) limbs = larger(limbs, a.size + b.size);
        overlap += smaller(a.size, b.size);
        expected = residue_plus(expected, residue_times(a.residue, b.residue));
    }
    /* The transform gives its limbs - 1 coefficients by strips of 64, and then two more limbs. */
    const int plain = !shape.length || !limbs;
    const size_t size = plain ? limbs + 1 : (limbs + 62) / 64 * 64 + 2;
    u64 *out = take_limbs(w, size);
    if (plain) {
        by_gmp(w, out, size, terms, factors);
    } else {
        if (limbs - 1 > shape.length || (shape.primes == 3 && overlap > THREE_PRIME_OVERLAP))
            fail(w, WRONG_PRODUCT);
        by_transform(w, shape, out, size, terms, factors);
    }
    const Number result = view(w, out, size);
    if (result.residue != expected) fail(w, WRONG_PRODUCT);
    return result;
}

Number sum_of_pairs(Workspace *w, int terms, const Number *numbers) {
    Factor each[2 * MOST_TERMS], *factors[2 * MOST_TERMS];
    size_t limbs = 0, shorter = 0;
    for (int i = 0; i < 2 * terms; i++) {
        each[i] = once(numbers[i]), factors[i] = each + i;
        limbs = larger(limbs, numbers[i].size + numbers[i ^ 1].size);
        shorter = larger(shorter, smaller(numbers[i].size, numbers[i ^ 1].size));
    }
    return sum_of_products(w, shape_for(w, limbs, shorter, terms), terms, factors);
}

void multiply_each(Workspace *w, Number *numbers, int count, Number common) {
    char *const mark = w->high;
    size_t longest = 0;
    for (int i = 0; i < count; i++) longest = larger(longest, numbers[i].size);
    const Shape shape = shape_for(w, longest + common.size, smaller(longest, common.size), 1);
    Factor factor = held(w, shape, common);
    for (int i = 0; i < count; i++)
        numbers[i] = product(w, shape, (Factor[]){once(numbers[i])}, &factor);
    release_high(w, mark);
}
