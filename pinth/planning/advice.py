"""What a caller should know before a long run: its time, and what budget would shorten it."""

from __future__ import annotations

from contextlib import suppress

from pinth.costs import speeds
from pinth.extractors import EXTRACTORS
from pinth.planning import memory, planner
from pinth.planning.choice import Choice
from pinth.support import system
from pinth.support.wording import log, memory_setting, time_text

_SAVING = 60  # the seconds that a larger budget must save, to be worth a word
LONG_RUN = 3600  # seconds: the caller is told of a run that is longer


def predicted(choice: Choice) -> float:
    """Seconds on this machine."""
    remote = choice.job and choice.job.remote
    return choice.seconds(speeds.measured(), None if remote else system.cpu_count())


def _with_budget(choice: Choice, budget: int) -> Choice:
    request = choice.request.changed(memory=budget)
    if not (choice.job and choice.left < 1):
        return planner.choose(request)
    # A checkpoint has fixed the method and its parameters.
    resources = memory.resources(request, extracting=True)
    job = EXTRACTORS[choice.method].build(request, choice.job.parameters, resources)
    return Choice.extracting(request, choice.method, job, choice.left)


def advice_for(choice: Choice) -> str | None:
    """The least budget that is nearly the best, if that is twice as fast and saves a minute."""
    request = choice.request
    if choice.price < _SAVING / 4 or (choice.job and choice.job.remote):
        return None
    now = predicted(choice)
    others = {}
    budget = 1 << memory.resources(request, bool(choice.job)).memory.bit_length()
    while budget <= request.machine.free_memory and now > _SAVING:
        with suppress(MemoryError):
            others[budget] = predicted(_with_budget(choice, budget))
        budget *= 2
    worthwhile = {
        size: then for size, then in others.items() if then <= min(now / 2, now - _SAVING)
    }
    if not worthwhile:
        return None
    budget = min(size for size, then in worthwhile.items() if then <= 1.25 * min(others.values()))
    return f"with {memory_setting(budget)} it would take about {time_text(others[budget])}"


def announce(choice: Choice) -> None:
    if choice.price < _SAVING / 4:
        return
    seconds = predicted(choice)
    advice = advice_for(choice)
    if advice or seconds > LONG_RUN:
        log(f"this will take about {time_text(seconds)}" + (f"; {advice}" if advice else ""))
