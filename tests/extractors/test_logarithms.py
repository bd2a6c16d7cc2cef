"""A logarithm's series prime by prime: `bbp-primes`, and the head of Gourdon's formula."""

import random
from fractions import Fraction
from itertools import pairwise

import gmpy2
import pytest
from oracles import assert_encloses, window

import pinth
from pinth import _core
from pinth.extractors import EXTRACTORS
from pinth.extractors.job import Resources
from pinth.extractors.logarithms import PrimeShares
from pinth.formulas import Logarithm
from pinth.numbers import fixed
from pinth.planning.request import make_request

STOP = _core.Flag()


def job(start, method="bbp-primes", **options):
    request = make_request(start, 10, {"base": 2, **options})
    return EXTRACTORS[method].design(request, 64, Resources(1, 1 << 40), None)


@pytest.mark.parametrize("constant", ["pi", "ln2"])
def test_every_bit_up_to_a_few_thousand(constant):
    """Here the primes, their squares and the cuts X collide in every way."""
    for start in range(1, 3000):
        work = job(start, constant=constant)
        value, error = fixed.total((s.run(0, s.size, STOP) for s in work.stages), work.bits)
        true = int(window(start, work.bits, 2, constant), 2)
        assert abs(value - true) <= error + work.truncation + 1 < 1 << work.bits - 64


@pytest.mark.parametrize("constant", ["pi", "ln2"])
@pytest.mark.parametrize("base", [2, 4, 8, 16, 32])
def test_windows(kernel, constant, base):
    for start, count in ((0, 1), (0, 50), (1, 0), (7, 700), (30_000, 10), (9_000, 300)):
        found = pinth.digits(start, count, base=base, constant=constant, method="bbp-primes")
        assert found == window(start, count, base, constant)


def power(y, e, q):
    result = (1, 0)
    for bit in bin(e)[2:]:
        for a, b in (result, y)[: 1 + int(bit)]:
            result = (result[0] * a - result[1] * b) % q, (result[0] * b + result[1] * a) % q
    return result


def shares(stage, p):
    """Term by term, as (top, bottom), and owing nothing to periods or to Fermat."""
    for (a, b, w, weight), X in stage.series:
        q = p
        while q <= X:
            half = pow(2, -w, q)
            y, z, total = power((a * half, b * half), q, q), (1, 0), 0
            for j in range(1, X // q + 1):
                z = (z[0] * y[0] - z[1] * y[1]) % q, (z[0] * y[1] + z[1] * y[0]) % q
                total += z[bool(b)] * pow(j, -1, q) if j % p else 0
            yield weight * pow(stage.base, stage.n, q) * total % q, q
            q *= p


def check(stage, lo, hi):
    primes = [p for p in range(lo | 1, min(hi, stage.size), 2) if gmpy2.is_prime(p)]
    assert primes
    fractions = [share for p in primes for share in shares(stage, p)]
    assert_encloses(stage.run(lo, hi, STOP), fractions, stage.bits)


@pytest.mark.parametrize("constant", ["pi", "ln2"])
@pytest.mark.parametrize("start", [10**9, 10**11, 10**13])
def test_single_tasks_far_out(kernel, constant, start):
    """Around the places where the number of terms changes, and the way that they are summed."""
    stage = job(start, constant=constant).stages[0]
    X = stage.size - 1
    for terms in (1, 2, 3, 16, _core.FEW_TERMS, _core.FEW_TERMS + 1, 300):
        check(stage, X // terms - 300, X // terms + 300)
    if start == 10**9:
        check(stage, 186_000_000 - 300, 186_000_000 + 300)
        root = int(X**0.5)
        check(stage, root - 25, root + 25)


@pytest.mark.parametrize("edge", [_core.FOLD_LIMIT // 2, _core.LANE_LIMIT])
@pytest.mark.parametrize("terms", [1, 20, 50])
def test_primes_at_and_past_the_limits_of_the_lanes(edge, terms):
    stage = job(edge * terms * 3 // 2 + 10**6).stages[0]
    check(stage, edge - 300, edge + 300)


@pytest.mark.parametrize(("constant", "base"), [("pi", 10), ("pi", 7), ("ln2", 10), ("ln2", 36)])
def test_heads_at_a_trillion(kernel, constant, base):
    stage = job(
        10**9 if base == 7 else 10**12, "gourdon-tree", constant=constant, base=base
    ).stages[0]
    for terms in (400, 37) if stage.size > 2**48 else (400, 37, 36, 4, 1):
        check(stage, stage.size // terms - 200, stage.size // terms + 200)


@pytest.mark.parametrize("x", [Logarithm(0, 1, 0, 4), Logarithm(-1, 0, 0, -1)])
@pytest.mark.parametrize("X", [1, 2, 3, 8, 9, 26, 27, 1368, 1369, 6561, 20_000])
def test_a_head_cut_anywhere_is_the_plain_sum(kernel, x, X):
    stage, rng = PrimeShares(((x, X),), 10, 1234, 90), random.Random(X)
    cuts = sorted([0, *rng.choices(range(X + 1), k=4), int(X**0.5), X + 1])
    found = fixed.total((stage.run(lo, hi, STOP) for lo, hi in pairwise(cuts)), 90)
    terms = [(x.weight * x.sign(m) * pow(10, 1234, m), m) for m in range(1, X + 1)]
    assert_encloses((found.value, found.error + 1), terms, 90)


def test_signs_and_twos():
    for x in (Logarithm(1, 1, 2, 8), Logarithm(1, 0, 1, 1), Logarithm(0, 1, 0, 4)):
        for m in range(1, 30):
            z = complex(x.a, x.b) ** m
            part = Fraction(round(z.imag if x.b else z.real), 2 ** (x.w * m))
            assert part == Fraction(x.sign(m), 2 ** x.twos(m))


def test_twos_that_do_not_cancel_are_refused():
    with pytest.raises(ValueError, match="outside the range"):
        _core.logarithm_primes([(1, 1, 2, 8, 1000)], 2, 1400, 0, 100, 64, STOP)


def test_auto_takes_it_where_it_is_faster_and_fits():
    assert pinth.plan(10**9, base=16).method == "bbp-primes"
    assert pinth.plan(10**15, base=16, memory="4MiB").method == "bellard"
    assert pinth.plan(15 * 10**17 - 9, base=32).method == "bellard"


def test_a_cross_check_pairs_it_with_a_method_term_by_term():
    assert list(pinth.cross_check(10**7, base=16).results)[:2] == ["bbp-primes", "bellard"]
    checked = pinth.cross_check(10**6, base=16, methods=["bbp-primes", "bbp"])
    assert (checked.ok, checked.note) == (True, "")
