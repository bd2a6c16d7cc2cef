"""What "auto" keeps of the digits that it has found, and of what they cost.

An entry is never changed, only replaced. So neither threads nor a fork need a lock, and at worst
some work is repeated.
"""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

from pinth.numbers import fixed
from pinth.numbers.fixed import Certified
from pinth.problem.constants import Constant
from pinth.problem.window import Window
from pinth.solving.request import Request

MOST_KEPT = 128 << 20  # bytes, or half the budget if that is less
_LEAST_BUDGET = 2 << 20  # a smaller one may be refused, and that must not depend on earlier calls
_FREE = 96 << 10  # bytes that every plan has to spare
_MOST_ENTRIES, _MOST_STRETCHES, _MOST_DEBTS = 64, 64, 64
_OVERHEAD = 400  # bytes of a stretch's or a debt's own objects
_NEIGHBOURS, _MOST_PARTS = 7, 8  # log2: of the digits that one short call gives; of a debt's parts


class Debt:
    """What the positions from `start` to `end` cost, and how much of them was wanted.

    Its `credit` is what short calls would have cost in their place, but no more than they did.
    """

    __slots__ = ("earlier", "end", "price", "scale", "start", "unit", "used")

    def __init__(self, start: int, end: int, price: float, unit: float, earlier: float) -> None:
        """A short call there costs `unit`. It takes the place of debts with `earlier` credit."""
        self.start, self.end, self.price, self.earlier = start, end, price, earlier
        self.scale = max((end - start).bit_length() - _MOST_PARTS, _NEIGHBOURS)
        self.used = bytearray((end - start >> self.scale) + 1)
        self.unit = max(unit, price / len(self.used))

    def use(self, start: int, end: int) -> None:
        first, last = (max(at - self.start, 0) >> self.scale for at in (start, end))
        self.used[first : last + 1] = b"\1" * (last + 1 - first)

    def wanted(self) -> Iterator[tuple[int, int]]:
        """The first and last position of each run of parts that were used."""
        for run in re.finditer(b"\1+", self.used):
            first, past = (self.start + (part << self.scale) for part in run.span())
            yield first, min(past - 1, self.end)

    @property
    def credit(self) -> float:
        """Earlier credit was spent on it, and comes back only as far as it is used."""
        wanted = min(self.unit * self.used.count(1) / self.price, 1.0) if self.price else 1.0
        return wanted * (self.earlier + self.price)

    def distance(self, window: Window) -> int:
        return max(self.start - window.end, window.start - self.end, 0)


class Stretch(NamedTuple):
    """Certified digits after position `shift`, to `end`. `found.whole` is right if that is 0."""

    end: int
    shift: int
    found: Certified
    method: str
    debt: Debt

    def part(self, window: Window) -> Certified:
        self.debt.use(window.start, window.end)
        skipped = window.shift - self.shift
        scale = fixed.window_bits(window.base, skipped) if skipped else 0
        digits = self.found.digits[skipped : skipped + window.places]
        return Certified(self.found.whole, digits, self.found.log2_error + scale)

    def covers(self, window: Window) -> bool:
        return self.shift <= window.shift and window.end <= self.end


class Entry(NamedTuple):
    stretches: tuple[Stretch, ...] = ()  # in order, and none within another
    debts: tuple[Debt, ...] = ()  # the latest first. They outlast their digits
    latest: Stretch | None = None

    @property
    def size(self) -> int:
        digits = sum(len(stretch.found.digits) + _OVERHEAD for stretch in self.stretches)
        return digits + sum(len(debt.used) + _OVERHEAD for debt in self.debts)


ENTRIES: dict[tuple[Constant, int], Entry] = {}  # the latest last
_EMPTY = Entry()


def serves(request: Request) -> bool:
    """Whether the request may read what is kept, and add to it."""
    return (
        request.method == "auto"
        and request.checkpoint is None
        and request.executor is None
        and request.budget >= _LEAST_BUDGET
    )


def room(request: Request) -> int:
    return min(request.budget // 2, MOST_KEPT)


def entry_for(window: Window) -> Entry:
    return ENTRIES.get((window.constant, window.base), _EMPTY)


def find(window: Window) -> Stretch | None:
    stretches = entry_for(window).stretches
    index = bisect_left(stretches, (window.end,))
    return stretches[index] if index < len(stretches) and stretches[index].covers(window) else None


def digit(constant: Constant, base: int, n: int) -> str | None:
    """The same for one digit, in the least time."""
    stretches = ENTRIES.get((constant, base), _EMPTY).stretches
    if (index := bisect_left(stretches, (n,))) < len(stretches):
        _, shift, found, _, debt = stretches[index]
        if n > shift:
            debt.used[n - debt.start >> debt.scale] = 1
            return found.digits[n - shift - 1]
    return None


def _merged(debts: list[Debt]) -> list[Debt]:
    """One fewer: the two that are nearest each other become one."""
    neighbours = pairwise(sorted(debts, key=lambda debt: debt.start))
    first, second = min(neighbours, key=lambda pair: pair[1].start - pair[0].end)
    both = Debt(first.start, max(first.end, second.end), 0.0, 0.0, first.credit + second.credit)
    return [*(debt for debt in debts if debt not in (first, second)), both]


def add(request: Request, debt: Debt, settled: Collection[Debt], new: Stretch | None) -> None:
    """The debt takes the place of those `settled`."""
    stretches, debts, latest = entry_for(request)
    owed = [debt, *(other for other in debts if other not in settled)]
    if new and not any(s.shift <= new.shift and new.end <= s.end for s in stretches):
        others = [s for s in stretches if s.shift < new.shift or new.end < s.end]
        if len(others) >= _MOST_STRETCHES:
            others.remove(min(others, key=lambda stretch: stretch.debt.price))
        stretches, latest = tuple(sorted([new, *others], key=lambda stretch: stretch.end)), new
    ENTRIES.pop(key := (request.constant, request.base), None)
    ENTRIES[key] = Entry(stretches, tuple(_merged(owed) if owed[_MOST_DEBTS:] else owed), latest)
    shrink(room(request))


def shrink(most: int) -> None:
    """Forget the oldest entries until the rest fit. The latest loses its longest stretches, but
    keeps its newest if it can.
    """
    entries, most = ENTRIES.copy(), max(most, _FREE)
    excess = sum(entry.size for entry in entries.values()) - most
    for left, (key, entry) in zip(range(len(entries), 0, -1), entries.items(), strict=True):
        if excess <= 0 and left <= _MOST_ENTRIES:
            return
        ENTRIES.pop(key, None)
        excess -= entry.size
        if left == 1:
            kept, size = [], Entry((), entry.debts).size
            for stretch in sorted(
                entry.stretches, key=lambda s: (s is not entry.latest, s.end - s.shift)
            ):
                if size + Entry((stretch,)).size <= most:
                    kept.append(stretch)
                    size += Entry((stretch,)).size
            ENTRIES[key] = Entry(tuple(sorted(kept, key=lambda stretch: stretch.end)), entry.debts)
