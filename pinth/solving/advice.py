"""What a caller should know before a long run: its time, and what budget would shorten it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from pinth.costs import speeds
from pinth.extractors import EXTRACTORS
from pinth.solving import planner
from pinth.solving.planner import Choice
from pinth.support import machine
from pinth.support.wording import log, size_text, time_text

_SAVING, _LONG = 60, 3600  # seconds


def predicted(choice: Choice) -> float:
    """Seconds on this machine."""
    remote = choice.job and choice.job.remote
    return choice.seconds(speeds.measured(), None if remote else machine.cpu_count())


def _with_budget(choice: Choice, memory: int) -> Choice:
    request = replace(choice.request, memory=memory)
    if not (choice.job and choice.left < 1):
        return planner.choose(request)
    # A checkpoint has fixed the method and its parameters.
    resources = planner.resources_for(request)
    job = EXTRACTORS[choice.method].build(request, choice.job.parameters, resources)
    return planner.extraction(request, choice.method, job, choice.left)


def advice_for(choice: Choice) -> str | None:
    """The least budget that is nearly the best, if that is twice as fast and saves a minute."""
    request = choice.request
    if choice.seconds(speeds.nominal()) < _SAVING / 4 or (choice.job and choice.job.remote):
        return None
    now, others = predicted(choice), {}
    budget = 1 << planner.resources_for(request, bool(choice.job)).memory.bit_length()
    while budget <= request.free_memory and now > _SAVING:
        with suppress(MemoryError):
            others[budget] = predicted(_with_budget(choice, budget))
        budget *= 2
    worthwhile = {
        size: then for size, then in others.items() if then <= min(now / 2, now - _SAVING)
    }
    if not worthwhile:
        return None
    budget = min(size for size, then in worthwhile.items() if then <= 1.25 * min(others.values()))
    size = size_text(budget).replace(" ", "")
    return f'with memory="{size}" it would take about {time_text(others[budget])}'


def announce(choice: Choice) -> None:
    if choice.seconds(speeds.nominal()) < _SAVING / 4:
        return
    seconds, advice = predicted(choice), advice_for(choice)
    if advice or seconds > _LONG:
        log(f"this will take about {time_text(seconds)}" + (f"; {advice}" if advice else ""))
