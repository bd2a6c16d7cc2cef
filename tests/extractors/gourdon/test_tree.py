"""Theorem 2: both ways to a chunk's state, and every kind of edge."""

import pickle
import random
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import accumulate, islice, pairwise
from types import SimpleNamespace

import gmpy2
import pytest
from oracles import window

import pinth
from pinth import _core
from pinth.costs.speeds import nominal
from pinth.extractors.gourdon import state, tree
from pinth.extractors.gourdon.formula import Formula
from pinth.extractors.gourdon.nodes import block
from pinth.extractors.gourdon.state import Carrier
from pinth.numbers import fixed
from pinth.numbers.bigint import central_binomial
from pinth.running.ledger import Ledger
from pinth.running.tasks import tasks_of
from pinth.solving.planner import choose
from pinth.solving.request import make_request

STOP = _core.Flag()


def chunks(start, chunk, exact, **options):
    formula = Formula.sized(make_request(start, 10, options), 66, 9)
    return tree.Chunks(formula, chunk, chunk, exact, Carrier(formula.N))


def assert_same(left, right, bits):
    gap = (left.value - right.value + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)
    assert abs(gap) <= left.error + right.error < 1 << 30


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("chunk", [1, 127, 128, 129, 4095, 4096, 4097, 8192, 10**6])
def test_chunks_sum_what_the_lanes_do(exact, chunk):
    stage = chunks(200 if chunk == 1 else 3000 if chunk < 200 else 30_000, chunk, exact)
    f = stage.formula
    lanes = f.corrected(_core.easy_primes(f.correction, 0, stage.size, f.bits, STOP))
    assert_same(stage.run(0, stage.size, STOP), lanes, f.bits)


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("constant", ["pi", "ln2", "zeta3", "catalan", "pi^4"])
def test_any_cuts_in_any_order_on_threads(exact, constant):
    stage, rng = chunks(3000, 150, exact, constant=constant), random.Random(constant)
    cuts = [0, *sorted(rng.sample(range(1, stage.size), 9)), stage.size]
    tasks = rng.sample(list(pairwise(cuts)), 10)
    with ThreadPoolExecutor(4) as pool:
        parts = list(pool.map(lambda task: stage.run(*task, STOP), tasks))
    whole = chunks(3000, 10**6, True, constant=constant).run(0, stage.size, STOP)
    assert_same(fixed.total(parts, stage.formula.bits), whole, stage.formula.bits)


