"""`plouffe`: Plouffe's method with Bellard's refinement, in n**2 time and constant memory.

The terms of these series have a binomial as denominator, so no odd prime power in one passes the
binomial's upper index. One pass over the terms modulo that power gives the share of each prime.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from pinth._core import Flag, plouffe_primes, sieve_bytes
from pinth.costs.table import Times
from pinth.errors import CannotServe
from pinth.extractors.job import Extractor, Job, Parameters, Resources, Stage, bits_for, word_job
from pinth.numbers.fixed import Fixed, fraction_bits, twos_in
from pinth.problem.window import Window

# In any base, Gosper's series then has under 1.4e8 terms and Plouffe's under 5.2e8. So the largest
# numbers in kernels/plouffe/, 150 k**2 for one and 2 k**2 for the other, fit a word.
_LAST = 10**8


class _Series(NamedTuple):
    """pi = whole + the sum over k >= 1 of (slope k - less) t(k); see kernels/plouffe/."""

    whole: int
    over: tuple[int, int, int]
    under: tuple[int, int, int]
    slope: int
    less: int
    upper: int  # the binomial's upper index, over k
    rate: float  # t(k) is under 4 k 2**(-rate k)

    def terms(self, bits: float) -> int:
        """The tail after K terms is under 2**11 K**2 2**(-rate K), and K is under 2**30."""
        return int((bits + 72) / self.rate) + 1


# Plouffe's: t(k) = 2**k / binom(2k, k), whose denominator is odd.
_PLOUFFE = _Series(-3, (0, 1, 0), (-1, 2, 0), 1, 0, 2, 1.0)
# Gosper's: t(k) = 1 / (2**k binom(3k, k)). It is 14 times as fast, if base**n cancels the twos.
_GOSPER = _Series(-6, (0, -1, 2), (6, -27, 27), 50, 6, 3, 3.7548)
_BY_UPPER = {series.upper: series for series in (_PLOUFFE, _GOSPER)}


@dataclass(eq=False, repr=False)
class Primes(Stage):
    """Index p: the share of p, if it is an odd prime."""

    series: _Series
    factor: int
    terms: int
    base: int
    n: int
    bits: int

    @property
    def size(self) -> int:
        return self.series.upper * self.terms + 1

    @property
    def memory(self) -> int:
        return sieve_bytes(0, self.size)

    def cost(self, x: int, times: Times) -> float:
        return times.plouffe_step * self.terms * x / max(math.log(x + 1) - 1, 1)

    def run(self, lo: int, hi: int, stop: Flag) -> Fixed:
        s = self.series
        binomials = (s.over, s.under, s.slope, s.less, self.terms, self.size - 1)
        share = plouffe_primes(binomials, self.base, self.n, lo, hi, self.bits, stop)
        return Fixed(*share).times(self.factor)


def _check(window: Window) -> None:
    if not window.constant.pi_times:
        raise CannotServe("its series are for pi")
    if window.end > _LAST:
        raise CannotServe(f"its limit is position {_LAST:,}")


def _design(window: Window, precision: int, resources: Resources, unlike: Parameters | None) -> Job:
    scale = window.shift * math.log2(window.base)
    bits = bits_for(precision, int(scale) + precision + 128)
    least = unlike["terms"] + 16 if unlike else 0
    series = _GOSPER
    terms = max(_GOSPER.terms(scale + bits), least)
    if window.shift * twos_in(window.base) < terms + (3 * terms).bit_length():
        series = _PLOUFFE
        terms = max(_PLOUFFE.terms(scale + bits), least)
    return _build(window, {"bits": bits, "upper": series.upper, "terms": terms}, resources)


def _build(window: Window, parameters: Parameters, resources: Resources) -> Job:
    series = _BY_UPPER[parameters["upper"]]
    factor = window.constant.pi_times
    stage = Primes(
        series, factor, parameters["terms"], window.base, window.shift, parameters["bits"]
    )
    return word_job(parameters, [stage], factor, resources)


def _value(window: Window, bits: int) -> Fixed:
    terms = range(1, _PLOUFFE.terms(bits) + 1)
    pi = sum((Fraction(k << k, math.comb(2 * k, k)) for k in terms), Fraction(_PLOUFFE.whole))
    return Fixed(fraction_bits(pi.numerator, pi.denominator, bits).value, 2).times(
        window.constant.pi_times
    )


PLOUFFE = Extractor(_check, _design, _build, _value, ("plouffe",), automatic=False)
