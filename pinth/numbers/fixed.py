"""A number known within an error, and the one place where it becomes digits."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterable
from fractions import Fraction
from functools import cache
from typing import NamedTuple, TypeVar

from gmpy2 import mpz

from pinth._core import Uncertain
from pinth.errors import UncertainError
from pinth.support.floats import plain_floats
from pinth.support.threads import Crew, on_a_large_stack

T = TypeVar("T")

# Bits past the window in a first attempt. It then fails about once in 2**24 windows.
FIRST_GUARD = 24
_PLAIN_DIGITS = 1 << 16  # GMP writes pieces up to this long, holding the GIL


class Fixed(NamedTuple):
    """A number within `error` of `value`, in units of 2**-bits. The context gives `bits`."""

    value: int
    error: int

    def times(self, factor: int) -> Fixed:
        return Fixed(self.value * factor, self.error * abs(factor))

    def shorter(self, bits: int) -> Fixed:
        """Without its last `bits` bits. The value and the error each lose under a unit."""
        return Fixed(self.value >> bits, (self.error >> bits) + 2)


def total(parts: Iterable[tuple[int, int]], bits: int) -> Fixed:
    """The sum modulo 1."""
    value = error = 0
    for part, part_error in parts:
        value = value + part
        error = error + part_error
    return Fixed(int(value) & ((1 << bits) - 1), int(error))


def fraction_bits(numerator: int, denominator: int, bits: int) -> Fixed:
    """A fraction in fixed point, rounded down."""
    return Fixed((numerator << bits) // denominator, 1)


def just_above(numerator: int, denominator: int, bits: int) -> Fixed:
    """A fraction rounded up, which stands for the fraction itself in `settled`.

    Times base**count, a fraction is at least 1 / denominator below the next integer. So the two
    have the same digits if `bits` exceeds the bits of those digits and of the denominator together.
    """
    return Fixed(-((mpz(-numerator) << bits) // denominator), 0)


def twos_in(number: int) -> int:
    """How often 2 divides a number that is not 0."""
    return (number & -number).bit_length() - 1


def window_bits(base: int, count: int) -> int:
    """A whole number that is at least log2(base**count). The radix conversion's guard relies on it.

    The float for log2(base) is within 2**-50 of the truth, and the product is exact. So the 1 that
    is added covers every count up to 2**50. In a base that is a power of two, nothing is rounded.
    """
    return math.ceil(max(count, 0) * _log2(base)) + 1


@cache
@plain_floats
def _log2(base: int) -> Fraction:
    return Fraction(math.log2(base))


class Certified(NamedTuple):
    """Digits that are certain, and the log2 of a bound on the error of the number they lead."""

    whole: int  # the integer part, where the number was not taken modulo 1
    digits: str
    log2_error: int


@on_a_large_stack
def settled(number: Fixed, bits: int, base: int, count: int, crew: Crew | None = None) -> Certified:
    """The first `count` digits after the point. Raises Uncertain if the interval disagrees."""
    twos = twos_in(base)
    odd_power = mpz(base >> twos) ** count
    point = bits - twos * count
    whole = mpz(number.value) >> bits
    scaled = (mpz(number.value) - (whole << bits)) * odd_power
    spread = number.error * odd_power
    digits = (scaled - spread) >> point
    if digits != (scaled + spread) >> point:
        raise Uncertain
    del scaled, spread, odd_power
    text = _write(digits, base, count, crew or Crew(), {}) if count else ""
    return Certified(int(whole), text, int(number.error).bit_length() - bits)


def certify(
    attempt: Callable[[int], Iterable[T]], most_guard: int | None = None, guard: int | None = None
) -> Generator[T, None, None]:
    """Certified digits, from as many attempts as they take.

    `attempt(guard)` works with `guard` bits more than the digits need. It yields the digits that it
    can certify, and raises Uncertain at the first that it cannot. The next attempt goes on from
    there. An irrational number ends the loop at some guard. For others there is `most_guard`.
    """
    guard = FIRST_GUARD if guard is None else guard
    while True:
        try:
            yield from attempt(guard)
            return
        except Uncertain:
            if most_guard is not None and guard >= most_guard:
                raise UncertainError(
                    f"the value is within 2**-{guard} of a digit boundary, so its digits cannot be "
                    "certified: it seems to be a fraction that ends in this base"
                ) from None
        guard = 3 * guard + 4


def _write(number: mpz, base: int, count: int, crew: Crew, powers: dict[int, mpz]) -> str:
    """`count` digits, with leading zeros. Halving it here lets threads and Ctrl-C in."""
    twos = twos_in(base)
    if count <= _PLAIN_DIGITS or base == 1 << twos:
        crew.did()
        return str(number.digits(base).zfill(count))
    half = count // 2
    if half not in powers:
        powers[half] = mpz(base >> twos) ** half
    shift = twos * half
    high, low = divmod(number >> shift, powers[half])
    low = low << shift | number & ((mpz(1) << shift) - 1)
    own = 1 / (count // _PLAIN_DIGITS + 2).bit_length()
    crew.did(own)
    first, second = crew.halves(1 - own)
    return "".join(
        crew.together(
            lambda: _write(high, base, count - half, first, powers),
            lambda: _write(low, base, half, second, powers),
        )
    )
