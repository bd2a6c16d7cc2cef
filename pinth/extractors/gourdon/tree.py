"""`gourdon-tree`: Gourdon's Theorem 2. The correction by big integers, in chunks that fit a budget.

This file sizes the chunks and says what they cost. nodes.py and state.py do the sums.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial
from math import log2, sqrt

from pinth._core import Flag
from pinth.costs import table
from pinth.costs.speeds import nominal, product
from pinth.costs.table import REFERENCE, Times
from pinth.extractors.gourdon import formula as shared
from pinth.extractors.gourdon.formula import Formula, HardPrimes
from pinth.extractors.gourdon.nodes import POWER_LEAF, PRIME_LEAF, node
from pinth.extractors.gourdon.state import Carrier, replayed_share
from pinth.extractors.job import (
    Extractor,
    Job,
    Parameters,
    Resources,
    Stage,
    word_memory,
)
from pinth.numbers.fixed import Fixed, total
from pinth.problem.window import Window
from pinth.support.threads import gil_released

# Measured peaks of resident size, with GMP's temporaries and the allocator's waste.
_CODE_MEMORY = 384 << 10  # the pages of GMP's own code
_LEAF_MEMORY = 704 << 10
_CHUNK_COPIES = 11  # of a chunk's Q and B, while it is built and used
_REPLAY_COPIES = 22
_STATE_COPIES = 8  # of N bits, for each thread
_CARRIER_COPIES = 3
_REMOTE_HOLES = 1.15  # a remote worker keeps all its numbers in one reserve


@dataclass(eq=False, repr=False)
class Chunks(Stage):
    """Index k < N / 2: the jobs that end at k; or terms k and N - 1 - k, for a degree above 1."""

    formula: Formula
    chunk: int
    room: int  # the chunk that the memory is planned for, which is no shorter
    exact: bool
    carrier: Carrier

    @property
    def chained(self) -> bool:  # type: ignore[override]
        return self.exact

    @property
    def lengthening(self) -> bool:  # type: ignore[override]
        return not self.exact

    @property
    def size(self) -> int:
        return self.formula.N // 2

    @property
    def grain(self) -> int:
        return self.chunk

    @property
    def churn(self) -> int:
        return _thread_memory(self.formula, self.room, self.exact)

    def run(self, lo: int, hi: int, stop: Flag) -> Fixed:
        f = self.formula
        starts = range(lo, hi, self.chunk)
        if self.exact and self.carrier.runs_down(lo, hi):
            starts = starts[::-1]
        with gil_released():
            share = total(
                (self._share(at, min(at + self.chunk, hi), stop) for at in starts), f.bits
            )
        return total([f.corrected(share), (f.half * (lo == 0), 0)], f.bits)

    def _share(self, lo: int, hi: int, stop: Flag) -> Fixed:
        f = self.formula
        if self.exact:
            with self.carrier.claim(lo):
                built, known = node(f, lo, hi, stop)
                share = self.carrier.share(lo, hi, built, self.stride, f.bits, stop)
        else:
            built, known = node(f, lo, hi, stop)
            share = replayed_share(f.N, lo, built, self.stride, f.series.degree > 1, f.bits, stop)
        return total([share, *known], f.bits)

    @property
    def stride(self) -> int:
        """The steps of a block that is about as long as the numbers that there is room for."""
        steps = int(self.room * self._width / _block_bits(self.formula))
        return steps // PRIME_LEAF * PRIME_LEAF or steps

    @property
    def _width(self) -> float:
        return (_modulus_bits(self.formula, self.size) + _block_bits(self.formula)) / 2

    def cost(self, x: int, times: Times) -> float:
        f = self.formula
        if f.series.degree == 1:
            sieving = times.sieved_number * sqrt(f.modulus(0)) / min(self.chunk, PRIME_LEAF)
            lanes = times.leaf_word * f.words_per_step
            leaves = lanes + times.leaf_step + times.job_bit * f.bits + sieving
        else:
            leaves = 0
        leaves += times.gmp_product * _holding_the_gil(f)
        each, repeats = self._big_costs
        return (
            x * (leaves + times.gmp_product * each)
            + x * x / (2 * self.chunk) * times.gmp_product * repeats
        )

    @cached_property
    def _big_costs(self) -> tuple[float, float]:
        """Reference seconds for each step: once, and again for each later chunk."""
        f, length = self.formula, self.chunk * self._width
        nodes = 16 * _levels(_leaf(f), self.chunk, self._width)
        if self.exact:
            return nodes + 10 * product(0.72 * f.N, length) / self.chunk, 0.0
        stripping = 1 if f.series.degree == 1 else 8
        repeats = self._blocks + 12 * stripping * product(length) / self.stride
        return nodes + 100 * product(length) / self.chunk, repeats

    @property
    def _blocks(self) -> float:
        return REFERENCE.leaf_products + 4 * _levels(
            PRIME_LEAF, self.stride, _block_bits(self.formula)
        )

    def carrying(self, with_blocks: bool) -> float:
        """Reference seconds to carry the exact state from end to end."""
        advance = 4.5 * product(0.72 * self.formula.N, self.room * self._width) / self.stride
        return self.size * (advance + self._blocks * with_blocks)

    def catching_up(self, workers: int) -> float:
        """Reference seconds that a remote worker spends on the stretches of the others.

        It comes to its last stretch from the nearer end.
        """
        rounds = -(-self.size // (workers * self.stretch(self.size, workers, nominal())))
        return self.carrying(True) * max(1 / 2 - 1 / workers, (1 - 1 / rounds) * (1 - 1 / workers))


def _leaf(formula: Formula) -> int:
    return PRIME_LEAF if formula.series.degree == 1 else POWER_LEAF


def _holding_the_gil(formula: Formula) -> float:
    """Reference seconds, for each step, of the small products within a leaf."""
    degree = formula.series.degree
    return REFERENCE.leaf_products if degree == 1 else REFERENCE.power_step * (2 + degree)


def _block_bits(formula: Formula) -> float:
    """Of A, B or T, for each step. Full leaves lose 9 bits of each."""
    return max(log2(formula.N) - (9 if formula.series.degree == 1 else 0), 4)


def _modulus_bits(formula: Formula, steps: int) -> float:
    """Of Q, for each of the first `steps` steps. Later steps have fewer.

    The primes past k that divide a modulus m multiply to about m / k.
    """
    m, series = formula.modulus(formula.N), formula.series
    if series.degree > 1:
        return 2 * series.degree * log2(m) + log2(series.factor.denominator)
    return log2(m / steps) + log2(m / formula.N) + 2


def _levels(leaf: int, steps: int, width: float) -> float:
    """Reference seconds, for each step, of one product at each node from the leaves up."""
    seconds = 0.0
    while steps > leaf:
        seconds += product(steps / 2 * width) / steps * min(steps / leaf - 1, 1)
        steps //= 2
    return seconds


def _thread_memory(formula: Formula, chunk: int, exact: bool) -> int:
    """Beside the carrier, which the threads share."""
    bits = chunk * (_modulus_bits(formula, max(chunk, 1)) + _block_bits(formula))
    numbers = bits * _CHUNK_COPIES + formula.N * _STATE_COPIES if exact else bits * _REPLAY_COPIES
    return word_memory(formula.bits) + _LEAF_MEMORY + int(numbers / 8)


def _job(
    formula: Formula, parameters: Parameters, resources: Resources, workers: int, exact: bool
) -> Job:
    leaf, size = _leaf(formula), formula.N // 2
    threads = _REMOTE_HOLES if resources.remote else workers
    common = table.SHARED_MEMORY + _CODE_MEMORY + _CARRIER_COPIES * (formula.N // 8) * exact

    def memory(chunk: int) -> int:
        return common + int(threads * _thread_memory(formula, chunk, exact))

    def fitting(wanted: int) -> int:
        chunk = max(wanted // leaf, 1) * leaf
        while chunk > leaf and memory(chunk) > resources.memory:
            part = max(resources.memory - memory(0), 0) / (memory(chunk) - memory(0))
            chunk = max(min(int(chunk * part), chunk - 1) // leaf, 1) * leaf
        return min(chunk, size)

    # With the exact state, numbers longer than it gain nothing. A replay gains from every step.
    width = _modulus_bits(formula, size) + _block_bits(formula)
    longest = int(1.6 * formula.N / width) if exact else size
    if exact and resources.remote:  # many workers have short chunks, but catch up by long blocks
        room = fitting(longest)
        chunk = min(room, max(-(-size // workers), leaf))
    else:
        room = chunk = fitting(min(longest, size // (2 * workers - 1)))

    chunks = Chunks(formula, chunk, room, exact, Carrier(formula.N))
    if formula.series.degree == 1:
        stages = [formula.head(parameters["D"], formula.N), HardPrimes(formula), chunks]
    else:
        stages = [formula.head(parameters["D"], size), chunks]

    # Each remote worker carries the state for itself. Threads take turns at it, and at the GIL.
    if resources.remote:
        repeated = chunks.catching_up(workers) if exact else 0.0
    else:
        turns = size * _holding_the_gil(formula) + chunks.carrying(False) * exact * (workers > 2)
        repeated = turns * (1 - 1 / workers)
    choices = {"chunk": chunk, "replay": int(not exact)}
    return Job(parameters, stages, formula.truncation, workers, memory(room), repeated, choices)


def _build(window: Window, parameters: Parameters, resources: Resources) -> Job:
    """The best way and number of threads: fewer threads leave each a longer chunk."""
    formula, times = Formula.of(window, parameters), nominal()

    def merit(job: Job) -> tuple[int, float]:
        return max(job.memory - resources.memory, 0), job.seconds(times)

    def best_way(workers: int) -> Job:
        ways = (_job(formula, parameters, resources, workers, exact) for exact in (True, False))
        return min(ways, key=merit)

    best = best_way(resources.threads_within(_LEAF_MEMORY))
    if resources.remote or best.workers == 1:
        return best
    while best.workers > 3 and merit(fewer := best_way(best.workers // 2)) < merit(best):
        best = fewer
    return min(best, best_way(1), key=merit)  # the exact state may fit one thread alone


TREE = Extractor(
    shared.check,
    partial(shared.best_job, build=_build),
    _build,
    shared.value,
    "gourdon",
    elastic=True,
)
