"""Real worker processes, on loopback."""

import asyncio
import multiprocessing
import os
import pickle
import re
import signal
import subprocess
import sys
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial, wraps
from importlib import import_module
from itertools import count, pairwise
from pathlib import Path
from types import SimpleNamespace

import pytest
from dask.system import CPU_COUNT
from distributed import Client, KilledWorker, LocalCluster
from distributed.system import MEMORY_LIMIT
from oracles import window
from systems import KILL, WINDOWS, needs_memory_handed_back, needs_posix

import pinth
from pinth.cli import main
from pinth.extractors.gourdon import state
from pinth.extractors.job import TeamStage
from pinth.planning.planner import choose
from pinth.planning.request import make_request
from pinth.running import checkpoint, executors, remote, worker


@pytest.fixture(scope="module")
def client():
    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            host="127.0.0.1", worker_dashboard_address="127.0.0.1:0", **settings
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def check_methods(executor):
    for method, start, base in (
        ("gourdon", 90_000, 10),
        ("gourdon-tree", 300_000, 10),
        ("bellard", 90_000, 16),
    ):
        assert pinth.digits(start, base=base, method=method, executor=executor) == window(
            start, 10, base
        )
    assert pinth.digits(3000, constant="zeta3", executor=executor) == window(3000, 10, 10, "zeta3")
    assert executor.submit(abs, -3).result() == 3  # it is still open


@pytest.mark.parametrize("start", ["spawn", pytest.param("forkserver", marks=needs_posix("fork"))])
def test_a_process_pool(start):
    with ProcessPoolExecutor(2, multiprocessing.get_context(start)) as pool:
        check_methods(pool)


def test_a_thread_pool():
    with ThreadPoolExecutor(3) as pool:
        check_methods(pool)


def test_a_pool_of_interpreters_is_refused_with_the_cause(monkeypatch):
    name = "concurrent.futures.interpreter"
    if sys.version_info < (3, 14):
        kind = type("InterpreterPoolExecutor", (ThreadPoolExecutor,), {})
        monkeypatch.setitem(sys.modules, name, SimpleNamespace(InterpreterPoolExecutor=kind))
    with (
        import_module(name).InterpreterPoolExecutor(1) as pool,
        pytest.raises(ValueError, match=r"only one interpreter.*use a ThreadPoolExecutor"),
    ):
        pinth.digits(5000, executor=pool)


def test_a_dask_client(client):
    check_methods(client)
    assert pinth.plan(10**8, executor=client, memory="64MiB").workers == 2


def test_each_dask_worker_goes_on_from_its_own_state(client, monkeypatch):
    tasks, submit = {}, client.submit

    def spy(*arguments, workers=(), **options):
        for address in workers:
            tasks.setdefault(address, []).append(arguments[4:6])
        return submit(
            *arguments, workers=workers or None, **{**options, "allow_other_workers": False}
        )

    monkeypatch.setattr(client, "submit", spy)
    assert pinth.digits(10**6, method="gourdon-tree", executor=client) == "1309275628"
    assert set(tasks) == set(client.nthreads())
    for ranges in tasks.values():
        assert len(ranges) > 2
        assert all(set(earlier) & set(later) for earlier, later in pairwise(ranges[:3]))


def test_equal_calls_are_really_repeated(client):
    """Through Dask's own executor, which shares results unless told otherwise."""
    keys, submit = [], client.submit

    def spy(*arguments, **options):
        keys.append((future := submit(*arguments, **options)).key)
        return future

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(client, "submit", spy)
        for _ in range(2):
            assert pinth.digits(5000, executor=client.get_executor()) == window(5000, 10)
    assert len(set(keys)) == len(keys) > 2


def test_the_command_takes_a_scheduler(client, capsys):
    assert main(["digits", "20000", "--scheduler", client.scheduler.address]) == 0
    assert capsys.readouterr().out == window(20_000, 10) + "\n"


