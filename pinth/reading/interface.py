"""What the reader is given, what it may propose, and what it returns."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol

from pinth.problem.constants import PI, Constant
from pinth.reading.claim import Claim, Keeping

Span = tuple[int, int]  # the indexes in a block of its first character, and past its last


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
    keeping: Keeping = Keeping()
    # Gets the claim as it grows. It may raise, to refuse the file.
    watch: Callable[[Claim, Sight], None] = lambda claim, seen: None
    room: int = sys.maxsize  # the bytes that unpacking may take
    # Gets the bytes that reading is about to take, so that the caller can make room for them.
    reserve: Callable[[int], None] = lambda size: None


class Proposals(Protocol):
    """Where the reader proposes spans of the text, in order. All the rest of it is skipped."""

    def follow(self, blocks: Iterable[tuple[str, int]]) -> Iterator[tuple[str, int]]:
        """The same blocks, each a text and where it stops. Spans are of the one given last."""

    def digits(self, claim: Claim, stretch: Span, spans: Sequence[Span], counted: bool) -> None:
        """Those spans of the stretch have the claim's next digits.

        With `counted`, the figures in the rest of the stretch are their counters.
        """

    def value(self, span: Span) -> Claim:
        """This is a whole run in decimal, with nothing but its point among its digits."""

    def counters(self, span: Span) -> None:
        """These lines have no digits, but counters for those above or below."""

    def exponent(self, claim: Claim, span: Span) -> None:
        """This is the exponent that follows the claim's digits."""

    def unpacked(self, claim: Claim) -> None:
        """This claim is all of a file that is no text."""


class Contents(NamedTuple):
    claims: list[Claim]  # those that may be the constant's
    text_lines: tuple[tuple[int, int], ...] = ()  # the ranges that were passed over as prose
    unchecked: tuple[tuple[int, str], ...] = ()  # their long numbers: a line, and what it is
