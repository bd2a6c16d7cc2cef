"""Lets an extractor of a constant X serve each rational multiple c X.

Take the least k for which c base**k is p / q with q prime to the base. Then

    base**n c X = p base**(n - k) X / q.

So the window's fraction is p times that of X / q, k positions earlier. For q = 1 that is X's own
job. Otherwise q goes into each modulus, which the BBP formulas and Theorem 2 allow.
"""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache
from math import gcd

from pinth.errors import CannotServe
from pinth.extractors.job import Extractor, Job, Parameters, Resources
from pinth.numbers.fixed import Fixed
from pinth.problem.constants import Constant
from pinth.problem.window import Window

_LARGEST_DIVISOR = 2**32  # the kernels take q times a small number as one word


@lru_cache(maxsize=64)
def _divided(constant: Constant, q: int) -> Constant:
    """The formulas for a constant over q."""
    if q == 1:
        return constant
    series = constant.series and constant.series._replace(factor=constant.series.factor / q)
    binary = {name: each.replace(scale=each.scale / q) for name, each in constant.binary.items()}
    return Constant(f"{constant.name}/{q}", {}, series, binary)


def _reduced(window: Window) -> tuple[Window, Fraction]:
    """The window to extract instead, and p / q."""
    if not window.constant.multiple_of:
        return window, Fraction(1)
    parent, factor = window.constant.multiple_of
    k = 0
    while gcd(factor.denominator, window.base) > 1:
        factor *= window.base
        k += 1
    if k > window.shift:
        raise CannotServe("so near the point, the power of the base does not cancel the divisor")
    if factor.denominator >= _LARGEST_DIVISOR:
        raise CannotServe("the divisor is too large")
    divided = _divided(parent, factor.denominator)
    return Window(window.start - k, window.count, window.base, divided), factor


def with_multiples(extractor: Extractor) -> Extractor:
    def check(window: Window) -> None:
        extractor.check(_reduced(window)[0])

    def design(window: Window, bits: int, resources: Resources, unlike: Parameters | None) -> Job:
        inner, factor = _reduced(window)
        # p multiplies the error. The methods' own guards take a small constant for a short sum.
        spare = (factor.numerator * factor.denominator - 1).bit_length()
        job = extractor.design(inner, bits + spare, resources, unlike)
        return job._replace(multiplier=factor.numerator)

    def build(window: Window, parameters: Parameters, resources: Resources) -> Job:
        inner, factor = _reduced(window)
        return extractor.build(inner, parameters, resources)._replace(multiplier=factor.numerator)

    def value(window: Window, bits: int) -> Fixed:
        """It is asked only for a window that starts at the point, where k is 0."""
        inner, factor = _reduced(window)
        spare = (factor.numerator - 1).bit_length()
        if not spare:
            return extractor.value(inner, bits)
        return extractor.value(inner, bits + spare).times(factor.numerator).shorter(spare)

    return extractor._replace(check=check, design=design, build=build, value=value)
