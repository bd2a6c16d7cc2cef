"""Gourdon's formula, for any alternating series of formulas.py: what its three methods share.

With a(k) = 1 / (step k + 1)**degree and N even, the series is within (2 e M)**-N of

    the sum over k < (M + 1) N of (-1)**k a(k)                              (the head)
    less the sum over k < N of (-1)**k a(M N + k) S(N, k) / 2**N            (the correction),

where S(N, k) is the sum of binom(N, j) over j <= k. docs/methods.md has the proofs.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, count, takewhile

from pinth._core import Flag, hard_primes, sieve_bytes
from pinth.costs import table
from pinth.costs.speeds import nominal
from pinth.costs.table import Times
from pinth.errors import CannotServe
from pinth.extractors.fraction_sums import FractionPlan
from pinth.extractors.gourdon.head import Head, choose_merging
from pinth.extractors.job import Job, Parameters, Resources, Stage, bits_for
from pinth.extractors.logarithms import HARMONIC_HEAD, harmonic_head
from pinth.formulas import Alternating
from pinth.numbers.fixed import Fixed, fraction_bits, total, twos_in
from pinth.problem.window import LAST_POSITION, Window

FORMULAS = "Gourdon's formula", HARMONIC_HEAD


def series_of(window: Window) -> Alternating:
    if window.constant.series is None:
        raise CannotServe("it needs an alternating series")
    return window.constant.series


def check(window: Window) -> None:
    if series_of(window).factor.denominator % 2 == 0:
        raise CannotServe("it needs odd moduli")
    if series_of(window).step == 1 and window.base % 2:
        raise CannotServe("its 2**N cancels only against an even base")
    if window.end > LAST_POSITION:
        raise CannotServe(f"its limit is position {LAST_POSITION:,}")


@dataclass(eq=False, repr=False)
class Formula:
    """The formula times base**n, to be summed modulo 1 with `bits` bits."""

    series: Alternating
    base: int
    n: int
    M: int
    N: int
    bits: int

    @classmethod
    def of(cls, window: Window, parameters: Parameters) -> Formula:
        M = parameters["M"]
        N = parameters["N"]
        bits = parameters["bits"]
        return cls(series_of(window), window.base, window.shift, M, N, bits)

    @classmethod
    def sized(cls, window: Window, precision: int, M: int) -> Formula:
        """The formula with that M, and the least N and bits for an error near 2**-precision."""
        series = series_of(window)
        n = window.shift
        needed = n * math.log2(window.base) + math.log2(series.factor) + 2
        bits = bits_for(precision, int(series.factor * M * (needed + precision + 64)))
        N = 2 * math.ceil((needed + bits) / math.log2(2 * math.e * M) / 2)
        return cls(series, window.base, n, M, N, bits)

    def modulus(self, k: int) -> int:
        """The denominator of term k of the correction, before its power is taken."""
        return self.series.step * (self.M * self.N + k) + 1

    @property
    def correction(self) -> tuple[int, int, int, int, int]:
        """The correction, as the kernels take it."""
        return self.N, self.modulus(0), self.series.step, self.base, self.n

    @property
    def words_per_step(self) -> float:
        """The words that a step adds to the dot products on lanes.

        The length of a step grows with N, and wider primes leave fewer bits for each word.
        """
        return (self.N.bit_length() - 5) / max(52 - self.modulus(0).bit_length(), 5)

    @property
    def truncation(self) -> int:
        """A bound on the formula's distance from the series, in units of 2**-bits."""
        # The logarithms are under 2**47, so they round by less than the 1 added here.
        excess = self.n * math.log2(self.base) + math.log2(self.series.factor) + self.bits
        return 1 << max(math.ceil(excess - self.N * math.log2(2 * math.e * self.M) + 1), 0)

    @property
    def twos_cancel(self) -> bool:
        """Whether the odd parts of the denominators, which are all that we sum, are the whole.

        For a step of 2 the powers of two cancel among the terms, but for `half`. For a step
        of 1, base**n must cancel 2**N and the twos of every modulus.
        """
        twos = self.n * twos_in(self.base)
        needed = self.N + self.series.degree * self.modulus(self.N).bit_length()
        return self.series.step == 2 or twos >= needed

    @property
    def half(self) -> int:
        """The part of the whole sum with a power of two as its denominator, for a step of 2.

        The formula is Euler's transform, whose term j is a j-th difference over 2**(j + 1). That
        difference is a multiple of 2**j j!. So term 0 gives a half, term 1 another if the degree
        is odd, and later terms none.
        """
        odd = self.series.factor.numerator * pow(self.base, self.n, 2) * (self.series.degree + 1)
        return (odd & 1) << (self.bits - 1) if self.series.step == 2 else 0

    def parameters(self, resources: Resources, sieves: int = 8) -> Parameters:
        """The parameters that a checkpoint records. If they have a D, the head goes term by term.

        Version 1 checkpoints always have a D.

        Prime by prime is faster, but serves degree 1 alone, and its sieve grows with the position.
        The sieves may take one part in `sieves` of the budget.
        """
        chosen = {"bits": self.bits, "M": self.M, "N": self.N}
        last = self.modulus(self.N)
        spare = min(resources.memory, table.MOST_FOR_SIEVES * 8) // sieves
        spare = max(spare // (1 if resources.remote else resources.workers), table.THREAD_MEMORY)
        if (
            self.series.degree > 1
            or self.series.factor not in range(1, 17)
            or sieve_bytes(0, last) > spare
        ):
            chosen["D"] = choose_merging(self.series, self.base, last)
        return chosen

    def head(
        self, parameters: Parameters, terms_past: int, fraction_plan: FractionPlan | None = None
    ) -> Stage:
        """The head, as far as that many terms past number M N."""
        last = self.modulus(terms_past - 1)
        if "D" in parameters or self.series.degree > 1:
            return Head(
                self.series, self.base, self.n, last, parameters["D"], self.bits, fraction_plan
            )
        return harmonic_head(self.series, self.base, self.n, last, self.bits, fraction_plan)

    def corrected(self, share: tuple[int, int]) -> Fixed:
        """A share of the correction, as it counts in the sum.

        The factor's denominator must be in the share already: frac(x) does not give frac(x / 7).
        """
        return Fixed(*share).times(-self.series.factor.numerator)


# The values of M that are tried. Each is half as large again as the last.
_MS = [*takewhile(lambda M: M < 2**61, accumulate(count(), lambda M, _: M + M // 2, initial=4))]
_USUAL = _MS.index(63)
_WORTH_A_SEARCH = 2.0  # seconds: a shorter job takes the first M at which its time stops falling


def best_job(
    window: Window,
    precision: int,
    resources: Resources,
    unlike: Parameters | None,
    build: Callable[[Window, Parameters, Resources], Job],
    sieves: int = 8,
) -> Job:
    """The job with the best M, which trades terms of the head for terms of the correction.

    The search goes both ways from a usual M. For a short job it ends where the time rises.
    """
    times = nominal()
    ranked: list[tuple[float, float, int, Job]] = []
    for Ms in (_MS[_USUAL:], _MS[_USUAL - 1 :: -1]):
        for M in Ms:
            formula = Formula.sized(window, precision, M)
            if formula.modulus(formula.N) >= 2**61 and _MS[_USUAL] < M:
                break
            if not formula.twos_cancel or (unlike and unlike["M"] == M):
                continue
            job = build(window, formula.parameters(resources, sieves), resources)
            ranked.append((max(job.memory - resources.memory, 0), job.seconds(times), M, job))
            over, seconds, best, _ = min(ranked)
            if best != M and not over and seconds < _WORTH_A_SEARCH:
                break
            # The head only grows from here. Memory falls too slowly with M to be worth the search.
            head = job.stages[0].cost(job.stages[0].size, times) / job.workers
            if head > seconds and _MS[_USUAL] <= M:
                break
    if not ranked:
        raise CannotServe("so near the point, the power of the base does not cancel its 2**N")
    return min(ranked)[3]


def value(window: Window, bits: int) -> Fixed:
    """The constant times 2**bits, from the formula in exact fractions.

    With M = 4 the truncation is (8 e)**-N, which is under 2**(-4 N).
    """
    step, degree, factor = series_of(window)
    N = 2 * ((bits + 8) // 8 + 1)
    parts = []
    S = 0
    for k in range(5 * N):
        S += math.comb(N, k - 4 * N) if k >= 4 * N else 0
        term = (-1) ** k * factor * (1 - Fraction(S, 2**N)) / (step * k + 1) ** degree
        parts.append(fraction_bits(term.numerator, term.denominator, bits))
    whole = total(parts, bits + 8)
    return Fixed(whole.value, whole.error + 1)


@dataclass(eq=False, repr=False)
class HardPrimes(Stage):
    """Index p: the share of p, if its square divides one of the moduli."""

    formula: Formula

    @property
    def size(self) -> int:
        return math.isqrt(self.formula.modulus(self.formula.N)) + 1

    @property
    def memory(self) -> int:
        return sieve_bytes(0, self.size)

    def cost(self, x: int, times: Times) -> float:
        # A prime costs a few products for each of its N / p periods and p offsets. All primes up
        # to the root of N are hard, and then about N / p**2 of them.
        N = self.formula.N
        root = math.sqrt(N) + 3
        small = min(max(x, 2), root)
        large = max(x, root)
        periods = math.log(math.log(small) / math.log(2))
        offsets = (small**2 / (2 * N) + math.log(large / root)) / math.log(root)
        passes = N * (times.hard_period * periods + times.hard_offset * offsets)
        shares = (
            times.word_bit * self.formula.bits * (small + N / root - N / large) / math.log(root)
        )
        return passes + shares + times.hard_scan * x

    def run(self, lo: int, hi: int, stop: Flag) -> Fixed:
        formula = self.formula
        return formula.corrected(hard_primes(formula.correction, lo, hi, formula.bits, stop))
