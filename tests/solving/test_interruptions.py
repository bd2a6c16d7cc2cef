"""An iterator that was interrupted, or that failed, goes on from where it was."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count, islice

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import window

import pinth

LAST = 30_000
TRUE = window(0, LAST + 2)
ITERATORS = {
    "digits": (
        lambda **options: pinth.Digits(**options).starting_at(0),
        [int(digit) for digit in TRUE[:LAST]],
    ),
    "matches": (
        lambda **options: pinth.find_all("99", 0, LAST, **options),
        [at for at in range(LAST) if TRUE.startswith("99", at)],
    ),
}


def failing_at(calls, error):
    """A progress function that raises at those of its calls."""
    counter = count()

    def progress(done):
        if next(counter) in calls:
            raise error

    return progress


def despite(error, iterator):
    while True:
        with suppress(error):
            # A loop, unlike `yield from`, would show an iterator that ends in silence.
            for item in iterator:  # noqa: UP028
                yield item
            return


FAILURES = {
    "calls": st.sets(st.integers(0, 25), min_size=1),
    "error": st.sampled_from([KeyboardInterrupt, MemoryError, RuntimeError]),
    "method": st.sampled_from(["auto", "splitting", "chudnovsky"]),
}


@pytest.mark.parametrize("name", ITERATORS)
@given(**FAILURES)
def test_no_item_is_lost_or_repeated(name, calls, error, method):
    pinth.clear_cache()
    make, true = ITERATORS[name]
    iterator = make(progress=failing_at(calls, error), method=method)
    assert list(islice(despite(error, iterator), LAST)) == true


@given(**FAILURES, stop=st.sampled_from([None, LAST]))
def test_no_block_is_lost_or_repeated(calls, error, method, stop):
    pinth.clear_cache()
    blocks = pinth.Digits(progress=failing_at(calls, error), method=method).blocks(0, stop)
    text = ""
    for block in despite(error, blocks):
        text += block
        if len(text) >= LAST:
            break
    assert text[:LAST] == TRUE[:LAST]


def test_a_search_that_gave_up_says_so_again():
    matches = pinth.find_all("999999", memory="2MiB")
    assert next(matches) == 762
    for _ in range(2):
        with pytest.raises(MemoryError, match="those are all the matches from position 1 to"):
            list(matches)


def test_an_iterator_that_ended_or_was_closed_stays_so():
    matches, blocks = pinth.find_all("999999", stop=1000), pinth.Digits().blocks()
    assert (list(matches), list(matches)) == ([762], [])
    next(blocks)
    blocks.close()
    assert list(blocks) == []


@pytest.mark.parametrize(
    "call",
    [
        lambda **options: pinth.decimal_digit(5, **options),
        lambda **options: pinth.digits(5, **options),
        lambda **options: pinth.extract(5, **options),
        lambda **options: pinth.Digits(**options)[5:9:2],
        lambda **options: pinth.Digits(**options).take([5]),
        lambda **options: next(iter(pinth.Digits(**options))),
        lambda **options: pinth.find("7", **options),
        lambda **options: next(pinth.find_all("7", **options)),
        lambda **options: pinth.verify("2.71828", **options),
    ],
)
def test_a_warning_names_the_callers_line(call):
    with ThreadPoolExecutor(1) as pool, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(constant="e", executor=pool)
    assert {(each.filename, each.lineno) for each in caught} == {
        (__file__, call.__code__.co_firstlineno)
    }
