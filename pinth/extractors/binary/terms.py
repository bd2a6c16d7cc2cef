"""`bbp` and `bellard`: the bits of a BBP formula from any position, in n log n time.

Times 2**shift, term k of a progression is weight * (+-1)**k * 2**(e - drop k) / x**degree, with
x = step k + first. While the exponent is large, only a modular power is needed. The last terms,
where it is small or negative, are divided out directly.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from pinth._core import WIDE_BITS, Flag
from pinth.costs.table import Times
from pinth.errors import CannotServe
from pinth.extractors.binary import check_base, shift_of
from pinth.extractors.job import Extractor, Job, Parameters, Resources, Stage, bits_for, word_job
from pinth.extractors.powers import limbs_for, term_seconds, weighted_sum, wheel
from pinth.formulas import BBPFormula
from pinth.numbers.fixed import Fixed, total, twos_in
from pinth.problem.window import Window
from pinth.reference import ERROR
from pinth.reference._others import bbp_value
from pinth.support.threads import Crew


@dataclass(eq=False, repr=False)
class Terms(Stage):
    """Index k: term k of one progression."""

    weight: Fraction  # both its parts are odd: its factors of two are in `exponent`
    step: int
    first: int
    degree: int
    alternates: bool
    exponent: int
    drop: int
    bits: int

    @property
    def size(self) -> int:
        """Later terms are under 2**-(bits + 1) and at least halve: under a unit in all."""
        top = self.exponent + self.bits + abs(self.weight.numerator).bit_length() + 1
        return max(top // self.drop + 1, 1)

    def _modulus(self, k: int) -> int:
        return int(self.weight.denominator * (self.step * k + self.first) ** self.degree)

    @property
    def _compiled(self) -> int:
        """How many of the first terms the kernels can take.

        Their exponents must be large enough to cancel the factors of two of any x < 2**64.
        """
        if (
            self._modulus(self.size).bit_length() > WIDE_BITS
            or self.weight.denominator >> 64
            or self.drop >> 32
            or (self.step * self.size + self.first) >> 64
        ):
            return 0
        twos = 64 * self.degree * (self.step % 2)
        return max((self.exponent - twos) // self.drop + 1, 0)

    def cost(self, x: int, times: Times) -> float:
        fast = min(x, self._compiled)
        exponent = max(self.exponent // 2, 0)
        limbs = limbs_for(self._modulus(self.size // 2), 4)
        slow = times.python_term + times.python_word * limbs + times.python_bit * self.bits
        return fast * term_seconds(limbs, 2, exponent, self.bits, times) + (x - fast) * slow

    def run(self, lo: int, hi: int, stop: Flag) -> Fixed:
        edge = min(max(self._compiled, lo), hi)
        parts = [total((self._term(k, stop) for k in range(edge, hi)), self.bits)]
        if lo < edge:
            signs = [0] * (2 * self.step)
            signs[self.first] = 1
            signs[(self.first + self.step) % len(signs)] = -1 if self.alternates else 1
            roots = range(self.step * lo + self.first, self.step * (edge - 1) + self.first + 1)
            exponent = self.exponent - self.drop * lo
            parts.append(
                weighted_sum(
                    self.weight,
                    wheel(signs),
                    roots,
                    self.degree,
                    2,
                    exponent,
                    self.drop,
                    self.bits,
                    stop,
                )
            )
        return total(parts, self.bits)

    def _term(self, k: int, stop: Flag) -> Fixed:
        """Term k alone, in Python's integers."""
        stop.check()
        exponent = self.exponent - self.drop * k
        modulus = self._modulus(k)
        top = self.weight.numerator * (-1 if self.alternates and k & 1 else 1)
        if exponent >= 0:
            top = top * pow(2, exponent, modulus)
            exponent = 0
        return Fixed((top << self.bits >> -exponent) // modulus, 1)


def _formula(method: str, window: Window) -> BBPFormula:
    if method not in window.constant.binary:
        raise CannotServe("it has no formula for that constant")
    return window.constant.binary[method]


def _check(method: str, window: Window) -> None:
    _formula(method, window)
    check_base(window)


def _design(
    method: str, window: Window, precision: int, resources: Resources, unlike: Parameters | None
) -> Job:
    formula = _formula(method, window)
    terms = len(formula.progressions()) * ((shift_of(window) + precision) // formula.drop + 256)
    bits = max(bits_for(precision, terms), unlike["bits"] + 1 if unlike else 0)
    return _build(method, window, {"bits": bits}, resources)


def _build(method: str, window: Window, parameters: Parameters, resources: Resources) -> Job:
    formula = _formula(method, window)
    stages = []
    for coefficient, step, first in formula.progressions():
        twos = twos_in(coefficient.numerator) - twos_in(coefficient.denominator)
        weight = coefficient / Fraction(2) ** twos
        exponent = shift_of(window) + twos
        stages.append(
            Terms(
                weight, step, first, formula.degree, formula.base < 0, exponent, formula.drop,
                parameters["bits"],
            )
        )  # fmt: skip
    return word_job(parameters, stages, len(stages), resources)


def _value(method: str, window: Window, bits: int) -> Fixed:
    return Fixed(bbp_value(_formula(method, window), bits, Crew()), ERROR)


def extractor(method: str) -> Extractor:
    """The extractor for the formulas that constants list under this name."""
    return Extractor(
        partial(_check, method),
        partial(_design, method),
        partial(_build, method),
        partial(_value, method),
        formulas=(method,),
    )
