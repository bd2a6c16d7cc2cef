"""Digits as integers, in any base up to 2**64."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from gmpy2 import iroot, mpz, powmod

from pinth._core import Uncertain
from pinth.costs import table
from pinth.numbers import fixed
from pinth.planning import memory
from pinth.planning.request import Request, within_limits
from pinth.solving import streams
from pinth.solving.answer import compute, integer_part
from pinth.support.floats import plain_floats
from pinth.support.threads import on_a_large_stack
from pinth.support.wording import memory_setting

LARGEST_BASE = 2**64
_BY_HAND = 64  # digits that are divided off one by one


class Power(NamedTuple):
    """A base as root**exponent, for a root up to 36. One of its digits is so many of the root's."""

    root: int
    exponent: int


def as_power(base: int) -> Power | None:
    for exponent in range(1, base.bit_length()):
        root, is_exact = iroot(base, exponent)
        if is_exact and root <= 36:
            return Power(int(root), exponent)
    return None


def texts(request: Request) -> Iterator[str]:
    """The request's digits in pieces. A refusal comes at once, and not from the iterator."""
    within_limits(request)
    if request.count <= table.PIECE or request.checkpoint is not None:
        return iter([compute(request).digits])
    return streams.blocks(request, request.end)


def holding(request: Request, size: int) -> Request:
    """The same request, of a caller that holds so many bytes meanwhile. Raises MemoryError."""
    if request.held + size > memory.total(request):
        raise MemoryError(f"these digits need more than {memory_setting(request.held + size)}")
    return request.changed(held=request.held + size)


def _first_bits(request: Request, bits: int) -> int:
    """The floor of the constant's size times 2**bits. Python reads hex in linear time."""
    count = -(-bits // 4)
    text = compute(within_limits(request.moved(1, count, base=16))).digits
    return (integer_part(request) << 4 * count | int(text or "0", 16)) >> 4 * count - bits


@plain_floats
def scaled_floor(request: Request, base: int, places: int) -> int:
    """The floor of the constant's size times base**places. The request has only the options.

    It comes from the binary digits. With B of those, the size lies from B to B + 1 units.
    """
    twos = fixed.twos_in(base)
    bits = fixed.window_bits(base, places)
    exact = request.constant.rational
    if exact is None and base == 1 << twos:
        return _first_bits(holding(request, bits // 2), twos * places)
    request = holding(request, int(table.ARITHMETIC.memory) * bits // 8)
    odd_power = on_a_large_stack(pow)(mpz(base >> twos), places)
    if exact is not None:
        return int((exact.numerator * odd_power << twos * places) // exact.denominator)

    def attempt(guard: int) -> list[int]:
        least = on_a_large_stack(mpz.__mul__)(odd_power, _first_bits(request, bits + guard))
        point = bits + guard - twos * places
        if least >> point != (least + odd_power) >> point:
            raise Uncertain
        return [int(least >> point)]

    return next(fixed.certify(attempt, request.constant.most_guard))


def _window_as_number(request: Request, base: int, start: int, count: int) -> mpz:
    """The digits from a position past 0 on, as one number."""
    exact = request.constant.rational
    if exact is None:
        return mpz(scaled_floor(request, base, start + count - 1)) % mpz(base) ** count
    holding(request, int(table.ARITHMETIC.memory) * fixed.window_bits(base, count) // 8)
    remainder = exact.numerator * powmod(base, start - 1, exact.denominator) % exact.denominator
    return remainder * mpz(base) ** count // exact.denominator


def _digits_of(number: mpz, base: int, count: int, powers: dict[int, mpz]) -> Iterator[list[int]]:
    """Its last `count` digits, by halving it."""
    if count <= _BY_HAND:
        rest = int(number)
        digits = []
        for _ in range(count):
            rest, digit = divmod(rest, base)
            digits.append(digit)
        yield digits[::-1]
        return
    half = count // 2
    if half not in powers:
        powers[half] = mpz(base) ** half
    high, low = divmod(number, powers[half])
    yield from _digits_of(high, base, count - half, powers)
    yield from _digits_of(low, base, half, powers)


def by_expansion(request: Request, base: int, start: int, count: int) -> Iterator[list[int]]:
    """Digits from a position past 0 on, in a base that is no power of one up to 36."""
    return _digits_of(_window_as_number(request, base, start, count), base, count, {})
