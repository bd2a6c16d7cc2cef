"""The method "splitting", against MPFR, mpmath and the reference engines."""

import math
import random
import re
import signal
import threading
from functools import partial
from itertools import pairwise

import pytest
from gmpy2 import is_prime, mpz, remove
from oracles import CONSTANTS, EXPANDED, known, scaled, text, window

import pinth
from pinth import _core
from pinth.costs import table
from pinth.formulas import Hypergeometric, Recipe
from pinth.long_numbers import radix
from pinth.long_numbers.ranges import CommonFactor, Range, Tiers
from pinth.long_numbers.series import Summing, common_factor
from pinth.numbers import fixed
from pinth.planning.planner import choose, consider
from pinth.planning.request import make_request
from pinth.problem.constants import CONSTANTS as RECORDS
from pinth.splitting import plan

STOP = _core.Flag()
NAMES = ["pi", *CONSTANTS, *EXPANDED]
expansion = partial(pinth.expansion, method="splitting", workers=1)


def test_it_is_the_default_and_runs_no_reference(monkeypatch):
    monkeypatch.setattr(pinth.computing.by_expansion, "window_of", None)
    assert pinth.expansion(30_000) == text(30_000)
    assert pinth.extract(5000).method == "splitting"


@pytest.mark.parametrize("base", range(2, 37))
def test_every_short_length(monkeypatch, base):
    monkeypatch.setattr(pinth.support.system, "free_memory", lambda threads: 1 << 30)
    true = pinth.expansion(300, base=base, method="chudnovsky")
    assert true == text(300, base)
    for places in range(301):
        assert expansion(places, base=base) == true[: len(true) - 300 + places].rstrip(".")


@pytest.mark.parametrize("constant", NAMES)
def test_every_constant(kernel, constant):
    for places, base in ((0, 10), (1, 10), (77, 3), (2000, 36), (9000, 16), (19_000, 10)):
        assert expansion(places, base=base, constant=constant) == text(
            places, base, constant
        ).rstrip(".")


@pytest.mark.parametrize(("constant", "base", "start", "digits"), known(4 * 10**6))
def test_published_digits(constant, base, start, digits):
    options = {"constant": constant, "base": base, "method": "splitting"}
    assert pinth.digits(start, len(digits), **options) == digits


@pytest.mark.parametrize("guard", [0, fixed.FIRST_GUARD])
def test_lengths_that_end_in_runs_of_nines_and_zeros(monkeypatch, guard):
    monkeypatch.setattr(fixed, "FIRST_GUARD", guard)
    for places in (*range(759, 770), *range(17_531, 17_540)):
        assert expansion(places) == text(places)


@pytest.mark.parametrize("leaf", [1, 7, 381, 762, 764, 767, 17_534, 17_536, 8767])
def test_seams_in_those_runs(monkeypatch, leaf):
    monkeypatch.setattr(radix, "leaf_for", lambda base, count: leaf)
    assert expansion(18_000) == text(18_000)
    assert pinth.digits(763, 17_000, method="splitting") == window(763, 17_000)


def converted(value, limbs, base, count, guard, leaf, skip=0, most=10**9):
    fraction = _core.LongFraction(_core.Workspace(1 << 22))
    fraction.load(value.to_bytes(8 * limbs, "little"))
    fraction.skip(base, skip, _core.limbs_for_digits(base, count - skip, guard), STOP)
    converter = _core.RadixConverter(fraction, base, count - skip, guard, leaf, most, STOP)
    return "".join(iter(partial(converter.take, 37, STOP), None))


@pytest.mark.parametrize("base", [2, 3, 10, 24, 35])
def test_runs_of_any_length_give_the_digits_or_ask_for_more(base):
    """Cutting turns ...1000 into ...0999. The true number is a hair above the fraction."""
    rng, asked = random.Random(base), 0
    for _ in range(150):
        count, at, run = 400, rng.randrange(300), rng.randrange(1, 100)
        digits = rng.randrange(base**at) * base ** (count - at) + rng.choice(
            [1, -1]
        ) * rng.randrange(1, base ** (count - at - run) + 1)
        digits %= base**count
        for guard in (8, 28, 88, 268, 808):
            limbs = _core.limbs_for_digits(base, count, guard)
            value = ((3 * digits + 1) << 64 * limbs) // (3 * base**count)
            skip = rng.choice([0, rng.randrange(count)])
            try:
                found = converted(
                    value, limbs, base, count, guard, rng.randint(1, 70), skip, rng.randint(1, 500)
                )
                break
            except _core.Uncertain:
                asked += 1
        assert found == mpz(digits).digits(base).zfill(count)[skip:]
    assert asked > 10