@pytest.mark.parametrize("constant", ["pi", "ln2", "zeta3"])
@pytest.mark.parametrize("chunk", [100, 4096, 5000])
def test_chunks_from_the_top_down_equal_their_replay(constant, chunk):
    start = 3000 if chunk == 100 or constant == "zeta3" else 50_000
    exact, replay = (chunks(start, chunk, way, constant=constant) for way in (True, False))
    cuts = [exact.size * k // 10 for k in (10, 9, 8, 6, 5, 4)]
    for hi, lo in list(pairwise(cuts))[::2] + list(pairwise(cuts))[1::2]:
        assert_same(exact.run(lo, hi, STOP), replay.run(lo, hi, STOP), exact.formula.bits)


@pytest.mark.parametrize("N", [2, 4, 70, 20_000])
def test_the_state_is_exact_by_every_way(N):
    carrier, rng = Carrier(N), random.Random(N)
    binomials = list(accumulate(range(N // 2), lambda C, k: C * (N - k) // (k + 1), initial=1))
    for k in [N // 2, N // 2 - 1, 0, *rng.choices(range(N // 2 + 1), k=20)]:
        carrier._catch_up(k, rng.choice([7, 300, 4096]), STOP)
        assert carrier.state == (k, binomials[k], sum(binomials[:k]))


def test_the_central_binomial():
    for N in (*range(0, 400, 2), 4096, 4098, 2 * 67**2, 3**12 + 1):
        assert central_binomial(N, STOP) == gmpy2.comb(N, N // 2)
    (stop := _core.Flag()).set()
    with pytest.raises(_core.Stopped):
        central_binomial(10**9, stop)


@pytest.mark.parametrize("workers", [2, 3, 4])
def test_remote_workers_catch_up_from_the_nearer_end(monkeypatch, workers):
    """Two of them meet in the middle, and repeat nothing."""
    cluster = SimpleNamespace(submit=print, num_workers=workers)
    job = choose(make_request(500_000, 10, {"method": "gourdon-tree", "executor": cluster})).job
    stage, steps, repeated = job.stages[-1], [], []

    def counted(N, lo, hi, stop):
        steps.append(hi - lo)
        return block(N, lo, hi, stop)

    monkeypatch.setattr(state, "block", counted)
    for task in islice(tasks_of(job, Ledger.empty(3), nominal(), True), workers):
        replace(stage, carrier=Carrier(stage.formula.N)).run(task.lo, task.hi, STOP)
        repeated.append(round(sum(steps) / stage.size * workers, 2))
        steps.clear()
    assert repeated == [0, *[1] * (workers - 2), 0]


@pytest.mark.parametrize(
    ("constant", "base"), [("pi", 10), ("pi", 7), ("ln2", 10), ("catalan", 3), ("pi^4", 10)]
)
def test_replay_from_end_to_end(monkeypatch, constant, base):
    monkeypatch.setattr(tree, "_STATE_COPIES", 10**9)  # so that the exact state never fits
    start = 70_000 if constant in ("pi", "ln2") else 5_000
    options = {"constant": constant, "base": base, "method": "gourdon-tree", "workers": 2}
    planned = pinth.plan(start, **options).parameters
    assert planned["replay"]
    assert planned["chunk"] < planned["N"] // 2
    assert pinth.digits(start, **options) == window(start, 10, base, constant)


@pytest.mark.parametrize(
    ("N", "lo", "hi"), [(9000, 0, 4096), (10**5, 33, 9000), (2**47 - 2, 2**45, 2**45 + 300)]
)
def test_blocks(N, lo, hi):
    A, B, T = gmpy2.mpz(1), 1, 0
    for j in range(lo + 1, hi + 1):
        A, B, T = A * (N - j + 1), B * j, (T + A) * j
    a, b, t = block(N, lo, hi, STOP)
    assert (a * B, t * B) == (A * b, T * b)
    assert b < B


@pytest.mark.parametrize("budget", [4 << 20, 16 << 20, 1 << 30])
@pytest.mark.parametrize("workers", [1, 2, 64])
def test_every_position_to_ten_billion_has_a_plan(budget, workers):
    for power in range(5, 11):
        planned = pinth.plan(10**power, method="gourdon-tree", memory=budget, workers=workers)
        assert planned.memory <= budget


def test_a_task_is_small_whatever_the_state():
    stage = chunks(60_000, 4096, True)
    stage.run(0, 8192, STOP)
    assert stage.carrier.state.C.bit_length() > 20_000
    assert len(pickle.dumps(stage)) < 1000


def test_a_worker_keeps_its_state_for_the_same_job_alone():
    first, repeated = (pickle.dumps(chunks(60_000, 4096, True)) for _ in range(2))
    pickle.loads(first).run(0, 4096, STOP)
    assert pickle.loads(first).carrier.state.at == 4096
    assert pickle.loads(repeated).carrier.state.at == 0


def test_big_products_let_go_of_the_gil(monkeypatch):
    seen, share = set(), Carrier.share

    def spy(self, *arguments):
        seen.add((threading.get_ident(), gmpy2.get_context().allow_release_gil))
        return share(self, *arguments)

    monkeypatch.setattr(Carrier, "share", spy)
    pinth.digits(300_000, method="gourdon-tree", workers=2)
    assert [released for _, released in seen] == [True, True]
