"""`find`."""

import random
import re
from itertools import islice

import pytest
from oracles import window

import pinth
from pinth import find, find_all


def test_the_contract():
    assert (find("999999"), find("14"), find("0"), find("00")) == (762, 1, 32, 307)
    assert (find("314"), find("314", 0), find("14", 2)) == (2120, 0, 103)
    assert (find("999999", stop=762), find("999999", stop=763)) == (None, 762)
    assert (find("1", 1, 1), find("1", 5, 2), find("3", 0, 0)) == (None, None, None)
    assert find("F6A", base=16) == 4


@pytest.mark.parametrize("method", ["auto", "splitting", "chudnovsky"])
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
    for edge in (32, 128, 915, 1040, 1150, 2470, 5330, 8192, 11_500):
        for at in (edge - 14, edge - 13, edge - 1, edge, edge + 1):
            pinth.clear_cache()
            assert find(true[at : at + 15], method=method) == at


def test_a_far_range_is_extracted():
    assert find("863ef", 10**7, 10**7 + 50, base=16, memory="4MiB") == 10**7 + 5


def test_a_search_from_a_far_start_goes_on_there():
    pattern = pinth.digits(3 * 10**7 + 2000, 9, base=16, method="bbp-primes")
    assert find(pattern, 3 * 10**7, base=16) == 3 * 10**7 + 2000


def test_the_budget_ends_a_search_and_says_how_to_go_on():
    pattern = pinth.digits(900_000, 12, method="splitting")
    with pytest.raises(MemoryError) as error:
        find(pattern, memory="3MiB", progress=False)
    came, budget = re.search(r'1 to ([\d,]+), .*memory="(.*)"', str(error.value)).groups()
    assert 500_000 < int(came.replace(",", "")) < 900_000
    assert find(pattern, memory=budget) == 900_000
    assert find(pattern, 899_900, 10**6, memory="3MiB") == 900_000


@pytest.mark.parametrize("options", [{}, {"memory": "2MiB"}, {"method": "splitting"}])
@pytest.mark.parametrize(("pattern", "base"), [("99", 10), ("0", 10), ("0101", 2), ("fff", 16)])
def test_every_occurrence(pattern, base, options):
    true = window(0, 120_010, base)
    for start, stop in ((0, 120_000), (763, 764), (5, 5), (110_000, 120_000)):
        wanted = [at for at in range(start, stop) if true.startswith(pattern, at)]
        assert list(find_all(pattern, start, stop, base=base, **options)) == wanted


def test_find_all_is_lazy_but_checks_at_once():
    assert list(islice(find_all("14"), 3)) == [at for at in range(300) if window(at, 2) == "14"][:3]
    with pytest.raises(ValueError, match="digits of base 10"):
        find_all("x")
    with pytest.raises(MemoryError, match="those are all the matches from position 1 to"):
        list(find_all("999999", memory="2MiB"))


@pytest.mark.parametrize(
    "pattern", ["14/03/79", "14-03-79", "14.03.79", " 14 03,7:9_", "14\u00a003\t79"]
)
def test_separators_are_dropped(pattern):
    assert find(pattern) == find(pattern, stop=227_482) == 227_481


def test_progress_and_a_stop():
    seen = []
    assert find(window(60_000, 12), stop=70_000, progress=seen.append) == 60_000
    assert (seen == sorted(seen), len(seen) > 2, seen[-1]) == (True, True, 1)

    def interrupt(done):
        if done > 0.01:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        find("1" * 30, progress=interrupt)


@pytest.mark.parametrize("pattern", ["", "/ -", "12a", "1+1", "٣"])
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
