"""A logarithm's series, prime by prime: a stage of `bbp-primes`, `madhava` and Gourdon's head.

It takes a modular power for each prime and not for each term. kernels/logarithms/ does the sums,
and docs/logarithms.md has the proof.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import inf, isqrt, log, log2, sqrt

from pinth._core import FEW_TERMS, FOLD_LIMIT, Flag, logarithm_primes, sieve_bytes
from pinth.costs import table
from pinth.costs.speeds import nominal
from pinth.costs.table import Times
from pinth.extractors.fraction_sums import FractionPlan
from pinth.extractors.job import Stage
from pinth.extractors.powers import term_seconds
from pinth.formulas import Alternating, Logarithm
from pinth.numbers.fixed import Fixed


def _primes(x: float) -> float:
    """About how many primes there are up to x. It never falls as x grows."""
    return x / max(log(x + 1) - 1, 1)


@dataclass(eq=False, repr=False)
class PrimeShares(Stage):
    """Index p: the share of p, if it is an odd prime, in base**n times the series.

    A prime's share is one fraction, or two for each of its powers and series if it is at most the
    root of X. Each is off by under a unit, and the kernels count them.
    """

    series: tuple[tuple[Logarithm, int], ...]  # each with its last term X, the longest first
    base: int
    n: int
    bits: int
    fraction_plan: FractionPlan | None = None

    @property
    def size(self) -> int:
        return self.series[0][1] + 1

    @property
    def memory(self) -> int:
        return sieve_bytes(0, self.size) + table.LOGARITHM_MEMORY

    def cost(self, x: int, times: Times) -> float:
        sieving = x * (times.sieved_number + times.sieve_spill * max(log2(x + 1) - 30, 0))
        adding = self._as_fractions(x, times) if self._chosen_plan else self._by_words(x, times)
        return self._small_series(x, times) + self._large_series(x, times) + adding + sieving

    @property
    def _root(self) -> int:
        """The primes up to this are small, and the others large."""
        return isqrt(self.size) + 3

    def _small_series(self, x: int, times: Times) -> float:
        """The seconds to sum the terms of the small primes up to x."""
        small = min(x, self._root)
        # A small prime takes p / 2 steps, and its square the lesser of p**2 and X / p**2.
        fourth = sqrt(self._root)
        squares = min(small, fourth) ** 2 / 2 + self._root * (1 - fourth / max(small, fourth))
        steps = _primes(small) * small / 4 + _primes(fourth) * squares * min(small / fourth, 1)
        return len(self.series) * (times.partial_step * steps + times.small_prime * _primes(small))

    def _large_series(self, x: int, times: Times) -> float:
        """The same for the large primes."""
        # Each takes X / p steps, unless those are few enough to be summed once for all primes.
        middle = max(min(x, self.size / (FEW_TERMS + 1)), self._root)
        reciprocals = log(log(middle) / log(self._root))  # the sum of 1 / p, by Mertens
        steps = sum(last * (1 + each.w) for each, last in self.series) * reciprocals
        primes = _primes(middle) - _primes(self._root)
        return times.series_step * steps + times.middle_prime * primes

    def _by_words(self, x: int, times: Times) -> float:
        """The seconds for the powers and shares of the primes up to x, each divided out."""
        small = min(x, self._root)
        large = max(x, self._root)
        edge = max(min(large, FOLD_LIMIT // self.base), self._root)  # where the lanes end
        on_lanes = term_seconds(0, self.base, self.n, self.bits, times) + times.lane_prime
        on_words = times.word_prime * log2(self.n + 2) + times.word_bit * self.bits
        seconds = min(on_lanes, on_words) * (_primes(edge) - _primes(self._root))
        seconds += on_words * (_primes(large) - _primes(edge))
        return seconds + 2 * len(self.series) * times.word_bit * self.bits * _primes(small)

    def _as_fractions(self, x: int, times: Times) -> float:
        """The same, where the shares are added as fractions."""
        if not self.fraction_plan:
            return inf
        bits = x / log(2)  # of the product of the primes up to x
        return self.fraction_plan.rate(self.bits, times) * bits + times.fraction_prime * _primes(x)

    @cached_property
    def _chosen_plan(self) -> FractionPlan | None:
        """The plan for a sum of fractions, if that is the faster way."""
        times = nominal()
        faster = self._as_fractions(self.size, times) < self._by_words(self.size, times)
        return self.fraction_plan if faster else None

    def setting_up(self, x: int, times: Times) -> float:
        dividing = self._chosen_plan.setting_up(self.bits, times) if self._chosen_plan else 0
        return times.sieving_prime * _primes(sqrt(x)) + dividing

    def run(self, lo: int, hi: int, stop: Flag) -> Fixed:
        series = [(*each, last) for each, last in self.series]
        return Fixed(
            *logarithm_primes(series, self.base, self.n, lo, hi, self.bits, stop, self._chosen_plan)
        )


HARMONIC_HEAD = "the head of an alternating series"


def harmonic_head(
    series: Alternating,
    base: int,
    n: int,
    last: int,
    bits: int,
    fraction_plan: FractionPlan | None = None,
) -> PrimeShares:
    """The odd primes' shares in a series of degree 1, as far as the denominator `last`.

    Leibniz's series is the imaginary part for x = i, and ln 2 is minus the series for x = -1.
    """
    factor = int(series.factor)
    x = Logarithm(0, 1, 0, factor) if series.step == 2 else Logarithm(-1, 0, 0, -factor)
    return PrimeShares(((x, last),), base, n, bits, fraction_plan)
