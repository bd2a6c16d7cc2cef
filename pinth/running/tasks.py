"""Cuts what is left of a job into tasks for one thread each, lazily."""

import heapq
from collections import deque
from collections.abc import Iterator
from math import sqrt

from pinth.costs.table import REFERENCE_TIMES, Times
from pinth.extractors.job import Job, TeamStage
from pinth.running.ledger import Ledger, Task

_SETTING_UP = 20  # a task takes at least this many times as long as its start


def _seconds_for(whole: float, left: float, workers: int, remote: bool) -> float:
    """How long the next task should take. Tasks shrink, so that the workers finish together."""
    seconds = whole / 16 if workers == 1 else left / workers / (3 if remote else 10)
    if not remote:
        return min(max(seconds, 0.005), 0.25)
    # Tasks of t seconds end after t + remote_task left / t at the soonest, which is least at the
    # root. A large cluster needs longer ones, or it would wait for the scheduler.
    shortest = max(sqrt(REFERENCE_TIMES.remote_task * max(left, 0)), 0.1)
    return min(max(seconds, shortest), max(4 * REFERENCE_TIMES.remote_task * workers, 5.0))


class _Cursor:
    """The part of one stage that no task has taken yet."""

    def __init__(self, job: Job, index: int, ledger: Ledger, times: Times) -> None:
        stage = job.stages[index]
        self._index = index
        self._stage = stage
        self._times = times
        self._workers = job.workers
        self._adding = times.sum_bit * job.bits
        self.gaps = deque(ledger.gaps(index, stage.size))
        self._grains = 1
        self._whole = stage.cost(stage.size, times) or 1.0

    def cost(self, lo: int, hi: int) -> float:
        return self._stage.cost_between(lo, hi, self._times)

    def turn(self) -> float:
        """The fraction of the stage that is taken. The stage that is furthest behind goes next.

        A stage of long tasks counts as one round behind, so that short tasks are left for the end.
        """
        lo, end = self.gaps[0]
        lead = self._workers * self.cost(lo, min(lo + self._stage.grain, end))
        return (self._stage.cost(lo, self._times) - lead) / self._whole

    def take(self, seconds: float) -> tuple[Task, float]:
        """The next task, of about that length if the stage allows, and its cost."""
        lo, end = self.gaps.popleft()
        least = _SETTING_UP * (self._stage.setting_up(lo, self._times) + self._adding)
        self._grains = self._grains_for(max(seconds, least), lo, end)
        hi = min(lo + self._grains * self._stage.grain, end)
        if hi < end:
            self.gaps.appendleft((hi, end))
        return Task(self._index, lo, hi), self.cost(lo, hi)

    def _grains_for(self, seconds: float, lo: int, end: int) -> int:
        """How many grains from `lo` take about that long. The last task's are the first guess."""
        grain = self._stage.grain
        grains = self._grains

        def cost(grains: int) -> float:
            return max(self.cost(lo, min(lo + grains * grain, end)), 1e-12)

        while (taken := cost(grains)) < 0.8 * seconds and lo + grains * grain < end:
            grains = int(grains * min(seconds / taken, 1000)) + 1
        while grains > 1 and (taken := cost(grains)) > 1.3 * seconds:
            grains = max(int(min(grains, -((lo - end) // grain)) * seconds / taken), 1)
        return grains


def tasks_of(job: Job, ledger: Ledger, times: Times, remote: bool) -> Iterator[Task]:
    """The tasks of the stages that are not for teams, in the order in which they should start.

    All stages advance together. Then progress is even, however their costs are misjudged.
    """
    cursors = [
        _Cursor(job, index, ledger, times)
        for index, stage in enumerate(job.stages)
        if not isinstance(stage, TeamStage)
    ]
    whole = left = sum(cursor.cost(*gap) for cursor in cursors for gap in cursor.gaps)
    queue = [(cursor.turn(), index) for index, cursor in enumerate(cursors) if cursor.gaps]
    heapq.heapify(queue)
    while queue:
        _, index = heapq.heappop(queue)
        cursor = cursors[index]
        task, cost = cursor.take(_seconds_for(whole, left, job.workers, remote))
        left -= cost
        if cursor.gaps:
            heapq.heappush(queue, (cursor.turn(), index))
        yield task