def test_a_fraction_just_under_a_boundary_is_never_written():
    limbs = _core.limbs_for_digits(10, 500, 24)
    with pytest.raises(_core.Uncertain):
        converted((1 << 64 * limbs) // 10**200, limbs, 10, 500, 24, 50)


@pytest.mark.parametrize("constant", NAMES)
def test_the_bound_holds_and_is_near(constant):
    for limbs in (1, 2, 3, 5, 17, 300, 2500):
        fraction = _core.LongFraction(_core.Workspace(1 << 22))
        whole, error = Summing(RECORDS[constant].recipe, limbs, 1 << 19).run(fraction, STOP)
        found = (whole << 64 * limbs | fraction.value()) << 64
        assert 0 <= scaled(constant, 64 * limbs + 64) - found < 1 << error + 64 * limbs + 64
        assert error <= 12 - 64 * limbs


def test_the_bound_follows_what_was_really_summed():
    """With too few terms or limbs, the kernel says so, whatever was planned."""
    for ranges, beyond in (([(0, 20, 50)], 40), ([(200, 400, 3), (0, 200, 9)], 42)):
        fraction = _core.LongFraction(_core.Workspace(1 << 20))
        planned = [Range(*each, Tiers(6, (), (), CommonFactor(0))) for each in ranges]
        whole, error = fraction.compute(RECORDS["pi"].recipe, planned, beyond, 40, STOP)
        short = scaled("pi", 64 * 40) - (whole << 64 * 40 | fraction.value())
        assert 1 << error + 64 * 40 - 200 < short < 1 << error + 64 * 40


def exact_block(series, lo, hi):
    A, B, T = 1, 1, 0
    for k in range(hi - 1, lo - 1, -1):
        p, q = (math.prod(s * (k + 1) + o for s, o in each) for each in (series.p, series.q))
        A, B = A * p, B * q
        T = (
            sum(a * k**i for i, a in enumerate(series.a)) * B
            + (-p if series.alternating else p) * T
        )
    return A, B, T


def test_the_common_factor_of_any_series_divides_its_blocks():
    rng, bits = random.Random(7), 0

    def factors():
        slopes = rng.choices([0, 1, 1, 2, 3, 4, 6, 10, 11], k=rng.randint(0, 5))
        return tuple((slope, rng.choice([1, 2, 3, 5, 9, 32, 216])) for slope in slopes)

    for _ in range(300):
        series = Hypergeometric(factors(), ((1, 0), *factors()), (5, 3, 1), rng.random() < 0.5)
        lo, L = rng.randrange(10**6), rng.randrange(1, 70)
        times, exceptions = common_factor(series)
        g = math.factorial(L) // math.lcm(*range(1, L + 1))
        factor = math.prod(
            p ** (int(remove(g, p)[1]) * dict(exceptions).get(p, times))
            for p in filter(is_prime, range(L))
        )
        assert not any(number % factor for number in exact_block(series, lo, lo + L)), series
        bits += factor.bit_length()
    assert bits > 10_000


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("constant", ["pi", "ln2", "zeta3", "catalan"])
def test_every_kind_of_tier(monkeypatch, kernel, constant, threads):
    monkeypatch.setattr(table, "SERIES_TREE", table.TreeSizes(8, (8, 16, 32), 256, 1, 1))
    monkeypatch.setattr(table, "LONG_TIER", 2)
    monkeypatch.setattr(table, "LIMBS_EACH", 1)
    assert expansion(19_000, constant=constant, workers=threads) == text(19_000, 10, constant)


def test_a_factor_that_is_not_common_is_an_error():
    ranges = [Range(0, 64, 50, Tiers(8, (32,), (0,), CommonFactor(9)))]
    fraction = _core.LongFraction(_core.Workspace(1 << 20))
    with pytest.raises(RuntimeError, match="failed its check"):
        fraction.compute(RECORDS["pi"].recipe, ranges, 40, 40, STOP)


def test_a_new_constant_is_only_data():
    """1 / sqrt(1 - 1/4) is the sum of binom(2k, k) / 16**k, so this is 1 / 3 + 1."""
    series = Hypergeometric(p=((2, -1),), q=((8, 0),))
    fraction = _core.LongFraction(_core.Workspace(1 << 20))
    whole, _ = Summing(Recipe(series, under=3, twos=1, plus=2), 30, 1 << 17).run(fraction, STOP)
    assert (whole, fraction.value() >> 8) == (1, (1 << 64 * 30) // 3 >> 8)


@pytest.mark.parametrize("threads", [2, 3, 7, 16])
def test_teams(monkeypatch, threads):
    monkeypatch.setattr(table, "LIMBS_EACH", 1)
    monkeypatch.setattr(plan, "Workspace", partial(_core.Workspace, finely=True))
    for constant, base in (("pi", 10), ("e", 7), ("phi", 16), ("pi^3", 10)):
        options = {"constant": constant, "base": base, "workers": threads}
        assert pinth.plan(1, 40_000, method="splitting", **options).workers == threads
        assert expansion(40_000, **options) == text(40_000, base, constant)


def least_budget(call):
    with pytest.raises(MemoryError, match="splitting needs at least") as refusal:
        call(memory=1000)
    return re.search(r"at least ([\d.]+ \w+)", str(refusal.value))[1]


@pytest.mark.parametrize("constant", NAMES)
def test_the_least_budget(kernel, constant):
    for start in (40, 19_000 if kernel == "scalar" else 99_991):
        call = partial(pinth.digits, start, constant=constant, method="splitting", workers=2)
        need = consider(
            make_request(start, 10, {"constant": constant, "memory": 1}), "splitting"
        ).memory
        assert call(memory=need) == call()
    assert call(memory=least_budget(call)) == call()


def test_time_rises_smoothly_as_the_budget_falls():
    def seconds(memory):
        request = make_request(
            1, 10**8, {"method": "splitting", "memory": memory << 20, "workers": 2}
        )
        request.machine.free_memory = 1 << 40
        return choose(request.changed(streamed=True)).price

    times = [seconds(memory) for memory in (2048, 512, 384, 300, 256, 224, 205)]
    assert all(0.98 < later / earlier < 1.5 for earlier, later in pairwise(times))


@pytest.mark.parametrize("constant", ["pi", "e", "phi"])
def test_no_wrong_product_or_flipped_bit_goes_unnoticed(monkeypatch, constant):
    true, rng, spaces = text(6000, 10, constant), random.Random(1), []

    def run(fault):
        def faulty(*sizes):
            spaces.append(_core.Workspace(*sizes))
            fault(spaces[-1])
            return spaces[-1]

        monkeypatch.setattr(plan, "Workspace", faulty)
        return expansion(6000, constant=constant)

    assert run(lambda space: space.flip(0, 0)) == true
    chances, caught = -spaces[-1].flip(0, 0), 0
    faults = [
        lambda s, n=n: s.flip(n, rng.getrandbits(62)) for n in rng.sample(range(1, chances), 100)
    ]
    for fault in [*faults, *(lambda s, n=n: s.spoil(n) for n in range(1, 60, 2))]:
        try:
            assert run(fault) == true
        except RuntimeError as error:
            caught += "failed its check" in str(error)
    assert caught > 40


@pytest.mark.parametrize("constant", ["pi", "sqrt2"])
def test_progress_rises_and_ctrl_c_stops_it(constant):
    seen, before = [], set(threading.enumerate())

    def interrupt(done):
        seen.append(done)
        if done > 0.01:
            signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            pinth.expansion(10**8, constant=constant, progress=interrupt)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert seen == sorted(seen)
    assert seen[-1] < 0.5
    assert set(threading.enumerate()) <= before


def test_a_users_formula_goes_to_the_reference():
    ln3 = pinth.BBPFormula(1, 4, (1, 0))
    assert pinth.expansion(6, constant=ln3) == "1.098612"
    with pytest.raises(ValueError, match="has no series for that constant"):
        expansion(6, constant=ln3)


def test_a_cross_check_pairs_methods_that_share_no_arithmetic():
    for start, options in (
        (300_000, {}),
        (2000, {"constant": "e"}),
        (50_000, {"constant": "zeta3"}),
    ):
        checked = pinth.cross_check(start, **options)
        assert checked
        assert not {"splitting", "gourdon-tree"} <= set(checked.results)
        assert len(checked.results) > 1
        assert not checked.note
    assert "share" in pinth.cross_check(50, methods=["splitting", "gourdon-tree"]).note
