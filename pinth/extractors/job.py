"""What an extractor gives the runner: a sum modulo 1, in stages that can be cut anywhere.

A checkpoint records a job's parameters and the ranges of each stage that are done. So what a range
of a stage sums, given the parameters, is part of the file format and must not change.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from pinth._core import Flag
from pinth.costs import table
from pinth.costs.table import Times
from pinth.extractors.fraction_sums import FractionPlan
from pinth.numbers.fixed import Fixed
from pinth.problem.window import Window

Parameters: TypeAlias = Mapping[str, int]


class Stage(ABC):
    """A sum over 0 <= x < size. It is small and pickles; with a range, it is a task."""

    fraction_plan: FractionPlan | None = None  # for a long sum, in the stages that can use one

    @property
    @abstractmethod
    def size(self) -> int: ...

    @property
    def grain(self) -> int:
        """Tasks are as efficient as they can be when their length is a multiple of this."""
        return 1

    @property
    def memory(self) -> int:
        """The bytes of a task's sieve and what goes with it, if they may pass a thread's own."""
        return 0

    @abstractmethod
    def cost(self, x: int, times: Times) -> float:
        """Seconds for the range from 0 to x. It never falls as x grows."""

    def cost_between(self, lo: int, hi: int, times: Times) -> float:
        return self.cost(hi, times) - self.cost(lo, times)

    @abstractmethod
    def run(self, lo: int, hi: int, stop: Flag) -> Fixed: ...

    def setting_up(self, x: int, times: Times) -> float:
        """Seconds that a task from x on takes before its first term."""
        return 0.0

    def unshared(self, workers: int, remote: bool, times: Times) -> float:
        """Seconds that each of so many workers spends beside its share of the cost."""
        return 0.0


class TeamStage(Stage):
    """A stage whose tasks each take a team of threads, and that team's memory.

    Its tasks go before those of the job's other stages, and one at a time to each team. A remote
    process is one team.
    """

    @property
    @abstractmethod
    def threads(self) -> int:
        """Of each team."""

    @abstractmethod
    def for_a_team(self) -> TeamStage:
        """The same stage, with what is kept between tasks all its own."""

    @property
    @abstractmethod
    def chained(self) -> bool:
        """Whether each task leaves a state for its neighbour. If not, later ones take longer."""

    @abstractmethod
    def reaching(self, x: int, at: int | None, times: Times) -> float:
        """The cost of bringing the state to x, for a team that has it `at` some place or not."""

    @abstractmethod
    def release(self) -> None:
        """Free what was kept between tasks."""


class Resources(NamedTuple):
    workers: int  # how many tasks may run at once
    memory: int  # for all of them, or for each if they are remote
    remote: bool = False
    sharing: int = 1  # how many remote ones are threads of one process

    def threads_within(self, each: int, shared: int = 0) -> int:
        """How many workers fit the memory; but at least one, for the planner to refuse."""
        return (
            self.workers
            if self.remote
            else max(min((self.memory - shared) // each, self.workers), 1)
        )


class Job(NamedTuple):
    parameters: Parameters  # "bits" and whatever else fixes the stages
    stages: Sequence[Stage]
    truncation: int  # how far the whole sum may be from the constant, in units of 2**-bits
    workers: int
    memory: int  # the growth of a process that runs it
    remote: bool = False
    choices: Parameters | None = None  # made for this run alone, and shown in a plan

    @property
    def bits(self) -> int:
        return self.parameters["bits"]

    def cost(self, times: Times) -> float:
        return sum(stage.cost(stage.size, times) for stage in self.stages)

    def unshared(self, times: Times) -> float:
        return sum(stage.unshared(self.workers, self.remote, times) for stage in self.stages)

    def seconds(self, times: Times, cores: int | None = None) -> float:
        threads = min(self.workers, cores or self.workers)
        return times.job_start + self.cost(times) / threads + self.unshared(times)


class Extractor(NamedTuple):
    # Raises CannotServe, with the reason.
    check: Callable[[Window], None]
    # The fastest job with an error near 2**-precision, or else the smallest if none fits. For a
    # second opinion, the last argument has the parameters of the first, to differ from.
    design: Callable[[Window, int, Resources, Parameters | None], Job]
    # The job with these parameters.
    build: Callable[[Window, Parameters, Resources], Job]
    # The constant itself times 2**bits, from the same formula, for the units digit.
    value: Callable[[Window, int], Fixed]
    # Methods of one family share a formula, so they do not check it for each other.
    family: str
    # "auto" may choose it.
    automatic: bool = True
    # It could use any amount of memory, so it gets the default budget.
    elastic: bool = False
    # A cross-check that takes it also takes the fastest of these, however much slower that is.
    partners: tuple[str, ...] = ()


def word_memory(bits: int, stages: Sequence[Stage]) -> int:
    """One thread's bytes."""
    sieves = max([table.THREAD_MEMORY, *(stage.memory for stage in stages)])
    piles = (stage.fraction_plan.memory(bits) for stage in stages if stage.fraction_plan)
    return sieves + max([table.SUM_BYTES * bits // 8, *piles])


def shared_memory(bits: int) -> int:
    """The bytes of a process beside its threads': with a long sum, its ledger and checkpoint."""
    return table.SHARED_MEMORY + table.TREE_MEMORY * (bits >= table.LONG_SUM_BITS) + bits


def fraction_plan_for(
    bits: int, stages: Sequence[Stage], resources: Resources
) -> FractionPlan | None:
    """With an equal part of the budget for each thread that it holds."""
    if not (least := FractionPlan.within(bits, 0)):
        return None
    sieves = word_memory(0, stages)
    shared = shared_memory(bits)
    threads = (
        1 if resources.remote else resources.threads_within(sieves + least.memory(bits), shared)
    )
    return FractionPlan.within(bits, (resources.memory - shared) // threads - sieves)


def word_job(
    parameters: Parameters,
    stages: Sequence[Stage],
    truncation: int,
    resources: Resources,
    extra: int = 0,
) -> Job:
    """A job whose threads need `extra` bytes each, beyond what word arithmetic does."""
    each = word_memory(parameters["bits"], stages) + extra
    workers = resources.threads_within(each, shared := shared_memory(parameters["bits"]))
    memory = shared + each * (1 if resources.remote else workers)
    return Job(parameters, stages, truncation, workers, memory, resources.remote)


def bits_for(precision: int, terms: int) -> int:
    """Each term may be off by a unit or two."""
    return precision + terms.bit_length() + 2
