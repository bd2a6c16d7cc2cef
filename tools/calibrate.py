"""Measure the times of pinth/costs/table.py on this machine, and print them: `make calibrate`.

Each probe is a piece of real work with its modelled cost. The times are fitted so that the
logarithms of the two agree, by least squares. A time that no probe separates from the others stays
near its present value.
"""

import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpz

import pinth
from pinth._core import Flag, Workspace, block_node, chunk_node, kernel
from pinth.costs import table
from pinth.costs.speeds import nominal, product, transform
from pinth.costs.table import Times
from pinth.extractors.gourdon.chunking import Chunking
from pinth.extractors.gourdon.formula import Formula
from pinth.extractors.gourdon.lanes import EasyPrimes
from pinth.extractors.gourdon.state import StateKeeper
from pinth.extractors.gourdon.tree import Chunks
from pinth.extractors.job import Stage
from pinth.planning.planner import choose
from pinth.planning.request import make_request

ROUNDS = 3
SECONDS = 0.08  # for a probe that can be cut to length
ANCHOR = 0.15  # how strongly a time is held to its present value, against one probe
STOP = Flag()


class Probe(NamedTuple):
    name: str
    work: Callable[[], object]
    cost: Callable[[Times], float]


def part_of(name: str, stage: Stage, lo: int, end: int | None = None) -> Probe:
    """From `lo` on, for about SECONDS."""
    end = end or stage.size
    length = stage.grain
    seconds = max(SECONDS, 10 * stage.setting_up(lo, nominal()))
    while lo + length < end and stage.cost_between(lo, lo + length, nominal()) < seconds:
        length += max(length // stage.grain // 4, 1) * stage.grain
    hi = min(lo + length, end)
    return Probe(name, partial(stage.run, lo, hi, STOP), partial(stage.cost_between, lo, hi))


def stages(start: int, count: int = 10, **options: Any) -> list[Stage]:
    job = choose(make_request(start, count, {"workers": 1, **options})).job
    assert job
    return list(job.stages)


def formula(start: int, M: int, count: int = 10, constant: str = "pi") -> Formula:
    return Formula.sized(make_request(start, 10, {"constant": constant}), 24 + 4 * count, M)


def word_probes() -> Iterator[Probe]:
    for start, count in ((10**7, 10), (10**12, 10), (10**9, 300), (10**16, 10), (10**16, 300)):
        stage = stages(start, count, base=16, method="bellard")[0]
        yield part_of(f"bellard {start:.0e} x {count}", stage, stage.size // 2)
    for count in (10, 3000):
        stage = stages(1, count, base=16, method="bbp")[0]
        yield part_of(f"last terms x {count}", stage, 0)
    for constant in ("pi^2", "catalan", "zeta3", "pi^4"):
        stage = stages(10**7, constant=constant, method="gourdon-tree")[0]
        yield part_of(f"head of {constant}", stage, stage.size // 2)
    logarithms = [(10**8, 16), (10**10, 16), (10**12, 16), (10**14, 16), (10**6, 10), (10**8, 10)]
    for start, base in logarithms:
        method = "bbp-primes" if base == 16 else "gourdon"
        stage = stages(start, base=base, method=method, memory="2GiB")[0]
        X = stage.size
        root = int(stage.size**0.5)
        for lo, end in ((0, root), (2 * root, X // 40), (X // 400, X // 40), (X * 3 // 5, X)):
            if X < 10**14 or end == X:
                yield part_of(f"{method} {start:.0e} from {lo:.0e}", stage, lo, end)
    for count in (3 * 10**4, 3 * 10**5):
        primes, last, _ = stages(10**8, count, base=16, method="bbp-primes")
        yield part_of(f"primes as fractions x {count}", primes, primes.size // 4)
        yield part_of(f"last terms as series x {count}", last, 0)
    far = stages(10**13, base=16, method="bbp-primes")[0]
    half = far.size // 2
    start_up = partial(far.run, half, half + 1, STOP)
    yield Probe("a sieve's start", start_up, partial(far.setting_up, half))


def correction_probes() -> Iterator[Probe]:
    for start in (10**5, 10**6, 10**7):
        hard = stages(start, method="gourdon")[1]
        yield Probe(
            f"hard primes {start:.0e}",
            partial(hard.run, 0, hard.size, STOP),
            partial(hard.cost, hard.size),
        )
    for start, M, batch in ((10**5, 100, 8192), (10**6, 700, 8192), (10**6, 10**5, 2048)):
        f = formula(start, M)
        easy = EasyPrimes(f, batch, turn=f.N // 2)  # every sum starts at 0
        yield part_of(f"easy primes {start:.0e}, long", easy, 0)
        yield part_of(f"easy primes {start:.0e}, short", easy, max(easy.size - 2 * batch, 0))
    for start in (10**4, 10**7):
        head, correction = stages(start, method="gourdon-paper")
        yield part_of(f"paper head {start:.0e}", head, 0)
        yield part_of(f"paper correction {start:.0e}", correction, 0)
    yield part_of("plouffe", stages(10**4, method="plouffe")[0], 1000)


def tree_probes() -> Iterator[Probe]:
    space = Workspace(40 << 20)
    for bits in (10**4, 10**5, 10**6, 10**7):
        factors = [b"\xa7" * (bits // 8)] * 2
        repeats = 10**7 // bits
        yield Probe(
            f"products of {bits:.0e} bits",
            lambda f=factors, r=repeats: [space.sum_of_products(f, STOP) for _ in range(r)],
            lambda times, b=bits, r=repeats: 3 * r * transform(2 * b, times),
        )

    def build(c: Chunking, chunks: int) -> None:
        f = c.formula
        (_, degree, factor) = c.formula.series
        for lo in range(f.N // 5, f.N // 5 + chunks * c.chunk, c.chunk):
            arguments = f.correction, factor.denominator, degree, lo, lo + c.chunk, c.leaf_room
            chunk_node(space, *arguments, True, f.bits, STOP).numbers()

    for start, M, chunk, count, constant in (
        (10**6, 60, 2048, 10, "pi"), (10**6, 60, 2048, 300, "pi"), (10**7, 60, 32768, 10, "pi"),
        (10**8, 200, 2048, 10, "pi"), (10**8, 200, 262144, 10, "pi"),
        (10**9, 3000, 16384, 10, "pi"), (10**6, 9, 2048, 10, "catalan"),
        (10**7, 9, 8192, 10, "pi^4"),
    ):  # fmt: skip
        c = Chunking(formula(start, M, count, constant), chunk, True)
        chunks = max((32768 if constant == "pi" else 8192) // chunk, 1)
        yield Probe(
            f"nodes of {constant} {start:.0e}, {chunk} steps x {count}",
            partial(build, c, chunks),
            lambda times, c=c, chunks=chunks: chunks * c.chunk * c.building(times),
        )
    c = Chunking(formula(10**8, 200), 65536, True)
    yield Probe(
        "a block",
        lambda: block_node(space, c.formula.N, 10**7, 10**7 + c.stride, STOP).numbers(),
        lambda times: c.stride * c.blocks(times),
    )

    def whole(c: Chunking, end: int) -> None:
        Chunks(c, StateKeeper(c.formula.N, c.formula.bits)).run(0, end, STOP)

    for start, chunk, exact in (
        (10**6, 6144, True),
        (2 * 10**6, 2048, True),
        (10**8, 16384, False),
    ):
        c = Chunking(formula(start, 60), chunk, exact)
        end = c.formula.N // 2 if exact else 6 * chunk
        name = f"{'exact' if exact else 'replayed'} chunks {start:.0e}"
        yield Probe(name, partial(whole, c, end), partial(Chunks(c, StateKeeper(2, 1)).cost, end))


def tail_probes() -> Iterator[Probe]:
    for start, memory in ((10**5, None), (10**6, None), (4 * 10**6, None), (4 * 10**6, "8MiB")):
        tail = stages(start, method="madhava", memory=memory)[1]
        name = f"the tail of madhava {start:.0e} in {memory}"
        yield Probe(name, partial(tail.run, 0, 1, STOP), partial(tail.cost, 1))


def expansion_probes() -> Iterator[Probe]:
    x = mpz(3) ** 82_697
    y = mpz(5) ** 56_449
    yield Probe(
        "GMP's products",
        lambda: [x * y for _ in range(100)],
        lambda times: 100 * times.gmp_product * product(2**17),
    )
    for places, method, constant in (
        *(
            (10**power, method, "pi")
            for power in (3, 5, 6)
            for method in ("chudnovsky", "splitting")
        ),
        *((10**6, "splitting", constant) for constant in ("sqrt2", "e", "ln2")),
        (10**5, "splitting", "zeta3"),
        (5 * 10**6, "splitting", "pi"),
    ):
        options: dict[str, Any] = {"method": method, "constant": constant, "workers": 1}
        work = partial(pinth.expansion, places, progress=False, **options)
        yield Probe(
            f"{method} {constant} {places:.0e}",
            work,
            choose(make_request(1, places, options)).seconds,
        )
    choice = choose(make_request(50, 10, {"method": "gourdon", "workers": 1}))
    yield Probe("a start", partial(pinth.digits, 50, method="gourdon", workers=1), choice.seconds)


def timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def fit(probes: list[Probe], seconds: list[float]) -> Times:
    """Gauss and Newton's steps, on the logarithms of the times."""

    def misses(logs: Any) -> Any:
        times = Times(*map(float, np.exp(logs)))
        return np.log([probe.cost(times) for probe in probes]) - np.log(seconds)

    logs = start = np.log(nominal())
    each = np.eye(len(start))
    for _ in range(12):
        now = misses(logs)
        slopes = np.array([(misses(logs + 0.01 * one) - now) / 0.01 for one in each]).T
        wanted = np.concatenate([-now, ANCHOR * (start - logs)])
        logs = (
            logs + 0.7 * np.linalg.lstsq(np.vstack([slopes, ANCHOR * each]), wanted, rcond=None)[0]
        )
    return Times(*map(float, np.exp(logs)))


def gmp_curve() -> Iterator[float]:
    for bits in (1 << 9 + 2 * i for i in range(len(table.GMP_PRODUCT))):
        x = (mpz(1) << bits) // 3
        y = (mpz(1) << bits) // 7
        repeats = range(max((1 << 22) // bits, 1))
        yield 1e9 * timed(lambda x=x, y=y, r=repeats: [x * y for _ in r]) / bits / len(repeats)


def main() -> None:
    groups = word_probes, correction_probes, tree_probes, tail_probes, expansion_probes
    probes = [probe for group in groups for probe in group()]
    # The probes take turns, so that a slow spell of the machine falls on all of them.
    rounds = [[timed(probe.work) for probe in probes] for _ in range(ROUNDS)]
    seconds = [median(column) for column in zip(*rounds, strict=True)]
    fitted = fit(probes, seconds)
    print(f"{'probe':<48}{'seconds':>9}{'model':>7}{'fitted':>7}", file=sys.stderr)
    for probe, taken in zip(probes, seconds, strict=True):
        before, after = (probe.cost(times) / taken for times in (nominal(), fitted))
        print(f"{probe.name:<48}{taken:9.4f}{before:7.2f}{after:7.2f}", file=sys.stderr)

    print(f"# With the {kernel()} kernel. The table itself holds those of avx2.")
    for (name, hint), value in zip(Times.__annotations__.items(), fitted, strict=True):
        (kind, unit) = hint.__metadata__
        short = f"{value:.2g}"
        print(f'    {name}: Annotated[float, {kind.upper()}, "{unit}"] = {float(short)}')
    print(f"GMP_PRODUCT = {tuple(round(each, 1) for each in gmp_curve())}")


if __name__ == "__main__":
    main()
