"""The digits that a file claims, once read."""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from pinth.problem.constants import PI, Constant


class Hints(NamedTuple):
    """What the caller knows and wants, before the file is read."""

    base: int | None = None
    start: int | None = None
    constant: Constant = PI
    tail: int | None = None  # keep only about this many of the last digits
    # Gets the claim as it grows, a guess at its final count, and the bytes held beside it; or, for
    # an archive, all that are unpacked. It may raise MemoryError.
    watch: Callable[[Claim, int, int], None] = lambda claim, expected, beside: None
    room: int = sys.maxsize  # the bytes that unpacking may take


class Piece(NamedTuple):
    line: int | None  # where the text starts
    text: str  # lower-case digits, and the line ends between them
    size: int  # of the digits alone


class Anchor(NamedTuple):
    """The counter of a run's first line, and the digits on that line."""

    position: int
    size: int


@dataclass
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
    held: int = 0  # characters in `pieces`
    pieces: deque[Piece] = field(default_factory=deque)
    anchor: Anchor | None = None  # where its counters put it, in place of `start`
    after_gap: bool = False  # it follows an ellipsis
    # Where the digits go on after something else: their index, the line before, and their own line.
    # Only the true digits can tell whether they belong to this run.
    joints: list[tuple[int, int, int]] = field(default_factory=list)
    padding: tuple[int, int] = 0, 0  # the zeros given to a list's last item, and its width

    def add(self, line: int | None, text: str, hints: Hints) -> None:
        if count := len(text) - text.count("\n"):
            self.pieces.append(Piece(line, text, count))
            self.count += count
            self.held += len(text)
        while (
            hints.tail
            and self.pieces
            and self.count - self.dropped - self.pieces[0].size >= hints.tail
        ):
            _, text, count = self.pieces.popleft()
            self.dropped += count
            self.held -= len(text)

    def digits(self) -> str:
        """All that were kept."""
        return "".join([piece.text.replace("\n", "") for piece in self.pieces])

    def line_of(self, position: int) -> int | None:
        index = position - self.start - self.dropped
        if index < 0:
            return self.first_line
        for line, text, count in self.pieces:
            if index < count and line is not None:
                for number, digits in enumerate(text.split("\n"), line):
                    if (index := index - len(digits)) < 0:
                        return number
            index -= count
        return None


class Contents(NamedTuple):
    claims: list[Claim]
    text_lines: tuple[tuple[int, int], ...] = ()  # the ranges that were passed over as prose
    unchecked: tuple[tuple[int, str], ...] = ()  # their long numbers: a line, and what it is
