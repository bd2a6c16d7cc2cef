"""Lets an extractor of a constant X serve each rational multiple c X.

Take the least k for which c base**k is p / q with q prime to the base. Then

    base**n c X = p base**(n - k) X / q.

So the window's fraction is p times that of X / q, k positions earlier. For q = 1 that is X's own
job. Otherwise q goes into each modulus, which the BBP formulas and Theorem 2 allow.

Near the point there may not be k positions to go back. Then the job is that of X's first digits,
and X's integer part is put back before the product with base**n c.
"""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache
from math import gcd

from pinth.errors import CannotServe
from pinth.extractors.job import Extractor, Job, Parameters, Resources
from pinth.numbers import balls
from pinth.numbers.fixed import Fixed, settled
from pinth.problem.constants import Constant
from pinth.problem.window import Window

_DIVISOR_BITS = 32  # at the most: the kernels take q times a small number as one word
_WHOLE_BITS = 32  # after the point, when only the integer part is wanted


@lru_cache(maxsize=64)
def _divided(constant: Constant, q: int) -> Constant:
    """The formulas for a constant over q."""
    if q == 1:
        return constant
    series = constant.series and constant.series._replace(factor=constant.series.factor / q)
    binary = {name: each.replace(scale=each.scale / q) for name, each in constant.binary.items()}
    return Constant(f"{constant.name}/{q}", {}, series, binary)


def _reduced(window: Window) -> tuple[Window, Fraction]:
    """The window to extract instead, and the factor of its sum."""
    if not window.constant.multiple_of:
        return window, Fraction(1)
    parent, factor = window.constant.multiple_of
    k = 0
    while gcd(factor.denominator, window.base) > 1:
        if k == window.shift:
            return Window(1, window.count, window.base, parent), factor
        factor *= window.base
        k += 1
    if factor.denominator >> _DIVISOR_BITS:
        raise CannotServe("the divisor is too large")
    divided = _divided(parent, factor.denominator)
    return Window(window.start - k, window.count, window.base, divided), Fraction(factor.numerator)


def with_multiples(extractor: Extractor) -> Extractor:
    def scaled(job: Job, inner: Window, factor: Fraction) -> Job:
        if factor.denominator == 1:
            return job._replace(factor=factor)
        # No constant that has an extractor is within 2**-8 of an integer. So this is certain.
        whole = settled(extractor.value(inner, _WHOLE_BITS), _WHOLE_BITS, inner.base, 0).whole
        return job._replace(factor=factor, whole=whole)

    def check(window: Window) -> None:
        extractor.check(_reduced(window)[0])

    def design(window: Window, bits: int, resources: Resources, unlike: Parameters | None) -> Job:
        inner, factor = _reduced(window)
        spare = (factor.numerator - 1).bit_length()  # since it multiplies the error
        # A method takes X / q for a sum of fewer terms than it is, and so keeps too few guard bits.
        # Near the point, as many more keep the sum from wrapping around.
        if inner.constant is not window.constant.extracted or factor.denominator > 1:
            spare += _DIVISOR_BITS
        return scaled(extractor.design(inner, bits + spare, resources, unlike), inner, factor)

    def build(window: Window, parameters: Parameters, resources: Resources) -> Job:
        inner, factor = _reduced(window)
        return scaled(extractor.build(inner, parameters, resources), inner, factor)

    def value(window: Window, bits: int) -> Fixed:
        """It is asked only for a window that starts at the point, where k is 0."""
        inner, factor = _reduced(window)
        if factor == 1:
            return extractor.value(inner, bits)
        spare = factor.numerator.bit_length()
        return balls.scaled(extractor.value(inner, bits + spare), factor).shorter(spare)

    return extractor._replace(check=check, design=design, build=build, value=value)
