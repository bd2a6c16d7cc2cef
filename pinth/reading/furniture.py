"""Recognises what stands between the pages of a book of digits: page numbers, heads and ranges."""

import re
from typing import NamedTuple

from pinth.reading.prose import is_prose
from pinth.reading.tokens import NUMBER, TO, WORD, bare, widest

_RULE = r"-\N{EN DASH}—*~="
_KINDS = [
    # These could also be a short row, whole or damaged. They have a named group.
    rf"{NUMBER}(?:- ?| -)(?P<range>{NUMBER})(?:\s\d+)?",  # 1-500
    # These could not.
    rf"\(?{NUMBER}(?:{TO}| / | of ){NUMBER}\)?",  # 1 to 500, or (2 of 9)
    rf"(?:[{_RULE}(\[{{<] ?)+{NUMBER}(?:{TO}{NUMBER})?(?: ?[{_RULE})\]}}>])+",  # - 2 -, or <64>
    rf"(?P<page>[1-9]\d{{0,6}})(?:/\d+|\s[^\w.]*{WORD}.*)?",  # 2, 2/9, or 2 THE DIGITS OF PI
    rf"(?:pp?\.|π|§) ?{NUMBER}",  # p. 2
]
_FURNITURE = re.compile("|".join(_KINDS))
_LEAST_WIDTH = 8  # of rows that have pages. They are also twice as wide as a page's number
_MOST_PAGES = 10**4
LINES_BELOW = 200  # the next page's number is within so many


class Surroundings(NamedTuple):
    """Those of a line that may be furniture."""

    below: list[str]  # the next lines that are not empty
    is_apart: bool  # the line above it has no figure
    width: int  # the digits in a row
    row: re.Pattern[str] | None  # the pattern of a row, if they have margins
    base: int


def like_furniture(line: str, width: int) -> re.Match[str] | None:
    """What matches may be furniture, among rows of so many digits."""
    found = _FURNITURE.fullmatch(line)
    if not found or width < max(2 * widest(found["page"] or found[0]), _LEAST_WIDTH):
        return None
    return found


def _rows_go_on(around: Surroundings) -> bool:
    full = (line for line in around.below[:4] if abs(len(bare(line)) - around.width) < 4)
    return any(
        (around.row and around.row.fullmatch(line)) or not is_prose(line, around.base)
        for line in full
    )


class Pages:
    """Tells a bare number between pages from a short row of digits."""

    def __init__(self) -> None:
        # For each kind: the numbers that may come next, and whether the last one stood apart.
        self._due: dict[str, tuple[range, bool]] = {}

    def is_furniture(self, found: re.Match[str], kind: str, around: Surroundings) -> bool:
        """It is if it counts on from the last page's, or has its like or full rows below it."""
        number = int(bare(found[kind]))
        due, was_apart = self._due.get(kind, (range(0), False))
        below = around.below
        if below and below[0].isdecimal() and int(below[0][:9]) in due:
            return False  # it is a short row, above the page's number
        counts_on = number in due and (around.is_apart or not was_apart)
        if not (counts_on or self._is_evident(found, kind, number, around)):
            return False
        first_step = number if number >= around.width else 1  # of positions, or of pages
        step = number - due.start + 1 if due else first_step
        self._due[kind] = range(number + 1, number + step + 1), around.is_apart
        return True

    @staticmethod
    def _is_evident(found: re.Match[str], kind: str, number: int, around: Surroundings) -> bool:
        likes = {str(number + 1), str(2 * number)}  # the next page's number, or its last position
        if likes & set(around.below[:2]):
            return True
        is_set_off = around.is_apart and (number < _MOST_PAGES or kind == "range")
        is_first_range = found[0].startswith(("0-", "1-"))
        is_likely = is_set_off or is_first_range or likes & set(around.below)
        return bool(is_likely) and _rows_go_on(around)
