"""`gourdon-tree`: Gourdon's Theorem 2. The correction by big integers, in chunks that fit a budget.

This file chooses the chunks and runs them. chunking.py says what they cost, and state.py and
replay.py have the two ways to the state at a chunk's start.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial

from pinth._core import Flag, Node, Workspace, chunk_node
from pinth.costs import table
from pinth.costs.speeds import nominal
from pinth.costs.table import Times
from pinth.extractors.gourdon import formula as shared
from pinth.extractors.gourdon.chunking import Chunking
from pinth.extractors.gourdon.formula import Formula, HardPrimes
from pinth.extractors.gourdon.replay import replayed_share
from pinth.extractors.gourdon.state import Carrier
from pinth.extractors.job import Extractor, Job, Parameters, Resources, Stage, word_memory
from pinth.numbers.fixed import Fixed, total
from pinth.problem.window import Window
from pinth.support.threads import gil_released


@dataclass(eq=False, repr=False)
class Chunks(Stage):
    """Index k < N / 2: the jobs that end at k; or terms k and N - 1 - k, for a degree above 1."""

    chunking: Chunking
    carrier: Carrier | None  # for the exact state
    _costs: dict[Times, tuple[float, float]] = field(default_factory=dict)
    # Workspaces wait here between chunks, so that their pages are not asked for again.
    _spaces: list[Workspace] = field(default_factory=list)

    def __reduce__(self) -> tuple[type[Chunks], tuple[Chunking, Carrier | None]]:
        return Chunks, (self.chunking, self.carrier)

    @property
    def chained(self) -> bool:  # type: ignore[override]
        return self.chunking.exact

    @property
    def lengthening(self) -> bool:  # type: ignore[override]
        return not self.chunking.exact

    @property
    def size(self) -> int:
        return self.chunking.formula.N // 2

    @property
    def grain(self) -> int:
        return self.chunking.chunk

    def run(self, lo: int, hi: int, stop: Flag) -> Fixed:
        f, starts = self.chunking.formula, range(lo, hi, self.grain)
        if self.carrier and self.carrier.runs_down(lo, hi):
            starts = starts[::-1]
        share = total((self._share(at, min(at + self.grain, hi), stop) for at in starts), f.bits)
        return total([f.corrected(share), (f.half * (lo == 0), 0)], f.bits)

    def _share(self, lo: int, hi: int, stop: Flag) -> Fixed:
        c = self.chunking
        if self.carrier:
            with self.carrier.claim(lo), self._workspace() as space:
                node = self._node(space, lo, hi, stop)
                share = self.carrier.share(space, node, lo, hi, c.stride, stop)
        else:
            new_space = partial(Workspace, c.workspace)
            node = self._node(new_space(), lo, hi, stop)
            with gil_released():
                share = replayed_share(c.formula, node, lo, c.stride, new_space, stop)
        return total([share, node.known], c.formula.bits)

    @contextmanager
    def _workspace(self) -> Iterator[Workspace]:
        """One in which the work failed is not used again."""
        try:
            space = self._spaces.pop()
        except IndexError:
            space = Workspace(self.chunking.workspace)
        yield space
        self._spaces.append(space)

    def _node(self, space: Workspace, lo: int, hi: int, stop: Flag) -> Node:
        c, f = self.chunking, self.chunking.formula
        scale, degree = f.series.factor.denominator, f.series.degree
        return chunk_node(
            space, f.correction, scale, degree, lo, hi, c.segment, c.exact, f.bits, stop
        )

    def cost(self, x: int, times: Times) -> float:
        if times not in self._costs:
            c = self.chunking
            own = c.building(times) + (c.passing(times) if c.exact else c.ending_replay(times))
            self._costs[times] = own, 0.0 if c.exact else c.replaying(times)
        own, earlier = self._costs[times]
        return x * own + x * x / (2 * self.grain) * earlier

    def unshared(self, workers: int, remote: bool, times: Times) -> float:
        c = self.chunking
        if workers == 1:
            return 0.0
        if not c.exact:  # one worker takes the last chunk, which is the longest
            last = self.cost_between(max(self.size - self.grain, 0), self.size, times)
            return max(last - self.cost(self.size, times) / workers, 0.0)
        if remote:  # each finds the state for itself, and its last stretch from the nearer end
            rounds = -(-self.size // (workers * self.stretch(self.size, workers, nominal())))
            part = max(1 / 2 - 1 / workers, (1 - 1 / rounds) * (1 - 1 / workers))
            return part * self.size * c.catching_up(times)
        # Threads start a piece apart, and wait only if they come round again before the last.
        line = self.size * c.trailing(times)
        start = c.chunk * c.trailing(times) * (workers - 1) / 2
        return max(line - self.cost(self.size, times) / workers, start)


def _job(
    formula: Formula, parameters: Parameters, resources: Resources, workers: int, exact: bool
) -> Job:
    size, sizes = formula.N // 2, Chunking(formula, 1, 1, exact)
    leaf, threads = sizes.leaf, 1 if resources.remote else workers
    common = table.SHARED_MEMORY + table.TREE_MEMORY + sizes.state_memory
    if formula.series.degree == 1:
        others = [formula.head(parameters, formula.N), HardPrimes(formula)]
    else:
        others = [formula.head(parameters, size)]
    words = word_memory(formula.bits, others)

    def memory(chunk: int) -> int:
        each = words + Chunking(formula, chunk, chunk, exact).thread_memory
        return common + threads * each

    def fitting(wanted: int) -> int:
        """The longest chunk of whole leaves that fits, to a hundredth; or else the shortest."""
        least, most = -(-table.SHORTEST_CHUNK // leaf), wanted // leaf
        if most <= least or memory(most * leaf) <= resources.memory:
            least = max(least, most)
        while most - least > least // 100 + 1:
            middle = max(int((least * most) ** 0.5), least + 1)
            fits = memory(middle * leaf) <= resources.memory
            least, most = (middle, most) if fits else (least, middle)
        return min(least * leaf, size)

    if exact and resources.remote:  # many workers have short chunks, but catch up by long blocks
        room = fitting(sizes.longest)
        chunk = min(room, max(-(-size // workers), leaf))
    else:
        room = chunk = fitting(min(sizes.longest, size // (2 * workers - 1)))

    carrier = Carrier(formula.N, formula.bits) if exact else None
    chunks = Chunks(Chunking(formula, chunk, room, exact), carrier)
    stages = [*others, chunks]
    choices = {"chunk": chunk, "replay": int(not exact)}
    return Job(
        parameters, stages, formula.truncation, workers, memory(room), resources.remote, choices
    )


def _build(window: Window, parameters: Parameters, resources: Resources) -> Job:
    """The best way and number of threads: fewer threads leave each a longer chunk."""
    formula, times = Formula.of(window, parameters), nominal()

    def merit(job: Job) -> tuple[int, float]:
        return max(job.memory - resources.memory, 0), job.seconds(times)

    def best_way(workers: int) -> Job:
        way = partial(_job, formula, parameters, resources, workers)
        exact = way(True)
        ample = exact.memory <= resources.memory // 2 and not resources.remote
        return exact if ample else min(exact, way(False), key=merit)

    best = best_way(resources.threads_within(table.LEAF_MEMORY))
    if not resources.remote and best.workers > 1:
        while best.workers > 3 and merit(fewer := best_way(best.workers // 2)) < merit(best):
            best = fewer
        best = min(best, best_way(1), key=merit)  # the exact state may fit one thread alone
    return best


TREE = Extractor(
    shared.check,
    partial(shared.best_job, build=_build),
    _build,
    shared.value,
    "gourdon",
    elastic=True,
)
