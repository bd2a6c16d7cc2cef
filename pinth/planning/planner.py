"""Chooses the method for one computation, by the price and the memory of each that can serve."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from contextlib import suppress

from pinth import splitting
from pinth.costs import table
from pinth.costs.speeds import nominal
from pinth.errors import CannotServe
from pinth.extractors import EXTRACTORS
from pinth.extractors.job import Resources
from pinth.numbers import fixed
from pinth.planning import memory
from pinth.planning.choice import Choice
from pinth.planning.request import EXPANDERS, METHODS, Request, last_position
from pinth.reference import BY_MPFR, BY_SERIES, _demands
from pinth.splitting.plan import Splitting
from pinth.support.floats import plain_floats
from pinth.support.wording import either, memory_setting, setting, size_text, time_text

FAR = 100_000  # a short window of pi past this position is extracted
SHORT_WINDOW = 1_000  # digits
TOO_SLOW = 100  # times as long as another way: pinth neither takes such a way unasked nor names it
LONGEST_TASK = 60.0  # seconds that "auto" lets one task take, where work is saved or spread
_EVERY_METHOD = (*EXTRACTORS, *EXPANDERS)
_AUTOMATIC = [name for name, extractor in EXTRACTORS.items() if extractor.automatic]
_UNRIVALLED = [name for name, extractor in EXTRACTORS.items() if extractor.unrivalled]


@plain_floats
def choose(request: Request) -> Choice:
    """The computation that will run. Raises ValueError or MemoryError if there is none.

    "auto" takes the fastest way that fits the budget, but see `prefers_extraction`.
    """
    expansion = best_expansion(request)
    if expansion and _beats_any_extraction(expansion):
        return expansion
    extraction = best_extraction(request)
    if not (extraction and expansion):
        only = extraction or expansion
        assert only
        return require_fit(only)
    if fits(extraction) and fits(expansion):
        extracts = prefers_extraction(request, extraction.price, expansion.price)
        return extraction if extracts else expansion
    if fits(extraction):
        _refuse_if_the_default_budget_is_too_slow(extraction, expansion)
        return extraction
    if _asks_for_extraction(request) and not fits(expansion):
        return require_fit(extraction)
    return require_fit(best_of([extraction, expansion]))


def choose_if_any(request: Request) -> Choice | None:
    """As `choose`, but None where no method serves the request or none fits."""
    with suppress(ValueError, MemoryError):
        return choose(request)
    return None


def is_far(request: Request) -> bool:
    """Whether it is a short window of pi that is extracted, in little memory, when asked alone."""
    is_pi = bool(request.constant.extracted.pi_times)
    return is_pi and request.count <= SHORT_WINDOW and request.start > FAR


def _asks_for_extraction(request: Request) -> bool:
    return request.distributed or is_far(request)


def is_too_slow(seconds: float, other_way: float) -> bool:
    """Whether a way of that many seconds is out of the question. A second never is."""
    return seconds > TOO_SLOW * other_way + 1


def prefers_extraction(request: Request, extracting: float, expanding: float) -> bool:
    """Whether to extract, given the seconds of both ways.

    The faster way wins. But only an extraction can use a checkpoint or an executor, and only it
    gives a far digit in little memory. Such a request is extracted unless that is too slow.
    """
    if _asks_for_extraction(request):
        return not is_too_slow(extracting, expanding)
    return extracting <= expanding


def _beats_any_extraction(expansion: Choice) -> bool:
    """Whether it ends before an extraction could start, so that none needs to be planned."""
    quick = expansion.price < nominal().job_start
    return quick and fits(expansion) and not _asks_for_extraction(expansion.request)


def _refuse_if_the_default_budget_is_too_slow(extraction: Choice, expansion: Choice) -> None:
    """A budget that the caller never chose must not turn minutes into years."""
    request = extraction.request
    if request.memory or request.distributed or request.count <= FAR:
        return
    if is_too_slow(extraction.price, expansion.price):
        raise MemoryError(
            f"so long a window needs {memory_setting(expansion.memory + request.held)} as an "
            f"expansion; within the default {size_text(memory.DEFAULT_MEMORY)} it would take "
            f"{time_text(extraction.price)}"
        )


def best_of(choices: list[Choice]) -> Choice:
    """The fastest that fits. If none fits, the smallest of those that are not too slow."""
    if fitting := list(filter(fits, choices)):
        return min(fitting, key=lambda choice: choice.price)
    fastest = min(choice.price for choice in choices)
    sensible = [choice for choice in choices if not is_too_slow(choice.price, fastest)]
    return min(sensible, key=lambda choice: choice.memory)


def best_expansion(request: Request) -> Choice | None:
    """The expansion that the request allows, which may not fit. None if it names an extractor."""
    if request.method != "auto":
        return None if request.method in EXTRACTORS else _named(request)
    if not request.constant.recipe:
        return consider(request, request.constant.usual_engine)
    if fits(own := consider(request, splitting.METHOD)):
        return own
    return min(own, consider(request, BY_SERIES), key=lambda choice: choice.memory)


def best_extraction(request: Request) -> Choice | None:
    """The extraction that the request allows, which may not fit. None if no extractor serves it."""
    if request.method != "auto":
        return _named(request) if request.method in EXTRACTORS else None
    # Each extractor takes a while to plan, so the others are left out where they cannot win.
    for method in _UNRIVALLED:
        for choice in filter(_can_be_divided, options_for(request, [method])):
            if fits(choice) and choice.job and not choice.job.hampered:
                return choice
    choices = list(filter(_can_be_divided, options_for(request, _AUTOMATIC)))
    return best_of(choices) if choices else None


def _can_be_divided(choice: Choice) -> bool:
    """Whether its tasks are short enough for the checkpoint or the executor, if there is one."""
    is_long = choice.job and choice.job.indivisible > LONGEST_TASK
    return not (is_long and choice.request.distributed)


def can_extract(request: Request) -> bool:
    """Whether the request allows an extractor that serves its constant and its base."""
    if request.method != "auto":
        return request.method in EXTRACTORS
    for name in _AUTOMATIC:
        with suppress(CannotServe):
            # Near the point every extractor serves a multiple of its constant.
            EXTRACTORS[name].check(request.moved(max(request.start, FAR), request.count))
            return True
    return False


def _named(request: Request, guard: int | None = None) -> Choice:
    method = request.method
    try:
        choice = consider(request, method, guard)
    except CannotServe as cause:
        able = {choice.method for choice in options_for(request, guard=guard)}
        raise ValueError(
            f"{method} cannot give this window of {request.constant.name} in base {request.base}: "
            f"{cause}. These can: {', '.join(name for name in METHODS if name in able)}"
        ) from None
    for option in ("checkpoint", "executor"):
        if not choice.job and getattr(request, option) is not None:
            raise ValueError(f"{method} expands in one piece, so it cannot use {setting(option)}")
    return choice


def again(choice: Choice, guard: int) -> Choice:
    """The same method with more guard bits, after an attempt that could not be certified.

    Those bits take a few bytes, which every plan has to spare, so the budget never refuses them.
    Near the point an extractor may be unable to give them, and then "auto" expands instead.
    """
    request = choice.request
    if not choice.job:
        return choice
    if request.method != "auto":
        return _named(request, guard)
    if same := options_for(request, [choice.method], guard):
        return same[0]
    expansion = best_expansion(request)
    assert expansion
    return expansion


@plain_floats
def options_for(
    request: Request, methods: Iterable[str] = _EVERY_METHOD, guard: int | None = None
) -> list[Choice]:
    """A choice for each of the methods that can serve the request, the fastest first."""
    choices = []
    for method in methods:
        with suppress(CannotServe):
            choices.append(consider(request, method, guard))
    return sorted(choices, key=lambda choice: choice.price)


@plain_floats
def consider(request: Request, method: str, guard: int | None = None) -> Choice:
    """The best that one method can do within the budget, or else its smallest plan.

    The smallest plan depends on neither the budget nor the number of workers. So a budget that a
    refusal names is always accepted. Raises CannotServe.
    """
    resources = memory.resources(request, extracting=method in EXTRACTORS)
    choice = _planned(request, method, resources, guard)
    if choice.memory <= resources.memory:
        return choice
    least = resources._replace(workers=resources.workers if resources.remote else 1, memory=0)
    return _planned(request, method, least, guard)


def _planned(request: Request, method: str, resources: Resources, guard: int | None) -> Choice:
    if extractor := EXTRACTORS.get(method):
        extractor.check(request)
        precision = fixed.window_bits(request.base, request.places) + (guard or fixed.FIRST_GUARD)
        job = extractor.design(request, precision, resources, request.unlike)
        return Choice.extracting(request, method, job)
    if method == splitting.METHOD:
        plan = Splitting.within(request, resources.workers, resources.memory, request.streamed)
        return Choice(request, method, None, plan.summing.threads, plan.memory, splitting=plan)
    if method not in request.constant.engines:
        raise CannotServe("it does not compute that constant")
    workers = resources.workers
    while workers > 1 and _engine_memory(request, method, workers) > resources.memory:
        workers //= 2
    return Choice(request, method, None, workers, _engine_memory(request, method, workers))


def _engine_memory(request: Request, method: str, workers: int) -> int:
    bits = fixed.window_bits(request.base, request.end)
    demand = request.constant.engines[method][1]
    return _demands.size(demand, bits, workers) + table.DIGIT_BYTES * request.count


def _most_bits(choice: Choice) -> int | None:
    """The limit that GMP's numbers set to a reference engine, or None for any other method."""
    if choice.job or choice.splitting:
        return None
    return _demands.most_bits(choice.request.constant.engines[choice.method][1])


