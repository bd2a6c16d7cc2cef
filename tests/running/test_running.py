"""The runner: tasks, progress and Ctrl-C."""

import ast
import heapq
import io
import re
import signal
import sys
import threading
from collections import defaultdict
from contextlib import ExitStack
from importlib import import_module
from itertools import islice, pairwise
from pathlib import Path
from types import SimpleNamespace

import pytest
from oracles import python

import pinth
from pinth.costs.speeds import nominal
from pinth.numbers.fixed import Fixed
from pinth.planning.planner import choose
from pinth.planning.request import make_request
from pinth.running import progress, runner
from pinth.running.ledger import Ledger, Task
from pinth.running.tasks import tasks_of
from pinth.support import system


def tasks_for(start, ledger=None, remote=False, **options):
    job = choose(make_request(start, 10, options)).job
    return job, tasks_of(job, ledger or Ledger.empty(len(job.stages)), nominal(), remote)


@pytest.mark.parametrize("method", ["gourdon", "bbp-primes", "bellard", "plouffe"])
@pytest.mark.parametrize("remote", [False, True])
def test_tasks_cover_each_stage_once(method, remote):
    job, tasks = tasks_for(
        10**5 if method == "plouffe" else 10**6, remote=remote, base=16, method=method
    )
    ledger = Ledger.empty(len(job.stages))
    for task in tasks:
        ledger = ledger.plus(task, Fixed(1, 1), job.bits)
    assert ledger.done == tuple(((0, stage.size),) for stage in job.stages)


def modelled_tasks(start, workers):
    """The modelled seconds of each task, for a cluster."""
    cluster = SimpleNamespace(submit=print, num_workers=workers)
    job, tasks = tasks_for(start, remote=True, base=16, method="bellard", executor=cluster)
    for stage, lo, hi in tasks:
        yield job.stages[stage].cost_between(lo, hi, nominal())


@pytest.mark.parametrize("workers", [2, 30, 1000])
def test_a_cluster_asks_few_tasks_of_its_scheduler(workers):
    lengths = list(islice(modelled_tasks(10**15, workers), 100))
    assert max(workers / 25, 3) < min(lengths) <= max(lengths) < 80


@pytest.mark.parametrize(("start", "workers"), [(10**9, 2), (10**10, 8), (10**12, 100)])
def test_remote_workers_finish_together(start, workers):
    busy_until = [0.0] * workers
    for seconds in modelled_tasks(start, workers):
        heapq.heapreplace(busy_until, busy_until[0] + seconds)
    assert min(busy_until) > 0.98 * max(busy_until)


def test_a_vast_job_starts_at_once():
    job, tasks = tasks_for(10**18, base=16)
    first = list(islice(tasks, 50))
    assert sum(stage.size for stage in job.stages) / max(t.hi - t.lo for t in first) > 10**9


def test_a_task_cannot_count_twice():
    ledger = Ledger.empty(1).plus(Task(0, 5, 9), Fixed(1, 1), 8)
    assert list(ledger.gaps(0, 12)) == [(0, 5), (9, 12)]
    with pytest.raises(RuntimeError, match="twice"):
        ledger.plus(Task(0, 8, 10), Fixed(1, 1), 8)


@pytest.mark.parametrize("method", ["gourdon", "gourdon-tree", "chudnovsky"])
def test_progress_rises_to_one_in_the_calling_thread(method):
    seen = []
    pinth.digits(400_000, method=method, progress=lambda f: seen.append((f, threading.get_ident())))
    fractions, threads = zip(*seen, strict=True)
    assert list(fractions) == sorted(fractions)
    assert fractions[0] >= 0
    assert fractions[-1] == 1
    assert set(threads) == {threading.get_ident()}
    if method != "chudnovsky":
        assert max(b - a for a, b in pairwise(fractions)) < 0.2


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "option", "delay", "shown"),
    [
        (Terminal, None, 0, True),
        (Terminal, None, 600, False),
        (Terminal, False, 0, False),
        (io.StringIO, None, 0, False),
        (io.StringIO, True, 600, True),
    ],
)
def test_when_the_bar_shows(monkeypatch, capsys, stream, option, delay, shown):
    monkeypatch.setattr(sys, "stderr", stderr := stream())
    monkeypatch.setattr(progress, "_DELAY", delay)
    before = threading.active_count()
    pinth.digits(20_000, method="gourdon", progress=option)
    assert ("gourdon:" in stderr.getvalue()) == shown
    assert not capsys.readouterr().out
    assert threading.active_count() == before


