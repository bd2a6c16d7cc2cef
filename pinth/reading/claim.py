"""The digits that a file claims, once read. Nothing here is a guess."""

from __future__ import annotations

import re
import sys
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate
from operator import attrgetter
from typing import NamedTuple

from pinth.errors import DigitFileError
from pinth.reading.spool import Spool, Stored
from pinth.support.digit_text import alphabet

SEPARATORS = " \t,;"
LONG_RUN = 20  # no sentence has so long a number, unless it is about these very digits
ONE_AN_ITEM = 1  # in place of a width: each item of the list is a digit, written in decimal
_SEPARATOR_BYTES = SEPARATORS.encode() + b'"'  # the fields of a table may be in quotes
_LOWER_CASE = bytes(range(256)).lower()
_NO_DIGIT = "?"


class Keeping(NamedTuple):
    """Where digits are kept, and how many."""

    spool: Spool | None = None  # without one, all stay in memory
    tail: int | None = None  # only about this many of the last are kept


class Piece(NamedTuple):
    line: int | None  # where the text starts
    text: str | Stored  # lower-case digits, and the line ends between them
    start: int  # the index of its first digit in the run
    end: int


class Anchor(NamedTuple):
    """The counter of a run's first line, and the number of digits on that line."""

    position: int
    size: int


class Notation(NamedTuple):
    """How a run's digits are written."""

    point: int = 0  # so many of them stand for the integer part: 2 in 0.314e1
    written_point: int | None = None  # so many come before a point, if there is one: 1 in 0.314e1
    width: int = 0  # of a list's items, which have lost their leading zeros: 4 in [3, 1415, 926]
    as_bits: bool = False  # each hex digit stands for four bits, as in 0x1.921fb5p+1


class Joint(NamedTuple):
    """A place where a run goes on after some other text."""

    digits_before: int
    line_above: int
    line: int
    tentative: bool  # what follows may as well be some other number


def as_bits(text: str) -> str:
    return re.sub("[0-9a-fA-F]", lambda digit: f"{int(digit[0], 16):04b}", text)


def unlisted(groups: str, width: int, base: int, with_whole: bool) -> str:
    """A list's items as plain digits. What is between them stays.

    `with_whole` says that the first item is the integer part, which has lost no zeros. An item that
    is no digit becomes a question mark.
    """
    if not width:
        return groups
    if width == ONE_AN_ITEM:
        digits = {str(value): alphabet(36)[value] for value in range(base)}
        return re.sub(r"\w+", lambda item: digits.get(item[0], _NO_DIGIT), groups)
    items = r"(?<=\w)(\W+)(\w+)" if with_whole else r"()(\w+)"
    return re.sub(items, lambda item: item[1] + item[2].zfill(width), groups)


