"""`find`."""

import random
import re

import pytest
from oracles import window

import pinth
from pinth import find


def test_the_contract():
    assert (find("999999"), find("14"), find("0"), find("00")) == (762, 1, 32, 307)
    assert (find("314"), find("314", 0), find("14", 2)) == (2120, 0, 103)
    assert (find("999999", stop=762), find("999999", stop=763)) == (None, 762)
    assert (find("1", 1, 1), find("1", 5, 2), find("3", 0, 0)) == (None, None, None)
    assert find("F6A", base=16) == 4


@pytest.mark.parametrize("method", ["auto", "chudnovsky"])
@pytest.mark.parametrize(("constant", "base"), [("pi", 10), ("e", 2), ("ln2", 36)])
def test_against_a_plain_search(method, constant, base):
    true, rng = window(0, 40_000, base, constant), random.Random(base)
    for _ in range(12):
        at, start = rng.randrange(30_000), rng.choice([0, 1, rng.randrange(30_000)])
        pattern, stop = true[at : at + rng.choice([1, 3, 6, 30])], rng.randrange(39_000)
        wanted = true.find(pattern, start, stop + len(pattern) - 1) if start < stop else -1
        found = find(pattern, start, stop, constant=constant, base=base, method=method)
        assert found == (None if wanted < 0 else wanted)


@pytest.mark.parametrize("method", ["auto", "chudnovsky"])
def test_a_match_that_straddles_two_expansions(method):
    true = window(0, 12_000)
    for edge in (32, 96, 915, 1150, 2477, 5337, 11_500):
        for at in (edge - 14, edge - 13, edge - 1, edge, edge + 1):
            pinth.clear_cache()
            assert find(true[at : at + 15], method=method) == at


def test_a_far_range_is_extracted():
    assert find("863ef", 10**7, 10**7 + 50, base=16, memory="4MiB") == 10**7 + 5


def test_the_budget_ends_a_search_and_says_how_to_go_on():
    pattern = window(200_000, 12)
    with pytest.raises(MemoryError) as error:
        find(pattern, memory="3MiB", progress=False)
    came, budget = re.search(r'1 to ([\d,]+), .*memory="(.*)"', str(error.value)).groups()
    assert 50_000 < int(came.replace(",", "")) < 200_000
    assert find(pattern, memory=budget) == 200_000


def test_progress_and_a_stop():
    seen = []
    assert find(window(60_000, 12), stop=70_000, progress=seen.append) == 60_000
    assert (seen == sorted(seen), len(seen) > 2, seen[-1]) == (True, True, 1)

    def interrupt(done):
        if done > 0.01:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        find("1" * 30, progress=interrupt)


@pytest.mark.parametrize("pattern", ["", "3.14", "12a", " 1", "٣"])
def test_bad_patterns(pattern):
    with pytest.raises(ValueError, match="digits of base 10"):
        find(pattern)


def test_bad_arguments():
    with pytest.raises(TypeError, match="leading zeros"):
        find(14)
    with pytest.raises(ValueError, match="stop"):
        find("1", stop=-1)
    with pytest.raises(ValueError, match="checkpoint"):
        find("1", checkpoint="c")
