"""`modular`: the digits of a rational number from any position, by one modular power."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from gmpy2 import powmod

from pinth._core import Flag
from pinth.costs import table
from pinth.costs.speeds import product
from pinth.costs.table import Times
from pinth.errors import CannotServe
from pinth.extractors.job import Extractor, Job, Parameters, Resources, Stage, word_job
from pinth.numbers import fixed
from pinth.numbers.fixed import Fixed
from pinth.problem.window import Window


@dataclass(eq=False, repr=False)
class Remainder(Stage):
    """Its one index is x * base**n modulo 1."""

    x: Fraction
    base: int
    n: int
    bits: int

    @property
    def size(self) -> int:
        return 1

    @property
    def memory(self) -> int:
        """gmpy2 writes the digits, as it does for a reference engine."""
        return table.THREAD_MEMORY + int(table.ARITHMETIC.memory * self.bits) // 8

    def cost(self, x: int, times: Times) -> float:
        halvings = table.WRITING_PRODUCTS * self.bits.bit_length()
        return x * times.gmp_product * product(self.bits) * halvings

    def run(self, lo: int, hi: int, stop: Flag) -> Fixed:
        top, bottom = self.x.as_integer_ratio()
        return fixed.just_above(top * powmod(self.base, self.n, bottom) % bottom, bottom, self.bits)


def _rational(window: Window) -> Fraction:
    if window.constant.rational is None:
        raise CannotServe("it serves rational numbers")
    return window.constant.rational


def _check(window: Window) -> None:
    _rational(window)


def _design(window: Window, precision: int, resources: Resources, unlike: Parameters | None) -> Job:
    bits = precision + _rational(window).denominator.bit_length() + bool(unlike)
    return _build(window, {"bits": bits}, resources)


def _build(window: Window, parameters: Parameters, resources: Resources) -> Job:
    stage = Remainder(_rational(window), window.base, window.shift, parameters["bits"])
    return word_job(parameters, [stage], 0, resources._replace(workers=1))


def _value(window: Window, bits: int) -> Fixed:
    """Only its integer part is used, which rounding down keeps."""
    top, bottom = _rational(window).as_integer_ratio()
    return Fixed((top << bits) // bottom, 0)


MODULAR = Extractor(_check, _design, _build, _value, ("a modular power",), unrivalled=True)
