"""Shares `memory` between what `verify` reads and what it computes, and refuses early."""

from __future__ import annotations

from bisect import bisect_left

from pinth._core import release_memory
from pinth.costs.speeds import nominal
from pinth.reading.archives import BLOCK, READING
from pinth.reading.claim import Claim, Sight
from pinth.reading.spool import Spool, share_of
from pinth.reference import ENGINES
from pinth.running.executors import wait_for_workers
from pinth.solving import advice, planner, policy
from pinth.solving.planner import Choice
from pinth.solving.request import Request, within_limits
from pinth.support.wording import log, size_text, time_text

_SHORTEST = 32  # digits of a window
_LONG = 3600  # seconds
_ABSURD = 100  # times as long
_BOUNDLESS = 1 << 70  # bytes
_USE_SPOT = 'method "spot" checks its last digits in bounded memory'


def _chooses(request: Request) -> bool:
    if request.executor is not None:
        wait_for_workers(request.executor)
    try:
        planner.choose(request.changed())  # a copy, since it keeps what an executor has said
    except MemoryError:
        return False
    return True


def _indivisible(request: Request) -> bool:
    short = request.count <= planner.SHORT_WINDOW
    return short or request.checkpoint is not None or request.method in ENGINES


def in_one_window(request: Request) -> bool:
    """Or else as a stream, which has the choice for "auto" and is the last resort of others."""
    free = request.method == "auto" and request.executor is None
    return _indivisible(request) or (not free and _chooses(request))


def _expands(request: Request) -> bool:
    if request.method == "splitting":
        return _chooses(request.changed(streamed=True))
    free = request.method == "auto" and request.executor is None
    return free and planner.fits(policy.streamed(request, request.start, request.end))


def _last(request: Request, count: int) -> Request:
    return request.moved(request.end - count + 1, count)


def _fits(request: Request) -> bool:
    try:
        if _indivisible(within_limits(request)):
            return _chooses(request)
        if _expands(request):
            return True
        last = _last(request, _SHORTEST)
        if request.method == "auto":  # a short expansion would have to be repeated for each window
            return in_one_window(request) or planner.fastest_extractor(last) != "auto"
        return request.method != "splitting" and _chooses(last)
    except ValueError:  # no budget helps, and the computation will say why
        return True


def _windows(request: Request) -> tuple[Choice, float]:
    """The last of the cheapest windows for what no expansion reaches, and how many there are."""
    left = max(request.end - max(request.shift, policy.reach(request)), _SHORTEST)
    window = policy.for_all(_last(request, left))[0].choice
    if window.request.count < left:
        window = policy.for_all(_last(request, window.request.count))[0].choice
    return window, left / window.request.count


def _left(room: int, seen: Sight, count: int) -> int:
    """What is left to compute so many digits in. It is not positive if reading does not fit."""
    reading = min(READING, READING * seen.read // BLOCK)
    index = (seen.read + count) >> 8  # of the pieces
    room -= seen.beside + index + min(share_of(room - READING), seen.read + count)
    return 0 if room < reading else room - reading // 4  # that much of it stays resident


class Budget:
    """Where no `memory` is given, it is all that the process can have."""

    def __init__(self, settings: Request, start: int | None, room: int) -> None:
        self._settings, self._start, self._room = settings, start, room
        self.spool = Spool(room - READING)
        self._seen, self._cleared = Sight(0, 0, 0, 0), BLOCK

    def watch(self, claim: Claim, seen: Sight) -> None:
        """Refuse a file as soon as it shows itself too large."""
        self._seen, count = seen, max(seen.expected, 1)
        left = _left(self._room, seen, count)
        if left > 0 and count <= self._cleared:
            return
        start = claim.anchor.position if claim.anchor else self._start or claim.start
        request = self._settings.moved(max(start, 1), count, base=claim.base, memory=max(left, 1))
        if left <= 0 or not _fits(request):
            # All that is ahead may be digits, and the run's counter may be some way off.
            ahead, slack = seen.ahead or 0, planner.SHORT_WINDOW
            read = max(seen.read + ahead, BLOCK)
            whole = seen._replace(read=read, beside=seen.beside * read // max(seen.read, 1))
            longest = request.moved(request.start, max(count, claim.count + ahead) + slack)
            raise self._refusal([longest], whole, sure=seen.ahead is not None)
        self._weigh(request, tell=False)
        self.spool.expect(2 * count - claim.count)
        self._cleared = count + count // 4

    def admit(self, requests: list[Request]) -> list[Request]:
        """The windows of true digits, each with its memory, if all of them fit."""
        count = sum(request.count for request in requests)
        left = _left(self._room, self._seen, count)
        requests = [request.changed(memory=max(left, 1)) for request in requests]
        if left <= 0 or not all(map(_fits, requests)):
            raise self._refusal(requests, self._seen, sure=True)
        for request in requests:
            self._weigh(request, tell=True)
        self.spool.expect(count)
        if self._seen.read > BLOCK:
            release_memory()
        return requests

    def _least(self, requests: list[Request], seen: Sight, expanding: bool = False) -> int | None:
        """About the least budget, on a machine that has it."""
        count, fits = sum(request.count for request in requests), _expands if expanding else _fits
        requests = sorted(requests, key=lambda request: -request.end)

        def works(room: int) -> bool:
            left = _left(room, seen, count)
            return left > 0 and all(
                fits(request.changed(memory=left, free_memory=_BOUNDLESS)) for request in requests
            )

        if not works(_BOUNDLESS):
            return None
        unit = 1 << bisect_left(range(64), True, 14, key=lambda bits: works(64 << bits))
        return unit * bisect_left(range(64), True, 32, key=lambda size: works(unit * size))

    def _refusal(self, requests: list[Request], seen: Sight, sure: bool) -> MemoryError:
        if (need := self._least(requests, seen)) is None:
            return MemoryError(f"{self._settings.method} cannot go so far; {_USE_SPOT}")
        return MemoryError(
            f"checking every digit needs {size_text(need)}"
            f"{'' if sure else ', or more if the file goes on'}, and there is "
            f"{size_text(self._room)}; {_USE_SPOT}"
        )

    def _weigh(self, request: Request, tell: bool) -> None:
        """Many windows can take years where an expansion takes hours. That must be asked for."""
        if request.method != "auto" or request.executor is not None or _indivisible(request):
            return
        if request.count <= planner.FAR or _expands(request):
            return
        times, (window, number) = nominal(), _windows(within_limits(request))
        if number == 1 or (slow := number * window.seconds(times)) < _LONG:
            return
        text = (
            f"checking every digit will take about {time_text(number * advice.predicted(window))}"
        )
        ample = request.changed(memory=_BOUNDLESS, free_memory=_BOUNDLESS)
        fast = policy.streamed(ample, request.start, request.end).seconds(times)
        if 2 * fast < slow and (need := self._least([request], self._seen, expanding=True)):
            text += f" in {size_text(self._room)}, since an expansion needs {size_text(need)}"
            spot = planner.choose(_last(request, _SHORTEST)).seconds(times)
            if self._settings.memory is None and slow > _ABSURD * max(fast, spot):
                raise MemoryError(f"{text}; give memory= to go on all the same; {_USE_SPOT}")
        if tell:
            log(text)
