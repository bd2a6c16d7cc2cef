/* Power sums in Montgomery arithmetic, on moduli of one word or several.
 *
 * The twos of a modulus cancel against the numerator, which leaves x / m with m odd. No division
 * is needed for its digits: if r = 2^(64 w) x mod m, then floor(2^(64 w) x / m) is -r / m modulo
 * 2^(64 w), and those are the quotient words of w Montgomery reductions of r. */
#include "powers/power_sum.h"

#define INLINE static inline __attribute__((always_inline))
#define LIMBS(i) _Pragma("GCC unroll 3") for (int i = 0; i < n; i++)

enum { TOGETHER = 4 /* independent terms in flight */ };

typedef struct {
    u64 m[WIDE_LIMBS], x[WIDE_LIMBS], odd_base[WIDE_LIMBS], inverse, e, twos;
    int halving; /* the power of two is 2^-twos */
} Power;

/* x = (x + top 2^(64 n)) mod m, for a value under 2m. */
INLINE void settle(u64 *x, u64 top, const u64 *m, int n) {
    u64 less[WIDE_LIMBS];
    u64 borrow = 0;
    LIMBS(i) {
        u128 difference = (u128)x[i] - m[i] - borrow;
        less[i] = (u64)difference;
        borrow = (u64)(difference >> 64) & 1;
    }
    u64 keep = -(u64)(borrow > top);
    LIMBS(i)
        x[i] = (x[i] & keep) | (less[i] & ~keep);
}

INLINE void add(u64 *x, const u64 *y, const u64 *m, int n) {
    if (n == 1) {
        *x = add_mod(*x, *y, *m);
        return;
    }
    u128 carry = 0;
    LIMBS(i) {
        carry += (u128)x[i] + y[i];
        x[i] = (u64)carry;
        carry >>= 64;
    }
    settle(x, (u64)carry, m, n);
}

/* x = (x + top 2^(64 n) + q m) / 2^64, with q chosen to make that exact. Returns q. */
INLINE u64 shift_down(u64 *x, u128 *top, const Power *p, int n) {
    u64 q = -x[0] * p->inverse;
    u128 carry = ((u128)q * p->m[0] + x[0]) >> 64;
    for (int i = 1; i < n; i++) {
        carry += (u128)q * p->m[i] + x[i];
        x[i - 1] = (u64)carry;
        carry >>= 64;
    }
    carry += *top;
    x[n - 1] = (u64)carry;
    *top = carry >> 64;
    return q;
}

/* x = x y / 2^(64 n) mod m. The running value stays under 2m after each shift. */
INLINE void multiply(Power *p, const u64 *y, int n) {
    if (n == 1) {
        p->x[0] = mont_mul(p->x[0], y[0], (OddModulus){p->m[0], p->inverse});
        return;
    }
    u64 t[WIDE_LIMBS];
    u128 top = 0;
    LIMBS(i)
        t[i] = 0;
    LIMBS(j) {
        u128 carry = 0;
        LIMBS(i) {
            carry += (u128)p->x[i] * y[j] + t[i];
            t[i] = (u64)carry;
            carry >>= 64;
        }
        top += carry;
        shift_down(t, &top, p, n);
    }
    settle(t, (u64)top, p->m, n);
    LIMBS(i)
        p->x[i] = t[i];
}

/* m = the odd part of scale root^degree, x = 1 and odd_base, these two in Montgomery's form.
 * Returns the twos that m has lost. */
INLINE u64 prepare(Power *p, u64 root, u64 scale, unsigned degree, u64 base, int n) {
    const int root_twos = __builtin_ctzll(root);
    const int scale_twos = __builtin_ctzll(scale);
    LIMBS(i)
        p->m[i] = p->x[i] = p->odd_base[i] = 0;
    p->m[0] = scale >> scale_twos;
    for (unsigned power = 0; power < degree; power++) {
        u128 carry = 0;
        LIMBS(i) {
            carry += (u128)p->m[i] * (root >> root_twos);
            p->m[i] = (u64)carry;
            carry >>= 64;
        }
    }
    p->inverse = odd_modulus_of(p->m[0]).inverse;

    /* x = 2^(64 n) mod m, the form of 1. */
    if (n == 1) {
        p->x[0] = -p->m[0] % p->m[0];
    } else {
        int top = n - 1;
        while (!p->m[top])
            top--;
        int bit = bit_length(p->m[top]) - 1;
        p->x[top] = (u64)1 << bit;
        settle(p->x, 0, p->m, n); /* for m = 1 */
        for (bit += 64 * top; bit < 64 * n; bit++)
            add(p->x, p->x, p->m, n);
    }
    u64 odd = base >> __builtin_ctzll(base);
    for (int bit = bit_length(odd); bit--;) {
        add(p->odd_base, p->odd_base, p->m, n);
        if (odd >> bit & 1)
            add(p->odd_base, p->x, p->m, n);
    }
    return scale_twos + (u64)root_twos * degree;
}

