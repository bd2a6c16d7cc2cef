"""The table's times on this machine.

Choices use the nominal times, so that they do not change from run to run. Predictions use measured
ones.
"""

import math
import time
from collections.abc import Callable
from functools import cache

from gmpy2 import mpz

from pinth._core import Flag, kernel, paper_head, power_sum
from pinth.costs import table
from pinth.costs.table import REFERENCE_TIMES, Times
from pinth.support.floats import plain_floats
from pinth.support.threads import on_a_large_stack

_MEASURING = 0.15  # seconds
_MOST_WAITING = 1.5  # of a probe's wall time over its own time on a core


def _scaled(lanes: float, words: float = 1.0, gmp: float = 1.0) -> Times:
    """The reference times, where each kind of work takes so many times as long."""
    slowness = {table.LANES: lanes, table.WORDS: words, table.GMP: gmp, table.FIXED: 1.0}
    kinds = (hint.__metadata__[0] for hint in Times.__annotations__.values())
    return Times(
        *(each * slowness[kind] for each, kind in zip(REFERENCE_TIMES, kinds, strict=True))
    )


def nominal() -> Times:
    """The times that the reference core would take with the kernel in use."""
    return _nominal(kernel())


@cache
@plain_floats
def _nominal(name: str) -> Times:
    return _scaled(table.KERNEL_SLOWNESS[name])


def measured() -> Times:
    """This machine's times. They are measured once for each kernel, in a fraction of a second."""
    return _measure(kernel())


@cache
@on_a_large_stack
def _measure(name: str) -> Times:
    stop = Flag()
    terms = int(200_000 / table.KERNEL_SLOWNESS[name])
    x = mpz(3) ** 82_697  # 2**17 bits, as y has
    y = mpz(5) ** 56_449
    squarings = math.log2(10**6)
    lane_term = (
        REFERENCE_TIMES.lane_squaring * (squarings - table.FREE_SQUARINGS)
        + 96 * REFERENCE_TIMES.lane_bit
    )
    probes: list[tuple[Callable[[], object], float]] = [  # each with its reference seconds
        (
            lambda: power_sum(b"\1", 2**30, 2**30 + terms, 1, 1, 10, 10**6, 0, 96, stop),
            terms * lane_term,
        ),
        (
            lambda: paper_head(10, 10**6, 2**30, 2**30 + 4000, 64, stop),
            4000 * (REFERENCE_TIMES.paper_term + REFERENCE_TIMES.paper_squaring * squarings),
        ),
        (lambda: (x * y, y * x, x * y), 3 * product(2**17)),
    ]

    def slowness(probe: Callable[[], object], reference: float) -> float:
        began = time.perf_counter()
        used = time.thread_time()
        probe()
        taken = time.perf_counter() - began
        used = time.thread_time() - used
        # Beside a busy Python thread a probe mostly waits for the GIL, and a run does not. A coarse
        # clock may show no use at all.
        return min(taken, _MOST_WAITING * used or taken) / reference

    # The probes take turns, so that a slow spell of a shared machine falls on all three.
    rounds: list[list[float]] = []
    deadline = time.perf_counter() + _MEASURING
    while not rounds or time.perf_counter() < deadline:
        rounds.append([slowness(*probe) for probe in probes])
    lanes, words, gmp = (sum(column) / len(rounds) for column in zip(*rounds, strict=True))
    # A busy neighbour slows one short product much more than it slows a whole run.
    return _scaled(lanes, words, math.sqrt(gmp * words))


def product(bits: float, other: float | None = None) -> float:
    """Reference seconds for GMP to multiply numbers of these lengths."""
    short, long = sorted((max(bits, 1), max(bits if other is None else other, 1)))
    place = max(math.log2(short) - 9, 0) / 2
    low = min(int(place), len(table.GMP_PRODUCT) - 2)
    per_bit = table.GMP_PRODUCT[low] + (place - low) * (
        table.GMP_PRODUCT[low + 1] - table.GMP_PRODUCT[low]
    )
    return per_bit * 1e-9 * (0.8 * long + 0.2 * short)


def transform(bits: float, times: Times) -> float:
    """Seconds for a transform as long as a product of that many bits, or for GMP's like work."""
    limbs = bits / 64
    spills = max(math.log2(limbs / table.CACHED_LIMBS), 0)
    on_lanes = limbs * (times.transform_limb + times.transform_spill * spills)
    by_gmp = times.gmp_product * product(bits / 2) / table.GMP_TRANSFORMS
    return times.transform_start + min(on_lanes, by_gmp)


def team_speedup(bits: float, threads: int) -> float:
    """How many times as fast as one thread a team is, at a product of that many bits."""
    alone = table.TEAM_SERIAL + table.PARALLEL_LOOP_LIMBS * 64 / bits
    return max(1 / (1 / threads + alone * (1 - 1 / threads)), 1.0)
