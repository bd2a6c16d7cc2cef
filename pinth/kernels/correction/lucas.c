/* An easy prime p divides m_k, once, for k = k0 + t p. With N = a p + r, Lucas's theorem gives
 *     S(N, k0 + t p) = 2^r S(a, t - 1) + binom(a, t) S(N, k0)   (mod p).
 * Weighting each by (-1)^k / (m_k / p) and summing leaves (2^r K + U S(N, k0)) / D. By Fermat
 * 2^r 2^-N = 2^-a. For a mirrored easy prime S(N, k0) = 2^N - S(N, k), and for one that is summed
 * from the middle it is 2^(N - 1) and that sum, or less it. */
#include "correction/lucas.h"

typedef struct {
    u64 U, K, D;
} Weights;

/* A / D = binom(a, t) and C / D = S(a, t - 1). As t <= a < p, every product of words here is
 * under m_k, and every factor of D is a unit; the last step leaves out t + 1, which may be p. */
static Weights weigh(const Correction *c, u64 k, OddModulus p, u64 a) {
    u64 cofactor = (c->first + c->step * k) * p.inverse;
    u64 A = 1;
    u64 C = 0;
    if (k + p.m >= c->N)
        return (Weights){k & 1 ? p.m - 1 : 1, 0, cofactor}; /* most have one term */
    Weights w = {0, 0, 1};
    for (u64 t = 0; k < c->N; t++, k += p.m, cofactor += c->step) {
        const u64 next = k + p.m < c->N ? t + 1 : 1;
        const u64 both = cofactor * next;
        const u64 U = mont_mul(w.U, both, p);
        const u64 K = mont_mul(w.K, both, p);
        const u64 dU = mont_mul(A, next, p);
        const u64 dK = mont_mul(C, next, p);
        w.U = k & 1 ? sub_mod(U, dU, p.m) : add_mod(U, dU, p.m);
        w.K = k & 1 ? sub_mod(K, dK, p.m) : add_mod(K, dK, p.m);
        w.D = mont_mul(w.D, both, p);
        C = mont_mul(add_mod(C, A, p.m), both, p);
        A = mont_mul(A, cofactor * (a - t), p);
    }
    return w;
}

void lucas_shares(const Kernel *kernel, const Correction *c, u64 lift, const EasyPrime *easy,
                  size_t count, Shares *s, const int *stop) {
    u64 x[BATCH], half[BATCH], e[BATCH], a[BATCH], lifted[BATCH], half_to_a[BATCH], z[BATCH];
    kernel = kernel_for(kernel, c->first + c->step * c->N);
    const u64 mode = floats_enter_plain();

    for (size_t i = 0; i < BATCH; i++) {
        const u64 p = s->p[i] = i < count ? easy[i].p : 3;
        x[i] = lift > c->N ? 2 : (p + 1) / 2;
        half[i] = (p + 1) / 2;
        e[i] = i >= count ? 0 : lift > c->N ? lift - c->N : c->N - lift;
        a[i] = i < count && p <= c->N ? word_quotient(c->N, p) : 0;
        lifted[i] = half_to_a[i] = z[i] = 1;
    }
    kernel->powers->multiply_by_powers(lifted, x, e, s->p);
    kernel->powers->multiply_by_powers(half_to_a, half, a, s->p);
    for (size_t i = 0; i < count; i++) {
        x[i] = c->base < s->p[i] ? c->base : c->base % s->p[i];
        e[i] = c->n;
    }
    kernel->powers->multiply_by_powers(z, x, e, s->p);

    /* Each numerator passes through three Montgomery products in all, and so does x. */
    for (size_t i = 0; i < count; i++) {
        const EasyPrime *prime = easy + i;
        const OddModulus p = odd_modulus_of(prime->p);
        const Weights w = flag_is_up(stop) ? (Weights){0, 0, 1} : weigh(c, prime->term, p, a[i]);
        u64 slope = mont_mul(w.U, lifted[i], p);
        u64 constant = mont_mul(w.K, half_to_a[i], p);
        u64 known =
            prime->k >= c->N / 2 ? half[i] : prime->term != prime->k; /* of S(N, k0) / 2^N */
        if (prime->term != prime->k)
            slope = sub_mod(0, slope, p.m);
        if (easy_needs_no_sum(prime, c->N)) {
            slope = 0;
            known = half_to_a[i];
        }
        constant = add_mod(constant, mont_mul(w.U, known, p), p.m);
        s->u[i] = mont_mul(slope, prime->Q, p);
        s->v[i] = mont_mul(slope, prime->P, p);
        s->c[i] = mont_mul(constant, prime->Q, p);
        x[i] = mont_mul(mont_mul(mont_mul(prime->Q, w.D, p), 1, p), 1, p);
        e[i] = p.m - 2;
    }
    kernel->powers->multiply_by_powers(z, x, e, s->p);
    for (size_t i = 0; i < count; i++) {
        const OddModulus p = odd_modulus_of(s->p[i]);
        s->u[i] = mont_mul(s->u[i], z[i], p);
        s->v[i] = mont_mul(s->v[i], z[i], p);
        s->c[i] = mont_mul(s->c[i], z[i], p);
    }
    floats_set_mode(mode);
}
