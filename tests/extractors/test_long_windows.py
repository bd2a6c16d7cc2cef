"""Long windows: shares that are added up as fractions, against expansions."""

import re
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from types import SimpleNamespace

import pytest
from oracles import known, window

import pinth
from pinth import _core
from pinth.costs import table
from pinth.costs.speeds import nominal
from pinth.extractors.fraction_sums import FractionPlan
from pinth.extractors.gourdon.chunking import Chunking
from pinth.numbers import fixed
from pinth.planning.planner import choose
from pinth.planning.request import make_request
from pinth.running import checkpoint
from pinth.running.ledger import Ledger
from pinth.running.tasks import tasks_of

STOP = _core.Flag()
IN_LITTLE_MEMORY = [("bbp-primes", 16), ("gourdon-tree", 10)]
METHODS = [*IN_LITTLE_MEMORY, ("madhava", 10)]


@pytest.fixture
def always(monkeypatch):
    """Each stage sums its shares as fractions wherever it can."""
    monkeypatch.setattr(FractionPlan, "rate", lambda *arguments: -1e-12)
    monkeypatch.setattr(FractionPlan, "division", lambda *arguments: 0.0)


def expanded(start, count, **options):
    return pinth.digits(start, count, **{**options, "method": "chudnovsky", "memory": None})


def assert_same(plain, as_fractions, bits):
    gap = (plain[0] - as_fractions[0] + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)
    assert abs(gap) <= plain[1] + as_fractions[1] < 1 << 20


@pytest.mark.parametrize(
    ("bits", "batch"), [(1, 1), (64, 40), (700, 1), (5000, 100), (20_001, 900)]
)
def test_a_pile_sums_what_the_words_do(kernel, bits, batch):
    bits, fraction_plan = bits + 40, (1 << 16, batch)
    for series, base, n, lo, hi in (
        ([(1, 1, 2, 8, 200_000), (1, 1, 3, 4, 120_000)], 2, 300_064, 0, 10**6),
        ([(0, 1, 0, 4, 100_001)], 7, 9999, 0, 10**6),
        ([(-1, 0, 0, -1, 2**52)], 10, 10**12, 2**50, 2**50 + 5000),
        ([(0, 1, 0, 4, 5000)], 10, 50, 4, 4),
    )[:: 1 if batch == 100 else 3]:
        sums = partial(_core.logarithm_primes, series, base, n, lo, hi, bits, STOP)
        assert_same(sums(), sums(fraction_plan), bits)
    for first, scale, degree in ((1, 1, 1), (2**31, 3, 2), (2**40, 7, 4), (2**60, 1, 16)):
        sums = partial(
            _core.power_sum, b"\xff\1\0\1", first, first + 900, scale, degree, 10, 999, 0
        )
        assert_same(sums(bits, STOP), sums(bits, STOP, fraction_plan), bits)


@pytest.mark.parametrize(("method", "base"), METHODS)
def test_counts_on_both_sides_of_each_change_of_way(method, base):
    edge = int(table.LONG_SUM_BITS / fixed.window_bits(base, 1000) * 1000)
    for count in (*range(edge - 14, edge + 3, 2), 2500, 6000, 14_000, 30_000):
        found = pinth.extract(20_000, count, base=base, method=method)
        assert (found.digits, found.method) == (window(20_000, count, base), method)


@pytest.mark.usefixtures("always")
@pytest.mark.parametrize(("method", "base"), [*METHODS, ("bbp-primes", 2), ("gourdon-tree", 7)])
@pytest.mark.parametrize("start", [0, 1, 2, 700])
def test_windows_from_the_start_and_longer_than_their_position(kernel, method, base, start):
    assert pinth.digits(start, 5000, base=base, method=method) == window(start, 5000, base)


@pytest.mark.usefixtures("always")
@pytest.mark.parametrize(
    ("constant", "method", "base"),
    [
        *((name, "bbp-primes", base) for name, base in (("tau", 8), ("ln2", 32), ("ln2", 16))),
        *((name, "gourdon-tree", 10) for name in ("tau", "ln2", "pi^2", "pi^4", "zeta3")),
        ("catalan", "gourdon-tree", 35),
        ("pi^3", "gourdon-tree", 3),
    ],
)
def test_every_constant(constant, method, base):
    options = {"constant": constant, "base": base, "method": method, "workers": 3}
    assert pinth.digits(9000, 3000, **options) == window(9000, 3000, base, constant)


