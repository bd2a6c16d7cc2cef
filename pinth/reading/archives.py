"""The bytes of a file, however it is packed."""

import errno
import io
import re
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from itertools import chain
from typing import IO, BinaryIO

from pinth.errors import DigitFileError
from pinth.reading.decoders import BLOCK, DAMAGED, READING, Allowance, packing_of, unpacked
from pinth.reading.interface import Hints

_DEEPEST = 3  # archives within each other
_ZIP = b"PK\3\4", b"PK\5\6"
# Folders, and what the file managers of macOS, Windows and KDE leave in them.
_LITTER = re.compile(
    r"[/\\]$|(?:^|[/\\])(?:__MACOSX[/\\]|\._|"
    r"(?:\.DS_Store|\.localized|Icon\r|(?:eh)?thumbs\.db|desktop\.ini|\.directory)$)",
    re.IGNORECASE,
)
_DOS_FOLDER = 0x10  # among a member's attributes
_ENCRYPTED = 1  # among its flags

# By where their marks are, and those marks.
_REFUSED = {
    (0, b"%PDF"): "a PDF",
    (0, b"{\\rtf"): "RTF",
    (0, b"\xd0\xcf\x11\xe0"): "an Office file",
    (0, b"7z\xbc\xaf"): "a 7z archive",
    (0, b"Rar!\x1a"): "a RAR archive",
    (257, b"ustar"): "a tar archive",
    (0, b"\x28\xb5\x2f\xfd"): "packed with zstd",
    (0, b"\x04\x22\x4d\x18"): "packed with LZ4",
    (1, b"\x2a\x4d\x18"): "packed with zstd, or packed with LZ4",  # a frame that the two share
    (0, b"LZIP"): "packed with lzip",
    (0, b"\x1f\x9d"): "packed with compress",
}


def reading_memory(characters: int) -> int:
    """The bytes that reading works in. A text shorter than a block needs only a part of READING."""
    return min(READING, READING * characters // BLOCK)


def _only_file(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    files = [
        member
        for member in archive.infolist()
        if not _LITTER.search(member.filename)
        and (member.file_size or not member.external_attr & _DOS_FOLDER)
    ]
    if len(files) != 1:
        raise DigitFileError(f"this zip archive has {len(files)} files, and not just one")
    (file,) = files
    if file.flag_bits & _ENCRYPTED or file.compress_type > zipfile.ZIP_DEFLATED:
        raise DigitFileError("this zip archive is encrypted, or not deflated; unpack it")
    return file


def _unzipped(blocks: Iterator[bytes], file: IO[bytes] | None) -> Iterator[bytes]:
    """A zip archive's directory is at its end, so one that cannot seek goes to a temporary file."""
    with ExitStack() as stack:
        if file is None:
            file = stack.enter_context(tempfile.TemporaryFile())
            file.writelines(blocks)
        try:
            archive = stack.enter_context(zipfile.ZipFile(file))
            member = stack.enter_context(archive.open(_only_file(archive)))
            yield from iter(lambda: member.read(BLOCK), b"")
        except Exception as cause:  # zipfile trusts the fields, and fails wherever they lead it
            is_wild_seek = isinstance(cause, OSError) and cause.errno == errno.EINVAL
            if isinstance(cause, DigitFileError | MemoryError | OSError) and not is_wild_seek:
                raise
            raise DigitFileError(f"this zip archive {DAMAGED} ({cause})") from None


class Source:
    """The unpacked bytes of a file. `first` is the start of them, for telling the format.

    Raises MemoryError before unpacking takes more than `hints.room`.
    """

    def __init__(self, file: BinaryIO, hints: Hints) -> None:
        self._file = file
        self._origin = 0
        self._length = 0  # of the file from its origin on, if that shows how far reading has come
        with suppress(OSError, AttributeError):
            if file.seekable():
                self._origin = file.tell()
                self._length = file.seek(0, io.SEEK_END) - self._origin
                file.seek(self._origin)
        self.size = self._length or None  # of a file that can seek, and is not packed
        self._blocks = iter(lambda: file.read(BLOCK), b"")
        self._unread = file.read(BLOCK)
        if not isinstance(self._unread, bytes):
            raise TypeError("the file must be opened in binary mode")
        hints.reserve(reading_memory(len(self._unread)))

        self.first = self._peek()
        allowance = Allowance(hints)
        for _ in range(_DEEPEST):
            if not self._unpack(allowance):
                break
        for (at, mark), name in _REFUSED.items():
            if self.first.startswith(mark, at):
                raise DigitFileError(f"this is {name}; take the digits out of it as text first")

    def _peek(self) -> bytes:
        first = self.read(BLOCK)
        self._unread = first + self._unread
        return self._unread

    def _unpack(self, allowance: Allowance) -> bool:
        """Go into the archive that the bytes are. Returns False if they are none."""
        blocks = chain([self.first], self._blocks)
        if packing := packing_of(self.first):
            self._blocks = unpacked(blocks, packing, allowance)
        elif self.first.startswith(_ZIP):
            self._blocks = _unzipped(blocks, self._file if self.size else None)
            self._length = 0
        else:
            return False
        self.size = None
        self._unread = b""
        self.first = self._peek()
        return True

    @property
    def fraction_read(self) -> float:
        """Or 1, if the length is unknown."""
        if not self._length:
            return 1.0
        return min((self._file.tell() - self._origin) / self._length, 1.0)

    def read(self, size: int) -> bytes:
        """Fewer bytes only at the end."""
        while len(self._unread) < size and (more := next(self._blocks, b"")):
            self._unread += more
        data = self._unread[:size]
        self._unread = self._unread[size:]
        return data

    def skip(self, count: int) -> None:
        if self.size and count > len(self._unread):
            self._file.seek(count - len(self._unread), io.SEEK_CUR)
            self._unread = b""
            return
        while count and (data := self.read(min(count, BLOCK))):
            count -= len(data)
