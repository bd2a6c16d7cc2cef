"""What "auto" keeps, when it expands, and that none of it changes a digit."""

import os
import platform
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from oracles import python, window
from systems import most_growth, needs_memory_handed_back, needs_posix

import pinth
from pinth.computing import run
from pinth.costs.speeds import nominal
from pinth.keeping.store import STORE
from pinth.planning import planner
from pinth.support import system


@pytest.fixture
def runs(monkeypatch):
    """The choices that are run from here on."""
    choices, real = [], run.run
    monkeypatch.setattr(run, "run", lambda c, *rest: choices.append(c) or real(c, *rest))
    return choices


def spent(runs):
    return sum(choice.seconds(nominal()) for choice in runs)


@pytest.mark.parametrize("base", [10, 16])
def test_neighbours_are_free(runs, base):
    near = range(250_000, 250_040) if base == 16 else range(249_990, 250_025)
    found = {n: pinth.digits(n, 1, base=base) for n in (250_000, *near)}
    assert "".join(found[n] for n in near) == window(near[0], len(near), base)
    assert [bool(choice.job) for choice in runs] == [True]


def test_a_first_far_call_for_pi_is_an_extraction(kernel):
    pinth.digits(1, 50_000)
    assert pinth.extract(100_001).method == "madhava"


def test_all_the_choices_of_a_call_see_the_same_free_memory(monkeypatch):
    asked = []
    monkeypatch.setattr(system, "free_memory", lambda threads: asked.append(threads) or 1 << 30)
    assert pinth.digits(100_000) == window(100_000, 10)
    assert len(asked) == 1


def test_a_slow_extraction_gives_way_to_an_expansion():
    found = pinth.extract(200_000, constant="pi^4")
    assert (found.method, found.digits) == ("splitting", window(200_000, 10, 10, "pi^4"))


@pytest.mark.parametrize("order", ["scattered", "up", "down", "strides"])
def test_no_sequence_costs_much_more_than_one_expansion(runs, order):
    last = 300_000
    positions = {
        "scattered": random.Random(1).sample(range(last), 500),
        "up": range(0, last, 7),
        "down": range(last, 0, -7),
        "strides": range(0, last, 3001),
    }[order]
    true = window(0, last + 1)
    assert all(pinth.decimal_digit(n) == int(true[n]) for n in positions)
    alone = planner.consider(runs[0].request.moved(1, last), "splitting")
    assert spent(runs) < 8 * alone.seconds(nominal())


def test_one_far_call_does_not_stop_near_ones_from_being_expanded(runs):
    pinth.hex_digit(10**8)
    for n in random.Random(2).sample(range(200_000), 300):
        pinth.hex_digit(n)
    assert len(runs) < 40
    assert pinth.plan(10**8 + 1, base=16).parameters.keys() == {"cached"}


def test_what_is_kept_never_changes_a_digit():
    rng = random.Random(3)
    subjects = [("pi", 10), ("pi", 16), ("pi", 3), ("tau", 10), ("ln2", 2), ("e", 10), ("pi^4", 10)]
    calls = [
        (rng.choice([0, 1, *map(rng.randrange, (3000, 60_000)), 101_000 + rng.randrange(400)]),
         rng.choice([1, 10, 300, 1500]), *rng.choice(subjects), rng.choice([None, "4MiB"]))
        for _ in range(200)
    ]  # fmt: skip
    true = {(name, base): window(0, 103_000, base, name) for name, base in subjects}

    def right(call):
        start, count, name, base, memory = call
        if start % 50 == 2:
            pinth.clear_cache()
        found = pinth.extract(start, count, constant=name, base=base, memory=memory)
        assert found.error_bound < max(base**-count, 1e-300)
        return found.digits == true[name, base][start : start + count]

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(right, calls))


@pytest.fixture
def poisoned():
    pinth.decimal_digit(50)
    kept = STORE.find(pinth.problem.constants.PI, 10, 49, 50)
    kept.found = kept.found._replace(digits="0" * kept.end)
    assert pinth.digits(40) == "0" * 10


@pytest.mark.usefixtures("poisoned")
def test_whatever_must_compute_reads_nothing_that_is_kept(tmp_path):
    true = window(40, 10)
    for method in ("gourdon", "gourdon-tree", "splitting", "chudnovsky", "plouffe"):
        assert pinth.digits(40, method=method) == true
    assert pinth.digits(40, checkpoint=tmp_path / "c") == true
    with ThreadPoolExecutor(1) as pool:
        assert pinth.digits(40, executor=pool) == true
    assert "".join(pinth.Digits(method="splitting").blocks(40, 50)) == true
    assert set(pinth.cross_check(40).results.values()) == {true}
    assert pinth.expansion(49, method="auto")[-10:] == true
    pinth.clear_cache()
    assert pinth.digits(40) == true


def test_what_is_kept_is_bounded():
    for base in range(2, 37, 2):
        for name in ("pi", "e", "phi"):
            pinth.digits(1, 30_000, base=base, constant=name, memory="4MiB")
            assert 0 < STORE.size(4 << 20) <= 2 << 20


@pytest.mark.resident
def test_the_budget_holds_over_a_long_loop():
    done = python("""
import random, pinth
from pinth.support import system
rng = random.Random(4)
before = system.start_peak()
for _ in range(80):
    name, base = rng.choice([("pi", 10), ("pi", 16), ("pi", 8), ("ln2", 2), ("tau", 4)])
    pinth.digits(rng.randrange(250_000), constant=name, base=base, memory="6MiB")
print(system.peak_resident() - before)
""")
    assert 0 < int(done.stdout) <= most_growth(6 << 20), done.stderr


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="other allocators differ")
@needs_memory_handed_back
@pytest.mark.resident
def test_an_expansion_leaves_little_but_its_digits():
    done = python("""
import pinth
from pinth.support import system
before = system.limits.status("RssAnon")
pinth.digits(1, 3 * 10**6, workers=2)
print(system.limits.status("RssAnon") - before)
""")
    assert 10**6 < int(done.stdout) < 7 * 10**6, done.stderr


@needs_posix("fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_goes_on_with_what_is_kept():
    true = window(900, 10), window(5000, 10)
    pinth.digits(900)
    if not (child := os.fork()):
        os._exit((pinth.digits(900), pinth.digits(5000)) != true)
    assert os.waitpid(child, 0)[1] == 0
