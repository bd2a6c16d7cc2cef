"""Deals out the tasks of a team stage, by work stealing.

A team that has just summed a range holds the exact state at its end, so its next task should be the
neighbouring range. Each team therefore has a route: spans to run through, upward or downward. A
team whose route has ended steals the far part of the longest route that is left, if bringing its
state there still pays. At the start one route has everything, so the same rule divides the work up.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import deque
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from pinth.costs.table import Times
from pinth.extractors.job import Job, TeamStage
from pinth.running.ledger import Ledger, Task

_LONGEST_TASK = 20.0  # seconds: what a kill may cost, unless one grain takes longer
_CUTS = 4  # places in a grain where a route may be divided

_Spans: TypeAlias = deque[tuple[int, int]]  # each from its start to its end


@dataclass(eq=False)
class _Route:
    stage: TeamStage
    spans: _Spans = field(default_factory=deque)
    at: int | None = None  # where its team has the state
    left: float = 0.0  # the cost of the spans, and of reaching them
    retired: bool = False  # it found nothing worth stealing


class WorkStealing:
    """Schedules the job's team stage. A job has one at most; without one, this gives no tasks."""

    def __init__(self, job: Job, ledger: Ledger, times: Times) -> None:
        self._times = times
        self._remote = job.remote
        self.threads = 1
        self._routes: dict[Hashable, _Route] = {}  # by each team's place
        self._pending: dict[Task, Hashable] = {}
        self._unowned: list[_Spans] = []  # the routes that no team has
        for index, stage in enumerate(job.stages):
            if isinstance(stage, TeamStage):
                self._index = index
                self._stage = stage
                self.threads = stage.threads
                spans = list(ledger.gaps(index, stage.size))
                # Many teams would be left waiting for the last tasks, if those were the longest.
                if job.remote and not stage.chained:
                    spans = [(hi, lo) for lo, hi in reversed(spans)]
                if spans:
                    self._unowned.append(deque(spans))

    @property
    def busy(self) -> int:
        """How many teams have one of these tasks."""
        return len(self._pending)

    @property
    def cost_under_way(self) -> float:
        """The cost of what the teams have done of their present tasks."""
        return sum(
            self._routes[place].stage.part_done * self._cost(task.lo, task.hi)
            for task, place in self._pending.items()
            if place in self._routes
        )

    def use(self, places: Sequence[Hashable]) -> None:
        """Set the places of the teams. The route of a team that is gone waits for a free one."""
        if self._unowned or self._pending:
            gone = self._routes
            self._routes = {}
            for place in places:
                known = place in gone
                self._routes[place] = gone.pop(place) if known else _Route(self._stage.for_a_team())
            self._unowned += [route.spans for route in gone.values() if route.spans]

    def finished(self, task: Task) -> None:
        self._pending.pop(task, None)

    def tasks(self) -> Iterator[tuple[Task, TeamStage, Hashable]]:
        """The next task of each idle team that has one, with that team's stage and place."""
        busy = set(self._pending.values())
        idle = {place: route for place, route in self._routes.items() if place not in busy}
        for route in idle.values():
            if not route.spans and (self._unowned or not route.retired):
                self._steal(route)
        for place, route in idle.items():
            if route.spans:
                task = self._next(route)
                self._pending[task] = place
                yield task, route.stage, place

    def close(self) -> None:
        """Free the teams' memory."""
        for route in self._routes.values():
            route.stage.release()
        self._routes = {}

    def _cost(self, start: int, end: int) -> float:
        return abs(self._stage.cost_between(start, end, self._times))

    def _measure(self, route: _Route) -> None:
        """Bring `route.left` up to date."""
        at = route.at
        route.left = 0.0
        for start, end in route.spans:
            route.left += self._stage.reaching(start, at, self._times) + self._cost(start, end)
            at = end

    def _cut(self, spans: _Spans, length: int) -> tuple[int, int]:
        """Remove a span of up to that length from the front, and return it."""
        start, end = spans.popleft()
        stop = start + max(min(end - start, length), -length)
        if stop != end:
            spans.appendleft((stop, end))
        return start, stop

    def _next(self, route: _Route) -> Task:
        (start, end) = route.spans[0]
        length = self._stage.grain
        if self._remote:  # fewer tasks, and shorter ones toward the end
            each = self._cost(start, end) * min(length / abs(end - start), 1)
            length *= max(int(min(_LONGEST_TASK * self.threads, route.left / 3) / each), 1)
        start, route.at = self._cut(route.spans, length)
        self._measure(route)
        return Task(self._index, min(start, route.at), max(start, route.at))

    def _steal(self, route: _Route) -> None:
        """Find work for a team whose route is empty: an unowned route, or a part of another's."""
        if self._unowned and not self._stage.chained:  # with no state to keep, one grain at a time
            route.spans.append(self._cut(self._unowned[0], self._stage.grain))
            self._unowned = [spans for spans in self._unowned if spans]
        elif self._unowned:
            route.spans = self._unowned.pop()
        elif (other := max(self._routes.values(), key=lambda each: each.left)).spans:
            self._divide(other, route)
            self._measure(other)
        self._measure(route)
        route.retired = not route.spans

    def _divide(self, other: _Route, route: _Route) -> None:
        """Move the end of the other's last span to this route, so that both would end together."""
        start, end = other.spans[-1]
        step = max(self._stage.grain // _CUTS, 1) if self._stage.chained else self._stage.grain
        cuts = range(start, end, step if start < end else -step)

        def reaching(x: int) -> float:
            return self._stage.reaching(x, route.at, self._times)

        def ends_first(cut: int) -> bool:
            taken = self._cost(cut, end)
            return min(reaching(cut), reaching(end)) + taken <= other.left - taken

        if (index := bisect_left(cuts, True, key=ends_first)) < len(cuts):
            cut = cuts[index]
            other.spans.pop()
            if index:
                other.spans.append((start, cut))
            route.spans.append((cut, end) if reaching(cut) <= reaching(end) else (end, cut))
