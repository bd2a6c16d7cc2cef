"""The promise of "auto", without a clock: seeded sequences of calls, on the cost model.

No digit is computed here. Each choice is charged its price, and gives zeros.
"""

import random
from contextlib import suppress
from itertools import islice

import pytest

import pinth
from pinth.costs.speeds import nominal
from pinth.numbers.fixed import Certified
from pinth.solving import answer, by_expansion, planner
from pinth.solving.request import make_request
from pinth.support import machine

MOST = 4.5  # times the best in hindsight


@pytest.fixture
def charges(monkeypatch):
    found = []

    def run(choice, journal=None):
        assert choice.memory <= choice.request.budget
        found.append(choice.seconds(nominal()))
        return choice.method, Certified(3, "0" * choice.request.places, -99)

    def blocks(choice):
        digits = run(choice)[1]
        yield digits

    monkeypatch.setattr(answer, "run", run)
    monkeypatch.setattr(by_expansion, "blocks", blocks)
    monkeypatch.setattr(answer, "release_heaps", lambda threads: None)
    monkeypatch.setattr(machine, "free_memory", lambda threads: 1 << 34)
    monkeypatch.setattr(machine, "cpu_count", lambda: 2)
    return found


def price(start, end, streamed=False, **options):
    with suppress(MemoryError):
        request = make_request(start, end - start + 1, options).changed(streamed=streamed)
        return planner.choose(request).seconds(nominal())
    return float("inf")


def hindsight(positions, **options):
    """One expansion or window, or a short call for each neighbourhood."""
    lo, hi, apart = min(positions), max(positions), len({at // 100 for at in positions})
    each = (price(lo, lo, **options) + price(hi, hi, **options)) / 2
    return min(price(1, hi, **options), price(lo, hi, **options), apart * each)


def scatter(lo, hi, count):
    return random.Random(count).sample(range(lo, hi), count)


SEQUENCES = {
    "a walk from the start": (range(1, 10**6, 9), {}),
    "a walk back to the start": (range(10**6, 0, -9), {}),
    "a far walk": (range(10**7, 10**7 + 5000), {"base": 16}),
    "a long far walk": (range(10**9, 10**9 + 10**6, 13), {"base": 16}),
    "a far walk back": (range(10**8, 10**8 - 10**5, -3), {"base": 16}),
    "a walk in little memory": (range(10**6, 10**6 + 2000), {"memory": "4MiB"}),
    "a far decimal walk": (range(10**9, 10**9 + 10**6, 31), {}),
    "a walk in e": (range(10**5, 10**6, 17), {"constant": "e", "base": 7}),
    "strides": (range(1, 3 * 10**6, 30_001), {}),
    "far strides": (range(10**9, 10**9 + 10**6, 1000), {"base": 16}),
    "strides too wide to gain": (range(10**10, 2 * 10**10, 5 * 10**8), {"base": 16}),
    "strides that double": ([10**10 + 2**k for k in range(6, 30)], {"base": 16}),
    "scatter": (scatter(0, 10**6, 500), {}),
    "hex scatter": (scatter(10**6, 3 * 10**6, 400), {"base": 16}),
    "more scatter than there are debts": (scatter(10**7, 3 * 10**7, 500), {"base": 16}),
    "scatter in a far range": (scatter(10**10, 10**10 + 10**5, 300), {"base": 16}),
    "scatter in little memory": (scatter(10**7, 10**7 + 10**4, 100), {"memory": "8MiB"}),
    "a few in zeta3": (scatter(10**5, 10**6, 3), {"constant": "zeta3"}),
    "two far calls": ([10**8, 10**8 + 10**7], {"base": 16}),
    "the same digit": ([10**7] * 100, {}),
}


@pytest.mark.parametrize("name", SEQUENCES)
def test_no_sequence_costs_much_more_than_the_best_in_hindsight(charges, name):
    positions, options = SEQUENCES[name]
    digits = pinth.Digits(**options)
    for at in positions if len(positions) < 6000 else positions[:: len(positions) // 20_000 + 1]:
        digits[at]
    assert 0 < sum(charges) < MOST * hindsight(positions, **options)


@pytest.mark.parametrize("seed", range(4))
def test_the_least_of_some_scattered_positions_is_not_taken_for_a_walk(charges, seed):
    positions = random.Random(seed).sample(range(10**6, 3 * 10**6), 400)
    list(map(pinth.hex_digit, positions))
    assert sum(charges) < 2.5 * hindsight(positions, base=16)


def test_mixed_bases_and_constants_and_places(charges):
    subjects = [
        (range(10**8, 10**8 + 3000), {"base": 16}),
        (range(10**9, 10**9 + 3000), {"base": 16}),
        (scatter(1, 10**6, 3000), {"constant": "ln2"}),
        (range(10**7, 10**7 + 30_000, 10), {"base": 7}),
    ]
    for step in range(3000):
        for positions, options in subjects:
            pinth.digits(positions[step], 1, **options)
    assert sum(charges) < MOST * sum(hindsight(each, **options) for each, options in subjects)


def test_a_caller_who_always_steps_just_past_what_was_bought(charges):
    at = 10**10
    for _ in range(30):
        pinth.hex_digit(at)
        at = pinth.plan(at, 1, base=16).parameters["cached"] + 1
    assert sum(charges) < MOST * 30 * price(at, at, base=16)


@pytest.mark.parametrize(
    ("start", "count", "options"),
    [(1, 3 * 10**6, {}), (1, 10**7, {"memory": "24MiB"}), (10**9, 10**6, {"base": 16})],
)
def test_searches_and_iterators(charges, start, count, options):
    best = price(start, start + count, True, **options)
    for stop in (start + count // 50, start + count // 7, start + count):
        assert pinth.find("1", start, stop, **options) is None
    assert sum(charges) < MOST * best
    pinth.clear_cache(), charges.clear()
    assert sum(map(len, pinth.Digits(**options).blocks(start, start + count))) == count
    assert sum(charges) < 1.5 * best
    pinth.clear_cache(), charges.clear()
    assert not any(islice(pinth.Digits(**options).starting_at(start), count // 10))
    assert sum(charges) < MOST * price(start, start + count // 10, True, **options)


def test_how_far_a_search_goes_in_the_default_budget(charges):
    with pytest.raises(MemoryError, match=r"from position 1 to 1\d\d,\d\d\d,\d\d\d, "):
        pinth.find("1")
    assert sum(charges) < 1.7 * max(charges)  # little is wasted on the way


def test_a_search_from_far_out_ends_after_about_a_minute(charges):
    with pytest.raises(MemoryError, match="from position 1,000,000,000 to 1,00"):
        pinth.find("1", 10**9, base=16)
    assert 40 < sum(charges) < 180


@pytest.mark.parametrize("name", ["scatter", "hex scatter", "far strides", "two far calls"])
def test_take_knows_all_its_positions(charges, name):
    positions, options = SEQUENCES[name]
    assert pinth.Digits(**options).take(positions) == [0] * len(positions)
    assert sum(charges) < 1.5 * hindsight(positions, **options)
