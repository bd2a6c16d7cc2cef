"""The method "madhava": its formula against exact fractions, and its digits against the oracles."""

import math
import random
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import partial
from itertools import pairwise

import pytest
from oracles import scaled, window

import pinth
from pinth import _core
from pinth.costs import table
from pinth.extractors.logarithms import PrimeShares
from pinth.extractors.madhava import tail
from pinth.extractors.madhava.formula import Formula
from pinth.long_numbers.ranges import CommonFactor, Range, Tiers
from pinth.numbers import fixed
from pinth.planning import planner
from pinth.planning.request import make_request

STOP = _core.Flag()
NAMES = ["pi", "tau", "ln2"]
digits = partial(pinth.digits, method="madhava", workers=1)


def block(lo, hi, x):
    a, b, c, d = 1, 0, 0, 1
    for j in range(lo, hi):
        a, b, c, d = (j + 1) * b, j * a + x * b, (j + 1) * d, j * c + x * d
    return a, b, c, d


def choice(start, **options):
    request = make_request(start, 10, {"workers": 2, **options})
    request.machine.free_memory = 1 << 40
    return planner.choose(request)


@pytest.fixture
def short_blocks(monkeypatch):
    """Leaves, tiers and ranges so short that a small position has many of each."""
    monkeypatch.setattr(table, "MATRIX_TREE", table.TreeSizes(2, (4, 8, 16), 128, 1, 1))
    monkeypatch.setattr(table, "LONG_TIER", 2)
    monkeypatch.setattr(table, "SHORTEST_RANGE", 300)
    monkeypatch.setattr(table, "LIMBS_EACH", 1)


@pytest.mark.parametrize("base", range(2, 37))
def test_every_position_to_a_few_hundred(monkeypatch, base):
    """The constants take turns. Each window covers the position of the next."""
    monkeypatch.setattr(pinth.support.system, "free_memory", lambda threads: 1 << 30)
    for start in range(240):
        if start < 9 or (start + base) % 4 == 0:
            constant = NAMES[start % 3]
            found = digits(start, 13, base=base, constant=constant)
            assert found == window(start, 13, base, constant)


@pytest.mark.parametrize("guard", [0, fixed.FIRST_GUARD])
def test_windows_that_end_before_runs_of_nines_and_zeros(monkeypatch, guard):
    monkeypatch.setattr(fixed, "FIRST_GUARD", guard)
    for end in (*range(759, 769), *range(17_531, 17_539)):
        assert digits(end - 2, 3) == window(end - 2, 3)


@pytest.mark.parametrize("threads", [1, 2, 3, 7, 16])
def test_short_blocks_on_teams(monkeypatch, short_blocks, kernel, threads):
    monkeypatch.setattr(tail, "Workspace", partial(_core.Workspace, finely=True))
    rng = random.Random(threads)
    for constant in NAMES:
        start, count, base = (
            rng.randrange(12_000, 15_000),
            rng.choice([1, 3000]),
            rng.randint(7, 36),
        )
        options = {"base": base, "constant": constant, "workers": threads}
        assert pinth.plan(start, count, method="madhava", **options).parameters["team"] == threads
        assert digits(start, count, **options) == window(start, count, base, constant)


def test_the_common_factor_divides_every_block():
    rng = random.Random(1)
    for _ in range(500):
        lo, L, x = rng.randrange(1, 10**7), rng.randrange(1, 120), rng.randrange(1, 10**11)
        factor = math.factorial(L) // math.lcm(*range(1, L + 1))
        factor >>= 0 if x % 2 else fixed.twos_in(factor)
        assert not any(entry % factor for entry in block(lo, lo + L, x))


