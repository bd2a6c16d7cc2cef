"""The ways in which digit programs have gone wrong."""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction
from itertools import product

import gmpy2
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import CONSTANTS, assert_encloses, scaled, text, window

import pinth
from pinth._core import Uncertain
from pinth.computing import by_extraction
from pinth.errors import CannotServe
from pinth.extractors import EXTRACTORS
from pinth.extractors.gourdon import formula
from pinth.numbers import fixed
from pinth.numbers.fixed import Fixed, certify, settled
from pinth.planning.planner import again, choose
from pinth.planning.request import METHODS, make_request

DECIMAL = [method for method in METHODS if method not in ("bbp", "bellard", "bbp-primes")]


@pytest.fixture
def attempts(monkeypatch):
    """With no guard bits at first. Lists the guard of each attempt."""
    guards = []

    def counting(attempt, *arguments, **options):
        return certify(lambda guard: guards.append(guard) or attempt(guard), *arguments, **options)

    monkeypatch.setattr(fixed, "FIRST_GUARD", 0)
    # Its count of terms is generous, which would be a guard of its own.
    monkeypatch.setattr(formula, "bits_for", lambda precision, terms: precision + 20)
    monkeypatch.setattr(fixed, "certify", counting)
    return guards


@pytest.mark.parametrize(
    ("position", "digit"), [(761, 4), (17_533, 8), (193_033, 5), (1_722_775, 3)]
)
def test_a_digit_before_a_run(position, digit):
    assert pinth.decimal_digit(position, method="gourdon-tree") == digit


@pytest.mark.parametrize(
    ("method", "position"),
    [
        *((method, 761) for method in DECIMAL),
        *(
            (method, at)
            for method in ("gourdon", "gourdon-tree", "chudnovsky")
            for at in (17_533, 193_033)
        ),
    ],
)
def test_the_retry_runs_before_a_run(attempts, method, position):
    assert pinth.digits(position, 1, method=method) == window(position, 1)
    assert len(attempts) > 1


def test_an_expansion_that_ends_before_a_run(attempts):
    assert pinth.expansion(761) == text(761)
    assert len(attempts) > 1


@pytest.mark.parametrize("method", ["bbp", "bellard"])
@pytest.mark.parametrize("run", [2_095, 20_175, 490_726, 501_439])
def test_hex_windows_that_end_before_a_run(attempts, method, run):
    true = window(run - 6, 9, 16)
    assert true[6:] in ("000", "fff")
    assert pinth.digits(run - 6, 6, base=16, method=method) == true[:6]
    assert len(attempts) > 1


def servable(method, constant, base):
    with suppress(CannotServe):
        EXTRACTORS[method].check(make_request(900, 10, {"constant": constant, "base": base}))
        return True


@pytest.mark.parametrize(
    ("method", "constant", "base"),
    [case for case in product(EXTRACTORS, ["pi", *CONSTANTS], (7, 10, 16)) if servable(*case)],
)
def test_the_interval_holds_the_true_value(method, constant, base):
    near = constant in ("pi", "tau", "pi^3", "catalan") or "bbp" in method
    for start in (1, 77, 900) if near else (400, 900):
        options = {"constant": constant, "base": base, "method": method}
        job = choose(make_request(start, 10, options)).job
        parts = [stage.run(0, stage.size, pinth._core.Flag()) for stage in job.stages]
        result = fixed.total([*parts, (0, job.truncation)], job.bits)
        assert_encloses(
            result, [(scaled(constant, 8192) * base ** (start - 1), 1 << 8192)], job.bits
        )


@pytest.mark.parametrize("constant", ["pi^2", "pi^4", "zeta3"])
def test_a_retry_that_the_extractor_cannot_serve(monkeypatch, tmp_path, constant):
    """Near the point, more guard bits need more twos than the power of the base has."""
    request = make_request(600, 1, {"constant": constant, "method": "gourdon-tree"})
    with pytest.raises(
        ValueError, match=r"near the point.*These can: splitting, chudnovsky"
    ) as error:
        again(choose(request), 50_000)
    assert type(error.value) is ValueError

    def doubt(*arguments):
        raise Uncertain

    monkeypatch.setattr(by_extraction, "extract", doubt)
    with pytest.warns(RuntimeWarning, match="expanded here"):
        found = pinth.digits(600, 1, constant=constant, checkpoint=tmp_path / "c")
    assert found == window(600, 1, 10, constant)


@given(st.integers(0, 2**40), st.integers(0, 2**30), st.integers(2, 36), st.integers(0, 4))
def test_digits_come_only_from_an_interval_that_agrees(value, error, base, count):
    ends = {
        int(Fraction(end * base**count, 2**40).__floor__())
        for end in (value - error, value + error)
    }
    try:
        (found,) = certify(lambda guard: [settled(Fixed(value, error), 40, base, count)], 0)
    except pinth.UncertainError:
        assert len(ends) == 2
    else:
        assert ends == {found.whole * base**count + int(found.digits or "0", base)}
        assert len(found.digits) == count


@pytest.mark.parametrize("method", ["auto", *DECIMAL])
def test_zeros_truncation_and_length(method):
    assert pinth.digits(32, 3, method=method) == "028"
    assert pinth.digits(1, 4, method=method) == "1415"  # rounding would give 1416
    assert pinth.digits(0, 3, method=method) == "314"
    assert pinth.digits(0, 1, base=3, method=method) == "0"  # pi is 10.01... there
    assert pinth.digits(5, 0, method=method) == pinth.digits(0, 0, method=method) == ""


@pytest.mark.parametrize("method", ["auto", "gourdon", "chudnovsky"])
def test_more_digits_than_str_allows(method):
    assert pinth.digits(10, 4400, method=method) == window(10, 4400)
    assert getattr(sys, "get_int_max_str_digits", lambda: 4300)() == 4300


@pytest.mark.parametrize("base", [7, 10, 16])
def test_a_long_expansion_is_written_in_halves(base):
    assert pinth.expansion(140_001, base=base, workers=2) == text(140_001, base)


@pytest.mark.parametrize("method", ["gourdon", "bellard", "bbp", "chudnovsky", "agm", "sine"])
def test_positions_and_counts_around_powers_of_two(method):
    for power in (1, 2, 5, 6, 8, 12):
        for near in (2**power - 1, 2**power, 2**power + 1, 2**power + 2):
            count = near if near < 300 else 3
            assert pinth.digits(near, count, base=2, method=method) == window(near, count, 2)


def test_threads_racing_on_the_cache():
    true, barrier = window(0, 70_001), threading.Barrier(8)

    def read(offset):
        barrier.wait()
        positions = [offset * 9_000 + 5, offset, 70_000 - offset, 1024, 1025]
        return all(pinth.decimal_digit(n) == int(true[n]) for n in positions)

    with ThreadPoolExecutor(8) as pool:
        for _ in range(3):
            assert all(pool.map(read, range(8)))


def test_a_loop_over_the_cached_positions():
    assert "".join(str(pinth.decimal_digit(n)) for n in range(100_003)) == window(0, 100_003)
    assert [pinth.hex_digit(n) for n in range(1030)] == [int(c, 16) for c in window(0, 1030, 16)]


@pytest.mark.parametrize("method", ["auto", *DECIMAL])
def test_the_callers_gmpy2_context(method):
    true = window(300, 30)
    with gmpy2.context(
        precision=2, emax=8, round=gmpy2.RoundUp, trap_inexact=True, rational_division=True
    ):
        context = gmpy2.get_context()
        before = repr(context)
        assert pinth.digits(300, 30, method=method) == true
        assert gmpy2.get_context() is context
        assert repr(context) == before
