"""The bytes of a file, however it is packed. Every stream is read to its end."""

import errno
import io
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from importlib import import_module
from itertools import chain
from typing import IO, Any, BinaryIO

from pinth.errors import DigitFileError
from pinth.reading.claim import Hints
from pinth.reading.spool import Spool
from pinth.support.wording import size_text

BLOCK = 1 << 18
_DEEPEST = 3  # archives within each other
READING = 20 * BLOCK  # what reading holds beside a decoder: blocks, in their several forms
_SMALL = 2 * BLOCK  # a decoder that holds no more is not worth a refusal
_HEADERS = 12 + 1024  # of an xz stream and its first block, at most

_PACKERS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\0": "lzma"}
_ZIP = (b"PK\3\4", b"PK\5\6")
_REFUSED = {
    (0, b"%PDF"): "a PDF", (0, b"{\\rtf"): "RTF", (0, b"\xd0\xcf\x11\xe0"): "an Office file",
    (0, b"7z\xbc\xaf"): "a 7z archive", (0, b"Rar!\x1a"): "a RAR archive",
    (257, b"ustar"): "a tar archive", (0, b"\x28\xb5\x2f\xfd"): "packed with zstd",
    (0, b"\x04\x22\x4d\x18"): "packed with LZ4", (0, b"LZIP"): "packed with lzip",
    (0, b"\x1f\x9d"): "packed with compress", (0, b"\x5d\0\0\x80\0"): "packed with lzma",
    (1, b"\x2a\x4d\x18"): "packed with zstd, or packed with LZ4",  # a frame that the two share
}  # fmt: skip
_DAMAGED = "is cut short or damaged"


