# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
# cython: binding=False, freethreading_compatible=True
"""Word arithmetic and the term loops, without the GIL.

Each sum comes back as (value, error): the true sum, times 2**bits, is within error of value
modulo 2**bits. A loop that finds its Flag raised ends with Stopped.
"""

import os
import sys

import gmpy2

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdlib cimport calloc, free, malloc

cimport pinth._kernels as c
from pinth._kernels cimport i128, u64, u128

LANE_LIMIT = c.LANE_LIMIT
FOLD_LIMIT = c.FOLD_LIMIT
WIDE_BITS = 64 * c.WIDE_LIMBS

c.short_block_prepare()


class Stopped(Exception):
    """The work was told to stop, and has no result."""


cdef class Flag:
    """Tells running loops to stop."""

    cdef int up

    def set(self):
        c.flag_raise(&self.up)

    def check(self):
        if c.flag_is_up(&self.up):
            raise Stopped


include "wrappers/kernels.pxi"
include "wrappers/system.pxi"
include "wrappers/memory.pxi"
include "wrappers/products.pxi"
include "wrappers/columns.pxi"
include "wrappers/primes.pxi"


# Word arithmetic

cdef c.Modulus checked(u64 m) except *:
    if not m:
        raise ValueError("the modulus must be at least 1")
    return c.modulus_of(m)


def mulmod(u64 a, u64 b, u64 m):
    cdef c.Modulus modulus = checked(m)
    with nogil:
        a = c.mul_mod(a % m, b, &modulus)
    return a


def powmod(u64 a, u64 e, u64 m):
    cdef c.Modulus modulus = checked(m)
    with nogil:
        a = c.pow_mod(a % m, e, &modulus)
    return a


cdef int poll(const int *stop) except -1 nogil:
    """Without a flag, the caller is the user's own thread, so Ctrl-C is looked for here."""
    if not stop:
        with gil:
            PyErr_CheckSignals()
    elif c.flag_is_up(stop):
        with gil:
            raise Stopped
    return 0


cdef struct Factor:
    u64 p
    u64 R  # the power of p in binom(N, j), which is at most N
    u64 next_a, next_b  # the next j at which p divides N - j + 1, and j


cdef int algorithm_2(u64 *S, u64 N, u64 k, const c.Modulus *d, const int *stop) except -1 nogil:
    """Gourdon's Algorithm 2: S = the sum of binom(N, j) over j <= k, modulo m."""
    cdef u64 m = d.m, rest = d.m, p = 2, j, a, b, term
    cdef u64 A = 1 % m, B = A, C = A
    cdef Factor factors[15]  # the first 16 primes multiply to more than 2^64
    cdef Factor *f
    cdef int count = 0, i
    if k >= N or k > N - 1 - k:
        C = 0
        if k < N:
            algorithm_2(&C, N, N - 1 - k, d, stop)
        S[0] = c.sub_mod(c.pow_mod(2 % m, N, d), C, m)
        return 0

    while p <= k and rest > 1:
        if p & 0xFFFFF == 1:
            poll(stop)
        if p > rest // p:
            p = rest  # it is prime
        if p <= k and rest % p == 0:
            factors[count] = Factor(p, 1, N % p + 1, p)
            count += 1
            while rest % p == 0:
                rest //= p
        p += 1 + (p & 1)

    for j in range(1, k + 1):  # k < 2^63, so neither this nor next_a and next_b overflow
        if j & 0xFFFFF == 0:
            poll(stop)
        a, b = N - j + 1, j
        for i in range(count):
            f = factors + i
            if j == f.next_b:
                f.next_b += f.p
                while b % f.p == 0 and f.R > 1:
                    b, f.R = b // f.p, f.R // f.p
                while b % f.p == 0:  # R is an integer, so a has the rest of these
                    a, b = a // f.p, b // f.p
            if j == f.next_a:
                f.next_a += f.p
                while a % f.p == 0:
                    a, f.R = a // f.p, f.R * f.p
        A, B = c.mul_mod(A, a, d), c.mul_mod(B, b, d)
        term = A
        for i in range(count):
            if factors[i].R > 1:
                term = c.mul_mod(term, factors[i].R, d)
        C = c.add_mod(c.mul_mod(C, b, d), term, m)
    S[0] = c.mul_mod(C, c.invert_mod(B, m), d)
    return 0