@pytest.mark.parametrize(
    ("start", "options"),
    [
        (10**12, {"method": "gourdon"}),
        (10**12, {"method": "gourdon-tree", "memory": "8MiB"}),
        (10**8, {"method": "gourdon-tree"}),
        (10**9, {"method": "gourdon-tree", "workers": 16}),
        (10**10, {"method": "gourdon-paper"}),
        (10**8 - 9, {"method": "plouffe"}),
        (10**18, {"base": 16}),
        (10**7, {"constant": "zeta3"}),
        (3 * 10**7, {"method": "chudnovsky"}),
    ],
)
def test_ctrl_c_stops_every_thread(start, options):
    """Each of these would run for minutes or for ages."""
    before = set(threading.enumerate())
    previous = signal.getsignal(signal.SIGINT)
    timer = system.ctrl_c_timer(0.2)
    try:
        with pytest.raises(KeyboardInterrupt):  # noqa: PT012
            timer.start()
            pinth.digits(start, **options)
    finally:
        timer.join()
        signal.signal(signal.SIGINT, previous)
    assert set(threading.enumerate()) <= before


def test_no_loop_lets_ctrl_c_skip_a_cleanup():
    """CPython 3.12 and 3.13 leave the jump back of a `while condition` outside every handler."""
    exposed = [
        f"{path.name}:{loop.lineno}"
        for path in Path(pinth.__file__).parent.rglob("*.py")
        for block in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(block, ast.With | ast.Try)
        for loop in ast.walk(block)
        if isinstance(loop, ast.While) and not isinstance(loop.test, ast.Constant)
    ]
    assert not exposed


def test_ctrl_c_stops_algorithm_2():
    timer = system.ctrl_c_timer(0.05)
    with pytest.raises(KeyboardInterrupt):  # noqa: PT012
        timer.start()
        pinth.modular.binomial_sum_mod(2**60, 2**58, 3**30)
    timer.join()


def test_a_sum_with_a_gap_is_never_certified(monkeypatch):
    whole = runner.tasks_of
    monkeypatch.setattr(runner, "tasks_of", lambda *arguments: islice(whole(*arguments), 1, None))
    with pytest.raises(RuntimeError, match="not done"):
        pinth.digits(10**5, base=16, method="bellard")


class Broken(io.StringIO):
    def write(self, text):
        raise BrokenPipeError


@pytest.mark.parametrize("kind", ["missing", "closed", "broken"])
def test_a_bar_that_cannot_be_shown_stops_nothing(monkeypatch, kind):
    (closed := io.StringIO()).close()
    monkeypatch.setattr(
        sys, "stderr", {"missing": None, "closed": closed, "broken": Broken()}[kind]
    )
    assert pinth.digits(762, 6, method="gourdon", progress=True) == "999999"


def screen(text):
    """The lines that a terminal would show."""
    lines, row, column = defaultdict(str), 0, 0
    for piece in re.findall(r"\x1b\[A|[\r\n]|[^\x1b\r\n]+", text):
        if piece in ("\r", "\n"):
            row, column = row + (piece == "\n"), 0
        elif piece == "\x1b[A":
            row -= 1
        else:
            line = lines[row].ljust(column)
            lines[row] = line[:column] + piece + line[column + len(piece) :]
            column += len(piece)
    return [line.partition(":")[0] for _, line in sorted(lines.items()) if line.strip()]


@pytest.mark.parametrize("theirs", [[], ["outer"], ["outer", "inner"]])
@pytest.mark.parametrize("module", ["tqdm", "tqdm.asyncio"])
def test_the_bar_takes_the_line_below_the_callers(monkeypatch, module, theirs):
    monkeypatch.setattr(sys, "stderr", stderr := Terminal())
    monkeypatch.setattr(kind := import_module(module).tqdm, "monitor_interval", 0)
    with ExitStack() as stack:
        for name in theirs:
            stack.enter_context(kind(total=3, desc=name))
        with progress.Meter(True, "ours") as meter:
            meter.update(0.5)
            assert screen(stderr.getvalue()) == [*theirs, "ours"]
        assert screen(stderr.getvalue()) == (theirs or ["ours"])


def test_a_bar_takes_tqdms_lock_and_makes_none_for_processes():
    done = python("""
import threading, tqdm
from pinth.running.progress import Meter
def lock():
    with Meter(True, "ours") as meter:
        meter.update(0)
        return meter._bar.tqdm.get_lock()
default = tqdm.std.TqdmDefaultWriteLock
print(lock() is default.th_lock, hasattr(default, "mp_lock"))
tqdm.tqdm.set_lock(theirs := threading.RLock())
print(lock() is theirs)
""")
    assert done.stdout.split() == ["True", "False", "True"]
