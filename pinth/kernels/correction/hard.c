/* One pass of Algorithm 2 modulo q = p^e, in O(e (p + N / p)) products where plain steps take N.
 *
 * Write j = x + i, with x a multiple of p and 1 <= i <= p. Only three offsets i matter: where p
 * divides j, where it divides N - j + 1, and where it divides m_j. Those steps are taken one by
 * one. The stretch of steps before each is a block (A, B, T) whose entries are polynomials in x,
 * and x^e = 0 modulo q. So each is built once with e coefficients, and evaluated for each period.
 * The lanes walk through most of the periods, and the rest are taken here. */
#include "correction/hard.h"

/* f = f (c + x) / R, or f (c - x) / R. */
static void times_linear(u64 *f, int length, u64 c, int minus, OddModulus q) {
    for (int d = length; d--;) {
        const u64 own = mont_mul(f[d], c, q);
        const u64 lower = d ? mont_mul(f[d - 1], 1, q) : 0;
        f[d] = minus ? sub_mod(own, lower, q.m) : add_mod(own, lower, q.m);
    }
}

static void build(Stretch *s, u64 N, u64 after, u64 offset, int e, OddModulus q, const int *stop) {
    const u64 steps = offset - after - 1;
    s->offset = offset;
    s->length = !steps ? 0 : steps < (u64)e ? (int)steps + 1 : e;
    for (int d = 0; d < s->length; d++) {
        s->f[0][d] = s->f[1][d] = !d;
        s->f[2][d] = 0;
    }
    for (u64 i = after + 1; i < offset && !flag_is_up(stop); i++) {
        times_linear(s->f[0], s->length, N - i + 1, 1, q);
        times_linear(s->f[1], s->length, i, 0, q);
        times_linear(s->f[2], s->length, i, 0, q);
        for (int d = 0; d < s->length; d++)
            s->f[2][d] = add_mod(s->f[2][d], s->f[0][d], q.m);
    }
}

/* binom(N, j) = p^w A / B and S(N, j) = C / B; the share so far is top / bottom, over q. */
typedef struct {
    u64 j, A, B, C, top, bottom;
    int w;
} Sums;

/* Kummer's theorem: the power of p in binom(N, j) is the number of borrows in N - j. */
static int power_in_binomial(u64 N, u64 j, u64 p) {
    int count = 0;
    for (u64 borrow = 0; j || borrow; N /= p, j /= p)
        count += (int)(borrow = N % p < j % p + borrow);
    return count;
}

/* From j = 0, an even number of whole periods in each walk. */
static void walk_on_lanes(const Kernel *kernel, const Period *period, Sums *s, const int *stop) {
    const u64 p = period->p;
    const u64 each = (period->N - 1) / p / (2 * WALKS) * 2;
    if (!each)
        return;
    Walks walks;
    for (int i = 0; i < WALKS; i++) {
        walks.x[i] = (u64)i * each * p;
        walks.power[i] = 1;
        for (int w = power_in_binomial(period->N, walks.x[i], p); w; w--)
            walks.power[i] *= p;
    }
    const u64 mode = floats_enter_plain();
    kernel->correction->walk(period, &walks, each, stop);
    floats_set_mode(mode);

    const OddModulus q = odd_modulus_of(period->q);
    for (int i = 0; i < WALKS; i++) {
        const u64 over =
            add_mod(mont_mul(s->C, walks.W[i], q), mont_mul(s->A, walks.top[i], q), q.m);
        const u64 under = mont_mul(s->B, walks.bottom[i], q);
        s->top = add_mod(mont_mul(s->top, under, q), mont_mul(over, s->bottom, q), q.m);
        s->bottom = mont_mul(s->bottom, under, q);
        s->C = add_mod(mont_mul(s->C, walks.B[i], q), mont_mul(s->A, walks.C[i], q), q.m);
        s->A = mont_mul(s->A, walks.A[i], q);
        s->B = mont_mul(s->B, walks.B[i], q);
    }
    s->j = WALKS * each * p;
    s->w = power_in_binomial(period->N, s->j, p);
}

