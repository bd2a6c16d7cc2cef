"""One attempt at a request's digits by a full expansion. Each may raise Uncertain."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import closing
from fractions import Fraction
from functools import partial
from typing import TypeVar

from gmpy2 import mpz

from pinth._core import Flag
from pinth.numbers import fixed
from pinth.numbers.fixed import Certified, Fixed
from pinth.planning.choice import Choice
from pinth.problem.window import Window
from pinth.reference import ERROR, Engine
from pinth.running.progress import Meter
from pinth.running.runner import run_whole
from pinth.splitting.plan import Attempt, Splitting
from pinth.support.threads import Crew, on_a_large_stack

T = TypeVar("T")

_SMALL = 20_000  # positions up to here take less time than threads would save


def _run(
    window: Window, work: Callable[[Flag], T], progress: Callable[[], float], meter: Meter
) -> T:
    if window.end <= _SMALL:
        return on_a_large_stack(work)(Flag())
    return run_whole(work, progress, meter)


def _by_long_division(window: Window, x: Fraction, crew: Crew) -> Certified:
    """The digits of a rational number are exact, so they need no guard."""
    numerator = mpz(x.numerator)
    if window.shift:
        numerator = numerator * mpz(window.base) ** window.shift % x.denominator
    bits = fixed.window_bits(window.base, window.places) + x.denominator.bit_length()
    number = fixed.just_above(numerator, x.denominator, bits)
    return fixed.settled(number, bits, window.base, window.places, crew)


def window_of(window: Window, engine: Engine, guard: int, crew: Crew) -> Certified:
    """The window's digits after the point. `whole` is the integer part if they start there."""
    if window.constant.rational is not None:
        return _by_long_division(window, window.constant.rational, crew)
    writing = 0.0 if window.binary else 0.25 * window.count / (window.end + 1)
    bits = fixed.window_bits(window.base, window.end) + guard + 4
    number = Fixed(engine(bits, crew.part(1 - writing)), ERROR)
    if window.shift:
        twos = fixed.twos_in(window.base)
        power = mpz(window.base >> twos) ** window.shift
        number = number.times(power).shorter(power.bit_length() - 1)
        bits -= twos * window.shift + power.bit_length() - 1
        number = fixed.total([number], bits)
        del power
    return fixed.settled(number, bits, window.base, window.places, crew.part(writing))


def _refuse_digits_that_end(window: Window) -> None:
    """Raise UncertainError now, if a value seems to end long before a far window.

    Otherwise that would show only after several whole expansions.
    """
    constant = window.constant
    most = constant.most_guard
    if most and window.end > 16 * most:
        engine = constant.engines[constant.usual_engine][0]
        probe = partial(on_a_large_stack(window_of), Window(most, 1, window.base, constant), engine)
        list(fixed.certify(lambda guard: [probe(guard, Crew())], most, most))


def by_engine(choice: Choice, guard: int, meter: Meter) -> Certified:
    """All the digits at once, from the reference engine that was chosen."""
    request = choice.request
    _refuse_digits_that_end(request)
    engine = request.constant.engines[choice.method][0]
    crew = Crew(choice.workers if request.end > _SMALL else 1)

    def work(stop: Flag) -> Certified:
        crew.stop = stop
        return window_of(request, engine, guard, crew)

    return _run(request, work, lambda: crew.progress, meter)


def by_splitting(plan: Splitting, guard: int, skip: int, meter: Meter) -> Iterator[Certified]:
    """The digits after position `skip`, in pieces as they are written."""
    with closing(Attempt(plan, guard, skip)) as attempt:
        while True:
            if attempt.waiting:
                digits = attempt.piece(Flag())
            else:
                digits = _run(plan.window, attempt.piece, lambda: attempt.progress, meter)
            if digits is None:
                return
            yield Certified(attempt.whole, digits, attempt.log2_error)
            meter.update(attempt.progress)
