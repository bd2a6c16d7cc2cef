"""What the caller's executor or Dask client is, and how much it can take."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from pinth._core import release_memory
from pinth.extractors.gourdon.state import drop_kept_states
from pinth.support import system
from pinth.support.wording import log

_DEFAULT_PAUSE = 0.8  # the part of its memory limit at which Dask pauses a worker
_USABLE = 15 / 16  # of that part
_PATIENCE = 10  # seconds for workers to say what they hold
NO_WORKERS = "the Dask cluster has no workers; waiting for one"


class ExecutorSize(NamedTuple):
    """What the planner needs to know of an executor."""

    tasks: int  # how many it runs at once
    sharing: int = 1  # how many of those share a worker's memory
    memory: int | None = None  # how far a worker may grow, if it has a limit
    here: bool = False  # they are threads of this process


def dask_client(executor: Any) -> Any:
    """The Dask client that this executor is, or was made from; and otherwise None."""
    client = getattr(executor, "_client", executor)
    return client if hasattr(client, "nthreads") and hasattr(client, "scheduler_info") else None


def is_standard(executor: Any, module: str, name: str) -> bool:
    """Whether the executor is that class of concurrent.futures. This imports nothing."""
    return isinstance(executor, getattr(sys.modules.get(f"concurrent.futures.{module}"), name, ()))


def check_executor(executor: Any) -> None:
    """Raise ValueError for an executor that pinth cannot use."""
    if is_standard(executor, "interpreter", "InterpreterPoolExecutor"):
        raise ValueError(
            "executor is an InterpreterPoolExecutor, but pinth's extension loads in only one "
            "interpreter of a process; use a ThreadPoolExecutor, since its work releases the GIL"
        )
    if client := dask_client(executor):
        if client.asynchronous:
            raise ValueError("executor is an asynchronous Dask client; pinth needs a plain one")
        if client.status != "running":
            raise ValueError(f"executor is a Dask client that is {client.status}")


def wait_for_workers(executor: Any) -> None:
    """Wait until a Dask cluster has a worker, since a plan must know its size.

    An adaptive cluster starts one only for a task, so this submits one.
    """
    if (client := dask_client(executor)) and not client.nthreads():
        log(NO_WORKERS)
        future = client.submit(int, pure=False)
        try:
            future.result()
        finally:
            with suppress(Exception):
                future.cancel()


class _Use(NamedTuple):
    """A worker's resident size, and the part of its limit at which it pauses, if it ever does."""

    held: int
    pause: float | None


def _use(dask_worker: Any) -> tuple[int, float | None]:
    """Runs in a worker: its `_Use`, once what earlier runs have left there is freed."""
    from pinth.running.worker import _running  # heavy: it brings pickle

    if not _running:  # or else a state may be of a run that goes on
        drop_kept_states()
        release_memory()
    pause = dask_worker.memory_manager.memory_pause_fraction
    return int(dask_worker.monitor.get_process_memory()), pause


def _worker_records(client: Any) -> dict[str, Any]:
    """The scheduler's record of each worker.

    `client.scheduler_info` may return a record that the client's own timer has just replaced with
    one of only a few workers. So this takes the scheduler's answer itself.
    """
    from inspect import signature

    # Before it had that argument, the scheduler always listed them all.
    is_limited = "n_workers" in signature(client.scheduler_info).parameters
    everyone = {"n_workers": -1} if is_limited else {}
    return dict(client.sync(client.scheduler.identity, **everyone)["workers"])


def _room(client: Any) -> int | None:
    """The bytes that the fullest worker may grow by, or None if no worker has a limit.

    It is at least 1, since the planner would take 0 for no limit.
    """
    import dask

    records = _worker_records(client)
    limited = {address: each for address, each in records.items() if each.get("memory_limit")}
    if not limited:
        return None
    answers = {}
    with suppress(Exception):
        answers = client.run(_use, on_error="ignore", callback_timeout=_PATIENCE)

    def room_of(address: str) -> float:
        # The last heartbeat and our own settings stand for a worker that is slow to answer, or has
        # another pinth.
        record = limited[address]
        heartbeat = record.get("metrics", {}).get("memory", 0)
        own_pause = dask.config.get("distributed.worker.memory.pause")
        use = _Use(*answers.get(address, (heartbeat, own_pause)))
        return float(_USABLE * (use.pause or _DEFAULT_PAUSE) * record["memory_limit"] - use.held)

    return max(int(min(map(room_of, limited))), 1)


def task_count(executor: Any) -> int:
    """How many tasks the executor runs at once. Unlike `executor_size`, it asks no worker."""
    if client := dask_client(executor):
        return sum(client.nthreads().values()) or 1
    # mpi4py's pool has the first of these, and the standard library's the second. Others use a
    # number below 1 for "all the CPUs".
    sizes = (getattr(executor, name, None) for name in ("num_workers", "_max_workers"))
    size = next((size for size in sizes if isinstance(size, int) and size > 0), None)
    return size or system.cpu_count()


def _in_one_process(workers: Mapping[str, int]) -> bool:
    return all(address.startswith("inproc://") for address in workers)


def processes(executor: Any) -> Sequence[Hashable]:
    """A name for each of the executor's processes: a Dask worker's address, or else a number."""
    if client := dask_client(executor):
        workers = client.nthreads()
        return [0] if _in_one_process(workers) else sorted(workers)
    return range(task_count(executor))


def executor_size(executor: Any) -> ExecutorSize:
    if client := dask_client(executor):
        workers = client.nthreads()
        threads = list(workers.values()) or [1]
        sharing = sum(threads) if _in_one_process(workers) else max(threads)
        return ExecutorSize(sum(threads), sharing, _room(client))
    here = is_standard(executor, "thread", "ThreadPoolExecutor")
    return ExecutorSize(task_count(executor), here=here)
