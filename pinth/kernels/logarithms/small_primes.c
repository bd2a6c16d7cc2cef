/* The primes up to the root of X.
 *
 * For each power q of p, the terms m = q j with p not dividing j add the sum of y^j / j modulo q,
 * over q, where y = x^q. As j + q has the inverse of j, the periods form a geometric series. So a
 * whole period and a part of one are enough: min(q, X / q) steps at most for each. */
#include <stdlib.h>

#include "logarithms/sum.h"

typedef struct {
    u64 re, im;
} Gaussian;

static Gaussian plus(Gaussian x, Gaussian y, const Modulus *d) {
    return (Gaussian){add_mod(x.re, y.re, d->m), add_mod(x.im, y.im, d->m)};
}

static Gaussian gaussian_product(Gaussian x, Gaussian y, const Modulus *d) {
    return (Gaussian){sub_mod(mul_mod(x.re, y.re, d), mul_mod(x.im, y.im, d), d->m),
                      add_mod(mul_mod(x.re, y.im, d), mul_mod(x.im, y.re, d), d->m)};
}

/* Modulo the prime itself, the power p is the number or its conjugate. */
static Gaussian power(Gaussian x, u64 e, u64 p, const Modulus *d) {
    if (e == p && d->m == p)
        return (Gaussian){x.re, p & 2 ? sub_mod(0, x.im, p) : x.im};
    Gaussian result = {1, 0};
    for (int bit = bit_length(e); bit--;) {
        result = gaussian_product(result, result, d);
        if (e >> bit & 1)
            result = gaussian_product(result, x, d);
    }
    return result;
}

/* The part wanted of `factor` times the sum of y^j / j over j <= last, is a share. */
typedef struct {
    u64 p, q, last;
    Gaussian y, factor;
} Pending;

enum { MOST_PENDING = 512 };

typedef struct {
    LogSum *sum;
    size_t count;
    Pending pending[MOST_PENDING];
} Queue;

static void add_part(LogSum *sum, Gaussian x, const Modulus *d) {
    log_sum_add_share(sum, sum->series[0].b ? x.im : x.re, d);
}

static int by_length(const void *left, const void *right) {
    const Pending *a = left;
    const Pending *b = right;
    return (a->last > b->last) - (a->last < b->last);
}

/* Lanes wait for the longest of them, so sums of like length go together. */
static void flush(Queue *queue) {
    LogSum *sum = queue->sum;
    qsort(queue->pending, queue->count, sizeof(Pending), by_length);
    for (size_t at = 0; at < queue->count; at += PARTIALS) {
        const size_t count = queue->count - at < PARTIALS ? queue->count - at : PARTIALS;
        Partials s;
        u64 largest = 0;
        for (size_t i = 0; i < PARTIALS; i++) {
            const Pending *x = queue->pending + at + (i < count ? i : 0);
            s.p[i] = x->p;
            s.q[i] = x->q;
            s.last[i] = i < count ? x->last : 0;
            s.y_re[i] = x->y.re;
            s.y_im[i] = x->y.im;
            largest = x->q > largest ? x->q : largest;
        }
        const u64 mode = floats_enter_plain();
        kernel_for(sum->kernel, largest)->logarithms->partial_sums(&s, sum->stop);
        floats_set_mode(mode);
        if (flag_is_up(sum->stop))
            break;
        for (size_t i = 0; i < count; i++) {
            const Modulus d = modulus_of(s.q[i]);
            const Gaussian top =
                gaussian_product((Gaussian){s.re[i], s.im[i]}, queue->pending[at + i].factor, &d);
            add_part(sum, gaussian_product(top, (Gaussian){invert_mod(s.den[i], d.m), 0}, &d), &d);
        }
    }
    queue->count = 0;
}

static void enqueue(Queue *queue, Pending x) {
    if (x.last)
        queue->pending[queue->count++] = x;
    if (queue->count == MOST_PENDING)
        flush(queue);
}

/* binom(p, j) / p is (-1)^(j - 1) / j modulo p, so a period is (1 - y^p - (1 - y)^p) / p. */
static Gaussian whole_period(Gaussian y, u64 p) {
    const Modulus d = modulus_of(p * p);
    const Gaussian rest = {sub_mod(1, y.re, d.m), sub_mod(0, y.im, d.m)};
    const Gaussian both = plus(power(y, p, p, &d), power(rest, p, p, &d), &d);
    return (Gaussian){sub_mod(1, both.re, d.m) / p, sub_mod(0, both.im, d.m) / p};
}

static void add_power(Queue *queue, const Logarithm *series, u64 p, u64 q) {
    LogSum *sum = queue->sum;
    const Modulus d = modulus_of(q);
    const Gaussian unscaled = {signed_mod(series->a, q), signed_mod(series->b, q)};
    const Gaussian x =
        gaussian_product(unscaled, (Gaussian){pow_mod((q + 1) / 2, (u64)series->w, &d), 0}, &d);
    const Gaussian y = power(x, q, p, &d);
    const u64 scale =
        mul_mod(pow_mod(sum->base % q, sum->n, &d), signed_mod(series->weight, q), &d);
    const u64 last = series->X / q;
    const u64 periods = last / q;

    /* ratio^t and the sum of the powers before it, as t doubles its way to `periods`. */
    Gaussian after = {1, 0};
    Gaussian before = {0, 0};
    const Gaussian ratio = periods ? power(y, q, p, &d) : y;
    for (int bit = bit_length(periods); bit--;) {
        before = plus(before, gaussian_product(before, after, &d), &d);
        after = gaussian_product(after, after, &d);
        if (periods >> bit & 1) {
            before = plus(before, after, &d);
            after = gaussian_product(after, ratio, &d);
        }
    }
    enqueue(queue, (Pending){p, q, last % q, y, gaussian_product(after, (Gaussian){scale, 0}, &d)});
    if (!periods)
        return;
    before = gaussian_product(before, (Gaussian){scale, 0}, &d);
    if (q == p)
        add_part(sum, gaussian_product(before, whole_period(y, p), &d), &d);
    else
        enqueue(queue, (Pending){p, q, q - 1, y, before});
}

void log_sum_add_small_primes(LogSum *sum, Sieve *sieve) {
    Queue queue;
    queue.sum = sum;
    queue.count = 0;
    for (u64 p; !flag_is_up(sum->stop) && (p = sieve_next(sieve));)
        for (const Logarithm *s = sum->series; s < sum->series + sum->count; s++)
            for (u64 q = 1; q <= s->X / p;)
                add_power(&queue, s, p, q *= p);
    flush(&queue);
}
