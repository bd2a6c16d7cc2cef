"""The store against a plain model of it, and the shapes of pages."""

from hypothesis import given
from hypothesis import strategies as st

from pinth.costs import table
from pinth.keeping import pages
from pinth.keeping.store import KeptDigits, Store
from pinth.numbers.fixed import Certified
from pinth.problem.constants import PI
from pinth.problem.window import Window

POSITIONS = st.integers(0, 40)
SPANS = st.tuples(POSITIONS, POSITIONS).map(sorted)
BUDGETS = st.integers(1, 3)


def digits(shift, end, budget=1):
    return KeptDigits(PI, 10, shift, end, Certified(3, "0" * (end - shift), -99), "test", budget)


@given(st.lists(st.tuples(SPANS, BUDGETS)), st.lists(SPANS, min_size=1))
def test_it_finds_exactly_what_was_kept(kept, wanted):
    store = Store()
    for (shift, end), budget in kept:
        store.keep(digits(shift, end, budget))
    for shift, end in wanted:
        found = store.find(PI, 10, shift, end)
        assert bool(found) == any(first <= shift and end <= last for (first, last), _ in kept)
        assert not found or (found.shift <= shift and end <= found.end)
        assert not store.find(PI, 16, shift, end)


@given(st.permutations(range(8)), st.lists(BUDGETS, min_size=8, max_size=8), st.integers(1, 8))
def test_the_least_recently_used_go_first_and_larger_budgets_stay(order, budgets, room):
    store = Store()
    for place, budget in enumerate(budgets):
        store.keep(digits(10 * place, 10 * place + 5, budget))
    for place in order:
        store.charge(Window(1, 1), pages.Page(0, 1), 3, 1.0)  # a computation in between
        store.find(PI, 10, 10 * place, 10 * place + 1)
    store.shrink(2, room * (5 + table.ENTRY_MEMORY))
    left = {place for place in order if store.find(PI, 10, 10 * place, 10 * place + 1)}
    counted = [place for place in order if budgets[place] <= 2]
    assert left == set(order) - set(counted[:-room])
    assert store.spent(Window(1, 1), pages.Page(0, 1), 3) == 8


def test_digits_that_could_never_stay_evict_nothing():
    store = Store()
    store.keep(digits(0, 10))
    store.keep(digits(20, 5000))
    store.shrink(1, 1000)
    assert store.furthest(PI, 10) == 10


@given(st.integers(0, 10**12), st.integers(1, 10**6), st.integers(10**3, 10**9))
def test_pages_hold_their_digits_and_are_fixed_in_advance(start, count, room):
    wanted = Window(start, count)
    for page in pages.prefixes_holding(wanted, room):
        assert (page.start, page.end % 1280, (page.end // 1280).bit_count()) == (0, 0, 1)
        assert wanted.end <= page.end
    for page in pages.windows_holding(wanted, room):
        assert 0 < page.start <= start <= wanted.end <= page.end
        length = page.end + 1 - page.start
        unit = 4 ** (length.bit_length() - 1 >> 1)
        assert (length in (unit, 2 * unit), page.start % unit, 4 * unit <= room) == (True, 0, True)
