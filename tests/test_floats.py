"""Nothing depends on the caller's floating-point mode, and nothing changes it."""

import ctypes
import ctypes.util
import math
import platform
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import gmpy2
import pytest
from oracles import CONSTANTS, EXPANDED, window
from systems import WINDOWS

import pinth
from pinth import _core
from pinth.planning.planner import options_for
from pinth.planning.request import make_request

if sys.platform not in ("linux", "win32"):
    pytest.skip("fenv_t is not known here", allow_module_level=True)

STOP = _core.Flag()

if WINDOWS:
    control_word = ctypes.CDLL("ucrtbase")._controlfp
    MASK = 0x3000300  # for rounding and denormals
    MODES = {"nearest": 0, "down": 0x100, "up": 0x200, "to zero": 0x300, "flushing": 1 << 24}

    def controls():
        return control_word(0, 0)

    def enter(name):
        """Returns the way back."""
        usual = controls()
        control_word(MODES[name], MASK)
        return lambda: control_word(usual, MASK)

else:
    LIBM = ctypes.CDLL(ctypes.util.find_library("m"))
    X86 = platform.machine() == "x86_64"
    # Each mode's argument to fesetround, and further bits of the vector unit's control register.
    MODES = {
        "nearest": (0, 0),
        "down": (0x400 if X86 else 0x800000, 0),
        "up": (0x800 if X86 else 0x400000, 0),
        "to zero": (0xC00 if X86 else 0xC00000, 0),
        "flushing": (0, 0x8040 if X86 else 1 << 24),
        "down, in the vector unit alone": (0, 0x2000 if X86 else 0x800000),
    }
    CONTROL = 7 if X86 else 0

    def environment():
        LIBM.fegetenv(words := (ctypes.c_uint32 * 16)())
        return words

    def controls():
        return LIBM.fegetround(), environment()[CONTROL] & ~0x3F

    def enter(name):
        """Returns the way back."""
        usual, (rounding, bits) = environment(), MODES[name]
        assert LIBM.fesetround(rounding) == 0
        (changed := environment())[CONTROL] |= bits
        LIBM.fesetenv(changed)
        return lambda: LIBM.fesetenv(usual)


@contextmanager
def in_mode(name):
    leave = enter(name)
    try:
        before = controls()
        yield before
        assert controls() == before
    finally:
        leave()


def test_a_program_starts_in_the_plain_mode():
    assert _core.float_mode() == 0


@pytest.fixture(params=MODES)
def mode(request):
    return request.param


def test_the_modes_are_real():
    def probe(one=1.0, small=2.0**-60, least=2.0**-1022):
        return one + small > one, one - small < one, small - one > -one, least / 4 > 0

    seen = set()
    for name in MODES:
        with in_mode(name):
            seen.add(probe())
    assert len(seen) == 5


@pytest.mark.parametrize("constant", ["pi", *CONSTANTS, *EXPANDED])
@pytest.mark.parametrize("mode", list(MODES)[:5])
def test_every_method_and_constant(mode, constant):
    for start, base, workers in ((700, 10, 1), (2000, 16, 3)):
        options = {"base": base, "constant": constant, "workers": workers}
        methods = [choice.method for choice in options_for(make_request(start, 10, options))]
        with in_mode(mode):
            found = {pinth.digits(start, method=name, **options) for name in ["auto", *methods]}
        assert found == {window(start, 10, base, constant)}


@pytest.mark.parametrize("workers", [1, 3])
def test_a_row_whose_length_is_at_the_edge_of_a_limb(mode, workers):
    """Rounding decides the entropy's last bit where N is 62 modulo 64."""
    options = {"method": "gourdon-tree", "workers": workers}
    starts = (
        n for n in range(30_000, 31_000) if pinth.plan(n, **options).parameters["N"] % 64 == 62
    )
    start = next(starts)
    with in_mode(mode):
        found = pinth.digits(start, **options)
    assert found == window(start, 10)


def test_the_window_that_rounding_down_once_spoilt():
    with in_mode("down"):
        assert pinth.digits(1_000_039, method="gourdon-tree") == "9230126058"


def test_plans_are_the_same(mode):
    def plans():
        found = [
            pinth.plan(7**power, 3**power % 5000, base=base, memory=memory, workers=3)
            for power in (4, 6, 7)
            for base, memory in ((10, "16MiB"), (16, None), (7, None))
        ]
        return [(plan.method, plan.parameters, plan.memory, plan.workers) for plan in found]

    usual = plans()
    with in_mode(mode):
        assert plans() == usual


def test_the_kernels_guard_themselves(kernel, mode):
    correction, long = (9022, 2 * 500 * 9022 + 1, 2, 10, 20_000), bytes(range(1, 256)) * 99

    def everything():
        space = _core.Workspace(1 << 23, 2)
        node = _core.chunk_node(space, correction, 1, 1, 0, 4511, 10**5, True, 92, STOP)
        return (
            _core.power_sum(b"\0\1", 2**44, 2**44 + 5000, 1, 1, 10, 10**9, 0, 92, STOP),
            _core.easy_primes(correction, 0, 4511, 2500, 92, STOP),
            _core.hard_primes(correction, 0, 4000, 92, STOP),
            _core.logarithm_primes([(1, 0, 1, 1, 10**5)], 2, 10**6, 0, 10**5, 92, STOP),
            (node.known, _core.State(9022, 92).cross(node, STOP)),
            space.sum_of_products([long, long], STOP),
            [_core.sieve_bytes(0, 4**power + more) for power in range(31) for more in (-1, 0)],
        )

    usual = everything()
    with in_mode(mode):
        assert everything() == usual


def test_the_references_and_the_checks(mode):
    usual = pinth.reference.sine(3000), pinth.reference.refine(3 << 900, 900)
    text, long = f"3.{window(1, 500)}", window(3000, 2000)
    with in_mode(mode):
        assert (pinth.reference.sine(3000), pinth.reference.refine(3 << 900, 900)) == usual
        assert pinth.expansion(500) == text
        assert pinth.verify(text)
        assert pinth.cross_check(762, 6)
        assert pinth.find("999999") == 762
        assert pinth.digits(3000, 2000, method="gourdon-tree") == long


def test_the_callers_threads_keep_their_mode(mode):
    with in_mode(mode) as theirs, ThreadPoolExecutor(1, "", enter, (mode,)) as pool:
        assert pool.submit(controls).result() == theirs
        found = pinth.digits(30_000, method="gourdon-tree", executor=pool)
        assert pool.submit(controls).result() == theirs
    assert found == window(30_000, 10)


@pytest.mark.parametrize("method", ["gourdon-tree", "chudnovsky"])
def test_an_error_or_ctrl_c_leaves_the_mode(mode, method):
    seen = set()

    def interrupt(done):
        seen.add(controls())
        signal.raise_signal(signal.SIGINT)

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with in_mode(mode) as theirs:
            with pytest.raises(MemoryError):
                pinth.digits(10**7, method=method, memory=1000)
            assert controls() == theirs
            with pytest.raises(KeyboardInterrupt):
                pinth.digits(10**6, method=method, progress=interrupt)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert seen == {theirs}


def test_a_pass_is_long_enough_and_hardly_longer():
    for N in (2, 62, 126, 1022, 9022):
        for hi in {1, N // 7 + 1, N // 2 - 1 or 1, N // 2}:
            most = sum(gmpy2.comb(N, k) for k in range(max(hi - 2000, 0), hi + 1)).bit_length()
            assert most <= 64 * (_core.pass_length(N, hi, 1) - 3) <= most + 70 + math.log2(N)
