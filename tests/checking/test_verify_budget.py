"""Verifying digits that the budget cannot hold."""

import errno
import gzip
import io
import os
import re
import shutil
import struct
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from oracles import python, text, window
from systems import most_growth, needs_linux

import pinth
from pinth.checking import judging
from pinth.reading import spool
from pinth.solving import streams
from pinth.support import system

COUNT, SEAM = 280_000, judging._STEP
D = window(1, COUNT + 300)


def changed(digits, *indexes):
    for at in indexes:
        digits = digits[:at] + ("1" if digits[at] == "0" else "0") + digits[at + 1 :]
    return digits


def lines(digits, width=50):
    return "\n".join(digits[at : at + width] for at in range(0, len(digits), width))


def faults(at, count):
    """By name: the digits, and the diagnosis."""
    return {
        "changed": (changed(D[:count], at, count - 1), None),
        "dropped": (D[:at] + D[at + 1 : count], "dropped"),
        "doubled": (D[:at] + D[at - 1 : count], "doubled"),
        "gap": (D[:at] + D[at + 150 : count], "gap"),
    }


def assert_fault(verdict, digits, diagnosis, width=50):
    wrong = [at for at, (ours, true) in enumerate(zip(digits, D, strict=False)) if ours != true]
    at, found = wrong[0], digits[wrong[0] : wrong[0] + 20]
    assert (verdict.ok, verdict.count, verdict.diagnosis) == (False, len(digits), diagnosis)
    assert (verdict.first_wrong, verdict.line) == (at + 1, at // width + 1)
    assert (verdict.found, verdict.expected) == (found, D[at : at + len(found)])
    assert verdict.wrong_count == (len(wrong) if diagnosis in (None, "rounded") else None)


@pytest.fixture
def files(monkeypatch):
    """The temporary files that are made."""
    made, make = [], tempfile.TemporaryFile
    monkeypatch.setattr(
        tempfile, "TemporaryFile", lambda **options: made.append(make(**options)) or made[-1]
    )
    return made


@pytest.fixture
def in_crumbs(monkeypatch):
    """Everything goes to disk, and has seams every few digits."""
    monkeypatch.setattr(spool, "share_of", lambda spare: 0)
    monkeypatch.setattr(judging, "_STEP", 64)
    monkeypatch.setattr("pinth.reading.reader.BLOCK", 800)
    monkeypatch.setattr("pinth.reading.text.AHEAD", 300)
    monkeypatch.setattr("pinth.checking.truths.BLOCK", 100)


def in_both_budgets(sample, files, **options):
    small = pinth.verify(sample, memory="6MiB", **options)
    assert [file.closed for file in files] == [True]
    assert small == pinth.verify(sample, **options)
    assert len(files) == 1
    return small


@pytest.mark.parametrize("kind", ["changed", "dropped", "doubled", "gap"])
@pytest.mark.parametrize("at", [SEAM - 1, 2 * SEAM])
def test_a_small_budget_gives_the_same_verdict(kind, at, files):
    digits, diagnosis = faults(at, COUNT)[kind]
    assert_fault(in_both_budgets(f"3.{lines(digits)}", files), digits, diagnosis)


def test_a_rounding_in_a_small_budget(files):
    at = D.index("999999", 1000)
    digits = D[: at - 1] + str(int(D[at - 1]) + 1) + "00000"
    assert_fault(in_both_budgets(f"3.{lines(digits)}", files), digits, "rounded")


def test_another_constant_in_a_small_budget(files):
    verdict = in_both_budgets(text(100_000, 10, "sqrt2"), files)
    assert (verdict.diagnosis, verdict.other_constant) == ("another constant", "sqrt2")


def test_several_runs_in_a_small_budget(files):
    digits = changed(D, 90_000)
    rows = (f"{digits[at : at + 100]} : {at + 100}\n" for at in range(20_000, 100_000, 100))
    verdict = in_both_budgets(
        f"{''.join(rows)}\n3.{D[:70_000]}\nPage two\n{D[70_000:COUNT]}", files
    )
    assert [(run.start, run.count, run.first_wrong) for run in verdict.runs] == [
        (20_001, 80_000, 90_001),
        (1, COUNT, None),
    ]


@pytest.mark.usefixtures("in_crumbs")
@pytest.mark.parametrize("kind", ["changed", "dropped", "doubled", "gap"])
def test_faults_at_every_kind_of_seam(kind):
    for at in (*range(798, 803), *range(830, 834), *range(1598, 1603)):
        digits, diagnosis = faults(at, 2500)[kind]
        assert_fault(pinth.verify(f"3.{lines(digits)}"), digits, diagnosis)


@pytest.mark.usefixtures("in_crumbs")
def test_endings_across_a_seam(monkeypatch):
    monkeypatch.setattr(judging, "_STEP", 2)
    assert pinth.verify(f"3.{D[:760]}500000").diagnosis == "rounded"
    assert pinth.verify(f"3.{D[:760]}500001").diagnosis is None
    groups = [3, *(int(D[at : at + 5]) for at in range(0, 1000, 5)), int(D[1000:1003])]
    verdict = pinth.verify(str(groups))
    assert (verdict.ok, verdict.count) == (True, 1003)


def ycd(block, digits):
    header = f"FileVersion:\t1.1.0\nBase:\t16\nBlocksize:\t{len(digits)}\nBlockID:\t{block}\n"
    words = [int(digits[at : at + 16], 16) for at in range(0, len(digits), 16)]
    start = f"#Compressed Digit File\n{header}EndHeader\n\0".encode()
    return start + struct.pack(f"<{len(words)}Q", *words)


def test_all_of_a_far_block_is_checked():
    size, block = 12_000, 60
    digits = window(size * block + 1, size, 16)
    verdict = pinth.verify(ycd(block, changed(digits, 6000)), memory="3MiB")
    assert (verdict.first_wrong, verdict.wrong_count) == (size * block + 6001, 1)
    assert (verdict.count, verdict.method) == (size, "bbp-primes")
    assert pinth.verify(digits, start=size * block + 1, memory="3MiB").count == size


@pytest.mark.parametrize("method", ["splitting", "chudnovsky", "sine", "bbp-primes"])
@pytest.mark.usefixtures("in_crumbs")
def test_named_methods_on_digits_from_disk(method):
    verdict = pinth.verify(changed(text(3000, 16), 2001), method=method)
    assert (verdict.first_wrong, verdict.wrong_count, verdict.method) == (2000, 1, method)


def test_a_checkpoint_and_an_executor(tmp_path):
    digits, options = changed(window(50_001, 1500, 16), 700), {"start": 50_001, "method": "bbp"}
    verdict = pinth.verify(digits, checkpoint=tmp_path / "saved", **options)
    assert (verdict.first_wrong, os.listdir(tmp_path)) == (50_701, ["saved"])
    with ThreadPoolExecutor(2) as pool:
        assert pinth.verify(digits, executor=pool, **options) == verdict


def test_windows_are_joined_and_a_short_stream_gives_no_verdict(monkeypatch):
    blocks = [
        streams.StreamPiece(D[:1500], "splitting"),
        streams.StreamPiece(D[1500:2008], "gourdon"),
    ]
    whole = pinth.verify(sample := f"3.{changed(D[:2000], 1500)}")
    monkeypatch.setattr(streams.Stream, "blocks", lambda stream: iter(blocks))
    assert pinth.verify(sample) == replace(whole, method="splitting, gourdon")
    blocks.pop()
    with pytest.raises(RuntimeError, match="no verdict"):
        pinth.verify(sample)


def test_progress_rises_to_one():
    assert pinth.verify(f"3.{D}", memory="6MiB", progress=(seen := []).append)
    assert (seen, seen[-1]) == (sorted(seen), 1)


@pytest.mark.parametrize(
    ("constant", "method", "count"),
    [
        ("pi", "bbp-primes", 3000),
        ("pi", "chudnovsky", 60_000),
        ("pi", "splitting", COUNT),
        ("sqrt2", "auto", COUNT),
    ],
)
def test_a_refusal_names_a_budget_that_works(constant, method, count):
    base = 16 if method == "bbp-primes" else 10
    data, options = text(count, base, constant).encode(), {"constant": constant, "method": method}
    with pytest.raises(MemoryError, match=r"there is 1 MiB.*spot") as refusal:
        pinth.verify(data, memory="1MiB", **options)
    need = re.search(r"needs ([\d.]+ \w+),", str(refusal.value))[1]
    verdict = pinth.verify(data, memory=need, **options)
    assert (verdict.ok, verdict.count) == (True, count)


def test_a_ycd_is_refused_by_its_header():
    data = gzip.compress(ycd(0, "0" * 16).replace(b"size:\t16", b"size:\t1000000000"))
    with pytest.raises(MemoryError, match=r"needs [\d.]+ GiB, and there is 64 MiB"):
        pinth.verify(data, method="splitting", memory="64MiB")


def test_years_of_windows_must_be_asked_for(monkeypatch):
    monkeypatch.setattr(system, "free_memory", lambda threads: 64 << 20)
    data = ycd(0, "0" * 16).replace(b"16\nBlocksize:\t16", b"10\nBlocksize:\t1000000000")
    with pytest.raises(MemoryError, match=r"an expansion needs [\d.]+ GiB; give memory="):
        pinth.verify(gzip.compress(data))


def test_a_disk_without_room_is_named_early(monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: (1 << 30, 0, 1 << 20))
    with pytest.raises(OSError, match=r"has 1 MiB free.*TMPDIR") as error:
        pinth.verify_file(file := io.BytesIO(b"3.14159" + b"7" * 10**7), memory="64MiB")
    assert (error.value.errno, file.tell() < 3 * 10**6) == (errno.ENOSPC, True)


@needs_linux("/dev/full")
def test_a_disk_that_fills(monkeypatch):
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda buffering: io.FileIO("/dev/full", "r+"))
    with pytest.raises(OSError, match=r"temporary file: No space.*TMPDIR"):
        pinth.verify(f"3.{D}", memory="6MiB")


GROWTH = """
import sys, pinth
from pinth.support import system
pinth.verify("3.14159")
before = system.start_peak()
verdict = pinth.verify_file(sys.argv[1], memory=sys.argv[2], constant="sqrt2")
print(system.peak_resident() - before, verdict.first_wrong, verdict.wrong_count)
"""


@pytest.mark.resident
def test_the_process_grows_within_the_budget(tmp_path):
    """The expansion alone fills most of it."""
    digits = changed(pinth.expansion(4 * 10**6, constant="sqrt2")[2:], 5**9)
    (path := tmp_path / "digits").write_bytes(gzip.compress(f"1.{lines(digits)}".encode(), 1))
    done = python(GROWTH, path, "16MiB")
    assert not done.stderr
    growth, position, wrong = map(int, done.stdout.split())
    assert (position, wrong) == (5**9 + 1, 1)
    assert 0 < growth <= most_growth(16 << 20)
