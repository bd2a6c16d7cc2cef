"""The head of Gourdon's formula: factor * base**n * the sum of f(x) / x**degree over x <= last.

The sign f is multiplicative: (-1)**((x - 1) / 2) on odd x for a step of 2, and (-1)**(x - 1) for a
step of 1. So for each y prime to a smooth number D, all the terms x = d y with d dividing D share
one modular power: they add up to f(y) / y**degree times a small fraction. That leaves the few x
with a higher power of one of D's primes, which are summed by inclusion and exclusion.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import accumulate, combinations
from math import gcd, inf, lcm, prod
from typing import NamedTuple

from pinth._core import Flag
from pinth.costs.speeds import nominal
from pinth.costs.table import Times
from pinth.extractors.fraction_sums import FractionPlan
from pinth.extractors.job import Stage
from pinth.extractors.powers import limbs_for, term_seconds, weighted_sum, wheel
from pinth.formulas import Alternating
from pinth.numbers.fixed import Fixed, total

# For each step of a series: the choices of D, each with the least `last` for which it saves more
# than its many short ranges cost.
_MERGES = {
    2: ((3**4 * 5**2 * 7**2 * 11, 3 * 10**7), (3**3 * 5**2 * 7, 10**6), (3**2 * 5, 10**5)),
    1: ((2**4 * 3**3 * 5**2 * 7, 10**7), (2**3 * 3**2 * 5, 10**6), (2**2 * 3, 10**5)),
}


def _sign(x: int, step: int) -> int:
    """f(x), or 0 if the series has no term with that x."""
    return 0 if (x - 1) % step else (-1) ** ((x - 1) // step & 1)


class _Merging(NamedTuple):
    """How the terms are merged for one D."""

    divisors: list[int]  # of D, in order
    coprime: bytes  # the wheel of f(y), for y prime to D
    leftovers: list[tuple[int, int, bytes]]  # g, its sign in the inclusion, the wheel of f(g y)
    density: float  # modular powers for each x
    stretch: int  # no merged modulus passes (stretch * last)**degree


@cache
def _merging(D: int, step: int) -> _Merging:
    powers = {p: gcd(D, p**64) for p in (2, 3, 5, 7, 11) if D % p == 0}
    divisors = [1]
    for p, power in powers.items():
        divisors = sorted(
            d * p**i for d in divisors for i in range(power.bit_length()) if p**i <= power
        )
    period = lcm(4, *powers)
    signs = bytearray(wheel([_sign(y, step) for y in range(4)]) * (period // 4))
    for p in powers:
        signs[::p] = bytes(period // p)
    coprime = bytes(signs)
    leftovers = [
        (g, (-1) ** (size + 1), wheel([_sign(g * y, step) for y in range(4)]))
        for size in range(1, len(powers) + 1)
        for g in map(prod, combinations([p * power for p, power in powers.items()], size))
    ]
    density = 1 - coprime.count(0) / period + sum(1 / (g * step) for g, _, _ in leftovers)
    stretch = max(-(-L // d) for d, L in zip(divisors, accumulate(divisors, lcm), strict=True))
    return _Merging(divisors, coprime, leftovers, density, stretch)


@cache
def _weights(D: int, series: Alternating) -> list[Fraction]:
    """For each divisor d of D, the small fraction of a y that merges the divisors up to d."""
    return list(
        accumulate(
            series.factor * Fraction(_sign(d, series.step), d**series.degree)
            for d in _merging(D, series.step).divisors
        )
    )


def choose_merging(series: Alternating, base: int, last: int) -> int:
    """The largest D that repays its cost and needs no wider arithmetic."""
    scale = series.factor.denominator
    degree = series.degree
    plain = limbs_for(scale * last**degree, base)
    for D, least in _MERGES[series.step]:
        if last >= least:
            merging = _merging(D, series.step)
            widest = limbs_for(scale * (merging.stretch * last) ** degree, base)
            # The kernels take a denominator of one word, and the last leftover has the largest.
            if widest == plain and scale * merging.leftovers[-1][0] ** degree < 2**64:
                return D
    return 1


@dataclass(eq=False, repr=False)
class Head(Stage):
    """Index i stands for the merged terms of y = i + 1, and the leftover term x = i + 1."""

    series: Alternating
    base: int
    n: int
    last: int
    D: int
    bits: int
    fraction_plan: FractionPlan | None = None

    @property
    def size(self) -> int:
        return self.last

    def _term_seconds(self, times: Times) -> tuple[float, float]:
        """The time of a term: where it is divided out, and where it joins a sum of fractions."""
        modulus = self.series.factor.denominator * self.last**self.series.degree
        limbs = limbs_for(modulus, self.base)
        by_words = term_seconds(limbs, self.base, self.n, self.bits, times)
        if not self.fraction_plan:
            return by_words, inf
        power = term_seconds(max(limbs, 1), self.base, self.n, 0, times)
        return by_words, power + self.fraction_plan.rate(self.bits, times) * modulus.bit_length()

    def cost(self, x: int, times: Times) -> float:
        return x * _merging(self.D, self.series.step).density * min(self._term_seconds(times))

    def setting_up(self, x: int, times: Times) -> float:
        return self.fraction_plan.setting_up(self.bits, times) if self.fraction_plan else 0.0

    def run(self, lo: int, hi: int, stop: Flag) -> Fixed:
        if not (plan := self.fraction_plan):
            least_terms = inf
        else:  # a sum of fractions must save more than its last division costs
            by_words, as_fractions = self._term_seconds(nominal())
            saved = by_words - as_fractions
            least_terms = plan.division(self.bits, nominal()) / saved if saved > 0 else inf

        def range_sum(weight: Fraction, signs: bytes, roots: range) -> Fixed:
            terms = len(roots) * (1 - signs.count(0) / len(signs))
            powers = self.series.degree, self.base, self.n, 0
            chosen = plan if terms > least_terms else None
            return weighted_sum(weight, signs, roots, *powers, self.bits, stop, chosen)

        ranges = self._ranges(lo, hi)
        return total((range_sum(*each) for each in ranges if each[2]), self.bits)

    def _ranges(self, lo: int, hi: int) -> Iterator[tuple[Fraction, bytes, range]]:
        """The sums that make up those indices. Each has a weight, a wheel of signs and its y."""
        merging = _merging(self.D, self.series.step)
        # The y up to last // d, and past the same for the next divisor, merge the divisors to d.
        tops = [self.last // d for d in merging.divisors]
        for weight, top, bottom in zip(
            _weights(self.D, self.series), tops, [*tops[1:], 0], strict=True
        ):
            if top <= lo:
                break
            yield weight, merging.coprime, range(max(lo, bottom) + 1, min(hi, top) + 1)
        for g, sign, signs in merging.leftovers:
            if hi // g > lo // g:
                weight = self.series.factor * Fraction(sign, g**self.series.degree)
                yield weight, signs, range(lo // g + 1, hi // g + 1)
