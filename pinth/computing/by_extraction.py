"""One attempt at a request's digits by an extractor, through the runner."""

from __future__ import annotations

from functools import partial

from pinth.extractors import EXTRACTORS
from pinth.extractors.job import Job
from pinth.long_numbers import radix
from pinth.numbers import balls, fixed
from pinth.numbers.fixed import Certified, Fixed
from pinth.planning.choice import Choice
from pinth.planning.request import Request
from pinth.running import runner
from pinth.running.ledger import Ledger
from pinth.running.pools import Borrowed, Pool, Threads
from pinth.running.progress import Meter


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
    if request.machine.executor_size.here:
        return Borrowed(request.executor, job.workers, request.machine.executor_size.tasks)
    from pinth.running.remote import Remote  # heavy: it brings pickle

    return Remote(request.executor, request.workers)


def extract(choice: Choice, guard: int, meter: Meter, journal: Journal) -> Certified:
    """The request's digits after the point, with the integer part if it starts at position 0.

    Raises Uncertain if the guard is too short to certify them.
    """
    request = choice.request
    job = choice.job
    assert job
    ledger = journal.begin(guard, job)
    fraction = runner.run(job, _pool(request, job), meter, ledger, journal.save)
    if job.factor != 1:
        number = balls.plus(fraction, Fixed(job.whole << job.bits, 0))
        fraction = fixed.total([balls.scaled(number, job.factor)], job.bits)
    digits = fraction, job.bits, request.base, request.places
    if radix.is_long(request):
        work = partial(radix.certified, *digits, request.machine.threads)
        found = runner.run_whole(work, lambda: 1.0, meter)
    else:
        found = fixed.settled(*digits)
    if request.start > 0:
        return found
    # The sum was taken modulo 1, so the integer part needs a short sum of its own.
    bits = guard + 8
    value = EXTRACTORS[choice.method].value(request, bits)
    return found._replace(whole=fixed.settled(value, bits, request.base, 0).whole)