/* From s->j, which starts a period, to the last term. power[i] is p^i, up to q = p^e. */
static void walk_to_end(const Period *period, const u64 *power, int e, Sums *s, const int *stop) {
    const u64 N = period->N;
    const u64 most = UINT64_MAX / period->p;
    const OddModulus p = odd_modulus_of(period->p);
    const OddModulus q = odd_modulus_of(period->q);
    const Modulus plain = modulus_of(q.m);
    const u64 R = -q.m % q.m;
    u64 lifted[64] = {0}; /* p^w R mod q; the power of p in a binomial of N is at most N */
    for (int w = 0; w < e; w++)
        lifted[w] = mul_mod(power[w], R, &plain);

    const Stretch *const end = period->stretches + period->count;
    for (u64 x = s->j; x < N && !flag_is_up(stop); x += p.m) {
        const u64 lifted_x = mul_mod(R, x, &plain);
        for (const Stretch *at = period->stretches; at < end && x + at->offset < N; at++) {
            if (at->length) {
                u64 value[3] = {0, 0, 0};
                for (int d = at->length; d--;)
                    for (int part = 0; part < 3; part++)
                        value[part] =
                            add_mod(mont_mul(value[part], lifted_x, q), at->f[part][d], q.m);
                const u64 added = mont_mul(mont_mul(s->A, lifted[s->w], q), value[2], q);
                s->C = add_mod(mont_mul(s->C, value[1], q), added, q.m);
                s->A = mont_mul(s->A, value[0], q);
                s->B = mont_mul(s->B, value[1], q);
            }
            const u64 j = x + at->offset;
            u64 a = N - j + 1;
            u64 b = j;
            s->w += odd_strip(&a, p, most) - odd_strip(&b, p, most);
            s->A = mont_mul(s->A, a, q);
            s->B = mont_mul(s->B, b, q);
            s->C = add_mod(mont_mul(s->C, b, q), mont_mul(s->A, lifted[s->w], q), q.m);
            if (at->offset != period->wanted)
                continue;

            /* The part of 1 / m_j at p is p^(e - v) / cofactor, over q. */
            u64 cofactor = period->first + period->step * j;
            const u64 over = mont_mul(s->C, power[e - odd_strip(&cofactor, p, most)], q);
            const u64 under = mont_mul(s->B, cofactor, q);
            const u64 old = mont_mul(s->top, under, q);
            const u64 added = mont_mul(over, s->bottom, q);
            s->top = j & 1 ? sub_mod(old, added, q.m) : add_mod(old, added, q.m);
            s->bottom = mont_mul(s->bottom, under, q);
        }
    }
}

u64 hard_share(const Kernel *kernel, const Correction *c, u64 p, u64 *modulus, const int *stop) {
    const u64 N = c->N;
    const u64 largest = c->first + c->step * (N - 1);
    u64 power[MOST_POWER + 1] = {1};
    int e = 0;
    while (power[e] <= largest / p &&
           correction_first_multiple(c->first, c->step, power[e] * p) < N) {
        power[e + 1] = power[e] * p;
        e++;
    }
    const u64 q = *modulus = power[e];
    const u64 k0 = correction_first_multiple(c->first, c->step, p);

    const u64 wanted = k0 ? k0 : p;
    const u64 other = N % p + 1;
    const u64 offsets[3] = {wanted < other ? wanted : other, wanted < other ? other : wanted, p};
    Period period = {N, c->first, c->step, p, q, wanted, other, .count = 0};
    for (u64 i = 0, after = 0; i < 3 && offsets[i] < N; after = offsets[i++])
        if (offsets[i] > after)
            build(period.stretches + period.count++, N, after, offsets[i], e, odd_modulus_of(q),
                  stop);

    Sums s = {.A = 1, .B = 1, .C = 1, .bottom = 1};
    if (!k0) {
        u64 cofactor = c->first;
        s.top = power[e - odd_strip(&cofactor, odd_modulus_of(p), UINT64_MAX / p)];
        s.bottom = cofactor % q;
    }
    if (kernel->correction->walk && largest <= FOLD_LIMIT)
        walk_on_lanes(kernel, &period, &s, stop);
    walk_to_end(&period, power, e, &s, stop);
    if (flag_is_up(stop))
        return 0;

    const Modulus d = modulus_of(q);
    const u64 weight = mul_mod(pow_mod(c->base, c->n, &d), pow_mod((q + 1) / 2, N, &d), &d);
    return mul_mod(mul_mod(s.top, invert_mod(s.bottom, q), &d), weight, &d);
}
