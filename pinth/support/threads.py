"""What a long gmpy2 computation needs from its caller: threads, a stop flag, a progress count."""

from __future__ import annotations

import threading
import traceback
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from typing import TypeVar

import gmpy2

from pinth._core import Flag, Stopped, release_arena, release_memory

T = TypeVar("T")

_MOST_ARENAS = 64


def gil_released(release: bool = True) -> AbstractContextManager[object]:
    """Let *, //, % and divmod run beside other threads, in a context that is not the caller's.

    Handing the GIL over takes longer than a small product, so loops of those turn this off.
    """
    context: AbstractContextManager[object] = gmpy2.context(allow_release_gil=release)
    return context


def without_locals(error: BaseException) -> BaseException:
    """The error, once the frames of its traceback that have ended hold no variables.

    Those would keep a workspace or long numbers alive for as long as the error is.
    """
    traceback.clear_frames(error.__traceback__)
    return error


def release_heaps(threads: int) -> None:
    """Hand back what that many threads, which have ended, left free in the allocator's arenas.

    New threads get the same arenas, if they are all alive at once.
    """

    def nest(left: int) -> None:
        if left:
            thread = threading.Thread(target=serve, args=(left - 1,), name="pinth")
            with suppress(RuntimeError):  # no more threads can start
                thread.start()
                thread.join()

    def serve(left: int) -> None:
        release_arena()
        nest(left)

    nest(min(threads, _MOST_ARENAS))
    release_memory()


class Crew:
    """`workers` threads for a part of a computation, which is `share` of the whole."""

    def __init__(self, workers: int = 1, stop: Flag | None = None) -> None:
        self.workers = workers
        self.share = 1.0
        self.stop = stop or Flag()
        self._done = [0.0]  # shared with all the parts

    @property
    def progress(self) -> float:
        return self._done[0]

    def part(self, fraction: float, workers: int | None = None) -> Crew:
        part = Crew(workers or self.workers, self.stop)
        part.share = self.share * fraction
        part._done = self._done
        return part

    def halves(self, fraction: float) -> tuple[Crew, Crew]:
        """Two crews that share the threads, and `fraction` of the work."""
        first = max(self.workers // 2, 1)
        return self.part(fraction / 2, first), self.part(fraction / 2, self.workers - first)

    def did(self, fraction: float = 1.0) -> None:
        """Count that much of this part as done, and stop here if asked to."""
        self._done[0] += self.share * fraction
        self.stop.check()

    def together(self, *calls: Callable[[], T]) -> list[T]:
        """The results of the calls, which run on as many threads as this crew has."""
        waiting = list(enumerate(calls))[::-1]
        results = {}
        failures: list[BaseException] = []
        turn = threading.Lock()

        def work() -> None:
            try:
                with gil_released():
                    while True:
                        with turn:
                            if not waiting:
                                return
                            index, call = waiting.pop()
                        self.stop.check()
                        results[index] = call()
            except BaseException as failure:
                failures.append(without_locals(failure))
                self.stop.set()

        helpers = [
            threading.Thread(target=work, name="pinth")
            for _ in range(min(self.workers, len(calls)) - 1)
        ]
        for helper in helpers:
            helper.start()
        work()
        for helper in helpers:
            helper.join()
        if failures:
            # The failures' tracebacks lead back to these, which hold long numbers.
            waiting.clear()
            results.clear()
            raise min(failures, key=lambda failure: isinstance(failure, Stopped))
        return [results[index] for index in range(len(calls))]
