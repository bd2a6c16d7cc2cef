"""`find` and `find_all`: where a string of digits occurs."""

from __future__ import annotations

import re
import sys
from collections.abc import Generator, Iterator, Mapping
from contextlib import closing
from functools import cache
from typing import Any

from pinth.running.progress import Meter, bar_memory
from pinth.solving import policy, streams
from pinth.solving.request import Integer, Options, Request, last_position, make_request
from pinth.support.arguments import integer, shown
from pinth.support.digit_text import alphabet
from pinth.support.wording import size_text

if sys.version_info >= (3, 11):
    from typing import Unpack
else:
    from typing_extensions import Unpack

_SEPARATORS = re.compile(r"[\s/.,:_-]")
_NEARBY = 100_000  # positions that are not worth a bar


def find(
    pattern: str, start: Integer = 1, stop: Integer | None = None, **options: Unpack[Options]
) -> int | None:
    """The first position from `start` on, and before `stop`, where the pattern starts.

    >>> find("999999"), find("14/03/79"), find("999999", stop=762)
    (762, 227481, None)

    Spaces and / - . , : _ in the pattern are dropped. A match may run past `stop`. The options are
    those of `digits`. Without a `stop`, the budget ends the search, and MemoryError says how far it
    came.
    """
    with closing(_search(pattern, start, stop, options, "find")) as positions:
        return next(positions, None)


def find_all(
    pattern: str, start: Integer = 1, stop: Integer | None = None, **options: Unpack[Options]
) -> Iterator[int]:
    """As `find`, for every position in order. Matches may overlap.

    >>> list(find_all("99999", stop=1000))
    [762, 763]
    """
    return _search(pattern, start, stop, options, "find_all")


def _search(
    pattern: object, start: object, stop: object, options: Mapping[str, Any], name: str
) -> Generator[int, None, None]:
    """The arguments are checked at once, and the search begins when it is asked for a position."""
    if not isinstance(pattern, str):
        raise TypeError(
            f"pattern must be a string, which keeps leading zeros; not {shown(pattern)}"
        )
    digits = _SEPARATORS.sub("", pattern)
    request = make_request(start, len(digits), options)
    streams.refuse_checkpoint(request, name)
    if not digits or not set(digits) <= set(alphabet(request.base)):
        raise ValueError(
            f"pattern must be one or more digits of base {request.base}, not {shown(pattern)}"
        )
    end = None if stop is None else integer("stop", stop) + len(digits) - 2
    return _positions(request, digits.lower(), end, name == "find")


def _positions(
    request: Request, digits: str, end: int | None, once: bool
) -> Generator[int, None, None]:
    limit = last_position(request)
    last = limit if end is None else min(end, limit)
    if last < request.end:
        return
    goal = cache(lambda: last if end else max(policy.reach(request), 2 * request.end))
    # The text overlaps the last block, for a match across two.
    first, text, found = request.start, "", -1
    with Meter(request.progress, "find") as meter:

        def report(position: float) -> None:
            done = position - request.start
            meter.update(done / (goal() + 1 - request.start) if end or done > _NEARBY else 0.0)

        blocks = streams.blocks(request, last, endless=end is None, report=report)
        try:
            with closing(blocks):
                for block in blocks:
                    done = max(len(text) - request.count + 1, 0)
                    first, text = first + done, text[done:] + block.digits
                    found = text.find(digits)
                    if once and found >= 0:
                        break
                    yield from (first + index for index in _occurrences(text, digits, found))
        except streams.OutOfReach:
            raise _given_up(request, first + len(text) - 1, once) from None
    if once and found >= 0:
        yield first + found
    elif end is None or end > limit:
        again = "" if once else "again "
        raise ValueError(
            f"the pattern does not occur {again}up to the limit of positions, {limit:,}"
        )


def _occurrences(text: str, digits: str, index: int) -> Iterator[int]:
    while index >= 0:
        yield index
        index = text.find(digits, index + 1)


def _given_up(request: Request, searched: int, once: bool) -> MemoryError:
    span = f"from position {request.start:,} to {searched - request.count + 1:,}"
    text = f"the pattern does not start {span}" if once else f"those are all the matches {span}"
    text += ", and there the memory ends a search without a stop; with one it goes on by windows"
    places = next(policy.ladder(searched + searched // 2))
    need = policy.streamed(request.changed(memory=1), 1, places).memory + bar_memory(
        request.progress
    )
    if request.method == "auto" and 2 * request.end < searched and need <= request.free_memory:
        size = size_text(need).replace(" ", "")
        text += f', and with memory="{size}" it would go on to {places:,}'
    return MemoryError(text)
