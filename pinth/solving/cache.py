"""What "auto" keeps of the digits that it has found, and what it has spent on the others.

An entry is never changed, only replaced. So neither threads nor a fork need a lock, and at worst
some work is repeated.
"""

from __future__ import annotations

from typing import NamedTuple

from pinth.numbers import fixed
from pinth.numbers.fixed import Certified
from pinth.problem.constants import Constant
from pinth.problem.window import Window

MOST_KEPT = 128 << 20  # bytes, or half the budget if that is less
_FREE = 32 << 10  # bytes that every plan has to spare
_MOST_ENTRIES, _MOST_STRETCHES = 64, 64
_OVERHEAD = 400  # bytes of a stretch's own objects


class Stretch(NamedTuple):
    """Certified digits after position `shift`. `found.whole` is right if that is 0."""

    shift: int
    found: Certified
    method: str
    owed: float  # what it cost, in the model's seconds, unless it is an expansion from the point

    @property
    def end(self) -> int:
        return self.shift + len(self.found.digits)

    def part(self, window: Window) -> Certified:
        skipped = window.shift - self.shift
        scale = fixed.window_bits(window.base, skipped) if skipped else 0
        digits = self.found.digits[skipped : skipped + window.places]
        return Certified(self.found.whole, digits, self.found.log2_error + scale)


class Entry(NamedTuple):
    expansion: Stretch | None = None
    others: tuple[Stretch, ...] = ()  # none within the expansion; the latest first

    @property
    def size(self) -> int:
        return sum(len(s.found.digits) + _OVERHEAD for s in (self.expansion, *self.others) if s)


ENTRIES: dict[tuple[Constant, int], Entry] = {}  # the latest last


def entry_for(window: Window) -> Entry:
    return ENTRIES.get((window.constant, window.base)) or Entry()


def find(window: Window) -> Stretch | None:
    expansion, others = entry_for(window)
    for stretch in (expansion, *others):
        if stretch and stretch.shift <= window.shift and window.end <= stretch.end:
            return stretch
    return None


def add(window: Window, stretch: Stretch, budget: int) -> None:
    expansion, others = entry_for(window)
    if stretch.owed:
        others = (stretch, *others)[:_MOST_STRETCHES]
    elif not expansion or expansion.end < stretch.end:
        expansion, others = stretch, tuple(other for other in others if other.end > stretch.end)
    ENTRIES.pop(key := (window.constant, window.base), None)
    ENTRIES[key] = Entry(expansion, others)
    shrink(min(budget // 2, MOST_KEPT))


def shrink(room: int) -> None:
    """Forget the oldest entries until the rest fit. The latest loses its longest stretches."""
    entries, room = ENTRIES.copy(), max(room, _FREE)
    excess = sum(entry.size for entry in entries.values()) - room
    for left, (key, entry) in zip(range(len(entries), 0, -1), entries.items(), strict=True):
        if excess <= 0 and left <= _MOST_ENTRIES:
            return
        ENTRIES.pop(key, None)
        excess -= entry.size
        if left == 1:
            kept = Entry(entry.expansion if Entry(entry.expansion).size <= room else None)
            for other in entry.others:
                if kept.size + Entry(other).size <= room:
                    kept = Entry(kept.expansion, (*kept.others, other))
            ENTRIES[key] = kept
