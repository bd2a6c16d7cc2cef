"""Exact arithmetic modulo any m from 1 to 2**64 - 1, in compiled code."""

from typing import SupportsIndex

from pinth._core import binomial_sum_mod as _binomial_sum_mod
from pinth._core import mulmod as _mulmod
from pinth._core import powmod as _powmod
from pinth.support.arguments import integer

__all__ = ["binomial_sum_mod", "mulmod", "powmod"]

_WORD = 2**64 - 1


def mulmod(a: SupportsIndex, b: SupportsIndex, m: SupportsIndex) -> int:
    """a * b % m.

    Args:
        a, b: any integers.
        m: the modulus, from 1 to 2**64 - 1.

    Raises:
        TypeError: an argument is not an integer.
        ValueError: an argument is out of range.

    >>> mulmod(2**63, 2**63, 2**64 - 1)
    4611686018427387904
    """
    m = integer("m", m, 1, _WORD)
    return _mulmod(integer("a", a, None) % m, integer("b", b, None) % m, m)


def powmod(a: SupportsIndex, e: SupportsIndex, m: SupportsIndex) -> int:
    """a ** e % m.

    Args:
        a: any integer.
        e: the exponent, from 0 to 2**64 - 1.
        m: the modulus, from 1 to 2**64 - 1.

    Raises:
        TypeError: an argument is not an integer.
        ValueError: an argument is out of range.

    >>> powmod(2, 964, 49)
    37
    """
    m = integer("m", m, 1, _WORD)
    return _powmod(integer("a", a, None) % m, integer("e", e, 0, _WORD), m)


def binomial_sum_mod(N: SupportsIndex, k: SupportsIndex, m: SupportsIndex) -> int:
    """The sum of binom(N, j) over 0 <= j <= k, modulo m, by Gourdon's Algorithm 2.

    It takes min(k, N - k) steps.

    Args:
        N, k: integers from 0 to 2**64 - 1.
        m: the modulus, from 1 to 2**64 - 1. It may share factors with the numbers up to N.

    Raises:
        TypeError: an argument is not an integer.
        ValueError: an argument is out of range.

    >>> binomial_sum_mod(10, 3, 100)  # 1 + 10 + 45 + 120
    76
    """
    return _binomial_sum_mod(
        integer("N", N, 0, _WORD), integer("k", k, 0, _WORD), integer("m", m, 1, _WORD)
    )
