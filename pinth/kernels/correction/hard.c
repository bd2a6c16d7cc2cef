/* One pass of Algorithm 2 modulo q = p^e, in O(e (p + N / p)) products where plain steps take N.
 *
 * Write j = x + i, with x a multiple of p and 1 <= i <= p. Only three offsets i matter: where p
 * divides j, where it divides N - j + 1, and where it divides m_j. Those steps are taken one by
 * one. The stretch of steps before each is a block (A, B, T) whose entries are polynomials in x,
 * and x^e = 0 modulo q. So each is built once with e coefficients, and the lanes evaluate it for
 * many periods at once. */
#include "correction/hard.h"

enum { MOST_POWER = 40 /* 3^40 > 2^62 */ };

typedef struct {
    u64 offset;           /* of the single step that follows the stretch */
    int length;           /* coefficients in use; 0 if the stretch is empty */
    u64 f[3][MOST_POWER]; /* A, B and T, where T / B sums the binomials after each step */
    u64 value[3][BATCH];
} Stretch;

/* f = f (c + x) / R, or f (c - x) / R. */
static void times_linear(u64 *f, int length, u64 c, int minus, Odd q) {
    for (int d = length; d--;) {
        const u64 own = mont(f[d], c, q), lower = d ? mont(f[d - 1], 1, q) : 0;
        f[d] = minus ? sub_mod(own, lower, q.m) : add_mod(own, lower, q.m);
    }
}

static void build(Stretch *s, u64 N, u64 after, u64 offset, int e, Odd q, const int *stop) {
    const u64 steps = offset - after - 1;
    s->offset = offset;
    s->length = !steps ? 0 : steps < (u64)e ? (int)steps + 1 : e;
    for (int d = 0; d < s->length; d++) s->f[0][d] = s->f[1][d] = !d, s->f[2][d] = 0;
    for (u64 i = after + 1; i < offset && !flag_is_up(stop); i++) {
        times_linear(s->f[0], s->length, N - i + 1, 1, q);
        times_linear(s->f[1], s->length, i, 0, q);
        times_linear(s->f[2], s->length, i, 0, q);
        for (int d = 0; d < s->length; d++) s->f[2][d] = add_mod(s->f[2][d], s->f[0][d], q.m);
    }
}

u64 hard_share(const Kernel *kernel, const Correction *c, u64 prime, u64 *modulus,
               const int *stop) {
    const u64 N = c->N, largest = c->first + c->step * (N - 1), most = UINT64_MAX / prime;
    u64 power[MOST_POWER + 1] = {1};
    int e = 0;
    while (power[e] <= largest / prime && first_multiple(c->first, c->step, power[e] * prime) < N)
        power[e + 1] = power[e] * prime, e++;
    const Odd p = odd_of(prime), q = odd_of(*modulus = power[e]);
    const Modulus plain = modulus_of(q.m);
    u64 lifted[64] = {0}; /* p^w R mod q; the power of p in a binomial of N is at most N */
    for (int w = 0; w < e; w++) lifted[w] = mul_mod(power[w], -q.m % q.m, &plain);

    const u64 k0 = first_multiple(c->first, c->step, prime), wanted = k0 ? k0 : prime;
    const u64 other = N % prime + 1;
    const u64 offsets[3] = {wanted < other ? wanted : other, wanted < other ? other : wanted,
                            prime};
    Stretch stretches[3];
    int count = 0;
    for (u64 i = 0, after = 0; i < 3 && offsets[i] < N; after = offsets[i++])
        if (offsets[i] > after) build(stretches + count++, N, after, offsets[i], e, q, stop);

    /* binom(N, j) = p^w A / B and S(N, j) = C / B; the share so far is top / bottom. */
    u64 A = 1, B = 1, C = 1, top = 0, bottom = 1;
    int w = 0;
    if (!k0) {
        u64 cofactor = c->first;
        top = power[e - strip(&cofactor, p, most)], bottom = cofactor % q.m;
    }
    const u64 reach = N + BATCH * prime;
    kernel = kernel_for(kernel, reach > q.m ? reach : q.m);
    int mode = rounding_enter();
    for (u64 x = 0; x < N && !flag_is_up(stop);) {
        for (Stretch *s = stretches; s < stretches + count; s++)
            for (int part = 0; part < 3 && s->length; part++)
                kernel->evaluate(s->value[part], s->f[part], s->length, x, prime, q.m);
        for (size_t t = 0; t < BATCH && x < N; t++, x += prime)
            for (const Stretch *s = stretches; s < stretches + count && x + s->offset < N; s++) {
                if (s->length) {
                    const u64 added = mont(mont(A, lifted[w], q), s->value[2][t], q);
                    C = add_mod(mont(C, s->value[1][t], q), added, q.m);
                    A = mont(A, s->value[0][t], q), B = mont(B, s->value[1][t], q);
                }
                const u64 j = x + s->offset;
                u64 a = N - j + 1, b = j;
                w += strip(&a, p, most) - strip(&b, p, most);
                A = mont(A, a, q), B = mont(B, b, q);
                C = add_mod(mont(C, b, q), mont(A, lifted[w], q), q.m);
                if (s->offset != wanted) continue;

                /* The part of 1 / m_j at p is p^(e - v) / cofactor, over q. */
                u64 cofactor = c->first + c->step * j;
                const u64 over = mont(C, power[e - strip(&cofactor, p, most)], q),
                          under = mont(B, cofactor, q);
                const u64 old = mont(top, under, q), added = mont(over, bottom, q);
                top = j & 1 ? sub_mod(old, added, q.m) : add_mod(old, added, q.m);
                bottom = mont(bottom, under, q);
            }
    }
    rounding_leave(mode);
    if (flag_is_up(stop)) return 0;

    const u64 weight =
        mul_mod(pow_mod(c->base, c->n, &plain), pow_mod((q.m + 1) / 2, N, &plain), &plain);
    return mul_mod(mul_mod(top, invert_mod(bottom, q.m), &plain), weight, &plain);
}