@pytest.mark.parametrize("x", [4000, 2**21 + 1, 2**32 - 2, 2**32 + 1, 2**45, 2**62 - 1])
def test_the_kernel_against_exact_fractions(kernel, x):
    """One, two or more steps fit a word. The tier that wraps around fits only the smaller x."""
    factor = CommonFactor(1, () if x % 2 else ((2, 0),))
    tiers = Tiers(7, (20, 60, 600, 1200), (0, 0, 256, 0), factor)
    ranges = [Range(1301, 3000, 5000, tiers), Range(1, 1301, 5000, tiers)]
    found = _core.madhava_tail(_core.Workspace(1 << 22), x, ranges, 4, 7, 9000, 500, 5, STOP)
    _, u, _, v = block(1, 3000, x)
    assert 0 <= ((4 * v * 7**9000 << 320) // (x * v + u) - found) % 2**320 < 2**62


@pytest.mark.parametrize("constant", NAMES)
def test_the_bound_holds_for_any_length_of_the_head(short_blocks, constant):
    rng = random.Random(constant)
    for _ in range(25):
        base, start = rng.randint(2, 36), int(2 ** rng.uniform(0, 12))
        request = make_request(start, 1, {"base": base, "constant": constant})
        formula = Formula.sized(request, rng.randint(1, 300), 2 ** rng.uniform(0, 7))
        parameters = {"bits": formula.bits, "K": formula.K}
        resources = planner.Resources(1, rng.choice([0, 1 << 30]))
        job = planner.EXTRACTORS["madhava"].build(request, parameters, resources)
        found = fixed.total((stage.run(0, stage.size, STOP) for stage in job.stages), job.bits)
        extra = fixed.window_bits(base, start) + 8
        true = scaled(constant, job.bits + extra) * base**request.shift >> extra
        gap = (found.value - true) % 2**job.bits
        assert min(gap, 2**job.bits - gap) <= found.error + 1


def test_the_steps_are_enough_and_few_more():
    for start, ratio in ((1, 1), (50, 1.3), (700, 9), (3000, 400)):
        f = Formula.sized(make_request(start, 1, {}), 30, ratio)
        N = f.steps
        change = Fraction(math.factorial(N) * math.factorial(N + 1), f.x ** (2 * N + 2))
        assert Fraction(1, 2**64) < change * 2**f.precision <= 1


@pytest.mark.parametrize("constant", NAMES)
def test_the_least_budget(kernel, constant):
    for start, count in ((40, 10), (15_000, 4000), (9000 if kernel == "scalar" else 700_000, 10)):
        call = partial(pinth.digits, start, count, constant=constant, workers=2)
        request = make_request(start, count, {"constant": constant, "memory": 1})
        need = planner.consider(request, "madhava").memory
        assert call(method="madhava", memory=need) == call(method="splitting")


def test_time_rises_smoothly_as_the_budget_falls():
    budgets = (1024, 256, 200, 160, 140, 125, 115, 107, 101)
    times = [choice(10**8, method="madhava", memory=size << 20).price for size in budgets]
    assert all(0.95 < later / earlier < 1.5 for earlier, later in pairwise(times))


def test_auto_takes_it_where_it_is_the_fastest():
    assert {choice(10**power).method for power in (6, 7, 8)} == {"madhava"}
    assert choice(10**9, memory="2GiB").method == "madhava"
    assert choice(10**9, memory="2GiB").job.stages[1].formula.x > 2**32
    assert choice(10**8, memory="64MiB").method == "gourdon-tree"
    assert choice(10**8, base=16).method == "bbp-primes"


def test_auto_keeps_to_short_tasks_where_work_is_saved_or_spread(tmp_path):
    with ThreadPoolExecutor(2) as pool:
        for option in ({"executor": pool}, {"checkpoint": tmp_path / "run"}):
            assert choice(10**7, memory="2GiB", **option).method == "madhava"
            assert choice(10**9, memory="2GiB", **option).method == "gourdon-tree"


def test_no_wrong_product_or_flipped_bit_goes_unnoticed(monkeypatch, short_blocks):
    true, rng, spaces = window(9000, 10), random.Random(1), []

    def run(fault):
        def faulty(*sizes):
            spaces.append(_core.Workspace(*sizes))
            fault(spaces[-1])
            return spaces[-1]

        monkeypatch.setattr(tail, "Workspace", faulty)
        return digits(9000)

    assert run(lambda space: space.flip(0, 0)) == true
    chances, caught = -spaces[-1].flip(0, 0), 0
    whens = [*rng.sample(range(1, chances), 80), *range(chances - 80, chances)]
    faults = [lambda s, n=n: s.flip(n, rng.getrandbits(62)) for n in whens]
    for fault in [*faults, *(lambda s, n=n: s.spoil(n) for n in range(1, 1500, 50))]:
        try:
            assert run(fault) == true
        except RuntimeError as error:
            caught += "failed its check" in str(error)
    assert caught > 60


def test_progress_rises_within_the_tail_and_ctrl_c_stops_it():
    seen, before = [], set(threading.enumerate())

    def interrupt(done):
        seen.append(done)
        if done > 0.01:
            signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            digits(10**8, progress=interrupt)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert seen == sorted(seen)
    assert seen[-1] < 0.5
    assert set(threading.enumerate()) <= before


def test_the_head_fills_the_waits_of_the_team(monkeypatch):
    """A helper thread is not one of Python's, so it is not named as the pool's are."""
    names, run = [], PrimeShares.run

    def spy(*arguments):
        names.append(threading.current_thread().name)
        return run(*arguments)

    monkeypatch.setattr(PrimeShares, "run", spy)
    assert digits(10**6, workers=8) == "1309275628"
    assert names[0] != "pinth"


def test_a_cross_check_knows_what_it_shares():
    assert "the head" in pinth.cross_check(500, methods=["madhava", "gourdon"]).note
    assert "long products" in pinth.cross_check(500, methods=["madhava", "splitting"]).note
    assert not pinth.cross_check(500, methods=["madhava", "chudnovsky"]).note
    assert list(pinth.cross_check(200_000).results)[:2] == ["madhava", "chudnovsky"]
