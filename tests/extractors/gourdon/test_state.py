"""The exact state, in place, against exact binomials. Short blocks make short pieces."""

import random
from itertools import accumulate

import gmpy2
import pytest

from pinth import _core
from pinth.extractors.gourdon.state import StateKeeper

STOP = _core.Flag()


def held(state):
    return tuple(int.from_bytes(x, "little") for x in state.numbers())


def states(N):
    """C without its twos, and S, for each k."""
    binomials = list(accumulate(range(N // 2), lambda C, k: C * (N - k) // (k + 1), initial=1))
    return [
        (C // (C & -C), S) for C, S in zip(binomials, accumulate([0, *binomials]), strict=False)
    ]


@pytest.fixture
def space(kernel):
    return _core.Workspace(1 << 23)


@pytest.mark.parametrize("N", [2, 4, 70, 128, 4096, 4094, 20_002])
def test_the_state_is_exact_by_every_way(space, N):
    keeper, rng, true = StateKeeper(N, 100), random.Random(N), states(N)
    for k in [N // 2, N // 2 - 1, 0, *rng.choices(range(N // 2 + 1), k=20)]:
        state = keeper.catch_up(space, k, rng.choice([7, 300, 4096]), STOP)
        assert (keeper.at, held(state)) == (k, true[k])


@pytest.mark.parametrize("threads", [1, 2, 3, 7, 16])
def test_teams_keep_the_state_exact(kernel, threads):
    N, space = 120_002, _core.Workspace(1 << 23, threads, finely=True)
    keeper, C, S, true = StateKeeper(N, 100), gmpy2.mpz(1), 0, {}
    stops = {N // 2: 1, 59_000: 300, 40_000: 19_000, 0: 1, 33_333: 40_000, 30_000: 1500}
    for k in range(N // 2 + 1):
        if k in stops:
            true[k] = C >> C.bit_scan1(), S
        C, S = C * (N - k) // (k + 1), S + C
    for k, stride in stops.items():
        assert held(keeper.catch_up(space, k, stride, STOP)) == true[k]
    assert min(threads, 3) <= space.threads_used <= threads


@pytest.mark.parametrize("N", [1024, 1022, 1090])
@pytest.mark.parametrize("steps", [1, 5, 64])
def test_every_state_on_the_way_up_and_down(space, N, steps):
    """Near the middle S is just under a power of two, so carries run through its ones."""
    state, true = _core.State(N, 64), states(N)
    stops = [*range(0, N // 2, steps), N // 2]
    for k in stops[1:] + stops[-2::-1]:
        lo, hi = sorted((state.k, k))
        state.cross(_core.block_node(space, N, lo, hi, STOP), STOP)
        assert held(state) == true[k]


@pytest.mark.parametrize("limbs", [0, 40, 700])
def test_the_middle(space, limbs):
    for N in (*range(2, 400, 2), 4096, 4098, 2 * 67**2, 3**12 + 1):
        C = gmpy2.comb(N, N // 2)
        (state := _core.State(N, 64)).to_middle(space, limbs, STOP)
        assert held(state) == (C >> C.bit_scan1(), ((1 << N) - C) // 2)


def test_the_middle_can_be_stopped(space):
    (stop := _core.Flag()).set()
    with pytest.raises(_core.Stopped):
        _core.State(10**9, 64).to_middle(space, 1000, stop)


def test_a_state_whose_pass_was_stopped_is_not_used_again(space):
    state, stop = _core.State(20_000, 64), _core.Flag()
    node = _core.block_node(space, 20_000, 0, 3000, STOP)
    stop.set()
    with pytest.raises(_core.Stopped):
        state.cross(node, stop)
    assert state.k is None
    with pytest.raises(ValueError, match="not for this state"):
        state.cross(_core.block_node(space, 20_000, 0, 3000, STOP), STOP)


def test_a_block_of_another_range_is_refused(space):
    with pytest.raises(ValueError, match="not for this state"):
        _core.State(5000, 64).cross(_core.block_node(space, 5000, 100, 1000, STOP), STOP)


@pytest.mark.parametrize("which", [0, 1])
def test_a_flipped_bit_in_the_state_is_noticed(space, which):
    state = StateKeeper(5000, 64).catch_up(space, 1000, 300, STOP)
    state.spoil(which)
    with pytest.raises(RuntimeError, match="failed its check"):
        state.cross(_core.block_node(space, 5000, 1000, 1300, STOP), STOP)


@pytest.mark.parametrize("up", [True, False])
@pytest.mark.parametrize(
    ("N", "degree", "steps"), [(24_000, 1, 200), (9000, 1, 500), (9000, 2, 30)]
)
def test_no_flipped_bit_in_a_pass_changes_its_share(kernel, N, degree, steps, up):
    """After each residue that a pass takes, a bit flips: in that number, or anywhere in the
    workspace. Short chunks have folds, and long ones do not.
    """
    correction, lo, rng = (N, 200 * N + 1, 2, 10, 3 * N), N // 3, random.Random(N)
    space = _core.Workspace(1 << 21)

    def share(countdown, where):
        space.flip(0, 0)
        state = StateKeeper(N, 90).catch_up(space, lo if up else lo + steps, N, STOP)
        node = _core.chunk_node(space, correction, 1, degree, lo, lo + steps, 0, True, 90, STOP)
        space.flip(countdown, where)
        found = state.cross(node, STOP)
        chances = -space.flip(0, 0)
        state.cross(_core.block_node(space, N, state.k, state.k + 1, STOP), STOP)
        return (found, held(state)), chances

    (true, chances), caught = share(0, 0), 0
    for countdown in range(1, chances + 1):
        try:
            assert share(countdown, 3 * rng.getrandbits(60) + max(rng.randint(-1, 2), 0))[0] == true
        except RuntimeError as error:
            caught += "failed its check" in str(error)
    assert caught > chances / 4 > 15
