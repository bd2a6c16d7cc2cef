/* The primes past the root of X.
 *
 * The terms of p are m = p j for j <= J = X / p. Modulo p, x^p is x or its conjugate, as p is 1 or
 * 3 modulo 4. So p's share is +-base^n L(x, J) modulo p, over p: the same series, cut early. */
#include <string.h>

#include "logarithms/sum.h"
#include "powers/power_sum.h"

/* The part wanted of x^j is sign / 2^twos. The powers of 1 + i gain a 2 at every other step. */
static int sign_at(const Logarithm *s, u64 j) {
    int re = 1;
    int im = 0;
    for (j %= 8; j; j--) {
        const int next = re * s->a - im * s->b;
        im = re * s->b + im * s->a;
        re = next;
    }
    const int part = s->b ? im : re;
    return (part > 0) - (part < 0);
}

static u64 twos_at(const Logarithm *s, u64 j) {
    return (u64)s->w * j - (s->a && s->b ? j / 2 : 0);
}

static u64 gcd_of(u64 a, u64 b) {
    return b ? gcd_of(b, a % b) : a;
}

/* The primes from some point up to `last`, for which every series has the same few terms. Their sum
 * is N / D times base^(e - n). */
typedef struct {
    u64 last, e;
    i128 N;
    int on_lanes;
    Multiplier by;
    Chain chain;
} Band;

/* D divides lcm(1 .. 36) < 2^47.1, and the twos are at most 64, as sum.h asks. With weights up to
 * 16, two series and the sum of 1 / j under 4.2, N stays under 2^119. */
static void sum_few_terms(const LogSum *sum, Band *r, const u64 *J) {
    u64 D = 1;
    u64 twos = 0;
    for (u64 j = 1; j <= J[0]; j++)
        D *= j / gcd_of(D, j);
    for (int i = 0; i < sum->count; i++)
        if (twos_at(sum->series + i, J[i]) > twos)
            twos = twos_at(sum->series + i, J[i]);
    r->N = 0;
    for (int i = 0; i < sum->count; i++)
        for (u64 j = 1; j <= J[i]; j++) {
            const Logarithm *s = sum->series + i;
            r->N += (i128)((u128)(D / j) << (twos - twos_at(s, j))) * (s->weight * sign_at(s, j));
        }
    const u64 common = gcd_of(D, signed_mod(r->N, D));
    r->N /= common;
    D /= common;
    if (sum->series[0].w) {
        twos += (u64)__builtin_ctzll(D);
        D >>= __builtin_ctzll(D);
    }
    r->e = sum->n - twos;

    /* Carmichael's exponent: the lcm of Euler's, for each prime power in D. */
    u64 order = 2;
    u64 rest = D;
    for (u64 p = 2; rest > 1; p++) {
        u64 own = 0;
        for (; rest % p == 0; rest /= p)
            own = own ? own * p : p - 1;
        if (own)
            order *= own / gcd_of(order, own);
    }
    const u128 size = (u128)(r->N < 0 ? -r->N : r->N);
    const int words = 1 + (size >> 48 != 0) + (size >> 96 != 0);
    r->by = (Multiplier){NULL, words, sum->series[0].b != 0, {0}, D, order};
    for (int i = 0; i < words; i++) {
        const double word = (double)((u64)(size >> 48 * (words - 1 - i)) & (FOLD_LIMIT - 1));
        r->by.N[i] = r->N < 0 ? -word : word;
    }
}

/* It also ends where a chain would have to change: at the short squaring's limit, or a doubling. */
static void start_band(const LogSum *sum, Band *r, u64 p) {
    u64 J[MOST_SERIES] = {0};
    r->last = p <= SHORT_LIMIT && 2 * p > SHORT_LIMIT ? SHORT_LIMIT : 2 * p;
    for (int i = 0; i < sum->count; i++) {
        const u64 X = sum->series[i].X;
        if ((J[i] = X / p) && X / J[i] < r->last)
            r->last = X / J[i];
    }
    sum_few_terms(sum, r, J);
    r->on_lanes = power_chain_for(&r->chain, sum->kernel, sum->base, r->e, p, r->last);
}

