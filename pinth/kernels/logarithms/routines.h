/* A logarithm's series, prime by prime: its inner loops, as each kernel provides them.
 *
 * L(x, X) is the sum of x^m / m over m <= X, for x = (a + b i) / 2^w. We want base^n times a sum of
 * such series, modulo 1. That is a share for each prime, and so takes a modular power for each
 * prime and not for each term. Only the odd primes are summed here: 2 has no share if base^n
 * cancels every power of two. docs/logarithms.md has the proof. */
#ifndef PINTH_LOGARITHMS_ROUTINES_H
#define PINTH_LOGARITHMS_ROUTINES_H

#include "powers/routines.h"

enum {
    MOST_SERIES = 2,
    FEW_TERMS = 36, /* lcm(1 .. 36) is under 2^48 */
    PARTIALS = 16,  /* sums modulo small primes' powers that are taken side by side */
};

/* `weight` times the imaginary part of L(x, X), or the real part if b = 0. a and b are -1, 0 or 1,
 * w <= 3, |weight| <= 16, and X < 2^62. Unless w is 0, the base is 2. */
typedef struct {
    int a, b, w, weight;
    u64 X;
} Logarithm;

/* What multiplies base^e in the shares of some primes: own[i] for prime number i, or if that is
 * null N / D for all. It is negated for the primes that are 3 modulo 4, if `twisted`. */
typedef struct {
    const u64 *own;
    int words, twisted;
    double N[3];  /* words of 48 bits, the highest first */
    u64 D, order; /* p^order is 1 modulo D, which is under 2^48 */
} Multiplier;

/* (P, Q) = (a P + t Q, b Q), where t counts only for a prime whose series has term number j. All
 * are integers of at most 2^49 in size. */
typedef struct {
    double a, t, b, j;
} Step;

/* For each lane, (re + im i) / den = the sum of y^j / j modulo q over the j <= last that p does not
 * divide. last is under 2^32. */
typedef struct {
    u64 p[PARTIALS], q[PARTIALS], last[PARTIALS], y_re[PARTIALS], y_im[PARTIALS];
    u64 re[PARTIALS], im[PARTIALS], den[PARTIALS];
} Partials;

typedef struct LogarithmRoutines {
    /* For up to TERMS primes p, add the chain's power times the multiplier, over p, to the columns
     * as power_sum does. The primes are padded to a multiple of 64. It is null in the scalar
     * kernel. */
    void (*prime_shares)(const u64 *primes, size_t count, const Chain *, const Multiplier *,
                         size_t pieces, i128 *columns);

    /* Take P[i] and Q[i] through the steps, modulo prime i, whose series ends with term last[i].
     * All four arrays are padded to BATCH. */
    void (*series_steps)(u64 *P, u64 *Q, const u64 *primes, const u64 *last, size_t count,
                         const Step *, size_t length);

    /* Fill in re, im and den. */
    void (*partial_sums)(Partials *, const int *stop);
} LogarithmRoutines;

#endif
