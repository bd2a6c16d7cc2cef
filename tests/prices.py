"""Runs pinth on prices alone: each computation is recorded, and gives zeros at once."""

from contextlib import ExitStack, contextmanager
from math import inf
from unittest.mock import patch

from hypothesis import strategies as st

import pinth
from pinth.computing import run
from pinth.costs import table
from pinth.numbers.fixed import Certified
from pinth.planning import advice, memory, planner
from pinth.planning.request import make_request
from pinth.support import system

MIB = 1 << 20
_ZEROS = "0" * table.PIECE

SUBJECTS = st.sampled_from(
    [
        {"constant": "pi", "base": 10},
        {"constant": "pi", "base": 16},
        {"constant": "tau", "base": 7},
        {"constant": "ln2", "base": 2},
        {"constant": "ln2", "base": 10},
        {"constant": "catalan", "base": 10},
        {"constant": "e", "base": 10},
        {"constant": "sqrt2", "base": 36},
    ]
)


def magnitudes(least, most):
    """Integers from `least` to `most`, about as many of each length."""
    return st.integers(0, 1000).map(lambda step: round(least * (most / least) ** (step / 1000)))


@contextmanager
def on_prices():
    """Yields the list of the choices that are run. Each is held to its budget, with the pages."""
    choices = []

    def attempt(choice, *rest):
        request = choice.request
        beside = max(memory.kept(request) - table.ALWAYS_KEPT, 0) + request.held
        assert choice.memory + beside <= memory.budget(request)
        choices.append(choice)
        step = table.PIECE if request.streamed else max(request.places, 1)
        for at in range(0, max(request.places, 1), step):
            count = min(step, request.places - at)
            yield Certified(3, _ZEROS if count == table.PIECE else "0" * count, -99)

    with ExitStack() as stack:
        for module, name, stand_in in (
            (run, "_attempt", attempt),
            (advice, "announce", lambda choice: None),
            (memory, "release_heaps", lambda threads: None),
            (system, "free_memory", lambda threads=1: 1 << 36),
            (system, "cpu_count", lambda: 2),
        ):
            stack.enter_context(patch.object(module, name, stand_in))
        pinth.clear_cache()
        stack.callback(pinth.clear_cache)
        yield choices


def cost(choices):
    return sum(choice.price for choice in choices)


def span(start, end, options):
    return make_request(start, end - start + 1, options)


def price(start, end, options, streamed=False):
    """Of one computation of those positions, or infinity if none fits."""
    choice = planner.choose_if_any(span(start, end, options).changed(streamed=streamed))
    return choice.price if choice else inf