def fits(choice: Choice) -> bool:
    """Whether it fits the budget, and GMP's numbers if it uses those."""
    most = _most_bits(choice)
    too_long = most and fixed.window_bits(choice.request.base, choice.request.end) > most
    return not too_long and memory.fits(choice)


def require_fit(choice: Choice) -> Choice:
    """The choice if it fits. Otherwise raises a MemoryError that names the budget it needs."""
    if not fits(choice):
        raise refusal(choice)
    return choice


def refusal(choice: Choice) -> MemoryError:
    """The error for a choice that does not fit."""
    if memory.fits(choice):
        cause = (
            f"{'MPFR' if choice.method == BY_MPFR else 'GMP'}'s numbers limit this expansion to "
        )
        cause += f"{_most_bits(choice):,} bits"
    else:
        cause = memory.shortfall(choice)
    return MemoryError("; ".join([cause, *_other_ways(choice)]))


def _other_ways(refused: Choice) -> list[str]:
    """For an expansion that does not fit, the calls that do fit and are not too slow."""
    request = refused.request
    if refused.job or request.streamed:
        return []

    def works(other: Choice | None) -> bool:
        return bool(other and fits(other) and not is_too_slow(other.price, refused.price))

    plain = request.changed(method="auto", executor=None, checkpoint=None, unlimited=False)
    ways = []
    if works(best_extraction(plain.last(10))):
        ways.append(_demands.use_extraction())
    if request.count > FAR and works(best_expansion(plain.changed(streamed=True))):
        call = either("pinth.Digits().blocks(start, stop)", "`pinth expand PLACES -o FILE`")
        ways.append(f"{call} gives them all, and holds few at a time")
    return ways


