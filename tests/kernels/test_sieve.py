"""The sieve, against published counts of primes and against gmpy2's test of each number."""

import random
from itertools import pairwise

import gmpy2
import pytest

from pinth import _core

STOP = _core.Flag()


def tally(lo, hi):
    primes = [p for p in range(max(lo, 3) | 1, hi, 2) if gmpy2.is_prime(p)]
    return len(primes), sum(primes) % 2**64


def test_known_counts(kernel):
    counts = [4, 25, 168, 1229, 9592, 78498, 664579, 5761455]
    for power, count in enumerate(counts, 1):
        assert _core.tally_primes(0, 10**power, STOP)[0] + 1 == count


def test_the_primes_under_a_billion_and_their_sum():
    count, total = _core.tally_primes(0, 10**9, STOP)
    assert (count + 1, total + 2) == (50_847_534, 24_739_512_092_254_535)


def test_every_short_range():
    for lo in (*range(40), *range(245, 275)):
        for hi in (*range(lo, lo + 40), 0, 300, 66_049, 66_050):
            if hi < 1000 or lo == 257:
                assert _core.tally_primes(lo, hi, STOP) == tally(lo, hi)


@pytest.mark.parametrize("near", [257**2, 8191**2, 2**32, 10**12, 2**49])
def test_windows(kernel, near):
    rng = random.Random(near)
    for length in (1, 30, 20_000) if near < 2**49 else (20_000,):
        lo = near - rng.randrange(length)
        assert _core.tally_primes(lo, lo + length, STOP) == tally(lo, lo + length)


@pytest.mark.parametrize("lo", [2**32 - 10**7, 10**12, 2**49 - 10**7])
def test_long_ranges_equal_their_parts(lo):
    """The parts start afresh, where the whole goes from segment to segment."""
    rng, length = random.Random(lo), 5 * 10**7 if lo < 2**48 else 4 * 10**8
    cuts = [lo, *sorted(rng.sample(range(lo, lo + length), 2)), lo + length - 9000, lo + length]
    parts = [_core.tally_primes(a, b, STOP) for a, b in pairwise(cuts)]
    count, total = map(sum, zip(*parts, strict=True))
    assert _core.tally_primes(lo, lo + length, STOP) == (count, total % 2**64)
    assert parts[-1] == tally(*cuts[-2:])


def test_it_stops_and_has_a_limit():
    (stop := _core.Flag()).set()
    with pytest.raises(_core.Stopped):
        _core.tally_primes(10**15, 10**16, stop)
    with pytest.raises(ValueError, match="ends at"):
        _core.tally_primes(0, 2**62 + 1, STOP)
