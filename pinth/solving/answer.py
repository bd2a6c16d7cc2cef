"""Answers one call: from the digits that are kept, or else by a computation."""

from __future__ import annotations

import time
from contextlib import suppress
from typing import NamedTuple

from gmpy2 import mpz

from pinth.computing import run
from pinth.computing.run import Computed
from pinth.errors import UncertainError
from pinth.keeping import single_flight
from pinth.keeping.single_flight import Computation
from pinth.keeping.store import STORE, KeptDigits, Store
from pinth.numbers.fixed import Certified
from pinth.planning import memory, planner
from pinth.planning.choice import Choice
from pinth.planning.request import Request
from pinth.running.progress import Meter
from pinth.solving import rule
from pinth.solving.rule import Decision
from pinth.support.floats import plain_floats


class Answer(NamedTuple):
    """A call's digits as text, and how they were found."""

    digits: str
    method: str
    seconds: float
    log2_error: int


@plain_floats
def compute(request: Request) -> Answer:
    """The request's digits."""
    began = time.perf_counter()
    found, method = _certified(request)
    digits = found.digits
    if request.start == 0 and request.count:
        digits = mpz(found.whole % request.base).digits(request.base) + digits
    return Answer(digits, method, time.perf_counter() - began, found.log2_error)


@plain_floats
def integer_part(request: Request) -> int:
    """That of the request's constant, without its sign."""
    plain = {"method": "auto", "checkpoint": None, "executor": None, "progress": False}
    return _certified(request.moved(0, 1, **plain)).found.whole


def _certified(request: Request) -> Computed:
    if not request.count:
        return Computed(Certified(0, "", 0), planner.choose(request).method)
    if request.may_keep:
        # A user's formula may have certain digits here, and uncertain ones in the rest of a page.
        with suppress(UncertainError):
            kept = _from_a_page(request)
            return Computed(kept.part(request), kept.method)
    request.machine.meet_workers()
    if request.checkpoint is not None:
        return _resumed(request, request.checkpoint)
    choice = planner.choose(request)
    with Meter(request.progress, choice.method) as meter:
        return run.run(choice, meter)


def _from_a_page(request: Request) -> KeptDigits:
    if kept := kept_for(request):
        if callable(request.progress):
            request.progress(1.0)
        return kept
    decision = rule.decide(request, rule.alone(request), STORE)
    return compute_page(request, decision, STORE)


def _resumed(request: Request, path: str) -> Computed:
    from pinth.computing.resume import journal_for  # heavy: a tenth of the import of pinth

    with (
        journal_for(request, path) as journal,
        Meter(request.progress, journal.choice.method) as meter,
    ):
        return run.run(journal.choice, meter, journal)


def kept_for(request: Request) -> KeptDigits | None:
    """Kept digits that cover the request, if it may read them and has the memory for its copy."""
    if not request.may_keep or request.count > memory.longest_page(request):
        return None
    return STORE.find(request.constant, request.base, request.shift, request.end)


def compute_page(request: Request, decision: Decision, store: Store) -> KeptDigits:
    """Carry out the rule's decision for a request, and keep the digits.

    If another thread is computing the request's digits and will end sooner, this one waits for it.
    """
    choice = decision.choice
    with Meter(request.progress, choice.method) as meter:
        if not request.may_keep:
            return _run_and_keep(request, decision, store, meter)
        own = Computation(choice.request, choice.price, meter)
        while True:
            with single_flight.soonest(own, request) as soonest:
                if soonest is own:
                    # Another thread may have kept the digits while this one was planning.
                    own.result = kept_for(request) or _run_and_keep(request, decision, store, meter)
                    return own.result
            if result := soonest.wait(meter):
                return result


def _run_and_keep(request: Request, decision: Decision, store: Store, meter: Meter) -> KeptDigits:
    choice = planner.beside_kept_pages(decision.choice)
    window = choice.request
    if window.start == 1:  # digits that start at the point are kept with the integer part
        choice = choice._replace(request=window.spanning(0, window.end))
    found, method = run.run(choice, meter)
    budget = memory.budget(request)
    kept = KeptDigits(window.constant, window.base, window.shift, window.end, found, method, budget)
    rule.charge(request, decision, store)
    memory.keep(request, kept, store)
    return kept


def foresee(request: Request) -> Choice:
    """What `compute` would run if the digits are not kept. Raises what `compute` would."""
    if request.may_keep and request.count:
        return planner.beside_kept_pages(rule.decide(request, rule.alone(request), STORE).choice)
    if request.checkpoint is None:
        return planner.choose(request)
    from pinth.computing.resume import peeked  # heavy, as above

    return peeked(request, request.checkpoint)
