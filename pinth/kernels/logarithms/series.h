/* A logarithm's series, prime by prime: what the kernels are given.
 *
 * L(x, X) is the sum of x^m / m over m <= X, for x = (a + b i) / 2^w. We want base^n times a sum of
 * such series, modulo 1, where base^n cancels every power of two. That leaves one share for each
 * odd prime, and so takes a modular power for each prime and not for each term. docs/logarithms.md
 * has the proof. */
#ifndef PINTH_SERIES_H
#define PINTH_SERIES_H

#include "word.h"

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

#endif
