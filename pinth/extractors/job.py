"""What an extractor gives the runner: a sum modulo 1, in stages that can be cut anywhere.

A checkpoint records a job's parameters and the ranges of each stage that are done. So what a range
of a stage sums, given the parameters, is part of the file format and must not change.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from pinth._core import Flag
from pinth.costs import table
from pinth.costs.table import Times
from pinth.extractors.fraction_sums import FractionPlan
from pinth.numbers.fixed import Fixed
from pinth.problem.window import Window

Parameters: TypeAlias = Mapping[str, int]


class Stage(ABC):
    """A sum over the indices 0 <= x < size. It is small, and it pickles.

    A task is a stage and a range of its indices.
    """

    fraction_plan: FractionPlan | None = None  # for a long sum, in the stages that can use one

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of indices."""

    @property
    def grain(self) -> int:
        """A task is most efficient when its length is a multiple of this."""
        return 1

    @property
    def memory(self) -> int:
        """The bytes of a task's sieve and tables, where they may pass `table.THREAD_MEMORY`."""
        return 0

    @abstractmethod
    def cost(self, x: int, times: Times) -> float:
        """The seconds that one thread takes for the indices below x. It never falls as x grows."""

    def cost_between(self, lo: int, hi: int, times: Times) -> float:
        return self.cost(hi, times) - self.cost(lo, times)

    @abstractmethod
    def run(self, lo: int, hi: int, stop: Flag) -> Fixed:
        """The sum over lo <= x < hi, modulo 1. Raises Stopped soon after the flag is set."""

    def setting_up(self, x: int, times: Times) -> float:
        """The seconds that a task from x on takes whatever its length."""
        return 0.0

    def unshared(self, workers: int, remote: bool, times: Times) -> float:
        """The seconds that each of so many workers spends beyond its even share of the cost."""
        return 0.0


class TeamStage(Stage):
    """A stage whose tasks each take a team of threads, and that team's memory.

    Its tasks go before those of the job's other stages, and one at a time to each team. A remote
    process is one team.
    """

    # Whether its memory leaves room for the other stages, so that their tasks may fill the time in
    # which the team's threads would wait. If so, the pool sets `other_work` to run one such task.
    fills_waits = False
    other_work: Callable[[], bool] | None = None

    @property
    @abstractmethod
    def threads(self) -> int:
        """The number of threads in each team."""

    @abstractmethod
    def for_a_team(self) -> TeamStage:
        """A copy of the stage for one team, which shares no state or workspace with the others."""

    @property
    def part_done(self) -> float:
        """How far the task under way has come, if the stage can tell."""
        return 0.0

    @property
    def chained(self) -> bool:
        """Whether each task leaves a state from which the neighbouring range can go on.

        If not, each task rebuilds what it needs from index 0, so later tasks take longer.
        """
        return False

    def reaching(self, x: int, at: int | None, times: Times) -> float:
        """The seconds to bring a team's state to index x: from `at`, or from nothing if None."""
        return 0.0

    def release(self) -> None:
        """Free the state and the workspace that were kept between tasks."""
        return


