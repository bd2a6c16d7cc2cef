"""Certified digits from a full expansion."""

from __future__ import annotations

from collections.abc import Callable, Generator
from functools import partial
from typing import TypeVar

from gmpy2 import mpz

from pinth._core import Flag
from pinth.costs import table
from pinth.numbers import fixed
from pinth.numbers.fixed import Certified, Fixed
from pinth.reference import ERROR, Engine
from pinth.running.progress import Meter
from pinth.running.runner import run_whole
from pinth.solving.planner import Choice
from pinth.solving.request import Request
from pinth.splitting.plan import Stream
from pinth.support.floats import plain_floats
from pinth.support.threads import Crew, release_heaps

T = TypeVar("T")

_SMALL = 20_000  # positions up to here take less time than threads would save


def window_of(request: Request, engine: Engine, crew: Crew) -> Certified:
    """The request's digits after the point. `whole` is the integer part if they start there."""
    twos = fixed.twos_in(request.base)
    writing = 0.0 if request.binary else 0.25 * request.count / (request.end + 1)

    def attempt(guard: int) -> tuple[Fixed, int]:
        bits = fixed.window_bits(request.base, request.end) + guard + 4
        number = Fixed(engine(bits, crew.part(1 - writing)), ERROR)
        if request.shift:
            power = mpz(request.base >> twos) ** request.shift
            number = number.times(power).shorter(power.bit_length() - 1)
            bits -= twos * request.shift + power.bit_length() - 1
            number = fixed.total([number], bits)
        return number, bits

    most_guard, settle = (
        request.constant.most_guard,
        partial(fixed.settled, crew=crew.part(writing)),
    )
    return fixed.certify(attempt, request.base, request.places, most_guard, settle=settle)


@plain_floats
def _run(
    choice: Choice, work: Callable[[Flag], T], progress: Callable[[], float], meter: Meter
) -> T:
    return work(Flag()) if choice.request.end <= _SMALL else run_whole(work, progress, meter)


def _by_engine(choice: Choice, engine: Engine, meter: Meter) -> Certified:
    crew = Crew(choice.workers if choice.request.end > _SMALL else 1)

    def work(stop: Flag) -> Certified:
        crew.stop = stop
        return window_of(choice.request, engine, crew)

    found = _run(choice, work, lambda: crew.progress, meter)
    if choice.memory > table.LITTERING_MEMORY:
        release_heaps(choice.workers)
    return found


def expand(choice: Choice, engine: Engine | None = None) -> Certified:
    with Meter(choice.request.progress, choice.method) as meter:
        if not choice.splitting:
            return _by_engine(
                choice, engine or choice.request.constant.engines[choice.method][0], meter
            )
        stream = Stream(choice.splitting)

        def work(stop: Flag) -> str:
            return "".join(iter(partial(stream.piece, stop), None))

        digits = _run(choice, work, lambda: stream.progress, meter)
    if choice.memory > table.LITTERING_MEMORY:
        release_heaps(1)
    return Certified(stream.whole, digits, stream.log2_error)


def blocks(choice: Choice) -> Generator[Certified, None, None]:
    """The same as they come, where the method allows."""
    if not choice.splitting:
        yield expand(choice)
        return
    stream, never = Stream(choice.splitting), Flag()
    with Meter(choice.request.progress, choice.method) as meter:
        write = partial(_run, choice, stream.piece, lambda: stream.progress, meter)
        while True:
            if (digits := stream.piece(never) if stream.waiting else write()) is None:
                return
            meter.update(stream.progress)
            yield Certified(stream.whole, digits, stream.log2_error)
