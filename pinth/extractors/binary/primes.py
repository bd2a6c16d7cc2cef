"""`bbp-primes`: the bits of a sum of logarithms, with one modular power for each prime.

Times 2**shift, the terms up to some X have integer numerators, which leaves them to be summed prime
by prime. The few later ones are divided out directly.
"""

from __future__ import annotations

from dataclasses import dataclass

from pinth._core import Flag
from pinth.costs.table import Times
from pinth.errors import CannotServe
from pinth.extractors.binary import check_base, shift_of
from pinth.extractors.job import Extractor, Job, Parameters, Resources, Stage, bits_for, word_job
from pinth.extractors.logarithms import PrimeShares
from pinth.formulas import Logarithm
from pinth.numbers.fixed import Fixed, total
from pinth.problem.window import Window

_SPARE = 64  # twos that term X keeps, to cancel those of any m < 2**62
_LAST_BIT = (1 << 62) - 1  # X is at most the shift, and the sieve ends at 2**62


@dataclass(eq=False, repr=False)
class LastTerms(Stage):
    """Index i: term X + 1 + i of one series, times 2**shift."""

    series: Logarithm
    X: int
    shift: int
    bits: int

    @property
    def size(self) -> int:
        """A weight is at most 16 and terms at least halve, so later ones add under a unit."""
        return self.series.terms_to(self.shift + self.bits + 5) + 1 - self.X

    def cost(self, x: int, times: Times) -> float:
        return x * (times.python_term + times.python_bit * self.bits)

    def run(self, lo: int, hi: int, stop: Flag) -> Fixed:
        return total((self.term(self.X + 1 + i, stop) for i in range(lo, hi)), self.bits)

    def term(self, m: int, stop: Flag) -> Fixed:
        stop.check()
        top, exponent = (
            self.series.weight * self.series.sign(m),
            self.shift + self.bits - self.series.twos(m),
        )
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
    shift, bits = shift_of(window), parameters["bits"]
    series = tuple((each, each.terms_to(shift - _SPARE)) for each in window.constant.logarithms)
    primes = PrimeShares(series, 2, shift, bits)
    stages = [primes, *(LastTerms(each, X, shift, bits) for each, X in series)]
    return word_job(parameters, stages, len(series), resources)


def _value(window: Window, bits: int) -> Fixed:
    stages = [LastTerms(each, 0, 0, bits) for each in window.constant.logarithms]
    whole = total((s.term(m + 1, Flag()) for s in stages for m in range(s.size)), bits + 8)
    return Fixed(whole.value, whole.error + len(stages))


BBP_PRIMES = Extractor(_check, _design, _build, _value, "primes", partners=("bellard", "bbp"))
