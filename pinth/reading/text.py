"""From bytes, however they were encoded, to plain text under a cursor."""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from pinth.errors import DigitFileError
from pinth.reading.archives import BLOCK, Source
from pinth.reading.claim import Hints
from pinth.reading.opening import begins
from pinth.support.digit_text import alphabet

_ONE_EACH = alphabet(36)[:36].encode().ljust(256, b"?")
_SWAPPED = bytes(byte % 16 * 16 + byte // 16 for byte in range(256))
_PAIRS = bytes.fromhex("".join(f"{pair:02}" for pair in range(100))).ljust(256, b"\xee")
_TWO_EACH: list[Callable[[bytes], str]] = [
    bytes.hex,  # half a byte each, the high half first
    lambda data: data.translate(_SWAPPED).hex(),
    lambda data: data.translate(_PAIRS).hex(),  # as a number under 100
]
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


def _unpacking(first: bytes, hints: Hints) -> Callable[[bytes], str] | None:
    """For bytes that hold the values of digits, and are no text."""
    values = set(sample := first[:4096])
    if values - set(b"\0\t\n\r ") and max(values) < (hints.base or 16):
        return lambda data: data.translate(_ONE_EACH).decode()
    for unpack in _TWO_EACH:
        if begins(unpack(sample[:24]).removeprefix("0"), hints) and sample[5:]:
            return unpack
    unprintable = sum(not 31 < byte < 127 and byte not in b"\0\t" for byte in sample)
    return bytes.hex if sample.hex()[:-1].isdigit() and 5 * unprintable > len(sample) > 3 else None


def decoded(source: Source, hints: Hints) -> Iterator[str]:
    """Text, or packed digits as text."""
    blocks = iter(partial(source.read, BLOCK), b"")
    if unpack := _unpacking(source.first, hints):
        text = unpack(next(blocks))
        decimal = text[:-1].isdigit()  # then a 0 before the units or an f at the end fills a byte
        text = text.removeprefix("0") if begins(text[1:49], hints) and source.first[0] else text
        for later in map(unpack, blocks):
            yield text
            text = later
        yield text.removesuffix("f") if decimal and unpack in _TWO_EACH else text
    else:
        errors = "pinth-legacy" if (encoding := _encoding(source.first)) == "utf-8" else "replace"
        yield from codecs.iterdecode(blocks, encoding, errors)


class Cursor:
    """A place in a text that has one kind of line end, and one at its end. Every kind of space or
    invisible mark is a space.
    """

    def __init__(self, texts: Iterable[str]) -> None:
        self._texts, self._held = iter(texts), ""
        self._text, self._at, self._ended = "", 0, False
        self.line = 1

    def peek(self, size: int) -> str:
        """Fewer characters only at the end."""
        while len(self._text) - self._at < size and not self._ended:
            self._text, self._at = self._text[self._at :] + self._more(), 0
            if (nul := self._text.find("\0")) >= 0:
                where = self.line + self._text.count("\n", 0, nul)
                raise DigitFileError("a NUL byte: the file is not text, or it is damaged", where)
        return self._text[self._at : self._at + size]

    def _more(self) -> str:
        text = next(self._texts, None)
        self._ended = text is None
        # DOS ends a file with the one, and the other may be half of a line end.
        text = self._held.rstrip("\x1a") + "\n" if text is None else self._held + text
        self._held = text[-8:][len(text[-8:].rstrip("\x1a\r")) :]
        text = text.removesuffix(self._held)
        for old, new in (_PLAIN if text.isascii() else _PLAIN | _UNICODE).items():
            if old in text:
                text = text.replace(old, new)
        return text

    def advance(self, count: int) -> None:
        self.line += self._text.count("\n", self._at, self._at + count)
        self._at += count