def test_the_manuals_recipe_starts_one_worker_with_the_whole_machine(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "long-runs.md").read_text(encoding="utf-8")
    (flags,) = re.findall(r"^dask worker tcp://HOST:8786 ([^#]*)", manual, re.MULTILINE)
    with local_client(n_workers=0) as client:
        command = [sys.executable, "-m", "dask", "worker", client.scheduler.address, *flags.split()]
        command += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
        with subprocess.Popen(command, cwd=tmp_path) as process:
            try:
                eventually(lambda: sum(client.nthreads().values()) == CPU_COUNT)
                (only,) = client.scheduler_info()["workers"].values()
                assert (only["nthreads"], only["memory_limit"]) == (CPU_COUNT, MEMORY_LIMIT)
                assert pinth.digits(20_000, executor=client) == window(20_000, 10)
            finally:
                process.send_signal(signal.SIGTERM if WINDOWS else signal.SIGINT)


def test_an_incompatible_worker_is_an_error(client, monkeypatch):
    monkeypatch.setattr(remote, "TASK_FORMAT", 0)
    with pytest.raises(RuntimeError, match="install the same on both"):
        pinth.digits(5000, executor=client)


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize("wrapped", [False, True])
def test_ctrl_c_frees_the_workers(client, wrapped):
    """The first tasks here are chunks that would take hours."""

    def under_way():
        return sum(client.run(lambda: len(worker._running)).values())

    def interrupt(done):
        eventually(under_way)
        raise KeyboardInterrupt

    executor = client.get_executor() if wrapped else client
    with pytest.raises(KeyboardInterrupt):
        pinth.digits(10**10, memory="16MiB", executor=executor, progress=interrupt)
    eventually(lambda: not under_way())
    assert pinth.digits(5000, executor=executor) == window(5000, 10)


def test_stopping_a_run_stops_its_later_tasks_and_spares_other_runs():
    options = {"base": 16, "method": "bellard"}
    stage = pickle.dumps(choose(make_request(10**15, 10, options)).job.stages[0])
    with ThreadPoolExecutor(2) as pool:
        ours, theirs = (pool.submit(worker.run_task, run, stage, 0, 10**9) for run in "ab")
        eventually(lambda: len(worker._running) == 2)
        worker.stop_tasks("a")
        assert (ours.result(), theirs.done()) == (None, False)
        worker.stop_tasks("b")
    assert worker.run_task("a", stage, 0, 10) is None
    assert worker.run_task("c", stage, 0, 10).value


def test_a_killed_worker(client, tmp_path):
    victims = list(client.run(os.getpid).values())[:1]

    def kill(done):
        if done > 0.2 and victims:
            os.kill(victims.pop(), KILL)

    path = tmp_path / "c"
    assert (
        pinth.digits(10**9, base=16, executor=client, progress=kill, checkpoint=path)
        == "85895585a0"
    )
    assert not victims
    assert all(len(spans) == 1 for spans in checkpoint.peek(str(path)).ledger.done)


class Stalled(Executor):
    """Takes tasks and never runs them."""

    _max_workers = 50

    def __init__(self):
        self.futures = []

    def submit(self, function, /, *arguments):
        self.futures.append(Future())
        return self.futures[-1]

    def shutdown(self, *arguments, **options):
        raise AssertionError("it is the caller's")


def test_tasks_in_flight_are_bounded_and_cancelled():
    def give_up(done):
        time.sleep(0.05)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        pinth.digits(10**18, base=16, executor=(stalled := Stalled()), progress=give_up)
    assert 50 < len(stalled.futures) <= 150
    assert all(future.cancelled() for future in stalled.futures)


def local_client(**settings):
    addresses = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    return Client(host="127.0.0.1", set_as_default=False, **addresses, **settings)


@pytest.mark.parametrize("size", [-1, 0, None, "all"])
def test_an_executor_that_gives_no_size(tmp_path, size):
    def interrupt(done):
        if done > 0.3:
            raise KeyboardInterrupt

    options = {"base": 16, "method": "bellard", "checkpoint": tmp_path / "c"}
    with pytest.raises(KeyboardInterrupt):
        pinth.digits(10**6, progress=interrupt, **options)
    with ThreadPoolExecutor(2) as pool:
        executor = SimpleNamespace(submit=pool.submit, num_workers=size)
        assert pinth.digits(10**6, executor=executor, **options) == "26c65e52cb"


