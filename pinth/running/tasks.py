"""Cuts what is left of a job into tasks, lazily."""

import heapq
from collections.abc import Callable, Iterator
from math import inf

from pinth._core import Flag
from pinth.extractors.job import Job, Stage
from pinth.fixed import Fixed
from pinth.running.ledger import Ledger, Task
from pinth.speeds import Speeds

# The shortest and the longest that a task should take, in seconds.
_LOCAL = 0.005, 0.25
_REMOTE = 0.1, 5.0


class _Mirrored(Stage):
    """A stage from its end."""

    stage: Stage

    @property
    def size(self) -> int:
        return self.stage.size

    @property
    def grain(self) -> int:
        return self.stage.grain

    def cost(self, x: int, speeds: Speeds) -> float:
        return self.stage.cost(self.size, speeds) - self.stage.cost(self.size - x, speeds)

    def run(self, lo: int, hi: int, stop: Flag) -> Fixed:
        return self.stage.run(self.size - hi, self.size - lo, stop)


def tasks_of(job: Job, ledger: Ledger, speeds: Speeds, remote: bool) -> Iterator[Task]:
    """All stages advance together. Then progress is even, however their costs are misjudged."""
    shortest, longest = _REMOTE if remote else _LOCAL
    share = sum(stage.cost(stage.size, speeds) for stage in job.stages) / job.workers

    def lengths(stage: Stage, gaps: list[tuple[int, int]]) -> Callable[[int, int], int]:
        """How long a task should be, from where it starts and where its gap ends."""
        if stage.chained:
            # Threads share the state, and wait for each other at every grain.
            left = sum(hi - lo for lo, hi in gaps)
            fixed = stage.stretch(left, job.workers, speeds) if remote else stage.grain
            return lambda lo, end: fixed
        whole, grains = stage.cost(stage.size, speeds) or 1.0, 1

        def length(lo: int, end: int) -> int:
            nonlocal grains
            # Tasks shrink towards the end, so that the workers finish together.
            left = 1 - stage.cost(lo, speeds) / whole
            fraction = 1 / 16 if job.workers == 1 else min(left, 0.6) / 10
            seconds = min(max(share * fraction, shortest), longest)
            grains = _grains_for(seconds, stage, lo, end, grains, speeds)
            return grains * stage.grain

        return length

    def keyed(index: int, stage: Stage) -> Iterator[tuple[float, Task]]:
        whole = stage.cost(stage.size, speeds) or 1.0
        # The first stretches go out before all else, while each will find an idle worker.
        urgent = job.workers if remote and stage.chained else 0
        size, gaps = stage.size, list(ledger.gaps(index, stage.size))
        # Many workers would be left waiting for the last tasks, if those were the longest.
        if backwards := remote and stage.lengthening:
            stage, gaps = _Mirrored(stage), [(size - hi, size - lo) for lo, hi in reversed(gaps)]
        length = lengths(stage, gaps)
        for lo, end in gaps:
            while lo < end:
                hi = min(lo + length(lo, end), end)
                before, after = stage.cost(lo, speeds), stage.cost(hi, speeds)
                # Long tasks start a round early, which leaves short ones to even out the end.
                key = (before - job.workers * (after - before)) / whole
                task = Task(index, size - hi, size - lo) if backwards else Task(index, lo, hi)
                yield -inf if urgent > 0 else key, task
                lo, urgent = hi, urgent - 1

    return (task for _, task in heapq.merge(*map(keyed, range(len(job.stages)), job.stages)))


def _grains_for(
    seconds: float, stage: Stage, lo: int, end: int, grains: int, speeds: Speeds
) -> int:
    """How many grains from `lo` take about that long, starting from a guess."""
    before = stage.cost(lo, speeds)

    def cost(grains: int) -> float:
        return max(stage.cost(min(lo + grains * stage.grain, end), speeds) - before, 1e-12)

    while (taken := cost(grains)) < 0.8 * seconds and lo + grains * stage.grain < end:
        grains = int(grains * min(seconds / taken, 1000)) + 1
    while grains > 1 and (taken := cost(grains)) > 1.3 * seconds:
        grains = max(int(min(grains, -((lo - end) // stage.grain)) * seconds / taken), 1)
    return grains
