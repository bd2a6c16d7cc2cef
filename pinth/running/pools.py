"""What the runner needs of a place where tasks run, and threads of this process as one."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from queue import SimpleQueue
from typing import Any, Protocol, TypeAlias

from pinth._core import Flag, release_memory
from pinth.extractors.job import Stage
from pinth.support.floats import plain_floats
from pinth.support.threads import without_locals

_WORTH_TRIMMING = 0.2  # seconds of work; in a large process, trimming the heap takes a while

# A finished call: its key, and a function that returns its result or raises its error.
Landing: TypeAlias = tuple[Any, Callable[[], Any]]


def _raise(error: BaseException) -> None:
    raise error


class Pool(Protocol):
    remote: bool
    landed: SimpleQueue[Landing]

    def capacity(self) -> int:
        """How many tasks to keep in flight."""

    def places(self, team: int) -> Sequence[Hashable]:
        """A name for each team of that many threads that it has room for."""

    def submit(self, key: object, stage: Stage, lo: int, hi: int, place: Hashable = None) -> None:
        """At that place, where the pool can see to it."""

    def check(self) -> None:
        """Raise if nothing will land any more."""

    def close(self) -> None:
        """Give up whatever has not landed."""


class Threads:
    """Calls start in the order given, and all stop at one flag."""

    remote = False

    def __init__(self, workers: int) -> None:
        self.stop = Flag()
        self.landed: SimpleQueue[Landing] = SimpleQueue()
        self._waiting: SimpleQueue[Landing | None] = SimpleQueue()
        self._workers, self._began = workers, time.monotonic()
        self._threads: list[threading.Thread] = []

    def capacity(self) -> int:
        return 2 * self._workers

    def places(self, team: int) -> Sequence[Hashable]:
        return range(max(self._workers // team, 1))

    def submit(self, key: object, stage: Stage, lo: int, hi: int, place: Hashable = None) -> None:
        most = place + 1 if isinstance(place, int) else self._workers  # a team has its own helpers
        self.call(key, lambda: stage.run(lo, hi, self.stop), most)

    def call(self, key: object, work: Callable[[], object], most: int = 1) -> None:
        """Another thread starts for it, if there are fewer than `most`."""
        self._waiting.put((key, work))
        if len(self._threads) < most:
            self._threads.append(threading.Thread(target=self._serve, name="pinth"))
            self._threads[-1].start()

    def check(self) -> None:
        pass

    def _serve(self) -> None:
        for key, work in iter(self._waiting.get, None):
            self.landed.put((key, self._outcome(work)))

    def _outcome(self, work: Callable[[], object]) -> Callable[[], object]:
        try:
            self.stop.check()
            result = work()
        except BaseException as error:
            return partial(_raise, without_locals(error))
        finally:
            del work
        return lambda: result

    def close(self) -> None:
        """Returns once no thread is left."""
        self.stop.set()
        for _ in self._threads:
            self._waiting.put(None)
        for thread in self._threads:
            if thread.ident is not None:  # an interrupt may have come before it started
                thread.join()
        if time.monotonic() - self._began > _WORTH_TRIMMING:
            release_memory()


class Borrowed:
    """The threads of the caller's ThreadPoolExecutor. Like our own, they share the budget."""

    remote = False

    def __init__(self, executor: Any, workers: int, size: int) -> None:
        self._executor, self._capacity = executor, workers if workers < size else 2 * size
        self._workers, self._stop, self._flying = workers, Flag(), dict[object, Any]()
        self.landed: SimpleQueue[Landing] = SimpleQueue()

    def capacity(self) -> int:
        return self._capacity

    def places(self, team: int) -> Sequence[Hashable]:
        return range(max(self._workers // team, 1))

    def submit(self, key: object, stage: Stage, lo: int, hi: int, place: Hashable = None) -> None:
        future = self._flying[key] = self._executor.submit(
            plain_floats(stage.run), lo, hi, self._stop
        )
        future.add_done_callback(lambda _: self.landed.put((key, lambda: self._result(key))))

    def _result(self, key: object) -> Any:
        if (future := self._flying.pop(key)).cancelled():
            raise RuntimeError("the executor cancelled a task")
        return future.result()

    def check(self) -> None:
        pass

    def close(self) -> None:
        self._stop.set()
        for future in self._flying.values():
            future.cancel()
