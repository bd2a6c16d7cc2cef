"""From a checked request to its digits: the cache, an expansion or an extraction."""

from __future__ import annotations

import time
import warnings
from typing import NamedTuple

from gmpy2 import mpz

from pinth.numbers.fixed import Certified
from pinth.running.checkpoint import peek
from pinth.solving import by_expansion, by_extraction, planner
from pinth.solving.planner import Choice
from pinth.solving.request import Request
from pinth.solving.resume import choice_for, journal_for


class Answer(NamedTuple):
    digits: str
    method: str
    seconds: float
    log2_error: int


def compute(request: Request) -> Answer:
    began = time.perf_counter()
    method, found = _certified(request)
    units = mpz(found.whole % request.base).digits(request.base) if request.start == 0 else ""
    digits = (units + found.digits)[: request.count]
    return Answer(digits, method, time.perf_counter() - began, found.log2_error)


def _certified(request: Request) -> tuple[str, Certified]:
    if planner.reads_cache(request):
        return planner.EXPANDER, by_expansion.cached(request)
    if not request.count:
        return planner.choose(request).method, Certified(0, "", 0)
    if request.checkpoint is None:
        return _run(planner.choose(request), by_extraction.Journal())
    with journal_for(request, request.checkpoint) as journal:
        return _run(journal.choice, journal)


def _run(choice: Choice, journal: by_extraction.Journal) -> tuple[str, Certified]:
    if choice.job:
        return choice.method, by_extraction.extract(choice, journal)
    if choice.request.checkpoint is not None or choice.request.executor is not None:
        text = "no extractor serves this request: it is expanded here, and nothing is saved"
        warnings.warn(text, RuntimeWarning, stacklevel=5)
    return choice.method, by_expansion.expand(choice)


def foresee(request: Request) -> Choice:
    """What `compute` would run past the cache, or else raise what it would."""
    if request.checkpoint is None:
        return planner.choose(request)
    return choice_for(request, peek(request.checkpoint))
