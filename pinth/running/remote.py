"""Tasks through the caller's executor or Dask client."""

from __future__ import annotations

import os
import pickle
import tempfile
import time
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from queue import SimpleQueue
from typing import Any

from pinth.extractors.job import Stage
from pinth.numbers.fixed import Fixed
from pinth.running.executors import NO_WORKERS, dask_client, is_standard, processes, task_count
from pinth.running.pools import Outcome, Pool
from pinth.running.worker import run_task, stop_tasks
from pinth.support.version import __version__
from pinth.support.wording import log

# Raise this whenever a stage's fields or a task's meaning changes.
TASK_FORMAT = 5

_PATIENCE = 2  # seconds to wait for workers that are told to stop


def run_remote(build: tuple[str, int], *task: Any) -> Fixed | None:
    """The function that is submitted. Its name and first argument never change between releases."""
    if tuple(build) != (__version__, TASK_FORMAT):
        raise RuntimeError(
            f"this worker has pinth {__version__} (task format {TASK_FORMAT}), but the caller has "
            f"{build[0]} (task format {build[1]}); install the same on both"
        )
    return run_task(*task)


class Remote(Pool):
    """A pool on the caller's executor. pinth only submits tasks to it, and cancels its own."""

    remote = True

    def __init__(self, executor: Any, workers: int | None) -> None:
        self._executor = executor
        self._client = dask_client(executor)
        self._workers = workers
        # The run's name makes each call unique. Dask would give equal calls one result, and a
        # repeated check would then check nothing.
        self._run = os.urandom(12).hex()
        self._had_no_workers = False
        self._pending: dict[object, Any] = {}
        self.finished: SimpleQueue[Outcome] = SimpleQueue()
        # A process pool cannot cancel what it has queued. Its tasks go on while this file is there.
        self._alive_file: str | None = None
        if is_standard(executor, "process", "ProcessPoolExecutor"):
            with suppress(OSError):
                descriptor, self._alive_file = tempfile.mkstemp(prefix="pinth-run-")
                os.close(descriptor)

    def capacity(self) -> int:
        """Enough tasks to keep every worker busy, unless the caller asked for fewer workers."""
        with self._failures():
            no_workers = self._client and not self._client.nthreads()
            size = task_count(self._executor)
        if no_workers and not self._had_no_workers:
            log(NO_WORKERS)
        self._had_no_workers = no_workers
        return self._workers if self._workers and self._workers < size else 2 * size + 1

    def places(self, team: int) -> Sequence[Hashable]:
        """A Dask worker is named by its address. Elsewhere a task just finds a free process."""
        with self._failures():
            places = processes(self._executor)
        return places[: max(self._workers // team, 1)] if self._workers else places

    def submit(self, key: object, stage: Stage, lo: int, hi: int, place: Hashable = None) -> None:
        task = self._run, pickle.dumps(stage), lo, hi, self._alive_file
        # Tasks start in the order that they came in, whichever run or client they are from.
        for_dask: dict[str, Any] = {"pure": False, "priority": -time.time_ns() // 1000}
        if isinstance(place, str):
            for_dask |= {"workers": [place], "allow_other_workers": True}
        options = for_dask if self._client is self._executor else {}
        with self._failures():
            future = self._executor.submit(run_remote, (__version__, TASK_FORMAT), *task, **options)
            self._pending[key] = future
            outcome = Outcome(key, partial(self._result, key))
            future.add_done_callback(lambda _: self.finished.put(outcome))

    def _result(self, key: object) -> Any:
        with self._failures():
            result = self._pending.pop(key).result()
        if result is None:
            raise RuntimeError(f"a worker gave up its task: is {self._alive_file!r} gone?")
        return result

    def check(self) -> None:
        """A Dask client that has closed calls no callback, so the runner would wait for ever."""
        if self._client and self._client.status in ("closing", "closed"):
            raise RuntimeError("the Dask client was closed, or lost its scheduler, during the run")

    @contextmanager
    def _failures(self) -> Iterator[None]:
        """Turn the executor's own failures into one clear line. A task's errors pass unchanged."""
        try:
            yield
        except Exception as cause:
            self.check()
            kinds = {kind.__name__ for kind in type(cause).__mro__}
            if "KilledWorker" in kinds:
                raise RuntimeError(
                    "Dask gave up on a task, after several workers died while they ran it; if they "
                    "ran out of memory, give a smaller budget"
                ) from cause
            if "CancelledError" in kinds:
                raise RuntimeError(
                    "the executor cancelled a task, or lost its scheduler"
                ) from cause
            raise

    def close(self) -> None:
        """Cancel the pending tasks. No error here may hide the one that ended the run.

        A process pool and Dask also stop the tasks that are running. Elsewhere those run on, and
        their results are ignored.
        """
        if self._alive_file:
            with suppress(OSError):
                os.unlink(self._alive_file)
        for future in self._pending.values():
            with suppress(Exception):
                future.cancel()
        if self._pending and self._client and self._client.status == "running":
            with suppress(Exception):
                self._client.run(
                    stop_tasks, self._run, on_error="ignore", callback_timeout=_PATIENCE
                )
