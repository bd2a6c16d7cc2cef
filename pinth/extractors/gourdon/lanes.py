"""`gourdon`: the correction prime by prime, on lanes, in constant memory.

An easy prime p needs one long sum S(N, k) mod p, with k < N / 2: its job. There are about 1.1
jobs for each k, and a batch of them runs through the same steps, so the cost is 0.14 N**2 steps.
"""

from dataclasses import dataclass
from functools import partial
from math import sqrt

from pinth._core import Flag, easy_primes
from pinth.costs import table
from pinth.costs.table import Times
from pinth.errors import CannotServe
from pinth.extractors.gourdon import formula as shared
from pinth.extractors.gourdon.formula import Formula, HardPrimes
from pinth.extractors.job import Extractor, Job, Parameters, Resources, Stage, word_job, word_memory
from pinth.numbers.fixed import Fixed, total
from pinth.problem.window import Window

# A batch shares the cost of merging the steps, but each thread holds one.
_LEAST_BATCH, _MOST_BATCH, _ALL_BATCHES = 2048, 8192, 20480


@dataclass(eq=False, repr=False)
class EasyPrimes(Stage):
    """Index i: the jobs with k = N / 2 - 1 - i. The longest go first, so threads end together."""

    formula: Formula
    batch: int

    @property
    def size(self) -> int:
        return self.formula.N // 2

    @property
    def grain(self) -> int:
        return self.batch

    def cost(self, x: int, times: Times) -> float:
        f = self.formula
        steps = x * (self.size - x / 2)
        each = times.dot_word * f.words_per_step
        merging = times.merged_step / self.batch
        sieving = times.root_number * sqrt(f.modulus(0)) / self.batch
        return steps * (each + merging) + x * (times.job_weight + times.job_bit * f.bits + sieving)

    def run(self, lo: int, hi: int, stop: Flag) -> Fixed:
        f, top = self.formula, self.size
        shares = (
            easy_primes(f.correction, top - min(at + self.batch, hi), top - at, f.bits, stop)
            for at in range(lo, hi, self.batch)
        )
        return f.corrected(total(shares, f.bits))


def _check(window: Window) -> None:
    shared.check(window)
    if shared.series_of(window).degree > 1:
        raise CannotServe("Lucas's theorem needs moduli that are not powers")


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
    stages = [
        formula.head(parameters, formula.N),
        HardPrimes(formula),
        EasyPrimes(formula, batch),
    ]
    extra = table.BATCH_MEMORY + table.BATCH_BYTES * batch
    return word_job(parameters, stages, formula.truncation, resources, extra)


GOURDON = Extractor(_check, partial(shared.best_job, build=_build), _build, shared.value, "gourdon")
