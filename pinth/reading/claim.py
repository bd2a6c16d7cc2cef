"""The digits that a file claims, once read."""

from __future__ import annotations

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
    # Gets the claim as it grows, and a guess at its final count. It may raise MemoryError.
    watch: Callable[[Claim, int], None] = lambda claim, expected: None


class Piece(NamedTuple):
    line: int | None  # where the text starts
    text: str  # lower-case digits, and the line ends between them
    size: int  # of the digits alone


@dataclass
class Claim:
    base: int
    start: int  # the position of the first digit after the point
    whole: str | None = None  # the digits before the point, if any
    whole_line: int | None = None
    anchored: bool = True  # the file or the caller says where the digits start
    count: int = 0
    dropped: int = 0  # leading digits that were counted but not kept
    held: int = 0  # characters in `pieces`
    pieces: deque[Piece] = field(default_factory=deque)
    text_lines: list[tuple[int, int]] = field(default_factory=list)  # ranges skipped as prose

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
            return self.whole_line
        for line, text, count in self.pieces:
            if index < count and line is not None:
                for number, digits in enumerate(text.split("\n"), line):
                    if (index := index - len(digits)) < 0:
                        return number
            index -= count
        return None
