import re
from functools import partial

import pytest
from hypothesis import Phase, find, given, settings
from oracles import window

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
    with pytest.raises(AssertionError, match="spigot ended before position 1200"):
        assert_matches_expansion(spigot)
    with pytest.raises(AssertionError, match="ended before position 0"):
        assert_matches_expansion([])
    with pytest.raises(AssertionError, match=r"raised ZeroDivisionError.* at position 2"):
        assert_matches_expansion(3 // x for x in (1, 3, 0))
    with pytest.raises(TypeError, match="must give an iterable"):
        assert_matches_expansion(lambda: 3)
    assert_matches_expansion(lambda n=0: int(window(n, 1)), max_position=50)
