"""Tasks through the caller's executor or Dask client."""

from __future__ import annotations

import os
import pickle
import tempfile
import time
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from typing import Any

from pinth.extractors.job import Stage
from pinth.numbers.fixed import Fixed
from pinth.running.executors import NO_WORKERS, dask_client, is_standard, processes, task_count
from pinth.running.pools import Landing
from pinth.running.worker import run_task, stop_tasks
from pinth.support.version import __version__
from pinth.support.wording import log

# Raise this whenever a stage's fields or a task's meaning changes.
TASK_FORMAT = 4

_PATIENCE = 2  # seconds to wait for workers that are told to stop


def run_remote(build: tuple[str, int], *task: Any) -> Fixed | None:
    """What is submitted. Its name and first argument are the same in every release."""
    if tuple(build) != (__version__, TASK_FORMAT):
        raise RuntimeError(
            f"this worker has pinth {__version__} (task format {TASK_FORMAT}), but the caller has "
            f"{build[0]} (task format {build[1]}); install the same on both"
        )
    return run_task(*task)


class Remote:
    """The executor stays the caller's: we only submit to it, and give up what we submitted."""

    remote = True

    def __init__(self, executor: Any, workers: int | None) -> None:
        self._executor, self._client, self._workers = executor, dask_client(executor), workers
        # The run's name makes each call unique. Dask would give equal calls one result, and a
        # repeated check would then check nothing.
        self._run, self._deserted = os.urandom(12).hex(), False
        self._flying: dict[object, Any] = {}
        self.landed: SimpleQueue[Landing] = SimpleQueue()
        # A process pool cannot cancel what it has queued. Its tasks go on while this file is there.
        self._token: str | None = None
        if is_standard(executor, "process", "ProcessPoolExecutor"):
            with suppress(OSError):
                descriptor, self._token = tempfile.mkstemp(prefix="pinth-run-")
                os.close(descriptor)

    def capacity(self) -> int:
        """Enough to keep every worker busy, unless the caller asked for fewer."""
        with self._failures():
            deserted = self._client and not self._client.nthreads()
            size = task_count(self._executor)
        if deserted and not self._deserted:
            log(NO_WORKERS)
        self._deserted = deserted
        return self._workers if self._workers and self._workers < size else 2 * size + 1

    def places(self, team: int) -> Sequence[Hashable]:
        """Dask's have addresses. Elsewhere the next task finds the one process that is free."""
        with self._failures():
            places = processes(self._executor)
        return places[: max(self._workers // team, 1)] if self._workers else places

    def submit(self, key: object, stage: Stage, lo: int, hi: int, place: Hashable = None) -> None:
        task = self._run, pickle.dumps(stage), lo, hi, self._token
        # Tasks start in the order that they came in, whichever run or client they are from.
        dasks: dict[str, Any] = {"pure": False, "priority": -time.time_ns() // 1000}
        if isinstance(place, str):
            dasks |= {"workers": [place], "allow_other_workers": True}
        options = dasks if self._client is self._executor else {}
        with self._failures():
            future = self._executor.submit(run_remote, (__version__, TASK_FORMAT), *task, **options)
            self._flying[key] = future
            future.add_done_callback(lambda _: self.landed.put((key, lambda: self._result(key))))

    def _result(self, key: object) -> Any:
        with self._failures():
            result = self._flying.pop(key).result()
        if result is None:
            raise RuntimeError(f"a worker gave up its task: is {self._token!r} gone?")
        return result

    def check(self) -> None:
        """A client that has closed calls nobody back."""
        if self._client and self._client.status in ("closing", "closed"):
            raise RuntimeError("the Dask client was closed, or lost its scheduler, during the run")

    @contextmanager
    def _failures(self) -> Iterator[None]:
        """The executor's own failures, as one clear line. A task's errors pass as they are."""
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
        """Nothing here may hide why the run ended. Other executors' running tasks are ignored."""
        if self._token:
            with suppress(OSError):
                os.unlink(self._token)
        for future in self._flying.values():
            with suppress(Exception):
                future.cancel()
        if self._flying and self._client and self._client.status == "running":
            with suppress(Exception):
                self._client.run(
                    stop_tasks, self._run, on_error="ignore", callback_timeout=_PATIENCE
                )
