"""`compare`, on a clock of the test's own."""

import pickle
import random
from types import SimpleNamespace

import pytest
from matplotlib.figure import Figure
from oracles import window

import pinth
from pinth.comparing import growth, timing


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(timing, "time", SimpleNamespace(perf_counter=lambda: clock.now))
    return clock


def test_every_method_and_function_gets_a_row_at_each_position():
    def mine(n):
        return int(window(n, 1, 16), 16)

    methods = [*pinth.METHODS, "auto", mine, lambda n: window(n, 25, 16).upper()]
    found = pinth.compare(methods, [300, 0, 300], 2, 16)
    assert found
    assert [(row["method"], row["position"]) for row in found.rows] == [
        (name, at) for name in [*pinth.METHODS, "auto", "mine", "<lambda>"] for at in (0, 300)
    ]
    assert all(len(row["runs"]) == 2 and row["agrees"] for row in found.rows)
    assert all(window(row["position"], 25, 16).startswith(row["digits"]) for row in found.rows)
    assert pickle.loads(pickle.dumps(found)) == found


def test_auto_is_computed_each_time(monkeypatch):
    pinth.digits(500)
    monkeypatch.setattr(pinth.solving.answer, "kept_for", None)
    assert pinth.compare(["auto"], [500])


def test_it_says_where_digits_differ_and_labels_stay_text():
    label = "<b>$\\x$\x1b"
    answers = iter([9, 5, 8, 8])
    found = pinth.compare({"ours": "madhava", label: lambda n: next(answers)}, [762, 768], 2)
    assert not found
    assert [row["agrees"] for row in found.rows] == [True, True, False, True]
    assert "gave 5 at position 762, where the digits are 9999998372" in str(found)
    assert "\x1b" not in str(found)
    assert "<b>$" not in found._repr_html_()
    ax = found.plot(Figure().subplots())
    ax.figure.draw_without_rendering()
    assert ax.lines[1].get_label().endswith("wrong")


def test_what_would_take_too_long_or_cannot_run_is_skipped(clock):
    def quadratic(n):
        clock.now += n * n * 1e-7
        return pinth.digits(n, 1)

    found = pinth.compare(["plouffe", "bbp", quadratic], [100, 1000, 3000, 10**7])
    ran = [(row["method"], row["position"]) for row in found.rows if not row["skipped"]]
    assert ran == [(name, at) for name in ("plouffe", "quadratic") for at in (100, 1000, 3000)]
    assert "bbp is skipped at 100: bbp cannot" in str(found)
    assert "quadratic is skipped at 10,000,000: a run would take about" in str(found)


def test_an_exponent_is_shown_only_where_it_is_good():
    rng = random.Random(1)
    positions, errors = [1000, 3162, 10_000], {}
    for noise in (0.01, 0.1, 0.3, 1):
        for _ in range(300):
            runs = [[n**2 * 1e-7 * rng.lognormvariate(0, noise) for _ in "abc"] for n in positions]
            if (found := growth.exponent(positions, runs)) is not None:
                errors.setdefault(noise, []).append(abs(found - 2))
    assert len(errors[0.01]) == 300
    assert len(errors.get(1, [])) < 6
    shown = sorted(error for each in errors.values() for error in each)
    assert shown[int(0.97 * len(shown))] < 0.15
    assert growth.exponent(positions, [[n * 1e-5] for n in positions]) is None  # no repeats
    assert growth.exponent(positions, [[0.1 + n**2 * 1e-8] * 3 for n in positions]) is None  # bent


def test_the_plot_has_the_exponent(clock):
    def cubic(n):
        clock.now += n**3 * 1e-8
        return window(n, 1)

    ax = pinth.compare([cubic], [100, 300, 900], seconds=100).plot(Figure().subplots())
    assert ax.lines[0].get_label() == "cubic, $n^{3.0}$"


@pytest.mark.parametrize(
    ("change", "name"),
    [
        ({"methods": []}, "methods"),
        ({"methods": ["madava"]}, "Did you mean madhava"),
        ({"positions": [-1]}, "position"),
        ({"repeats": 0}, "repeats"),
        ({"seconds": "5"}, "seconds"),
        ({"checkpoint": "c"}, "checkpoint"),
    ],
)
def test_a_bad_argument_is_named(change, name):
    with pytest.raises((TypeError, ValueError), match=name):
        pinth.compare(**{"methods": ["agm"], "positions": [5], **change})
