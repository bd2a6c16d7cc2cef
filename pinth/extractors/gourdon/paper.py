"""`gourdon-paper`: Algorithms 1 and 2 as printed, term by term and without lanes.

It is the oracle and the baseline for the other two. The paper's 5**(N - 2) 10**(n - N + 2) is
written 4 base**n 2**-N, with an inverse modulo each m, which serves every base and position.
"""

import math
from dataclasses import dataclass

from pinth._core import Flag, paper_correction, paper_head
from pinth.costs.table import Times
from pinth.errors import CannotServe
from pinth.extractors.gourdon import formula as shared
from pinth.extractors.gourdon.formula import Formula
from pinth.extractors.job import Extractor, Job, Parameters, Resources, Stage, word_job
from pinth.numbers.fixed import Fixed
from pinth.problem.window import Window

_LAST = 10**11  # the paper's M keeps the moduli under 2**62 up to here


@dataclass(eq=False, repr=False)
class PlainHead(Stage):
    """Index k: term k of the head."""

    formula: Formula

    @property
    def size(self) -> int:
        return (self.formula.M + 1) * self.formula.N

    def cost(self, x: int, times: Times) -> float:
        return x * (times.paper_term + times.paper_squaring * math.log2(self.formula.n + 2))

    def run(self, lo: int, hi: int, stop: Flag) -> Fixed:
        f = self.formula
        return Fixed(*paper_head(f.base, f.n, lo, hi, f.bits, stop)).times(int(f.series.factor))


@dataclass(eq=False, repr=False)
class PlainCorrection(Stage):
    """Index k: term k of the correction, by Algorithm 2."""

    formula: Formula

    @property
    def size(self) -> int:
        return self.formula.N

    def cost(self, x: int, times: Times) -> float:
        steps = x * x / 2 - max(x - self.size / 2, 0) ** 2  # term k takes min(k, N - k)
        return times.paper_step * steps + times.paper_correction * x

    def run(self, lo: int, hi: int, stop: Flag) -> Fixed:
        f = self.formula
        return f.corrected(paper_correction(f.correction, lo, hi, f.bits, stop))


def _check(window: Window) -> None:
    series = shared.series_of(window)
    if series.step != 2 or not series.is_harmonic:
        raise CannotServe("the paper's algorithm is for pi")
    if window.end > _LAST:
        raise CannotServe(f"its limit is position {_LAST:,}")


def _design(window: Window, precision: int, resources: Resources, unlike: Parameters | None) -> Job:
    n = max(window.shift, 3)
    M = unlike["M"] + 2 if unlike else max(2 * math.ceil(n / math.log(n) ** 3), 4)
    formula = Formula.sized(window, precision, M)
    return _build(window, {"bits": formula.bits, "M": M, "N": formula.N}, resources)


def _build(window: Window, parameters: Parameters, resources: Resources) -> Job:
    formula = Formula.of(window, parameters)
    stages = [PlainHead(formula), PlainCorrection(formula)]
    return word_job(parameters, stages, formula.truncation, resources)


PAPER = Extractor(_check, _design, _build, shared.value, shared.FORMULAS, automatic=False)
