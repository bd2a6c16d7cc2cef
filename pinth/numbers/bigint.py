"""Big integers that are built from their primes."""

from itertools import compress
from math import isqrt, prod

import gmpy2
from gmpy2 import mpz

from pinth._core import Flag


def block_divisor(length: int) -> mpz:
    """length! / lcm(1, ..., length).

    It divides any product of j consecutive integers and length - j others. That is a multiple of
    j! (length - j)! = length! / binom(length, j), and the binomial divides the lcm. Arithmetic
    progressions do as well as consecutive integers, at primes that do not divide their step.
    """
    lcm = mpz(1)
    for power in range(1, length.bit_length()):
        lcm *= gmpy2.primorial(gmpy2.iroot(length, power)[0])
    return gmpy2.divexact(gmpy2.fac(length), lcm)


def _primes(lo: int, hi: int, sieving: list[int]) -> list[int]:
    """The odd primes of a range with lo > 1, given the odd primes up to the root of hi."""
    odd = range(lo | 1, hi, 2)
    prime = bytearray(b"\1") * len(odd)
    for p in sieving:
        first = ((max(-(-lo // p), p) | 1) * p - odd.start) // 2
        prime[first::p] = bytes(len(range(first, len(odd), p)))
    return list(compress(odd, prime))


def central_binomial(N: int, stop: Flag) -> mpz:
    """binom(N, N / 2) for an even N.

    gmpy2.comb holds the GIL throughout, which for a large N is long enough for Dask to give up on
    the worker. By Legendre's formula, there is a factor p for each power q of p with N // q odd.
    """
    root = max(isqrt(N), 2)
    small = _primes(3, root + 1, list(range(3, isqrt(root) + 1, 2)))
    segment = min(max(N >> 6, 1 << 12), 1 << 20)  # its list of primes is smaller than the result

    def large(lo: int, hi: int) -> mpz:
        stop.check()
        if hi - lo > segment:
            return large(lo, (lo + hi) // 2) * large((lo + hi) // 2, hi)
        return _product([p for p in _primes(lo, hi, small) if N // p & 1])

    powers = range(1, N.bit_length())
    exponents = {p: sum(N // p**i & 1 for i in powers) for p in (2, *small)}
    return _product([p**e for p, e in exponents.items()]) * large(root + 1, N + 1)


def _product(factors: list[int]) -> mpz:
    if len(factors) <= 32:
        return mpz(prod(factors))
    return _product(factors[: len(factors) // 2]) * _product(factors[len(factors) // 2 :])