@dataclass(slots=True, eq=False)
class Claim:
    """One run of digits."""

    base: int
    start: int  # the position of the first digit after the point
    first_line: int | None = None
    notation: Notation = Notation()  # noqa: RUF009
    last_line: int = 0
    whole: str | None = None  # the digits before the point, if any
    count: int = 0
    dropped: int = 0  # leading digits that were counted but not kept
    pieces: list[Piece] = field(default_factory=list)
    exponent: int = 0
    padding: int = 0  # the zeros that a list's last item was given

    # The reader's guesses about it, which only the true digits can bear out.
    anchored: bool = True  # the file or the caller says where the digits start
    anchor: Anchor | None = None  # where its counters put it, in place of `start`
    recognised: bool = False  # the reader has seen that it has digits of the constant
    continues_table: bool = False  # it is further rows of the table of the run before it
    joints: tuple[Joint, ...] | list[Joint] = ()
    refusal: DigitFileError | None = None  # this is due, if it has digits of the constant
    # What was skipped after it, each with the refusal that is due if that is its next digits.
    after: tuple[tuple[str, DigitFileError], ...] = ()

    @property
    def scale(self) -> int:
        """The places by which an exponent, or the lack of one, leaves the point off."""
        point, written_point, _, _ = self.notation
        if written_point is not None:
            return self.exponent + written_point - point
        return self.exponent + self.count if self.exponent else 0

    def take(self, line: int, groups: str, keeping: Keeping) -> str:
        """Add digits as they are written, with separators and line ends between them.

        Returns those after the point, with the line ends.
        """
        if self.notation.as_bits:
            groups = as_bits(groups)
        elif self.notation.width:
            groups = self._unlisted(line, groups)
        digits = groups.encode().translate(_LOWER_CASE, _SEPARATOR_BYTES).decode()
        if len(self.whole or "") < self.notation.point:
            digits = self._without_whole(digits)
        before = self.count
        self.add(line, digits, keeping)
        self.last_line = line + len(digits.rstrip("\n")) - (self.count - before)
        return digits

    def _unlisted(self, line: int, groups: str) -> str:
        point, written_point, width, _ = self.notation
        is_first = not (self.whole or self.count)
        whole = groups.lstrip()[: written_point or 0] if is_first else ""
        groups = groups.replace(whole, "", 1)
        last_item = re.search(r"(\w+)\W*$", groups[-200:])
        if last_item and width > ONE_AN_ITEM:
            self.padding = width - len(last_item[1])
        with_whole = written_point is None and len(self.whole or "") < point
        digits = unlisted(groups, width, self.base, with_whole)
        if _NO_DIGIT in digits:
            line += digits.count("\n", 0, digits.index(_NO_DIGIT))
            cause = f"an item of the list is no digit of base {self.base}"
            self.refusal = self.refusal or DigitFileError(cause, line)
        return whole + digits.replace(_NO_DIGIT, "0")

    def _without_whole(self, digits: str) -> str:
        """Move the first digits to the integer part, as far as that lacks any."""
        while len(self.whole or "") < self.notation.point and (rest := digits.lstrip("\n")):
            self.whole = (self.whole or "") + rest[0]
            digits = digits.replace(rest[0], "", 1)
        return digits

    def add(self, line: int | None, text: str, keeping: Keeping) -> None:
        """Add plain digits after the point, which may have line ends between them."""
        count = len(text) - text.count("\n")
        if count:
            kept = keeping.spool.keep(text) if keeping.spool else text
            self.pieces.append(Piece(line, kept, self.count, self.count + count))
            self.count += count
        while keeping.tail and self.pieces and self.count - self.pieces[0].end >= keeping.tail:
            self.dropped = self.pieces.pop(0).end

    def _piece_with(self, index: int) -> int:
        return bisect_right(self.pieces, index, key=attrgetter("end"))

    def digits(self, lo: int = 0, hi: int = sys.maxsize) -> str:
        """Those that were kept, from index `lo` to before `hi`."""
        if len(self.pieces) == 1 and len(self.pieces[0].text) == self.count:
            return self.pieces[0].text[lo:hi]
        past = bisect_left(self.pieces, hi, key=attrgetter("start"))
        parts = []
        for _, text, start, end in self.pieces[self._piece_with(lo) : past]:
            digits = text if len(text) == end - start else text[:].replace("\n", "")
            parts.append(digits[max(lo - start, 0) : hi - start])
        return "".join(parts)

    def rows(self, index: int) -> Iterator[tuple[int, int, str]]:
        """Each line that has kept digits at that index or later: its number, index and digits."""
        for line, text, start, _ in self.pieces[self._piece_with(index) :]:
            for number, digits in enumerate(text[:].split("\n"), line or 1):
                if digits and start + len(digits) > index:
                    yield number, start, digits
                start += len(digits)

    def line_of(self, position: int) -> int | None:
        index = position - self.start
        if index < self.dropped:
            return self.first_line
        line, text, start, _ = self.pieces[self._piece_with(index)]
        ends = list(accumulate(map(len, text[:].split("\n"))))
        return None if line is None else line + bisect_right(ends, index - start)
