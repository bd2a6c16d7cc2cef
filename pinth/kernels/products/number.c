#include "products/number.h"

#include <string.h>

static Modulus check;
static u64 weight[CHECK_PERIOD + 1]; /* 2^(64 i) */

void residues_prepare(void) {
    check = modulus_of(CHECK_PRIME);
    for (u64 i = 0; i <= CHECK_PERIOD; i++) weight[i] = pow_mod(2, 64 * i, &check);
}

u64 residue_times(u64 a, u64 b) { return mul_mod(a, b, &check); }

u64 residue_shifted(u64 a, u64 bits) {
    return mul_mod(mul_mod(a, weight[bits / 64 % CHECK_PERIOD], &check), (u64)1 << bits % 64,
                   &check);
}

u64 residue_of(const Workspace *w, const u64 *limbs, size_t size) {
    ColumnSums sums;
    size_t at = w->kernel->add_columns(&sums, limbs, size);
    for (size_t i = 0; at < size; at++, i = i + 1 < CHECK_PERIOD ? i + 1 : 0)
        sums.sum[i] += limbs[at], sums.upper[i] += limbs[at] >> 32;
    /* The lower halves add up to under 2^64, so they carried once or not at all. The total is under
     * 13 (2^64 + 2^32) 2^59.4 < 2^128. */
    u128 total = 0;
    for (int i = 0; i < CHECK_PERIOD; i++) {
        const u64 carries = (sums.upper[i] >> 32) + (sums.sum[i] < sums.upper[i] << 32);
        total += (u128)sums.sum[i] * weight[i] + (u128)carries * weight[i + 1];
    }
    u64 quotient;
    return divide((u128)((u64)(total >> 64) % CHECK_PRIME) << 64 | (u64)total, &check, &quotient);
}

Number view(const Workspace *w, u64 *limbs, size_t size) {
    size = without_zeros(limbs, size);
    return (Number){limbs, size, residue_of(w, limbs, size)};
}

Number copy_of(Workspace *w, const u64 *limbs, size_t size) {
    return view(w, memcpy(take_limbs(w, size), limbs, 8 * size), size);
}

static u64 little_endian(u64 x) {
    return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? __builtin_bswap64(x) : x;
}

Number from_bytes(Workspace *w, const unsigned char *bytes, size_t size) {
    u64 *limbs = take_limbs(w, size / 8 + 1);
    limbs[size / 8] = 0;
    memcpy(limbs, bytes, size);
    for (size_t i = 0; i <= size / 8; i++) limbs[i] = little_endian(limbs[i]);
    return view(w, limbs, size / 8 + 1);
}

void to_bytes(unsigned char *bytes, Number x) {
    for (size_t i = 0; i < x.size; i++) memcpy(bytes + 8 * i, &(u64){little_endian(x.limbs[i])}, 8);
}

Number low_part(const Workspace *w, Number x, size_t count) {
    return x.size <= count ? x : view(w, x.limbs, count);
}

Number sum_of(Workspace *w, Number a, Number b) {
    if (a.size < b.size) return sum_of(w, b, a);
    u64 *sum = memcpy(take_limbs(w, a.size + 1), a.limbs, 8 * a.size);
    sum[a.size] = add_limbs(sum, a.size, b.limbs, b.size);
    return (Number){sum, without_zeros(sum, a.size + 1), residue_plus(a.residue, b.residue)};
}

u64 twos_of(Number x) {
    size_t i = 0;
    while (!x.limbs[i]) i++;
    return 64 * i + (u64)__builtin_ctzll(x.limbs[i]);
}

void shift(Workspace *w, Number *x, u64 up, u64 down) {
    if (!x->size || up == down) return;
    const Number old = *x;
    if (up > down) { /* pad with whole limbs, and then move down */
        const size_t zeros = (up - down + 63) / 64;
        x->limbs = take_limbs(w, x->size += zeros);
        memset(x->limbs, 0, 8 * zeros), memcpy(x->limbs + zeros, old.limbs, 8 * old.size);
    }
    const u64 bits = up > down ? (down - up) % 64 : down - up;
    const size_t skip = bits / 64, size = x->size > skip ? x->size - skip : 0;
    u64 *limbs = x->limbs;
    for (size_t i = 0; i + 1 < size; i++)
        limbs[i] = limbs[i + skip] >> bits % 64 | limbs[i + skip + 1] << 1 << (63 - bits % 64);
    if (size) limbs[size - 1] = limbs[size - 1 + skip] >> bits % 64;
    *x = view(w, limbs, size);
    if (residue_shifted(x->residue, down) != residue_shifted(old.residue, up))
        fail(w, WRONG_PRODUCT);
}

void keep(Workspace *w, char *mark, Number **numbers, int count) {
    for (int i = 1; i < count; i++) /* the lowest first, so that none is overwritten */
        for (int j = i; j && numbers[j]->limbs < numbers[j - 1]->limbs; j--) {
            Number *lower = numbers[j];
            numbers[j] = numbers[j - 1], numbers[j - 1] = lower;
        }
    char *const top = w->low;
    for (int i = 0; i < count; i++, mark = w->low)
        numbers[i]->limbs = push_again(w, mark, numbers[i]->limbs, 8 * numbers[i]->size);
    w->low = top;
    release_low(w, mark);
}
