"""Plans a span of digits that may be too long for one computation, a step at a time.

An expansion gives the digits as far as the budget reaches. Past that they come from the windows
that cost least for each digit.
"""

from __future__ import annotations

from math import inf

from pinth.planning import memory, planner
from pinth.planning.choice import Choice
from pinth.planning.request import Request
from pinth.support.floats import plain_floats

_LEAST_WINDOW = 32  # digits: a budget must hold this many at the end of a span


def rate(choice: Choice) -> float:
    """Its seconds for each digit."""
    return choice.price / choice.request.count


@plain_floats
def first_step(span: Request) -> Choice:
    """The computation to start the span with. Raises MemoryError if none fits."""
    expansion = planner.longest_expansion(span.changed(streamed=True))
    if not expansion:
        return cheapest_window(span) or planner.require_fit(least_way(span))
    # No extraction beats an expansion that writes at least half of the digits that it computes.
    may_lose = 2 * span.shift > expansion.request.end or span.distributed
    if may_lose and (window := cheapest_window(span)):
        by_windows = rate(window) * expansion.request.count
        if planner.prefers_extraction(span, by_windows, expansion.price):
            return window
    return _held_if_it_can_be_kept(expansion)


def _held_if_it_can_be_kept(streamed: Choice) -> Choice:
    request = streamed.request
    if request.may_keep and request.count <= memory.longest_page(request):
        held = planner.best_expansion(request.changed(streamed=False))
        if held and planner.fits(held):
            return held
    return streamed


def cheapest_window(span: Request) -> Choice | None:
    """The extraction from the span's start that costs least for each digit, of those that fit.

    Shorter windows are tried by halves, for as long as that gains.
    """
    best = None
    count = min(span.count, memory.longest_window(span))
    while count:
        window = planner.best_extraction(span.moved(span.start, count))
        if not window:
            break
        if planner.fits(window):
            if best and rate(window) >= rate(best):
                break
            best = window
        count //= 2
    return best


@plain_floats
def least_way(span: Request) -> Choice:
    """A computation that reaches the span's end. The span can be given if and only if it fits.

    If none fits, this is the one whose budget a refusal should name.
    """
    expansion = planner.best_expansion(span.changed(streamed=True))
    if expansion and planner.fits(expansion):
        return expansion
    window = planner.best_extraction(span.last(_LEAST_WINDOW))
    if not (window and expansion):
        only = window or expansion
        assert only
        return only
    by_windows = rate(window) * span.count
    sensible = not planner.is_too_slow(by_windows, expansion.price)
    if planner.fits(window) or (sensible and window.memory < expansion.memory):
        return window
    return expansion


@plain_floats
def price_of_all(span: Request) -> float:
    """About the seconds for the whole span, or infinity if it cannot be given."""
    try:
        first = first_step(span)
        if first.request.end >= span.end:
            return first.price
        rest = span.spanning(first.request.end + 1, span.end)
        # Windows get dearer with their position, so the one in the middle stands for all.
        middle = cheapest_window(rest.last((rest.count + 1) // 2))
    except MemoryError:
        return inf
    return first.price + (rate(middle) * rest.count if middle else inf)
