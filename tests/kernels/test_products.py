"""Long products on each kernel against gmpy2's, wherever the algorithm or a shape changes."""

import random
import sys
import threading
import time

import pytest
from gmpy2 import mpz
from oracles import python
from systems import needs_linux

from pinth import _core

STOP = _core.Flag()


def packed(x):
    return x.to_bytes((x.bit_length() + 7) // 8, "little")


def check(space, *factors):
    found = mpz.from_bytes(space.sum_of_products(list(map(packed, factors)), STOP), "little")
    assert found == sum(a * b for a, b in zip(factors[::2], factors[1::2], strict=True))


def ones(limbs):
    return (mpz(1) << 64 * limbs) - 1


def sparse(limbs, rng):
    return sum(mpz(1) << bit for bit in {64 * limbs - 1, *rng.choices(range(64 * limbs), k=3)})


def drawn(limbs, rng):
    return mpz.from_bytes(rng.randbytes(8 * limbs), "little") | mpz(1) << 64 * limbs - 1


@pytest.fixture
def space(kernel):
    return _core.Workspace(1 << 29)


def test_every_short_length(space):
    """From GMP to the transform, and its shapes up to a few hundred limbs."""
    rng = random.Random(1)
    for limbs in range(1, 330):
        check(space, ones(limbs), ones(limbs))
        check(space, drawn(limbs, rng), drawn(limbs + rng.randrange(70), rng))
    check(space, mpz(0), ones(500))
    check(space, ones(500), mpz(0), ones(200), ones(200), mpz(0), mpz(0))


@pytest.mark.parametrize("row", [1 << k for k in range(6, 15)])
def test_each_shape_when_full_and_just_past(space, row):
    """A product has one coefficient fewer than its factors have limbs."""
    rng = random.Random(row)
    for length in (rows * row + more for rows in (5, 6, 7, 8) for more in (0, 1)):
        half = (length + 1) // 2
        check(space, ones(half), ones(length + 1 - half))
        check(space, sparse(half, rng), sparse(length + 1 - half, rng))
        check(space, drawn(length - 160, rng), drawn(161, rng))


@pytest.mark.parametrize("terms", [2, 3])
def test_sums_of_products(space, terms):
    rng = random.Random(terms)
    for limbs in (3, 90, 1024, 5000):
        check(space, *[ones(limbs)] * 2 * terms)
        for _ in range(5):
            kinds = rng.choices([drawn, sparse], k=2 * terms)
            check(space, *(kind(rng.randint(1, 2 * limbs), rng) for kind in kinds))


def test_very_unequal_lengths(space):
    rng = random.Random(4)
    for short in (1, 51, 52, 79, 80, 159, 160):
        check(space, ones(100_000), ones(short))
        check(space, drawn(short, rng), drawn(30_000, rng))


@pytest.mark.parametrize("more", [0, 1, 25_000])
def test_the_largest_coefficients_of_three_primes_and_the_first_of_four(space, kernel, more):
    if kernel == "scalar":
        pytest.skip("it has no transform")
    limbs = _core.THREE_PRIME_OVERLAP // 3 + more
    x = ones(limbs) if more < 2 else drawn(limbs, random.Random(5))
    square = (x << 64 * limbs) - x if more < 2 else x * x
    assert mpz.from_bytes(space.sum_of_products([packed(x)] * 6, STOP), "little") == 3 * square


@pytest.mark.parametrize("more", [0, 7])
def test_the_largest_coefficients_of_88_bits_and_the_first_of_84(space, kernel, more):
    if kernel == "scalar":
        pytest.skip("it has no transform")
    limbs = (79 * 88 * 2**10 - 6) // 3 + more
    x = ones(limbs)
    found = mpz.from_bytes(space.sum_of_products([packed(x)] * 6, STOP), "little")
    assert found == 3 * ((x << 64 * limbs) - x)


def check_part(space, a, b, first, count):
    found = space.part_of_product(packed(a), packed(b), first, count, STOP)
    short = ((a * b >> 64 * first) - found) % (mpz(1) << 64 * count)
    assert short < 1000


@pytest.mark.parametrize("row", [32, 64, 128, 512, 4096])
def test_middle_products_in_each_shape_when_full_and_just_past(space, row):
    """Limbs of all ones give the largest columns, and the largest carry that is dropped."""
    rng = random.Random(row)
    for length in (rows * row + more for rows in (5, 6, 7, 8) for more in (0, 1)):
        size = length // 2
        count = length - size - 1
        for first in (size - 3, size + 1, size + 70):
            check_part(space, ones(first + count), ones(size), first, count)
            check_part(space, drawn(first + count + 9, rng), drawn(size, rng), first, count)


def test_the_largest_columns_of_a_middle_product(space, kernel):
    if kernel == "scalar":
        pytest.skip("it has no transform")
    size = _core.THREE_PRIME_OVERLAP
    found = space.part_of_product(packed(ones(size + 99)), packed(ones(size)), size, 99, STOP)
    assert ones(99) - 1 - found in range(3)


@pytest.mark.parametrize("threads", [1, 3])
def test_any_part_of_any_product_in_any_room(kernel, threads):
    rng = random.Random(threads)
    for _ in range(150):
        sizes = [int(2 ** rng.uniform(0, 12.5)) for _ in range(2)]
        count = int(2 ** rng.uniform(0, 11))
        room = 8 * (sum(sizes) + count) + int(2 ** rng.uniform(14, 20))
        space = _core.Workspace(room, threads, finely=True)
        a, b = (rng.choice([drawn, sparse])(size, rng) for size in sizes)
        check_part(space, a, b, rng.randrange(sum(sizes) + 3), count)


@pytest.mark.parametrize("count", [5, 500])
def test_no_flipped_bit_in_a_middle_product_goes_unnoticed(kernel, count):
    rng, caught = random.Random(count), 0
    a, b = drawn(1500, rng), drawn(700, rng)
    for _ in range(200):
        space = _core.Workspace(1 << 20)
        space.flip(rng.randint(1, 9), rng.getrandbits(62))
        try:
            check_part(space, a, b, 800, count)
        except RuntimeError:
            caught += 1
    assert caught > 30


def test_short_products_are_gmps_and_plain_ones_stand_in(space):
    try:
        _core.use_gmp(False)
        assert not _core.uses_gmp()
        test_every_short_length(space)
    finally:
        _core.use_gmp()
        assert _core.uses_gmp()


@pytest.mark.parametrize("limbs", [10, 1000])
def test_a_wrong_product_is_an_error(space, limbs):
    space.spoil(2)
    check(space, ones(limbs), ones(limbs))
    with pytest.raises(RuntimeError, match="failed its check"):
        check(space, ones(limbs), ones(limbs))
    check(space, ones(limbs), ones(limbs))


@pytest.mark.parametrize("threads", [2, 3, 7, 16])
def test_a_team_shares_every_shape(kernel, threads):
    rng = random.Random(threads)
    for finely, most in ((True, 13), (False, 17)):
        space = _core.Workspace(1 << 26, threads, finely=finely)
        for limbs in (int(2 ** rng.uniform(most - 7, most)) for _ in range(6)):
            check(space, ones(limbs), ones(limbs))
            check(space, *(drawn(rng.randint(limbs // 2, limbs), rng) for _ in range(6)))
        assert 1 < space.threads_used <= threads


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("room", [3000, 30_000, 200_000, 500_000])
def test_products_go_by_pieces_in_little_room(kernel, room, threads):
    rng = random.Random(room)
    for first, second in ((3000, 3000), (7000, 500), (6001, 40)):
        space = _core.Workspace(24 * (first + second) + 4000 + room, threads, finely=True)
        check(space, ones(first), ones(second), drawn(second, rng), sparse(first, rng))


def test_too_little_room_is_a_memory_error(kernel):
    space = _core.Workspace(200_000)
    with pytest.raises(MemoryError):
        check(space, ones(8000), ones(8000))
    check(space, ones(800), ones(800))
    with pytest.raises(MemoryError):
        _core.Workspace(1 << 62)


@needs_linux("a list of threads in /proc")
def test_a_team_leaves_no_thread_and_works_after_a_fork():
    done = python("""
import os, time
from pinth import _core
before = len(os.listdir("/proc/self/task"))  # an emulator has a thread of its own
space, x = _core.Workspace(1 << 26, 8), b"\\xa7" * 10**6
true = space.sum_of_products([x, x], _core.Flag())
for _ in range(500):  # the system lists a thread for a moment after it is joined
    time.sleep(0.01 * (len(os.listdir("/proc/self/task")) > before))
print(space.threads_used > 1, len(os.listdir("/proc/self/task")) - before, flush=True)
if not os.fork():
    os._exit(space.sum_of_products([x, x], _core.Flag()) != true)
print(os.wait()[1])
""")
    assert done.stdout.split() == ["True", "0", "0"]


def test_a_product_holds_no_gil_and_stops_at_the_flag(kernel):
    """With this switch interval, the flag can go up only if the product lets go of the GIL."""
    if kernel == "scalar":
        pytest.skip("GMP finishes its product")
    space, stop, x = _core.Workspace(1 << 31), _core.Flag(), packed(ones(1 << 22))
    go = threading.Event()
    helper = threading.Thread(target=lambda: (go.wait(), time.sleep(0.02), stop.set()))
    helper.start()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)
    try:
        go.set()
        with pytest.raises(_core.Stopped):
            space.sum_of_products([x, x], stop)
    finally:
        sys.setswitchinterval(interval)
        helper.join()
