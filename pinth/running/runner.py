"""Runs a job's tasks and adds up their results. The calling thread waits, and hears Ctrl-C."""

from __future__ import annotations

import time
from collections.abc import Callable, Hashable, Sequence
from contextlib import closing
from itertools import islice
from math import inf
from typing import TypeVar

from pinth._core import Flag
from pinth.costs.speeds import nominal
from pinth.extractors.job import Job
from pinth.numbers.fixed import Fixed
from pinth.running.ledger import Ledger
from pinth.running.pools import Outcome, Pool, Threads
from pinth.running.progress import Meter
from pinth.running.tasks import tasks_of
from pinth.running.work_stealing import WorkStealing

T = TypeVar("T")

_TICK = 0.1  # seconds between looks at the clock
SAVE_EVERY = 2.0  # seconds
_RESIZE_EVERY = 10.0  # seconds between asking the pool for its size: a cluster may grow or shrink


class _Dispatcher:
    """Keeps a pool supplied with a job's tasks. Those for teams of threads go first."""

    def __init__(self, job: Job, pool: Pool, ledger: Ledger) -> None:
        self._job = job
        self._pool = pool
        self._teams = WorkStealing(job, ledger, nominal())
        self._tasks = tasks_of(job, ledger, nominal(), pool.remote)
        self._capacity = 0
        self._places: Sequence[Hashable] = ()
        self._sized_at = -inf
        self._is_lending = False  # a team's idle threads take tasks for one thread
        self.pending = 0  # the tasks that were submitted, and have not finished

    def supply(self) -> None:
        """Submit as many tasks as the pool has room for."""
        if time.monotonic() - self._sized_at >= _RESIZE_EVERY:
            self._capacity = self._pool.capacity()
            self._places = self._pool.places(self._teams.threads)
            self._sized_at = time.monotonic()
            self._teams.use(self._places)
        for task, stage, place in self._teams.tasks():
            self._is_lending = stage.fills_waits and self._pool.lend(stage)
            self._pool.submit(task, stage, task.lo, task.hi, place)
            self.pending += 1
        if not self._teams.busy:
            self._is_lending = self._pool.lend(None)
            self._teams.close()  # the other stages need their memory
        for task in islice(self._tasks, max(self._room(), 0)):
            self._pool.submit(task, self._job.stages[task.stage], task.lo, task.hi)
            self.pending += 1

    def _room(self) -> int:
        """How many more tasks for one thread the pool should get."""
        busy_teams = self._teams.busy
        if not busy_teams or self._is_lending:
            return self._capacity - self.pending
        # Nothing may wait in the queue, so that a team's next task finds its threads free.
        free_threads = (len(self._places) - busy_teams) * self._teams.threads
        return free_threads - (self.pending - busy_teams)

    @property
    def cost_under_way(self) -> float:
        return self._teams.cost_under_way

    def next_finished(self) -> Outcome | None:
        """A task that has finished, or None if none does within a tick."""
        outcome = self._pool.next_finished(_TICK)
        if outcome:
            self.pending -= 1
            self._teams.finished(outcome.key)
        else:
            self._pool.check()
        return outcome

    def close(self) -> None:
        try:
            self._pool.close()
        finally:
            self._teams.close()


def run(
    job: Job, pool: Pool, meter: Meter, ledger: Ledger, save: Callable[[Ledger], None]
) -> Fixed:
    """The job's sum modulo 1, going on from what `ledger` has. It closes the pool.

    `save` gets the ledger every few seconds, and at the end, however the run ends.
    """
    times = nominal()
    whole_cost = job.cost(times) or 1.0
    cost_done = ledger.cost(job.stages, times)
    saved = ledger
    saved_at = time.monotonic()
    with closing(_Dispatcher(job, pool, ledger)) as dispatcher:
        try:
            while True:
                dispatcher.supply()
                meter.update((cost_done + dispatcher.cost_under_way) / whole_cost)
                if not dispatcher.pending:
                    break
                if outcome := dispatcher.next_finished():
                    task = outcome.key
                    ledger = ledger.plus(task, outcome.result(), job.bits)
                    cost_done += job.stages[task.stage].cost_between(task.lo, task.hi, times)
                if time.monotonic() - saved_at >= SAVE_EVERY and ledger is not saved:
                    save(ledger)
                    saved = ledger
                    saved_at = time.monotonic()
        finally:
            if ledger is not saved:
                save(ledger)
    if ledger.lacks(job.stages):
        raise RuntimeError("the run ended with a part of its sum not done, so no digit is given")
    return Fixed(ledger.sum.value, ledger.sum.error + job.truncation)


def run_whole(work: Callable[[Flag], T], progress: Callable[[], float], meter: Meter) -> T:
    """Run a computation that is not a sum of tasks, such as an expansion, on another thread.

    `work` gets the flag that tells it to stop, and `progress` says how far it has come.
    """
    with closing(Threads(1)) as pool:
        pool.call(None, lambda: work(pool.stop))
        # In CPython 3.12 and 3.13, Ctrl-C at the jump back of a `while condition` would leave this
        # block without closing the pool.
        while True:
            if outcome := pool.next_finished(_TICK):
                result: T = outcome.result()
                return result
            meter.update(progress())
