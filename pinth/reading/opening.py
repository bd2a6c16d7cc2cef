"""Compares a number's first digits with the constant's, to find its base and how it is written.

Each way to read them is weighed in bits: right digits count for it, and what it assumes against it.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from math import log2
from typing import NamedTuple

from pinth.reading import known
from pinth.reading.claim import ONE_AN_ITEM, unlisted
from pinth.reading.interface import Hints
from pinth.reading.known import LEADING, LIKELY_BASES, SAMPLE, SLIPS
from pinth.reading.tokens import bare
from pinth.support.digit_text import alphabet, count_differences, first_difference

# The bits against a reading.
_AGAINST_BASE = {16: 16, 2: 16, 8: 17}  # 3.2 is wrong decimal, and 3.243f6 is hex
_AGAINST_FAULT = 8  # for each wrong digit, beside that digit's own bits
_AGAINST_MOVED_POINT = 14  # as in 31.4159e-1
_AGAINST_STRAY = 19  # for a character that is no digit of the base, as in 3.14e59
_AGAINST_STRAY_IN_EXCERPT = 31  # an excerpt has only its characters to tell its base by

# The bits that make digits the constant's.
KNOWN_BITS = 19  # as in 314159
KNOWN_BITS_WITH_POINT = 13  # as in 3.142, or 0.3142e1

# Decimal digits before a type's suffix, an exponent or a word, such as 14159f or 14159e0.
_SUFFIXED = re.compile(r"^(\d{3,})[a-f]+z?\d{0,3}$")


class Opening(NamedTuple):
    known: bool  # they start as the constant's do, but for a slip or a few typos
    weight: float  # of this reading against the others, in bits
    base: int
    sample: str  # its first digits, after the point if it has one
    point: int  # how many of all its digits stand for the integer part
    agreed: int  # how many are right, from the first on
    bits: float  # in those, unless they may be right by chance
    width: int = 0  # of a list's items, which have lost their leading zeros


def _widths(groups: str, bracketed: bool, base: int) -> Iterator[int]:
    """The widths that the items allow, if they are a list of numbers."""
    items = re.findall(r"\w+", groups)
    has_leading_zero = re.search(r"\b0\w", groups)
    if has_leading_zero or len(items) <= 2:
        return
    width = max(map(len, items))
    if width == 2 and base > 10 and "".join(items).isdigit():  # [3, 2, 4, 3, 15, 6, 10]
        yield ONE_AN_ITEM
    # Outside a list, a single short group is likelier to have lost a digit by a slip.
    short = sum(len(item) < width for item in items[1:-1])
    least_short = 1 if "," in groups else 2
    if width > 1 and 3 * short <= len(items) and (bracketed or short >= least_short):
        yield width


def _evidence(digits: str, truth: str, agreed: int, base: int) -> float:
    """In bits, that they are meant for the truth: by their first ones, or by all but a few."""
    at = min(agreed, len(digits))
    each = log2(base)
    # A changed digit is a little likelier than a dropped or an added one.
    later_faults = min(
        count_differences(digits[at + ours :], truth[at + theirs :]) + (ours != theirs) / 9
        for ours, theirs in SLIPS
    )
    by_all = len(digits) * each - (1 + later_faults) * (each + _AGAINST_FAULT)
    return max(at * each, by_all)


class _Number(NamedTuple):
    """A number's first digits, to be read in one base."""

    before: str | None  # what is before its written point, if it has one
    digits: str
    base: int
    hints: Hints

    @property
    def written(self) -> str:
        return (self.before or "") + self.digits

    @property
    def is_excerpt(self) -> bool:
        return (self.hints.start or 0) > 1

    def readings(self) -> Iterator[Opening]:
        """One for each place that its true point may have."""
        whole, _ = known.leading(self.hints.constant, self.base)
        zeros = len(self.written) - len(self.written.lstrip("0"))
        points = {0, zeros + len(whole.lstrip("0"))}  # with no integer part, or with one
        if self.before is not None:
            points.add(len(self.before))
        elif self.hints.start is not None:
            points = {int(self.hints.start == 0)}
        against = self._bits_against()
        for point in sorted(points):
            if reading := self._with_point(point, zeros, against):
                yield reading

    def _bits_against(self) -> float:
        stray = _AGAINST_STRAY_IN_EXCERPT if self.is_excerpt else _AGAINST_STRAY
        sample = self.written[:SAMPLE]
        strays = sum(character not in alphabet(self.base) for character in sample)
        by_characters = strays * stray + (len(sample) - strays) * log2(self.base)
        return _AGAINST_BASE.get(self.base, 0) + by_characters

    def _with_point(self, point: int, zeros: int, against: float) -> Opening | None:
        base = self.base
        whole, fraction = known.leading(self.hints.constant, base)
        blank = min(zeros, max(point - len(whole), 0))  # these leading zeros are no evidence
        ours = "" if self.is_excerpt else self.written[blank:]
        truth = (whole.zfill(point - blank) + fraction)[max(len(whole) - point, 0) :]
        is_near = known.within_a_slip(ours, truth)
        is_moved = self.before is not None and point != len(self.before)
        # Only decimal numbers have exponents. In another base, a moved point must be a fault.
        if is_moved and not (is_near and (base == 10 or not truth.startswith(ours))):
            return None

        agreed = first_difference(f"{ours}$", truth) or 0  # their end is a difference too
        evidence = _evidence(ours[:SAMPLE], truth, agreed, base)
        is_usual = self.before and (not is_moved or (self.before, base) == ("0", 10))
        enough = KNOWN_BITS_WITH_POINT if is_usual else KNOWN_BITS
        is_known = evidence > KNOWN_BITS or (is_near and len(ours) * log2(base) > enough)
        weight = 2 * evidence - against - _AGAINST_MOVED_POINT * is_moved
        bits = agreed * log2(base) if is_known else 0
        return Opening(is_known, weight, base, self.digits, point, agreed, bits)


