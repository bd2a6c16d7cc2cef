"""The promises of "auto" over many calls, as properties of generated sequences, on prices alone."""

import random
from collections import Counter
from itertools import chain, zip_longest

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from prices import MIB, SUBJECTS, cost, magnitudes, on_prices, price, span

import pinth
from pinth.costs import table
from pinth.keeping import pages
from pinth.planning import memory, planner, steps
from pinth.solving import rule

HINDSIGHT = 8  # docs/interface.md states this multiple
# Planning takes milliseconds for each call, so shrinking a failure would take many minutes.
UNSHRUNK = settings(phases=[Phase.generate])
BUDGETS = st.sampled_from([4 * MIB, 8 * MIB, 32 * MIB, 256 * MIB])


def furthest(options):
    """A position that any call can be given at. Some constants are only expanded."""
    return options["memory"] // 12 if options["constant"] in ("e", "sqrt2") else 10**9


@st.composite
def option_sets(draw):
    return draw(SUBJECTS) | {"memory": draw(BUDGETS)}


@st.composite
def loops(draw):
    """The options of a loop, and the first and last position of each of its calls."""
    options = draw(option_sets())
    origin = draw(magnitudes(1, furthest(options)))
    extent = draw(magnitudes(100, options["memory"] // 32))  # so that its pages fit
    calls = draw(magnitudes(2, 150))
    count = draw(st.sampled_from([1, 10]) | magnitudes(1, extent))
    rng = random.Random(draw(st.integers(0, 99)))
    even = [extent * call // calls for call in range(calls)]
    offsets = draw(
        st.sampled_from(
            [
                even,
                even[::-1],
                rng.sample(range(extent), min(calls, extent)),
                [round(extent ** (call / calls)) for call in range(calls)],
                [offset for pair in zip(even, even[::-1], strict=True) for offset in pair],
                even[:: calls // 5 + 1] * 20,
            ]
        )
    )
    return options, [(origin + offset, origin + offset + count - 1) for offset in offsets]


def by_digits(start, end, options):
    pinth.digits(start, end - start + 1, **options)


def by_search(start, end, options):
    assert pinth.find("1", start, end + 1, **options) is None


def by_blocks(start, end, options):
    assert sum(map(len, pinth.Digits(**options).blocks(start, end + 1))) == end + 1 - start


def by_slice(start, end, options):
    pinth.Digits(**options)[start : end + 1 : max(end - start, 1)]
    pinth.Digits(**options)[start : end + 1 : 7]


WAYS = st.sampled_from([by_digits, by_digits, by_search, by_blocks, by_slice])


def hindsight(options, calls):
    """The best of one expansion, one window, and a computation for each place."""
    first, last = min(start for start, _ in calls), max(end for _, end in calls)
    best = min(price(1, last, options), price(first, last, options))
    apart, reached = 0.0, -1
    for start, end in sorted(calls):
        if end > reached and apart < best:
            if not planner.choose_if_any(span(start, end, options)):
                return best
            own = rule.alone(span(start, end, options))
            apart, reached = apart + own.price, own.request.end
    return min(best, apart)


def in_turn(sequences):
    calls = [[(way, options, call) for call in each] for way, (options, each) in sequences]
    return filter(None, chain.from_iterable(zip_longest(*calls)))


@UNSHRUNK
@given(st.lists(loops(), min_size=1, max_size=3))
def test_a_call_costs_at_most_its_own_price_and_what_calls_in_its_page_have_cost(sequences):
    spent = Counter()
    with on_prices() as choices:
        for _, options, (start, end) in in_turn([(None, loop) for loop in sequences]):
            choices.clear()
            by_digits(start, end, options)
            if not choices:
                continue
            request, room = span(start, end, options), options["memory"]
            holding = [
                (*options.values(), page)
                for page in chain(
                    pages.prefixes_holding(request, room), pages.windows_holding(request, room)
                )
            ]
            (computed,) = (choice.request for choice in choices)
            own = rule.alone(request)
            bought = [
                spent[key]
                for key in holding
                if key[-1].start == computed.start and computed.end <= key[-1].end
            ]
            # The shortest of those is the page that was computed, if it was one.
            allowed = own.price + (0 if own.request.covers(computed) else min(bought))
            assert cost(choices) <= table.PRICE_OF_KEEPING * allowed
            spent.update(dict.fromkeys(holding, cost(choices) + table.PLANNING))


@settings(UNSHRUNK, max_examples=60)
@given(st.lists(st.tuples(WAYS, loops()), min_size=1, max_size=3))
def test_a_sequence_costs_a_small_multiple_of_the_best_in_hindsight(sequences):
    with on_prices() as choices:
        for way, options, (start, end) in in_turn(sequences):
            way(start, end, options)
        best = sum(hindsight(*loop) for _, loop in sequences)
        assert 0 < cost(choices) <= HINDSIGHT * (best + table.PLANNING)


@UNSHRUNK
@given(option_sets(), st.data())
def test_an_iterator_costs_a_small_multiple_of_the_digits_that_were_taken(options, data):
    start = data.draw(magnitudes(1, furthest(options)))
    count = data.draw(magnitudes(1, options["memory"] // 12))
    with on_prices() as choices:
        blocks, given = pinth.Digits(**options).blocks(start), 0
        while given < count:
            given += len(next(blocks))
        best = min(
            hindsight(options, [(start, start + count - 1)]),
            steps.price_of_all(span(start, start + count - 1, options)),
        )
        assert cost(choices) <= HINDSIGHT * (best + table.PLANNING)


def best_step(span):
    """Of the longest expansion and the windows of any length, the cheapest for each digit."""
    lengths = {min(int(1.4**power), span.count) for power in range(25, 55)}
    windows = (planner.best_extraction(span.moved(span.start, length)) for length in lengths)
    choices = [planner.longest_expansion(span.changed(streamed=True)), *windows]
    return min(filter(planner.fits, filter(None, choices)), key=steps.rate)


@settings(UNSHRUNK, max_examples=12)
@given(SUBJECTS, magnitudes(3 * MIB, 40 * MIB), st.floats(0, 1.5), st.floats(0.1, 1), st.booleans())
def test_each_step_of_a_stream_is_at_least_half_the_best(subject, budget, lead, more, search):
    """The stream starts, and stops, at so many times the reach."""
    options = subject | {"memory": budget}
    with on_prices() as choices:
        held = span(1, 1, options).changed(held=memory.held_by_stream() + 4 * search)
        reach = planner.reach(held.changed(streamed=True))
        start = int(lead * reach) + 1
        end = max(start, reach) + int(more * reach / 2)
        if options["constant"] in ("e", "sqrt2"):
            start, end = start // 2 + 1, reach
        (by_search if search else by_blocks)(start, end, options)
        given = start - 1
        for step in choices[:-1][:16]:
            gained = step.request.end - given
            # A search may end at any moment, so it asks for only as many digits as it has had.
            asked = min(given + 1 - start if search else end, end - given)
            if 2 * gained < asked:
                best = best_step(held.moved(given + 1, asked))
                # Windows and an expansion of very different lengths may tie.
                as_cheap = steps.rate(step) <= table.PRICE_OF_KEEPING * steps.rate(best)
                assert 2 * gained >= best.request.count or as_cheap
            given = step.request.end


@UNSHRUNK
@given(st.sampled_from(["e", "phi"]), st.integers(2, 36), magnitudes(3 * MIB, 64 * MIB))
def test_a_constant_with_no_extractor_ends_at_the_reach(constant, base, budget):
    digits = pinth.Digits(constant=constant, base=base, memory=budget)
    with on_prices() as choices:
        with pytest.raises(MemoryError, match="needs at least"):
            digits.blocks(1, 8 * budget)
        assert not choices
        blocks = digits.blocks()
        for _ in range(2):  # it raises again
            with pytest.raises(MemoryError, match="needs at least"):
                all(blocks)
        assert cost(choices) < 4 * max(choice.price for choice in choices)


@given(loops())
@settings(UNSHRUNK, max_examples=20)
def test_take_costs_a_small_multiple_and_little_the_second_time(loop):
    options, calls = loop
    positions = [start for start, _ in calls]
    with on_prices() as choices:
        assert len(pinth.Digits(**options).take(positions)) == len(positions)
        best = hindsight(options, [(at, at) for at in positions])
        assert cost(choices) <= HINDSIGHT * (best + table.PLANNING)
        choices.clear()
        pinth.Digits(**options).take(positions)
        assert cost(choices) <= best


@pytest.mark.parametrize(
    ("groups", "base"),
    [
        ([range(7, 10**6, 2003)], 10),
        ([range(10**6, 3 * 10**6, 5003)], 16),
        ([range(10**9, 10**9 + 10**6, 1000)], 16),
        ([range(1, 10**5, 100), [10**9]], 16),
        ([range(at, at + 500) for at in range(10**9, 11 * 10**8, 2 * 10**7)], 16),
    ],
)
def test_take_finds_the_groups_among_its_positions(groups, base):
    with on_prices() as choices:
        pinth.Digits(base=base).take(chain(*groups))
        assert cost(choices) < 1.5 * sum(price(g[0], g[-1], {"base": base}) for g in groups)


@UNSHRUNK
@given(loops(), st.lists(loops(), min_size=1, max_size=2), magnitudes(3 * MIB, 4 * MIB - 1))
def test_a_small_call_evicts_nothing_of_a_larger_one(large, others, small):
    options, calls = large
    with on_prices() as choices:
        by_digits(*calls[0], options)
        for theirs, windows in others:
            for start, end in windows[:5]:
                first = start % (small // 12)
                by_digits(first, first + (end - start) % (small // 32), theirs | {"memory": small})
        choices.clear()
        by_digits(*calls[0], options)
        assert not choices


@UNSHRUNK
@given(st.lists(loops(), min_size=1, max_size=3), magnitudes(planner.FAR + 1, 10**9))
def test_the_first_far_call_is_an_extraction(earlier, position):
    with on_prices() as choices:
        for _, calls in earlier:
            for start, _ in calls:
                pinth.decimal_digit(start % 80_000)
        choices.clear()
        pinth.decimal_digit(position)
        assert [bool(choice.job) for choice in choices] == [True]


@pytest.mark.parametrize("seed", range(3))
def test_calls_scattered_within_a_million_of_the_billionth(seed):
    positions = random.Random(seed).sample(range(10**9, 10**9 + 10**6), 300)
    with on_prices() as choices:
        list(map(pinth.decimal_digit, positions))
        assert cost(choices) < 5 * price(min(positions), max(positions), {})


def test_how_far_a_search_goes_in_the_default_budget():
    with on_prices() as choices:
        with pytest.raises(MemoryError, match=r"from position 1 to 13\d,\d\d\d,\d\d\d, "):
            pinth.find("1")
        assert cost(choices) < 2.2 * max(choice.price for choice in choices)


def test_a_search_from_far_out_ends_after_about_a_minute():
    with on_prices() as choices:
        with pytest.raises(MemoryError, match="from position 1,000,000,000 to 1,00"):
            pinth.find("1", 10**9, base=16)
        assert 40 < cost(choices) < 180
