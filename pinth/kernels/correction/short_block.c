#include "correction/short_block.h"

#include "numbers/limbs.h"
#include "trees/common_factor.h"

/* L! / lcm(1 .. L) divides a block of L steps, by common_factor.h. A and B are products of L
 * consecutive numbers, and each term of T is a product of j consecutive numbers and L - j others.
 */
static OddModulus common[16];
static int common_count, common_twos;

void short_block_prepare(void) {
    u64 word = 1;
    common_count = 0;
    for (u64 p = 2; p <= BLOCK_STEPS; p++) {
        u64 d = 2;
        while (p % d)
            d++;
        if (d < p)
            continue;
        int times = (int)common_factor_power(BLOCK_STEPS, p);
        if (p == 2)
            common_twos = times;
        else
            for (; times; times--, word *= p)
                if (word > UINT64_MAX / p) {
                    common[common_count++] = odd_modulus_of(word);
                    word = 1;
                }
    }
    common[common_count++] = odd_modulus_of(word);
}

/* One limb of an exact division by an odd word, from the low end. */
static inline void divide_limb(u64 *limb, u64 *owed, OddModulus d) {
    u64 borrow = *limb < *owed;
    *limb = (*limb - *owed) * d.inverse;
    *owed = (u64)((u128)*limb * d.m >> 64) + borrow;
}

static void shift_right(u64 *x, size_t size, int bits) {
    const size_t skip = (size_t)bits / 64;
    for (size_t i = 0; i < size; i++) {
        u64 low = i + skip < size ? x[i + skip] : 0;
        u64 high = i + skip + 1 < size ? x[i + skip + 1] : 0;
        x[i] = (u64)(((u128)high << 64 | low) >> bits % 64);
    }
}

static void trim(ShortBlock *b) {
    while (b->size > 1 && !(b->A[b->size - 1] | b->B[b->size - 1] | b->T[b->size - 1]))
        b->size--;
}

static void remove_common(ShortBlock *b) {
    shift_right(b->A, b->size, common_twos);
    shift_right(b->B, b->size, common_twos);
    shift_right(b->T, b->size, common_twos);
    for (int c = 0; c < common_count; c++) {
        trim(b);
        u64 owed[3] = {0, 0, 0};
        const OddModulus d = common[c];
        for (size_t i = 0, size = b->size; i < size; i++) {
            divide_limb(b->A + i, owed, d);
            divide_limb(b->B + i, owed + 1, d);
            divide_limb(b->T + i, owed + 2, d);
        }
    }
    trim(b);
}

/* x = x a, and x = x a + y b with a, b < 2^63, so that both carries fit a limb. Each writes limb
 * number `size` too. */
static inline void scale(u64 *x, u64 a, size_t size) {
    x[size] = mpn.mul_1(x, x, (long)size, a);
}

static inline void combine(u64 *x, u64 a, const u64 *y, u64 b, size_t size) {
    scale(x, a, size);
    x[size] += mpn.addmul_1(x, y, (long)size, b);
}

void short_block_build(ShortBlock *block, u64 N, u64 lo, u64 hi) {
    block->size = 1;
    block->A[0] = block->B[0] = 1;
    block->T[0] = 0;
    /* Steps are first merged within a word. A step multiplies none of a, b, t by more than N + 1.
     */
    const u64 room = (((u64)1 << 63) - 1) / (N + 1);
    for (u64 j = lo + 1; j <= hi;) {
        u64 a = 1;
        u64 b = 1;
        u64 t = 0;
        for (; j <= hi && a + t <= room && b <= room; j++) {
            t = (t + a) * j;
            a *= N - j + 1;
            b *= j;
        }
        combine(block->T, b, block->A, t, block->size);
        scale(block->A, a, block->size);
        scale(block->B, b, block->size);
        block->size++;
        trim(block);
    }
    if (hi - lo == BLOCK_STEPS)
        remove_common(block);
}

void short_block_add_fractions(ShortBlock *block, const u64 *u, const u64 *v, const u64 *p,
                               size_t count) {
    block->size = 1;
    block->A[0] = block->T[0] = 0;
    block->B[0] = 1;
    size_t i = 0;
    while (i < count) {
        u64 q = p[i];
        u64 x = u[i];
        u64 y = v[i];
        /* Two fit a word where their sums, which are under 2q, do. */
        if (++i < count && ((u128)q * p[i]) >> 62 == 0) {
            x = x * p[i] + u[i] * q;
            y = y * p[i] + v[i] * q;
            q *= p[i];
            i++;
        }
        combine(block->A, q, block->B, x, block->size);
        combine(block->T, q, block->B, y, block->size);
        scale(block->B, q, block->size);
        block->size++;
        trim(block);
    }
}
