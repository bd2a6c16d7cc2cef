"""A pool is a place where tasks run. This file has the interface, and the two pools of threads."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple, Protocol

from pinth._core import Flag, release_memory
from pinth.extractors.job import Stage, TeamStage
from pinth.support import system
from pinth.support.floats import plain_floats
from pinth.support.threads import new_thread, on_a_large_stack, try_to_start, without_locals

_WORTH_TRIMMING = 0.2  # seconds of work; in a large process, trimming the heap takes a while


class Outcome(NamedTuple):
    """A call that has finished."""

    key: Any  # as it was submitted
    result: Callable[[], Any]  # returns the call's result, or raises its error


def _raise(error: BaseException) -> None:
    raise error


class Pool(Protocol):
    """What the runner needs of a pool."""

    remote: bool  # its tasks run in other processes
    finished: SimpleQueue[Outcome]

    def capacity(self) -> int:
        """How many tasks to keep submitted at once."""

    def places(self, team: int) -> Sequence[Hashable]:
        """A name for each team of `team` threads that the pool has room for."""

    def submit(self, key: object, stage: Stage, lo: int, hi: int, place: Hashable = None) -> None:
        """Start stage.run(lo, hi). If the pool can choose where a task runs, it takes `place`."""

    def lend(self, stage: TeamStage | None) -> bool:
        """Leave the waiting tasks to that stage's team where it is idle, or with None end that.

        Returns whether the pool does so.
        """
        return False

    def next_finished(self, seconds: float) -> Outcome | None:
        """A call that has finished, or None if none does within that time."""
        try:
            return self.finished.get(timeout=seconds)
        except Empty:
            return None

    def check(self) -> None:
        """Raise an error if no task will ever finish."""

    def close(self) -> None:
        """Give up the tasks that have not finished."""


class Threads(Pool):
    """pinth's own threads. Calls start in the order given, and one flag stops them all."""

    remote = False

    def __init__(self, workers: int) -> None:
        self.stop = Flag()
        self.finished: SimpleQueue[Outcome] = SimpleQueue()
        self._waiting: SimpleQueue[tuple[object, Callable[[], object]] | None] = SimpleQueue()
        self._workers = workers
        self._lent = 0  # of the workers, so many are the helper threads of a team
        self._began = time.monotonic()
        self._threads: list[threading.Thread] = []

    def capacity(self) -> int:
        return 2 * self._workers

    def places(self, team: int) -> Sequence[Hashable]:
        return range(max(self._workers // team, 1))

    def submit(self, key: object, stage: Stage, lo: int, hi: int, place: Hashable = None) -> None:
        # A team has its own helpers.
        most = place + 1 if isinstance(place, int) else self._workers - self._lent
        self.call(key, lambda: stage.run(lo, hi, self.stop), most)

    def call(self, key: object, work: Callable[[], object], most: int = 1) -> None:
        """Queue the work, and start another thread if there are fewer than `most`."""
        self._waiting.put((key, work))
        if len(self._threads) < most:
            self._start_thread()

    def _start_thread(self) -> None:
        self._threads.append(new_thread(self._serve))
        if not try_to_start(self._threads[-1]):
            self._threads.pop()

    def next_finished(self, seconds: float) -> Outcome | None:
        """If no thread could start, the caller's own runs the next call, however long that is."""
        if not self._threads:
            system.stopping_on_ctrl_c(self.stop, on_a_large_stack(self._serve_one))
        return super().next_finished(seconds)

    def lend(self, stage: TeamStage | None) -> bool:
        if stage:
            stage.other_work = self._serve_one
            self._lent = stage.threads - 1
            return True
        for _ in range(min(self._lent, self._waiting.qsize())):
            self._start_thread()
        self._lent = 0
        return False

    def check(self) -> None:
        pass

    def _serve(self) -> None:
        for key, work in iter(self._waiting.get, None):
            self.finished.put(Outcome(key, self._run(work)))

    def _serve_one(self) -> bool:
        """Run one of the waiting calls on this thread. Returns False if there is none."""
        try:
            waiting = self._waiting.get_nowait()
        except Empty:
            return False
        if waiting is None:  # that ends one of our own threads
            self._waiting.put(None)
            return False
        key, work = waiting
        self.finished.put(Outcome(key, self._run(work)))
        return True

    def _run(self, work: Callable[[], object]) -> Callable[[], object]:
        try:
            self.stop.check()
            result = work()
        except BaseException as error:
            return partial(_raise, without_locals(error))
        finally:
            del work
        return lambda: result

    def close(self) -> None:
        """Stop the work, and return once no thread is left."""
        self.stop.set()
        for _ in self._threads:
            self._waiting.put(None)
        for thread in self._threads:
            if thread.ident is not None:  # an interrupt may have come before it started
                thread.join()
        if time.monotonic() - self._began > _WORTH_TRIMMING:
            release_memory()


class Borrowed(Pool):
    """The threads of the caller's ThreadPoolExecutor. Like our own, they share the budget."""

    remote = False

    def __init__(self, executor: Any, workers: int, size: int) -> None:
        self._executor = executor
        self._capacity = workers if workers < size else 2 * size
        self._workers = workers
        self._stop = Flag()
        self._pending = dict[object, Any]()
        self.finished: SimpleQueue[Outcome] = SimpleQueue()

    def capacity(self) -> int:
        return self._capacity

    def places(self, team: int) -> Sequence[Hashable]:
        return range(max(self._workers // team, 1))

    def submit(self, key: object, stage: Stage, lo: int, hi: int, place: Hashable = None) -> None:
        future = self._executor.submit(
            plain_floats(on_a_large_stack(stage.run)), lo, hi, self._stop
        )
        self._pending[key] = future
        outcome = Outcome(key, partial(self._result, key))
        future.add_done_callback(lambda _: self.finished.put(outcome))

    def _result(self, key: object) -> Any:
        if (future := self._pending.pop(key)).cancelled():
            raise RuntimeError("the executor cancelled a task")
        return future.result()

    def check(self) -> None:
        pass

    def close(self) -> None:
        self._stop.set()
        for future in self._pending.values():
            future.cancel()