INLINE int start(Power *p, const Terms *terms, size_t index, size_t words, int n) {
    const u64 root = terms->first + terms->offset[index];
    const u64 lost = prepare(p, root, terms->scale, terms->degree, terms->base, n);
    p->e = terms->exponent - terms->drop * index;
    const u64 twos = p->e * __builtin_ctzll(terms->base);
    p->twos = twos - lost + 64 * (words - n); /* Montgomery's form adds 64 n more */
    p->halving = 0;
    return twos < lost;
}

/* x = x / 2 mod m */
INLINE void halve(u64 *x, const u64 *m, int n) {
    const u64 odd = -(x[0] & 1);
    u128 carry = 0;
    LIMBS(i) {
        carry += (u128)x[i] + (m[i] & odd);
        x[i] = (u64)carry;
        carry >>= 64;
    }
    LIMBS(i)
        x[i] = x[i] >> 1 | (i + 1 < n ? x[i + 1] : (u64)carry) << 63;
}

/* x = odd_base^e 2^(+-twos), for up to TOGETHER powers side by side. */
INLINE void climb(Power *powers, size_t count, u64 base, int n) {
    const int only_twos = !(base & (base - 1));
    u64 any = 0;
    for (size_t t = 0; t < count; t++)
        any |= powers[t].e | powers[t].twos;
    for (int bit = bit_length(any); bit--;)
        for (Power *p = powers; p < powers + count; p++) {
            multiply(p, p->x, n);
            if (!only_twos && p->e >> bit & 1)
                multiply(p, p->odd_base, n);
            if (!(p->twos >> bit & 1))
                continue;
            if (p->halving)
                halve(p->x, p->m, n);
            else
                add(p->x, p->x, p->m, n);
        }
}

INLINE int sum_on(const Terms *terms, size_t words, i128 *columns, int n) {
    for (size_t index = 0; index < terms->count; index += TOGETHER) {
        Power powers[TOGETHER];
        const size_t left = terms->count - index;
        const size_t count = left < TOGETHER ? left : TOGETHER;
        for (size_t t = 0; t < count; t++)
            if (start(powers + t, terms, index + t, words, n))
                return 1;
        climb(powers, count, terms->base, n);
        for (size_t t = 0; t < count; t++)
            for (size_t word = 0; word < words; word++) {
                u128 top = 0;
                i128 q = shift_down(powers[t].x, &top, powers + t, n);
                columns[word] += terms->sign[index + t] > 0 ? q : -q;
            }
    }
    return 0;
}

int wide_sum(const Terms *terms, int limbs, size_t words, i128 *columns) {
    switch (limbs) { /* constants let the compiler unroll the common sizes */
    case 1:
        return sum_on(terms, words, columns, 1);
    case 2:
        return sum_on(terms, words, columns, 2);
    case 3:
        return sum_on(terms, words, columns, 3);
    default:
        return sum_on(terms, words, columns, limbs);
    }
}

INLINE void residues_on(WideFraction *out, size_t all, const PowerOver *what, int n) {
    const int64_t twos = (int64_t)what->e * __builtin_ctzll(what->base) + what->twos;
    for (size_t index = 0; index < all; index += TOGETHER) {
        Power powers[TOGETHER];
        const size_t count = all - index < TOGETHER ? all - index : TOGETHER;
        for (Power *p = powers; p < powers + count; p++) {
            const u64 root = out[index + (size_t)(p - powers)].root;
            /* Taking 64 n twos away undoes Montgomery's form. */
            const int64_t own =
                twos - (int64_t)prepare(p, root, what->scale, what->degree, what->base, n) - 64 * n;
            p->e = what->e;
            p->halving = own < 0;
            p->twos = (u64)(own < 0 ? -own : own);
        }
        climb(powers, count, what->base, n);
        for (size_t t = 0; t < count; t++)
            LIMBS(i) {
                out[index + t].m[i] = powers[t].m[i];
                out[index + t].x[i] = powers[t].x[i];
            }
    }
}

void wide_fractions(WideFraction *out, size_t count, const PowerOver *what, int limbs) {
    switch (limbs) {
    case 1:
        residues_on(out, count, what, 1);
        break;
    case 2:
        residues_on(out, count, what, 2);
        break;
    case 3:
        residues_on(out, count, what, 3);
        break;
    default:
        residues_on(out, count, what, limbs);
    }
}
