"""Arithmetic on numbers that are known within an error. Such an interval is called a ball.

Each is a `Fixed` with `bits` bits after the point. The error of a result covers the errors of the
operands, and its own rounding. To keep errors cheap, they are scaled only by powers of two.
"""

from __future__ import annotations

from fractions import Fraction

from gmpy2 import mpz

from pinth.numbers.fixed import Fixed


class Imprecise(Exception):
    """A ball is too wide for the operation. The argument says what that may mean."""


def shifted_up(error: int, shift: int) -> int:
    """At least error * 2**shift, for a shift of either sign."""
    return int(error << shift if shift >= 0 else (error >> -shift) + 1)


def least_bits(x: Fixed, cause: str) -> int:
    """An L such that the whole ball is at least 2**L in size. Raises Imprecise if it holds 0."""
    least = abs(x.value) - x.error
    if least <= 0:
        raise Imprecise(cause)
    return least.bit_length() - 1


def of_fraction(x: Fraction, bits: int) -> Fixed:
    return Fixed((mpz(x.numerator) << bits) // x.denominator, 1)


def plus(x: Fixed, y: Fixed) -> Fixed:
    return Fixed(x.value + y.value, x.error + y.error)


def scaled(x: Fixed, factor: Fraction) -> Fixed:
    value, error = x.times(factor.numerator)
    return Fixed(value // factor.denominator, error // factor.denominator + 2)


def product(x: Fixed, y: Fixed, bits: int) -> Fixed:
    """(x + d) (y + e) is x y + x e + y d + d e."""
    error = shifted_up(x.error, y.value.bit_length() - bits)
    error += shifted_up(y.error, x.value.bit_length() - bits)
    error += shifted_up(x.error * y.error, -bits)
    return Fixed(x.value * y.value >> bits, error + 1)


def reciprocal(x: Fixed, bits: int) -> Fixed:
    """The derivative of 1 / x is 1 / x**2 in size."""
    least = least_bits(x, "it divides by a number that cannot be told from zero")
    return Fixed((mpz(1) << 2 * bits) // x.value, shifted_up(x.error, 2 * (bits - least)) + 1)
