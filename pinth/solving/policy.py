"""The rule of "auto" over many calls: what to compute for digits that are not kept.

It is the rule for renting skis. Short calls pay for themselves alone, until those near each other
have cost about as much as one computation that would have served them all: an expansion, or a long
window. Then it buys that, and as much more as their credit allows. Credit comes only from digits
that were wanted. So no sequence of calls costs over a few times the best choice in hindsight.

The planner gives the prices. Nothing here computes, or changes what is kept.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache as cache_results
from itertools import count, islice
from math import inf
from typing import NamedTuple

from pinth.costs import table
from pinth.costs.speeds import nominal
from pinth.solving import cache, planner
from pinth.solving.cache import Debt
from pinth.solving.planner import Choice
from pinth.solving.request import Request, last_position
from pinth.support.floats import plain_floats

_SHORTEST = 1024  # digits of an expansion that is kept
_GROWTH = 1.6  # of an expansion over the one before, at least
_INTEREST = 1.3  # a purchase may cost this many times the credit
_RUNNING_ON = 2.0  # or this many, for a loop that runs off the end of its digits


class Decision(NamedTuple):
    choice: Choice
    price: float
    unit: float = 0.0  # the price of a short call there, if it is known
    settled: Sequence[Debt] = ()

    def debt(self) -> Debt:
        window, earlier = self.choice.request, sum(debt.credit for debt in self.settled)
        debt = Debt(window.shift + 1, max(window.end, 1), self.price, self.unit, earlier)
        for start, end in (span for old in self.settled for span in old.wanted()):
            if start <= debt.end and debt.start <= end:
                debt.use(start, min(end, debt.end))
        return debt


def _priced(choice: Choice) -> Decision:
    """An extraction's price has that of weighing the other ways, which comes with each one."""
    return Decision(choice, choice.seconds(nominal()) + table.WEIGHING * bool(choice.job))


def _window(request: Request, start: int, end: int) -> Decision | None:
    """By the fastest way that fits, if there is one."""
    with suppress(MemoryError):
        return _priced(planner.choose(request.moved(start, end - start + 1)))
    return None


def streamed(request: Request, start: int, end: int) -> Choice:
    """An expansion as far as `end`, which is written from `start` on. It may not fit."""
    return planner.expansion_for(request.moved(start, end - start + 1, streamed=True))


@plain_floats
def reach(request: Request) -> int:
    """How far an expansion can go in the budget."""

    def too_long(places: int) -> bool:
        return not planner.fits(streamed(request, 1, places))

    request.ask_system()
    most = min(8 * request.free_memory, last_position(request))
    return bisect_left(range(most + 1), True, 1, key=too_long) - 1


