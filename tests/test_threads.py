"""Many callers at once, too few threads, and threads with small stacks."""

import contextlib
import os
import random
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest
from oracles import python, window
from systems import FREE_THREADED, needs_linux

import pinth
from pinth import _core
from pinth.support import system

CALLS = [
    (500_000, 10, {}),
    (200_000, 10, {"method": "gourdon-tree"}),
    (200_000, 20_000, {"method": "madhava"}),
    (40_000, 10, {"method": "gourdon"}),
    (500_000, 10, {"base": 16}),
    (19_000, 10, {"method": "splitting"}),
    (200_000, 10, {"method": "splitting"}),
    (19_000, 10, {"method": "sine"}),
    (1, 200_000, {"method": "chudnovsky"}),
]
TRUE = [window(start, size, options.get("base", 10)) for start, size, options in CALLS]


@pytest.mark.skipif(not FREE_THREADED, reason="this Python always has a GIL")
def test_the_gil_stays_off():
    plain = {name: value for name, value in os.environ.items() if name != "PYTHON_GIL"}
    done = python("import sys, pinth; pinth.digits(10**6); print(sys._is_gil_enabled())", env=plain)
    assert (done.stdout, done.stderr) == ("False\n", "")


def test_the_first_calls_of_a_process_may_come_at_once():
    done = python("""
import threading, pinth
from concurrent.futures import ThreadPoolExecutor
together = threading.Barrier(8)
def call(index):
    together.wait()
    return pinth.digits(19_000, method="splitting"), pinth.verify("3.14159").ok
with ThreadPoolExecutor(8) as pool:
    print(set(pool.map(call, range(8))))
""")
    assert done.stdout == f"{ {(window(19_000, 10), True)} }\n", done.stderr


def test_many_callers_at_once():
    """They share the kept pages, in budgets so small that each evicts the others'."""
    true = {base: window(0, 70_000, base) for base in (10, 16)}
    together = threading.Barrier(12)

    def caller(seed):
        rng = random.Random(seed)
        together.wait()
        for _ in range(40):
            start, base = int(60_000 ** rng.random()), rng.choice([10, 16])
            method = rng.choice(["auto"] * 4 + ["madhava", "gourdon-tree", "splitting"])
            options = {"base": base, "method": method, "memory": rng.choice([None, "4MiB"])}
            assert pinth.digits(start, 30, **options) == true[base][start : start + 30]
            assert pinth.decimal_digit(start) == int(true[10][start])
            assert pinth.find(true[10][start : start + 12]) == start
            if rng.random() < 0.05:
                pinth.clear_cache()

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(12) as pool:
            list(pool.map(caller, range(12)))
    finally:
        sys.setswitchinterval(interval)


def allow_threads(monkeypatch, most):
    start, started = threading.Thread.start, count()

    def limited(thread):
        if next(started) >= most:
            raise RuntimeError("can't start new thread")
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", limited)


@pytest.mark.parametrize("most", [0, 1, 2])
def test_a_call_goes_on_with_the_threads_that_start(monkeypatch, most):
    for (start, size, options), true in zip(CALLS, TRUE, strict=True):
        with monkeypatch.context() as patch:
            allow_threads(patch, most)
            assert pinth.digits(start, size, workers=8, **options) == true


def test_ctrl_c_that_was_ignored_after_it_stopped_the_work_is_raised_again():
    def deaf():
        with contextlib.suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)

    system.ctrl_c_timer(0)  # for its handler
    with pytest.raises(KeyboardInterrupt):
        system.stopping_on_ctrl_c(_core.Flag(), deaf)


def test_ctrl_c_stops_work_on_the_callers_own_thread(monkeypatch):
    """Each of its long tasks would take minutes."""
    timer = system.ctrl_c_timer(0.5)
    timer.start()
    allow_threads(monkeypatch, 0)
    with pytest.raises(KeyboardInterrupt):
        pinth.digits(10**10, method="gourdon-tree", memory="16MiB")
    timer.join()


@needs_linux("this limit on addresses")
@pytest.mark.resident
def test_no_room_for_any_threads_stack():
    """Neither Python nor the kernels can start a thread here."""
    done = python("""
import resource, pinth
from pinth.support import system, threads
from pinth.support.system.limits import status
threads._OWN_STACK = 1 << 40
system.free_memory = lambda threads: 1 << 30
limit = status("VmSize") + (7 << 20)
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
print(pinth.digits(500_000, workers=8, memory="4MiB"))
""")
    assert done.stdout == TRUE[0] + "\n", done.stderr


SMALL_STACKS = f"""
import threading, pinth, pinth.reference
from concurrent.futures import ThreadPoolExecutor
threading.stack_size(64 << 10)
pinth.verify("3.14159")
def calls():
    for start, size, options in {CALLS}:
        print(pinth.digits(start, size, workers=3, **options)[-10:])
    with ThreadPoolExecutor(2) as pool:
        print(pinth.digits(200_000, method="gourdon-tree", executor=pool))
    pinth.plan(10**7), pinth.reference.agm(10**6), pinth.reference.refine(3 << 10**5, 10**5)
    for method in ("auto", "sine", "spot"):
        assert pinth.verify(pinth.expansion(10**5), method=method)
calls()
pinth.clear_cache()
with ThreadPoolExecutor(1) as pool:
    pool.submit(calls).result()
print(threading.stack_size())
"""


def test_small_stacks_in_the_callers_threads_and_in_new_ones():
    done = python(SMALL_STACKS)
    if "size not valid" in done.stderr:
        pytest.skip("this Python allows no stack so small")
    expected = [digits[-10:] for digits in [*TRUE, TRUE[1]]]
    assert done.stdout.split() == [*expected, *expected, str(64 << 10)], done.stderr