def reading_memory(characters: int) -> int:
    """The bytes that reading works in. A text shorter than a block needs only a part of READING."""
    return min(READING, READING * characters // BLOCK)


class _Allowance:
    """The memory of the decoders, of which there are several where archives are nested."""

    def __init__(self, hints: Hints) -> None:
        self._room, self._spool, self._reserve = hints.room, hints.spool or Spool(0), hints.reserve
        self._shares: dict[object, tuple[int, int]] = {}

    @property
    def spare(self) -> int:
        kept = max(self._spool.held - BLOCK, 0)  # one block of it is a part of reading
        return self._room - READING - kept - sum(held for held, _ in self._shares.values())

    def take(self, decoder: object, held: int, most: int) -> None:
        """A decoder is about to hold that much, and may come to hold `most`."""
        self._shares[decoder] = held, most
        need = READING + sum(most for _, most in self._shares.values())
        self._spool.narrow(self._room - need)
        if not held:  # it is about to start
            self._reserve(need)
        if held > _SMALL and self.spare < 0:
            # What was kept before a later stream showed its need would grow with the budget.
            raise self.refusal(size_text(need + need // 15 * (self._spool.held > BLOCK)))

    def refusal(self, need: str) -> MemoryError:
        cause = f"unpacking this file needs {need}, and there is {size_text(self._room)}"
        return MemoryError(f"{cause}; give it more memory, or unpack it first")


def _decoder_memory(name: str, head: bytes) -> int:
    """The most that a stream's decoder takes, by its header. The decoder judges a damaged one."""
    if name == "bz2":  # four bytes for each of a block's, which has 100,000 for each level
        return 100_000 + 400_000 * int(head[3:4]) if head[3:4].isdigit() else 0
    # The first block's header ends in the LZMA2 filter with its dictionary's size, and padding.
    header = head[12 : 12 + 4 * head[12]] if name == "lzma" and head[12:] else b""
    code = re.search(rb"\x21\x01([\0-\x28])\0*\Z", header)
    return (2 + code[1][0] % 2) << (code[1][0] // 2 + 11) if code else 0


def _streams(blocks: Iterator[bytes], name: str, allowance: _Allowance) -> Iterator[bytes]:
    """The standard library's readers end quietly at a later stream that they cannot start."""
    module = import_module(name)  # a Python may be built without bz2 or lzma
    data = b""
    while data or (data := next(blocks, b"")):
        if name != "bz2" and not (data := data.lstrip(b"\0")):  # their formats allow padding
            continue
        while len(data) < _HEADERS and (more := next(blocks, b"")):
            data += more
        most, given = _decoder_memory(name, data), 0
        allowance.take(blocks, 0, most)
        limit = max(most + _SMALL, allowance.spare)  # a later block names its own dictionary
        unpacker: Any = (
            zlib.decompressobj(16 + zlib.MAX_WBITS) if name == "gzip"
            else module.BZ2Decompressor() if name == "bz2"
            else module.LZMADecompressor(module.FORMAT_XZ, limit)
        )  # fmt: skip
        while not unpacker.eof:
            # A dictionary becomes resident as it fills, so a short file needs little of it.
            allowance.take(blocks, min(given + BLOCK, most) if name == "lzma" else most, most)
            try:
                unpacked = unpacker.decompress(data, BLOCK)
            except (OSError, getattr(module, "LZMAError", zlib.error)) as cause:
                if "Memory usage limit" in str(cause):
                    raise allowance.refusal(f"over {size_text(limit + READING)}") from None
                raise DigitFileError(f"the compressed data {_DAMAGED} ({cause})") from None
            data, given = getattr(unpacker, "unconsumed_tail", b""), given + len(unpacked)
            if unpacked:
                yield unpacked
            elif not (unpacker.eof or data or (data := next(blocks, b""))):
                raise DigitFileError(f"the compressed data {_DAMAGED} (it ends within a stream)")
        data = unpacker.unused_data


def _only_member(blocks: Iterator[bytes], file: IO[bytes] | None) -> Iterator[bytes]:
    """A zip archive's directory is at its end, so one that cannot seek goes to a temporary file."""
    with ExitStack() as stack:
        if file is None:
            file = stack.enter_context(tempfile.TemporaryFile())
            file.writelines(blocks)
        try:
            archive = stack.enter_context(zipfile.ZipFile(file))
            members = [m for m in archive.infolist() if not re.search("/$|__MACOSX/", m.filename)]
            if len(members) != 1:
                raise DigitFileError(f"this zip archive has {len(members)} files, and not just one")
            if members[0].flag_bits & 1 or members[0].compress_type > zipfile.ZIP_DEFLATED:
                raise DigitFileError("this zip archive is encrypted, or not deflated; unpack it")
            member = stack.enter_context(archive.open(members[0]))
            yield from iter(lambda: member.read(BLOCK), b"")
        except Exception as cause:  # zipfile trusts the fields, and fails wherever they lead it
            wild_seek = isinstance(cause, OSError) and cause.errno == errno.EINVAL
            if isinstance(cause, (DigitFileError, MemoryError, OSError)) and not wild_seek:
                raise
            raise DigitFileError(f"this zip archive {_DAMAGED} ({cause})") from None


class Source:
    """The unpacked bytes of a file. `first` is the start of them, for telling the format.

    Raises MemoryError before unpacking takes more than `hints.room`.
    """

    def __init__(self, file: BinaryIO, hints: Hints) -> None:
        self._file, self._origin, self._length = file, 0, 0
        with suppress(OSError, AttributeError):
            if file.seekable():
                self._origin = file.tell()
                self._length = file.seek(0, io.SEEK_END) - self._origin
                file.seek(self._origin)
        self.size = self._length or None  # of a file that can seek, and is not packed
        self._blocks, self._unread = iter(lambda: file.read(BLOCK), b""), file.read(BLOCK)
        if not isinstance(self._unread, bytes):
            raise TypeError("the file must be opened in binary mode")
        hints.reserve(reading_memory(len(self._unread)))
        allowance = _Allowance(hints)
        for depth in range(_DEEPEST + 1):
            self._unread = self.first = self.read(BLOCK) + self._unread
            name = next((n for magic, n in _PACKERS.items() if self.first.startswith(magic)), None)
            if depth == _DEEPEST or not (name or self.first.startswith(_ZIP)):
                break
            rest, seekable = chain([self.first], self._blocks), file if self.size else None
            self._blocks = _streams(rest, name, allowance) if name else _only_member(rest, seekable)
            self._unread, self.size, self._length = b"", None, self._length if name else 0
        for (at, magic), name in _REFUSED.items():
            if self.first.startswith(magic, at):
                raise DigitFileError(f"this is {name}; take the digits out of it as text first")

    @property
    def fraction_read(self) -> float:
        """Or 1, if the length is unknown."""
        return min((self._file.tell() - self._origin) / self._length, 1.0) if self._length else 1.0

    def read(self, size: int) -> bytes:
        """Fewer bytes only at the end."""
        while len(self._unread) < size and (more := next(self._blocks, b"")):
            self._unread += more
        data, self._unread = self._unread[:size], self._unread[size:]
        return data

    def skip(self, count: int) -> None:
        if self.size and count > len(self._unread):
            self._file.seek(count - len(self._unread), io.SEEK_CUR)
            self._unread, count = b"", 0
        while count and (data := self.read(min(count, BLOCK))):
            count -= len(data)
