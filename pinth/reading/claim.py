"""The digits that a file claims, once read."""

import sys
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import accumulate
from operator import attrgetter
from typing import NamedTuple

from pinth.errors import DigitFileError
from pinth.problem.constants import PI, Constant
from pinth.reading.spool import Spool, Stored


class Sight(NamedTuple):
    """How large a file shows itself to be, while it is read."""

    expected: int  # the digits that the claim will have, guessed low
    read: int  # characters so far
    ahead: int | None  # at most, where that is known
    beside: int  # bytes of the objects for the runs so far


class Hints(NamedTuple):
    """What the caller knows and wants, before the file is read."""

    base: int | None = None
    start: int | None = None
    constant: Constant = PI
    tail: int | None = None  # keep only about this many of the last digits
    # Gets the claim as it grows. It may raise, to refuse the file.
    watch: Callable[["Claim", Sight], None] = lambda claim, seen: None
    room: int = sys.maxsize  # the bytes that unpacking may take
    # Gets the bytes that reading is about to take, so that the caller can make room for them.
    reserve: Callable[[int], None] = lambda size: None
    spool: Spool | None = None  # without one, all digits stay in memory


class Piece(NamedTuple):
    line: int | None  # where the text starts
    text: str | Stored  # lower-case digits, and the line ends between them
    start: int  # the index of its first digit in the run
    end: int


class Anchor(NamedTuple):
    """The counter of a run's first line, and the digits on that line."""

    position: int
    size: int


@dataclass(slots=True)
class Claim:
    """One run of digits."""

    base: int
    start: int  # the position of the first digit after the point
    whole: str | None = None  # the digits before the point, if any
    first_line: int | None = None
    last_line: int = 0
    anchored: bool = True  # the file or the caller says where the digits start
    count: int = 0
    dropped: int = 0  # leading digits that were counted but not kept
    pieces: list[Piece] = field(default_factory=list)
    anchor: Anchor | None = None  # where its counters put it, in place of `start`
    # Where the digits go on after something else: their index, the line before, and their own line.
    # Only the true digits can tell whether they belong to this run.
    joints: list[tuple[int, int, int]] = field(default_factory=list)
    # What was passed over after it, each with the refusal that is due if that is its next digits.
    after: tuple[tuple[str, DigitFileError], ...] = ()
    scale: int = 0  # the places by which an exponent, or the lack of one, leaves the point off
    padding: tuple[int, int] = 0, 0  # the zeros given to a list's last item, and its width

    def add(self, line: int | None, text: str, hints: Hints) -> None:
        if count := len(text) - text.count("\n"):
            kept = hints.spool.keep(text) if hints.spool else text
            self.pieces.append(Piece(line, kept, self.count, self.count + count))
            self.count += count
        while hints.tail and self.pieces and self.count - self.pieces[0].end >= hints.tail:
            self.dropped = self.pieces.pop(0).end

    def digits(self, lo: int = 0, hi: int = sys.maxsize) -> str:
        """Those that were kept, from index `lo` to before `hi`."""
        parts, first = [], bisect_right(self.pieces, lo, key=attrgetter("end"))
        past = bisect_left(self.pieces, hi, key=attrgetter("start"))
        for _, text, start, end in self.pieces[first:past]:
            digits = text if len(text) == end - start else text[:].replace("\n", "")
            parts.append(digits[max(lo - start, 0) : hi - start])
        return "".join(parts)

    def line_of(self, position: int) -> int | None:
        if (index := position - self.start) < self.dropped:
            return self.first_line
        line, text, start, _ = self.pieces[bisect_right(self.pieces, index, key=attrgetter("end"))]
        ends = list(accumulate(map(len, text[:].split("\n"))))
        return None if line is None else line + bisect_right(ends, index - start)


class Contents(NamedTuple):
    claims: list[Claim]
    text_lines: tuple[tuple[int, int], ...] = ()  # the ranges that were passed over as prose
    unchecked: tuple[tuple[int, str], ...] = ()  # their long numbers: a line, and what it is
