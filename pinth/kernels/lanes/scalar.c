/* The kernel of kernel.h in 64-bit integers. It runs on any CPU, takes the moduli that are past
 * the lanes' range, and is the plain version that the others are tested against. */
#include "lanes/kernel.h"

static void powers(u64 *y, const u64 *x, const u64 *e, const u64 *m) {
    for (size_t i = 0; i < BATCH; i++) {
        if (!e[i])
            continue;
        Modulus d = modulus_of(m[i]);
        y[i] = mul_mod(y[i], pow_mod(x[i], e[i], &d), &d);
    }
}

static void steps(Job *jobs, u64 N, u64 lo) {
    for (Job *job = jobs; job < jobs + GROUP; job++) {
        Odd p = odd_of(job->p);
        u64 P = 1;
        u64 Q = 1;
        for (u64 j = job->k; j > lo; j--) {
            Q = mont(Q, j, p);
            P = add_mod(mont(P, N - j + 1, p), Q, p.m);
        }
        job->P = P;
        job->Q = Q;
    }
}

/* A residue of (rest + limb) / R that is at most p, for rest <= p. */
static inline u64 absorb(u64 rest, u64 limb, Odd p) {
    u128 x = (u128)rest + limb;
    return (u64)((x + (u128)(-(u64)x * p.inverse) * p.m) >> 64);
}

static void blocks(Job *jobs, Run *run, size_t count) {
    for (Job *job = jobs; job < jobs + GROUP; job++) {
        Odd p = odd_of(job->p);
        for (size_t index = count; index--;) {
            const Block *block = run->blocks + index;
            /* each ends divided by the same power of R */
            u64 A = 0;
            u64 B = 0;
            u64 T = 0;
            for (size_t i = 0; i < block->size; i++) {
                A = absorb(A, block->A[i], p);
                B = absorb(B, block->B[i], p);
                T = absorb(T, block->T[i], p);
            }
            job->P = add_mod(mont(job->P, A, p), mont(job->Q, T, p), p.m);
            job->Q = mont(job->Q, B, p);
        }
    }
}

static size_t add_columns(ColumnSums *sums, const u64 *limbs, size_t size) {
    ColumnSums own = {{0}, {0}};
    size_t at = 0;
    for (; at + CHECK_PERIOD <= size; at += CHECK_PERIOD)
        for (size_t i = 0; i < CHECK_PERIOD; i++) {
            own.sum[i] += limbs[at + i];
            own.upper[i] += limbs[at + i] >> 32;
        }
    *sums = own;
    return at;
}

static void series_steps(u64 *P, u64 *Q, const u64 *primes, const u64 *last, size_t count,
                         const Step *steps, size_t length) {
    for (size_t i = 0; i < count; i++) {
        const Odd p = odd_of(primes[i]);
        for (const Step *s = steps; s < steps + length; s++) {
            const int64_t t = (u64)(int64_t)s->j <= last[i] ? (int64_t)s->t : 0;
            const u64 own = mont(P[i], (u64)(int64_t)s->a, p);
            const u64 added = mont(Q[i], (u64)(t < 0 ? -t : t), p);
            P[i] = t < 0 ? sub_mod(own, added, p.m) : add_mod(own, added, p.m);
            Q[i] = mont(Q[i], (u64)(int64_t)s->b, p);
        }
    }
}

/* z is den y^j. With y in Montgomery's form, a step divides all five numbers by R once. */
static void partial_sums(Partials *s, const int *stop) {
    for (size_t i = 0; i < PARTIALS; i++) {
        const Odd q = odd_of(s->q[i]);
        const u64 y_re = (u64)(((u128)s->y_re[i] << 64) % q.m);
        const u64 y_im = (u64)(((u128)s->y_im[i] << 64) % q.m);
        u64 z_re = 1;
        u64 z_im = 0;
        u64 re = 0;
        u64 im = 0;
        u64 den = 1;
        u64 multiple = s->p[i];
        for (u64 j = 1; j <= s->last[i] && !flag_is_up(stop); j++) {
            const u64 next_re = sub_mod(mont(z_re, y_re, q), mont(z_im, y_im, q), q.m);
            z_im = add_mod(mont(z_re, y_im, q), mont(z_im, y_re, q), q.m);
            z_re = next_re;
            if (j == multiple) {
                multiple += s->p[i];
                continue;
            }
            re = add_mod(mont(re, j, q), mont(z_re, 1, q), q.m);
            im = add_mod(mont(im, j, q), mont(z_im, 1, q), q.m);
            z_re = mont(z_re, j, q);
            z_im = mont(z_im, j, q);
            den = mont(den, j, q);
        }
        s->re[i] = re;
        s->im[i] = im;
        s->den[i] = den;
    }
}

#define TARGET
#define WIDTH 2
#include "primes/stamp.h"

const Kernel pinth_scalar = {
    .name = "scalar",
    .powers = powers,
    .steps = steps,
    .blocks = blocks,
    .stamp = stamp,
    .series_steps = series_steps,
    .partial_sums = partial_sums,
    .add_columns = add_columns,
};