static u64 multiplier_of(const Band *r, size_t index, u64 p) {
    if (r->by.own)
        return r->by.own[index];
    const i128 size = r->N < 0 ? -r->N : r->N;
    if (size >> 64)
        return signed_mod(r->N, p);
    const u64 rest = word_remainder((u64)size, p);
    return r->N < 0 ? sub_mod(0, rest, p) : rest;
}

/* A sum of fractions needs each share's numerator, and not its digits. The inverse of D is
 * Fermat's. */
static void add_shares_as_fractions(LogSum *sum, const Band *r, const u64 *primes, size_t count) {
    const Kernel *kernel = kernel_for(sum->kernel, primes[count - 1]);
    u64 y[BATCH], x[BATCH], e[BATCH], p[BATCH];
    for (size_t at = 0; at < count; at += BATCH) {
        for (size_t i = 0; i < BATCH; i++) {
            const size_t index = min_size(at + i, count - 1);
            p[i] = primes[index];
            y[i] = multiplier_of(r, index, p[i]);
            x[i] = sum->base < p[i] ? sum->base : sum->base % p[i];
            e[i] = at + i < count ? r->e : 0;
        }
        kernel->powers->multiply_by_powers(y, x, e, p);
        for (size_t i = 0; r->by.D > 1 && i < BATCH; i++) {
            x[i] = word_remainder(r->by.D, p[i]);
            e[i] = at + i < count ? p[i] - 2 : 0;
        }
        if (r->by.D > 1)
            kernel->powers->multiply_by_powers(y, x, e, p);
        for (size_t i = 0; i < min_size(count - at, BATCH); i++)
            fraction_sum_add(sum->fractions,
                             r->by.twisted && p[i] & 2 ? sub_mod(0, y[i], p[i]) : y[i], p[i]);
    }
}

/* The shares of up to TERMS primes. Their array has room to be padded to a multiple of 64. */
static void add_shares(LogSum *sum, const Band *r, u64 *primes, size_t count) {
    if (sum->fractions) {
        add_shares_as_fractions(sum, r, primes, count);
        return;
    }
    if (r->on_lanes) {
        u64 later[64];
        const size_t spare = -count % 64;
        memcpy(later, primes + count, 8 * spare);
        for (size_t i = 0; i < spare; i++)
            primes[count + i] = primes[0];
        sum->kernel->logarithms->prime_shares(primes, count, &r->chain, &r->by, sum->pieces,
                                              sum->piece_columns);
        memcpy(primes + count, later, 8 * spare);
        sum->terms += count;
        return;
    }

    enum { SOME = 16 };

    WideFraction powers[SOME];
    for (size_t i = 0; i < count; i++) {
        if (i % SOME == 0) {
            const size_t some = count - i < SOME ? count - i : SOME;
            for (size_t t = 0; t < some; t++)
                powers[t].root = primes[i + t];
            wide_fractions(powers, some, &(PowerOver){sum->base, r->e, 1, 0, 1}, 1);
        }
        const u64 p = primes[i];
        const Modulus d = modulus_of(p);
        u64 x = mul_mod(powers[i % SOME].x[0], r->by.own ? r->by.own[i] : signed_mod(r->N, p), &d);
        if (r->by.D > 1)
            x = mul_mod(x, invert_mod(r->by.D % p, p), &d);
        log_sum_add_share(sum, r->by.twisted && p & 2 ? sub_mod(0, x, p) : x, &d);
    }
}

/* P / Q = the series to term X / p, by Horner's rule from the last term down:
 *     R = (sign / j + R) / 2^(twos gained at j).
 * Every j is under the least prime, so Q is a unit. Steps that all the primes take are merged while
 * they fit 2^49, which one step does: j < 2^31. */
