"""`memory=` as a promise, and the refusals that come before GMP could abort."""

import json
import platform
import re

import pytest
from oracles import python
from systems import WINDOWS, most_growth, needs_linux

import pinth
from pinth.costs import table
from pinth.reference import _demands
from pinth.support import system

GROWTH = """
import json, sys, time, pinth
from concurrent.futures import ThreadPoolExecutor
from pinth.support import system
start, options, seconds = json.loads(sys.argv[1])
def stop_in_time(fraction):
    if time.monotonic() - began > seconds:
        raise TimeoutError
before, began = system.start_peak(), time.monotonic()
try:
    if size := options.pop("pool", 0):
        options["executor"] = ThreadPoolExecutor(size)
    pinth.digits(start, options.pop("count", 10), progress=stop_in_time, **options)
except TimeoutError:
    pass
print(system.peak_resident() - before)
"""

SEARCH = """
import contextlib, sys, pinth
from pinth.support import system
memory = int(sys.argv[2])
before = system.start_peak()
with contextlib.suppress(MemoryError):
    eval(sys.argv[1])
print(system.peak_resident() - before)
"""

REPLAY = """
import pinth
from pinth import _core
from pinth.support import system
from pinth.planning import planner
from pinth.planning import request
before = system.start_peak()
options = {"method": "gourdon-tree", "memory": "4MiB"}
stage = planner.choose(request.make_request(10**10, 10, options)).job.stages[-1]
assert not stage.chained
stage.run(0, 3 * stage.grain, _core.Flag())
print(system.peak_resident() - before)
"""

WORKER = """
import pickle, resource, threading, types, pinth
from pinth.support import system
from pinth.planning import planner
from pinth.planning import request
from pinth.running import remote
options = {"executor": types.SimpleNamespace(submit=print, num_workers=2), "memory": "6MiB"}
job = planner.choose(request.make_request(3 * 10**6, 10, options)).job
stage = job.stages[-1]
build = pinth.__version__, remote.TASK_FORMAT
task = build, "", pickle.dumps(stage), stage.size // 2, stage.size
def faults():
    return resource.getrusage(resource.RUSAGE_SELF).ru_minflt * resource.getpagesize()
before, faulted = system.start_peak(), faults()
(thread := threading.Thread(target=remote.run_remote, args=task)).start()
thread.join()
print(job.memory, system.peak_resident() - before, faults() - faulted)
"""


def grown(code, *arguments):
    done = python(code, *arguments)
    assert done.returncode == 0, done.stderr
    return int(done.stdout)


@pytest.mark.resident
@pytest.mark.parametrize(
    ("start", "options"),
    [
        (15 * 10**5, {"memory": 4 << 20}),
        (2 * 10**6, {"memory": 8 << 20, "workers": 2}),
        (10**6, {"memory": 8 << 20, "workers": 8}),
        (4 * 10**6, {"memory": 24 << 20, "workers": 8}),
        (4 * 10**6, {"memory": 12 << 20, "workers": 16}),
        (10**9, {"memory": 128 << 20, "workers": 2}),
        (2 * 10**5, {"memory": 4 << 20, "constant": "pi^4"}),
        (10**8, {"memory": 4 << 20, "method": "gourdon", "workers": 2}),
        (10**10, {"memory": 2 << 20, "base": 16}),
        (10**6, {"memory": 16 << 20, "method": "chudnovsky"}),
        (3 * 10**6, {"memory": 8 << 20, "method": "splitting"}),
        (1, {"memory": 12 << 20, "method": "splitting", "count": 3 * 10**6, "workers": 7}),
        (10**6, {"memory": 6 << 20, "method": "bbp-primes", "base": 16, "count": 300_000}),
        (10**6, {"memory": 8 << 20, "method": "gourdon-tree", "count": 300_000, "workers": 2}),
        (10**6, {"memory": 8 << 20, "method": "madhava", "count": 300_000, "workers": 2}),
        (4 * 10**6, {"memory": 7 << 20, "method": "madhava", "workers": 16}),
    ],
)
def test_the_process_grows_no_more_than_planned(start, options):
    growth = grown(GROWTH, json.dumps([start, options, 1 if start >= 10**8 else 600]))
    plan = pinth.plan(start, **options)
    assert 0 < growth <= most_growth(plan.memory, plan.workers + 1)
    assert plan.memory <= options["memory"]


@pytest.mark.resident
@pytest.mark.parametrize(
    ("call", "mebibytes"),
    [
        ("pinth.find('0' * 20, memory=memory)", 16),
        ("pinth.find('0' * 20, 10**7, 10**7 + 5 * 10**5, base=16, memory=memory)", 6),
    ],
)
def test_a_search_to_the_end_of_its_budget_stays_in_it(call, mebibytes):
    budget = mebibytes << 20
    assert budget // 2 < grown(SEARCH, call, str(budget)) <= most_growth(budget)


@pytest.mark.parametrize("options", [{}, {"method": "splitting"}, {"method": "bbp-primes"}])
def test_a_stream_leaves_its_caller_only_short_pieces(options):
    """What the caller holds is beside the next computation, which may take the whole budget."""
    for _ in range(2):  # the second time they may be kept ones
        sizes = list(map(len, pinth.Digits(base=16, **options).blocks(5, 300_005)))
        assert (sum(sizes), max(sizes)) == (300_000, table.PIECE)


