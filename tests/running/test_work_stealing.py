"""How a team stage is dealt out, on the cost model's clock."""

import heapq
import random
from itertools import pairwise
from types import SimpleNamespace

import pytest

from pinth.costs.speeds import nominal
from pinth.numbers.fixed import Fixed
from pinth.planning.planner import choose
from pinth.planning.request import make_request
from pinth.running.executors import ExecutorSize
from pinth.running.ledger import Ledger, Task
from pinth.running.work_stealing import WorkStealing


def job_for(start, teams=None, threads=1, **options):
    request = make_request(start, 10, {"method": "gourdon-tree", **options})
    request.machine.free_memory = 1 << 60
    if teams:
        request.executor = SimpleNamespace(submit=print)
        request.machine.executor_size = ExecutorSize(teams * threads, threads)
    return choose(request).job


def dealt(job, places, ledger=None, pace=lambda place: 1):
    """The time, the tasks in order, and the time spent catching up. `places` takes the time."""
    ledger, times = ledger or Ledger.empty(len(job.stages)), nominal()
    scheduler, now, pending, at, tasks, ways = WorkStealing(job, ledger, times), 0, [], {}, [], 0
    while True:
        scheduler.use(places(now))
        for task, stage, place in scheduler.tasks():
            way, first = min((stage.reaching(x, at.get(place), times), x) for x in task[1:])
            at[place], ways = task.lo + task.hi - first, ways + way
            seconds = (way + stage.cost_between(task.lo, task.hi, times)) * pace(place)
            heapq.heappush(pending, (now + seconds, task))
            tasks.append(task)
        assert scheduler.busy == len(pending)
        if not pending:
            assert ledger.done[-1] == ((0, job.stages[-1].size),)
            return now, tasks, ways
        now, task = heapq.heappop(pending)
        ledger = ledger.plus(task, Fixed(0, 0), job.bits)
        scheduler.finished(task)


def whole(job):
    return job.stages[-1].cost(job.stages[-1].size, nominal())


@pytest.mark.parametrize("teams", [1, 2, 3, 5, 16, 100])
def test_teams_end_about_when_the_plan_says(teams):
    job = job_for(10**9, teams, memory="1GiB")
    seconds, _, ways = dealt(job, lambda now: range(teams))
    planned = whole(job) / teams + job.unshared(nominal())
    assert 0.85 * planned < seconds < 1.25 * planned
    assert teams > 2 or ways < 0.02 * whole(job)


def test_a_fast_team_takes_over_from_a_slow_one():
    job = job_for(10**9, 2, memory="1GiB")
    assert dealt(job, lambda now: [0, 1], pace=lambda place: 1 + 2 * place)[0] < 0.85 * whole(job)


def test_teams_that_come_and_go():
    job = job_for(10**9, 4, memory="1GiB")
    some = whole(job) / 20
    seconds, *_ = dealt(
        job, lambda now: "ab" if now < some else "bcd" if now < 2 * some else "cdef"
    )
    assert seconds < 0.5 * whole(job)


@pytest.mark.parametrize("teams", [1, 3, 8])
def test_any_gaps_are_filled(teams):
    job, rng = job_for(10**8, teams), random.Random(teams)
    ledger = Ledger.empty(len(job.stages))
    for lo, hi in list(pairwise(sorted(rng.sample(range(job.stages[-1].size), 10))))[::2]:
        ledger = ledger.plus(Task(2, lo, hi), Fixed(0, 0), job.bits)
    assert dealt(job, lambda now: range(teams), ledger)[0] < whole(job) / min(teams, 2.5)


def test_a_cluster_replays_the_longest_chunks_first():
    job = job_for(10**8, 7, memory="5MiB")
    tasks = dealt(job, lambda now: range(7))[1]
    assert job.choices["replay"]
    assert (tasks[0].hi, tasks[-1].lo) == (job.stages[2].size, 0)
    assert all(earlier.lo == later.hi for earlier, later in pairwise(tasks))


@pytest.mark.parametrize(
    "options", [{"workers": 2}, {"workers": 2, "memory": "64GiB"}, {"teams": 2}]
)
def test_a_kill_loses_little_at_a_billion(options):
    job = job_for(10**9, **options)
    tasks = dealt(job, lambda now: range(2 // job.choices["team"]))[1]
    assert (
        max(job.stages[2].cost_between(lo, hi, nominal()) for _, lo, hi in tasks) < whole(job) / 20
    )


def test_a_worker_with_several_threads_is_one_team_in_its_memory():
    one, many = (job_for(10**10, 16, threads, memory="4GiB") for threads in (1, 64))
    assert (many.choices["team"], many.workers) == (64, 1024)
    assert 64 * many.memory <= 4 << 30
    assert many.choices["chunk"] > 0.8 * one.choices["chunk"]
    assert one.seconds(nominal()) > 25 * many.seconds(nominal())
