"""Runs a job's tasks and adds up the results. The calling thread waits, and hears Ctrl-C."""

from __future__ import annotations

import queue
import time
from collections.abc import Callable
from contextlib import closing
from itertools import islice
from math import inf
from typing import TypeVar

from pinth._core import Flag
from pinth.costs.speeds import nominal
from pinth.extractors.job import Job
from pinth.numbers.fixed import Fixed
from pinth.running.ledger import Ledger
from pinth.running.pools import Landing, Pool, Threads
from pinth.running.progress import Meter
from pinth.running.relay import Relay
from pinth.running.tasks import tasks_of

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
    relay, tasks = Relay(job, ledger, times), tasks_of(job, ledger, times, pool.remote)
    flying, saved, team = 0, ledger, relay.threads
    with closing(relay), closing(pool):
        try:
            saved_at, sized_at = time.monotonic(), -inf
            while True:
                if time.monotonic() - sized_at >= _RESIZE_EVERY:
                    capacity, places, sized_at = (
                        pool.capacity(),
                        pool.places(team),
                        time.monotonic(),
                    )
                    relay.use(places)
                for task, stage, place in relay.tasks():
                    pool.submit(task, stage, task.lo, task.hi, place)
                    flying += 1
                if relay.busy:  # nothing is queued, so that a team's next task finds it free
                    room = (len(places) - relay.busy) * team - (flying - relay.busy)
                else:
                    room = capacity - flying
                    relay.close()
                for task in islice(tasks, max(room, 0)):
                    pool.submit(task, job.stages[task.stage], task.lo, task.hi)
                    flying += 1
                meter.update(spent / whole)
                if not flying:
                    break
                if landing := _next_landing(pool):
                    task, result = landing
                    ledger = ledger.plus(task, result(), job.bits)
                    flying, spent = flying - 1, spent + cost(*task)
                    relay.landed(task)
                else:
                    pool.check()
                if time.monotonic() - saved_at >= SAVE_EVERY and ledger is not saved:
                    save(ledger)
                    saved, saved_at = ledger, time.monotonic()
        finally:
            if ledger is not saved:
                save(ledger)
    if ledger.lacks(job.stages):
        raise RuntimeError("the run ended with a part of its sum not done, so no digit is given")
    return Fixed(ledger.sum.value, ledger.sum.error + job.truncation)


def run_whole(work: Callable[[Flag], T], progress: Callable[[], float], meter: Meter) -> T:
    """Run a computation that is not a sum of tasks, such as an expansion."""
    with closing(Threads(1)) as pool:
        pool.call(None, lambda: work(pool.stop))
        # In CPython 3.12 and 3.13, Ctrl-C at the jump back of a `while condition` would leave this
        # block without closing the pool.
        while True:
            if landing := _next_landing(pool):
                result: T = landing[1]()
                return result
            meter.update(progress())


def _next_landing(pool: Pool) -> Landing | None:
    try:
        return pool.landed.get(timeout=_TICK)
    except queue.Empty:
        return None
