"""What `verify` holds of its budget while it reads and computes. It refuses a file early."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable

from pinth._core import release_memory
from pinth.planning import advice, memory, planner, steps
from pinth.planning.request import Request, within_limits
from pinth.reading.archives import reading_memory
from pinth.reading.claim import Claim
from pinth.reading.decoders import BLOCK, READING
from pinth.reading.interface import Contents, Sight
from pinth.reading.spool import Spool, share_of
from pinth.support.wording import log, setting, size_text, time_text

SPOT_DIGITS = 32


def _use_spot() -> str:
    return f"{setting('method', 'spot')} checks its last digits in bounded memory"


def _left_by_reading(characters: int) -> int:
    """The bytes that stay resident once so long a text has been read."""
    return reading_memory(characters) // 4


def _held(room: int, seen: Sight, count: int) -> int:
    """The bytes of a budget of `room` that are not free for computing `count` true digits.

    That is all of them, if the reading itself does not fit.
    """
    index = (seen.read + count) >> 8  # of the pieces
    held = seen.beside + index + min(share_of(room - READING), seen.read + count)
    if held + reading_memory(seen.read) > room:
        return room
    return held + _left_by_reading(seen.read) + memory.held_by_stream(count)


def after_spot_reading(settings: Request, contents: Contents) -> Request:
    """The settings for the true digits of a spot check, which holds only what reading has left."""
    digits = sum(claim.count for claim in contents.claims)
    if digits > BLOCK:
        release_memory()
    return settings.changed(held=_left_by_reading(digits))


def _fits(request: Request) -> bool:
    request.machine.meet_workers()
    try:
        if within_limits(request).checkpoint is not None:
            return bool(planner.choose(request))
        return planner.fits(steps.least_way(request))
    except MemoryError:
        return False
    except ValueError:  # no budget helps, and the computation will say why
        return True


def _expands(request: Request) -> bool:
    expansion = planner.best_expansion(request.changed(streamed=True))
    return bool(expansion and planner.fits(expansion))


class Budget:
    """The memory of one check of every digit. `settings` has the call's options."""

    def __init__(self, settings: Request, start: int | None) -> None:
        self._settings = settings
        self._start = start
        self._room = memory.total(settings)
        self.spool = Spool(self._room - READING)
        self._seen = Sight(0, 0, 0, 0)
        self._cleared = BLOCK  # so many digits are known to fit

    def reserve(self, size: int) -> None:
        """Make room for a reader that takes `size` bytes, and for the digits that it keeps."""
        memory.make_room(self._settings, size + share_of(self._room - READING))

    def watch(self, claim: Claim, seen: Sight) -> None:
        """Refuse a file as soon as it shows itself too large."""
        self._seen = seen
        count = max(seen.expected, 1)
        held = _held(self._room, seen, count)
        if held < self._room and count <= self._cleared:
            return
        start = claim.anchor.position if claim.anchor else self._start or claim.start
        request = self._settings.moved(max(start, 1), count, base=claim.base, held=held)
        if held >= self._room or not _fits(request):
            # All that is ahead may be digits, and the run's counter may be some way off.
            ahead = seen.ahead or 0
            slack = planner.SHORT_WINDOW
            read = max(seen.read + ahead, BLOCK)
            whole = seen._replace(read=read, beside=seen.beside * read // max(seen.read, 1))
            longest = request.moved(request.start, max(count, claim.count + ahead) + slack)
            raise self._refusal([longest], whole, sure=seen.ahead is not None)
        self._weigh(request, tell=False)
        self.spool.expect(2 * count - claim.count)
        self._cleared = count + count // 4

    def admit(self, requests: list[Request]) -> list[Request]:
        """The requests for true digits, each with what is held beside it, if all of them fit."""
        count = sum(request.count for request in requests)
        held = _held(self._room, self._seen, count)
        requests = [request.changed(held=held) for request in requests]
        if held >= self._room or not all(map(_fits, requests)):
            raise self._refusal(requests, self._seen, sure=True)
        for request in requests:
            self._weigh(request, tell=True)
        self.spool.expect(count)
        if self._seen.read > BLOCK:
            release_memory()
        return requests

    @staticmethod
    def _least(requests: list[Request], seen: Sight, fits: Callable[[Request], bool]) -> int | None:
        """About the least budget in which every request passes `fits`, or None if none will do."""
        count = sum(request.count for request in requests)
        requests = sorted(requests, key=lambda request: -request.end)

        def works(room: int) -> bool:
            held = _held(room, seen, count)
            within = (memory.supposing(request, room).changed(held=held) for request in requests)
            return held < room and all(map(fits, within))

        if not works(memory.UNLIMITED):
            return None
        unit = 1 << bisect_left(range(64), True, 14, key=lambda bits: works(64 << bits))
        return unit * bisect_left(range(64), True, 32, key=lambda size: works(unit * size))

    def _refusal(self, requests: list[Request], seen: Sight, sure: bool) -> MemoryError:
        if (need := self._least(requests, seen, _fits)) is None:
            return MemoryError(f"{self._settings.method} cannot go so far; {_use_spot()}")
        return MemoryError(
            f"checking every digit needs {size_text(need)}"
            f"{'' if sure else ', or more if the file goes on'}, and there is "
            f"{size_text(self._room)}; {_use_spot()}"
        )

    def _weigh(self, request: Request, tell: bool) -> None:
        """Refuse a check that a larger budget would make far faster, unless `memory` is given.

        Window after window can take years where one expansion takes hours. With `tell`, the
        expected time of a long check is logged.
        """
        if not request.may_keep or request.count <= planner.FAR or _expands(request):
            return
        first = steps.first_step(within_limits(request))
        by_windows = steps.price_of_all(request)
        if first.request.end >= request.end or by_windows < advice.LONG_RUN:
            return
        here = by_windows * advice.predicted(first) / first.price
        text = f"checking every digit will take about {time_text(here)}"
        by_expansion = steps.price_of_all(memory.supposing(request, memory.UNLIMITED))
        if 2 * by_expansion < by_windows and (need := self._least([request], self._seen, _expands)):
            text += f" in {size_text(self._room)}, since an expansion needs {size_text(need)}"
            spot = planner.choose(request.last(SPOT_DIGITS)).price
            if not request.memory and planner.is_too_slow(by_windows, max(by_expansion, spot)):
                go_on = f"give {setting('memory')} to go on all the same"
                raise MemoryError(f"{text}; {go_on}; {_use_spot()}")
        if tell:
            log(text)