def ladder(past: int) -> Iterator[int]:
    """Three lengths to a decade. Each third one is just past a power of ten."""
    lengths = ((1150, 2470, 5330)[step % 3] * 10 ** (step // 3) for step in count())
    return (places for places in lengths if places > past)


def _some(items: Sequence[Debt]) -> Iterator[Sequence[Debt]]:
    """All of them, and then ever fewer of the first."""
    size = len(items)
    while size:
        yield items[:size]
        size = size // 4 or int(size > 1)


def _from_the_point(request: Request, places: int) -> Decision | None:
    """An expansion to keep, with room left for the code and objects of a loop; or else a stream."""
    room = request.budget - min(table.EARLIER_MEMORY, request.budget // 6)
    choice = planner.expansion_for(request.moved(1, places, memory=room, streamed=False))
    if places <= cache.room(request) * 15 // 16 and planner.fits(choice):
        return _priced(choice)
    if request.streamed and (choice := streamed(request, request.start, places)).splitting:
        return _priced(choice) if planner.fits(choice) else None
    return None


def _runs_off(debt: Debt, request: Request) -> bool:
    return debt.distance(request) <= request.end // 16 + 1


def _offers(end: int, runs_on: bool) -> list[tuple[int, float]]:
    """Lengths for an expansion that reaches `end`, the longest first, each with its interest."""
    least = end + end // 10 + _SHORTEST
    ahead = [least, *islice(ladder(least), 2)] if runs_on else []
    return [*((places, _RUNNING_ON) for places in reversed(ahead)), (least, _INTEREST)]


def _expansion(request: Request, debts: Sequence[Debt], own: float, limit: int) -> Decision | None:
    """From the point on, if the debts that it would cover have earned it."""
    below = [debt for debt in debts if debt.end <= request.end]
    above = sorted((debt for debt in debts if debt.end > request.end), key=lambda debt: debt.end)
    runs_on = any(_runs_off(debt, request) for debt in below) and (request.streamed or not above)
    # Each repeats all the work of the one before, so it must be well worth that.
    shortest = max((debt.end for debt in below if debt.start == 1), default=0) * _GROWTH

    @cache_results
    def offer(places: int, end: int) -> Decision | None:
        return _from_the_point(request, max(min(places, limit), end, int(min(shortest, limit))))

    for covered in (*_some(above), ()):
        settled, end = [*below, *covered], covered[-1].end if covered else request.end
        credit = own + sum(debt.credit for debt in settled)
        for places, interest in _offers(end, runs_on):
            found = offer(places, end)
            if interest == _INTEREST:  # the last offer
                found = found or offer(end + _SHORTEST, end)
            if found and found.price <= interest * credit + table.TRIFLE * (interest == _INTEREST):
                # One that would leave only a little to the next goes all the way.
                if limit < _GROWTH * found.choice.request.end:
                    found = offer(limit, end) or found
                return found._replace(settled=settled)
    return None


def _short_call(request: Request) -> Decision:
    """A third of the digits that cost next to nothing go before the window, and the rest after."""
    binary = bool(request.binary and request.constant.binary)
    spare = table.NEIGHBOUR_BITS[binary] * 100 // (request.base**100).bit_length()
    start = max(request.start - spare // 3 * cache.serves(request), 0)
    end = min(request.end + spare - spare // 3, last_position(request))
    if request.start > planner.FAR:  # the window stays as far and as short as it was
        start = max(start, planner.FAR + 1)
    if request.count <= planner.SHORT_WINDOW:
        end = max(min(end, start + planner.SHORT_WINDOW - 1), request.end)
        start = max(start, end - planner.SHORT_WINDOW + 1)
    return _window(request, start, end) or _priced(planner.choose(request))


def _longest(
    affordable: Callable[[int], Decision | None], least: int, guess: int, most: int
) -> Decision | None:
    """For about the greatest length from `least` to `most` that has one."""
    length = max(min(guess, most), least)
    while not (best := affordable(length)):
        if length <= least:
            return None
        length = max(length // 2, least)
    for factor in (64, 8, 2):
        while length * factor <= most and (longer := affordable(int(length * factor))):
            best, length = longer, int(length * factor)
    return best


def _long_window(
    request: Request, debts: Sequence[Debt], walking: bool, short: Decision, limit: int
) -> Decision | None:
    """For those debts, the nearest first. It is of use only if it spans their gaps.

    A caller who is `walking` gets it on the side away from them, and any other on both sides.
    """
    before = not request.streamed and (not walking or any(d.end > request.end for d in debts))
    after = request.streamed or not walking or any(d.start < request.start for d in debts)
    interest = _RUNNING_ON if debts[0].distance(request) <= request.count else _INTEREST
    allowance = interest * max(sum(debt.credit for debt in debts), short.price)
    gap = debts[0 if request.streamed else -1].distance(request)  # a stream leaves none
    least = 2 * max(gap, short.choice.request.count)
    most = limit if request.streamed else cache.room(request) // 4
    if least > most or not (before or after):
        return None

    @cache_results
    def within(start: int, end: int, allowance: float) -> Decision | None:
        found = _window(request, start, end)
        return found._replace(settled=debts) if found and found.price <= allowance else None

    def affordable(length: int) -> Decision | None:
        start, end = max(request.start - length * before, 0), request.end + length * after
        # One that would leave only a little to the next goes all the way.
        if after and limit < end + length // 2 and (found := within(start, limit, 1.5 * allowance)):
            return found
        return within(start, min(end, limit), allowance)

    return _longest(affordable, least, debts[0].end - debts[0].start, most)


@plain_floats
def decide(request: Request, debts: Sequence[Debt], limit: int | None = None) -> Decision:
    """What to compute for a request, after those debts. Nothing past `limit` will be wanted.

    For a `streamed` request it may be an expansion that is too long to keep.
    """
    request.ask_system()
    limit = max(last_position(request) if limit is None else limit, request.end)
    keeps = cache.serves(request)
    if planner.is_far(request) and not any(
        d.end > planner.FAR or _runs_off(d, request) for d in debts
    ):
        return (short := _short_call(request))._replace(unit=short.price)
    if keeps and (found := _expansion(request, debts, 0.0, limit)):
        return found
    short = _short_call(request)
    found = _expansion(request, debts, short.price, limit) if keeps else None
    for near in _some(sorted(debts, key=lambda debt: debt.distance(request))):
        walking = near[0] is debts[0] or near[0].distance(request) <= request.count
        found = found or _long_window(request, near, walking, short, limit)
    return (found or short)._replace(
        unit=short.price if request.count <= planner.SHORT_WINDOW else 0
    )


@plain_floats
def for_all(request: Request) -> tuple[Decision, float]:
    """The first step for digits that will all be wanted, and about the price of them all.

    They come by windows of the best length, but for those that an expansion gives for less.
    """
    request.ask_system()
    request, start, end = request.changed(streamed=True), request.start, request.end
    length, best, rate = min(request.count, request.budget // 8 + 1), 0, inf
    while length:  # the last window is the dearest
        if found := _window(request, end - length + 1, end):
            if found.price / length >= rate:
                break
            best, rate = length, found.price / length
        length //= 2
    if (
        best < request.count
        and request.executor is None
        and request.method in ("auto", "splitting")
    ):
        covered = min(reach(request), end) - start + 1
        found = _priced(streamed(request, start, start + covered - 1)) if covered > 0 else None
        if found and found.price < rate * covered:
            return found, found.price + (
                rate * (request.count - covered) if covered < request.count else 0
            )
    first = _window(request, start, start + best - 1) if best else None
    return first or _priced(planner.choose(request.moved(start, 1))), rate * request.count