def test_a_thread_pools_threads_share_the_budget():
    with ThreadPoolExecutor(8) as pool:
        ours = pinth.plan(10**7, memory="4MiB", workers=8, method="gourdon-tree")
        theirs = pinth.plan(10**7, memory="4MiB", executor=pool, method="gourdon-tree")
    assert (theirs.workers, theirs.memory) == (ours.workers, ours.memory)


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_ctrl_c_frees_a_standard_pool(kind):
    """The first tasks here are chunks that would take hours, or very many."""

    def interrupt(done):
        time.sleep(0.3)
        raise KeyboardInterrupt

    context = [multiprocessing.get_context("spawn")] if kind is ProcessPoolExecutor else []
    with kind(2, *context) as pool:
        assert pinth.digits(5000, executor=pool) == window(5000, 10)
        with pytest.raises(KeyboardInterrupt):
            pinth.digits(10**10, memory="16MiB", executor=pool, progress=interrupt)
        assert pool.submit(abs, -3).result(timeout=60) == 3


def test_a_later_run_waits_behind_an_earlier_one(client, monkeypatch):
    priorities, submit = [], client.submit

    def spy(*arguments, priority, **options):
        priorities.append(priority)
        return submit(*arguments, priority=priority, **options)

    monkeypatch.setattr(client, "submit", spy)
    for _ in range(2):
        pinth.digits(5000, executor=client)
    assert priorities == sorted(set(priorities), reverse=True)


def test_dasks_memory_limit_and_a_cluster_that_starts_empty(caplog):
    settings = {"n_workers": 0, "threads_per_worker": 3, "memory_limit": "400MiB"}
    with local_client(**settings) as client:
        client.cluster.adapt(minimum=0, maximum=1, interval="100ms", wait_count=1000)
        stages, submit = [], client.submit

        def spy(function, *arguments, **options):
            stages.extend(pickle.loads(each) for each in arguments if isinstance(each, bytes))
            return submit(function, *arguments, **options)

        client.submit = spy
        options = {"method": "gourdon-tree", "executor": client}
        assert pinth.digits(300_000, **options) == window(300_000, 10)
        assert "no workers" in caplog.text
        (chunks, *_) = (stage for stage in stages if isinstance(stage, TeamStage))
        assert chunks.threads == 3
        assert 3 * pinth.plan(10**10, memory="8GiB", **options).memory < 0.8 * (400 << 20)
        with pytest.raises(MemoryError, match="memory_limit"):
            pinth.plan(10**17, base=16, method="bbp-primes", memory="8GiB", executor=client)


LIMIT = 400 << 20


@pytest.fixture(scope="module")
def limited():
    with local_client(n_workers=1, threads_per_worker=1, memory_limit=LIMIT) as client:
        yield client


def resident(client):
    (size,) = client.run(lambda dask_worker: dask_worker.monitor.get_process_memory()).values()
    return size


@contextmanager
def filled(client, fraction):
    """The worker holds something of the caller's, up to that much of its limit."""
    size = int(fraction * LIMIT) - resident(client)
    client.run(lambda dask_worker: setattr(dask_worker, "ballast", b"x" * size))
    try:
        yield
    finally:
        client.run(lambda dask_worker: delattr(dask_worker, "ballast"))


@needs_memory_handed_back
@pytest.mark.resident
def test_a_fuller_worker_gets_only_the_room_that_it_has(limited):
    options = {"method": "gourdon-tree", "memory": "8GiB", "executor": limited}
    with filled(limited, 0.6):
        assert 0.05 * LIMIT < pinth.plan(10**9, **options).memory < 0.16 * LIMIT
    with filled(limited, 0.77), pytest.raises(MemoryError, match=r"memory_limit .* leaves 1 B"):
        pinth.digits(10**6, **options)


