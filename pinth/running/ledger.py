"""The sum of the tasks done so far, and which those are."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from pinth.costs.table import Times
from pinth.extractors.job import Stage
from pinth.numbers.fixed import Fixed, total

Ranges: TypeAlias = tuple[tuple[int, int], ...]


class Task(NamedTuple):
    """The range from `lo` to before `hi`, of the stage that has this index in its job."""

    stage: int
    lo: int
    hi: int


class Ledger(NamedTuple):
    """It is immutable, so that an interrupt never finds a task half counted.

    Neighbouring ranges merge. Tasks start in order, so the gaps are only those still under way.
    """

    sum: Fixed
    done: tuple[Ranges, ...]  # for each stage, in order

    @classmethod
    def empty(cls, stages: int) -> Ledger:
        return cls(Fixed(0, 0), ((),) * stages)

    def plus(self, task: Task, result: Fixed, bits: int) -> Ledger:
        """The ledger with this task's result added, modulo 2**bits."""
        merged: list[tuple[int, int]] = []
        for lo, hi in sorted([*self.done[task.stage], (task.lo, task.hi)]):
            if merged and lo < merged[-1][1]:
                raise RuntimeError(f"{task} would count twice")
            if merged and lo == merged[-1][1]:
                merged[-1] = (merged[-1][0], hi)
            else:
                merged.append((lo, hi))
        done = (*self.done[: task.stage], tuple(merged), *self.done[task.stage + 1 :])
        return Ledger(total([self.sum, result], bits), done)

    def gaps(self, stage: int, size: int) -> Iterator[tuple[int, int]]:
        """The ranges of a stage of that size that are not done."""
        at = 0
        for lo, hi in (*self.done[stage], (size, size)):
            if at < lo:
                yield at, lo
            at = hi

    def lacks(self, stages: Sequence[Stage]) -> bool:
        """False only if every stage has been summed exactly once, from its start to its end."""
        return self.done != tuple(((0, stage.size),) if stage.size else () for stage in stages)

    def cost(self, stages: Sequence[Stage], times: Times) -> float:
        """The seconds of the ranges that are done, by the cost model."""
        pairs = zip(stages, self.done, strict=True)
        return sum(stage.cost_between(*span, times) for stage, spans in pairs for span in spans)
