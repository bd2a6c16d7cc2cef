"""What more cores than this machine has would gain, from the threads' own clocks.

A team's parts are timed one by one, and each is given to the thread that would be free first. That
leaves out the time to wake a thread, and what cores lose by sharing memory.
"""

from __future__ import annotations

import heapq
import time
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from types import SimpleNamespace
from typing import Any
from unittest.mock import patch

from pinth._core import Flag, Workspace
from pinth.cli.bench.portable import Result, timed, window
from pinth.computing import by_extraction
from pinth.computing.run import run
from pinth.costs.speeds import measured, nominal
from pinth.extractors.gourdon import tree
from pinth.extractors.job import Job, Stage, TeamStage
from pinth.extractors.madhava import tail
from pinth.planning.planner import choose
from pinth.planning.request import make_request
from pinth.running.executors import ExecutorSize
from pinth.running.ledger import Ledger
from pinth.running.pools import Threads
from pinth.running.progress import Meter
from pinth.running.work_stealing import WorkStealing

_TIMED = partial(Workspace, timed=True)


def _clocked(
    space: Callable[[], Workspace | None], work: Callable[[], Any]
) -> tuple[Any, float, float]:
    """The result, the seconds of all the work, and those of its critical path."""
    before = each.clocks if (each := space()) else (0, 0, 0)
    began = time.thread_time()
    result = work()
    alone = time.thread_time() - began
    after = each.clocks if (each := space()) else before
    whole, path, own = (now - then for now, then in zip(after, before, strict=True))
    return result, alone - own + whole, alone - own + path


def _end(free_at: list[float], tasks: Iterable[float]) -> float:
    heapq.heapify(free_at)
    for seconds in tasks:
        heapq.heapreplace(free_at, free_at[0] + seconds)
    return max(free_at)


def critical_path(start: int, **options: Any) -> Result:
    """That of a whole extraction. All that the calling thread does is counted as serial."""
    teams: dict[Hashable, float] = defaultdict(float)
    used: dict[Hashable, int] = {}
    others = list[float]()
    work = list[float]()

    class Clocked(Threads):
        def submit(
            self, key: object, stage: Stage, lo: int, hi: int, place: Hashable = None
        ) -> None:
            def clocked() -> object:
                space = partial(getattr, stage, "_space", None)
                result, whole, path = _clocked(space, partial(stage.run, lo, hi, self.stop))
                work.append(whole)
                if each := space():
                    teams[place] += path
                    used[place] = each.threads_used
                else:
                    others.append(path)
                return result

            self.call(key, clocked, self._workers)

        def lend(self, stage: TeamStage | None) -> bool:
            return False  # the clocks cannot tell which waits another task would fill

    began = time.thread_time()
    choice = choose(
        make_request(start, 10, {"method": "gourdon-tree", "progress": False, **options})
    )
    with (
        patch.object(tree, "Workspace", _TIMED),
        patch.object(tail, "Workspace", _TIMED),
        patch.object(by_extraction, "Threads", Clocked),
    ):
        digits = run(choice, Meter(False, choice.method)).found.digits
    alone = time.thread_time() - began
    if sum(used.values()) != options["workers"]:
        raise RuntimeError(f"only {sum(used.values())} threads were in use")
    seconds = alone + _end([teams[place] for place in teams for _ in range(used[place])], others)
    return {"seconds": seconds, "scaling": (alone + sum(work)) / seconds} | window(start, digits)


def _job(start: int, cores: int, threads: int, options: dict[str, Any]) -> Job:
    request = make_request(start, 10, {"executor": SimpleNamespace(submit=print), **options})
    request.machine.executor_size = ExecutorSize(cores, threads)  # it is only planned for
    job = choose(request).job
    assert job
    return job


def _sampled(stage: Stage) -> float:
    """A stage's seconds on one core: its modelled cost, scaled by a real task."""
    times = nominal()
    # A chunk replays all before it, so take an early one; and else a few seconds' worth.
    lo = stage.grain if stage.grain > 1 else stage.size // 2
    later = stage.cost_between(lo, stage.size, times)
    hi = lo + (stage.grain if stage.grain > 1 else int((stage.size - lo) / max(later / 5, 1)))
    taken: float = timed(partial(stage.run, lo, hi, Flag()))[1]["seconds"]
    return stage.cost(stage.size, times) * taken / stage.cost_between(lo, hi, times)


def projection(start: int, cores: int, **options: Any) -> Result:
    """A cluster's time, with one thread for each worker and no exact state."""
    job = _job(start, cores, 1, options)
    work = sum(map(_sampled, job.stages))
    seconds = job.unshared(measured()) + work / cores
    return {"seconds": seconds, "scaling": work / seconds}


def teams_projection(start: int, cores: int, threads: int, like: int, **options: Any) -> Result:
    """The same for workers that are teams with the exact state.

    At the nearer position `like`, one team really goes to the middle of the row, catches up over a
    block, and sums a chunk. Their critical paths scale the modelled costs of the tasks as they
    would be dealt out.
    """
    times = nominal()
    stop = Flag()
    probe = _job(like, cores, threads, options).stages[-1]
    assert isinstance(probe, tree.Chunks)
    c = probe.chunking
    space = partial(getattr, probe, "_space")
    probe._space = Workspace(c.workspace, threads, timed=True)
    hi = probe.size - c.stride
    catch_up = partial(probe.keeper.catch_up, probe._space, hi, c.stride, stop)
    way = _clocked(space, catch_up)[2] / probe.reaching(hi, None, times)
    _, whole, path = _clocked(space, partial(probe.run, hi - c.chunk, hi, stop))
    alone, shared = (each / probe.cost_between(hi - c.chunk, hi, times) for each in (whole, path))
    probe.release()

    job = _job(start, cores, threads, options)
    scheduler = WorkStealing(job, Ledger.empty(len(job.stages)), times)
    scheduler.use(range(cores // threads))
    now = 0.0
    pending = list[Any]()
    ends = dict[Hashable, float]()
    at: dict[Hashable, int] = {}
    while True:
        for task, stage, place in scheduler.tasks():
            ways = ((stage.reaching(x, at.get(place), times), x) for x in (task.lo, task.hi))
            reaching, first = min(ways)
            at[place] = task.lo + task.hi - first
            ends[place] = (
                now + way * reaching + shared * stage.cost_between(task.lo, task.hi, times)
            )
            heapq.heappush(pending, (ends[place], task))
        if not pending:
            break
        now, task = heapq.heappop(pending)
        scheduler.finished(task)
    rest = sum(map(_sampled, job.stages[:-1]))
    seconds = max(now, (sum(ends.values()) * threads + rest) / cores)
    chunks = job.stages[-1].cost(job.stages[-1].size, times)
    return {"seconds": seconds, "scaling": (alone * chunks + rest) / seconds}
