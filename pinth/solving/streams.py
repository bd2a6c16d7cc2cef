"""Consecutive digits for iterators, searches and `verify`: what is kept, or else what is bought."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from pinth.costs import table
from pinth.problem.window import Window
from pinth.running.executors import wait_for_workers
from pinth.running.progress import Progress
from pinth.solving import advice, answer, by_expansion, cache, planner, policy
from pinth.solving.cache import Debt, Stretch
from pinth.solving.policy import Decision
from pinth.solving.request import Request, last_position, within_limits
from pinth.support.floats import plain_floats

_PATIENCE = 60.0  # seconds of windows, for a search without an end that starts far out


class Block(NamedTuple):
    digits: str
    method: str


class OutOfReach(Exception):
    """An endless search has come to where it is not worth going on."""


def refuse_checkpoint(request: Request, what: str) -> None:
    if request.checkpoint is not None:
        raise ValueError(f"a checkpoint holds one window, so {what} cannot use checkpoint=")


@dataclass(eq=False)
class _Walk:
    """The arguments of `blocks`, and how far it has come.

    It hands out short pieces, since the caller may hold one while the next takes the whole budget.
    """

    request: Request
    end: int
    whole: bool
    endless: bool
    report: Callable[[float], None] | None
    at: int
    spent: float = 0.0
    debts: list[Debt] = field(default_factory=list)  # where the cache does not hold them

    @cached_property
    def limit(self) -> int:
        """A search without an end stops where expansions do, unless it starts near or past that."""
        if self.endless and self.request.method == "auto":
            reach = policy.reach(self.request)
            return reach if 2 * self.request.end <= reach else self.end
        return self.end

    def progress(self, window: Window) -> Progress:
        if not (report := self.report):
            return self.request.progress
        at = self.at
        return lambda done: report(at + done * (window.end + 1 - at))

    @plain_floats
    def next(self) -> Iterator[Block]:
        if cache.serves(self.request) and (stretch := cache.find(self.request.moved(self.at, 1))):
            return self.pieces(stretch)
        impatient = self.endless and self.limit == self.end and self.spent > _PATIENCE
        if impatient or self.at > self.limit:
            raise OutOfReach
        if isinstance(found := self.draw(self.wanted()), Stretch):
            self.spent += found.debt.price
            return self.pieces(found)
        self.spent += found.price
        return self.run(found)

    def wanted(self) -> Request:
        """The digits that the caller is sure to take."""
        request = self.request
        if request.executor is not None:
            wait_for_workers(request.executor)
        request.ask_system()
        end = self.end if self.whole else max(min(request.end, self.end), self.at)
        waiting = self.progress(request.moved(self.at, 0)) if self.report else False
        return request.moved(self.at, end - self.at + 1, streamed=True, progress=waiting)

    def draw(self, window: Request) -> Stretch | Decision:
        """Digits that are now kept, or a choice of some that will not be."""
        if cache.serves(window) and window.count <= cache.room(window) // 8:
            with suppress(MemoryError):  # then shorter windows may fit, or the error comes again
                return answer.drawn(window, None if self.whole else self.limit, self.progress)
        if self.whole:
            return policy.for_all(window)[0]
        return policy.decide(window, self.debts, self.limit)

    def pieces(self, stretch: Stretch) -> Iterator[Block]:
        while (left := min(self.end, stretch.end) - self.at + 1) > 0:
            piece = stretch.part(self.request.moved(self.at, min(left, table.PIECE)))
            yield Block(piece.digits, stretch.method)

    def run(self, decision: Decision) -> Iterator[Block]:
        choice, debt = decision.choice, decision.debt()
        window = choice.request.changed(progress=self.progress(choice.request))
        choice, first = choice._replace(request=window), window.shift + 1
        answer.make_room(choice, self.request)
        if cache.serves(self.request):
            cache.add(self.request, debt, decision.settled, None)
        self.debts = [debt, *(other for other in self.debts if other not in decision.settled)]
        if answer.is_streamed(choice):
            advice.announce(choice)
            blocks = ((choice.method, each) for each in by_expansion.blocks(choice))
        else:
            blocks = (plain_floats(answer.run)(each) for each in [choice])
        with closing(blocks):
            for method, found in blocks:
                stretch = Stretch(first + len(found.digits) - 1, first - 1, found, method, debt)
                yield from self.pieces(stretch)
                first = stretch.end + 1


def blocks(
    request: Request,
    end: int | None = None,
    *,
    whole: bool = False,
    endless: bool = False,
    report: Callable[[float], None] | None = None,
) -> Generator[Block, None, None]:
    """The digits from request.start on, as far as position `end` or the limit of positions.

    The caller wants at least request.count of them, and all if `whole`. An `endless` search raises
    OutOfReach where it is not worth going on. `report` takes the place of request.progress, and
    gets about the position that the work has come to.
    """
    last = last_position(request)
    final = last if end is None else min(end, last)
    walk = _Walk(request, final, whole, endless, report, at=max(request.start, 1))
    if request.start == 0 <= walk.end:
        units = answer.compute(request.moved(0, 1, progress=False))
        yield Block(units.digits, units.method)
    while walk.at <= walk.end:
        for block in walk.next():
            walk.at += len(block.digits)
            yield block
    if end is None or end > last:
        within_limits(request.moved(walk.at, 1))


def digits_at(request: Request, positions: Sequence[int]) -> Iterator[str]:
    """The digit at each of these positions, which rise.

    They come from one pass where that is cheaper than a call for each. If not, the widest gap parts
    them.
    """
    groups = [positions]
    while groups:
        group = groups.pop()
        start, end = group[0], group[-1]
        window = request.moved(start, end - start + 1)
        if len(group) > 1 and not _one_pass(window, len(group)):
            cut = max(range(1, len(group)), key=lambda index: group[index] - group[index - 1])
            groups += [group[cut:], group[:cut]]
            continue
        index = 0
        for digits, _ in blocks(window, end, whole=True):
            done, index = index, bisect_left(group, start + len(digits), index)
            yield "".join([digits[position - start] for position in group[done:index]])
            start += len(digits)


def _one_pass(window: Request, calls: int) -> bool:
    if window.count <= planner.SHORT_WINDOW or (cache.serves(window) and cache.find(window)):
        return True
    return policy.for_all(window)[1] <= calls * policy.for_all(window.moved(window.end, 1))[1]