def binomial_sum_mod(u64 N, u64 k, u64 m):
    cdef c.Modulus modulus = checked(m)
    cdef u64 S = 0
    with nogil:
        algorithm_2(&S, N, k, &modulus, NULL)
    return S


# Algorithm 1 as printed

cdef c.Correction unpack(correction) except *:
    N, first, step, base, n = correction
    if N % 2 or step not in (1, 2) or not 0 < N < min(first, 2**47) or first + step * N >= 2**62:
        raise ValueError(f"{correction} is outside the range of the kernels")
    return c.Correction(N, first, step, base, n)


def paper_head(u64 base, u64 n, u64 lo, u64 hi, size_t bits, Flag stop not None):
    """Step 2: the sum of (-1)^k base^n / (2k + 1) over lo <= k < hi <= 2^63."""
    cdef Columns total = Columns(bits)
    cdef c.Modulus d
    cdef u64 k, x
    with nogil:
        for k in range(lo, hi):
            poll(&stop.up)
            d = c.modulus_of(2 * k + 1)
            x = c.pow_mod(base % d.m, n, &d)
            total.add(c.sub_mod(0, x, d.m) if k & 1 else x, d.m)
    return total.total()


def paper_correction(correction, u64 lo, u64 hi, size_t bits, Flag stop not None):
    """Step 3: terms lo <= k < hi of a correction with odd moduli, each by Algorithm 2."""
    cdef c.Correction s = unpack(correction)
    cdef Columns total = Columns(bits)
    cdef c.Modulus d
    cdef u64 k, x = 0
    with nogil:
        for k in range(lo, hi):
            poll(&stop.up)
            d = c.modulus_of(s.first + s.step * k)
            algorithm_2(&x, s.N, k, &d, &stop.up)
            x = c.mul_mod(x, c.pow_mod(s.base % d.m, s.n, &d), &d)
            x = c.mul_mod(x, c.pow_mod((d.m + 1) // 2, s.N, &d), &d)
            total.add(c.sub_mod(0, x, d.m) if k & 1 else x, d.m)
    return total.total()


# Algorithm 1 on lanes, and the BBP head sums

cdef u64 lay_out(c.Terms *terms, bytes signs, u64 lo) except? 0:
    """Fill in whole turns of the wheel of signs, from lo on. Returns the span that they cover."""
    cdef const signed char *sign = <const signed char *><const char *>signs
    cdef size_t period = len(signs), spokes = period - signs.count(0), found = 0, at, i
    terms.count = c.TERMS
    while spokes and terms.count % spokes:
        terms.count -= 64
    if not spokes or not terms.count:
        raise ValueError("the wheel has too many signs, or none")
    at = lo % period
    for i in range(period):
        if sign[at]:
            terms.offset[found], terms.sign[found] = i, sign[at]
            found += 1
        at = at + 1 if at + 1 < period else 0
    for i in range(spokes, terms.count):
        terms.offset[i], terms.sign[i] = terms.offset[i - spokes] + period, terms.sign[i - spokes]
    return terms.count // spokes * period


def power_sum(bytes signs not None, u64 lo, u64 hi, u64 scale, unsigned degree,
              u64 base, u64 exponent, u64 drop, size_t bits, Flag stop not None,
              fraction_plan=None):
    """The sum of sign(x) base^e / (scale x^degree) over 1 <= lo <= x < hi.

    sign(x) is signs[x % len(signs)], as a signed byte: 1, -1, or 0 to leave x out. The first term
    has e = exponent, and each later one `drop` less; none may be negative. The twos of each
    modulus must divide its base^e. With `fraction_plan`, the terms go to a FractionSum with that
    plan, and `drop` must be 0.
    """
    if lo >= hi:
        return 0, 0
    largest = <object>scale * <object>(hi - 1) ** <object>degree
    cdef int limbs = (largest.bit_length() + 63) // 64
    # wide.c counts the twos of a numerator, and those of the fixed point, in one word.
    twos = <object>exponent * ((<object>base & -<object>base).bit_length() - 1) + <object>bits
    if not (lo and degree and 1 <= limbs <= c.WIDE_LIMBS and base > 1 and drop >> 32 == 0
            and twos < (2**62 if fraction_plan else 2**64 - 2048) and not (fraction_plan and drop)):
        raise ValueError("the power sum is outside the range of the kernels")

    cdef size_t lift_size = c.power_sum_lift_rows(drop) * c.TERMS * sizeof(double)
    cdef Memory memory = own(malloc(sizeof(c.PowerSum) + lift_size))
    cdef c.PowerSum *total = <c.PowerSum *>memory.at
    total.lift = <void *>(total + 1)
    cdef c.Terms *terms = &total.terms
    cdef u64 span = lay_out(terms, signs, lo)
    cdef FractionSum fractions = FractionSum(bits, fraction_plan, stop) if fraction_plan else None
    cdef size_t plain = 0 if fraction_plan else bits
    cdef Columns pieces = Columns(plain, c.PIECE_BITS), words = Columns(plain, 64, limbs)
    cdef u64 count = 0
    cdef int failed = 0
    terms.first, terms.scale, terms.degree = lo, scale, degree
    terms.base, terms.exponent, terms.drop = base, exponent, drop
    c.power_sum_prepare(total, chosen_kernel(), min(largest, 2**63), limbs)
    with nogil:
        while True:
            poll(&stop.up)
            while terms.count and terms.offset[terms.count - 1] >= hi - terms.first:
                terms.count -= 1
            if not terms.count:
                break
            count += terms.count
            failed = drop and count - 1 > exponent // drop
            if fractions is not None:
                c.power_sum_add_as_fractions(&fractions.sum, terms, limbs)
            elif not failed:
                failed = c.power_sum_add(total, pieces.size, pieces.at, words.size, words.at)
            if failed or hi - terms.first <= span:
                break
            terms.first += span
            terms.exponent -= drop * terms.count
    if failed:
        raise ValueError("a term of the power sum has a power of the base in its denominator")
    return fractions.total() if fraction_plan else both(pieces, words, count)


cdef enum:
    BANDS = 4
    BANDS_FROM = 24576  # shorter sums do not repay the sorting


@cython.internal
cdef class EasyPrimeBatch:
    """The easy primes whose long sum ends at some lo <= k < hi. They are sorted into routes, as
    kernels/correction/central.h says, and `at` and `count` give the route in hand.
    """

    cdef c.Correction s
    cdef const c.Kernel *kernel
    cdef Flag stop
    cdef Memory prime_memory, run_memory, block_memory
    cdef c.EasyPrime *all
    cdef c.EasyPrime *at
    cdef c.BlockRun *run
    cdef c.ShortBlock *blocks
    cdef size_t found, count, padded, band
    cdef c.Shares shares

    def __cinit__(self, correction, u64 lo, u64 hi, Flag stop not None):
        self.s, self.kernel, self.stop = unpack(correction), chosen_kernel(), stop
        if not lo <= hi <= self.s.N // 2:
            raise ValueError("easy primes lie between 0 and N / 2")
        cdef Memory scratch = own(malloc(c.easy_scratch_bytes(&self.s, hi - lo)))
        cdef size_t room = 0
        self.found = (hi - lo) * 5 // 4  # a guess
        while self.found + c.GROUP > room:
            room, self.prime_memory = self.found + c.GROUP, None
            self.prime_memory = own(malloc(room * sizeof(c.EasyPrime)))
            self.all = <c.EasyPrime *>self.prime_memory.at
            with nogil:
                self.found = c.easy_find(self.kernel, &self.s, lo, hi, self.all, room, scratch.at,
                                         &self.stop.up)
            stop.check()
        scratch = None
        self.run_memory = own(malloc(c.block_run_bytes(c.RUN_BLOCKS)))
        self.block_memory = own(malloc(c.RUN_BLOCKS * sizeof(c.ShortBlock)))
        self.run = <c.BlockRun *>self.run_memory.at
        self.blocks = <c.ShortBlock *>self.block_memory.at
        self.run.blocks = self.blocks

    cdef int sum_from(self, u64 origin, u64 steps) except -1 nogil:
        """Sum the binomials for the route's primes, which take about that many steps. Filling their
        last group overwrites the primes that follow.
        """
        cdef u64 N = self.s.N, left, start
        cdef size_t count, i
        self.band = self.padded = (self.count + c.GROUP - 1) // c.GROUP * c.GROUP
        if steps >= BANDS_FROM and self.count >= 8 * BANDS * c.GROUP:
            self.band = (self.padded // (BANDS * c.GROUP) + 1) * c.GROUP
        c.easy_sort_into_bands(self.at, self.count, self.band)
        left = c.prefix_start(self.kernel, self.at, self.padded, N, origin)
        while left:
            poll(&self.stop.up)
            count = min(left, <u64>c.RUN_BLOCKS)
            left -= count
            for i in range(count):
                start = origin + (left + i) * c.BLOCK_STEPS
                c.short_block_build(self.blocks + i, N, start, start + c.BLOCK_STEPS)
            i = 0
            while i < self.padded:
                c.prefix_apply(self.kernel, self.at + i, min(self.band, self.padded - i), origin,
                               self.run, left, count)
                i += self.band
        return 0

    cdef int times_central(self, c.Sieve *primes) except -1 nogil:
        """Finish sums from the middle, as kernels/correction/central.h says."""
        cdef size_t count = c.central_blocks(self.blocks, primes, self.s.N, True), i
        c.central_subtract_half(self.at, self.count)
        while count:
            poll(&self.stop.up)
            i = 0
            while i < self.padded:
                c.prefix_apply_all(
                    self.kernel, self.at + i, min(self.band, self.padded - i), self.run, count
                )
                i += self.band
            count = c.central_blocks(self.blocks, primes, self.s.N, False)
        return 0

    cdef int add_shares(self, Columns total) except -1 nogil:
        cdef c.Shares *shares = &self.shares
        cdef size_t done = 0, count, i
        while done < self.count:
            count = min(self.count - done, <size_t>c.BATCH)
            c.lucas_shares(self.kernel, &self.s, 0, self.at + done, count, shares, &self.stop.up)
            poll(&self.stop.up)
            for i in range(count):
                total.add(c.add_mod(shares.v[i], shares.c[i], shares.p[i]), shares.p[i])
            done += count
        return 0


def easy_primes(correction, u64 lo, u64 hi, u64 turn, size_t bits, Flag stop not None):
    """The share in a correction of the easy primes with lo <= k < hi. From k = turn on, their sums
    start at the middle of the row.
    """
    cdef EasyPrimeBatch batch = EasyPrimeBatch(correction, lo, hi, stop)
    cdef Columns total = Columns(bits)
    cdef u64 N = batch.s.N
    cdef Primes primes = Primes(3, N + 1, stop) if turn < hi else None
    cdef size_t ends[3]
    with nogil:
        c.central_sort_into_routes(batch.all, batch.found, N, turn, ends)
        batch.at, batch.count = batch.all + ends[1], ends[2] - ends[1]
        batch.add_shares(total)
        batch.at, batch.count = batch.all + ends[0], ends[1] - ends[0]
        if batch.count:
            batch.sum_from(N // 2, N // 2 - lo + N // 16)
            batch.times_central(primes.start())
            batch.add_shares(total)
        batch.at, batch.count = batch.all, ends[0]
        batch.sum_from(0, lo)
        batch.add_shares(total)
    return total.total()


def hard_primes(correction, u64 lo, u64 hi, size_t bits, Flag stop not None):
    """The share in a correction of the hard primes lo <= p < hi."""
    cdef c.Correction s = unpack(correction)
    cdef const c.Kernel *lanes = chosen_kernel()
    cdef Columns total = Columns(bits)
    cdef Primes primes = Primes(lo, min(hi, <u64>1 << 31), stop)  # p^2 divides a modulus
    cdef c.Sieve *sieve
    cdef u64 p, q = 1, share
    with nogil:
        sieve = primes.start()
        p = c.sieve_next(sieve)
        while p:
            poll(&stop.up)
            if c.correction_is_hard(&s, p):
                share = c.hard_share(lanes, &s, p, &q, &stop.up)
                total.add(share, q)
            p = c.sieve_next(sieve)
        poll(&stop.up)
    return total.total()


include "wrappers/logarithms.pxi"
include "wrappers/ranges.pxi"
include "wrappers/expansion.pxi"
include "wrappers/madhava.pxi"
include "wrappers/theorem2.pxi"
include "wrappers/plouffe.pxi"
