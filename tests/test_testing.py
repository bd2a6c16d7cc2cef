import random
import re
from decimal import Decimal
from functools import partial

import numpy as np
import pytest
from hypothesis import Phase, find, given, settings
from oracles import text, window

import pinth
from pinth.testing import assert_matches_expansion, hard_positions, positions, windows


def test_the_hard_places_are_found():
    assert {0, 1, 761, 17_533, 17_534} <= set(hard_positions())
    assert {2_094, 20_174} <= set(hard_positions(base=16, max_position=30_000))
    assert hard_positions(min_position=761, max_position=761) == [761]


@pytest.mark.parametrize("base", [2, 7, 36])
def test_every_hard_place_is_at_a_run(base):
    true, top = window(0, 600, base), "0123456789abcdefghijklmnopqrstuvwxyz"[base - 1]
    hard = hard_positions(base=base, max_position=500)
    assert len(hard) > 20
    assert all(at < 2 or true[at] == "0" or true[at + 1] in ("0", top) for at in hard)


@given(windows(min_position=40, max_position=90, max_count=30))
def test_windows_stay_within_their_bounds(drawn):
    start, count = drawn
    assert 40 <= start <= start + count - 1 <= 90
    assert count <= 30


def test_positions_favour_the_hard_places():
    assert find(positions(), lambda n: window(n + 1, 5) == "00000") == 17_533


def test_right_functions_pass():
    calls = []
    assert_matches_expansion(lambda n: calls.append(n) or int(window(n, 1)), max_position=900)
    assert {0, 1, 761} < set(calls)
    assert_matches_expansion(
        lambda s, c: window(s, c, 16).upper(), base=16, max_position=900, max_count=9
    )


def double_precision_bbp(start, count):
    def series(j):
        head = sum(pow(16, start - 1 - k, 8 * k + j) / (8 * k + j) for k in range(start))
        return head % 1 + sum(
            16.0 ** (start - 1 - k) / (8 * k + j) for k in range(start, start + 20)
        )

    fraction = (4 * series(1) - 2 * series(4) - series(5) - series(6)) % 1
    return f"{int(fraction * 16**count):0{count}x}"


def test_it_catches_a_double_precision_bbp():
    with pytest.raises(AssertionError, match="double_precision_bbp") as failure:
        assert_matches_expansion(
            double_precision_bbp, base=16, min_position=1, max_position=3000, max_count=11
        )
    start, count = map(int, re.search(r"\((\d+), (\d+)\)", str(failure.value)).groups())
    assert start < 300
    assert double_precision_bbp(start, count) != window(start, count, 16)


def test_it_catches_rounding_at_the_first_place_that_shows_it():
    def rounding(n):
        return (int(pinth.digits(n, 2)) + 5) // 10 % 10

    with pytest.raises(AssertionError, match=r"rounding\(3\) gave 2, not '1'"):
        assert_matches_expansion(rounding)


