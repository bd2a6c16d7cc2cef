"""Real worker processes, on loopback."""

import multiprocessing
import os
import pickle
import signal
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster
from oracles import window

import pinth
from pinth.cli import main
from pinth.running import checkpoint, remote, worker
from pinth.solving.planner import choose
from pinth.solving.request import make_request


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


def test_a_spawned_process_pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        check_methods(pool)


def test_a_thread_pool():
    with ThreadPoolExecutor(3) as pool:
        check_methods(pool)


def test_a_dask_client(client):
    check_methods(client)
    assert pinth.plan(10**8, executor=client, memory="64MiB").workers == 2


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
    stage = pickle.dumps(choose(make_request(10**15, 10, {"base": 16})).job.stages[0])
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
            os.kill(victims.pop(), signal.SIGKILL)

    path = tmp_path / "c"
    assert (
        pinth.digits(10**8, base=16, executor=client, progress=kill, checkpoint=path)
        == "ecb840e219"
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