@pytest.mark.resident
def test_a_worker_that_cannot_say_what_it_holds_is_judged_by_its_heartbeat(limited, monkeypatch):
    monkeypatch.setattr(executors, "_use", lambda: 1 // 0)
    with filled(limited, 0.6):
        eventually(lambda: 0.1 * LIMIT < executors.executor_size(limited).memory < 0.16 * LIMIT)


@pytest.mark.resident
def test_a_worker_that_pauses_earlier_gets_less(limited):
    def pause_at(fraction, dask_worker):
        dask_worker.memory_manager.memory_pause_fraction = fraction

    usual = executors.executor_size(limited).memory
    try:
        limited.run(pause_at, 0.64)
        less = usual - executors.executor_size(limited).memory
    finally:
        limited.run(pause_at, 0.8)
    assert less == pytest.approx(0.15 * LIMIT, rel=0.1)


def test_every_worker_is_counted_whatever_the_clients_own_record_says(monkeypatch):
    settings = {"n_workers": 7, "threads_per_worker": 1, "memory_limit": "64GiB"}
    with local_client(processes=False, protocol="tcp", **settings) as client:
        stale = wraps(client.scheduler_info)(lambda **options: {"workers": {}})
        monkeypatch.setattr(client, "scheduler_info", stale)
        assert len(executors._worker_records(client)) == 7


def states_kept(client):
    return sum(client.run(lambda: sum(bool(each.state) for each in state._kept)).values())


def test_an_earlier_runs_state_is_freed_before_the_room_is_measured(limited):
    options = {"method": "gourdon-tree", "executor": limited}
    stage = choose(make_request(10**6, 10, options)).job.stages[-1]
    task = "earlier", pickle.dumps(stage), 0, stage.size // 4
    limited.submit(worker.run_task, *task).result()
    assert states_kept(limited) == 1

    limited.run(lambda: worker._running.update(other="a run that goes on"))
    executors.executor_size(limited)
    limited.run(lambda: worker._running.clear())
    remote.Remote(limited, None).capacity()
    assert states_kept(limited) == 1

    executors.executor_size(limited)
    assert states_kept(limited) == 0
    assert pinth.digits(300_000, **options) == window(300_000, 10)


def test_a_closed_or_asynchronous_client(client):
    (closed := Client(client.scheduler.address, set_as_default=False)).close()
    with pytest.raises(ValueError, match="closed"):
        pinth.digits(5000, executor=closed)

    async def call():
        async with Client(
            client.scheduler.address, asynchronous=True, set_as_default=False
        ) as other:
            pinth.digits(5000, executor=other)

    with pytest.raises(ValueError, match="asynchronous"):
        asyncio.run(call())


@pytest.mark.parametrize("error", [RuntimeError, KeyboardInterrupt])
def test_a_client_that_closes_in_mid_run(client, tmp_path, error):
    other = Client(client.scheduler.address, set_as_default=False)

    def close(done):
        if done:
            other.close()
            if error is KeyboardInterrupt:
                raise error

    with pytest.raises(error, match=r"Dask client was closed|^$"):
        pinth.digits(10**9, base=16, executor=other, progress=close, checkpoint=tmp_path / "c")
    assert any(checkpoint.peek(str(tmp_path / "c")).ledger.done)


def test_a_task_that_dask_gives_up_on(tmp_path, capsys, monkeypatch):
    """The third task fails as it does once four workers have died with it."""
    with ThreadPoolExecutor(1) as pool:
        calls = count()

        def submit(*arguments):
            if next(calls) != 2:
                return pool.submit(*arguments)
            return pool.submit(exec, "raise error", {"error": KilledWorker("task", None, 3)})

        executor = SimpleNamespace(submit=submit, num_workers=1)
        monkeypatch.setattr(pinth, "extract", partial(pinth.extract, executor=executor))
        assert main(["1e6", "--method", "gourdon-tree", "--checkpoint", str(tmp_path / "c")]) == 2
    assert re.fullmatch(r"pinth: error: Dask gave up on a task.*\n", capsys.readouterr().err)
    assert any(checkpoint.peek(str(tmp_path / "c")).ledger.done)
