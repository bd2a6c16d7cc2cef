"""What the runner needs of a place where tasks run, and our own threads as one."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any, Protocol, TypeAlias

from pinth._core import Flag, release_memory
from pinth.extractors.job import Stage

_WORTH_TRIMMING = 0.2  # seconds of work; in a large process, trimming the heap takes a while

# A finished call: its key, and a function that returns its result or raises its error.
Landing: TypeAlias = tuple[Any, Callable[[], Any]]


class Pool(Protocol):
    remote: bool
    landed: SimpleQueue[Landing]

    def capacity(self) -> int:
        """How many tasks to keep in flight."""

    def submit(self, key: object, stage: Stage, lo: int, hi: int) -> None: ...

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

    def submit(self, key: object, stage: Stage, lo: int, hi: int) -> None:
        self.call(key, lambda: stage.run(lo, hi, self.stop))

    def call(self, key: object, work: Callable[[], object]) -> None:
        self._waiting.put((key, work))
        if len(self._threads) < self._workers:
            self._threads.append(threading.Thread(target=self._serve, name="pinth"))
            self._threads[-1].start()

    def _serve(self) -> None:
        for key, work in iter(self._waiting.get, None):
            self.landed.put((key, self._outcome(work)))

    def _outcome(self, work: Callable[[], object]) -> Callable[[], object]:
        try:
            self.stop.check()
            result = work()
        except BaseException as error:

            def fail(failure: BaseException = error) -> None:
                raise failure

            return fail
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
