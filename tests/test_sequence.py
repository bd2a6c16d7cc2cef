"""`Digits`."""

import pickle
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import window

import pinth
from pinth import Digits


def test_indices_and_slices():
    d, true = Digits(), window(0, 5000)
    assert (d[0], d[762], d[np.int64(1)], d[762:768]) == (3, 9, 1, "999999")
    for part in (slice(5), slice(0, 0), slice(9, 3), slice(3, 40, 7), slice(1, 5000, 1001)):
        assert d[part] == true[part]
    assert Digits(base=16, constant="ln2")[1:9] == window(1, 8, 16, "ln2")
    assert Digits(base=16)[10**6 : 10**7 + 1 : 9 * 10**6] == "21"
    assert pickle.loads(pickle.dumps(d))[4] == 5


@pytest.mark.parametrize(
    "options", [{}, {"base": 36}, {"method": "chudnovsky"}, {"memory": "2MiB"}]
)
def test_iterators(options):
    d, base = Digits(**options), options.get("base", 10)
    assert list(islice(d, 5000)) == [int(c, base) for c in window(0, 5000, base)]
    assert list(islice(d.starting_at(20_000), 300)) == [
        int(c, base) for c in window(20_000, 300, base)
    ]


@pytest.mark.parametrize(
    "options", [{}, {"memory": "2MiB"}, {"method": "splitting"}, {"method": "agm"}, {"base": 16}]
)
def test_blocks(options):
    d, true = Digits(**options), window(0, 130_000, options.get("base", 10))
    for start, stop in ((0, 1), (1, 1), (9, 3), (762, 768), (0, 130_000), (120_000, 129_999)):
        assert "".join(d.blocks(start, stop)) == true[start:stop]
    endless = "".join(islice(d.blocks(), 3))
    assert true.startswith(endless[:129_000], 1)
    assert len(endless) > 50


def test_blocks_go_on_where_the_text_would_not_fit():
    with pytest.raises(MemoryError, match=r"Digits\(\).blocks"):
        pinth.expansion(10**6, memory="4MiB")
    assert "".join(Digits(memory="4MiB").blocks(stop=10**6 + 1)) == pinth.expansion(10**6)[2:]


def test_take():
    true, positions = window(0, 60_000), np.random.default_rng(1).integers(60_000, size=500)
    assert Digits().take(positions) == [int(true[at]) for at in positions]
    assert Digits().take(iter([3, 0, 3, 1.0])) == [1, 3, 1, 1]
    assert Digits().take([]) == []
    assert Digits(base=16).take([10**8, 4, 10**7, 10**7 + 2]) == [14, 15, 1, 10]
    assert Digits(constant="√2").take(range(4)) == [1, 4, 1, 4]


@given(st.lists(st.integers(0, 3000) | st.integers(100_000, 104_000)), st.sampled_from([1, 200]))
def test_take_in_any_order_with_repeats(positions, times):
    true = window(0, 104_001, 16)
    assert Digits(base=16).take(positions * times) == [int(true[n], 16) for n in positions] * times


@given(st.integers(0, 5000), st.integers(0, 140_000), st.integers(1, 9) | st.integers(1, 70_000))
def test_slices_with_any_step(start, stop, step):
    assert Digits(base=16)[start:stop:step] == window(0, 140_000, 16)[start:stop:step]


def test_a_search_with_a_stop_past_the_reach_still_finds_what_is_before_it():
    assert pinth.find("1828", stop=10**12, constant="e") == 2
    with pytest.raises(MemoryError, match="needs at least"):
        pinth.find("0" * 12, stop=10**7, constant="e", memory="3MiB")


def test_an_iterator_goes_past_what_could_be_expanded():
    found = islice(Digits(base=16, memory="3MiB").starting_at(10**7), 14)
    assert "".join(f"{digit:x}" for digit in found) == "17af5863efed8d"


@pytest.mark.parametrize(
    ("use", "error", "message"),
    [
        (lambda d: d[-1], IndexError, "never end"),
        (lambda d: d[-5:3], IndexError, "never end"),
        (lambda d: d[:-1], IndexError, "never end"),
        (lambda d: d.starting_at(-1), IndexError, "never end"),
        (lambda d: d[5:], ValueError, "needs a stop"),
        (lambda d: d[9:5:-1], ValueError, "step must be 1 or more"),
        (lambda d: d["5"], TypeError, "must be an integer"),
        (lambda d: d[10**14], ValueError, "limit"),
        (lambda d: d.take([1, -1]), IndexError, "never end"),
        (lambda d: d.take([1, 10**14]), ValueError, "limit"),
        (lambda d: d.take([1, 1.5]), ValueError, "each position"),
        (lambda d: d.take("12"), TypeError, "iterable of integers"),
        (lambda d: d.take(5), TypeError, "iterable of integers"),
        (lambda d: d.blocks(-1), IndexError, "never end"),
        (lambda d: d.blocks(1, 10**14), ValueError, "limit"),
        (len, TypeError, "never end"),
        (reversed, TypeError, "never end"),
        (lambda d: 11 in d, TypeError, "pinth.find"),
        (lambda d: Digits(base=1), ValueError, "base"),
        (lambda d: Digits(threads=1), TypeError, "no option"),
        (lambda d: iter(Digits(checkpoint="c")), ValueError, "one window"),
    ],
)
def test_what_has_no_answer(use, error, message):
    with pytest.raises(error, match=message):
        use(Digits())


def test_it_shows_its_first_digits(tmp_path):
    d = pinth.Digits(constant="e", checkpoint=tmp_path / "c")
    assert d
    assert repr(d) == "<Digits of e in base 10: 2.71828182845904523536...>"
    assert "7182818284 5904523536" in d._repr_html_()
    assert not list(tmp_path.iterdir())