static void sum_many_terms(const LogSum *sum, const Kernel *kernel, const Logarithm *s, u64 *P,
                           u64 *Q, const u64 *primes, size_t count) {
    enum { MOST_STEPS = 256 };

    u64 J[BATCH];
    int signs[8];
    for (u64 j = 0; j < 8; j++)
        signs[j] = sign_at(s, j);
    for (size_t i = 0; i < BATCH; i++) {
        J[i] = word_quotient(s->X, primes[i]);
        P[i] = 0;
        Q[i] = 1;
    }
    const u64 common = J[count - 1];
    for (u64 j = J[0]; j && !flag_is_up(sum->stop);) {
        Step steps[MOST_STEPS];
        size_t length = 0;
        while (j && length < MOST_STEPS) {
            Step m = {1, 0, 1, (double)(int64_t)j};
            do {
                const double sign = signs[j % 8];
                const double a = sign ? (double)(int64_t)j : 1;
                const double b = m.b * a * (1 << (twos_at(s, j) - twos_at(s, j - 1)));
                const double t = m.t * a + sign * m.b;
                if (b > LANE_LIMIT || t > LANE_LIMIT || -t > LANE_LIMIT)
                    break;
                m.a *= a;
                m.t = t;
                m.b = b;
            } while (j-- <= common && j);
            steps[length++] = m;
        }
        kernel->logarithms->series_steps(P, Q, primes, J, count, steps, length);
    }
}

/* Up to BATCH primes. The inverse is Fermat's. */
static void add_with_many_terms(LogSum *sum, const u64 *some, size_t count) {
    const Kernel *kernel = kernel_for(sum->kernel, some[count - 1]);
    u64 primes[BATCH], P[BATCH], Q[BATCH], other_P[BATCH], other_Q[BATCH], e[BATCH];
    for (size_t i = 0; i < BATCH; i++)
        primes[i] = some[i < count ? i : count - 1];
    for (int index = 0; index < sum->count; index++) {
        const Logarithm *s = sum->series + index;
        sum_many_terms(sum, kernel, s, other_P, other_Q, primes, count);
        /* Top and bottom each pass through as many Montgomery products. */
        for (size_t i = 0; i < BATCH; i++) {
            const OddModulus p = odd_modulus_of(primes[i]);
            u64 top = mont_mul(other_P[i], (u64)(s->weight < 0 ? -s->weight : s->weight), p);
            if (s->weight < 0)
                top = sub_mod(0, top, p.m);
            const u64 bottom = mont_mul(other_Q[i], 1, p);
            P[i] = index ? add_mod(mont_mul(P[i], bottom, p), mont_mul(top, Q[i], p), p.m) : top;
            Q[i] = index ? mont_mul(Q[i], bottom, p) : bottom;
            e[i] = i < count ? p.m - 2 : 0;
        }
    }
    kernel->powers->multiply_by_powers(P, Q, e, primes);
    Band r = {.e = sum->n, .by = {.own = P, .twisted = sum->series[0].b != 0, .D = 1}};
    r.on_lanes = power_chain_for(&r.chain, kernel, sum->base, r.e, primes[0], primes[BATCH - 1]);
    add_shares(sum, &r, primes, count);
}

/* How many of the first `most` primes are at most `last`. */
static size_t count_up_to(const u64 *primes, size_t most, u64 last) {
    while (most && primes[most - 1] > last)
        most--;
    return most;
}

void log_sum_add_large_primes(LogSum *sum, Sieve *sieve) {
    u64 primes[TERMS + MOST_LISTED + 64] = {0};
    const u64 many = sum->series[0].X / (FEW_TERMS + 1);
    Band band = {.last = 0};
    size_t waiting = 0;
    size_t more = 1;
    const u64 mode = floats_enter_plain();
    while (!flag_is_up(sum->stop)) {
        while (more && waiting < TERMS)
            waiting += more = sieve_some(sieve, primes + waiting);
        if (!waiting)
            break;
        size_t count = waiting < TERMS ? waiting : TERMS;
        if (primes[0] <= many) {
            /* Within an eighth of each other, the primes share most of their steps. */
            const u64 near = primes[0] + primes[0] / 8 + 256;
            count = count_up_to(primes, count < BATCH ? count : BATCH, near < many ? near : many);
            add_with_many_terms(sum, primes, count);
        } else {
            if (primes[0] > band.last)
                start_band(sum, &band, primes[0]);
            add_shares(sum, &band, primes, count = count_up_to(primes, count, band.last));
        }
        memmove(primes, primes + count, 8 * (waiting -= count));
    }
    floats_set_mode(mode);
}
