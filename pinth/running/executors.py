"""What the caller's executor or Dask client is, and how much it can take."""

from __future__ import annotations

import sys
from contextlib import suppress
from typing import Any, NamedTuple

from pinth.support import machine
from pinth.support.wording import log

# Dask pauses a worker at 80% of its limit, and kills it at 95%.
_USABLE = 0.75
NO_WORKERS = "the Dask cluster has no workers; waiting for one"


class ExecutorSize(NamedTuple):
    tasks: int  # how many it runs at once
    sharing: int = 1  # how many of those share a worker's memory
    memory: int | None = None  # how far a worker may grow, if it has a limit
    here: bool = False  # they are threads of this process


def dask_client(executor: Any) -> Any:
    """The client, if this is one or the executor made from one."""
    client = getattr(executor, "_client", executor)
    return client if hasattr(client, "nthreads") and hasattr(client, "scheduler_info") else None


def is_standard(executor: Any, module: str, name: str) -> bool:
    """Whether it is that pool of concurrent.futures, whose module is then loaded."""
    return isinstance(executor, getattr(sys.modules.get(f"concurrent.futures.{module}"), name, ()))


def check_executor(executor: Any) -> None:
    if client := dask_client(executor):
        if client.asynchronous:
            raise ValueError("executor is an asynchronous Dask client; pinth needs a plain one")
        if client.status != "running":
            raise ValueError(f"executor is a Dask client that is {client.status}")


def wait_for_workers(executor: Any) -> None:
    """A plan needs to know them. A task is what makes an adaptive cluster start one."""
    if (client := dask_client(executor)) and not client.nthreads():
        log(NO_WORKERS)
        future = client.submit(int, pure=False)
        try:
            future.result()
        finally:
            with suppress(Exception):
                future.cancel()


def _room(client: Any) -> int | None:
    """Of the worker that has the least."""
    try:
        workers = client.scheduler_info(n_workers=-1)["workers"]
    except TypeError:  # before that argument, it gave them all
        workers = client.scheduler_info()["workers"]
    rooms = (
        # What a worker holds now may be an earlier run's state, which the next one frees.
        int(_USABLE * limit - min(worker.get("metrics", {}).get("memory", 0), limit / 4))
        for worker in workers.values()
        if (limit := worker.get("memory_limit"))
    )
    return min(rooms, default=None)


def executor_size(executor: Any) -> ExecutorSize:
    if client := dask_client(executor):
        workers = client.nthreads()
        threads = list(workers.values()) or [1]
        together = workers and all(address.startswith("inproc://") for address in workers)
        return ExecutorSize(sum(threads), sum(threads) if together else max(threads), _room(client))
    # mpi4py's pool has the first of these, and the standard library's the second. Others use a
    # number below 1 for "all the CPUs".
    sizes = (getattr(executor, name, None) for name in ("num_workers", "_max_workers"))
    size = next((size for size in sizes if isinstance(size, int) and size > 0), None)
    here = is_standard(executor, "thread", "ThreadPoolExecutor")
    return ExecutorSize(size or machine.cpu_count(), here=here)
