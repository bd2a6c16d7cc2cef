"""Each kernel against Python's integers, at the edges of its range."""

import random
from collections import Counter
from math import comb

import gmpy2
import pytest
from oracles import assert_encloses, window

import pinth
from pinth import _core
from pinth.extractors.gourdon.formula import Formula
from pinth.extractors.gourdon.lanes import EasyPrimes
from pinth.planning.planner import choose
from pinth.planning.request import make_request

STOP = _core.Flag()
SIGNS = {1: 1, 255: -1}


def check_power_sum(signs, lo, hi, scale, degree, base, exponent, drop, bits):
    roots = [x for x in range(lo, hi) if signs[x % len(signs)]]
    fractions = [
        (SIGNS[signs[x % len(signs)]] * pow(base, exponent - drop * i, m), m)
        for i, x in enumerate(roots)
        for m in [scale * x**degree]
    ]
    found = _core.power_sum(signs, lo, hi, scale, degree, base, exponent, drop, bits, STOP)
    assert_encloses(found, fractions, bits)


@pytest.mark.parametrize("base", [2, 3, 10, 36])
def test_power_sums_at_each_edge(kernel, base):
    rng = random.Random(base)
    fold = _core.FOLD_LIMIT
    edges = (
        2500,
        186_000_000,
        2**32,
        fold // base**2,
        fold // base,
        _core.LANE_LIMIT,
        2**63,
        2**64 - 2,
    )
    for edge in edges:
        for hi in (edge + 1, min(edge + 700, 2**64 - 1)):
            exponent = rng.randrange(20_000, 2 ** rng.choice([16, 30, 62]))
            drop, bits = rng.choice([0, 1, 10]), rng.choice([40, 96, 97, 144, 145, 400])
            check_power_sum(b"\0\1\0\xff", hi - 2300, hi, 1, 1, base, exponent, drop, bits)


def test_power_sums_of_any_shape(kernel):
    rng = random.Random(2)
    for _ in range(60):
        degree, drop = rng.choice([1, 1, 2, 3, 4, 9]), rng.choice([0, 1, 4, 6, 7, 1000])
        lo = rng.randrange(1, 2 ** rng.randrange(1, 62))
        count = rng.choice([1, 63, 64, 65, 960, 1024, 1025, 2100])
        exponent = drop * count + 700 + rng.randrange(2 ** rng.randrange(1, 40))
        signs = rng.choice([b"\1", b"\xff\1", b"\0\0\1\0\0\xff\1"])
        scale, base = rng.choice([1, 7, 48, 2**40 + 1]), rng.choice([2, 10, 12, 32])
        check_power_sum(signs, lo, lo + count, scale, degree, base, exponent, drop, 130)


@pytest.mark.parametrize("exponent", [0, 1, 2, 45, 80])
def test_small_exponents_and_modulus_one(kernel, exponent):
    check_power_sum(b"\0\1\0\xff", 1, 500, 1, 1, 10, exponent, 0, 100)
    check_power_sum(b"\0\1", 1, 500, 1, 3, 2, exponent, 0, 100)


def test_power_sum_refuses_a_negative_power():
    with pytest.raises(ValueError, match="in its denominator"):
        _core.power_sum(b"\0\1", 1, 100, 1, 1, 2, 10, 1, 64, STOP)


