"""What unpacking may cost, and what a damaged or foreign archive gives."""

import bz2
import gzip
import lzma
import re
import struct
import sys
import zlib

import pytest
from oracles import python, window

import pinth

TEXT = f"3.{window(1, 60)}".encode()
LONG = b"3.243f6a8885" + b"0123456789abcdef" * 750_000

SPOT = """
import sys, pinth
from pinth.support import machine
pinth.verify("3.14159")
open("/proc/self/clear_refs", "w").write("5")
before = machine.status("VmHWM")
try:
    outcome = pinth.verify_file(sys.argv[1], method="spot", memory=sys.argv[2]).read_count
except MemoryError as error:
    outcome = error
print((machine.status("VmHWM") - before) / 2**20, outcome)
"""


def xz(data, dictionary, *before):
    last = {"id": lzma.FILTER_LZMA2, "preset": 0, "dict_size": dictionary}
    return lzma.compress(data, filters=[*before, last])


@pytest.mark.resident
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(
    "pack",
    [
        lambda: xz(LONG, 8 << 20),
        lambda: xz(LONG[:99], 4096) + xz(LONG[99:], 8 << 20),
        lambda: gzip.compress(xz(LONG, 8 << 20)),
        lambda: bz2.compress(LONG[:900_000]) + bz2.compress(b"0" * (len(LONG) - 900_000)),
    ],
    ids=["xz", "a later stream", "nested", "bz2"],
)
def test_a_decoder_keeps_to_the_budget_or_names_one_that_does(tmp_path, pack):
    (path := tmp_path / "pi").write_bytes(pack())
    grown, outcome = python(SPOT, path, "6MiB").stdout.split(maxsplit=1)
    assert float(grown) <= 6
    need = re.match(r"unpacking this file needs (.*) MiB, and there is 6 MiB", outcome)[1]
    grown, outcome = python(SPOT, path, f"{need}MiB").stdout.split(maxsplit=1)
    assert float(grown) <= float(need)
    assert int(outcome) == len(LONG) - 2


@pytest.mark.parametrize("before", [[], [{"id": lzma.FILTER_DELTA, "dist": 34}]])
@pytest.mark.parametrize("size", [3, 4, 6, 64])
def test_the_need_is_that_of_the_files_own_dictionary(size, before):
    with pytest.raises(MemoryError, match=f"needs {size + 5} MiB"):
        pinth.verify(xz(LONG[: 3 << 20], size << 20, *before), method="spot", memory="7MiB")


def test_a_short_file_needs_little_of_its_dictionary():
    assert pinth.verify(xz(TEXT, 64 << 20), memory="4MiB").count == 60


def one_stream(*streams):
    """The blocks of xz streams that have one each, under one index."""
    blocks, index = b"", bytes([0, len(streams)])
    for stream in streams:
        at = -12 - 4 * (int.from_bytes(stream[-8:-4], "little") + 1)
        blocks += stream[12:at]
        index += stream[at + 2 : -16].rstrip(b"\0")
    index += bytes(-len(index) % 4)
    index += struct.pack("<I", zlib.crc32(index))
    footer = struct.pack("<I", len(index) // 4 - 1) + streams[0][6:8]
    return streams[0][:12] + blocks + index + struct.pack("<I", zlib.crc32(footer)) + footer + b"YZ"


def test_a_later_block_with_a_larger_dictionary():
    data = one_stream(xz(TEXT[:30], 4096), xz(TEXT[30:], 16 << 20))
    assert pinth.verify(data, memory="32MiB").count == 60
    with pytest.raises(MemoryError, match="needs over 8 MiB"):
        pinth.verify(data, memory="8MiB")
