"""Theorem 2: chunks by both ways to their state, and their plans."""

import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise

import gmpy2
import pytest
from oracles import window

import pinth
from pinth import _core
from pinth.costs.speeds import nominal
from pinth.extractors.gourdon import chunking, state, tree
from pinth.extractors.gourdon.chunking import Chunking
from pinth.extractors.gourdon.formula import Formula
from pinth.extractors.gourdon.state import StateKeeper
from pinth.numbers import fixed
from pinth.planning.planner import choose
from pinth.planning.request import make_request

STOP = _core.Flag()
LEAF = _core.LEAF_STEPS


def chunks(start, chunk, exact, M=9, threads=1, spare=0, **options):
    f = Formula.sized(make_request(start, 10, options), 66, M)
    return tree.Chunks(Chunking(f, chunk, exact, threads, spare), StateKeeper(f.N, f.bits))


def assert_same(left, right, stage):
    bits = stage.chunking.formula.bits
    gap = (left.value - right.value + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)
    assert abs(gap) <= left.error + right.error < 1 << 30


def by_lanes(stage, lo, hi):
    f = stage.chunking.formula
    return f.corrected(_core.easy_primes(f.correction, lo, hi, f.N // 4, f.bits, STOP))


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("chunk", [1, 127, 128, 129, LEAF - 1, LEAF, LEAF + 1, 3 * LEAF, 10**6])
def test_chunks_sum_what_the_lanes_do(exact, chunk):
    stage = chunks(200 if chunk == 1 else 3000 if chunk < 200 else 60_000, chunk, exact)
    assert_same(stage.run(0, stage.size, STOP), by_lanes(stage, 0, stage.size), stage)


@pytest.mark.parametrize("M", [4, 10**5])
@pytest.mark.parametrize("exact", [True, False])
def test_both_kinds_of_join_on_each_kernel(kernel, exact, M):
    """M sets the length of Q against the block's."""
    stage = chunks(150_000, 2 * LEAF + 77, exact, M)
    assert_same(stage.run(0, 5 * LEAF, STOP), by_lanes(stage, 0, 5 * LEAF), stage)


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("constant", ["pi", "ln2", "zeta3", "catalan", "pi^4"])
def test_any_cuts_in_any_order_on_threads(exact, constant):
    stage, rng = chunks(3000, 150, exact, constant=constant), random.Random(constant)
    cuts = [0, *sorted(rng.sample(range(1, stage.size), 9)), stage.size]
    tasks = rng.sample(list(pairwise(cuts)), 10)
    with ThreadPoolExecutor(4) as pool:
        parts = list(pool.map(lambda task: stage.run(*task, STOP), tasks))
    whole = chunks(3000, 10**6, True, constant=constant).run(0, stage.size, STOP)
    assert_same(fixed.total(parts, stage.chunking.formula.bits), whole, stage)


@pytest.mark.parametrize("threads", [1, 2, 3, 7, 16])
@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("constant", ["pi", "catalan"])
def test_teams_with_parts_forced_short(monkeypatch, constant, exact, threads):
    start, chunk = (200_000, 17 * LEAF) if constant == "pi" else (6000, 700)
    stage = chunks(start, chunk, exact, threads=threads, spare=1 << 24, constant=constant)
    true = chunks(start, chunk // 3, True, constant=constant).run(0, stage.size, STOP)
    monkeypatch.setattr(tree, "Workspace", partial(_core.Workspace, finely=True))
    assert_same(stage.run(0, stage.size, STOP), true, stage)


@pytest.mark.parametrize(
    ("memory", "workers", "team"), [("5MiB", 3, 3), ("64MiB", 2, 1), ("64MiB", 12, 0)]
)
def test_one_team_or_several(memory, workers, team):
    options = {"workers": workers, "memory": memory, "method": "gourdon-tree"}
    planned = pinth.plan(3_999_991, **options)
    assert (planned.workers, planned.parameters["team"]) == (
        workers,
        team or planned.parameters["team"],
    )
    assert pinth.digits(3_999_991, **options) == "3349203390"


@pytest.mark.parametrize("constant", ["pi", "ln2", "zeta3"])
@pytest.mark.parametrize("chunk", [100, LEAF, 5000])
def test_chunks_from_the_top_down_equal_their_replay(constant, chunk):
    start = 3000 if chunk == 100 or constant == "zeta3" else 50_000
    exact, replay = (chunks(start, chunk, way, constant=constant) for way in (True, False))
    cuts = [exact.size * k // 10 for k in (10, 9, 8, 6, 5, 4)]
    for hi, lo in list(pairwise(cuts))[::2] + list(pairwise(cuts))[1::2]:
        assert_same(exact.run(lo, hi, STOP), replay.run(lo, hi, STOP), exact)


def test_two_teams_meet_and_repeat_nothing(monkeypatch):
    monkeypatch.setattr(state, "block_node", None)
    assert pinth.plan(10**6, method="gourdon-tree", workers=2).parameters["team"] == 1
    assert pinth.digits(10**6, method="gourdon-tree", workers=2) == "1309275628"


@pytest.mark.parametrize(
    ("constant", "base"), [("pi", 10), ("pi", 7), ("ln2", 10), ("catalan", 3), ("pi^4", 10)]
)
def test_replay_from_end_to_end(monkeypatch, constant, base):
    monkeypatch.setattr(Chunking, "state_memory", property(lambda self: self.exact << 60))
    monkeypatch.setattr(chunking, "_MOST_BITS", 1 << 18)
    start = 70_000 if constant in ("pi", "ln2") else 30_000
    options = {"constant": constant, "base": base, "method": "gourdon-tree", "workers": 2}
    planned = pinth.plan(start, **options).parameters
    assert planned["replay"]
    assert planned["chunk"] < planned["N"] // 2
    assert pinth.digits(start, **options) == window(start, 10, base, constant)


@pytest.mark.parametrize(
    ("N", "lo", "hi"), [(9000, 0, LEAF), (10**5, 33, 9000), (2**47 - 2, 2**45, 2**45 + LEAF + 300)]
)
def test_blocks(kernel, N, lo, hi):
    A, B, T = gmpy2.mpz(1), 1, 0
    for j in range(lo + 1, hi + 1):
        A, B, T = A * (N - j + 1), B * j, (T + A) * j
    numbers = _core.block_node(_core.Workspace(1 << 22), N, lo, hi, STOP).numbers()
    a, b, t = (int.from_bytes(x, "little") for x in numbers[:3])
    assert (a * B, t * B) == (A * b, T * b)
    assert b << 6 * LEAF < B


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("constant", ["pi", "catalan"])
def test_no_wrong_product_goes_unnoticed(kernel, monkeypatch, constant, exact):
    """Each product in turn is spoilt, or every few of them, until there are no more."""
    size, countdown = LEAF + 100 if constant == "pi" else 150, 1

    def faulty(*sizes):
        (space := _core.Workspace(*sizes)).spoil(countdown)
        return space

    def run():
        return chunks(20_000, size, exact, constant=constant).run(size, 2 * size, STOP)

    true, caught = run(), 0
    monkeypatch.setattr(tree, "Workspace", faulty)
    while True:
        try:
            found = run()
            break
        except RuntimeError as error:
            caught += "failed its check" in str(error)
        countdown += 1 + countdown // 8
    assert found == true
    assert caught > 20


def test_a_wrong_product_stops_the_run(monkeypatch):
    def faulty(*sizes):
        (space := _core.Workspace(*sizes)).spoil(2000)
        return space

    monkeypatch.setattr(tree, "Workspace", faulty)
    with pytest.raises(RuntimeError, match="failed its check, so no digit is given"):
        pinth.digits(10**6, method="gourdon-tree", workers=3)


@pytest.mark.parametrize("budget", [4 << 20, 16 << 20, 1 << 30])
@pytest.mark.parametrize("workers", [1, 2, 64])
def test_every_position_to_ten_billion_has_a_plan(budget, workers):
    for power in range(5, 11):
        planned = pinth.plan(10**power, method="gourdon-tree", memory=budget, workers=workers)
        assert planned.memory <= budget


def planned(start, **options):
    """A job, on a machine with memory to spare."""
    request = make_request(start, 10, {"method": "gourdon-tree", **options})
    request.machine.free_memory = 1 << 60
    return choose(request).job


@pytest.mark.parametrize("constant", ["pi", "pi^4"])
@pytest.mark.parametrize("memory", ["32GiB", "512GiB", "64TiB"])
@pytest.mark.parametrize("start", [10**12, 10**13 - 9])
def test_no_plan_needs_an_integer_past_gmps_limit(start, memory, constant):
    """The longest is a product of V, which has Q's length and the block's, with a few pieces."""
    job = planned(start, constant=constant, memory=memory, workers=1)
    f = job.stages[-1].chunking.formula
    step = 2 * f.series.degree * f.modulus(f.N).bit_length() + f.N.bit_length()
    assert 4 * job.choices["chunk"] * step < 2**37


def test_time_rises_smoothly_as_the_budget_falls_to_the_state():
    jobs = [planned(10**9, memory=size << 20, workers=2) for size in (1024, 256, 181, 128, 108, 90)]
    seconds = [job.seconds(nominal()) for job in jobs]
    assert not any(job.choices["replay"] for job in jobs)
    assert all(1 <= later / earlier < 2 for earlier, later in pairwise(seconds))
    assert planned(10**9, memory="32MiB", workers=2).choices["replay"]


def test_a_chunk_is_as_long_for_many_threads_as_for_one():
    one, *teams = (planned(10**9, workers=workers) for workers in (1, 16, 64))
    for many, least in zip(teams, (12, 30), strict=True):
        assert many.workers == many.choices["team"]
        assert many.choices["chunk"] > 0.8 * one.choices["chunk"]
        assert one.seconds(nominal()) > least * many.seconds(nominal())


def test_a_task_is_small_whatever_the_state():
    stage = chunks(60_000, LEAF, True)
    stage.run(0, 2 * LEAF, STOP)
    assert stage.keeper.at == 2 * LEAF
    assert len(pickle.dumps(stage)) < 1000


def test_a_worker_keeps_its_state_for_the_same_job_alone():
    first, repeated = (pickle.dumps(chunks(60_000, LEAF, True)) for _ in range(2))
    pickle.loads(first).run(0, LEAF, STOP)
    assert pickle.loads(first).keeper.at == LEAF
    assert pickle.loads(repeated).keeper.at is None


@pytest.mark.parametrize("products", [22, 30])
def test_a_worker_never_uses_half_a_state(monkeypatch, products):
    """A task fails in its pass, after the inverse and a few pieces."""
    stage = chunks(200_000, 500, True)
    packed, build = pickle.dumps(stage), tree.Chunks._node

    def faulty(self, space, *rest):
        node = build(self, space, *rest)
        space.spoil(products)
        return node

    pickle.loads(packed).run(30_000, 30_500, STOP)
    held = pickle.loads(packed).keeper.state
    before = held.numbers()[0].rstrip(b"\0")
    with monkeypatch.context() as patch:
        patch.setattr(tree.Chunks, "_node", faulty)
        with pytest.raises(RuntimeError):
            pickle.loads(packed).run(30_500, 31_000, STOP)
    half = held.numbers()[0].rstrip(b"\0")
    assert (half[:64] == before[:64], half[-64:] == before[-64:]) == (False, True)
    for lo in (31_000, 30_500):
        found = pickle.loads(packed).run(lo, lo + 500, STOP)
        assert_same(found, by_lanes(stage, lo, lo + 500), stage)


@pytest.mark.parametrize("seed", range(12))
def test_a_workspace_holds_the_longest_nodes_and_any_pass(seed):
    """The first chunk has the longest Q, and an odd number of leaves has unequal halves."""
    rng = random.Random(seed)
    constant = rng.choice(["pi", "pi", "ln2", "pi^2", "pi^4"])
    chunk = LEAF * rng.choice([1, 3, 5, 9, 17]) if constant in ("pi", "ln2") else 16 * 129
    M = rng.choice([4, 60, 10**4])
    stage = chunks(
        rng.randrange(50, 150) * chunk, chunk, True, M, rng.choice([1, 5]), constant=constant
    )
    for lo in (0, stage.size - chunk, stage.size - 3 * chunk):
        stage.run(lo, lo + chunk, STOP)
    space = stage._space
    assert stage.chunking.workspace // 3 < space.peak <= stage.chunking.workspace + 64
