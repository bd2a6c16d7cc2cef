"""Runs a choice until its digits are certified. Every computation comes through here."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from typing import NamedTuple

from pinth.computing import by_expansion, by_extraction
from pinth.computing.by_extraction import Journal
from pinth.numbers import fixed
from pinth.numbers.fixed import Certified
from pinth.planning import advice, memory, planner
from pinth.planning.choice import Choice
from pinth.running.progress import Meter
from pinth.support.floats import plain_floats, plain_steps
from pinth.support.wording import warn


class Computed(NamedTuple):
    """Certified digits, and the method that gave them."""

    found: Certified
    method: str


def _attempt(
    choice: Choice, guard: int, skip: int, meter: Meter, journal: Journal
) -> Iterator[Certified]:
    """Only "splitting" gives its digits in several pieces, so only it has any to `skip`."""
    if choice.job:
        yield by_extraction.extract(choice, guard, meter, journal)
        return
    if choice.request.distributed:
        warn("no extractor serves this request well: it is expanded here, and nothing is saved")
    if choice.splitting:
        yield from by_expansion.by_splitting(choice.splitting, guard, skip, meter)
    else:
        yield by_expansion.by_engine(choice, guard, meter)


def _pieces(choice: Choice, meter: Meter, journal: Journal) -> Generator[Computed, None, None]:
    request = choice.request
    first_guard = journal.first_guard()
    given = request.shift  # the last position that has been yielded

    def attempt(guard: int) -> Iterator[Computed]:
        nonlocal choice, given
        if guard != first_guard:
            choice = planner.again(choice, guard)
        for found in _attempt(choice, guard, given, meter, journal):
            given += len(found.digits)
            yield Computed(found, choice.method)

    advice.announce(choice)
    yield from fixed.certify(attempt, request.constant.most_guard, first_guard)


def pieces(choice: Choice) -> Generator[Computed, None, None]:
    """The choice's digits after the point, in pieces as they come."""
    with memory.room_for(choice), Meter(choice.request.progress, choice.method) as meter:
        yield from plain_steps(_pieces(choice, meter, Journal()))


@plain_floats
def run(choice: Choice, meter: Meter, journal: Journal | None = None) -> Computed:
    """The choice's digits after the point, as one text."""
    with memory.room_for(choice):
        return _joined(list(_pieces(choice, meter, journal or Journal())))


def _joined(parts: list[Computed]) -> Computed:
    digits = "".join(part.found.digits for part in parts)
    return Computed(parts[-1].found._replace(digits=digits), parts[-1].method)
