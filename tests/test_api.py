"""Arguments, results, and the rule of "auto"."""

import dataclasses
import pickle
import shutil
import sys
from pathlib import Path

import gmpy2
import numpy as np
import pytest
from oracles import python, window

import pinth
from pinth.computing import by_extraction
from pinth.support.arguments import byte_count


@pytest.mark.parametrize(
    "n", [762, 762.0, np.int16(762), np.uint64(762), np.float64(762), gmpy2.mpz(762)]
)
def test_kinds_of_integer(n):
    assert pinth.decimal_digit(n) == 9
    assert type(pinth.decimal_digit(n)) is int


@pytest.mark.parametrize(
    "n",
    [1.5, float("nan"), float("inf"), 2.0**54, True, np.True_, "5", None, -1, -(10**5000)],
    ids=lambda n: type(n).__name__,
)
def test_bad_positions(n):
    pinth.decimal_digit(1)  # the cache must not let them through
    with pytest.raises((TypeError, ValueError), match=r"^n must be"):
        pinth.decimal_digit(n)
    with pytest.raises((TypeError, ValueError), match=r"^start must be"):
        pinth.digits(n)
    with pytest.raises((TypeError, ValueError), match=r"^count must be"):
        pinth.digits(1, n)
    with pytest.raises((TypeError, ValueError), match=r"^places must be"):
        pinth.expansion(n)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"base": 1}, ValueError, "base must be from 2 to 36"),
        ({"base": 37}, ValueError, "base must be from 2 to 36"),
        ({"base": None}, TypeError, "base"),
        ({"method": "fast"}, ValueError, "one of auto, gourdon, .*machin"),
        ({"constant": "omega"}, ValueError, "one of pi, tau, ln2, .*BBPFormula"),
        ({"constant": ["pi"]}, ValueError, "one of pi"),
        ({"method": "bbp"}, ValueError, "bases 2, 4.*These can: gourdon, "),
        (
            {"method": "plouffe", "constant": "catalan"},
            ValueError,
            "These can: gourdon-tree, splitting, chudnovsky, mpfr$",
        ),
        ({"method": "agm", "constant": "ln2"}, ValueError, "These can: .*chudnovsky"),
        ({"method": "agm", "checkpoint": "x"}, ValueError, "cannot use checkpoint"),
        ({"memory": "lots"}, ValueError, "64MiB"),
        ({"memory": 0}, ValueError, "memory"),
        ({"workers": 0}, ValueError, "workers"),
        ({"executor": 4}, TypeError, "executor"),
        ({"checkpoint": 4}, TypeError, "checkpoint"),
        ({"progress": "yes"}, TypeError, "progress"),
        ({"threads": 4}, TypeError, "no option 'threads'.*workers"),
    ],
)
def test_bad_options(options, error, message):
    with pytest.raises(error, match=message):
        pinth.digits(1000, **options)


def test_a_digit_function_keeps_its_base():
    with pytest.raises(ValueError, match="base must be 16"):
        pinth.hex_digit(5, base=10)


def test_limits():
    assert pinth.plan(10**13 - 9).method == "gourdon-tree"
    assert pinth.plan(10**13 - 9, base=36, method="gourdon").seconds > 1e9
    assert pinth.plan(10**18, base=32).method == "bellard"
    for start, base, limit in ((10**13, 10, "10,000,000,000,000"), (10**5000, 16, "1,500,000")):
        with pytest.raises(ValueError, match=f"limit of {limit}"):
            pinth.digits(start, base=base)


@pytest.mark.parametrize(
    ("text", "size"),
    [
        ("64MiB", 64 << 20),
        ("1 GB", 10**9),
        ("1.5 gib", 3 << 29),
        ("4M", 4 << 20),
        ("512", 512),
        (1e6, 10**6),
    ],
)
def test_sizes(text, size):
    assert byte_count("memory", text) == size


