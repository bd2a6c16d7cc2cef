"""Starts Python's threads, and shares a long gmpy2 computation among them.

Threads are optional. Where none can start, the work is done by those that there are.
"""

from __future__ import annotations

import threading
import traceback
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial, wraps
from typing import ParamSpec, TypeVar

import gmpy2

from pinth._core import Flag, Stopped, release_arena, release_memory, stack_size
from pinth.support import system

P = ParamSpec("P")
T = TypeVar("T")

_MOST_ARENAS = 64
# GMP and the kernels keep some hundred kilobytes on the stack.
_LEAST_STACK = 900 << 10
_OWN_STACK = 4 << 20

_setting_stacks = threading.RLock()
system.hold_across_fork(_setting_stacks)


def new_thread(work: Callable[[], object]) -> threading.Thread:
    return threading.Thread(target=work, name="pinth")


def try_to_start(thread: threading.Thread) -> bool:
    """Start it with a stack that is large enough, and return whether the system allowed that.

    Python has one size of stack for all new threads, which the program may have made small.
    """
    with _setting_stacks:
        programs_size = threading.stack_size(_OWN_STACK)
        try:
            thread.start()
        except RuntimeError:
            return False
        finally:
            threading.stack_size(programs_size)
    return True


class _Stack(threading.local):
    is_small: bool

    def __init__(self) -> None:
        is_main = threading.current_thread() is threading.main_thread()
        self.is_small = not is_main and 0 < stack_size() < _LEAST_STACK


_stack = _Stack()


def on_a_large_stack(function: Callable[P, T]) -> Callable[P, T]:
    """The function, for long arithmetic on a thread that may be the program's own.

    If that thread has a small stack, it waits while another makes the call.
    """

    @wraps(function)
    def guarded(*arguments: P.args, **options: P.kwargs) -> T:
        if not _stack.is_small:
            return function(*arguments, **options)
        from concurrent.futures import Future  # heavy, and seldom needed

        outcome: Future[T] = Future()

        def call() -> None:
            try:
                outcome.set_result(function(*arguments, **options))
            except BaseException as error:
                outcome.set_exception(without_locals(error))

        thread = new_thread(call)
        if not try_to_start(thread):
            raise MemoryError("this thread's stack is too small, and no other thread can start")
        thread.join()
        return outcome.result()

    return guarded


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
        if left and try_to_start(thread := new_thread(partial(serve, left - 1))):
            thread.join()

    def serve(left: int) -> None:
        release_arena()
        nest(left)

    nest(min(threads, _MOST_ARENAS))
    release_memory()


class _Tally:
    """A sum that any thread may add to."""

    def __init__(self) -> None:
        self.total = 0.0
        self._lock = threading.Lock()

    def add(self, amount: float) -> None:
        with self._lock:
            self.total += amount


class Crew:
    """`workers` threads for a part of a computation, which is `share` of the whole."""

    def __init__(self, workers: int = 1, stop: Flag | None = None) -> None:
        self.workers = workers
        self.share = 1.0
        self.stop = stop or Flag()
        self._tally = _Tally()  # shared with all the parts

    @property
    def progress(self) -> float:
        return self._tally.total

    def part(self, fraction: float, workers: int | None = None) -> Crew:
        part = Crew(workers or self.workers, self.stop)
        part.share = self.share * fraction
        part._tally = self._tally
        return part

    def halves(self, fraction: float) -> tuple[Crew, Crew]:
        """Two crews that share the threads, and `fraction` of the work."""
        first = max(self.workers // 2, 1)
        return self.part(fraction / 2, first), self.part(fraction / 2, self.workers - first)

    def did(self, fraction: float = 1.0) -> None:
        """Count that much of this part as done, and stop here if asked to."""
        self._tally.add(self.share * fraction)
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

        wanted = (new_thread(work) for _ in range(min(self.workers, len(calls)) - 1))
        helpers = list(filter(try_to_start, wanted))
        work()
        for helper in helpers:
            helper.join()
        if failures:
            # The failures' tracebacks lead back to these, which hold long numbers.
            waiting.clear()
            results.clear()
            raise min(failures, key=lambda failure: isinstance(failure, Stopped))
        return [results[index] for index in range(len(calls))]