@pytest.mark.parametrize("guard", [0, fixed.FIRST_GUARD])
@pytest.mark.parametrize(
    ("method", "base", "end"),
    [("gourdon-tree", 10, 17_533), ("gourdon-tree", 10, 17_536), ("bbp-primes", 16, 20_174)],
)
def test_windows_that_end_in_a_run(monkeypatch, method, base, end, guard):
    monkeypatch.setattr(fixed, "FIRST_GUARD", guard)
    assert pinth.digits(end - 1999, 2000, base=base, method=method) == window(
        end - 1999, 2000, base
    )


def test_a_window_that_ends_before_seven_nines(monkeypatch):
    monkeypatch.setattr(fixed, "FIRST_GUARD", 0)
    found = pinth.digits(1_722_776 - 2000, 2000, method="gourdon-tree")
    assert found == pinth.digits(1_722_776 - 2000, 2010, method="splitting")[:2000]
    assert found.endswith("13")


@pytest.mark.parametrize(("method", "base"), METHODS)
def test_the_least_budget(method, base):
    call = partial(pinth.digits, 200_000, 60_000, base=base, method=method)
    with pytest.raises(MemoryError) as refusal:
        call(memory="1MiB")
    least = re.search(r"at least ([\d.]+ \w+)", str(refusal.value))[1]
    assert call(memory=least) == expanded(200_000, 60_000, base=base)


def test_replay(monkeypatch):
    monkeypatch.setattr(Chunking, "state_memory", property(lambda self: self.exact << 60))
    assert pinth.digits(30_000, 4000, method="gourdon-tree") == window(30_000, 4000)


@pytest.mark.parametrize(("method", "base"), METHODS)
def test_a_stop_and_a_resume_in_the_other_way(monkeypatch, tmp_path, method, base):
    finished, plus = [], Ledger.plus
    monkeypatch.setattr(Ledger, "plus", lambda *task: finished.append(task) or plus(*task))

    def stop(done):
        if done > 0.2 and finished:
            raise KeyboardInterrupt

    call = partial(
        pinth.digits, 400_000, 30_000, base=base, method=method, checkpoint=tmp_path / "c"
    )
    with pytest.raises(KeyboardInterrupt):
        call(progress=stop, workers=2)
    assert any(checkpoint.peek(str(tmp_path / "c")).ledger.done)
    monkeypatch.setattr(table, "LONG_SUM_BITS", 10**9)
    assert call(workers=3) == expanded(400_000, 30_000, base=base)


@pytest.mark.parametrize(("method", "base"), METHODS)
def test_executors(method, base):
    with ThreadPoolExecutor(2) as pool:
        for executor in (pool, SimpleNamespace(submit=pool.submit, num_workers=2)):
            found = pinth.digits(50_000, 9000, base=base, method=method, executor=executor)
            assert found == window(50_000, 9000, base)


def test_far_windows_overlap_and_end_in_published_digits():
    ((*_, start, digits),) = (row for row in known(10**7) if row[:3] == ("pi", 16, 10**7))
    first = pinth.extract(start + len(digits) - 40_000, 40_000, base=16)
    second = pinth.extract(start - 9000, 20_000, base=16, method="bbp-primes", memory="4MiB")
    assert first.method == "bbp-primes"
    assert first.digits.endswith(digits)
    assert first.digits.endswith(second.digits[: 9000 + len(digits)])


def planned(start, count, **options):
    request = make_request(start, count, {"memory": "64MiB", "workers": 2, **options})
    request.machine.free_memory = 1 << 40
    return choose(request)


@pytest.mark.parametrize(("method", "base"), IN_LITTLE_MEMORY)
def test_the_time_has_no_cliff(method, base):
    counts = [int(10 * 1.6**step) for step in range(26)]
    times = [planned(10**8, count, base=base, method=method).seconds(nominal()) for count in counts]
    assert all(0.9 < later / earlier < 1.65 for earlier, later in pairwise(times))
    assert times[-1] < (50 if base == 16 else 3) * times[0]


@pytest.mark.parametrize(("method", "base"), IN_LITTLE_MEMORY)
def test_a_long_sum_goes_to_few_tasks(method, base):
    job = planned(10**8, 10**6, base=base, method=method).job
    tasks = list(tasks_of(job, Ledger.empty(len(job.stages)), nominal(), False))
    costs = [job.stages[index].cost_between(lo, hi, nominal()) for index, lo, hi in tasks]
    division = job.stages[0].fraction_plan.division(job.bits, nominal())
    assert sum(cost < 3 * division for cost in costs) <= 6 < len(tasks)
