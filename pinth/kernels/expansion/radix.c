/* Every cut is downward, by under R units of a last limb. With g the larger of 64 and the guard, a
 * span's limbs make that under 2^-(g + 16) of its last digit. What it inherits does not grow in
 * those units, and there are under 64 levels. The first fraction's own error at least halves for
 * each digit that follows a leaf. So, modulo 1, a leaf's fraction is short of the true one by under
 * 2^-b of its last digit, where b is the lesser of g, and the guard plus those digits. Its digits
 * are then the true ones, unless what they leave starts with b ones. */
#include "expansion/radix.h"

static size_t limbs_with(u64 log2, u64 count, u64 guard) {
    return (size_t)(((u128)count * log2 >> 56) + max_size(guard, 64) + 81) / 64 + 1;
}

size_t radix_limbs(u64 base, u64 count, u64 guard) {
    return limbs_with(word_log2(base) + 2, count, guard);
}

/* The level at which a span of more than one leaf is halved. */
static int level_of(const RadixConversion *d, u64 count) {
    return bit_length((count - 1) / d->leaf) - 1;
}

static u64 power_of(u64 base, u64 e) {
    return e ? base * power_of(base, e - 1) : 1;
}

static u64 power_residue(u64 base, u64 e) {
    u64 result = 1;
    for (; e; e >>= 1, base = residue_times(base, base))
        if (e & 1)
            result = residue_times(result, base);
    return result;
}

/* Set the power of a level, which is the top piece of the low stack, aside on the high one. It is
 * held if several spans will use it, and if it takes a small part of the room. */
static void keep_power(Workspace *w, RadixConversion *d, int level, Number power) {
    enum { PART_OF_ROOM = 16 };

    power = number_set_aside(w, power);
    const size_t half = limbs_with(d->log2, d->leaf << level, d->guard);
    Shape shape = product_middle_shape(w, half, power.size);
    const size_t bytes = convolution_points_bytes(shape, shape.primes);
    if (level + 2 > level_of(d, d->count) || PART_OF_ROOM * bytes > workspace_room(w))
        shape = (Shape){0};
    d->shapes[level] = shape;
    d->powers[level] = operand_held(w, shape, power);
}

/* A power is no longer than the half that it makes, so its square fits the shape that it is held
 * in. That product leaves it ready for the threads to share. */
static void make_powers(Workspace *w, RadixConversion *d) {
    char *const mark = w->low;
    const Real first = real_power(w, d->base, d->leaf);
    d->moved = (size_t)first.e;
    keep_power(w, d, 0, first.m);
    workspace_release_low(w, mark);
    for (int level = 1; level <= level_of(d, d->count); level++) {
        Operand *last = d->powers + level - 1;
        keep_power(w, d, level, product_of_operands(w, d->shapes[level - 1], last, last));
        workspace_release_low(w, mark);
    }
}

void radix_start(Workspace *w, RadixConversion *d, Sum fraction) {
    const u64 count = d->count;
    d->log2 = word_log2(d->base) + 2;
    d->radix = 1;
    d->width = 0;
    d->begun = 0;
    for (; d->radix <= UINT64_MAX / d->base; d->width++)
        d->radix *= d->base;
    d->waiting[0] = (Span){fraction, 0, count};
    d->depth = 1;
    if (count > d->leaf)
        make_powers(w, d);
}

static u64 left_count(const RadixConversion *d, Span s) {
    return d->leaf << level_of(d, s.count);
}

static Span left_of(Workspace *w, const RadixConversion *d, Span s) {
    const u64 count = left_count(d, s);
    const size_t dropped = s.fraction.size - limbs_with(d->log2, count, d->guard);
    return (Span){number_high(w, s.fraction, dropped), s.first, count};
}

/* The span's right half, whose fraction goes on the stack. */
static Span right_of(Workspace *w, const RadixConversion *d, Span s) {
    const int level = level_of(d, s.count);
    const u64 before = left_count(d, s);
    const u64 count = s.count - before;
    Sum fraction = sum_zero(w, limbs_with(d->log2, count, d->guard));
    const ptrdiff_t at =
        (ptrdiff_t)(fraction.size + (d->moved << level)) - (ptrdiff_t)s.fraction.size;
    product_add_middle(w, d->shapes[level], &fraction, at, sum_trimmed(s.fraction),
                       d->powers[level]);
    return (Span){fraction, s.first + before, count};
}

typedef struct {
    const RadixConversion *digits;
    Span span;
    char *text; /* for the digit after the first `origin` */
    u64 origin;
    u64 head,
        rest; /* the top limbs of the first leaf's fraction, and of what the last one leaves */
} Writing;

/* With radix = base^count, the fraction (word R / radix + 1) / R has the word's digits, as 1 / R is
 * under 1 / radix. */
static void write_word(char *text, u64 word, u64 base, int count, const Modulus *radix) {
    u64 fraction;
    modulus_divide((u128)word << 64, radix, &fraction);
    fraction++;
    for (int i = 0; i < count; i++) {
        const u128 scaled = (u128)fraction * base;
        text[i] = "0123456789abcdefghijklmnopqrstuvwxyz"[scaled >> 64];
        fraction = (u64)scaled;
    }
}