def test_it_catches_a_lost_leading_zero_and_an_exception():
    with pytest.raises(AssertionError, match=r"\(32, 2\) gave '2', not '02'"):
        assert_matches_expansion(lambda s, c: str(int(window(s, c))), max_position=99, max_count=5)
    with pytest.raises(AssertionError, match=r"\(0\) raised ZeroDivisionError"):
        assert_matches_expansion(lambda n: int(window(n, 1)) * n // n, max_position=99)


def test_the_callers_profile_skips_nothing():
    settings.register_profile("explicit", phases=[Phase.explicit])
    settings.load_profile("explicit")
    try:
        with pytest.raises(AssertionError, match="gave 0"):
            assert_matches_expansion(lambda n: 0)
        assert_matches_expansion(pinth.decimal_digit, max_position=500)
    finally:
        settings.load_profile("seeded")


def spigot(start=0, wrong=None, kind=int):
    for at, digit in enumerate(window(start, 1200), start):
        yield kind((int(digit) + (at == wrong)) % 10)


@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("kind", [int, str])
def test_spigots(start, kind):
    check = partial(assert_matches_expansion, max_position=1000)
    check(spigot(start, kind=kind))
    check(lambda: list(spigot(start, 1001, kind)))
    check(spigot(start, 5, kind), min_position=6)
    for wrong in (2, 762, 1000):
        with pytest.raises(AssertionError, match=f"at position {wrong}, not '{window(wrong, 1)}'"):
            check(spigot(start, wrong, kind))


def test_spigots_that_end_or_fail_or_could_start_in_either_way():
    assert_matches_expansion(spigot, max_position=1000)
    assert_matches_expansion(window(1, 99, 16).upper(), base=16, max_position=99)
    assert_matches_expansion(window(1, 99, 2), base=2, max_position=99)
    assert_matches_expansion(window(1, 99, 2, "phi"), base=2, max_position=99, constant="phi")
    with pytest.raises(AssertionError, match=r"1,200 digits.* 0 to 1,199.*max_position=1199"):
        assert_matches_expansion(spigot)
    with pytest.raises(AssertionError, match="gave no digits"):
        assert_matches_expansion([])
    with pytest.raises(AssertionError, match=r"raised ZeroDivisionError.* at position 2"):
        assert_matches_expansion(3 // x for x in (1, 3, 0))
    with pytest.raises(TypeError, match="must give an iterable"):
        assert_matches_expansion(lambda: 3)
    assert_matches_expansion(lambda n=0: int(window(n, 1)), max_position=50)


TRUE = window(0, 2200)


@pytest.mark.parametrize("seed", range(20))
def test_one_wrong_digit_in_a_short_range_is_found(seed):
    wrong = random.Random(seed).randrange(1, 2001)
    spoilt = f"{TRUE[:wrong]}{(int(TRUE[wrong]) + 3) % 10}{TRUE[wrong + 1 :]}"
    for kind, function in {
        "digit": lambda n: spoilt[n],
        "window": lambda start, count: spoilt[start : start + count],
        "prefix": lambda n: spoilt[: n + 1],
        "spigot": lambda: spoilt,
    }.items():
        with pytest.raises(AssertionError) as failure:
            assert_matches_expansion(function, kind=kind, max_position=2000)
        assert ": give" not in str(failure.value), "no usual mistake explains it"


def test_it_says_what_it_covered():
    def digit(n):
        calls.add(n)
        return TRUE[n]

    for last, exhaustive, is_whole in ((2000, None, 1), (2100, None, 0), (2100, 1, 1), (900, 0, 0)):
        calls, chosen = set(), None if exhaustive is None else bool(exhaustive)
        covered = assert_matches_expansion(digit, max_position=last, exhaustive=chosen)
        assert (covered.exhaustive, covered.positions) == (is_whole, len(calls))
        assert ("every position" in str(covered), "\n" in str(covered)) == (is_whole, False)


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (lambda n: text(n), {"kind": "prefix"}),
        (lambda n: text(n - 1), {"kind": "prefix"}),
        (lambda n: Decimal(text(n)), {"kind": "prefix"}),
        (lambda n: int(TRUE[:n]), {"kind": "prefix"}),
        (lambda n: TRUE[1 : n + 1], {"kind": "prefix"}),
        (lambda n: [int(digit) for digit in TRUE[:n]], {"kind": "prefix"}),
        (lambda n: (int(digit) for digit in TRUE[: n + 1]), {"kind": "prefix"}),
        (lambda n: pinth.digit_array(1, n), {"kind": "prefix"}),
        (lambda n: text(n, 2), {"kind": "prefix", "base": 2}),
        (lambda n: text(n, 2).replace(".", "")[:n], {"kind": "prefix", "base": 2}),
        (lambda n: text(n, 10, "ln2"), {"kind": "prefix", "constant": "ln2"}),
        (lambda n: TRUE[n + 1], {"offset": 1}),
        (lambda n: np.uint8(TRUE[n - 1]), {"offset": -1}),
        (lambda n: float(TRUE[n]), {}),
        (lambda n: TRUE[n : n + 9], {}),
        (lambda n: window(n + 1, 100, 16).upper(), {"offset": 1, "base": 16}),
        (lambda start, count: list(TRUE[start : start + count]), {"kind": "window"}),
        (text(300), {}),
        (TRUE[50:], {"offset": 50}),
    ],
)
def test_right_functions_of_every_kind_pass(function, options):
    assert assert_matches_expansion(function, max_position=120, **options).exhaustive


@pytest.mark.parametrize(
    ("function", "options", "hint"),
    [
        (lambda n: TRUE[n + 1], {}, "shifted by one.*give offset=1"),
        (lambda n: TRUE[n - 1], {}, "give offset=-1"),
        (lambda n: TRUE[n + 1 : n + 7], {}, "give offset=1"),
        (lambda s, c: TRUE[s + 1 : s + 1 + c], {"max_count": 5}, "give offset=1"),
        (lambda n: int(TRUE[n]) * n // n, {}, "give min_position=1"),
        (lambda n: int(window(n, 1, 16), 16), {}, "give base=16"),
        (lambda n: window(n + 1, 1, 16), {}, "give base=16.*give offset=1"),
        (lambda n: window(n, 1, 10, "e"), {}, 'give constant="e"'),
        (lambda n: (int(TRUE[n : n + 2]) + 5) // 10 % 10, {}, "rounds its last digit"),
        (lambda n: str(round(Decimal(text(25)), n)), {"max_position": 20}, "prefix.*rounds"),
        (lambda s, c: int(TRUE[s : s + c]), {"max_count": 5}, "loses leading zeros"),
        (lambda n: int(TRUE[n : n + 9]), {}, "loses leading zeros"),
        (lambda n: text(n), {}, 'give kind="prefix"'),
        (lambda n: (int(digit) for digit in TRUE[:n]), {}, 'give kind="prefix"'),
        (lambda n: text(n + 1), {"kind": "prefix"}, "give offset=1"),
        (window(0, 500, 16), {}, "give base=16"),
        (text(500, 10, "sqrt2"), {}, 'give constant="sqrt2"'),
        (TRUE[:500], {"max_position": 500}, "give max_position=499"),
    ],
)
def test_a_usual_mistake_is_named(function, options, hint):
    with pytest.raises(AssertionError, match=hint):
        assert_matches_expansion(function, **{"max_position": 300, **options})


def test_a_long_prefix_is_faulted_at_its_first_wrong_digit():
    with pytest.raises(AssertionError, match=r"\(100\) gave '0' at position 100, not '9'"):
        assert_matches_expansion(
            lambda n: TRUE[: min(n + 1, 100)].ljust(n + 1, "0"), kind="prefix", max_position=200
        )


@pytest.mark.parametrize(
    "options",
    [{"kind": "digits"}, {"exhaustive": "yes"}, {"offset": 0.5}, {"kind": "digit", "max_count": 3}],
)
def test_a_bad_option_is_named(options):
    with pytest.raises((TypeError, ValueError), match=list(options)[-1]):
        assert_matches_expansion(lambda n: 3, **options)
