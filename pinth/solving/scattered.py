"""The digits at many positions at once, for `take` and for slices with a step.

Positions that are near each other share one stream, where that is cheaper than a call for each.
"""

from __future__ import annotations

from array import array
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from math import inf
from typing import NamedTuple

from pinth.planning import memory, planner, steps
from pinth.planning.request import Request
from pinth.solving import answer, streams
from pinth.support.floats import plain_floats

_BATCH = 1 << 11  # positions that are sorted at once, as Python's integers
_BATCH_MEMORY = 200 * _BATCH  # bytes, while they are
_BYTES_EACH = 4  # for a position's place in its batch, its digit, and its batch's objects


class Positions:
    """Any number of positions, in about the memory of the list that `take` will return.

    They are sorted a batch at a time. Each batch remembers where its positions came from.
    """

    def __init__(self, positions: Iterable[int]) -> None:
        self.batches: list[Sequence[int]] = []
        self.origins: list[array[int]] = []  # indexes within the batch
        self.count = 0
        remaining = iter(positions)
        while batch := list(islice(remaining, _BATCH)):
            order = sorted(range(len(batch)), key=batch.__getitem__)
            batch.sort()
            # Only a rational number has positions that do not fit a word.
            self.batches.append(batch if batch[-1] >> 63 else array("q", batch))
            self.origins.append(array("H", order))
            self.count += len(batch)


def digits_at(request: Request, positions: Positions) -> bytearray:
    """The digit at each position as an ASCII character, in the order that they were given."""
    held = _BYTES_EACH * positions.count + _BATCH_MEMORY * min(positions.count, _BATCH) // _BATCH
    request = request.changed(held=held)
    memory.make_room(request, 0)
    found = bytearray(positions.count)
    done = [0] * len(positions.batches)  # how many of each batch have their digit
    for start, digits in _blocks_around(request, positions.batches):
        text = digits.encode()
        for number, batch in enumerate(positions.batches):
            past = bisect_left(batch, start + len(text), done[number])
            origins = positions.origins[number]
            for index in range(done[number], past):
                found[number * _BATCH + origins[index]] = text[batch[index] - start]
            done[number] = past
    return found


def strided(request: Request, positions: range) -> str:
    """The digits at the positions of a rising range."""
    request = request.changed(held=2 * len(positions))  # as pieces, and as one text
    memory.make_room(request, 0)
    pieces = []
    for start, digits in _blocks_around(request, [positions]):
        pieces.append(digits[(positions.start - start) % positions.step :: positions.step])
    return "".join(pieces)


def _blocks_around(request: Request, runs: Sequence[Sequence[int]]) -> Iterator[tuple[int, str]]:
    """Blocks that hold all the positions of these rising runs, in order, each after its start."""
    first = min(run[0] for run in runs)
    last = max(run[-1] for run in runs)
    request = request.changed(held=request.held + memory.held_by_stream(last + 1 - first))
    streams.require_budget(request.moved(last, 1))
    for span in _Grouping(request, runs).spans(first, last):
        start = span.start
        for block in streams.Stream(span, span.end, whole=True).blocks():
            yield start, block.digits
            start += len(block.digits)


class _Group(NamedTuple):
    """The positions within a span that starts and ends with one, and two ways to their digits."""

    span: Request
    together: float  # the seconds of one stream
    apart: float  # about the seconds of separate calls

    @property
    def price(self) -> float:
        return min(self.together, self.apart)


class _Grouping:
    """Divides positions into spans, by cutting each in two for as long as the parts are cheaper."""

    def __init__(self, request: Request, runs: Sequence[Sequence[int]]) -> None:
        self._request = request
        self._runs = runs

    def spans(self, first: int, last: int) -> Iterator[Request]:
        waiting = [self._group(first, last)]
        while waiting:
            group = waiting.pop()
            parts = self._parts(group)
            if parts and not group.together < sum(part.price for part in parts):
                waiting += reversed(parts)
            else:
                yield group.span

    def _parts(self, group: _Group) -> list[_Group]:
        span = group.span
        if not group.together or span.count <= planner.SHORT_WINDOW:
            return []
        # Of the gaps at a few places, the widest is cut, so that a cluster stays together.
        places = (span.start + span.count * eighths // 8 for eighths in (4, 3, 5, 2, 6, 1, 7))
        gaps = ((self._last_before(place), self._first_from(place)) for place in places)
        before, after = max(gaps, key=lambda gap: gap[1] - gap[0])
        return [self._group(span.start, before), self._group(after, span.end)]

    @plain_floats
    def _group(self, first: int, last: int) -> _Group:
        span = self._request.spanning(first, last)
        if answer.kept_for(span):
            return _Group(span, 0.0, inf)
        together = steps.price_of_all(span)
        if span.count <= planner.SHORT_WINDOW:
            return _Group(span, together, inf)
        call = steps.price_of_all(span.last(1))
        apart = call
        position = first
        # One call serves a short window. The count can stop once the calls are the dearer way.
        while apart < together < inf and position + planner.SHORT_WINDOW <= last:
            position = self._first_from(position + planner.SHORT_WINDOW)
            apart += call
        return _Group(span, together, apart)

    def _first_from(self, position: int) -> int:
        places = ((run, bisect_left(run, position)) for run in self._runs)
        return min(run[index] for run, index in places if index < len(run))

    def _last_before(self, position: int) -> int:
        places = ((run, bisect_left(run, position)) for run in self._runs)
        return max(run[index - 1] for run, index in places if index)
