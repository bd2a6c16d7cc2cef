#include "madhava/tail.h"

#include "numbers/real.h"
#include "trees/matrix.h"

/* A product of steps in which each column adds up to less than 2^64. */
typedef struct {
    u64 a, b, c, d;
} WordMatrix;

/* The product of as many steps from *j on as fit, and before hi. One always does. *j moves past
 * them.
 *
 * A step takes each row (u, v) to ((j + 1) v, j u + x v), and so it does the sum of the rows. The
 * second of those is at least the first, since j < x. */
static WordMatrix steps_in_words(u64 x, u64 *j, u64 hi) {
    WordMatrix m = {1, 0, 0, 1};
    for (; *j < hi; ++*j) {
        if (((u128)*j * (m.a + m.c) + (u128)x * (m.b + m.d)) >> 64)
            break;
        m = (WordMatrix){(*j + 1) * m.b, *j * m.a + x * m.b, (*j + 1) * m.d, *j * m.c + x * m.d};
    }
    return m;
}

/* The low word of x a + y b + *carry, whose high word is the new carry. If a + b < 2^64, that is at
 * most (2^64 - 1)^2 + 2^64 - 1 < 2^128. */
static inline u64 combine(u64 x, u64 a, u64 y, u64 b, u64 *carry) {
    const u128 products = (u128)x * a + (u128)y * b;
    const u64 low = (u64)products + *carry;
    *carry = (u64)(products >> 64) + (low < *carry);
    return low;
}

/* (u, v) = (u, v) m, for rows of `size` limbs that gain one more. Inlined, it would run out of
 * registers. */
__attribute__((noinline)) static void multiply_row(u64 *restrict u, u64 *restrict v, size_t size,
                                                   WordMatrix m) {
    u64 u_carry = 0;
    u64 v_carry = 0;
    for (size_t i = 0; i < size; i++) {
        const u64 first = u[i];
        const u64 second = v[i];
        u[i] = combine(first, m.a, second, m.c, &u_carry);
        v[i] = combine(first, m.b, second, m.d, &v_carry);
    }
    u[size] = u_carry;
    v[size] = v_carry;
}

/* The bits that a step before `hi` adds to an entry, at the most. */
static size_t step_bits(u64 x, u64 hi) {
    return (size_t)bit_length(x + hi);
}

/* The residues go step by step, apart from the words and the limbs, so the running check covers
 * both of those. */
static void make_leaf(Workspace *w, void *context, u64 lo, u64 hi, void *node) {
    const u64 x = *(const u64 *)context;
    const size_t limbs = (hi - lo) * step_bits(x, hi) / 64 + 3;
    Number *const entries = node;
    for (int i = 0; i < 4; i++) {
        const u64 identity = i == 0 || i == 3;
        entries[i] = (Number){workspace_take_limbs(w, limbs), 1, identity};
        entries[i].limbs[0] = identity;
    }
    size_t size = 1;
    for (u64 j = lo; j < hi;) {
        const u64 first = j;
        const WordMatrix m = steps_in_words(x, &j, hi);
        u64 grown = 0;
        for (Number *row = entries; row < entries + 4; row += 2) {
            multiply_row(row[0].limbs, row[1].limbs, size, m);
            grown |= row[0].limbs[size] | row[1].limbs[size];
            for (u64 step = first; step < j; step++) {
                const u64 u = row[0].residue;
                row[0].residue = residue_times(row[1].residue, step + 1);
                row[1].residue = residue_combination(u, step, row[1].residue, x);
            }
        }
        size += grown != 0;
    }
    for (int i = 0; i < 4; i++)
        entries[i].size = limbs_significant(entries[i].limbs, size);
}

void madhava_extend_tail(Workspace *w, Ratio *t, u64 x, const Tiers *tiers, u64 lo, u64 hi,
                         size_t limbs) {
    const Recurrence recurrence = {
        .numbers = NUMBERS_IN(Matrix),
        .make_leaf = make_leaf,
        .join = matrix_join,
        .context = &x,
        .step_bits = step_bits(x, hi),
        .copies = MATRIX_JOIN_COPIES,
    };
    Matrix block;
    recurrence_block(w, &recurrence, tiers, lo, hi, &block);
    ratio_apply(w, t, block, limbs);
}

/* weight F(x) is weight / (t_1 + x), which is one more step. Its y is under R times its x, so a cut
 * to one more limb moves it by under R^-limbs of itself. The quotient adds as much again. */
Sum madhava_share(Workspace *w, Ratio t, u64 x, MadhavaWindow window) {
    const Matrix last = {
        .b = real_of(w, window.weight, 0).m,
        .c = real_of(w, 1, 0).m,
        .d = real_of(w, x, 0).m,
    };
    ratio_apply(w, &t, last, window.limbs + 1);
    const Real F = real_quotient(w, t.mark, (Real){t.x, 0}, (Real){t.y, 0}, window.limbs);
    return real_fraction_after(w, t.mark, F, window.base, window.n, window.words);
}
