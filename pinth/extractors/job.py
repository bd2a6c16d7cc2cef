"""What an extractor gives the runner: a sum modulo 1, in stages that can be cut anywhere.

A checkpoint records a job's parameters and the ranges of each stage that are done. So what a range
of a stage sums, given the parameters, is part of the file format and must not change.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from pinth._core import Flag
from pinth.fixed import Fixed
from pinth.frozen import Frozen
from pinth.request import Request
from pinth.speeds import Speeds

Parameters: TypeAlias = Mapping[str, int]

_LONGEST_STRETCH = 60.0  # seconds: what a kill may cost, unless one grain takes longer


class Stage(Frozen, ABC):
    """A sum over 0 <= x < size. It is small and pickles; with a range, it is a task."""

    # Each task hands a state to the next, so they are best run in order, by the same process.
    chained = False
    # A grain takes longer the later it is.
    lengthening = False

    @property
    @abstractmethod
    def size(self) -> int: ...

    @property
    def grain(self) -> int:
        """Tasks are as efficient as they can be when their length is a multiple of this."""
        return 1

    @property
    def churn(self) -> int:
        """The bytes of big integers that a task makes and frees over and over."""
        return 0

    @abstractmethod
    def cost(self, x: int, speeds: Speeds) -> float:
        """Seconds for the range from 0 to x. It never falls as x grows."""

    def cost_between(self, lo: int, hi: int, speeds: Speeds) -> float:
        return self.cost(hi, speeds) - self.cost(lo, speeds)

    @abstractmethod
    def run(self, lo: int, hi: int, stop: Flag) -> Fixed: ...

    def stretch(self, left: int, workers: int, speeds: Speeds) -> int:
        """The length of a remote task of a chained stage, of which so much is `left`.

        A remote worker has to catch up with whatever it did not do itself. So it takes its whole
        share at once, if that is not too much to lose.
        """
        most = int(_LONGEST_STRETCH / self.cost(self.grain, speeds)) * self.grain
        return max(min(-(-left // workers), most), self.grain)


class Resources(NamedTuple):
    workers: int  # how many tasks may run at once
    memory: int  # for all of them, or for each if they are remote
    remote: bool = False

    def threads_within(self, each: int, shared: int = 0) -> int:
        """How many workers fit the memory; but at least one, for the planner to refuse."""
        return (
            self.workers
            if self.remote
            else max(min((self.memory - shared) // each, self.workers), 1)
        )


class Job(Frozen):
    parameters: Parameters  # "bits" and whatever else fixes the stages
    stages: Sequence[Stage]
    truncation: int  # how far the whole sum may be from the constant, in units of 2**-bits
    workers: int
    memory: int  # the growth of a process that runs it
    repeated: float = 0.0  # reference seconds of GMP that every worker spends
    choices: Parameters | None = None  # made for this run alone, and shown in a plan

    @property
    def bits(self) -> int:
        return self.parameters["bits"]

    def seconds(self, speeds: Speeds, cores: int | None = None) -> float:
        work = sum(stage.cost(stage.size, speeds) for stage in self.stages)
        return (
            0.01 * speeds.words
            + work / min(self.workers, cores or self.workers)
            + self.repeated * speeds.big
        )


class Extractor(NamedTuple):
    # Raises CannotServe, with the reason.
    check: Callable[[Request], None]
    # The fastest job with an error near 2**-precision, or else the smallest if none fits. For a
    # second opinion, the last argument has the parameters of the first, to differ from.
    design: Callable[[Request, int, Resources, Parameters | None], Job]
    # The job with these parameters.
    build: Callable[[Request, Parameters, Resources], Job]
    # The constant itself times 2**bits, from the same formula, for the units digit.
    value: Callable[[Request, int], Fixed]


# Measured growth of a process that runs word arithmetic: once, and for each thread.
SHARED_MEMORY = 1024 << 10
THREAD_MEMORY = 256 << 10


def word_memory(bits: int) -> int:
    """One thread's bytes. A sum's columns and its integers take under a byte for each bit."""
    return THREAD_MEMORY + 2 * bits


def word_job(
    parameters: Parameters,
    stages: Sequence[Stage],
    truncation: int,
    resources: Resources,
    extra: int = 0,
) -> Job:
    """A job whose threads need `extra` bytes each, beyond what word arithmetic does."""
    each = word_memory(parameters["bits"]) + extra
    workers = resources.threads_within(each, SHARED_MEMORY)
    memory = SHARED_MEMORY + each * (1 if resources.remote else workers)
    return Job(parameters, stages, truncation, workers, memory)


def bits_for(precision: int, terms: int) -> int:
    """Each term may be off by a unit or two."""
    return precision + terms.bit_length() + 2