@plain_floats
def reach(request: Request) -> int:
    """How far an expansion from the point can go in the budget. It is 0 if none fits.

    That depends on whether the request is `streamed`, and not on its window.
    """

    def too_long(end: int) -> bool:
        expansion = best_expansion(request.spanning(0, end))
        return not (expansion and fits(expansion))

    most = min(8 * memory.available(request), last_position(request))  # a bit for each digit
    return bisect_left(range(most + 1), True, 1, key=too_long) - 1


def longest_expansion(request: Request) -> Choice | None:
    """An expansion of the request's digits, cut short at the budget's reach if it would not fit."""
    expansion = best_expansion(request)
    if not expansion or fits(expansion):
        return expansion
    end = reach(request)
    return best_expansion(request.spanning(request.start, end)) if end >= request.start else None


def beside_kept_pages(choice: Choice) -> Choice:
    """The same computation in less memory, if that saves kept pages and costs little time.

    It tries to leave room for all of them, then for the more recent half, and so on.
    """
    request = choice.request
    kept = memory.kept(request)
    while kept > memory.room_beside(request, choice.memory):
        held = request.held + kept
        tighter = consider(request.changed(held=held), choice.method)
        if fits(tighter) and tighter.price <= table.PRICE_OF_KEEPING * choice.price:
            return tighter._replace(request=request)
        kept //= 2
    return choice
