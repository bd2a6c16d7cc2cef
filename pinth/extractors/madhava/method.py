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
    Stage,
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


def _team_for(limbs: int, spare: int, threads: int) -> int:
    """How many threads the tail takes. Their stacks get at most a quarter of `spare` bytes."""
    useful = min(limbs // table.LIMBS_EACH, spare // (4 * table.HELPER_MEMORY), MOST_THREADS)
    return max(min(threads, useful), 1)


def _head(formula: Formula, resources: Resources) -> Stage:
    """The head. For a long window, its sums of fractions get as much of the memory as helps."""
    terms = formula.series, formula.base, formula.n, formula.last_denominator, formula.bits
    in_words = harmonic_head(*terms)
    return harmonic_head(*terms, fraction_plan_for(formula.bits, [in_words], resources))


def _job(formula: Formula, resources: Resources) -> Job:
    """The job with as much room for the tail as helps and fits, or else with the least."""
    bits = formula.bits
    limbs = limbs_of(formula)
    least, roomy, ample = (
        int(copies * limbs) + table.TAIL_SHARE_COPIES * bits // 64 + table.SPLITTING_LIMBS
        for copies in table.TAIL_COPIES
    )
    budget = resources.memory * resources.sharing  # of one process
    common = max(shared_memory(bits), table.SHARED_MEMORY + table.TREE_MEMORY)
    if 64 * limbs > table.ADVISED_FROM and not resources.remote:
        common += table.ADVICE_MEMORY
    head = _head(formula, Resources(1, 0))
    each_thread = word_memory(bits, [head])
    workers = resources.threads_within(each_thread + table.HELPER_MEMORY, common)
    threads = min(resources.sharing, workers) if resources.remote else workers
    beside_tail = word_memory(bits, [])
    spare = budget - common - beside_tail - 8 * least
    team = _team_for(limbs, spare, threads)
    stacks = team * table.HELPER_MEMORY

    # The head is summed beside the tail if that takes little from it. It always is if there are
    # threads for a second team, since those start at once. Otherwise it follows the tail.
    is_cheap = not head.fraction_plan and 4 * threads * each_thread <= spare
    at_once = threads >= 2 * team or (threads > 1 and is_cheap)
    if at_once:
        beside_tail += threads * each_thread
    else:
        for_head = (budget - stacks) // resources.sharing
        head = _head(formula, resources._replace(workers=workers, memory=for_head))
    fitting = (budget - common - stacks - beside_tail) // 8
    room = max(min(fitting, ample + team * table.SPLITTING_LIMBS), least)
    process = common + stacks + max(beside_tail + 8 * room, threads * word_memory(bits, [head]))

    tail = Tail(formula, room, team, fills_waits=at_once)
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
