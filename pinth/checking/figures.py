"""What counts as a figure in a text that is not checked, and the list of such lines."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import chain

from pinth.reading.claim import SEPARATORS, Claim
from pinth.support.digit_text import alphabet

FIGURE = re.compile(r"\d")
MOST_LISTED = 1000
_LONGEST_TEXT = 200  # characters of a line that are kept
_BEFORE_FIGURE = 40  # of those, so many are before its first figure, where it is cut


@cache
def _letters_as_digits(base: int) -> re.Pattern[str]:
    """A word that starts a line or a field, and is digits but for one character, as "afex" is."""
    digit = f"[{alphabet(base)}]"
    other = r"[^\W_]"
    return re.compile(rf"(?:^|[^\w\s])\s*(?:{digit}+{other}?{digit}*|{other}{digit}+)(?!{other})")


@dataclass(slots=True)
class Listing:
    """The first of some lines, and their total."""

    entries: list[tuple[int, str]] = field(default_factory=list)
    total: int = 0

    def add(self, line: int, text: str) -> None:
        self.total += 1
        if len(self.entries) < MOST_LISTED:
            self.entries.append((line, _clipped(text)))

    def extend(self, other: Listing) -> None:
        self.total += other.total
        self.entries += other.entries[: MOST_LISTED - len(self.entries)]


def _clipped(text: str) -> str:
    text = text.strip(SEPARATORS)
    if len(text) <= _LONGEST_TEXT:
        return text
    figure = FIGURE.search(text)
    start = max(figure.start() - _BEFORE_FIGURE, 0) if figure else 0
    end = start + _LONGEST_TEXT
    return "..." * (start > 0) + text[start:end] + "..." * (end < len(text))


class Skipped:
    """The lines with figures that are not checked. `base` is None while it is not known."""

    def __init__(self, base: int | None) -> None:
        self.figures = Listing()
        self._letters = Listing()  # these are figures only beside digits that have letters
        self._letters_as_digits = _letters_as_digits(max(base or 16, 16))

    def add_text(self, line: int, text: str) -> None:
        """The text starts on that line. Where it has no figure, it is a separator."""
        for number, part in enumerate(text.split("\n"), line):
            if FIGURE.search(part):
                self.figures.add(number, part)
            elif self._letters_as_digits.search(part):
                self._letters.add(number, part)

    def add_digits(self, claim: Claim, index: int) -> int:
        """List the claim's digits from that index on. Returns the line where they start."""
        rows: Iterator[tuple[int, str]] = (
            (line, digits[max(index - start, 0) :]) for line, start, digits in claim.rows(index)
        )
        if not claim.count or index < claim.dropped:  # the first ones were not kept
            rows = chain([(claim.first_line or 1, "...")], rows)
        first_line, first_digits = next(rows)
        whole = "" if index or claim.whole is None else f"{claim.whole}."
        self.figures.add(first_line, whole + first_digits)
        for line, digits in rows:
            self.figures.add(line, digits)
        return first_line

    def listing(self, base: int) -> Listing:
        """For a text whose digits have at most that base."""
        listing = Listing()
        listing.extend(self.figures)
        if base > 10:
            listing.extend(self._letters)
        return listing
