"""The exact state, in place, against exact binomials. Short blocks make short pieces."""

import random
import threading
from itertools import accumulate

import gmpy2
import pytest

from pinth import _core
from pinth.extractors.gourdon.state import Carrier

STOP = _core.Flag()


def held(turn):
    return tuple(int.from_bytes(x, "little") for x in turn.numbers())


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
    carrier, rng, true = Carrier(N, 100), random.Random(N), states(N)
    for k in [N // 2, N // 2 - 1, 0, *rng.choices(range(N // 2 + 1), k=20)]:
        carrier.last = carrier.catch_up(space, k, rng.choice([7, 300, 4096]), STOP)
        assert (carrier.at, held(carrier.last)) == (k, true[k])


@pytest.mark.parametrize("N", [1024, 1022, 1090])
@pytest.mark.parametrize("steps", [1, 5, 64])
def test_every_state_on_the_way_up_and_down(space, N, steps):
    """Near the middle S is just under a power of two, so carries run through its ones."""
    turn, true = _core.state_at_start(N, 64), states(N)
    stops = [*range(0, N // 2, steps), N // 2]
    for k in stops[1:] + stops[-2::-1]:
        lo, hi = sorted((turn.k, k))
        (turn := turn.follower(k)).cross(_core.block_node(space, N, lo, hi, STOP), STOP)
        assert held(turn) == true[k]


@pytest.mark.parametrize("limbs", [0, 40, 700])
def test_the_middle(space, limbs):
    for N in (*range(2, 400, 2), 4096, 4098, 2 * 67**2, 3**12 + 1):
        C = gmpy2.comb(N, N // 2)
        turn = _core.state_at_middle(space, N, 64, limbs, STOP)
        assert held(turn) == (C >> C.bit_scan1(), ((1 << N) - C) // 2)


def test_the_middle_can_be_stopped(space):
    (stop := _core.Flag()).set()
    with pytest.raises(_core.Stopped):
        _core.state_at_middle(space, 10**9, 64, 1000, stop)


def test_a_stopped_turn_stops_those_behind_it():
    N, stop, errors = 20_000, _core.Flag(), []
    first = _core.state_at_start(N, 64).follower(3000)
    second = first.follower(6000)

    def cross(turn, lo, flag):
        node = _core.block_node(_core.Workspace(1 << 22), N, lo, turn.k, STOP)
        with pytest.raises(_core.Stopped) as error:
            turn.cross(node, flag)
        errors.append(error)

    (behind := threading.Thread(target=cross, args=(second, 3000, STOP))).start()
    stop.set()
    cross(first, 0, stop)
    behind.join()
    assert (len(errors), first.failed, second.failed) == (2, True, True)


def test_a_block_of_another_range_is_refused(space):
    turn = _core.state_at_start(5000, 64).follower(1000)
    with pytest.raises(ValueError, match="not this turn's"):
        turn.cross(_core.block_node(space, 5000, 100, 1000, STOP), STOP)


@pytest.mark.parametrize("which", [0, 1])
def test_a_flipped_bit_in_the_state_is_noticed(space, which):
    turn = Carrier(5000, 64).catch_up(space, 1000, 300, STOP)
    turn.spoil(which)
    with pytest.raises(RuntimeError, match="failed its check"):
        turn.follower(1300).cross(_core.block_node(space, 5000, 1000, 1300, STOP), STOP)
