"""Runs a job's tasks and adds up the results. The calling thread waits, and hears Ctrl-C."""

from __future__ import annotations

import queue
import time
from collections.abc import Callable
from contextlib import closing
from itertools import islice
from typing import TypeVar

from pinth.costs.speeds import nominal
from pinth.extractors.job import Job
from pinth.numbers.fixed import Fixed
from pinth.running.ledger import Ledger
from pinth.running.pools import Landing, Pool, Threads
from pinth.running.progress import Meter
from pinth.running.tasks import tasks_of
from pinth.support.threads import Crew

T = TypeVar("T")

_TICK = 0.1  # seconds between looks at the clock
SAVE_EVERY = 2.0
_RESIZE_EVERY = 10.0  # a cluster may grow or shrink


def run(
    job: Job, pool: Pool, meter: Meter, ledger: Ledger, save: Callable[[Ledger], None]
) -> Fixed:
    """The job's sum modulo 1, going on from `ledger`. Closes the pool.

    `save` gets the ledger every few seconds, and at the end, however that comes.
    """
    times = nominal()

    def cost(stage: int, lo: int, hi: int) -> float:
        return job.stages[stage].cost_between(lo, hi, times)

    whole, spent = job.cost(times) or 1.0, ledger.cost(job.stages, times)
    tasks = tasks_of(job, ledger, times, pool.remote)
    flying, saved = 0, ledger
    with closing(pool):
        try:
            capacity = pool.capacity()
            saved_at = sized_at = time.monotonic()
            while True:
                for task in islice(tasks, max(capacity - flying, 0)):
                    pool.submit(task, job.stages[task.stage], task.lo, task.hi)
                    flying += 1
                meter.update(spent / whole)
                if not flying:
                    break
                if landing := _next_landing(pool):
                    task, result = landing
                    ledger = ledger.plus(task, result(), job.bits)
                    flying, spent = flying - 1, spent + cost(*task)
                else:
                    pool.check()

                now = time.monotonic()
                if now - saved_at >= SAVE_EVERY and ledger is not saved:
                    save(ledger)
                    saved, saved_at = ledger, now
                if now - sized_at >= _RESIZE_EVERY:
                    capacity, sized_at = pool.capacity(), now
        finally:
            if ledger is not saved:
                save(ledger)
    if ledger.lacks(job.stages):
        raise RuntimeError("the run ended with a part of its sum not done, so no digit is given")
    return Fixed(ledger.sum.value, ledger.sum.error + job.truncation)


def run_whole(work: Callable[[Crew], T], workers: int, meter: Meter) -> T:
    """Run a computation that is not a sum of tasks, such as an expansion."""
    with closing(Threads(1)) as pool:
        crew = Crew(workers, stop=pool.stop)
        pool.call(None, lambda: work(crew))
        # In CPython 3.12 and 3.13, Ctrl-C at the jump back of a `while condition` would leave this
        # block without closing the pool.
        while True:
            if landing := _next_landing(pool):
                result: T = landing[1]()
                return result
            meter.update(crew.progress)


def _next_landing(pool: Pool) -> Landing | None:
    try:
        return pool.landed.get(timeout=_TICK)
    except queue.Empty:
        return None
