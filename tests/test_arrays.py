"""Digits as numbers, and NumPy's values as arguments."""

import random
from fractions import Fraction

import numpy as np
import pytest
from oracles import python, scaled, window
from systems import most_growth

import pinth
from pinth.costs import table

BASES = [2, 10, 36, 37, 60, 64, 128, 256, 257, 1000, 2**16, 7**9, 2**32, 10**19, 2**64 - 1, 2**64]


def floor_of(base, places, constant="pi"):
    bits = 1 << (places * base.bit_length() + 200).bit_length()
    return int(scaled(constant, bits) * base**places >> bits)


@pytest.mark.parametrize("base", BASES)
def test_arrays_counts_and_integers_in_any_base(monkeypatch, base):
    monkeypatch.setattr(table, "PIECE", 101)  # so that digits lie across the pieces
    rng = random.Random(base)
    for start, count in ((0, 0), (0, 1), (0, 9), (rng.randrange(300), rng.randrange(100, 200))):
        constant = rng.choice(["pi", "pi^4", "ln2"])
        end = max(start + count - 1, 0)
        number = floor_of(base, end, constant)
        true = [number // base ** (end - n) % base for n in range(start, start + count)]
        found = pinth.digit_array(start, count, base, constant=constant)
        assert (found.tolist(), found.dtype) == (true, np.min_scalar_type(base - 1))
        assert found.flags.writeable
        assert pinth.fixed_point(end, base, constant=constant) == number
        if base <= 2**16 + 1:
            counts = pinth.frequencies(start, count, base, constant=constant)
            assert counts.tolist() == np.bincount(np.array(true, int), minlength=base).tolist()


def test_a_power_of_a_base_extracts_as_that_base_does():
    word = pinth.digit_array(10**7 // 8 + 1, 1, 2**32, memory="2MiB")
    assert f"{word[0]:08x}" == pinth.digits(10**7 + 1, 8, base=16)
    assert pinth.digit_array(10**5, 1, 1000, method="gourdon")[0] == int(window(299_998, 3))
    with pytest.raises(MemoryError):
        pinth.digit_array(10**8, 1, 60, memory="16MiB")


def test_counts_in_a_large_base():
    counts = pinth.frequencies(1, 50, 2**20)
    assert (len(counts), counts.sum(), counts[0x243F6]) == (2**20, 50, 1)
    with pytest.raises(MemoryError, match="need more than"):
        pinth.frequencies(1, 5, 2**64)


@pytest.mark.parametrize("base", [2, 10, 60])
@pytest.mark.parametrize("x", [Fraction(-1, 8), Fraction(-22, 7), Fraction(5), Fraction(7, 60)])
def test_a_rational_number_gives_the_exact_floor(x, base):
    for places in (0, 1, 3, 50):
        assert pinth.fixed_point(places, base, constant=x) == x * base**places // 1
    top, bottom = abs(x).as_integer_ratio()
    far = 10**30
    true = top * pow(base, far, base * bottom) // bottom % base
    assert pinth.digit_array(far, 1, base, constant=x)[0] == true


def test_an_integer_past_pythons_limit_on_strings():
    assert pinth.fixed_point(20_000) == floor_of(10, 20_000)


def test_what_cannot_fit_is_refused_at_once():
    for call in (
        lambda: pinth.fixed_point(10**12),
        lambda: pinth.fixed_point(10**12, 2),
        lambda: pinth.fixed_point(10**12, constant="1/3"),
        lambda: pinth.digit_array(1, 10**12),
        lambda: pinth.frequencies(1, 10**12, constant="e"),
    ):
        with pytest.raises(MemoryError):
            call()


@pytest.mark.resident
def test_counting_holds_no_digits():
    done = python("""
import numpy, pinth
from pinth.support import system
pinth.frequencies(1, 5, constant="sqrt3")  # the first import of a module is outside the budget
before = system.start_peak()
total = pinth.frequencies(1, 4 * 10**6, constant="sqrt3", memory="12MiB").sum()
print(total, system.peak_resident() - before)
""")
    total, growth = map(int, done.stdout.split())
    assert total == 4 * 10**6
    assert 0 < growth <= most_growth(12 << 20)


def test_an_array_as_an_index_works_as_take():
    digits = pinth.Digits()
    assert digits[np.array([762, 0, 1])] == digits[[762, 0, 1]] == [9, 3, 1]
    assert digits[np.array(762)] == digits[np.float32(762)] == 9


def test_a_pattern_may_have_its_bases_prefix():
    assert pinth.find("0x243F", base=16) == pinth.find("0b0010", base=2) == 1
    assert pinth.find("0b", base=16) == window(0, 2000, 16).index("0b")
    with pytest.raises(ValueError, match="digits of base 10"):
        pinth.find("0x14")


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.float64, np.longdouble, np.uint16])
def test_numpys_numbers_are_taken_as_pythons_are(kind):
    options = {"base": kind(16), "workers": kind(1), "progress": np.False_}
    assert pinth.digits(kind(1), kind(4), **options) == "243f"
    assert pinth.BBPFormula(kind(1), kind(4), [kind(1), kind(0)]) == pinth.BBPFormula(1, 4, (1, 0))


@pytest.mark.parametrize("value", [np.float32(1e11), np.float32(1.5), np.float32("nan"), np.True_])
def test_a_numpy_value_that_is_no_exact_integer_is_refused(value):
    with pytest.raises((TypeError, ValueError), match=r"^start must be"):
        pinth.digits(value)


@pytest.mark.parametrize(
    "name", ["start", "count", "base", "constant", "method", "memory", "workers", "progress"]
)
@pytest.mark.parametrize("array", [np.array([5]), np.ones((2, 2), int)])
def test_an_array_in_the_wrong_place_names_the_argument(name, array):
    for function in (pinth.digits, pinth.digit_array):
        with pytest.raises((TypeError, ValueError), match=f"^{name} must be"):
            function(**{"start": 1, name: array})
    with pytest.raises(TypeError, match=r"^positions must be"):
        pinth.Digits()[np.ones((2, 2), int)]
