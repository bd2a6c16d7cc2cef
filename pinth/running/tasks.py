"""Cuts what is left of a job into tasks, lazily."""

import heapq
from collections import deque
from collections.abc import Iterator
from math import inf, sqrt

from pinth.costs.table import REFERENCE, Times
from pinth.extractors.job import Job
from pinth.running.ledger import Ledger, Task

_SETTING_UP = 20  # a task takes at least this many times as long as its start


def _seconds_for(whole: float, left: float, workers: int, remote: bool) -> float:
    """How long the next task should take. Tasks shrink, so that the workers finish together."""
    seconds = whole / 16 if workers == 1 else left / workers / (3 if remote else 10)
    if not remote:
        return min(max(seconds, 0.005), 0.25)
    # Tasks of t seconds end after t + remote_task left / t at the soonest, which is least at the
    # root. A large cluster needs longer ones, or it would wait for the scheduler.
    shortest = max(sqrt(REFERENCE.remote_task * max(left, 0)), 0.1)
    return min(max(seconds, shortest), max(4 * REFERENCE.remote_task * workers, 5.0))


class _Cursor:
    """What no task has yet of one stage. Its ranges count from the end where it starts."""

    def __init__(self, job: Job, index: int, ledger: Ledger, times: Times, remote: bool) -> None:
        stage, size = job.stages[index], job.stages[index].size
        gaps = list(ledger.gaps(index, size))
        # Many workers would be left waiting for the last tasks, if those were the longest.
        self._backwards = remote and stage.lengthening
        if self._backwards:
            gaps = [(size - hi, size - lo) for lo, hi in reversed(gaps)]
        self._index, self._stage, self._times, self._workers = index, stage, times, job.workers
        self.gaps, self._grains = deque(gaps), 1
        self._whole = stage.cost(size, times) or 1.0
        # Threads share a chain's state, and wait for each other at every grain. On a cluster, the
        # first stretches go out before all else, while each will find an idle worker.
        self._least, self._urgent = stage.grain, 0
        if remote and stage.chained:
            self._least = stage.stretch(sum(hi - lo for lo, hi in gaps), job.workers, times)
            self._urgent = job.workers

    def _in_stage(self, lo: int, hi: int) -> tuple[int, int]:
        return (self._stage.size - hi, self._stage.size - lo) if self._backwards else (lo, hi)

    def cost(self, lo: int, hi: int) -> float:
        return self._stage.cost_between(*self._in_stage(lo, hi), self._times)

    def turn(self) -> float:
        """The stage's progress. Long tasks start a round early, to leave short ones for the end."""
        if self._urgent > 0:
            return -inf
        lo, end = self.gaps[0]
        lead = self._workers * self.cost(lo, min(lo + self._least, end))
        done = self.cost(0, lo) if self._backwards else self._stage.cost(lo, self._times)
        return (done - lead) / self._whole

    def take(self, seconds: float) -> tuple[Task, float]:
        """The next task, of about that length if the stage allows, and its cost."""
        lo, end = self.gaps.popleft()
        if not self._stage.chained:
            least = _SETTING_UP * self._stage.setting_up(lo, self._times)
            self._grains = self._grains_for(max(seconds, least), lo, end)
        hi = min(lo + self._grains * self._least, end)
        if hi < end:
            self.gaps.appendleft((hi, end))
        self._urgent -= 1
        return Task(self._index, *self._in_stage(lo, hi)), self.cost(lo, hi)

    def _grains_for(self, seconds: float, lo: int, end: int) -> int:
        """How many grains from `lo` take about that long. The last task's are the first guess."""
        grain, grains = self._stage.grain, self._grains

        def cost(grains: int) -> float:
            return max(self.cost(lo, min(lo + grains * grain, end)), 1e-12)

        while (taken := cost(grains)) < 0.8 * seconds and lo + grains * grain < end:
            grains = int(grains * min(seconds / taken, 1000)) + 1
        while grains > 1 and (taken := cost(grains)) > 1.3 * seconds:
            grains = max(int(min(grains, -((lo - end) // grain)) * seconds / taken), 1)
        return grains


def tasks_of(job: Job, ledger: Ledger, times: Times, remote: bool) -> Iterator[Task]:
    """All stages advance together. Then progress is even, however their costs are misjudged."""
    cursors = [_Cursor(job, index, ledger, times, remote) for index in range(len(job.stages))]
    whole = left = sum(cursor.cost(*gap) for cursor in cursors for gap in cursor.gaps)
    queue = [(cursor.turn(), index) for index, cursor in enumerate(cursors) if cursor.gaps]
    heapq.heapify(queue)
    while queue:
        cursor = cursors[index := heapq.heappop(queue)[1]]
        task, cost = cursor.take(_seconds_for(whole, left, job.workers, remote))
        left -= cost
        if cursor.gaps:
            heapq.heappush(queue, (cursor.turn(), index))
        yield task
