#include "numbers/number.h"

#include <string.h>

Number number_from_limbs(Workspace *w, u64 *limbs, size_t size) {
    size = limbs_significant(limbs, size);
    return (Number){limbs, size, residue_of(w, limbs, size)};
}

Number number_copy(Workspace *w, const u64 *limbs, size_t size) {
    return number_from_limbs(w, memcpy(workspace_take_limbs(w, size), limbs, 8 * size), size);
}

void number_check(Workspace *w, Number x) {
    if (residue_of(w, x.limbs, x.size) != x.residue)
        workspace_fail(w, WRONG_PRODUCT);
}

static u64 little_endian(u64 x) {
    return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? __builtin_bswap64(x) : x;
}

Number number_from_bytes(Workspace *w, const unsigned char *bytes, size_t size) {
    u64 *limbs = workspace_take_limbs(w, size / 8 + 1);
    limbs[size / 8] = 0;
    memcpy(limbs, bytes, size);
    for (size_t i = 0; i <= size / 8; i++)
        limbs[i] = little_endian(limbs[i]);
    return number_from_limbs(w, limbs, size / 8 + 1);
}

void number_to_bytes(unsigned char *bytes, Number x) {
    for (size_t i = 0; i < x.size; i++)
        memcpy(bytes + 8 * i, &(u64){little_endian(x.limbs[i])}, 8);
}

Number number_low(Workspace *w, Number x, size_t count) {
    if (x.size <= count)
        return x;
    const u64 rest =
        residue_moved(residue_of(w, x.limbs + count, x.size - count), (ptrdiff_t)count);
    return sum_trimmed((Sum){x.limbs, count, residue_minus(x.residue, rest)});
}

Number number_high(Workspace *w, Number x, size_t count) {
    if (!(count = min_size(count, x.size)))
        return x;
    const u64 rest = residue_minus(x.residue, residue_of(w, x.limbs, count));
    return (Number){x.limbs + count, x.size - count, residue_moved(rest, -(ptrdiff_t)count)};
}

Number number_read_piece(Workspace *w, PieceReader *r, size_t at, size_t count) {
    const Number x = r->whole;
    at = min_size(at, x.size);
    count = min_size(count, x.size - at);
    if (count == x.size)
        return sum_trimmed(x);
    const Number piece = number_from_limbs(w, x.limbs + at, count);
    r->residue = residue_plus(r->residue, residue_moved(piece.residue, (ptrdiff_t)at));
    if ((r->taken += count) == x.size && r->residue != x.residue)
        workspace_fail(w, WRONG_PRODUCT);
    return piece;
}

Number number_set_aside(Workspace *w, Number x) {
    u64 *const limbs = workspace_take_high(w, 8 * x.size);
    sweep_move(w, limbs, x.limbs, x.size);
    return (Number){limbs, x.size, x.residue};
}

Sum sum_widened(Workspace *w, Number x, size_t size) {
    workspace_retake(w, x.limbs, 8 * size);
    sweep_clear(w, x.limbs + x.size, size - x.size);
    return (Sum){x.limbs, size, x.residue};
}

Sum sum_from(Workspace *w, Number x, size_t size) {
    u64 *limbs = workspace_take_limbs(w, size);
    sweep_move(w, limbs, x.limbs, x.size);
    return sum_widened(w, (Number){limbs, x.size, x.residue}, size);
}

Sum sum_zero(Workspace *w, size_t size) {
    return sum_from(w, (Number){0}, size);
}

void sum_add_at(Workspace *w, Sum *sum, ptrdiff_t at, Number x, int sign) {
    if (at < 0) {
        x = number_high(w, x, (size_t)-at);
        at = 0;
    }
    if ((size_t)at >= sum->size)
        return;
    const size_t size = sum->size - (size_t)at;
    x = number_low(w, x, size);
    const u64 carry = sweep_add(w, sum->limbs + at, size, x.limbs, x.size, sign);
    const u64 change =
        residue_minus(residue_moved(x.residue, at), residue_moved(carry, (ptrdiff_t)sum->size));
    sum->residue =
        sign > 0 ? residue_plus(sum->residue, change) : residue_minus(sum->residue, change);
}

Number number_add(Workspace *w, Number a, Number b) {
    Sum sum = sum_from(w, a, max_size(a.size, b.size) + 1);
    sum_add_at(w, &sum, 0, b, 1);
    return sum_trimmed(sum);
}

u64 number_twos(Number x) {
    size_t i = 0;
    while (!x.limbs[i])
        i++;
    return 64 * i + (u64)__builtin_ctzll(x.limbs[i]);
}

void number_shift(Workspace *w, Number *x, u64 up, u64 down) {
    if (!x->size || up == down)
        return;
    const Number old = *x;
    if (up > down) { /* pad with whole limbs, and then move down */
        const size_t zeros = (up - down + 63) / 64;
        x->limbs = workspace_take_limbs(w, x->size += zeros);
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
    *x = number_from_limbs(w, limbs, size);
    if (residue_shifted(x->residue, down) != residue_shifted(old.residue, up))
        workspace_fail(w, WRONG_PRODUCT);
}

void numbers_compact(Workspace *w, char *mark, Number *const *given, int count) {
    Number *numbers[MOST_COMPACTED];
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
        x->limbs = workspace_retake(w, mark, 8 * x->size);
        sweep_move(w, x->limbs, from, x->size);
    }
    w->low = top;
    workspace_release_low(w, mark);
}