def factors(m):
    """Of a number up to 2**62, by trial and then Pollard's rho."""
    if m == 1 or gmpy2.is_prime(m):
        return Counter([m] * (m > 1))
    for p in range(2, 50):
        if m % p == 0:
            return Counter([p]) + factors(m // p)
    for c in range(1, 99):
        x = y = d = gmpy2.mpz(1)
        while d == 1:
            x, y = (x * x + c) % m, ((y * y + c) ** 2 + c) % m
            d = gmpy2.gcd(x - y, m)
        if d != m:
            return factors(int(d)) + factors(m // int(d))
    raise AssertionError(m)


def correction_term(correction, k, S, q):
    """The part of term k over q, a whole prime power of its modulus."""
    N, first, step, base, n = correction
    weight = pow(base, n, q) * pow(2, -N, q) * pow((first + step * k) // q, -1, q)
    return (-1) ** k * weight * S % q, q


@pytest.mark.parametrize("step", [1, 2])
@pytest.mark.parametrize("size", [2**12, 2**32, 2**41, _core.LANE_LIMIT - 700, _core.LANE_LIMIT])
def test_whole_corrections_with_large_moduli(kernel, step, size):
    N, first = 330, size + 1
    correction, S, fractions = (N, first, step, 10, 10**12), 0, []
    for k in range(N):
        S += comb(N, k)
        m = first + step * k
        fractions.append(correction_term(correction, k, S, m // (m & -m)))
    hard = _core.hard_primes(correction, 0, int(gmpy2.isqrt(first + step * N)) + 1, 100, STOP)
    for turn in (0, N // 4, N // 2):
        easy = _core.easy_primes(correction, 0, N // 2, turn, 100, STOP)
        assert_encloses((easy[0] + hard[0], easy[1] + hard[1]), fractions, 100)


@pytest.mark.parametrize("N", [2, 258, 4096, 9998, 2**17 + 2])
def test_sums_from_the_middle_equal_those_from_0(kernel, N):
    """The longest row has bands, and a central binomial of several runs of blocks."""
    correction, lo, hi = (N, 2 * 40 * N + 1, 2, 10, 10**6), N // 5, min(N // 5 + 1200, N // 2)
    for ends in ((lo, hi), (N // 2 - min(N // 2, 300), N // 2)):
        whole = _core.easy_primes(correction, *ends, N, 128, STOP)
        for turn in (0, sum(ends) // 2):
            assert _core.easy_primes(correction, *ends, turn, 128, STOP) == whole


@pytest.mark.parametrize(("p", "e"), [(3, 30), (3, 39), (5, 26), (1009, 6), (2147483629, 2)])
def test_hard_primes_to_the_highest_powers(kernel, p, e):
    N, power = 2100, p**e
    correction, S, fractions = (N, power - 2 * 1500, 2, 7, 12345), 0, []
    for k in range(N):
        S += comb(N, k)
        if times := gmpy2.remove(correction[1] + 2 * k, p)[1]:
            fractions.append(correction_term(correction, k, S, p**times))
    assert_encloses(_core.hard_primes(correction, p, p + 1, 80, STOP), fractions, 80)


def test_algorithm_1_as_printed_up_to_the_last_word():
    for lo in (0, 2**31 - 5, 2**62 - 5, 2**63 - 10):
        fractions = [
            ((-1) ** k * pow(10, 10**12, 2 * k + 1), 2 * k + 1) for k in range(lo, lo + 10)
        ]
        assert_encloses(_core.paper_head(10, 10**12, lo, lo + 10, 90, STOP), fractions, 90)


def far_job(start, **options):
    return choose(make_request(start, 10, {"workers": 1, **options})).job


def test_merged_head_tasks_at_a_trillion(kernel):
    """Near the end, only the terms prime to D and the leftovers are not merged elsewhere."""
    formula = Formula.sized(make_request(10**12, 10, {}), 66, 9)
    head = formula.head({"D": 4725}, formula.N)
    fractions = [
        (4 * (-1) ** (x // 2) * pow(10, 10**12 - 1, x), x)
        for x in range(head.size - 2999, head.size + 1)
        if x % 2 and (gmpy2.gcd(x, head.D) == 1 or head.D % gmpy2.gcd(x, head.D**2))
    ]
    assert_encloses(head.run(head.size - 3000, head.size, STOP), fractions, head.bits)


def test_job_task_at_a_trillion(kernel):
    formula = Formula.sized(make_request(10**12, 10, {}), 66, 700)
    N, correction = formula.N, formula.correction
    fractions, lo, hi = [], 300, 304
    for term in (*range(lo, hi), *range(N - hi, N - lo)):
        for p in factors(formula.modulus(term)):
            if p > term and (-formula.modulus(0) * pow(2, -1, p * p)) % (p * p) >= N:
                k = min(term, N - 1 - term)
                S = sum(comb(N, j) for j in range(k + 1))
                S = S if k == term else pow(2, N, p) - S
                # Lucas, for this prime's later terms.
                (a, r), C, before = divmod(N, p), 1, 0
                for t, later in enumerate(range(term, N, p)):
                    top, _ = correction_term(correction, later, pow(2, r, p) * before + C * S, p)
                    fractions.append((-4 * top, p))
                    before, C = (before + C) % p, C * (a - t) * pow(t + 1, -1, p) % p
    stage = EasyPrimes(formula, 8192, N // 4)
    assert fractions
    assert_encloses(stage.run(stage.size - hi, stage.size - lo, STOP), fractions, formula.bits)


BBP = {
    "bbp": (16, 1, [(4, 8, 1), (-2, 8, 4), (-1, 8, 5), (-1, 8, 6)]),
    "bellard": (
        -1024,
        64,
        [(256, 10, 1), (-32, 4, 1), (-64, 10, 3), (-4, 10, 5), (-4, 10, 7), (-1, 4, 3), (1, 10, 9)],
    ),
}


@pytest.mark.parametrize("method", BBP)
@pytest.mark.parametrize("start", [10**9, 10**13, 10**18])
def test_binary_tasks_far_out(kernel, method, start):
    job = far_job(start, base=16, method=method)
    base, divisor, parts = BBP[method]
    drop = abs(base).bit_length() - 1
    for stage, (weight, step, first) in zip(job.stages, parts, strict=True):
        for lo in (0, stage.size // 3, stage.size - 1100):
            fractions = []
            for k in range(lo, lo + (1100 if lo > stage.size // 2 else 100)):
                e, m = 4 * (start - 1) - drop * k, (step * k + first) * divisor
                top = weight * (-1 if base < 0 and k % 2 else 1)
                fractions.append((top * pow(2, max(e, 0), m), m << max(-e, 0)))
            assert_encloses(stage.run(lo, lo + len(fractions), STOP), fractions, job.bits)


def test_whole_methods_on_each_kernel(kernel):
    for method in ("gourdon", "gourdon-tree"):
        assert pinth.digits(40_000, 30, method=method) == window(40_000, 30)


def test_kernel_choice(monkeypatch):
    monkeypatch.setenv("PINTH_KERNEL", "scalar")
    assert _core.kernel() == "scalar"
    foreign = "avx2" if "neon" in _core.kernels() else "neon"
    for name, cause in ((foreign, "not built for this architecture"), ("fast", "no such kernel")):
        monkeypatch.setenv("PINTH_KERNEL", name)
        with pytest.raises(ValueError, match=f"{cause}.*scalar"):
            pinth.digits(10, method="gourdon")