@pytest.mark.parametrize(
    ("start", "count", "options", "method"),
    [
        (2_000, 10, {}, "splitting"),
        (100_001, 1, {"memory": "1.7MiB"}, "gourdon"),
        (10**6, 1000, {}, "madhava"),
        (10**7, 10, {"memory": "2MiB"}, "gourdon"),
        (10**6, 10**5, {}, "splitting"),
        (10**7, 2000, {"memory": "6MiB"}, "gourdon-tree"),
        (10**6, 10, {"base": 16}, "bbp-primes"),
        (10**6, 10, {"base": 2, "constant": "ln2"}, "bbp-primes"),
        (10**6, 10, {"base": 16, "constant": "pi^2"}, "bbp"),
        (10**7, 10, {"base": 16, "constant": "zeta3", "memory": "8MiB"}, "gourdon-tree"),
        (10**6, 10, {"constant": "pi^4"}, "splitting"),
    ],
)
def test_the_rule_of_auto(monkeypatch, start, count, options, method):
    monkeypatch.setattr(by_extraction, "extract", None)  # a plan computes no digit
    planned = pinth.plan(start, count, **options)
    assert planned.method == method
    assert planned.seconds > 0
    assert planned.memory <= byte_count("memory", options.get("memory", "256MiB"))


def test_the_plan_is_what_runs():
    for start in (5, 100_001, 400_000):
        assert pinth.plan(start).method == pinth.extract(start).method == pinth.plan(start).method


def test_more_memory_is_never_planned_slower():
    budgets = (4 << 20, 16 << 20, 64 << 20, 256 << 20)
    seconds = [pinth.plan(10**8, memory=budget, workers=2).seconds for budget in budgets]
    assert seconds == sorted(seconds, reverse=True)


@pytest.mark.parametrize("method", ["auto", "gourdon", "chudnovsky"])
def test_the_error_bound(method):
    assert 0 < pinth.extract(500, 12, method=method).error_bound < 1e-12 * 2**-24
    assert 0 < pinth.extract(500, 400, method=method).error_bound < 1e-300
    assert (
        pinth.extract(500, 400, method=method).error_bound >= sys.float_info.min
    )  # or it may flush


@pytest.mark.parametrize(
    "result",
    [pinth.extract(5), pinth.plan(10**6), pinth.cross_check(5), pinth.verify("3.15")],
    ids=type,
)
def test_results_are_frozen_and_pickle(result):
    assert pickle.loads(pickle.dumps(result)) == result
    assert repr(result).startswith(f"{type(result).__name__}(")
    assert len({result}) == 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.base = 3


def test_workers_do_not_change_the_digits():
    assert {pinth.digits(30_000, 25, method="gourdon", workers=n) for n in (1, 2, 7)} == {
        window(30_000, 25)
    }


def test_importing_is_light():
    done = python("import sys, pinth; pinth.digits(200_000); print(*sys.modules)")
    assert "pinth._core" in done.stdout
    heavy = {"tqdm", "matplotlib", "distributed", "hypothesis", "numpy", "pinth.checking"}
    assert not heavy & set(done.stdout.split())


def test_an_unbuilt_checkout_says_what_to_run(tmp_path):
    ignored = shutil.ignore_patterns("*.so", "*.pyd", "__pycache__")
    package = Path(pinth.__file__).parent
    shutil.copytree(package, tmp_path / "pinth", ignore=ignored, copy_function=shutil.copyfile)
    alone = "import sys; sys.meta_path[:] = [f for f in sys.meta_path if 'editable' not in repr(f)]"
    assert "make build" in python(f"{alone}; import pinth", cwd=tmp_path).stderr


@pytest.mark.parametrize(("module", "package"), [("plot", "matplotlib"), ("testing", "hypothesis")])
def test_a_missing_extra_says_what_to_install(module, package):
    done = python(f"import sys, pinth; sys.modules[{package!r}] = None; pinth.{module}")
    assert done.stderr.endswith(f": pip install {package}\n")
