"""From bytes, however they were packed and encoded, to plain text in pieces of bounded size."""

from __future__ import annotations

import codecs
import io
import re
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib import import_module
from itertools import chain
from typing import BinaryIO, NamedTuple

from pinth.errors import DigitFileError

BLOCK = 1 << 18
_MARGIN = 256  # a long line is cut at least this far from its end, where a counter may be

_PACKERS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\0": "lzma"}
_REFUSED = {
    b"PK\3\4": "a zip archive",
    b"%PDF": "a PDF",
    b"7z\xbc\xaf": "a 7z archive",
    b"{\\rtf": "RTF",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NO_BREAK_SPACES = {b"\xff": "cp437", b"\xca": "mac_roman"}

_SPACES = (0xA0, 0x1680, *range(0x2000, 0x200B), 0x202F, 0x205F, 0x3000)
_INVISIBLE = (0xAD, 0x180E, *range(0x200B, 0x2010), *range(0x2060, 0x2065), 0xFEFF)
_PLAIN = {"\r\n": "\n", "\r": "\n", "\f": " ", "\v": " "}
_UNICODE = dict.fromkeys(map(chr, _SPACES + _INVISIBLE), " ") | {
    "\x85": "\n",
    "\N{LINE SEPARATOR}": "\n",
    "\N{PARAGRAPH SEPARATOR}": "\n",
    "\N{HORIZONTAL ELLIPSIS}": "...",
    "\N{MIDLINE HORIZONTAL ELLIPSIS}": "...",
}


class _Replayed(io.RawIOBase):
    """A stream whose first bytes were read already. It counts what it gives."""

    def __init__(self, first: bytes, rest: BinaryIO) -> None:
        self._first, self._rest, self.given = first, rest, 0

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        size = BLOCK if size < 0 else size
        data, self._first = self._first[:size] or self._rest.read(size), self._first[size:]
        self.given += len(data)
        return data


class Source:
    """The unpacked bytes of a file. `first` is the start of them, for telling the format."""

    def __init__(self, file: BinaryIO) -> None:
        self._origin = self._size = 0
        with suppress(OSError, AttributeError):
            if file.seekable():
                self._origin = file.tell()
                self._size = file.seek(0, io.SEEK_END) - self._origin
                file.seek(self._origin)
        self._file = self._stream = file
        self._packed: _Replayed | None = None
        self._faults: tuple[type[Exception], ...] = ()
        self._given = 0
        self.first = self._fill(BLOCK)
        if not isinstance(self.first, bytes):
            raise TypeError("the file must be opened in binary mode")
        for magic, name in _PACKERS.items():
            if self.first.startswith(magic):
                module, self._packed = import_module(name), _Replayed(self.first, file)
                self._faults = (OSError, EOFError, getattr(module, "LZMAError", zlib.error))
                self._stream, self._given = module.open(self._packed), 0
                self.first = self._fill(BLOCK)
                break
        for magic, name in _REFUSED.items():
            if self.first.startswith(magic):
                raise DigitFileError(f"this is {name}; take the digits out of it as text first")
        self._unread = self.first

    @property
    def size(self) -> int | None:
        """Of a file that can seek."""
        return self._size if self._size and not self._packed else None

    @property
    def fraction_read(self) -> float:
        """Or 1, if the length is unknown."""
        given = self._packed.given if self._packed else self._given
        return min(given / self._size, 1.0) if self._size and given else 1.0

    def _fill(self, size: int) -> bytes:
        try:
            data = self._stream.read(size)
            while 0 < len(data) < size and (more := self._stream.read(size - len(data))):
                data += more
        except self._faults as cause:
            raise DigitFileError(f"the compressed data is cut short or damaged ({cause})") from None
        self._given += len(data)
        return data

    def read(self, size: int) -> bytes:
        """Fewer bytes only at the end."""
        data, self._unread = self._unread[:size], self._unread[size:]
        return data + self._fill(size - len(data)) if len(data) < size else data

    def skip(self, count: int) -> None:
        if self.size and count > len(self._unread):
            self._file.seek(count - len(self._unread), io.SEEK_CUR)
            self._unread, count = b"", 0
        while count and (data := self.read(min(count, BLOCK))):
            count -= len(data)


def _as_legacy(error: UnicodeError) -> tuple[str, int]:
    """Bytes that turn out not to be UTF-8 are read in Windows' code page."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("pinth-legacy", _as_legacy)


def _encoding(first: bytes) -> str:
    for mark, name in _MARKS.items():
        if first.startswith(mark):
            return name
    # Without a mark, wide text of ASCII digits shows by where its NULs are.
    sample = first[:4096]
    zeros = [2 * part.count(0) > len(part) for part in (sample[i::4] for i in range(4))]
    if len(sample) >= 4 and sum(zeros) in (2, 3) and zeros[0] != zeros[3]:
        return f"utf-{16 * (sum(zeros) - 1)}-{'be' if zeros[0] else 'le'}"
    for space, name in _NO_BREAK_SPACES.items():
        if len(re.findall(rb"(?<=\d)%s(?=\d)" % space, first)) > 1:
            return name
    try:
        codecs.getincrementaldecoder("utf-8")().decode(first)
    except UnicodeDecodeError:
        return "utf-8" if first.startswith(codecs.BOM_UTF8) else "cp1252"
    return "utf-8"


def decoded(source: Source) -> Iterator[str]:
    encoding = _encoding(source.first)
    errors = "pinth-legacy" if encoding == "utf-8" else "replace"
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    while data := source.read(BLOCK):
        yield decoder.decode(data)
    yield decoder.decode(b"", final=True)


class Passage(NamedTuple):
    """Whole lines, or a part of one long line. A line end stands at each edge that is one."""

    line: int  # the number of the line that text[0] is on, or ends
    text: str


def passages(texts: Iterable[str]) -> Iterator[Passage]:
    """The text with one kind of line end, and every kind of space or invisible mark as a space."""
    line, waiting = 0, "\n"
    for text in chain(texts, [None]):
        if text is None:
            waiting = waiting.rstrip("\x1a")  # DOS ends a file with it
        text, last = waiting + ("\n" if text is None else text), text is None
        text, held = (text[:-1], "\r") if text.endswith("\r") else (text, "")
        for old, new in (_PLAIN if text.isascii() else _PLAIN | _UNICODE).items():
            if old in text:
                text = text.replace(old, new)
        if (nul := text.find("\0")) >= 0:
            where = line + text.count("\n", 0, nul)
            raise DigitFileError("a NUL byte: the file is not text, or it is damaged", where)
        end = text.rfind("\n")
        if end > 0 or (end == 0 and last):
            yield Passage(line, text[: end + 1])
            line, text = line + text.count("\n", 0, end), text[end:]
        if len(text) > BLOCK:
            yield Passage(line, text[:-_MARGIN])
            line, text = line + text.startswith("\n"), text[-_MARGIN:]
        waiting = text + held
