"""From a checked request to its digits: what is kept, an expansion or an extraction."""

from __future__ import annotations

import time
import warnings
from typing import NamedTuple

from gmpy2 import mpz

from pinth.errors import UncertainError
from pinth.numbers.fixed import Certified
from pinth.running.executors import wait_for_workers
from pinth.solving import advice, by_expansion, by_extraction, cache, planner, remembering
from pinth.solving.cache import Stretch
from pinth.solving.planner import Choice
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
    if remembering.remembers(request):
        try:
            stretch = _remembered(request)
            return stretch.method, stretch.part(request)
        except UncertainError:  # a user's formula may have certain digits here, and not just past
            pass
    if request.checkpoint is None:
        return run(planner.choose(request))
    from pinth.solving.resume import journal_for  # heavy: a tenth of the import of pinth

    with journal_for(request, request.checkpoint) as journal:
        return run(journal.choice, journal)


def _remembered(request: Request) -> Stretch:
    if not (stretch := cache.find(request)):
        return keep(*remembering.choose(request))
    if callable(request.progress):
        request.progress(1.0)
    return stretch


@plain_floats
def keep(choice: Choice, owed: float = 0.0) -> Stretch:
    """Run a choice of "auto", and keep its digits. What is kept already makes room for it."""
    window, budget = choice.request, remembering.budget_of(choice.request)
    if cache.ENTRIES:
        cache.shrink(budget - choice.memory)
        if choice.memory > budget // 2:  # what earlier calls freed may still be resident
            release_heaps(window.threads)
    # A stretch from the point on must know the integer part.
    whole = choice._replace(request=window.moved(0, window.end + 1)) if not window.shift else choice
    method, found = run(whole)
    cache.add(window, stretch := Stretch(window.shift, found, method, owed), budget)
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
    if remembering.remembers(request) and request.count:
        return remembering.choose(request)[0]
    if request.checkpoint is None:
        return planner.choose(request)
    from pinth.solving.resume import peeked  # heavy, as above

    return peeked(request, request.checkpoint)
