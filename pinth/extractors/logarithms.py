"""A logarithm's series, prime by prime: the stage that `bbp-primes` and Gourdon's head share.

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
from pinth.formulas import Logarithm
from pinth.numbers.fixed import Fixed


def _primes(x: float) -> float:
    """About how many there are up to x. It never falls."""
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
        X = self.size
        root = isqrt(self.size) + 3
        small = min(x, root)
        # A small prime takes p / 2 steps, and its square the lesser of p**2 and X / p**2.
        fourth = sqrt(root)
        squares = min(small, fourth) ** 2 / 2 + root * (1 - fourth / max(small, fourth))
        steps = _primes(small) * small / 4 + _primes(fourth) * squares * min(small / fourth, 1)
        seconds = len(self.series) * (
            times.partial_step * steps + times.small_prime * _primes(small)
        )

        # A large one takes X / p steps, unless those are few enough to be summed once for all.
        middle = max(min(x, X / (FEW_TERMS + 1)), root)
        steps = sum(last * (1 + each.w) for each, last in self.series) * log(
            log(middle) / log(root)
        )
        seconds += times.series_step * steps + times.middle_prime * (
            _primes(middle) - _primes(root)
        )

        seconds += self._ways(x, times)[bool(self._chosen_plan)]
        return seconds + x * (times.sieved_number + times.sieve_spill * max(log2(x + 1) - 30, 0))

    def _ways(self, x: int, times: Times) -> tuple[float, float]:
        """Seconds for the shares up to x, word by word and in a pile."""
        root = isqrt(self.size) + 3
        small = min(x, root)
        large = max(x, root)
        edge = max(min(large, FOLD_LIMIT // self.base), root)
        lanes = term_seconds(0, self.base, self.n, self.bits, times) + times.lane_prime
        words = times.word_prime * log2(self.n + 2) + times.word_bit * self.bits
        plain = min(lanes, words) * (_primes(edge) - _primes(root))
        plain += words * (_primes(large) - _primes(edge))
        plain += 2 * len(self.series) * times.word_bit * self.bits * _primes(small)
        if not self.fraction_plan:
            return plain, inf
        # The primes up to x have about x / log 2 bits.
        return plain, self.fraction_plan.rate(self.bits, times) * x / log(
            2
        ) + times.fraction_prime * _primes(x)

    @cached_property
    def _chosen_plan(self) -> FractionPlan | None:
        plain, piled = self._ways(self.size, nominal())
        return self.fraction_plan if piled < plain else None

    def setting_up(self, x: int, times: Times) -> float:
        ending = (
            self._chosen_plan.division(self.bits, times) * table.DIVISION_START
            if self._chosen_plan
            else 0
        )
        return times.sieving_prime * _primes(sqrt(x)) + ending

    def run(self, lo: int, hi: int, stop: Flag) -> Fixed:
        series = [(*each, last) for each, last in self.series]
        return Fixed(
            *logarithm_primes(series, self.base, self.n, lo, hi, self.bits, stop, self._chosen_plan)
        )
