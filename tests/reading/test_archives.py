"""What unpacking may cost, and what a damaged or foreign archive gives."""

import bz2
import errno
import gzip
import io
import lzma
import re
import struct
import zipfile
import zlib

import pytest
from oracles import python, window
from reading import read_file

import pinth
from pinth import DigitFileError

TEXT = f"3.{window(1, 60)}".encode()
LONG = b"3.243f6a8885" + b"0123456789abcdef" * 750_000

SPOT = """
import sys, pinth
from pinth.support import system
pinth.verify("3.14159")
before = system.start_peak()
try:
    outcome = pinth.verify_file(sys.argv[1], method="spot", memory=sys.argv[2]).read_count
except MemoryError as error:
    outcome = error
print((system.peak_resident() - before) / 2**20, outcome)
"""


def xz(data, dictionary, *before):
    last = {"id": lzma.FILTER_LZMA2, "preset": 0, "dict_size": dictionary}
    return lzma.compress(data, filters=[*before, last])


@pytest.mark.resident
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


def zipped(method, name="pi.txt", wide=False):
    file = io.BytesIO()
    with pytest.MonkeyPatch.context() as patch:
        if wide:
            patch.setattr(zipfile, "ZIP64_LIMIT", -1)
        with zipfile.ZipFile(file, "w") as archive:
            archive.writestr(zipfile.ZipInfo(name), TEXT, method)
    return file.getvalue()


ARCHIVES = {
    "stored": zipped(zipfile.ZIP_STORED),
    "deflated": zipped(zipfile.ZIP_DEFLATED, "π"),
    "zip64": zipped(zipfile.ZIP_DEFLATED, wide=True),
    "bzip2 in zip": zipped(zipfile.ZIP_BZIP2),
    "lzma in zip": zipped(zipfile.ZIP_LZMA),
    "gzip": gzip.compress(TEXT, mtime=1_700_000_001),
    "bz2": bz2.compress(TEXT),
    "xz": lzma.compress(TEXT),
}


@pytest.mark.parametrize("preset", [0, 1, 2, 3, 5, 6, 7, 9, 2 | lzma.PRESET_EXTREME])
def test_lzma_at_any_preset(preset):
    data = lzma.compress(TEXT, lzma.FORMAT_ALONE, preset=preset)
    assert pinth.verify(data, memory="4MiB").count == 60
    with pytest.raises(DigitFileError, match="cut short or damaged"):
        pinth.verify(data[:-9])


def test_lzma_keeps_to_the_budget():
    data = lzma.compress(LONG[: 3 << 20], lzma.FORMAT_ALONE, preset=3)
    with pytest.raises(MemoryError, match="needs 9 MiB"):
        pinth.verify(data, method="spot", memory="7MiB")


@pytest.mark.parametrize(
    "litter",
    ["docs/", "a/b/", ".DS_Store", "a/.DS_Store", "__MACOSX/._pi.txt", "._pi.txt", "Thumbs.db",
     "a\\Desktop.ini", ".directory"],
)  # fmt: skip
def test_a_zip_may_have_folders_and_litter(litter):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr(litter, "" if litter.endswith("/") else "1234")
        archive.writestr("pi.txt", TEXT)
    assert pinth.verify(file.getvalue()).count == 60


def test_a_memoryview():
    assert pinth.verify(memoryview(ARCHIVES["gzip"])).count == 60
    assert pinth.verify(memoryview(b"3 . 1 4 1 6 ")[::2]).first_wrong == 4


def damaged(data):
    """Each byte with each bit flipped, cleared, set, dropped, and as the end."""
    for at, byte in enumerate(data):
        for other in {byte ^ 1 << bit for bit in range(8)} | {0, 255}:
            yield data[:at] + bytes([other]) + data[at + 1 :]
        yield data[:at] + data[at + 1 :]
        yield data[:at]


@pytest.mark.parametrize(
    ("kind", "on_disk"), [*((kind, False) for kind in ARCHIVES), ("zip64", True)]
)
def test_damage_anywhere_is_refused_or_harmless(tmp_path, kind, on_disk):
    """A bad offset fails in one way on a real file, and in another in memory."""
    readings = set()
    with open(tmp_path / "pi", "w+b") if on_disk else io.BytesIO() as file:
        for data in damaged(ARCHIVES[kind]):
            file.seek(0), file.write(data), file.truncate(), file.seek(0)
            try:
                readings.add(tuple(claim.digits() for claim in read_file(file).claims))
            except DigitFileError:
                readings.add("refused")
    assert readings - {(window(1, 60),)} == {"refused"}


def test_a_failing_disk_is_not_blamed_on_the_archive():
    class Failing(io.BytesIO):
        def read(self, size=-1):
            if self.tell() == 30:  # the member's name
                raise OSError(errno.EIO, "Input/output error")
            return super().read(size)

    with pytest.raises(OSError, match="Input/output"):
        pinth.verify_file(Failing(ARCHIVES["stored"]))


@pytest.mark.parametrize("first", [0x184D2A50, 0x184D2A5F])
@pytest.mark.parametrize(
    ("sizes", "magic", "name"),
    [
        ([4], 0xFD2FB528, "zstd"),
        ([0, 10], 0xFD2FB528, "zstd"),
        ([1 << 20], 0xFD2FB528, "zstd"),
        ([4, 10], 0x184D2204, "LZ4"),
    ],
)
def test_a_packing_is_named_behind_skippable_frames(first, sizes, magic, name):
    frames = b"".join(struct.pack("<II", first, size) + bytes(size) for size in sizes)
    with pytest.raises(DigitFileError, match=f"packed with {name}"):
        pinth.verify(frames + struct.pack("<I", magic) + bytes(20))
