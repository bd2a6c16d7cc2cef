#include "products/number.h"

#include <string.h>

Number view(Workspace *w, u64 *limbs, size_t size) {
    size = without_zeros(limbs, size);
    return (Number){limbs, size, residue_of(w, limbs, size)};
}

Number copy_of(Workspace *w, const u64 *limbs, size_t size) {
    return view(w, memcpy(take_limbs(w, size), limbs, 8 * size), size);
}

void verify(Workspace *w, Number x) {
    if (residue_of(w, x.limbs, x.size) != x.residue)
        fail(w, WRONG_PRODUCT);
}

static u64 little_endian(u64 x) {
    return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? __builtin_bswap64(x) : x;
}

Number from_bytes(Workspace *w, const unsigned char *bytes, size_t size) {
    u64 *limbs = take_limbs(w, size / 8 + 1);
    limbs[size / 8] = 0;
    memcpy(limbs, bytes, size);
    for (size_t i = 0; i <= size / 8; i++)
        limbs[i] = little_endian(limbs[i]);
    return view(w, limbs, size / 8 + 1);
}

void to_bytes(unsigned char *bytes, Number x) {
    for (size_t i = 0; i < x.size; i++)
        memcpy(bytes + 8 * i, &(u64){little_endian(x.limbs[i])}, 8);
}

Number low_part(Workspace *w, Number x, size_t count) {
    if (x.size <= count)
        return x;
    const u64 rest =
        residue_moved(residue_of(w, x.limbs + count, x.size - count), (ptrdiff_t)count);
    return trimmed((Sum){x.limbs, count, residue_less(x.residue, rest)});
}

Number high_part(Workspace *w, Number x, size_t count) {
    if (!(count = smaller(count, x.size)))
        return x;
    const u64 rest = residue_less(x.residue, residue_of(w, x.limbs, count));
    return (Number){x.limbs + count, x.size - count, residue_moved(rest, -(ptrdiff_t)count)};
}

Number read_piece(Workspace *w, Reader *r, size_t at, size_t count) {
    const Number x = r->whole;
    at = smaller(at, x.size);
    count = smaller(count, x.size - at);
    if (count == x.size)
        return trimmed(x);
    const Number piece = view(w, x.limbs + at, count);
    r->residue = residue_plus(r->residue, residue_moved(piece.residue, (ptrdiff_t)at));
    if ((r->taken += count) == x.size && r->residue != x.residue)
        fail(w, WRONG_PRODUCT);
    return piece;
}

Sum widened(Workspace *w, Number x, size_t size) {
    take_again(w, x.limbs, 8 * size);
    clear_limbs(w, x.limbs + x.size, size - x.size);
    return (Sum){x.limbs, size, x.residue};
}

Sum sum_from(Workspace *w, Number x, size_t size) {
    u64 *limbs = take_limbs(w, size);
    move_limbs(w, limbs, x.limbs, x.size);
    return widened(w, (Number){limbs, x.size, x.residue}, size);
}

Sum new_sum(Workspace *w, size_t size) {
    return sum_from(w, (Number){0}, size);
}

void add_at(Workspace *w, Sum *sum, ptrdiff_t at, Number x, int sign) {
    if (at < 0) {
        x = high_part(w, x, (size_t)-at);
        at = 0;
    }
    if ((size_t)at >= sum->size)
        return;
    const size_t size = sum->size - (size_t)at;
    x = low_part(w, x, size);
    const u64 carry = add_signed(w, sum->limbs + at, size, x.limbs, x.size, sign);
    const u64 change =
        residue_less(residue_moved(x.residue, at), residue_moved(carry, (ptrdiff_t)sum->size));
    sum->residue = (sign > 0 ? residue_plus : residue_less)(sum->residue, change);
}

Number sum_of(Workspace *w, Number a, Number b) {
    Sum sum = sum_from(w, a, larger(a.size, b.size) + 1);
    add_at(w, &sum, 0, b, 1);
    return trimmed(sum);
}

u64 twos_of(Number x) {
    size_t i = 0;
    while (!x.limbs[i])
        i++;
    return 64 * i + (u64)__builtin_ctzll(x.limbs[i]);
}

void shift(Workspace *w, Number *x, u64 up, u64 down) {
    if (!x->size || up == down)
        return;
    const Number old = *x;
    if (up > down) { /* pad with whole limbs, and then move down */
        const size_t zeros = (up - down + 63) / 64;
        x->limbs = take_limbs(w, x->size += zeros);
        memset(x->limbs, 0, 8 * zeros);
        memcpy(x->limbs + zeros, old.limbs, 8 * old.size);
    }
    const u64 bits = up > down ? (down - up) % 64 : down - up;
    const size_t skip = bits / 64;
    const size_t size = x->size > skip ? x->size - skip : 0;
    u64 *limbs = x->limbs;
    for (size_t i = 0; i + 1 < size; i++)
        limbs[i] = limbs[i + skip] >> bits % 64 | limbs[i + skip + 1] << 1 << (63 - bits % 64);
    if (size)
        limbs[size - 1] = limbs[size - 1 + skip] >> bits % 64;
    *x = view(w, limbs, size);
    if (residue_shifted(x->residue, down) != residue_shifted(old.residue, up))
        fail(w, WRONG_PRODUCT);
}

void keep(Workspace *w, char *mark, Number *const *given, int count) {
    Number *numbers[MOST_KEPT];
    memcpy(numbers, given, (size_t)count * sizeof *given);
    for (int i = 1; i < count; i++) /* the lowest first, so that none is overwritten */
        for (int j = i; j && numbers[j]->limbs < numbers[j - 1]->limbs; j--) {
            Number *lower = numbers[j];
            numbers[j] = numbers[j - 1];
            numbers[j - 1] = lower;
        }
    char *const top = w->low;
    for (int i = 0; i < count; i++, mark = w->low) {
        Number *x = numbers[i];
        const u64 *from = x->limbs;
        x->limbs = take_again(w, mark, 8 * x->size);
        move_limbs(w, x->limbs, from, x->size);
    }
    w->low = top;
    release_low(w, mark);
}
