"""`find` and `find_all`: where a string of digits occurs."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from functools import cache
from typing import Any

from pinth.planning import memory, planner
from pinth.planning.request import (
    Integer,
    Options,
    Request,
    last_position,
    make_request,
    within_limits,
)
from pinth.running.progress import Meter
from pinth.solving import streams
from pinth.support.arguments import integer, shown
from pinth.support.digit_text import alphabet
from pinth.support.resumable import Resumable, Steps
from pinth.support.wording import memory_setting

if sys.version_info >= (3, 11):
    from typing import Unpack
else:
    from typing_extensions import Unpack

_SEPARATORS = "/.,:_-"  # and any white space
_PREFIXES = {2: "0b", 8: "0o", 16: "0x"}
_PATTERN_COPIES = 4  # its digits, and the text that overlaps the last block in its several forms
_NEARBY = 100_000  # positions that are not worth a bar


def find(
    pattern: str, start: Integer = 1, stop: Integer | None = None, **options: Unpack[Options]
) -> int | None:
    """The first position where a string of digits occurs, or None if it does not before `stop`.

    Args:
        pattern: the digits. Spaces and the characters / - . , : _ in it are dropped, and so is
            the 0x, 0o or 0b of its base.
        start: the first position at which a match may begin.
        stop: a match must begin before this position, but may run past it.
        options: those of `digits`, except `checkpoint`.

    Raises:
        MemoryError: a search without a `stop` has used up its memory. It says how far it came.
        TypeError: the pattern is not a string, or another argument has the wrong type.
        ValueError: the pattern has other characters, or another argument is out of range.

    >>> find("999999"), find("14/03/79"), find("999999", stop=762)
    (762, 227481, None)
    """
    search = _search_for(pattern, start, stop, options, first_only=True)
    match = next(search.matches_from(search.request.start), None)
    return match[0] if match else None


def find_all(
    pattern: str, start: Integer = 1, stop: Integer | None = None, **options: Unpack[Options]
) -> Iterator[int]:
    """An iterator over every position where a string of digits occurs. Matches may overlap.

    Args:
        pattern, start, stop, options: as for `find`.

    Raises:
        TypeError, ValueError: at once, as `find` does.
        MemoryError: from the iterator, as `find` does.

    >>> list(find_all("99999", stop=1000))
    [762, 763]
    """
    search = _search_for(pattern, start, stop, options, first_only=False)
    return Resumable(search.matches_from, search.request.start)


def pattern_digits(pattern: object, base: int) -> str:
    """The digits in a pattern, in lower case."""
    if not isinstance(pattern, str):
        raise TypeError(
            f"pattern must be a string, which keeps leading zeros; not {shown(pattern)}"
        )
    has_prefix = pattern.lstrip()[:2].lower() == _PREFIXES.get(base)
    text = pattern.lstrip()[2:] if has_prefix else pattern
    characters = set(text)
    separators = {each for each in characters if each.isspace() or each in _SEPARATORS}
    digits = text.translate(dict.fromkeys(map(ord, separators)))
    if not digits or not characters - separators <= set(alphabet(base)):
        raise ValueError(f"pattern must be one or more digits of base {base}, not {shown(pattern)}")
    return digits.lower()


def _search_for(
    pattern: object, start: object, stop: object, options: Mapping[str, Any], first_only: bool
) -> _Search:
    """Checks the arguments. The search begins when it is asked for a position."""
    request = make_request(start, 0, options)
    digits = pattern_digits(pattern, request.base)
    request = within_limits(request.moved(request.start, len(digits)))
    streams.refuse_checkpoint(request, "find" if first_only else "find_all")
    end = None if stop is None else integer("stop", stop) + len(digits) - 2
    count = (last_position(request) if end is None else end) - request.shift
    request.held = _PATTERN_COPIES * len(digits) + memory.held_by_stream(count)
    return _Search(request, digits, end, first_only)


@dataclass
class _Search:
    request: Request  # for the first window that the pattern could fill
    pattern: str
    end: int | None  # the last position that a match may cover
    first_only: bool

    def matches_from(self, start: int) -> Steps[int]:
        """Each position from `start` on where the pattern starts, and the position after it."""
        limit = last_position(self.request)
        last = limit if self.end is None else min(self.end, limit)
        if last < start + len(self.pattern) - 1:
            return
        first = None
        with (
            Meter(self.request.progress, "find") as meter,
            closing(self._scan(start, last, meter)) as matches,
        ):
            if self.first_only:
                first = next(matches, None)  # it is yielded below, once the meter has ended
            else:
                yield from matches
        if first:
            yield first
        elif self.end is None or self.end > limit:
            again = "" if self.first_only else "again "
            raise ValueError(
                f"the pattern does not occur {again}up to the limit of positions, {limit:,}"
            )

    def _scan(self, start: int, last: int, meter: Meter) -> Steps[int]:
        request = self.request.moved(start, len(self.pattern))
        report = self._reporter(meter, last)
        stream = streams.Stream(request, last, endless=self.end is None, report=report)
        text = ""
        text_start = start
        try:
            for block in stream.blocks():
                # The end of the last block stays, for a match that lies across two.
                searched = max(len(text) - len(self.pattern) + 1, 0)
                text = text[searched:] + block.digits
                text_start += searched
                for index in _occurrences(self.pattern, text):
                    yield text_start + index, text_start + index + 1
        except streams.OutOfReach:
            raise self._given_up(text_start + len(text) - 1) from None

    def _reporter(self, meter: Meter, last: int) -> Callable[[float], None]:
        """A function that shows a position on the meter, as a part of the whole way."""
        request = self.request

        @cache
        def goal() -> int:
            if self.end is not None:
                return last
            return max(
                planner.reach(request.changed(method="auto", streamed=True)), 2 * request.end
            )

        def report(position: float) -> None:
            done = position - request.start
            nearby = self.end is None and done <= _NEARBY
            meter.update(0.0 if nearby else done / (goal() + 1 - request.start))

        return report

    def _given_up(self, searched: int) -> MemoryError:
        """For a search without a stop, which has seen the digits as far as position `searched`."""
        request = self.request
        span = f"from position {request.start:,} to {searched - request.count + 1:,}"
        lead = "the pattern does not start" if self.first_only else "those are all the matches"
        text = f"{lead} {span}, and there the memory ends a search without a stop"
        if planner.can_extract(request):
            text += "; with one it goes on by windows"
        if request.method == "auto" and 2 * request.end < searched:
            further = planner.best_expansion(request.spanning(1, 2 * searched, streamed=True))
            assert further
            need = further.memory + request.held
            if need <= request.machine.free_memory:
                text += f"; with {memory_setting(need)} it would go on to {2 * searched:,}"
        return MemoryError(text)


def _occurrences(pattern: str, text: str) -> Iterator[int]:
    index = text.find(pattern)
    while index >= 0:
        yield index
        index = text.find(pattern, index + 1)
