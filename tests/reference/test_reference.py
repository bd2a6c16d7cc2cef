from fractions import Fraction

import gmpy2
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import scaled, text

import pinth
from pinth.reference import ENGINES, ERROR, refine
from pinth.support.threads import Crew


@pytest.mark.parametrize("name", ENGINES)
def test_each_engine_is_within_its_error(name):
    for bits in (*range(70), 255, 256, 257, 999, 1000, 4097, 50_000):
        value = getattr(pinth.reference, name)(bits)
        assert type(value) is gmpy2.mpz
        assert abs((value << 8) - scaled("pi", bits + 8)) < ERROR << 8


@pytest.mark.parametrize("name", ENGINES)
def test_threads_change_nothing(name):
    assert pinth.expansion(120_000, method=name, workers=3) == text(120_000)


@pytest.mark.parametrize("constant", ["pi", "zeta3", "catalan"])
def test_series_long_enough_to_lose_common_factors_twice(constant):
    bits = 1 << (23 if constant == "pi" else 20)
    engine = pinth.problem.constants.CONSTANTS[constant].engines["chudnovsky"][0]
    value = engine(bits, Crew(2))
    last = gmpy2.digits(value * gmpy2.mpz(10) ** 100_000 >> bits)[-10:]
    assert last == {"pi": "5493624646", "zeta3": "5937250931", "catalan": "8605391277"}[constant]
    if constant == "pi":  # the very last bits too
        assert f"{value >> 16 & 0xFFFFFFFF:08x}" == pinth.digits(bits // 4 - 11, 8, base=16)


@given(st.integers(-(2**300), 2**300) | st.integers(-9, 9), st.integers(0, 300))
def test_the_sine(x, bits):
    with gmpy2.context(precision=1000):
        true = x + gmpy2.sin(gmpy2.mpfr(x) / 2**bits) * 2**bits
        assert abs(refine(x, bits) - true) < ERROR


def test_szes_numerical_example():
    bits, alpha = 200, Fraction(3)
    for places, sine, following in (
        (3, "141120008059867222100744802808110", "3141"),
        (10, "592653555099468066916718249636", "31415926535"),
        (30, "89793238462643383279382", "3141592653589793238462643383279"),
    ):
        start = int(alpha * 2**bits)
        better = int(refine(start, bits))
        assert str((better - start) * 10**33 >> bits) == sine
        assert str(better * 10**places >> bits) == following
        alpha = Fraction(int(following), 10**places)


def test_convergence_is_cubic():
    bits = 4000
    alpha, pi = 3 << bits, scaled("pi", bits)
    for _ in range(5):
        cubed = Fraction(int(pi - alpha) ** 3, 6 << 2 * bits)
        alpha = refine(alpha, bits)
        assert Fraction(99, 100) * cubed < int(pi - alpha) < cubed + 4


@given(st.fractions(-1000, 1000, max_denominator=1000).filter(bool))
def test_theorem_6(start):
    bits, pi = 100, scaled("pi", 100)
    alpha = first = int(start * 2**bits)
    for _ in range(40):
        alpha = refine(alpha, bits)
    multiple = 2 * (first // (2 * pi)) + 1  # the odd multiple between the even ones around it
    assert abs(alpha - multiple * pi) < 1000


def test_zero_stays():
    assert refine(0, 50) == 0


def test_bad_arguments():
    with pytest.raises(TypeError, match=r"times 2\*\*bits"):
        refine(3.14, 50)
    with pytest.raises(ValueError, match="bits"):
        pinth.reference.agm(-1)
