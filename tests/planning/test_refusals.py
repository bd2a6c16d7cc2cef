"""A budget that an error names is accepted, on any number of workers."""

import re
from contextlib import suppress
from itertools import islice

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from prices import SUBJECTS, magnitudes, on_prices

import pinth
from pinth.planning import planner
from pinth.planning.request import EXPANDERS, METHODS, make_request
from pinth.solving.from_the_point import choose_expansion
from pinth.support.arguments import byte_count

WORKERS = st.sampled_from([1, 2, 3, 8, 64])


def plan(start, count, **options):
    assert planner.choose(make_request(start, count, options)).memory <= options["memory"]


def expansion(start, count, method, **options):
    choose_expansion(count, method if method in EXPANDERS else "auto", options)


def blocks(start, count, **options):
    list(islice(pinth.Digits(**options).blocks(start, start + count), 3))


def take(start, count, **options):
    pinth.Digits(**options).take([start, start + count, start + count // 3])


def strided(start, count, **options):
    pinth.Digits(**options)[start : start + count : count // 3 + 2]


@settings(max_examples=100, phases=[Phase.generate])
@given(
    st.sampled_from([plan, plan, expansion, blocks, take, strided]),
    magnitudes(1, 10**9),
    st.just(10) | magnitudes(1, 10**8),
    SUBJECTS,
    st.just("auto") | st.sampled_from(METHODS),
    magnitudes(1000, 10**8),
    st.lists(WORKERS, min_size=3, max_size=3),
    st.just(1) | st.floats(1, 2),
)
def test_the_named_budget_and_any_larger_one_is_accepted(
    call, start, count, subject, method, budget, workers, more
):
    options = subject | {"method": method}
    with on_prices(), suppress(ValueError):  # the method may not serve the request
        try:
            call(start, count, memory=budget, workers=workers[0], **options)
        except MemoryError as refusal:
            named = re.search(r"at least ([\d.]+ \w+)", str(refusal))
        else:
            return
        if named and byte_count("memory", named[1]) < 1 << 35:
            for each in workers[1:]:
                enough = int(more * byte_count("memory", named[1]))
                call(start, count, memory=enough, workers=each, **options)


@pytest.mark.parametrize("method", ["auto", "gourdon", "gourdon-tree", "bbp-primes", "splitting"])
@given(magnitudes(1000, 10**9), magnitudes(1, 10**5))
@settings(max_examples=8)
def test_a_retry_is_never_refused(method, start, count):
    request = make_request(start, count, {"method": method, "base": 16, "memory": 1})
    with on_prices():
        least = (planner.best_extraction(request) or planner.best_expansion(request)).memory
        first = planner.choose(request.changed(memory=least))
        again = planner.again(first, 700)
    assert again.method == first.method
    assert not first.job or again.job.bits > first.job.bits + 600
