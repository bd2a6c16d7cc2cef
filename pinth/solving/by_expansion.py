"""Certified digits from a full expansion."""

from __future__ import annotations

from gmpy2 import mpz

from pinth.costs import table
from pinth.numbers import fixed
from pinth.numbers.fixed import Certified, Fixed
from pinth.reference import ERROR, Engine
from pinth.running.progress import Meter
from pinth.running.runner import run_whole
from pinth.solving.planner import Choice
from pinth.solving.request import Request
from pinth.support.floats import plain_floats
from pinth.support.threads import Crew, release_heaps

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

    most_guard = request.constant.most_guard
    return fixed.certify(attempt, request.base, request.places, most_guard, crew=crew.part(writing))


@plain_floats
def expand(choice: Choice, engine: Engine | None = None) -> Certified:
    request = choice.request
    engine = engine or request.constant.engines[choice.method][0]
    with Meter(request.progress, choice.method) as meter:
        if request.end <= _SMALL:
            return window_of(request, engine, Crew())
        found = run_whole(lambda crew: window_of(request, engine, crew), choice.workers, meter)
    if choice.memory > table.LITTERING_MEMORY:
        release_heaps(choice.workers)
    return found
