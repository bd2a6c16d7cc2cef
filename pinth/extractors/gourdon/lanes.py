"""`gourdon`: the correction prime by prime, on lanes, in constant memory.

An easy prime p needs one long sum S(N, k) mod p, with k < N / 2. There are about 1.1 easy primes
for each k, and a batch of them runs through the same steps, from 0 or from the middle of the
row, whichever is nearer. So the cost is 0.09 N**2 steps.
"""

from dataclasses import dataclass
from functools import partial
from math import sqrt

from pinth._core import Flag, easy_primes, sieve_bytes
from pinth.costs import table
from pinth.costs.table import Times
from pinth.errors import CannotServe
from pinth.extractors.gourdon import formula as shared
from pinth.extractors.gourdon.formula import Formula, HardPrimes
from pinth.extractors.job import Extractor, Job, Parameters, Resources, Stage, word_job, word_memory
from pinth.numbers.fixed import Fixed, total
from pinth.problem.window import Window

# A batch shares the cost of merging the steps, but each thread holds one.
_LEAST_BATCH = 2048
_MOST_BATCH = 8192
_ALL_BATCHES = 20480
_TURNING_FROM = 1 << 14  # shorter rows do not repay finding the central binomial


def _central_steps(N: int) -> int:
    """The steps that cost as much as the N bits of the central binomial."""
    return N // max(N.bit_length() - 5, 1)


@dataclass(eq=False, repr=False)
class EasyPrimes(Stage):
    """Index i: the easy primes whose sums end at k = N / 2 - 1 - i.

    The shortest sums go last, so that threads end together.
    """

    formula: Formula
    batch: int  # values of k that run through the steps together
    turn: int  # from this k on, sums start at the middle

    @property
    def size(self) -> int:
        return self.formula.N // 2

    @property
    def grain(self) -> int:
        return self.batch

    def cost(self, x: int, times: Times) -> float:
        f = self.formula
        steps = x * (self.size - x / 2)
        turned = min(x, self.size - self.turn)
        # A few sums of each batch cannot start at the middle, so the steps from 0 are merged too.
        merged = steps + turned**2 / 2
        steps += turned * (turned + _central_steps(f.N) - self.size)
        each = times.dot_word * f.words_per_step
        merging = times.merged_step / self.batch
        sieving = times.root_number * sqrt(f.modulus(0)) / self.batch
        own = times.easy_weight + times.easy_bit * f.bits + sieving
        return steps * each + merged * merging + x * own

    def run(self, lo: int, hi: int, stop: Flag) -> Fixed:
        f = self.formula
        top = self.size
        shares = (
            easy_primes(
                f.correction, top - min(at + self.batch, hi), top - at, self.turn, f.bits, stop
            )
            for at in range(lo, hi, self.batch)
        )
        return f.corrected(total(shares, f.bits))


def _check(window: Window) -> None:
    shared.check(window)
    if not shared.series_of(window).is_harmonic:
        raise CannotServe("Lucas's theorem needs moduli that are neither powers nor multiples")


def _build(window: Window, parameters: Parameters, resources: Resources) -> Job:
    formula = Formula.of(window, parameters)
    threads = 1 if resources.remote else resources.workers
    spare = (
        resources.memory - table.SHARED_MEMORY - word_memory(formula.bits, []) - table.BATCH_MEMORY
    )
    longest = min(_ALL_BATCHES // threads, spare // table.BATCH_BYTES, _MOST_BATCH)
    longest = max(longest, _LEAST_BATCH)
    # Short sums are cut finer, to give each thread some.
    finer = min(2 * resources.workers - 1, formula.N // (2 * _LEAST_BATCH))
    batches = max(-(-formula.N // (2 * longest)), finer)
    batch = -(-formula.N // (2 * batches))
    stages = [formula.head(parameters, formula.N), HardPrimes(formula)]
    extra = table.BATCH_MEMORY + table.BATCH_BYTES * batch

    def job(turn: int, extra: int) -> Job:
        easy = EasyPrimes(formula, batch, turn)
        return word_job(parameters, [*stages, easy], formula.truncation, resources, extra)

    plain = job(formula.N // 2, extra)
    if formula.N < _TURNING_FROM:
        return plain
    turn = (formula.N // 2 + _central_steps(formula.N)) // 2
    turning = job(turn, extra + sieve_bytes(3, formula.N + 1))
    fits = turning.memory <= resources.memory and turning.workers == plain.workers
    return turning if fits else plain


GOURDON = Extractor(
    _check, partial(shared.best_job, build=_build), _build, shared.value, shared.FORMULAS
)