class Resources(NamedTuple):
    """What a job may use."""

    workers: int  # how many tasks may run at once
    memory: int  # bytes for all the workers together, or for each if they are remote
    remote: bool = False  # whether the workers are in other processes
    sharing: int = 1  # how many remote workers are threads of one process

    def threads_within(self, each: int, shared: int = 0) -> int:
        """How many workers fit the memory, if they take `each` bytes and `shared` for all.

        It is at least one, so that the planner has a job whose need it can name.
        """
        if self.remote:
            return self.workers
        return max(min((self.memory - shared) // each, self.workers), 1)


class Job(NamedTuple):
    """One whole extraction: the stages whose sums add up to the fraction that leads the window."""

    parameters: Parameters  # "bits", the precision of the sum, and whatever else fixes the stages
    stages: Sequence[Stage]
    truncation: int  # how far the exact sum may be from the true fraction, in units of 2**-bits
    workers: int
    memory: int  # the bytes by which a process that runs the job grows
    remote: bool = False
    choices: Parameters | None = None  # settings of this run alone, which a checkpoint does not fix
    indivisible: float = 0.0  # the nominal seconds of a task that cannot be cut, if it has one
    hampered: bool = False  # its resources suit it so badly that another method may be faster
    # The fraction that leads the window is factor * (whole + the sum), modulo 1.
    factor: Fraction = Fraction(1)
    whole: int = 0

    @property
    def bits(self) -> int:
        return self.parameters["bits"]

    def cost(self, times: Times) -> float:
        """The seconds that one thread would take."""
        return sum(stage.cost(stage.size, times) for stage in self.stages)

    def unshared(self, times: Times) -> float:
        return sum(stage.unshared(self.workers, self.remote, times) for stage in self.stages)

    def seconds(self, times: Times, cores: int | None = None) -> float:
        """The wall time, if the workers have that many cores between them."""
        threads = min(self.workers, cores or self.workers)
        return times.job_start + self.cost(times) / threads + self.unshared(times)


class LongProducts(Enum):
    """When a method's digits rest on the long products of kernels/numbers/."""

    NEVER = auto()
    FOR_LONG_WINDOWS = auto()
    ALWAYS = auto()


class Extractor(NamedTuple):
    """A method of extraction, with all that the planner and the cross-check know of it."""

    # Raises CannotServe, with the reason, unless the method applies to the window.
    check: Callable[[Window], None]
    # The fastest job with an error near 2**-precision, or else the smallest if none fits. For a
    # second opinion, the last argument has the parameters of the first, to differ from.
    design: Callable[[Window, int, Resources, Parameters | None], Job]
    # The job with these parameters, as a checkpoint has recorded them.
    build: Callable[[Window, Parameters, Resources], Job]
    # The constant itself times 2**bits, from the same formula, for the units digit.
    value: Callable[[Window, int], Fixed]
    # What it sums, in words, from the whole to its parts. Methods that have one of these in common
    # do not check it for each other.
    formulas: tuple[str, ...]
    # Whether "auto" may choose it.
    automatic: bool = True
    # Whether it is by far the fastest extractor wherever it applies, fits and is not hampered.
    unrivalled: bool = False
    # Whether it could use any amount of memory. If so, it gets the default budget.
    elastic: bool = False
    long_products: LongProducts = LongProducts.NEVER
    # A cross-check that takes it also takes the fastest of these, however much slower that is.
    partners: tuple[str, ...] = ()


def word_memory(bits: int, stages: Sequence[Stage]) -> int:
    """The bytes of one thread that runs tasks of these stages, for a sum of so many bits."""
    sieves = max([table.THREAD_MEMORY, *(stage.memory for stage in stages)])
    in_columns = table.SUM_BYTES * bits // 8
    as_fractions = (stage.fraction_plan.memory(bits) for stage in stages if stage.fraction_plan)
    return sieves + max([in_columns, *as_fractions])


def shared_memory(bits: int) -> int:
    """The bytes that a process takes beside those of its threads.

    The ledger and the checkpoint hold a few copies of the sum, which is a byte for each bit.
    """
    long_products = table.TREE_MEMORY if bits >= table.LONG_SUM_BITS else 0
    return table.SHARED_MEMORY + long_products + bits


def fraction_plan_for(
    bits: int, stages: Sequence[Stage], resources: Resources
) -> FractionPlan | None:
    """The plan for each thread's sum of fractions, or None if the sum is too short to need one.

    As many threads as fit get equal parts of the budget.
    """
    if not (least := FractionPlan.within(bits, 0)):
        return None
    sieves = word_memory(0, stages)
    shared = shared_memory(bits)
    each = sieves + least.memory(bits)
    threads = 1 if resources.remote else resources.threads_within(each, shared)
    return FractionPlan.within(bits, (resources.memory - shared) // threads - sieves)


def word_job(
    parameters: Parameters,
    stages: Sequence[Stage],
    truncation: int,
    resources: Resources,
    extra: int = 0,
) -> Job:
    """A job without a team stage. Each thread takes `extra` bytes beyond `word_memory`."""
    each = word_memory(parameters["bits"], stages) + extra
    shared = shared_memory(parameters["bits"])
    workers = resources.threads_within(each, shared)
    memory = shared + each * (1 if resources.remote else workers)
    return Job(parameters, stages, truncation, workers, memory, resources.remote)


def bits_for(precision: int, terms: int) -> int:
    """The bits of a sum of so many terms, each off by up to two units, for that precision."""
    return precision + terms.bit_length() + 2
