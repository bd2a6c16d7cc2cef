"""Callers who want the same digits wait for one computation."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import window
from prices import SUBJECTS, magnitudes, on_prices, span
from systems import needs_posix

import pinth
from pinth.computing import run
from pinth.keeping import single_flight
from pinth.solving import rule

AT = 250_000


@pytest.fixture
def gate(monkeypatch):
    """Holds each computation until it is opened. `runs` has the thread of each."""
    gate, real = threading.Event(), run.run
    gate.runs, gate.begun, gate.failures = [], threading.Event(), []

    def held(choice, meter):
        gate.runs.append(threading.get_ident())
        gate.begun.set()
        assert gate.wait(60)
        if gate.failures:
            raise gate.failures.pop()
        return real(choice, meter)

    monkeypatch.setattr(run, "run", held)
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


def test_searches_share_their_pages(monkeypatch):
    computed, real = [], run.run

    def spy(choice, meter):
        computed.append((choice.request.start, choice.request.end))
        return real(choice, meter)

    monkeypatch.setattr(run, "run", spy)
    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(pinth.find, ["140379"] * 8)) == {227_481}
    long = [each for each in computed if each[1] > 20_000]
    assert len(long) == len(set(long)) <= 5


@given(SUBJECTS, magnitudes(1, 10**7), st.floats(0, 1.2), magnitudes(1, 1000), st.floats(0, 0.99))
def test_a_call_waits_only_where_that_is_sooner(subject, length, place, count, done):
    """Another thread has done a part of an expansion, and stays there until the call has begun."""
    start = int(place * length) + 1
    begun, released, waited = threading.Event(), threading.Event(), []
    with (
        on_prices() as choices,
        ThreadPoolExecutor(1) as pool,
        pytest.MonkeyPatch.context() as patch,
    ):
        attempt, wait = run._attempt, single_flight.Computation.wait

        def paused(choice, guard, skip, meter, journal):
            if not begun.is_set():
                paused.choice = choice
                meter.update(done)
                begun.set()
                assert released.wait(60)
            return attempt(choice)

        def waiting(computation, meter):
            waited.append(computation)
            released.set()
            return wait(computation, meter)

        patch.setattr(run, "_attempt", paused)
        patch.setattr(single_flight.Computation, "wait", waiting)
        other = pool.submit(pinth.digits, 1, length, **subject)
        assert begun.wait(60)
        pinth.digits(start, count, **subject)
        released.set()
        other.result()
        own = rule.alone(span(start, start + count - 1, subject))
    covered = start + count - 1 <= paused.choice.request.end
    sooner = paused.choice.price * (1 - done) <= single_flight.PRICE_TOLERANCE * own.price
    assert bool(waited) == (covered and sooner)
    assert len(choices) == 2 - len(waited)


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
    assert (first.result(), single_flight._registry.under_way) == (window(AT, 10), [])


def test_a_progress_function_may_ask_for_the_same_digits():
    seen = []
    found = pinth.digits(AT, progress=lambda done: seen or seen.append(pinth.digits(AT)))
    assert [found] == seen == [window(AT, 10)]


@needs_posix("fork")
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
