"""The rule of "auto" over many calls: what to compute for digits that are not kept.

It is the rule for renting skis. Each page has an account of the seconds that calls inside it have
cost. A call computes a whole page once that account and the call's own price cover the page's
price. Until then it computes only its own digits.
"""

from __future__ import annotations

from typing import NamedTuple

from pinth.costs import table
from pinth.keeping import pages
from pinth.keeping.pages import Page
from pinth.keeping.store import Store
from pinth.planning import memory, planner
from pinth.planning.choice import Choice
from pinth.planning.request import Request, last_position


class Decision(NamedTuple):
    """What to compute for a call. `page` is None if that is only the call's own digits."""

    choice: Choice
    page: Page | None = None


def alone(request: Request) -> Choice:
    """The computation of the request's own digits. Raises ValueError or MemoryError if none can."""
    return with_neighbours(request) or planner.choose(request)


def with_neighbours(request: Request) -> Choice | None:
    """The same with the neighbours that cost next to nothing, if that fits.

    A third of those come before the window, and the rest after it.
    """
    binary = bool(request.binary and request.constant.extracted.binary)
    spare = table.NEIGHBOUR_BITS[binary] * 100 // (request.base**100).bit_length()
    if request.count <= planner.SHORT_WINDOW:  # a short window stays short,
        spare = min(spare, planner.SHORT_WINDOW - request.count)
    lowest = planner.FAR + 1 if request.start > planner.FAR else 0  # and a far one stays far
    start = max(request.start - spare // 3, lowest)
    end = min(request.end + spare - spare // 3, last_position(request))
    return planner.choose_if_any(request.spanning(start, end))


def decide(request: Request, own: Choice, store: Store) -> Decision:
    """The first page that is paid for, or else `own`, which computes the request alone."""
    if planner.is_far(request) and store.furthest(request.constant, request.base) <= planner.FAR:
        return Decision(own)  # the first far call is an extraction, whatever nearer ones have cost
    room = memory.room_for_pages(request)
    shortest_prefix = list(pages.prefixes_holding(request, room))[:1]
    longest_first = list(pages.windows_holding(request, room))[::-1]
    for page in shortest_prefix + longest_first:
        spent = store.spent(request, page, memory.budget(request))
        choice = _plan(request, page) if spent else None
        if choice and choice.price <= spent + own.price:
            return Decision(choice, page)
    return Decision(own)


def charge(request: Request, decision: Decision, store: Store) -> None:
    """Enter a computation's price in the account of each page that holds the request.

    The page that was computed, and the pages within it, start again from nothing.
    """
    computed = decision.choice.request
    price = decision.choice.price + table.PLANNING
    budget = memory.budget(request)
    room = memory.room_for_pages(request)
    for page in (*pages.prefixes_holding(request, room), *pages.windows_holding(request, room)):
        if page == decision.page or computed.covers(request.spanning(*page)):
            store.clear_account(request, page, budget)
        else:
            store.charge(request, page, budget, price)


def _plan(request: Request, page: Page) -> Choice | None:
    """The computation of a page, if there is one that fits and that holds the request.

    A prefix is always expanded. An expansion that would not fit ends where the budget does.
    """
    end = min(page.end, page.start + memory.longest_page(request), last_position(request))
    if end < request.end:
        return None
    whole = request.spanning(page.start, end)
    if request.distributed:
        return planner.choose_if_any(whole)
    if page.start > 0 and (choice := planner.choose_if_any(whole)):
        return choice
    expansion = planner.longest_expansion(whole)
    return expansion if expansion and expansion.request.covers(request) else None
