"""Tasks through the caller's executor or Dask client."""

from __future__ import annotations

import os
import pickle
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from pinth.extractors.job import Stage
from pinth.numbers.fixed import Fixed
from pinth.running.pools import Landing
from pinth.running.worker import run_task, stop_tasks
from pinth.support import machine
from pinth.support.version import __version__

# Raise this whenever a stage's fields or a task's meaning changes.
TASK_FORMAT = 3

_PATIENCE = 2  # seconds to wait for workers that are told to stop


def _dask_client(executor: Any) -> Any:
    """The client, if this is one or the executor made from one."""
    client = getattr(executor, "_client", executor)
    return client if hasattr(client, "nthreads") and hasattr(client, "scheduler_info") else None


def executor_size(executor: Any) -> tuple[int, int]:
    """How many tasks it runs at once, and how many of those share a worker's memory."""
    if client := _dask_client(executor):
        threads = list(client.nthreads().values()) or [1]
        return sum(threads), max(threads)
    # mpi4py's pool has the first of these, and the standard library's the second.
    size = getattr(executor, "num_workers", None) or getattr(executor, "_max_workers", None)
    return size if isinstance(size, int) else machine.cpu_count(), 1


def run_remote(build: tuple[str, int], run: str, stage: bytes, lo: int, hi: int) -> Fixed | None:
    """What is submitted. Its name and first argument are the same in every release.

    `run` names the run, and so makes the call unique: Dask would give equal calls one result, and
    a repeated check would then check nothing.
    """
    if tuple(build) != (__version__, TASK_FORMAT):
        raise RuntimeError(
            f"this worker has pinth {__version__} (task format {TASK_FORMAT}), but the caller has "
            f"{build[0]} (task format {build[1]}); install the same on both"
        )
    return run_task(run, stage, lo, hi)


class Remote:
    """The executor stays the caller's: we only submit to it, and give up what we submitted."""

    remote = True

    def __init__(self, executor: Any, workers: int | None) -> None:
        self._executor, self._workers = executor, workers
        self._run, self._submitted = os.urandom(12).hex(), 0
        self._flying: dict[object, Any] = {}
        self.landed: SimpleQueue[Landing] = SimpleQueue()

    def capacity(self) -> int:
        """Enough to keep every worker busy, unless the caller asked for fewer."""
        size = executor_size(self._executor)[0]
        return self._workers if self._workers and self._workers < size else 2 * size + 1

    def submit(self, key: object, stage: Stage, lo: int, hi: int) -> None:
        self._submitted += 1
        arguments = (__version__, TASK_FORMAT), self._run, pickle.dumps(stage), lo, hi
        in_order = {"pure": False, "priority": -self._submitted}
        options = in_order if _dask_client(self._executor) is self._executor else {}
        future = self._flying[key] = self._executor.submit(run_remote, *arguments, **options)
        future.add_done_callback(lambda _: self.landed.put((key, lambda: self._result(key))))

    def _result(self, key: object) -> Any:
        return self._flying.pop(key).result()

    def close(self) -> None:
        """Tasks that have started are ignored. Only on Dask can we reach them, to stop them."""
        for future in self._flying.values():
            future.cancel()
        if self._flying and (client := _dask_client(self._executor)):
            with suppress(Exception):  # a lost scheduler must not hide why the run ended
                client.run(stop_tasks, self._run, on_error="ignore", callback_timeout=_PATIENCE)
