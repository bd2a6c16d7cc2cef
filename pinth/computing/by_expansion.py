"""One attempt at a request's digits by a full expansion. Each may raise Uncertain."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from typing import TypeVar

from pinth._core import Flag
from pinth.numbers import fixed
from pinth.numbers.fixed import Certified
from pinth.planning.choice import Choice
from pinth.problem.evaluation import window_of
from pinth.problem.window import Window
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
