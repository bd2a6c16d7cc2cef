"""Callers who want the same digits wait for one computation."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from oracles import window

import pinth
from pinth.solving import answer, flights

AT = 250_000


@pytest.fixture
def gate(monkeypatch):
    """Holds each computation until it is opened. `runs` has the thread of each."""
    gate, run = threading.Event(), answer.run
    gate.runs, gate.begun, gate.failures = [], threading.Event(), []

    def held(choice):
        gate.runs.append(threading.get_ident())
        gate.begun.set()
        assert gate.wait(60)
        if gate.failures:
            raise gate.failures.pop()
        return run(choice)

    monkeypatch.setattr(answer, "run", held)
    yield gate
    gate.set()


def waiting_call(pool, at=AT):
    """Returns once the call is waiting, which its progress function shows."""
    waiting = threading.Event()
    future = pool.submit(pinth.digits, at, progress=lambda done: waiting.set())
    assert waiting.wait(60)
    return future


def test_sixteen_threads_compute_once(gate):
    with ThreadPoolExecutor(16) as pool:
        futures = [pool.submit(pinth.digits, AT)]
        gate.begun.wait()
        futures += [pool.submit(pinth.digits, AT + n) for n in range(1, 15)]
        futures.append(waiting_call(pool, AT + 15))
        gate.set()
    assert [future.result() for future in futures] == [window(AT + n, 10) for n in range(16)]
    assert len(gate.runs) == 1


def test_other_digits_do_not_wait(gate):
    with ThreadPoolExecutor(2) as pool:
        for at in (AT, 2 * AT):
            gate.begun.clear()
            pool.submit(pinth.digits, at)
            assert gate.begun.wait(60)
        gate.set()


@pytest.mark.parametrize("error", [RuntimeError, KeyboardInterrupt])
def test_a_failure_is_its_callers_alone(gate, error):
    gate.failures.append(error)
    with ThreadPoolExecutor(3) as pool:
        first = pool.submit(pinth.digits, AT)
        gate.begun.wait()
        others = [waiting_call(pool), waiting_call(pool)]
        gate.set()
    assert type(first.exception()) is error
    assert [future.result() for future in others] == [window(AT, 10)] * 2
    assert len(gate.runs) == 2


def test_ctrl_c_reaches_a_caller_who_waits(gate):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with ThreadPoolExecutor(1) as pool:
            first = pool.submit(pinth.digits, AT)
            gate.begun.wait()
            with pytest.raises(KeyboardInterrupt):
                pinth.digits(AT, progress=lambda done: signal.raise_signal(signal.SIGINT))
            gate.set()
    finally:
        signal.signal(signal.SIGINT, previous)
    assert (first.result(), flights._board.flights) == (window(AT, 10), [])


def test_a_progress_function_may_ask_for_the_same_digits():
    seen = []
    found = pinth.digits(AT, progress=lambda done: seen or seen.append(pinth.digits(AT)))
    assert [found] == seen == [window(AT, 10)]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_waits_for_no_thread_of_its_parent(gate):
    true = window(AT, 10)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(pinth.digits, AT)
        gate.begun.wait()
        if not (child := os.fork()):
            signal.alarm(60)
            gate.wait = lambda seconds: True
            os._exit(pinth.digits(AT) != true)
        assert os.waitpid(child, 0)[1] == 0
        gate.set()
