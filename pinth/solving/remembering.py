"""The rule of "auto" over many calls: extract, keep the neighbours, and expand once that is due.

It is the rule for renting skis. Once the windows found have cost as much as an expansion that
covers them, it expands. So no sequence of calls costs over a few times the best in hindsight.
"""

from __future__ import annotations

from contextlib import suppress

from pinth.costs import table
from pinth.costs.speeds import nominal
from pinth.solving import cache, planner
from pinth.solving.planner import Choice
from pinth.solving.request import DEFAULT_MEMORY, Request, last_position

_LEAST_BUDGET = 2 << 20  # a smaller one may be refused, and that must not depend on earlier calls
_SHORTEST = 1024  # digits of an expansion that is kept


def remembers(request: Request) -> bool:
    return (
        request.method == "auto"
        and request.checkpoint is None
        and request.executor is None
        and budget_of(request) >= _LEAST_BUDGET
    )


def budget_of(request: Request) -> int:
    return request.memory or DEFAULT_MEMORY


def expansion_to(request: Request, end: int) -> Choice:
    """From the point on. It may not fit."""
    return planner.consider(request.moved(1, end), planner.EXPANDER)


def _covering(request: Request, end: int, growth: float) -> Choice | None:
    """An expansion that reaches `end`, with what room for later calls the budget leaves."""
    expansion = cache.entry_for(request).expansion
    wanted = max(end + end // 4, int(growth * expansion.end) if expansion else 0, _SHORTEST)
    budget = budget_of(request)
    room = budget - min(table.EARLIER_MEMORY, budget // 6)
    for places in (wanted, (wanted + end) // 2, end + _SHORTEST, end):
        if planner.fits(choice := expansion_to(request, places)) and choice.memory <= room:
            return choice
    return None


def _widened(request: Request) -> Choice:
    """A third of the digits that cost next to nothing go before the window, and the rest after."""
    binary = bool(request.binary and request.constant.binary)
    spare = table.NEIGHBOUR_BITS[binary] * 100 // (request.base**100).bit_length()
    start = max(request.start - spare // 3, 0)
    end = min(request.end + spare - spare // 3, last_position(request))
    if request.start > planner.FAR:  # the window stays as far and as short as it was
        start = max(start, planner.FAR + 1)
    if request.count <= planner.SHORT_WINDOW:
        end = max(min(end, start + planner.SHORT_WINDOW - 1), request.end)
        start = max(start, end - planner.SHORT_WINDOW + 1)
    with suppress(MemoryError):
        return planner.choose(request.moved(start, end - start + 1))
    return planner.choose(request)


def choose(request: Request) -> tuple[Choice, float]:
    """What to compute for digits that are not kept, and what that adds to the debt."""
    request.ask_system()
    times, (expansion, others) = nominal(), cache.entry_for(request)
    # A loop that runs off the end of an expansion will want the next one too.
    runs_on = expansion and request.start <= expansion.end + 1 and request.count <= expansion.end
    near = _covering(request, request.end, 2 if runs_on else 1.5)
    if near and (runs_on or near.seconds(times) <= table.TRIFLE):
        return near, 0.0

    choice = _widened(request)
    owed = choice.seconds(times)
    debts = sorted([(request.end, owed), *((other.end, other.owed) for other in others)])
    total = sum(seconds for _, seconds in debts)
    for end, seconds in reversed(debts):
        if end < request.end or (request.start > planner.FAR and not others):
            break
        if total + table.TRIFLE >= expansion_to(request, end).seconds(times):
            covering = _covering(request, end, 1.5)
            if covering and total + table.TRIFLE >= covering.seconds(times):
                return covering, 0.0
        total -= seconds
    return choice, owed if choice.job or choice.request.shift else 0.0
