"""What each method would cost for a request, and the rule of "auto"."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from pinth.costs import table
from pinth.costs.speeds import nominal, product
from pinth.costs.table import Times
from pinth.errors import CannotServe
from pinth.extractors import EXTRACTORS
from pinth.extractors.job import Job, Resources
from pinth.numbers import fixed
from pinth.reference import _demands
from pinth.reference._demands import USE_EXTRACTION
from pinth.running.progress import bar_memory
from pinth.solving.request import DEFAULT_MEMORY, METHODS, Request
from pinth.splitting import spelling
from pinth.splitting.plan import Splitting
from pinth.support.floats import plain_floats
from pinth.support.wording import size_text, time_text

FAR = 100_000
SHORT_WINDOW = 1_000
REFERENCE = "chudnovsky"
_ENOUGH = 4 << 20
_ABSURD = 30  # times as long, and a second more
_AN_HOUR = 3600
_AUTOMATIC = [name for name, extractor in EXTRACTORS.items() if extractor.automatic]


class Choice(NamedTuple):
    """A method for a request: with its job if it extracts, or else as an expansion."""

    request: Request
    method: str
    job: Job | None
    workers: int
    memory: int
    left: float = 1.0  # the part of the job that a checkpoint has not done
    splitting: Splitting | None = None  # for that method

    def seconds(self, times: Times, cores: int | None = None) -> float:
        request, threads = self.request, min(self.workers, cores or self.workers)
        if self.job:
            writing = spelling.seconds(request, threads, times) if spelling.is_long(request) else 0
            return self.left * self.job.seconds(times, cores) + writing
        if self.splitting:
            return self.splitting.seconds(times, threads)
        bits = fixed.window_bits(request.base, request.end)
        demand = request.constant.engines[self.method][1]
        window = fixed.window_bits(request.base, request.count)
        halvings = table.WRITING_PRODUCTS * window.bit_length()
        writing = 0 if request.binary else product(bits) + product(window) * halvings
        return _demands.seconds(demand, bits, threads, times) + times.gmp_product * writing


def extraction(request: Request, method: str, job: Job, left: float = 1.0) -> Choice:
    writing = spelling.memory(request) if spelling.is_long(request) and not job.remote else 0
    return Choice(request, method, job, job.workers, max(job.memory, writing), left)


def _engine_memory(request: Request, method: str, workers: int) -> int:
    bits = fixed.window_bits(request.base, request.end)
    demand = request.constant.engines[method][1]
    return _demands.size(demand, bits, workers) + table.DIGIT_BYTES * request.count


def resources_for(request: Request, extracting: bool = True) -> Resources:
    """Methods that could use any amount of memory get the default budget."""
    named = EXTRACTORS.get(request.method)
    bounded = request.method == "auto" or (named and named.elastic)
    budget = request.memory or (DEFAULT_MEMORY if bounded else 1 << 80)
    threads = request.threads
    if request.executor is not None and extracting:
        size = request.executor_size
        threads = min(request.workers or size.tasks, size.tasks)
        if not size.here:
            each = min(budget, size.memory or budget) // size.sharing
            return Resources(threads, each, remote=True, sharing=size.sharing)
    # The bar's code comes out of the budget too, if that leaves enough for any position.
    if request.memory and (reserve := bar_memory(request.progress)):
        budget = max(budget - reserve, min(budget, _ENOUGH))
    return Resources(threads, min(budget, request.free_memory))


@plain_floats
def consider(request: Request, method: str, guard: int | None = None) -> Choice:
    """The best that one method can do. It may not fit the memory. Raises CannotServe."""
    if method in EXTRACTORS:
        extractor = EXTRACTORS[method]
        extractor.check(request)
        precision = fixed.window_bits(request.base, request.places) + (guard or fixed.FIRST_GUARD)
        job = extractor.design(request, precision, resources_for(request), request.unlike)
        return extraction(request, method, job)

    workers, memory, *_ = resources_for(request, extracting=False)
    if method == "splitting":
        plan = Splitting.within(request, workers, memory, request.streamed)
        return Choice(request, method, None, plan.summing.threads, plan.memory, splitting=plan)
    if method not in request.constant.engines:
        raise CannotServe("it computes pi")
    size = partial(_engine_memory, request, method)
    while size(workers) > memory and workers > 1:
        workers //= 2
    return Choice(request, method, None, workers, size(workers))


def expansion_for(request: Request) -> Choice:
    """The fastest expansion that fits, or else the smallest."""
    if not request.constant.recipe:
        return consider(request, REFERENCE)
    if fits(own := consider(request, "splitting")):
        return own
    return min(own, consider(request, REFERENCE), key=lambda choice: choice.memory)


@plain_floats
def options_for(
    request: Request, methods: Iterable[str] = METHODS, guard: int | None = None
) -> list[Choice]:
    """Those of the methods that can serve, the fastest first."""
    choices, times = [], nominal()
    for method in methods:
        try:
            choices.append(consider(request, method, guard))
        except CannotServe:
            continue
    return sorted(choices, key=lambda choice: choice.seconds(times))


def _too_long(request: Request, method: str) -> bool:
    most = _demands.most_bits(request.constant.engines[method][1])
    return fixed.window_bits(request.base, request.end) > most


def fits(choice: Choice) -> bool:
    request = choice.request
    if not (choice.job or choice.splitting) and _too_long(request, choice.method):
        return False
    return choice.memory <= resources_for(request, extracting=bool(choice.job)).memory


def within_memory(choice: Choice) -> Choice:
    """The choice if it fits, or else a MemoryError that names the least that would do."""
    if fits(choice):
        return choice
    request = choice.request
    _, allowed, remote, sharing = resources_for(request, extracting=bool(choice.job))
    need, allowed = choice.memory * sharing, allowed * sharing
    if not remote and need > _ENOUGH and request.memory and allowed < request.free_memory:
        need, allowed = need + bar_memory(request.progress), request.memory
    if need <= allowed:
        most = _demands.most_bits(request.constant.engines[choice.method][1])
        text = f"GMP's numbers limit this expansion to {most:,} bits"
    else:
        budget = remote or allowed < request.free_memory
        limit = "the budget is" if budget else "this process can have"
        if remote and (request.executor_size.memory or 1 << 80) < allowed + sharing:
            limit = "the memory_limit of a Dask worker leaves"
        limit += f" {size_text(allowed)}"
        text = f"{choice.method} needs at least {size_text(need)} here, and {limit}"
    raise MemoryError("; ".join([text, *_other_ways(choice)]))


def _other_ways(choice: Choice) -> list[str]:
    """For a choice that does not fit, the calls that do, and that end in a sensible time."""
    request, times = choice.request, nominal()
    longest = max(_ABSURD * choice.seconds(times), _AN_HOUR)

    def works(other: Choice) -> bool:
        return fits(other) and other.seconds(times) <= longest

    if choice.job or request.streamed:
        return []
    default = request.changed(method="auto", executor=None, checkpoint=None)
    last = default.moved(max(request.end - 9, request.start), min(request.count, 10))
    ways = [USE_EXTRACTION] * any(map(works, options_for(last, _AUTOMATIC)))
    if request.count > FAR and works(expansion_for(default.changed(streamed=True))):
        ways.append("pinth.Digits().blocks(start, stop) gives them all, and holds few at a time")
    return ways


@plain_floats
def choose(request: Request) -> Choice:
    """The method that will run. Raises ValueError or MemoryError if there is none."""
    return within_memory(_automatic(request) if request.method == "auto" else _named(request))


def again(choice: Choice, guard: int) -> Choice:
    """The same method with more guard bits, which may be more than it can serve."""
    if choice.request.method != "auto":
        return within_memory(_named(choice.request, guard))
    return within_memory(_automatic(choice.request, [choice.method], guard))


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
            raise ValueError(f"{method} expands in one piece, so it cannot use {option}=")
    return choice


def is_far(request: Request) -> bool:
    """Whether it is a short window of pi that is extracted, in little memory, when asked alone."""
    return bool(request.constant.pi_times) and request.count <= SHORT_WINDOW and request.start > FAR


def _least_sensible(choices: list[Choice]) -> Choice:
    """Of some that do not fit, the smallest that would not take absurdly long."""
    seconds = [choice.seconds(nominal()) for choice in choices]
    longest = max(_ABSURD * min(seconds), _AN_HOUR)
    sensible = (choice for choice, each in zip(choices, seconds, strict=True) if each <= longest)
    return min(sensible, key=lambda choice: choice.memory)


def _automatic(
    request: Request, methods: list[str] = _AUTOMATIC, guard: int | None = None
) -> Choice:
    """The fastest way that fits. But some requests are for an extraction, unless that is absurd."""
    times, expansion = nominal(), expansion_for(request)
    distributed = request.checkpoint is not None or request.executor is not None
    extracting = distributed or is_far(request) or guard is not None
    if not extracting and expansion.seconds(times) < times.job_start and fits(expansion):
        return expansion
    # Where it fits, no other extractor comes near this one, and each takes a while to plan.
    primes = options_for(request, [name for name in methods if name == "bbp-primes"], guard)
    ahead = primes and fits(primes[0])
    candidates = [*(primes if ahead else options_for(request, methods, guard)), expansion]
    if not (fitting := list(filter(fits, candidates))):
        wanted = [choice for choice in candidates if choice.job or not extracting]
        return _least_sensible(wanted or candidates)

    def merit(choice: Choice) -> float:
        seconds = choice.seconds(times)
        return _ABSURD * seconds + 1 if extracting and not choice.job else seconds

    best = min(fitting, key=merit)
    # The default budget must not turn minutes into years unasked.
    if request.memory is None and request.count > FAR and not distributed:
        slow, fast = best.seconds(times), expansion.seconds(times)
        if slow > 100 * fast:
            raise MemoryError(
                f"so long a window needs memory={size_text(expansion.memory)!r} as an expansion; "
                f"within the default {size_text(DEFAULT_MEMORY)} it would take {time_text(slow)}"
            )
    return best


def fastest_extractor(request: Request) -> str:
    """Or "auto", if no extractor serves the request and fits."""
    return next(
        (choice.method for choice in options_for(request, _AUTOMATIC) if fits(choice)), "auto"
    )
