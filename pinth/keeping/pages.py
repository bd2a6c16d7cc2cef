"""The pages: stretches of positions, fixed in advance, that "auto" may compute whole and keep.

A prefix runs from the units digit to position 1,280 * 2**k. A window has 4**k digits, and starts at
a multiple of its length.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from pinth.problem.window import Window

SHORTEST_PREFIX = 1280
SHORTEST_WINDOW = 4**4


class Page(NamedTuple):
    """The positions from `start` to `end`, both included."""

    start: int
    end: int


def prefixes_holding(wanted: Window, room: int) -> Iterator[Page]:
    """The prefixes that hold the digits, from the shortest to the first that fills `room` bytes."""
    end = SHORTEST_PREFIX
    while end // 2 < room:
        if wanted.end <= end:
            yield Page(0, end)
        end *= 2


def windows_holding(wanted: Window, room: int) -> Iterator[Page]:
    """The window of each length that holds the digits, the shortest first.

    Digits that lie across the edge between two windows get both, as one page. Several pages must
    fit `room` bytes together, so no window is longer than a quarter of that.
    """
    length = SHORTEST_WINDOW
    while length <= min(room // 4, wanted.start):
        if wanted.count <= length:
            start = wanted.start // length * length
            past = (wanted.end // length + 1) * length
            yield Page(start, past - 1)
        length *= 4
