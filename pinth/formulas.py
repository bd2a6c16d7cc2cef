"""The series that digits are extracted or expanded from, as data."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from math import gcd
from numbers import Rational
from typing import Any, NamedTuple, SupportsIndex

from pinth.support.arguments import from_numpy, integer, shown


class Alternating(NamedTuple):
    """factor times the sum over k >= 0 of (-1)**k / (step k + 1)**degree, for a step of 1 or 2."""

    step: int
    degree: int
    factor: Fraction

    @property
    def is_harmonic(self) -> bool:
        """Whether its terms are integers over step k + 1, which can be summed prime by prime."""
        return self.degree == 1 and self.factor.denominator == 1


class Logarithm(NamedTuple):
    """weight times the imaginary part of the sum over m >= 1 of x**m / m, for x = (a + b i) / 2**w.

    If b is 0, it is the real part. a and b are -1, 0 or 1.
    """

    a: int
    b: int
    w: int
    weight: int

    def twos(self, m: int) -> int:
        """That part of x**m is sign(m) / 2**twos(m)."""
        return self.w * m - (m // 2 if self.a and self.b else 0)

    def sign(self, m: int) -> int:
        re = 1
        im = 0
        for _ in range(m % 8):
            re, im = re * self.a - im * self.b, re * self.b + im * self.a
        part = im if self.b else re
        return (part > 0) - (part < 0)

    def terms_to(self, twos: int) -> int:
        """The last m with at most that many twos, or 0. w must not be 0."""
        return max(2 * twos // self.twos(2), 0)


class Hypergeometric(NamedTuple):
    """The sum over k >= 0 of a(k) times the product of +-p(i) / q(i) over 1 <= i <= k.

    p and q are products of factors slope i + offset, and `a` has the coefficients of 1, k and k**2.
    The terms must fall from the first on, and from number 16 on each ratio p / q is at most 1/2.
    """

    p: tuple[tuple[int, int], ...]
    q: tuple[tuple[int, int], ...]
    a: tuple[int, int, int] = (1, 0, 0)
    alternating: bool = False


class Recipe(NamedTuple):
    """The constant ((times S / sqrt(under) + plus) / 2**twos)**power, for a power up to 4.

    That is then multiplied by `scale`, whose two parts are under 2**64. The result is under 2**56.
    S is the series' sum over `over`, or the reciprocal of that if `inverted`; and 1 with no series.
    """

    series: Hypergeometric | None = None
    inverted: bool = False
    times: int = 1
    over: int = 1
    under: int = 1
    plus: int = 0
    twos: int = 0
    power: int = 1
    scale: Fraction = Fraction(1)


class Progression(NamedTuple):
    """coefficient times the sum over k >= 0 of base**-k / (step k + first)**degree."""

    coefficient: Fraction
    step: int
    first: int


def _rational(name: str, value: object) -> Fraction:
    value = from_numpy(name, value)
    if isinstance(value, Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, float) and value.is_integer():
        return Fraction(integer(name, value, None))
    if isinstance(value, float) and (value * 2**20).is_integer():  # 0.5 is exact, and 0.1 is not
        return Fraction(value)
    raise TypeError(f"{name} must be an integer or a Fraction, not {shown(value)}")


@dataclass(frozen=True, init=False)
class BBPFormula:
    """A constant of your own, given by a formula of the Bailey-Borwein-Plouffe kind.

    With m coefficients A_1 .. A_m, the constant is `scale` times Bailey's P(degree, base, m, A):

        the sum over k >= 0 of base**-k times the sum over j = 1 .. m of A_j / (m k + j)**degree.

    Pass the formula as `constant=`. For a negative constant, the digits are those of its absolute
    value.

    Args:
        degree: the power of the denominators, from 1 to 1000.
        base: a power of two, or the negative of one.
        coefficients: integers or Fractions.
        scale: an integer or a Fraction.

    Raises:
        TypeError: a number is not exact, or the coefficients are not a sequence.
        ValueError: the degree or the base is out of range, or there are no coefficients.

    >>> import pinth
    >>> ln3 = pinth.BBPFormula(1, 4, (1, 0))
    >>> pinth.digits(1, 8, base=16, constant=ln3, method="bbp")
    '193ea7aa'
    """

    degree: int
    base: int
    coefficients: tuple[int | Fraction, ...]
    scale: Fraction

    def __init__(
        self,
        degree: SupportsIndex,
        base: SupportsIndex,
        coefficients: Iterable[int | Fraction],
        scale: int | Fraction = 1,
    ) -> None:
        base = integer("base", base, None)
        if abs(base) < 2 or abs(base).bit_count() != 1:
            raise ValueError(f"base must be 2, 4, 8, ... or the negative of one, not {shown(base)}")
        if not isinstance(coefficients, Iterable):
            raise TypeError(f"coefficients must be a sequence, not {shown(coefficients)}")
        values = [_rational("each of the coefficients", value) for value in coefficients]
        if not values:
            raise ValueError("coefficients must not be empty")
        exact = tuple(value if value.denominator > 1 else value.numerator for value in values)
        degree = integer("degree", degree, 1, 1000)
        scale = _rational("scale", scale)
        vars(self).update(degree=degree, base=base, coefficients=exact, scale=scale)

    def replace(self, **changes: Any) -> BBPFormula:
        """A copy with these fields changed."""
        return replace(self, **changes)

    @property
    def drop(self) -> int:
        """The number of bits by which the terms fall from one k to the next."""
        return abs(self.base).bit_length() - 1

    def progressions(self) -> list[Progression]:
        """A series for each coefficient that is not zero, with its denominators in lowest terms."""
        m = len(self.coefficients)
        return [
            Progression(self.scale * A / gcd(m, j) ** self.degree, m // gcd(m, j), j // gcd(m, j))
            for j, A in enumerate(self.coefficients, 1)
            if A and self.scale
        ]
