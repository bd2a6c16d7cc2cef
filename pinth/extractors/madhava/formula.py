"""Madhava's formula for an alternating harmonic series. docs/madhava.md has the proofs.

For an even K, the sum over k >= 0 of (-1)**k / (step k + 1) is

    the sum of its first K terms                                            (the head)
    plus F(x) / step, for x = 2 K + 2 / step - 1                            (the tail),

where F(x) = 1 / (x + t_1) and t_j = j / (x + (j + 1) t_(j + 1)).
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil, e, lgamma, log, log2

from pinth._core import Flag
from pinth.errors import CannotServe
from pinth.extractors.job import bits_for
from pinth.formulas import Alternating
from pinth.numbers.fixed import Fixed, fraction_bits, total, window_bits
from pinth.problem.window import LAST_POSITION, Window

_POLLED = 1 << 14  # terms between two looks at the stop flag


def series_of(window: Window) -> Alternating:
    series = window.constant.series
    if series is None or not series.is_harmonic or series.factor % series.step:
        raise CannotServe("it serves pi, tau and ln 2")
    return series


def check(window: Window) -> None:
    series_of(window)
    if window.end > LAST_POSITION:
        raise CannotServe(f"its limit is position {LAST_POSITION:,}")


@dataclass(eq=False, repr=False)
class Formula:
    """The formula times base**n, to be summed modulo 1 with `bits` bits."""

    series: Alternating
    base: int
    n: int
    K: int
    bits: int

    def __post_init__(self) -> None:
        # With such an x, x - 1 steps are enough: each of them gains 2 log2(e) bits on average.
        if self.K % 2 or self.bits < 1 or not self.precision <= self.x < 2**61:
            raise ValueError("the head's length does not suit the position")

    @classmethod
    def sized(cls, window: Window, precision: int, ratio: float) -> Formula:
        """The formula for an error near 2**-precision, whose x is `ratio` times the tail's bits.

        The ratio is at least 1. The head has under x fractions, and 128 bits cover its guard.
        """
        tail_bits = window_bits(window.base, window.shift) + precision + 128
        K = 2 * ceil(ratio * tail_bits / 4)
        return cls(series_of(window), window.base, window.shift, K, bits_for(precision, 2 * K))

    @property
    def x(self) -> int:
        return 2 * self.K + 2 // self.series.step - 1

    @property
    def last_denominator(self) -> int:
        """That of the head's last term."""
        return self.series.step * (self.K - 1) + 1

    @property
    def weight(self) -> int:
        """The tail is this times F(x). It is 2 for pi, 4 for tau and 1 for ln 2."""
        return int(self.series.factor / self.series.step)

    @cached_property
    def precision(self) -> int:
        """An error of 2**-precision in F(x) is under a unit in the sum."""
        return window_bits(self.base, self.n) + self.weight.bit_length() + self.bits

    def gained(self, j: int) -> float:
        """A change of t_j changes F(x) by under 2**-gained(j) times as much, for 0 < j <= x.

        Step i multiplies a change by at most i (i + 1) / x**2, and the last division by 1 / x**2.
        That makes (j - 1)! j! / x**(2 j). The floats are each off by a few units of 2**-53 of
        the first, which the margin covers a hundred times over.
        """
        powers = 2 * j * log2(self.x)
        return powers * (1 - 2**-43) - (lgamma(j) + lgamma(j + 1)) / log(2)

    @cached_property
    def steps(self) -> int:
        """An N for which t_(N + 1), which is under 1, can be taken as 0 at a cost of under a unit.

        By Stirling's formula, N steps gain about 2 N log2(e x / N) bits.
        """
        guess = 1.0
        for _ in range(5):
            guess = self.precision / (2 * log2(e * self.x / guess))
        steps = max(int(guess), 1)
        while (lacking := self.precision - self.gained(steps + 1)) > 0:
            steps += ceil(lacking / (2 * log2(self.x / steps) + 1))
        return steps

    def share_of_two(self, stop: Flag) -> Fixed:
        """The partial fractions of the head at the prime 2. The other stage has the odd primes'.

        Only ln 2 has even denominators. The term -1 / (q j), for q a power of two and j odd, has
        the partial fraction -(1 / j mod q) / q. The inverses of q / 2 consecutive odd numbers are
        the odd numbers under q in another order, and those add up to (q / 2)**2.
        """
        shares = []
        for twos in range(1, self.K.bit_length() if self.series.step == 1 else 0):
            q = 1 << twos
            if scale := pow(self.base, self.n, q):
                periods, rest = divmod((self.K // q + 1) // 2, q // 2)
                inverses = periods * (q // 2) ** 2 + _odd_inverses(rest, q, stop)
                shares.append(fraction_bits(-self.weight * scale * inverses % q, q, self.bits))
        return total(shares, self.bits)


def _odd_inverses(count: int, q: int, stop: Flag) -> int:
    """The sum of the inverses of the first `count` odd numbers, modulo q."""
    numerator = 0
    denominator = 1
    for first in range(0, count, _POLLED):
        stop.check()
        for j in range(2 * first + 1, 2 * min(first + _POLLED, count), 2):
            numerator = (numerator * j + denominator) % q
            denominator = denominator * j % q
    return numerator * pow(denominator, -1, q)


def value(window: Window, bits: int) -> Fixed:
    """The constant times 2**bits, from the formula in exact fractions."""
    series = series_of(window)
    formula = Formula(series, window.base, 0, 2 * (bits + 4), bits)
    t = Fraction(0)
    for j in range(formula.steps, 0, -1):
        t = j / (formula.x + (j + 1) * t)
    head = sum(Fraction((-1) ** k, series.step * k + 1) for k in range(formula.K))
    whole = series.factor * head + formula.weight / (formula.x + t)
    return Fixed(fraction_bits(whole.numerator, whole.denominator, bits).value, 2)
