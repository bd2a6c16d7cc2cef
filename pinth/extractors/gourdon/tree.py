"""`gourdon-tree`: Gourdon's Theorem 2. The correction by big integers, in chunks that fit a budget.

This file chooses the chunks and runs them. chunking.py says what they cost, and state.py and
replay.py have the two ways to the state at a chunk's start.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from typing import NamedTuple

from pinth._core import MOST_THREADS, Flag, Node, Workspace, chunk_node
from pinth.costs import table
from pinth.costs.speeds import nominal
from pinth.costs.table import Times
from pinth.extractors.fraction_sums import FractionPlan
from pinth.extractors.gourdon import formula as shared
from pinth.extractors.gourdon.chunking import Chunking
from pinth.extractors.gourdon.formula import Formula, HardPrimes
from pinth.extractors.gourdon.replay import replayed_share
from pinth.extractors.gourdon.state import StateKeeper, way_to
from pinth.extractors.job import (
    Extractor,
    Job,
    LongProducts,
    Parameters,
    Resources,
    Stage,
    TeamStage,
    fraction_plan_for,
    shared_memory,
    word_memory,
)
from pinth.numbers.fixed import Fixed, total
from pinth.problem.window import Window
from pinth.support.threads import gil_released


class _Rates(NamedTuple):
    """The seconds that each step of a chunk takes."""

    building: float  # for the chunk's node
    ending: float  # for the chunk's share
    passing: float  # for the pass over the state, when that has its full length
    earlier: float  # for each later chunk that replays this step


@dataclass(eq=False, repr=False)
class Chunks(TeamStage):
    """Index k < N / 2: the easy primes whose sums end at k.

    Unless the series is harmonic, it is the terms k and N - 1 - k of the correction.
    """

    chunking: Chunking
    keeper: StateKeeper
    _costs: dict[Times, _Rates] = field(default_factory=dict)
    _space: Workspace | None = None  # kept between chunks, so its pages are not asked for again

    def __reduce__(self) -> tuple[type[Chunks], tuple[Chunking, StateKeeper]]:
        return Chunks, (self.chunking, self.keeper)

    @property
    def chained(self) -> bool:
        return self.chunking.exact

    @property
    def threads(self) -> int:
        return self.chunking.threads

    @property
    def size(self) -> int:
        return self.chunking.formula.N // 2

    @property
    def grain(self) -> int:
        return self.chunking.chunk

    def run(self, lo: int, hi: int, stop: Flag) -> Fixed:
        f = self.chunking.formula
        starts = range(lo, hi, self.grain)
        with self.keeper.claimed(stop):
            if self.chained and self.keeper.runs_down(lo, hi):
                starts = starts[::-1]
            shares = (self._share(at, min(at + self.grain, hi), stop) for at in starts)
            share = total(shares, f.bits)
        return total([f.corrected(share), (f.half * (lo == 0), 0)], f.bits)

    def for_a_team(self) -> Chunks:
        keeper = StateKeeper(self.keeper.N, self.keeper.bits, self.keeper.job_id)
        return Chunks(self.chunking, keeper, self._costs)

    def release(self) -> None:
        self._space = self.keeper.state = None

    def _share(self, lo: int, hi: int, stop: Flag) -> Fixed:
        """The share of one chunk."""
        c = self.chunking
        new_space = partial(Workspace, c.workspace, c.threads)
        if not c.exact:
            node = self._node(new_space(), lo, hi, stop)
            with gil_released():
                share = replayed_share(c.formula, node, lo, c.stride, new_space, stop)
            return total([share, node.known], c.formula.bits)
        space = self._space or new_space()
        self._space = None  # a workspace in which a chunk has failed is not used again
        build = partial(self._node, space, lo, hi, stop)
        share = self.keeper.share(space, build, lo, hi, c.stride, stop)
        self._space = space
        return share

    def _node(self, space: Workspace, lo: int, hi: int, stop: Flag) -> Node:
        c = self.chunking
        f = self.chunking.formula
        scale = f.series.factor.denominator
        degree = f.series.degree
        return chunk_node(
            space,
            f.correction,
            scale,
            degree,
            lo,
            hi,
            c.leaf_room,
            c.exact,
            f.bits,
            stop,
            c.as_fractions,
        )

    def _rates(self, times: Times) -> _Rates:
        if times not in self._costs:
            c = self.chunking
            if c.exact:
                rest = c.pass_ends(times), c.pass_sweeps(times), 0.0
            else:
                rest = c.ending_replay(times), 0.0, c.replaying(times)
            self._costs[times] = _Rates(c.building(times), *rest)
        return self._costs[times]

    def cost(self, x: int, times: Times) -> float:
        building, ending, passing, earlier = self._rates(times)
        replays = x * x / (2 * self.grain)
        return x * (building + ending) + self.chunking.filled(x) * passing + replays * earlier

    def reaching(self, x: int, at: int | None, times: Times) -> float:
        if not self.chained:
            return 0.0
        steps, origin = way_to(x, at, self.chunking.formula.N)
        lo, hi = sorted((x, origin))
        return self.chunking.catching_up(lo, hi, times) * steps / (hi - lo) if hi > lo else 0.0

    def unshared(self, workers: int, remote: bool, times: Times) -> float:
        if workers == 1:
            return 0.0
        c = self.chunking
        teams = max(workers // self.threads, 1)
        whole = self.cost(self.size, times)
        if teams == 1:
            slowest = whole
        elif c.exact:
            # Half the teams come from each end. One that starts at x has paid the way there, so
            # the work that is left before the middle shrinks by a factor with each further team.
            way = min(c.catching_up(0, self.size, times) * (1 + table.SEEDING), 0.9 * whole)
            slowest = way / 2 / (1 - (1 - way / whole) ** (teams / 2))
        else:  # one team takes the last chunk, which is the longest
            last = self.cost_between(max(self.size - self.grain, 0), self.size, times)
            slowest = max(last, whole / teams)
        building = min(self.size * self._rates(times).building / whole, 1.0)
        return slowest / c.speedup(building) - whole / workers


def _word_stages(
    formula: Formula, parameters: Parameters, fraction_plan: FractionPlan | None
) -> list[Stage]:
    """The stages beside the chunks. With whole moduli, the chunks sum half the head's end."""
    if not formula.series.is_harmonic:
        return [formula.head(parameters, formula.N // 2, fraction_plan)]
    return [formula.head(parameters, formula.N, fraction_plan), HardPrimes(formula)]


def _job(
    formula: Formula,
    parameters: Parameters,
    resources: Resources,
    teams: int,
    threads: int,
    exact: bool,
) -> Job:
    """The job for so many teams of `threads` threads, with the longest chunks that fit."""
    bits = formula.bits
    teams_here = 1 if resources.remote else teams  # in one process
    threads_here = teams_here * threads
    helpers = threads * table.HELPER_MEMORY
    # A lone team has freed its memory before the other stages start. Otherwise their sums of
    # fractions must share the budget with the teams' chunks, and get a third of it.
    alone = teams == 1 and not resources.remote
    for_fractions = (resources.memory - helpers) // (1 if alone else 3)
    fraction_plan = fraction_plan_for(
        bits,
        _word_stages(formula, parameters, None),
        resources._replace(memory=for_fractions, workers=threads_here),
    )
    others = _word_stages(formula, parameters, fraction_plan)
    for_others = threads_here * word_memory(bits, others)
    beside_chunks = word_memory(bits, []) if alone else for_others

    common = max(shared_memory(bits), table.SHARED_MEMORY + table.TREE_MEMORY)
    common += teams_here * helpers
    if formula.N > table.ADVISED_FROM and not resources.remote:
        common += table.ADVICE_MEMORY
    each_team = (resources.memory * resources.sharing - common - beside_chunks) // teams_here
    sizes = Chunking(formula, 1, exact, min(threads, MOST_THREADS))
    chunking = sizes.within(each_team - sizes.state_memory, formula.N // 2 // teams)
    for_teams = teams_here * (sizes.state_memory + chunking.workspace)
    process = common + max(beside_chunks + for_teams, for_others)

    stages = [*others, Chunks(chunking, StateKeeper(formula.N, bits))]
    choices = {"chunk": chunking.chunk, "replay": int(not exact), "team": sizes.threads}
    workers = resources.workers if resources.remote else teams * threads
    memory = -(-process // resources.sharing)
    return Job(parameters, stages, formula.truncation, workers, memory, resources.remote, choices)


class _Way(NamedTuple):
    merit: tuple[int, float]  # the bytes past the budget, and the seconds
    job: Job


def _build(window: Window, parameters: Parameters, resources: Resources) -> Job:
    """The fastest job that fits: with the exact state or by replay, and with the best teams.

    One team has the longest chunks. Several teams, each with a state of its own, make threads wait
    for each other less often. In a very small budget, fewer threads leave more room for chunks.
    """
    formula = Formula.of(window, parameters)
    times = nominal()

    @cache
    def way(teams: int, threads: int, exact: bool) -> _Way:
        job = _job(formula, parameters, resources, teams, threads, exact)
        return _Way((max(job.memory - resources.memory, 0), job.seconds(times)), job)

    def best_of(ways: Iterator[_Way]) -> _Way:
        """The best of some ways that first get better, and then worse."""
        best = next(ways)
        for each in ways:
            if each.merit >= best.merit:
                break
            best = each
        return best

    def merit(way: _Way) -> tuple[int, float]:
        return way.merit

    if resources.remote:
        threads = min(resources.sharing, resources.workers)
        teams = resources.workers // threads
        return min(way(teams, threads, True), way(teams, threads, False), key=merit).job
    workers = resources.threads_within(table.THREAD_MEMORY + table.HELPER_MEMORY)
    fewer = [workers >> halvings for halvings in range(workers.bit_length())]
    # Teams of equal size, which leave at most an eighth of the threads out.
    even = (threads for threads in fewer if workers % threads <= workers // 8)
    best = best_of(way(workers // threads, threads, True) for threads in even)
    if best.job.memory <= resources.memory // 2:
        return best.job
    lone = (best_of(way(1, threads, exact) for threads in fewer) for exact in (True, False))
    return min(best, *lone, key=merit).job


TREE = Extractor(
    shared.check,
    partial(shared.best_job, build=_build, sieves=2),
    _build,
    shared.value,
    shared.FORMULAS,
    elastic=True,
    long_products=LongProducts.ALWAYS,
)
