"""A window's digits from one of the constant's reference engines, with no plan and no budget."""

from __future__ import annotations

from fractions import Fraction

from gmpy2 import mpz

from pinth.numbers import fixed
from pinth.numbers.fixed import Certified, Fixed
from pinth.problem.window import Window
from pinth.reference import ERROR, Engine
from pinth.support.threads import Crew


def _by_long_division(window: Window, x: Fraction, crew: Crew) -> Certified:
    """The digits of a rational number are exact, so they need no guard."""
    numerator = mpz(x.numerator)
    if window.shift:
        numerator = numerator * mpz(window.base) ** window.shift % x.denominator
    bits = fixed.window_bits(window.base, window.places) + x.denominator.bit_length()
    number = fixed.just_above(numerator, x.denominator, bits)
    return fixed.settled(number, bits, window.base, window.places, crew)


def window_of(window: Window, engine: Engine, guard: int, crew: Crew) -> Certified:
    """The window's digits after the point. `whole` is the integer part if they start there."""
    if window.constant.rational is not None:
        return _by_long_division(window, window.constant.rational, crew)
    writing = 0.0 if window.binary else 0.25 * window.count / (window.end + 1)
    bits = fixed.window_bits(window.base, window.end) + guard + 4
    number = Fixed(engine(bits, crew.part(1 - writing)), ERROR)
    if window.shift:
        twos = fixed.twos_in(window.base)
        power = mpz(window.base >> twos) ** window.shift
        number = number.times(power).shorter(power.bit_length() - 1)
        bits -= twos * window.shift + power.bit_length() - 1
        number = fixed.total([number], bits)
        del power
    return fixed.settled(number, bits, window.base, window.places, crew.part(writing))