@pytest.mark.resident
def test_a_thread_pool_stays_in_the_budget():
    growth = grown(GROWTH, json.dumps([10**6, {"memory": "4MiB", "pool": 4}, 600]))
    assert 0 < growth <= most_growth(4 << 20, 5)


@pytest.mark.resident
def test_replay_at_ten_billion_stays_in_the_least_budget():
    assert 0 < grown(REPLAY) <= 4 << 20


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="the setting is glibc's")
@pytest.mark.resident
def test_a_dask_worker_keeps_its_budget_and_its_pages(monkeypatch):
    monkeypatch.setenv("MALLOC_TRIM_THRESHOLD_", "65536")  # as Dask sets it
    done = python(WORKER)
    assert not done.stderr
    planned, growth, faulted = map(int, done.stdout.split())
    assert 0 < growth <= planned <= 6 << 20
    assert faulted < 5 * planned


@pytest.mark.parametrize(
    "method", ["auto", "gourdon", "gourdon-tree", "madhava", "splitting", "chudnovsky"]
)
@pytest.mark.parametrize("start", [10, 10**7])
def test_a_small_budget_is_refused_with_the_least_that_would_do(method, start):
    with pytest.raises(MemoryError, match="the budget is 100 KiB") as refusal:
        pinth.digits(start, method=method, memory="100KiB")
    least = re.search(r"at least ([\d.]+) (\w+)", str(refusal.value))
    pinth.plan(start, method=method, memory=least[1] + least[2])
    with pytest.raises(MemoryError):
        pinth.plan(start, method=method, memory=f"{float(least[1]) - 0.11:.2f}{least[2]}")


def test_an_expansion_past_the_machine_points_to_extraction():
    for call in (
        lambda: pinth.expansion(10**11, base=16),
        lambda: pinth.digits(10**11, base=16, method="agm"),
        lambda: pinth.reference.chudnovsky(10**13),
    ):
        with pytest.raises(MemoryError, match="extracts digits in bounded memory"):
            call()


def test_a_reference_engine_refuses_what_would_make_gmp_abort(monkeypatch):
    monkeypatch.setattr(system, "free_memory", lambda threads: 1 << 60)
    monkeypatch.setattr(_demands, "free_memory", system.free_memory)
    bits = 2**29 + 1 if WINDOWS else 2**34 + 1
    for method in ("chudnovsky", "agm", "sine", "machin"):
        with pytest.raises(MemoryError, match="GMP's numbers limit"):
            getattr(pinth.reference, method)(bits)
        with pytest.raises(MemoryError, match="GMP's numbers limit"):
            pinth.digits(bits, base=2, method=method)


def test_a_vast_window_is_refused():
    for count in (10**8, 10**12):
        with pytest.raises(MemoryError):
            pinth.digits(1, count)


@needs_linux("this limit on addresses")
@pytest.mark.resident
def test_an_address_space_limit():
    done = python("""
import resource, pinth
from pinth.support import system
limit = system.limits.status("VmSize") + (200 << 20)
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
print(pinth.digits(300_000), pinth.expansion(300_009)[-10:])
pinth.expansion(10**8)
""")
    assert len(set(done.stdout.split())) == 1
    assert "MemoryError: splitting needs" in done.stderr


@needs_linux("control groups")
@pytest.mark.parametrize(
    ("membership", "files"),
    [
        (
            "0::/pod/box\n",
            {
                "pod/memory.max": "1000000", "pod/memory.current": "500000",
                "pod/memory.stat": "anon 1\ninactive_file 100000\n", "pod/box/memory.max": "max",
                "pod/box/cpu.max": "50000 100000",
            },
        ),
        (
            "4:memory:/docker/x\n3:cpu,cpuacct:/docker/x\n",
            {
                "memory/memory.limit_in_bytes": "1000000", "memory/memory.usage_in_bytes": "400000",
                "cpu,cpuacct/cpu.cfs_quota_us": "100000", "cpu,cpuacct/cpu.cfs_period_us": "100000",
            },
        ),
        (
            "0::/\n",
            {
                "memory.max": "9000000", "memory.high": "1000000", "memory.current": "990000",
                "memory.stat": "inactive_file 90000\nactive_file 520000\nfile_dirty 20000\n",
                "cpu.max": "100000 100000",
            },
        ),
        (
            "4:memory:/x\n3:cpuacct,cpu:/x\n",
            {
                "memory/memory.limit_in_bytes": "1000000", "memory/memory.usage_in_bytes": "900000",
                "memory/memory.stat": "total_active_file 600000\ntotal_dirty 100000\n",
                "cpu,cpuacct/cpu.cfs_quota_us": "100000", "cpu,cpuacct/cpu.cfs_period_us": "100000",
            },
        ),
    ],
)  # fmt: skip
def test_container_limits(monkeypatch, tmp_path, membership, files):
    for name, content in {**files, "self/cgroup": membership}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content)
    monkeypatch.setattr(system.limits, "_PROC", tmp_path)
    monkeypatch.setattr(system.limits, "_CGROUP", tmp_path)
    assert (system.free_memory(), system.cpu_count()) == (600_000, 1)
    with pytest.raises(MemoryError, match="this process can have"):
        pinth.expansion(10**6)
