"""Plans a job of `madhava`: the length of its head, and the memory and threads of its tail."""

from __future__ import annotations

from pinth._core import MOST_THREADS
from pinth.costs import table
from pinth.costs.speeds import nominal
from pinth.extractors.job import (
    Extractor,
    Job,
    LongProducts,
    Parameters,
    Resources,
    fraction_plan_for,
    shared_memory,
    word_memory,
)
from pinth.extractors.logarithms import HARMONIC_HEAD, harmonic_head
from pinth.extractors.madhava.formula import Formula, check, series_of, value
from pinth.extractors.madhava.tail import Tail, limbs_of
from pinth.problem.window import Window

# The ratios of x to the tail's bits that are tried. Each is about half as large again as the last.
_RATIOS = [1.5**power for power in range(16)]
_USUAL = 6


def _team_for(limbs: int, spare: int, resources: Resources) -> int:
    """The tail's threads. Their stacks take at most a quarter of the `spare` bytes."""
    in_process = (
        min(resources.sharing, resources.workers) if resources.remote else resources.workers
    )
    useful = min(limbs // table.LIMBS_EACH, spare // (4 * table.HELPER_MEMORY), MOST_THREADS)
    return max(min(in_process, useful), 1)


def _job(formula: Formula, resources: Resources) -> Job:
    """The job with as much room for the tail as helps and fits, or else with the least."""
    bits = formula.bits
    limbs = limbs_of(formula)
    least, roomy, ample = (
        int(copies * limbs) + table.TAIL_SHARE_COPIES * bits // 64 + table.SPLITTING_LIMBS
        for copies in table.TAIL_COPIES
    )
    budget = resources.memory * resources.sharing
    common = max(shared_memory(bits), table.SHARED_MEMORY + table.TREE_MEMORY)
    if 64 * limbs > table.ADVISED_FROM and not resources.remote:
        common += table.ADVICE_MEMORY

    terms = formula.series, formula.base, formula.n, formula.last_denominator, bits
    in_words = [harmonic_head(*terms)]
    smallest = fraction_plan_for(bits, in_words, Resources(1, 0))
    least_for_head = word_memory(bits, [harmonic_head(*terms, smallest)])
    workers = resources.threads_within(least_for_head + table.HELPER_MEMORY, common)
    beside_tail = word_memory(bits, [])
    team = _team_for(
        limbs, budget - common - beside_tail - 8 * least, resources._replace(workers=workers)
    )
    common += team * table.HELPER_MEMORY

    # The head is summed after the tail and in its memory, unless its threads could form a second
    # team. Those start at once, and each gets the least that it needs.
    threads_here = resources.sharing if resources.remote else workers
    at_once = threads_here >= 2 * team
    if at_once:
        head = harmonic_head(*terms, smallest)
        beside_tail += threads_here * least_for_head
    else:
        left = (
            resources.memory * resources.sharing - team * table.HELPER_MEMORY
        ) // resources.sharing
        for_head = resources._replace(workers=workers, memory=left)
        head = harmonic_head(*terms, fraction_plan_for(bits, in_words, for_head))
    fitting = (budget - common - beside_tail) // 8
    room = max(min(fitting, ample + team * table.SPLITTING_LIMBS), least)
    process = common + max(beside_tail + 8 * room, threads_here * word_memory(bits, [head]))

    tail = Tail(formula, room, team)
    return Job(
        parameters={"bits": bits, "K": formula.K},
        stages=[head, tail],
        truncation=0,  # the tail counts its own
        workers=workers,
        memory=-(-process // resources.sharing),
        remote=resources.remote,
        choices={"steps": formula.steps, "team": team},
        indivisible=tail.seconds(nominal(), team),
        hampered=room < roomy or resources.remote,
    )


def _build(window: Window, parameters: Parameters, resources: Resources) -> Job:
    formula = Formula(
        series_of(window), window.base, window.shift, parameters["K"], parameters["bits"]
    )
    return _job(formula, resources)


def _design(window: Window, precision: int, resources: Resources, unlike: Parameters | None) -> Job:
    """The job with the best x. A larger x makes the head longer, and the tail's steps fewer.

    The search goes from a usual x in each direction, for as long as the time falls.
    """
    times = nominal()

    def ranked(index: int) -> tuple[int, float, int, Job]:
        formula = Formula.sized(window, precision, _RATIOS[index])
        if unlike and unlike["K"] == formula.K:
            formula = Formula.sized(window, precision, 1.2 * _RATIOS[index])
        job = _job(formula, resources)
        return max(job.memory - resources.memory, 0), job.seconds(times), index, job

    best = ranked(_USUAL)
    for indices in (range(_USUAL + 1, len(_RATIOS)), range(_USUAL - 1, -1, -1)):
        for index in indices:
            if (other := ranked(index)) > best:
                break
            best = other
        if best[2] != _USUAL:
            break
    return best[3]


MADHAVA = Extractor(
    check,
    _design,
    _build,
    value,
    formulas=(HARMONIC_HEAD,),
    unrivalled=True,
    elastic=True,
    long_products=LongProducts.ALWAYS,
)
