"""`bbp-primes`: the bits of a sum of logarithms, with one modular power for each prime.

Times 2**shift, the terms up to some X have integer numerators, which leaves them to be summed prime
by prime. The later ones are divided out directly, or for a long window summed as series.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from math import inf

from pinth._core import Flag, LongFraction, Workspace
from pinth.costs.table import Times
from pinth.errors import CannotServe
from pinth.extractors.binary import check_base, shift_of
from pinth.extractors.fraction_sums import FractionPlan
from pinth.extractors.job import (
    Extractor,
    Job,
    LongProducts,
    Parameters,
    Resources,
    Stage,
    bits_for,
    fraction_plan_for,
    word_job,
)
from pinth.extractors.logarithms import PrimeShares
from pinth.formulas import Hypergeometric, Logarithm, Recipe
from pinth.long_numbers.series import Summing
from pinth.numbers.fixed import Fixed, total
from pinth.problem.window import Window

_SPARE = 64  # factors of two that term X keeps, to cancel those of any m < 2**62
_LEAST_SERIES = 256  # with fewer terms, the divisions of a series cost more than it saves
_LAST_BIT = (1 << 62) - 1  # X is at most the shift, and the sieve ends at 2**62


@dataclass(eq=False, repr=False)
class LastTerms(Stage):
    """Index i: term X + 1 + i of one series, times 2**shift."""

    series: Logarithm
    X: int
    shift: int
    bits: int
    fraction_plan: FractionPlan | None = None  # long series are summed in its workspace
    _rates: dict[Times, float] = field(default_factory=dict)

    @property
    def size(self) -> int:
        """A weight is at most 16 and terms at least halve, so later ones add under a unit."""
        return self.series.terms_to(self.shift + self.bits + 5) + 1 - self.X

    def _summing(self, m: int, terms: int, fraction_plan: FractionPlan) -> Summing:
        """The plan to sum the terms m, m + 4, ..., each divided by term m.

        Since x**4 is a power of two or its negative, that is a hypergeometric series.
        """
        s = self.series
        ratios = ((4, m - 4),), ((4, m), (0, 1 << s.twos(4)))
        series = Hypergeometric(*ratios, alternating=s.sign(m + 4) != s.sign(m))
        limbs = max(self.shift + self.bits - s.twos(m), 0) // 64 + 2
        return Summing(Recipe(series), limbs, fraction_plan.room, only=terms)

    @cached_property
    def _classes(self) -> int:
        """How many of the four classes of m modulo 4 have terms that are not zero."""
        return sum(map(abs, map(self.series.sign, range(4))))

    def _series_seconds(self, times: Times) -> float:
        """The mean time of a term, where the terms are summed as series."""
        if not self.fraction_plan:
            return inf
        if times not in self._rates:
            summing = self._summing(self.X + 1, self.size // 4 + 2, self.fraction_plan)
            products = sum(each.seconds(times, 1) for each in summing.products())
            whole = products + times.series_limb * summing.leaf_limbs
            self._rates[times] = self._classes * whole / self.size
        return self._rates[times]

    def cost(self, x: int, times: Times) -> float:
        return x * min(
            times.python_term + times.python_bit * self.bits, self._series_seconds(times)
        )

    def setting_up(self, x: int, times: Times) -> float:
        each = self.fraction_plan.setting_up(self.bits, times) if self.fraction_plan else 0.0
        return self._classes * each

    def run(self, lo: int, hi: int, stop: Flag) -> Fixed:
        first = self.X + 1 + lo
        # An even number of terms for each series.
        many = (hi - lo) // 8 * 8 if self.fraction_plan and hi - lo >= _LEAST_SERIES else 0
        starts = (m for m in range(first, first + 4) if many and self.series.sign(m))
        sums = (self._every_fourth(m, many // 4, stop) for m in starts)
        return total(
            chain(sums, (self.term(m, stop) for m in range(first + many, first + hi - lo))),
            self.bits,
        )

    def _every_fourth(self, m: int, terms: int, stop: Flag) -> Fixed:
        """The sum of the terms m, m + 4, ..., as a series.

        The series is short by under 2**error, and a weight is at most 16. The two roundings down
        lose under 2 units.
        """
        assert self.fraction_plan
        summing = self._summing(m, terms, self.fraction_plan)
        s = self.series
        space = Workspace(8 * summing.room)
        whole, error = summing.run(fraction := LongFraction(space), stop)
        space.shrink(0)
        point = 64 * summing.limbs
        exponent = self.shift + self.bits - s.twos(m)
        scaled = s.weight * s.sign(m) * (whole << point | fraction.value()) >> point - exponent
        return Fixed(scaled // m, (1 << max(error + exponent + 4, 0)) + 2)

    def term(self, m: int, stop: Flag) -> Fixed:
        """Term m alone, divided out."""
        stop.check()
        top = self.series.weight * self.series.sign(m)
        exponent = self.shift + self.bits - self.series.twos(m)
        return Fixed((top << max(exponent, 0)) // (m << max(-exponent, 0)), 1)


def _check(window: Window) -> None:
    if not window.constant.logarithms:
        raise CannotServe("that constant is no sum of logarithms")
    check_base(window)
    if shift_of(window) > _LAST_BIT:
        raise CannotServe(f"its limit is bit {_LAST_BIT:,}")


def _design(window: Window, precision: int, resources: Resources, unlike: Parameters | None) -> Job:
    bits = bits_for(precision, shift_of(window) // 4 + 2 * precision + 512)
    return _build(window, {"bits": max(bits, unlike["bits"] + 1 if unlike else 0)}, resources)


def _build(window: Window, parameters: Parameters, resources: Resources) -> Job:
    shift = shift_of(window)
    bits = parameters["bits"]
    series = tuple((each, each.terms_to(shift - _SPARE)) for each in window.constant.logarithms)
    fraction_plan = fraction_plan_for(bits, [PrimeShares(series, 2, shift, bits)], resources)
    primes = PrimeShares(series, 2, shift, bits, fraction_plan)
    stages = [primes, *(LastTerms(each, X, shift, bits, fraction_plan) for each, X in series)]
    return word_job(parameters, stages, len(series), resources)


def _value(window: Window, bits: int) -> Fixed:
    stages = [LastTerms(each, 0, 0, bits) for each in window.constant.logarithms]
    whole = total((s.term(m + 1, Flag()) for s in stages for m in range(s.size)), bits + 8)
    return Fixed(whole.value, whole.error + len(stages))


BBP_PRIMES = Extractor(
    _check,
    _design,
    _build,
    _value,
    formulas=("a sum of logarithms",),
    unrivalled=True,
    long_products=LongProducts.FOR_LONG_WINDOWS,
    partners=("bellard", "bbp"),
)
