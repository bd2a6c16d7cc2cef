"""An expansion within a budget: what it takes, and its digits as they come."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from pinth._core import (
    MOST_THREADS,
    Flag,
    Fraction,
    Speller,
    Uncertain,
    Workspace,
    limbs_for_digits,
)
from pinth.costs import table
from pinth.costs.table import Times
from pinth.errors import CannotServe
from pinth.numbers import fixed
from pinth.problem.window import Window
from pinth.splitting import spelling
from pinth.splitting.series import Summing
from pinth.splitting.work import Products


@dataclass(eq=False, repr=False)
class Splitting:
    """A window's digits. The others before it are computed too, but not written."""

    window: Window
    summing: Summing
    writing: int  # limbs of the workspace while it writes, which leave room for the text
    block: int  # digits
    memory: int
    _seconds: dict[tuple[Times, int], float] = field(default_factory=dict)

    @classmethod
    def within(cls, window: Window, workers: int, budget: int, streamed: bool) -> Splitting:
        """The fastest that fits, or else the smallest. A `streamed` text is not held."""
        if not (recipe := window.constant.recipe):
            raise CannotServe("it serves the built-in constants")
        limbs = limbs_for_digits(window.base, max(window.end, 0), 64)
        least, ample = (
            int(copies * limbs) + table.SPLITTING_LIMBS for copies in table.SPLITTING_COPIES
        )
        # Threads share long blocks better, so those get a part of any memory that is to spare.
        block = max(limbs // 2, table.SHORTEST_BLOCK, (budget - 8 * ample - window.count) // 16)
        block = min(block, table.LONGEST_BLOCK)
        text = 0 if streamed else window.count
        beside = table.SHARED_MEMORY + table.TREE_MEMORY + min(block, window.count)
        beside += table.PIECE_COPIES * min(block, table.PIECE, window.count)
        # The dearest constant takes a fifth as many bits to be worth a word of advice.
        beside += table.ADVICE_MEMORY * (5 * 64 * limbs > table.ADVISED_FROM)
        spare = (budget - beside - 8 * least - text) // (4 * table.HELPER_MEMORY)
        threads = max(min(workers, MOST_THREADS, limbs // table.LIMBS_EACH, spare), 1)
        beside += threads * table.HELPER_MEMORY
        ample += threads * table.SPLITTING_LIMBS
        room = max(min(ample, (budget - beside) // 8), least)
        least = int(table.WRITING_COPIES * limbs) + table.SPLITTING_LIMBS
        writing = max(min(room, (budget - beside - text) // 8), least)
        memory = beside + max(8 * room, 8 * writing + text, table.DIGIT_BYTES * text)
        return cls(window, Summing(recipe, limbs, room, threads), writing, block, memory)

    @cached_property
    def products(self) -> list[Products]:
        w, threads = self.window, self.summing.threads
        writing = spelling.products(w.base, max(w.end, 0), w.shift, self.writing, threads)
        return [*self.summing.products(), *writing]

    def seconds(self, times: Times, threads: int) -> float:
        if (times, threads) not in self._seconds:
            words = times.series_limb * self.summing.leaf_limbs
            words += times.spelt_digit * self.window.count
            products = sum(each.seconds(times, threads) for each in self.products)
            self._seconds[times, threads] = times.splitting_start + words / threads + products
        return self._seconds[times, threads]


class Stream:
    """Its workspace lasts until the last piece, or until the stream is dropped."""

    def __init__(self, plan: Splitting) -> None:
        self._plan, self._guard, self._at = plan, fixed.FIRST_GUARD, plan.window.shift
        self._space: Workspace | None = None
        self._speller: Speller | None = None
        self.whole = self.log2_error = 0  # known from the first piece on
        self._ended = False

    @property
    def progress(self) -> float:
        if not (space := self._space) or not space.effort:
            return float(self._ended)
        return min(space.effort / (sum(p.number * p.limbs for p in self._plan.products) + 1), 1.0)

    @property
    def waiting(self) -> bool:
        """Whether the next piece is written already."""
        return bool(self._speller and self._speller.waiting)

    def piece(self, stop: Flag) -> str | None:
        """The next digits, or None at the end."""
        while True:
            try:
                self._speller = self._speller or self._start(stop)
                if (digits := self._speller.take(table.PIECE, stop)) is None:
                    self._space, self._speller, self._ended = None, None, True
                self._at += len(digits or "")
                return digits
            except Uncertain:  # go on from here with a longer guard, as any method does
                self._guard, self._speller, self._space = 3 * self._guard + 4, None, None

    def _start(self, stop: Flag) -> Speller:
        plan, window, guard = self._plan, self._plan.window, self._guard
        base, end = window.base, max(window.end, 0)
        limbs, usual = limbs_for_digits(base, end, guard), plan.summing
        summing = Summing(usual.recipe, limbs, usual.room, usual.threads)
        self._space = Workspace(8 * usual.room, usual.threads)
        self.whole, error = summing.run(fraction := Fraction(self._space), stop)
        # Those limbs have 80 bits more than the digits and the guard.
        if error > 64 - 64 * limbs:
            raise RuntimeError("the series was summed too coarsely, so no digit is given")
        self.log2_error = error + (fixed.window_bits(base, window.shift) if window.shift else 0)
        self._space.shrink(8 * plan.writing)
        leaf = spelling.leaf_for(base, end)
        return Speller(fraction, base, end, self._at, guard, leaf, plan.block, stop)
