"""The budget over whole runs, with what is kept and what the calling function holds."""

import lzma

import pytest
from oracles import python
from systems import most_growth

import pinth

pytestmark = pytest.mark.resident

GROWTH = """
import contextlib, gc, random, re, sys, pinth
from pinth.support import system
from pinth.support.arguments import byte_count
gc.disable()  # nothing may wait for the collector
errors = []  # a notebook keeps the last one, with its traceback

def interrupted(*arguments, **options):
    def stop(done):
        if done > 0.3:
            raise KeyboardInterrupt
    try:
        pinth.digits(*arguments, progress=stop, memory=memory, **options)
    except KeyboardInterrupt as error:
        errors.append(error)

def read(start, stop, **options):
    for block in pinth.Digits(memory=memory, **options).blocks(start, stop):
        pass

def least(call):
    global memory
    memory = 1000
    try:
        call()
    except MemoryError as error:
        return byte_count("memory", re.search(r"at least ([\\d.]+ \\w+)", str(error))[1])

pinth.verify("3.14159", method="gourdon")  # the first import of a module is outside the budget
exec(sys.argv[1])
before = system.start_peak()
exec(sys.argv[2])
print(system.peak_resident() - before, memory, system.resident() - before)
"""
FILL = "pinth.digits(1, memory // 4, constant='sqrt2', memory=memory)"


def measured(setup, work):
    done = python(GROWTH, setup, work)
    assert not done.stderr
    return tuple(map(int, done.stdout.split()))


@pytest.mark.parametrize(
    ("setup", "work"),
    [
        ("memory = 16 << 20", f"{FILL}; pinth.expansion(4 * 10**6, constant='phi', memory=memory)"),
        ("memory = 16 << 20", f"{FILL}; pinth.digits(3e6, method='splitting', memory=memory)"),
        ("memory = 8 << 20", f"{FILL}; pinth.digits(3e6, method='gourdon-tree', memory=memory)"),
        ("memory = 12 << 20", "pinth.Digits(memory=memory, constant='e')[1 : 4 * 10**6 : 1000]"),
        ("memory = 8 << 20; text = '1 ' * 500_000", "pinth.find(text, stop=10, memory=memory)"),
        ("memory = 4 << 20", "pinth.find('0' * 12, stop=1_330_000, memory=memory)"),
        ("memory = 3 << 20", "read(1, 10**6, base=16)"),
        *(
            (f"memory = least(lambda: {call})", call)
            for call in (
                "read(1, 10**7, constant='sqrt2')",
                "read(1, 300_000, method='chudnovsky')",
                "read(10**5, 10**5 + 3000)",
            )
        ),
    ],
)
def test_a_call_stays_within_its_budget(setup, work):
    growth, memory, _ = measured(setup, work)
    assert 0 < growth <= most_growth(memory)


def test_take_holds_little_beside_its_list():
    setup = "memory = 16 << 20; positions = random.Random(1).choices(range(4 * 10**6), k=10**6)"
    growth, memory, _ = measured(setup, "pinth.Digits(memory=memory, constant='e').take(positions)")
    assert 0 < growth <= most_growth(memory) + 8 * 10**6


@pytest.mark.parametrize("method", ["auto", "spot"])
def test_a_packed_file_is_checked_within_the_budget(tmp_path, method):
    text = pinth.expansion(3 * 10**6).encode()
    (path := tmp_path / "pi.xz").write_bytes(lzma.compress(text, preset=2))
    work = f"{FILL}; assert pinth.verify_file({str(path)!r}, method={method!r}, memory=memory)"
    growth, memory, _ = measured("memory = 10 << 20", work)
    assert 0 < growth <= most_growth(memory)


@pytest.mark.parametrize(
    "call",
    [
        "interrupted(1, 2 * 10**6)",
        "interrupted(4 * 10**6)",
        "interrupted(10**6, method='chudnovsky')",
    ],
)
def test_an_interrupted_call_holds_nothing(call):
    growth, memory, left = measured("memory = 16 << 20", f"for _ in range(3): {call}")
    assert 0 < growth <= most_growth(memory)
    assert left < most_growth(3 << 20, 1)
