"""Certified digits from an extractor: its attempts, each through the runner."""

from __future__ import annotations

from functools import partial

from pinth.extractors import EXTRACTORS
from pinth.extractors.job import Job
from pinth.numbers import fixed
from pinth.numbers.fixed import Certified, Fixed
from pinth.running import runner
from pinth.running.ledger import Ledger
from pinth.running.pools import Borrowed, Pool, Threads
from pinth.running.progress import Meter
from pinth.solving import planner
from pinth.solving.planner import Choice
from pinth.solving.request import Request
from pinth.splitting import spelling


class ExpandInstead(Exception):
    """For "auto", where the extractor cannot give the guard bits of a later attempt."""

    def __init__(self, choice: Choice) -> None:
        self.choice = choice


class Journal:
    """Where an extraction keeps its progress. This one keeps nothing; see resume.py."""

    def first_guard(self) -> int:
        return fixed.FIRST_GUARD

    def begin(self, guard: int, job: Job) -> Ledger:
        """An attempt starts. Returns what is done of it already."""
        return Ledger.empty(len(job.stages))

    def save(self, ledger: Ledger) -> None:
        pass


def _pool(request: Request, job: Job) -> Pool:
    if request.executor is None:
        return Threads(job.workers)
    if request.executor_size.here:
        return Borrowed(request.executor, job.workers, request.executor_size.tasks)
    from pinth.running.remote import Remote  # heavy: it brings pickle

    return Remote(request.executor, request.workers)


def extract(choice: Choice, journal: Journal) -> Certified:
    """The request's digits after the point, and `whole` if it starts at position 0."""
    request, first_guard = choice.request, journal.first_guard()
    most_guard = request.constant.most_guard

    def attempt(guard: int) -> tuple[Fixed, int]:
        current = choice if guard == first_guard else planner.again(choice, guard)
        if not (job := current.job):
            raise ExpandInstead(current)
        ledger = journal.begin(guard, job)
        return runner.run(job, _pool(request, job), meter, ledger, journal.save), job.bits

    def units(guard: int) -> tuple[Fixed, int]:
        return EXTRACTORS[choice.method].value(request, guard + 8), guard + 8

    def spell(number: Fixed, bits: int, base: int, count: int) -> Certified | None:
        work = partial(spelling.certified, number, bits, base, count, request.threads)
        return runner.run_whole(work, lambda: 1.0, meter)

    settle = spell if spelling.is_long(request) else fixed.settled
    with Meter(request.progress, choice.method) as meter:
        found = fixed.certify(
            attempt, request.base, request.places, most_guard, first_guard, settle
        )
    if request.start:
        return found
    return found._replace(whole=fixed.certify(units, request.base, 0, most_guard).whole)
