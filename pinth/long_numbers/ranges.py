"""How the steps of a series or a continued fraction are cut into ranges, and those into tiers.

A range is built as one block, by kernels/trees/recurrence.h. This file only plans its shape: no
digit relies on it, since every division by a common factor is checked.
"""

from __future__ import annotations

from math import lgamma, log, log2
from typing import NamedTuple

from pinth.costs import table


class CommonFactor(NamedTuple):
    """The factor of a block of L steps, as kernels/trees/common_factor.h derives it.

    It has each prime `times` as often as L! / lcm(1, ..., L) has.
    """

    times: int
    exceptions: tuple[tuple[int, int], ...] = ()  # (prime, times) where that is another number

    def bits_per_step(self, steps: float) -> float:
        """About its length for a block of that many steps, over their number."""
        # The logarithm of lcm(1, ..., L) is about L.
        bits = self.times * max(lgamma(steps + 1) - steps, 0) / log(2)
        for prime, times in self.exceptions:
            power = steps / (prime - 1) - 1.5 * log(steps + 1, prime)
            bits += (times - self.times) * max(power, 0) * log2(prime)
        return max(bits, 0) / steps


class Tiers(NamedTuple):
    """The steps of a leaf, and of the blocks that are divided by their common factor."""

    leaf: int
    steps: tuple[int, ...]
    wraps_at: tuple[int, ...]  # for each tier, the limbs at which its division wraps around, or 0
    factor: CommonFactor


class Range(NamedTuple):
    """The steps lo <= k < hi. After them, so many `limbs` of the ratio are kept."""

    lo: int
    hi: int
    limbs: int
    tiers: Tiers


class BlockPlan(NamedTuple):
    """The best block that is not too long."""

    steps: int
    limbs: float
    tiers: Tiers


def longest_block(limbs: int, kept: float, room: int, copies: int) -> float:
    """The best length of a block, for a result of `limbs` limbs and a ratio that has `kept` so far.

    In a longer one, the last join would cost more than the fold that it saves. Building the block
    takes so many `copies` of it, in a workspace of `room` limbs.
    """
    worth = max(
        table.BLOCK_OVER_RATIO * kept, table.BLOCK_OVER_RESULT * limbs, table.SHORTEST_RANGE
    )
    return min(worth, (room - 2 * kept) / copies)


def _filling(blocks: float) -> int:
    """The largest of 4, 5, 6 or 7 times a power of two that is at most `blocks`, or 1, 2 or 3.

    So many blocks of a power of two of limbs fill a transform, and so do their halves.
    """
    grain = 1 << max(int(blocks).bit_length() - 3, 0)
    return max(int(blocks / grain), 1) * grain


def block_within(
    longest: float, step_bits: float, factor: CommonFactor, sizes: table.TreeSizes
) -> BlockPlan:
    """A block of at most `longest` limbs, for steps that each add so many bits before any division.

    The short tiers end with a block that just fills a power of two of limbs, and so does each tier
    that wraps around. Every number of steps is even, as an alternating series needs.
    """

    def limbs_of(steps: float) -> float:
        # A block that has more steps than come before its end has less to lose than the estimate.
        return steps * max(step_bits - factor.bits_per_step(steps), step_bits / 4) / 64

    def steps_in(limbs: int, grain: int, kept_bits: float) -> int:
        """The most steps that fit, if each keeps so many bits of the factor."""
        guess = 64 * limbs / step_bits
        for _ in range(3):
            guess *= (limbs - table.BLOCK_MARGIN) / (limbs_of(guess) + guess * kept_bits / 64)
        return max(int(guess / grain), 1) * grain

    limbs = min(sizes.short_tiers[-1], 1 << int(longest).bit_length() - 1)
    leaves = max(limbs // sizes.leaf, 1)
    top = steps_in(limbs, 2 * leaves, 0)
    short = (each for each in sizes.short_tiers if each < limbs and factor != CommonFactor(0))
    steps = [*(top * each // limbs for each in short), top]
    wraps_at = [0] * len(steps)
    if factor.times and longest >= sizes.wrapping_from:
        limbs = sizes.wrapping_tier
        blocks = steps_in(limbs, top, table.UNWRAPPED_BITS * factor.times) // top
        steps.append(top * (_filling(blocks) if _filling(blocks) > 0.95 * blocks else blocks))
        wraps_at.append(limbs)
    count = _filling(longest / limbs)
    if factor.times and longest >= sizes.long_from:
        steps.append(table.LONG_TIER * steps[-1])
        wraps_at.append(0)
        count = _filling(longest / limbs_of(steps[-1]))
    tiers = Tiers(top // leaves, tuple(steps), tuple(wraps_at), factor)
    return BlockPlan(count * steps[-1], count * limbs_of(steps[-1]), tiers)
