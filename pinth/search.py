"""`find`: where a string of digits first occurs."""

from __future__ import annotations

import sys
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace

from pinth.running.progress import Meter, bar_memory
from pinth.solving import cache, planner, remembering
from pinth.solving.answer import compute, keep
from pinth.solving.request import Integer, Options, Request, last_position, make_request
from pinth.solving.windows import refuse_checkpoint, windows_from
from pinth.support.arguments import integer, shown
from pinth.support.digit_text import alphabet
from pinth.support.wording import size_text

if sys.version_info >= (3, 11):
    from typing import Unpack
else:
    from typing_extensions import Unpack

_NEARBY = 900  # positions that are searched first, by whatever way is the fastest
_EXTRACTED = 10_000  # a range up to this long is searched so, whole


def find(
    pattern: str, start: Integer = 1, stop: Integer | None = None, **options: Unpack[Options]
) -> int | None:
    """The first position from `start` on, and before `stop`, where the pattern starts.

    >>> find("999999"), find("14"), find("999999", stop=762)
    (762, 1, None)

    A match may run past `stop`. The options are those of `digits`. If the budget ends the search
    first, MemoryError says how far it came.
    """
    if not isinstance(pattern, str):
        raise TypeError(
            f"pattern must be a string, which keeps leading zeros; not {shown(pattern)}"
        )
    request = make_request(start, len(pattern), options)
    refuse_checkpoint(request, "find")
    if not pattern or not set(pattern) <= set(alphabet(request.base)):
        raise ValueError(
            f"pattern must be one or more digits of base {request.base}, not {shown(pattern)}"
        )
    end = last_position(request)
    if (
        stop is not None
        and (end := min(integer("stop", stop) + len(pattern) - 2, end)) < request.end
    ):
        return None

    with Meter(request.progress, "find") as meter:
        texts = _expansions if remembering.remembers(request) else _windows
        for first, text, skipped in texts(request, end, meter.update):
            if (index := text.find(pattern.lower(), skipped)) >= 0:
                return first + index
            del text  # the next one needs its memory
    if stop is None or integer("stop", stop) + len(pattern) - 2 > end:
        raise ValueError(f"the pattern does not occur up to the limit of positions, {end:,}")
    return None


# The position of a text's first digit, the text, and how much of it needs no search.
# request.count is the pattern's length. Texts overlap by one less, for a match that straddles two.
_Texts = Iterator[tuple[int, str, int]]
_Report = Callable[[float], None]


def _windows(request: Request, end: int, report: _Report) -> _Texts:
    first, text = request.start, ""

    def beat(fraction: float) -> None:
        report((first - request.start) / (end + 1 - request.start))

    for digits in windows_from(replace(request, progress=beat), end):
        done = max(len(text) - request.count + 1, 0)
        first, text = first + done, text[done:] + digits
        yield first, text, 0


def _next_length(past: int) -> int:
    """Three to a decade. Each third one is just past a power of ten."""
    return next(places for step in range(9, 60) if (places := int(1.15 * 10 ** (step / 3))) > past)


def _expansions(request: Request, end: int, report: _Report) -> _Texts:
    searched = end if end - request.end < _EXTRACTED else request.end + _NEARBY
    nearby = request.moved(request.start, searched - request.start + 1)
    yield request.start, compute(replace(nearby, progress=lambda _: report(0))).digits, 0

    def too_long(places: int) -> bool:
        return not planner.fits(remembering.expansion_to(request, places))

    reach = bisect_left(range(end + 1), True, 1, key=too_long) - 1
    while searched < end:
        stretch = cache.find(request.moved(1, searched + 1))
        if not stretch:
            if reach <= searched:
                _give_up(request, searched, end)
            places = min(_next_length(searched), reach)

            def part(fraction: float, lo: int = searched, hi: int = places) -> None:
                report((lo + fraction * (hi - lo)) / reach)

            stretch = keep(remembering.expansion_to(replace(request, progress=part), places))
        skipped = max(searched - request.count + 1, request.start - 1, 0)
        searched, text = min(stretch.end, end), stretch.found.digits
        del stretch
        yield 1, text if len(text) == searched else text[:searched], skipped
        del text


def _give_up(request: Request, searched: int, end: int) -> None:
    places = min(_next_length(searched + searched // 2), end)
    need = planner.expansion_memory(request.moved(1, places), planner.EXPANDER, 1)
    size = size_text(need + bar_memory(request.progress)).replace(" ", "")
    raise MemoryError(
        f"the pattern does not start from position {request.start:,} to "
        f"{searched - request.count + 1:,}, and there the memory ends the search; with "
        f'memory="{size}" it would go on to {places:,}'
    )
