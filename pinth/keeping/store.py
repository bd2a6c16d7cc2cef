"""Holds the digits that were kept, and the seconds that calls have spent in each page.

Each entry belongs to the budget of the call that made it. Any call may read any digits, but it
counts and evicts only the entries of budgets that are no larger than its own.
"""

from __future__ import annotations

import threading
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from pinth.costs import table
from pinth.keeping.pages import Page
from pinth.numbers import fixed
from pinth.numbers.fixed import Certified
from pinth.problem.constants import Constant
from pinth.problem.window import Window
from pinth.support import system

_Subject: TypeAlias = tuple[Constant, int]  # a constant and a base


@dataclass(eq=False, repr=False, slots=True)
class KeptDigits:
    """The certified digits after position `shift`, as far as position `end`.

    If `shift` is 0, `found.whole` is the constant's integer part.
    """

    constant: Constant
    base: int
    shift: int
    end: int
    found: Certified
    method: str
    budget: int
    used: int = 0  # when it was last read, by the store's clock

    @property
    def size(self) -> int:
        return self.end - self.shift + table.ENTRY_MEMORY

    def contains(self, other: KeptDigits) -> bool:
        return self.shift <= other.shift and other.end <= self.end

    def part(self, wanted: Window) -> Certified:
        """The digits of a window that lies within these.

        Skipping k digits multiplies the fraction by base**k, and so its error too.
        """
        skipped = wanted.shift - self.shift
        scale = fixed.window_bits(self.base, skipped) if skipped else 0
        digits = self.found.digits[skipped : skipped + wanted.places]
        return Certified(self.found.whole, digits, self.found.log2_error + scale)


class _Shelf(NamedTuple):
    """The kept digits of one subject and one budget, in order. None lie within others."""

    ends: tuple[int, ...]
    kept: tuple[KeptDigits, ...]
    size: int

    @classmethod
    def of(cls, entries: Iterable[KeptDigits]) -> _Shelf:
        kept = tuple(sorted(entries, key=lambda each: each.end))
        return cls(tuple(each.end for each in kept), kept, sum(each.size for each in kept))


_EMPTY_SHELF = _Shelf.of([])


@dataclass(eq=False, slots=True)
class _Account:
    seconds: float
    used: int

    @property
    def size(self) -> int:
        return table.ENTRY_MEMORY


class Store:
    """Kept digits and accounts. Any thread may use it.

    Reading digits takes no lock, since a subject's shelves are replaced and never changed. Prices
    depend on the budget, so each budget has its own accounts.
    """

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self._shelves: dict[_Subject, dict[int, _Shelf]] = {}  # and then by budget
        self._accounts: dict[int, dict[tuple[Constant, int, Page], _Account]] = {}  # by budget
        self._clock = 0  # it advances with each change
        # The digits that were read last, since the last change. A loop can look there first.
        self.latest: KeptDigits | None = None

    def find(self, constant: Constant, base: int, shift: int, end: int) -> KeptDigits | None:
        """Kept digits that cover the positions after `shift`, as far as `end`."""
        if shelves := self._shelves.get((constant, base)):
            for shelf in shelves.values():
                if end <= shelf.ends[-1]:
                    kept = shelf.kept[bisect_left(shelf.ends, end)]
                    if kept.shift <= shift:
                        kept.used = self._clock
                        self.latest = kept
                        return kept
        return None

    def furthest(self, constant: Constant, base: int) -> int:
        """The highest position that is kept, or 0."""
        shelves = self._shelves.get((constant, base), {})
        return max((shelf.ends[-1] for shelf in shelves.values()), default=0)

    def keep(self, new: KeptDigits) -> None:
        """Add these digits, in place of those of the same budget that lie within them."""
        subject = new.constant, new.base
        with self.lock:
            new.used = self._tick()
            shelf = self._shelves.get(subject, {}).get(new.budget, _EMPTY_SHELF)
            if not any(old.contains(new) for old in shelf.kept):
                others = (old for old in shelf.kept if not new.contains(old))
                self._replace_shelf(subject, new.budget, [*others, new])

    def spent(self, window: Window, page: Page, budget: int) -> float:
        """The seconds that calls inside a page have cost, for the window's constant and base."""
        account = self._accounts.get(budget, {}).get((window.constant, window.base, page))
        return account.seconds if account else 0.0

    def charge(self, window: Window, page: Page, budget: int, seconds: float) -> None:
        with self.lock:
            account = _Account(self.spent(window, page, budget) + seconds, self._tick())
            self._accounts.setdefault(budget, {})[window.constant, window.base, page] = account

    def clear_account(self, window: Window, page: Page, budget: int) -> None:
        with self.lock:
            self._accounts.get(budget, {}).pop((window.constant, window.base, page), None)

    def size(self, budget: int) -> int:
        """The bytes that a call with this budget counts."""
        with self.lock:
            digits = sum(shelf.size for _, _, shelf in self._shelves_within(budget))
            accounts = sum(len(each) for owner, each in self._accounts.items() if owner <= budget)
            return digits + accounts * table.ENTRY_MEMORY

    def shrink(self, budget: int, most: int) -> None:
        """Evict the least recently used entries, until a call with this budget counts `most` bytes.

        An entry that is too large by itself goes first, since it would go in any case.
        """
        with self.lock:
            excess = self.size(budget) - most
            if excess <= 0:
                return
            self._tick()
            evicted = set()
            entries = self._entries_within(budget)
            for entry in sorted(entries, key=lambda entry: (entry.size <= most, entry.used)):
                if excess > 0:
                    evicted.add(entry)
                    excess -= entry.size
            for subject, owner, shelf in self._shelves_within(budget):
                self._replace_shelf(subject, owner, [k for k in shelf.kept if k not in evicted])
            self._accounts = {
                owner: {key: account for key, account in accounts.items() if account not in evicted}
                for owner, accounts in self._accounts.items()
                if accounts
            }

    def clear(self) -> None:
        with self.lock:
            self._tick()
            self._shelves = {}
            self._accounts = {}

    def _tick(self) -> int:
        self.latest = None
        self._clock += 1
        return self._clock

    def _shelves_within(self, budget: int) -> list[tuple[_Subject, int, _Shelf]]:
        return [
            (subject, owner, shelf)
            for subject, shelves in self._shelves.items()
            for owner, shelf in shelves.items()
            if owner <= budget
        ]

    def _entries_within(self, budget: int) -> list[KeptDigits | _Account]:
        entries: list[KeptDigits | _Account] = []
        for _, _, shelf in self._shelves_within(budget):
            entries += shelf.kept
        for owner, accounts in self._accounts.items():
            if owner <= budget:
                entries += accounts.values()
        return entries

    def _replace_shelf(self, subject: _Subject, budget: int, kept: list[KeptDigits]) -> None:
        shelves = self._shelves.get(subject, {}) | {budget: _Shelf.of(kept)}
        if not kept:
            del shelves[budget]
        if shelves:
            self._shelves[subject] = shelves
        else:
            del self._shelves[subject]


STORE = Store()
"""The store that all the calls of this process share."""

system.hold_across_fork(STORE.lock)