static u64 text_residue(const RadixConversion *d, const char *text, u64 count) {
    u64 residue = 0;
    for (u64 at = 0; at < count; at += (u64)d->width) {
        const u64 some = min_size(count - at, (size_t)d->width);
        u64 word = 0;
        for (const char *c = text + at; c < text + at + some; c++)
            word = word * d->base + (u64)(*c > '9' ? *c - 'a' + 10 : *c - '0');
        const u64 radix = some == (u64)d->width ? d->radix : power_of(d->base, some);
        residue = residue_plus(residue_times(residue, radix), word % CHECK_PRIME);
    }
    return residue;
}

static int starts_with_ones(Sum x, u64 bits) {
    for (; bits >= 64; bits -= 64)
        if (~x.limbs[--x.size])
            return 0;
    return !bits || !(~x.limbs[x.size - 1] >> (64 - bits));
}

/* The fraction times base^count must be the text's own value, and what is left. */
static void write_leaf(Workspace *w, Writing *writing) {
    const RadixConversion *d = writing->digits;
    const Span s = writing->span;
    char *const mark = w->low;
    char *const text = writing->text + (s.first - writing->origin);
    const Sum x = sum_from(w, s.fraction, s.fraction.size);
    writing->head = x.limbs[x.size - 1];
    Modulus radix = modulus_of(d->radix);
    for (u64 at = 0; at < s.count; at += (u64)d->width) {
        const int some = (int)min_size(s.count - at, (size_t)d->width);
        if (some < d->width)
            radix = modulus_of(power_of(d->base, (u64)some));
        write_word(text + at, mpn.mul_1(x.limbs, x.limbs, (long)x.size, radix.m), d->base, some,
                   &radix);
    }
    const u64 rest = residue_of(w, x.limbs, x.size);
    const u64 written = residue_moved(text_residue(d, text, s.count), (ptrdiff_t)x.size);
    if (residue_times(x.residue, power_residue(d->base, s.count)) != residue_plus(written, rest))
        workspace_fail(w, WRONG_PRODUCT);
    const u64 after = d->count - s.first - s.count;
    if (starts_with_ones(x, min_size(max_size(d->guard, 64), d->guard + after)))
        workspace_fail(w, UNCERTAIN);
    writing->rest = x.limbs[x.size - 1];
    workspace_release_low(w, mark);
}

/* What one leaf leaves must be the fraction that the next starts from, which was found another way.
 * Their top limbs may differ by one. */
static void check_seam(Workspace *w, u64 rest, u64 head) {
    if (rest - head + 1 > 2)
        workspace_fail(w, WRONG_PRODUCT);
}

static void write_span(Workspace *w, void *context) {
    enum { COPIES = 12, SCRATCH = 32 << 10 }; /* with which no product of a half is cut */

    Writing *writing = context;
    const RadixConversion *d = writing->digits;
    const Span s = writing->span;
    workspace_poll(w);
    if (s.count <= d->leaf) {
        write_leaf(w, writing);
        return;
    }
    char *const mark = w->low;
    Writing left = *writing;
    Writing right = *writing;
    right.span = right_of(w, d, s);
    left.span = left_of(w, d, s);
    const int first = (int)(((u64)w->threads * left.span.count + s.count / 2) / s.count);
    const size_t bytes = 8 * COPIES * s.fraction.size + (size_t)w->threads * SCRATCH;
    const int is_long = s.count > 8 * d->leaf || w->finely;
    if (first < w->threads && bytes <= workspace_room(w) && is_long) {
        team_fork_join(w, write_span, (void *[]){&left, &right}, first, w->threads - first);
    } else {
        write_span(w, &left);
        write_span(w, &right);
    }
    check_seam(w, left.rest, right.head);
    writing->head = left.head;
    writing->rest = right.rest;
    workspace_release_low(w, mark);
}

/* Replace the next waiting span with its halves. The left one goes on top, to be the next. */
static void halve_the_next(Workspace *w, RadixConversion *d) {
    Span *right = d->waiting + d->depth - 1;
    Span *left = d->waiting + d->depth++;
    const Span s = *right;
    *right = right_of(w, d, s);
    *left = left_of(w, d, s);
    left->fraction = sum_from(w, left->fraction, left->fraction.size);
    numbers_compact(w, (char *)s.fraction.limbs, (Number *[]){&right->fraction, &left->fraction},
                    2);
}

u64 radix_next(Workspace *w, RadixConversion *d, char *text, u64 most) {
    while (d->waiting[d->depth - 1].count > max_size(most, d->leaf))
        halve_the_next(w, d);
    const Span s = d->waiting[--d->depth];
    Writing writing = {d, s, text, s.first};
    write_span(w, &writing);
    if (d->begun)
        check_seam(w, d->rest, writing.head);
    d->begun = 1;
    d->rest = writing.rest;
    workspace_release_low(w, (char *)s.fraction.limbs);
    return s.count;
}
