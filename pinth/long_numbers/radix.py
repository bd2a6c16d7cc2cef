"""From a fraction to its digits, for an expansion or for a long window."""

from __future__ import annotations

from math import log2

from pinth._core import (
    MOST_THREADS,
    Flag,
    LongFraction,
    RadixConverter,
    Uncertain,
    Workspace,
    limbs_for_digits,
)
from pinth.costs import products, table
from pinth.costs.products import Products
from pinth.costs.table import Times
from pinth.numbers.fixed import Certified, Fixed, twos_in, window_bits
from pinth.problem.window import Window


def leaf_for(base: int, count: int) -> int:
    """The digits of a leaf of the conversion, such that `count` halves evenly down to it.

    It is a multiple of 64, so that the factors of two in base**leaf make whole limbs.
    """
    longest = int(64 * table.DIGITS_LEAF / log2(base))
    halvings = ((max(count, 1) - 1) // longest).bit_length()
    return -(-max(count, 1) >> halvings + 6) * 64


def conversion_products(base: int, count: int, room: int, threads: int) -> list[Products]:
    """The products that write `count` digits, in `room` limbs."""
    limbs = count * log2(base) / 64
    odd = 1 - twos_in(base) / log2(base)
    found = []
    size = limbs
    room = int(room - 2.5 * limbs)
    while odd and size > table.DIGITS_LEAF:
        # One product for each span, and a square for the level's power. Short powers are held.
        each = products.middle(size / 2, size * odd / 2, room, limbs / size + 0.3)
        transforms = 2 if table.HELD_POWER * size <= room else each.transforms
        found.append(each._replace(transforms=transforms, apart=size * threads <= limbs))
        size /= 2
    return found


def is_long(window: Window) -> bool:
    """Whether an extraction's sum is long enough to be written by the kernels' conversion.

    That of a user's formula or of a rational number never is, since it may have runs of
    equal digits longer than any guard.
    """
    return (
        window_bits(window.base, window.places) >= table.LONG_SUM_BITS
        and window.constant.most_guard is None
    )


def _room(base: int, count: int) -> int:
    return table.RADIX_COPIES * limbs_for_digits(base, count, 0) + table.SPLITTING_LIMBS


def memory(window: Window) -> int:
    """The bytes of a process while it writes a long window: the sum, a workspace, and the text."""
    room = _room(window.base, window.count)
    count = window.count
    return table.SHARED_MEMORY + table.TREE_MEMORY + 12 * room + table.DIGIT_BYTES * count


def seconds(window: Window, threads: int, times: Times) -> float:
    """The time to write a long window."""
    each = conversion_products(window.base, window.count, _room(window.base, window.count), threads)
    return (
        sum(one.seconds(times, threads) for one in each)
        + times.written_digit * window.count / threads
    )


def certified(
    number: Fixed, bits: int, base: int, count: int, threads: int, stop: Flag
) -> Certified:
    """The first `count` digits of a long sum modulo 1. Raises Uncertain, as `fixed.settled` does.

    The conversion needs a number that is not above the truth. The sum less its error is one. It is
    short of the truth by at most twice that error, and cutting it to whole limbs adds far less.
    """
    guard = bits - window_bits(base, count) - number.error.bit_length() - 3
    if guard < 0:
        raise Uncertain
    size = 64 * limbs_for_digits(base, count, guard)
    least = (number.value - number.error) & ((1 << bits) - 1)
    fraction = LongFraction(
        Workspace(
            8 * _room(base, count) + size // 2,
            min(threads, MOST_THREADS, size // 64 // table.LIMBS_EACH + 1),
        )
    )
    fraction.load((least << size >> bits).to_bytes(size // 8, "little"))
    converter = RadixConverter(fraction, base, count, guard, leaf_for(base, count), count, stop)
    del fraction, least
    text = "".join(iter(lambda: converter.take(count, stop), None))
    return Certified(0, text, number.error.bit_length() - bits)
