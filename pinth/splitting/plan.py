"""An expansion within a budget: what it takes, and its digits as they come."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from pinth._core import (
    MOST_THREADS,
    Flag,
    LongFraction,
    RadixConverter,
    Workspace,
    limbs_for_digits,
)
from pinth.costs import products, table
from pinth.costs.products import Products
from pinth.costs.table import Times
from pinth.errors import CannotServe
from pinth.long_numbers import radix
from pinth.long_numbers.series import Summing
from pinth.numbers import fixed
from pinth.problem.window import Window


@dataclass(eq=False, repr=False)
class Splitting:
    """The plan for a window's digits. The constant is computed from the point on."""

    window: Window
    summing: Summing
    writing: int  # limbs of the workspace while it writes, which leave room for the text
    block: int  # the digits that are written at once
    memory: int
    _seconds: dict[tuple[Times, int], float] = field(default_factory=dict)

    @classmethod
    def within(cls, window: Window, workers: int, budget: int, streamed: bool) -> Splitting:
        """The fastest plan that fits the budget, or else the smallest.

        If the digits are `streamed`, the caller does not hold them, and they take no room.
        """
        if not (recipe := window.constant.recipe):
            raise CannotServe("it has no series for that constant")
        limbs = limbs_for_digits(window.base, max(window.end, 0), 64)
        least, ample = (
            int(copies * limbs) + table.SPLITTING_LIMBS for copies in table.SPLITTING_COPIES
        )
        least_writing = int(table.WRITING_COPIES * limbs) + table.SPLITTING_LIMBS
        text = 0 if streamed else window.count

        def beside(block: int, threads: int) -> int:
            """The bytes that are neither in the workspace nor in the text."""
            block = min(block, window.count)
            pieces = table.PIECE_COPIES * min(block, table.PIECE)
            # The slowest constant gets advice from a fifth as many bits on as an extraction does.
            advice = table.ADVICE_MEMORY if 5 * 64 * limbs > table.ADVISED_FROM else 0
            stacks = threads * table.HELPER_MEMORY
            return table.SHARED_MEMORY + table.TREE_MEMORY + block + pieces + advice + stacks

        def peak(summing: int, writing: int) -> int:
            """The bytes of the workspace and the text, for so many limbs in each phase."""
            return max(8 * summing, 8 * writing + text, table.DIGIT_BYTES * text)

        block = min(max(limbs // 2, table.SHORTEST_BLOCK), table.LONGEST_BLOCK)
        spare = budget - beside(block, 1) - peak(least, least_writing)
        threads = min(workers, MOST_THREADS, limbs // table.LIMBS_EACH)
        threads = max(min(threads, spare // (4 * table.HELPER_MEMORY)), 1)
        # Threads share long blocks better, so those get a part of what no workspace could use.
        unused = min(spare, budget - 8 * ample - window.count)
        block = min(max(block, unused // 16), table.LONGEST_BLOCK)

        left = budget - beside(block, threads)
        room = max(min(ample + threads * table.SPLITTING_LIMBS, left // 8), least)
        writing = max(min(room, (left - text) // 8), least_writing)
        memory = beside(block, threads) + peak(room, writing)
        return cls(window, Summing(recipe, limbs, room, threads), writing, block, memory)

    @cached_property
    def products(self) -> list[Products]:
        w = self.window
        threads = self.summing.threads
        columns = limbs_for_digits(w.base, w.places, 0)
        skipping = products.skipping(w.base, w.shift, columns, self.summing.room)
        writing = radix.conversion_products(w.base, w.places, self.writing, threads)
        return [*self.summing.products(), *skipping, *writing]

    def seconds(self, times: Times, threads: int) -> float:
        if (times, threads) not in self._seconds:
            words = times.series_limb * self.summing.leaf_limbs
            words += times.written_digit * self.window.count
            products = sum(each.seconds(times, threads) for each in self.products)
            self._seconds[times, threads] = times.splitting_start + words / threads + products
        return self._seconds[times, threads]


class Attempt:
    """One run of a plan with `guard` guard bits, which writes the digits after position `skip`."""

    def __init__(self, plan: Splitting, guard: int, skip: int) -> None:
        self._plan = plan
        self._guard = guard
        self._skip = skip
        self._space: Workspace | None = None
        self._converter: RadixConverter | None = None
        # These two are known from the first piece on.
        self.whole = 0
        self.log2_error = 0

    @property
    def progress(self) -> float:
        if not (space := self._space) or not space.effort:
            return 0.0
        return min(space.effort / (sum(p.number * p.limbs for p in self._plan.products) + 1), 1.0)

    @property
    def waiting(self) -> bool:
        """Whether the next piece is written already."""
        return bool(self._converter and self._converter.waiting)

    def piece(self, stop: Flag) -> str | None:
        """The next digits, or None at the end. Raises Uncertain if the guard is too short."""
        self._converter = self._converter or self._start(stop)
        return self._converter.take(table.PIECE, stop)

    def close(self) -> None:
        """Free the workspace."""
        self._space = None
        self._converter = None

    def _start(self, stop: Flag) -> RadixConverter:
        plan = self._plan
        window = self._plan.window
        guard = self._guard
        base = window.base
        end = max(window.end, 0)
        limbs = limbs_for_digits(base, end, guard)
        usual = plan.summing
        summing = Summing(usual.recipe, limbs, usual.room, usual.threads)
        self._space = Workspace(8 * usual.room, usual.threads)
        self.whole, error = summing.run(fraction := LongFraction(self._space), stop)
        # Those limbs have 80 bits more than the digits and the guard.
        if error > 64 - 64 * limbs:
            raise RuntimeError("the series was summed too coarsely, so no digit is given")
        self.log2_error = error + (fixed.window_bits(base, window.shift) if window.shift else 0)
        count = end - self._skip
        if self._skip:  # this adds no more error than there is already
            fraction.skip(base, self._skip, limbs_for_digits(base, count, guard), stop)
        self._space.shrink(8 * plan.writing)
        leaf = radix.leaf_for(base, count)
        return RadixConverter(fraction, base, count, guard, leaf, plan.block, stop)
