"""Consecutive digits, for iterators, searches and `verify`.

A stream reads the pages that are kept. Where there is none it asks for the next span of digits:
all the rest if its caller will take them all, and otherwise as many as it has given so far. A span
that one computation can give goes through the rule of "auto", like any call. A longer one is given
in the steps of planning/steps.py.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from pinth.computing import run
from pinth.costs import table
from pinth.keeping.store import STORE, KeptDigits, Store
from pinth.planning import memory, planner, steps
from pinth.planning.choice import Choice
from pinth.planning.request import Request, last_position, within_limits
from pinth.running.progress import Progress
from pinth.solving import answer, rule
from pinth.solving.rule import Decision
from pinth.support.floats import plain_floats
from pinth.support.resumable import Resumable, Steps

_PATIENCE = 60.0  # seconds of windows, for an endless search that starts far out


class StreamPiece(NamedTuple):
    """Consecutive digits, and the method that gave them."""

    digits: str
    method: str


class OutOfReach(Exception):
    """An endless search has come to where it is not worth going on."""


def refuse_checkpoint(request: Request, what: str) -> None:
    if request.checkpoint is not None:
        raise ValueError(f"a checkpoint holds one window, so {what} cannot use checkpoint=")


def require_budget(span: Request) -> None:
    """Raise MemoryError now, if a stream could not come to the span's end."""
    if span.count > 0 and not (span.may_keep and _kept_at(span, span.end)):
        span.machine.meet_workers()
        planner.require_fit(steps.least_way(span))


def _kept_at(request: Request, position: int) -> KeptDigits | None:
    return answer.kept_for(request.moved(position, 1))


@dataclass(eq=False)
class Stream:
    """The digits from `request.start` on. The caller wants at least `request.count` of them."""

    request: Request
    end: int | None = None  # the last position; None goes on to the limit of positions
    whole: bool = False  # the caller will take all the digits
    endless: bool = False  # it is a search without a stop, which may raise OutOfReach
    # Takes the place of `request.progress`, and gets about the position that the work has reached.
    report: Callable[[float], None] | None = None

    def __post_init__(self) -> None:
        limit = last_position(self.request)
        self._last = limit if self.end is None else min(self.end, limit)
        self._spent = 0.0
        # A stream that may read nothing of earlier calls still has accounts of its own.
        self._store = STORE if self.request.may_keep else Store()

    def blocks(self) -> Generator[StreamPiece, None, None]:
        """The digits in short pieces: the caller may hold one while the next takes the budget."""
        request = self.request
        if request.start == 0 <= self._last:
            units = answer.compute(request.moved(0, 1, progress=False))
            yield StreamPiece(units.digits, units.method)
        at = max(request.start, 1)
        while at <= self._last:
            for block in self._blocks_from(at):
                at += len(block.digits)
                yield block
        if self.end != self._last:
            within_limits(request.moved(at, 1))

    @plain_floats
    def _blocks_from(self, at: int) -> Iterator[StreamPiece]:
        """The digits from that position on, as far as one page or one computation gives them."""
        if kept := _kept_at(self.request, at):
            return self._read(kept, at)
        self.request.machine.meet_workers()
        span = self._next_span(at)
        own = self._plan(span)
        asked = span.spanning(at, min(span.end, own.request.end))
        asked = asked.changed(progress=self._progress_of(asked))
        if own.request.streamed:
            self._spent += own.price
            return self._run(own, asked.progress)
        # A step that had to be cut short is the best for each digit already.
        decision = rule.decide(asked, own, self._store) if asked.end == span.end else Decision(own)
        self._spent += decision.choice.price
        return self._read(answer.compute_page(asked, decision, self._store), at)

    def _next_span(self, at: int) -> Request:
        """The digits to ask for, from that position on."""
        request = self.request
        if self.whole:
            return request.spanning(at, self._last)
        given = at - max(request.start, 1)
        span = request.spanning(at, min(max(at + given - 1, at, request.end), self._last))
        barrier = self._barrier
        if barrier is None:
            if self.endless and self._spent > _PATIENCE:
                raise OutOfReach
            return span
        if at <= barrier:
            return span.spanning(at, min(span.end, barrier))
        if self.endless and given:
            raise OutOfReach
        # A few more digits might fit, but each would take a whole expansion.
        raise planner.refusal(steps.least_way(span.spanning(1, span.end)))

    @cached_property
    def _barrier(self) -> int | None:
        """The reach of expansions, if the stream must stop there.

        It must if no extractor serves it. A search without a stop does so too, unless it starts
        past half of the way.
        """
        request = self.request
        only_expanded = not planner.can_extract(request)
        if not only_expanded and not (self.endless and request.method == "auto"):
            return None
        reach = planner.reach(request.changed(streamed=True))
        return reach if only_expanded or 2 * request.end <= reach else None

    @staticmethod
    def _plan(span: Request) -> Choice:
        if span.count <= planner.SHORT_WINDOW and (short := rule.with_neighbours(span)):
            return short
        return steps.first_step(span)

    def _progress_of(self, step: Request) -> Progress:
        report = self.report
        if report is None:
            return self.request.progress
        return lambda done: report(step.start + done * step.count)

    def _read(self, kept: KeptDigits, at: int) -> Iterator[StreamPiece]:
        past = min(self._last, kept.end) + 1
        for start in range(at, past, table.PIECE):
            piece = self.request.moved(start, min(past - start, table.PIECE))
            yield StreamPiece(kept.part(piece).digits, kept.method)

    @staticmethod
    def _run(choice: Choice, progress: Progress) -> Iterator[StreamPiece]:
        """An expansion that is too long to keep. A reference engine gives its text in one piece."""
        choice = choice._replace(request=choice.request.changed(progress=progress))
        with closing(run.pieces(choice)) as pieces:
            for found, method in pieces:
                for at in range(0, len(found.digits), table.PIECE):
                    yield StreamPiece(found.digits[at : at + table.PIECE], method)


def blocks(request: Request, end: int | None) -> Iterator[str]:
    """The digits from the request's start to `end`, as an iterator that outlives an error."""
    refuse_checkpoint(request, "an iterator")
    span = request.spanning(request.start, last_position(request) if end is None else end)
    request = request.changed(held=memory.held_by_stream(span.count))
    if end is not None:
        require_budget(span.changed(held=request.held))

    def blocks_from(position: int) -> Steps[str]:
        stream = Stream(request.moved(position, 1), end, whole=end is not None)
        for block in stream.blocks():
            position += len(block.digits)
            yield block.digits, position

    return Resumable(blocks_from, request.start)