def _bases(hints: Hints, width: int) -> tuple[int, ...]:
    if hints.base:
        return (hints.base,)
    return (16,) if width == ONE_AN_ITEM else LIKELY_BASES


def _opening_with(width: int, groups: str, hints: Hints, whole: str | None) -> Opening:
    bases = _bases(hints, width)
    digits = bare(unlisted(groups, width, max(bases), whole is None))[:LEADING]
    if (hints.start or 0) <= 1:
        digits = _SUFFIXED.sub(r"\1", digits)
    readings = (each for base in bases for each in _Number(whole, digits, base, hints).readings())
    best = max(readings, key=lambda reading: (reading.known, reading.weight))
    return best._replace(width=width)


def _ways(groups: str, hints: Hints, listed: bool) -> list[int]:
    """The widths to try, the likeliest first. With 0, the groups are plain digits."""
    widths = [0, *_widths(groups, listed, hints.base or 16)]
    return widths[::-1] if listed or (hints.base or 0) > 10 else widths


@lru_cache(maxsize=256)
def opening_of(
    groups: str, hints: Hints, whole: str | None = None, listed: bool = False
) -> Opening:
    """The way to read them that has the most digits right. `whole` is before their point."""

    def merit(opening: Opening) -> int:
        assumes_hex = opening.width == ONE_AN_ITEM and not hints.base
        return opening.agreed - assumes_hex

    ways = (_opening_with(width, groups, hints, whole) for width in _ways(groups, hints, listed))
    return max(ways, key=merit)


def placed_opening(groups: str, hints: Hints, listed: bool = False) -> tuple[int, Opening] | None:
    """The position near the start where digits without a point belong, and how to read them."""
    found = []
    for width in _ways(groups, hints, listed):
        for base in _bases(hints, width):
            rows = unlisted(groups, width, base, False)
            digits = bare(rows)[:LEADING]
            if len(digits.strip(alphabet(base))) > len(digits) // 2 and base < 10:
                continue
            place = known.place_of(digits, hints.constant, base)
            if not place or place < 1:
                continue
            truth = known.near_start(hints.constant, base)[place - 1 :][:LEADING]
            # A number that ends the line above a table is no part of it.
            if known.mostly_agree(bare(rows.lstrip().partition("\n")[0]), truth, base):
                agreed = first_difference(f"{digits}$", truth) or 0
                found.append((place, Opening(False, 0, base, digits, 0, agreed, 0, width)))
    return max(found, key=lambda each: each[1].agreed, default=None)
