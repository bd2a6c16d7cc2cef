"""From a checked request to its digits: what is kept, an expansion or an extraction."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from gmpy2 import mpz

from pinth.errors import UncertainError
from pinth.numbers.fixed import Certified
from pinth.problem.window import Window
from pinth.running.executors import wait_for_workers
from pinth.running.progress import Progress
from pinth.solving import advice, by_expansion, by_extraction, cache, flights, planner, policy
from pinth.solving.cache import Stretch
from pinth.solving.planner import Choice
from pinth.solving.policy import Decision
from pinth.solving.request import Request
from pinth.support.floats import plain_floats
from pinth.support.threads import release_heaps


class Answer(NamedTuple):
    digits: str
    method: str
    seconds: float
    log2_error: int


@plain_floats
def compute(request: Request) -> Answer:
    began = time.perf_counter()
    method, found = _certified(request)
    units = mpz(found.whole % request.base).digits(request.base) if request.start == 0 else ""
    digits = (units + found.digits)[: request.count]
    return Answer(digits, method, time.perf_counter() - began, found.log2_error)


def _certified(request: Request) -> tuple[str, Certified]:
    if not request.count:
        return planner.choose(request).method, Certified(0, "", 0)
    if request.executor is not None:
        wait_for_workers(request.executor)
    if cache.serves(request):
        try:
            stretch = drawn(request)
            assert isinstance(stretch, Stretch)
            return stretch.method, stretch.part(request)
        except UncertainError:  # a user's formula may have certain digits here, and not just past
            pass
    if request.checkpoint is None:
        return run(planner.choose(request))
    from pinth.solving.resume import journal_for  # heavy: a tenth of the import of pinth

    with journal_for(request, request.checkpoint) as journal:
        return run(journal.choice, journal)


@plain_floats
def drawn(
    request: Request, limit: int | None = None, progress: Callable[[Window], Progress] | None = None
) -> Stretch | Decision:
    """Digits that cover a request of "auto": kept ones, another caller's, or the policy's choice.

    A choice to stream is returned, for the caller to run. `progress` gives a window's option.
    """
    if not (stretch := cache.find(request)):
        with flights.boarding(request, partial(_report, request, 0.0)) as flight:
            if not (stretch := flight.result or cache.find(request)):
                decision = policy.decide(request, cache.entry_for(request).debts, limit)
                if is_streamed(decision.choice):
                    return decision
                flights.announce(flight, decision.choice.request)
                flight.result = _bought(decision, request, progress)
                return flight.result
    _report(request, 1.0)
    return stretch


def _report(request: Request, done: float) -> None:
    if callable(request.progress):
        request.progress(done)


def is_streamed(choice: Choice) -> bool:
    return bool(choice.splitting and choice.request.streamed)


def make_room(choice: Choice, request: Request) -> None:
    """Forget so much of what is kept that the choice fits the request's budget beside the rest."""
    if cache.ENTRIES and cache.serves(request):
        cache.shrink(request.budget - choice.memory)
        if choice.memory > request.budget // 2:  # what earlier calls freed may still be resident
            release_heaps(request.threads)


def _bought(
    decision: Decision, request: Request, progress: Callable[[Window], Progress] | None
) -> Stretch:
    choice, window = decision.choice, decision.choice.request
    make_room(choice, request)
    # A stretch from the point on must know the integer part.
    whole = window if window.shift else window.moved(0, window.end + 1)
    if progress:
        whole = whole.changed(progress=progress(window))
    method, found = run(choice._replace(request=whole))
    stretch = Stretch(window.end, window.shift, found, method, decision.debt())
    cache.add(request, stretch.debt, decision.settled, stretch)
    return stretch


def run(choice: Choice, journal: by_extraction.Journal | None = None) -> tuple[str, Certified]:
    advice.announce(choice)
    if choice.job:
        try:
            return choice.method, by_extraction.extract(choice, journal or by_extraction.Journal())
        except by_extraction.ExpandInstead as change:
            choice = change.choice
    if choice.request.checkpoint is not None or choice.request.executor is not None:
        text = "no extractor serves this request well: it is expanded here, and nothing is saved"
        warnings.warn(text, RuntimeWarning, stacklevel=6)
    return choice.method, by_expansion.expand(choice)


def foresee(request: Request) -> Choice:
    """What `compute` would run for digits that are not kept, or else raise what it would."""
    if cache.serves(request) and request.count:
        return policy.decide(request, cache.entry_for(request).debts).choice
    if request.checkpoint is None:
        return planner.choose(request)
    from pinth.solving.resume import peeked  # heavy, as above

    return peeked(request, request.checkpoint)
