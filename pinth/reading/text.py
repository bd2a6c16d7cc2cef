"""From bytes, however they were encoded, to plain text under a cursor."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Iterator

from pinth.errors import DigitFileError
from pinth.reading.archives import BLOCK, Source
from pinth.support.digit_text import alphabet

_BYTE_DIGITS = alphabet(36)[:36].encode().ljust(256, b"?")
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
_PLAIN |= dict.fromkeys("\1\2", "\N{REPLACEMENT CHARACTER}")  # counters.py has a use for these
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


def decoded(source: Source, base: int) -> Iterator[str]:
    """Text; or bytes that are each the value of a digit, as that digit."""
    values = set(source.first[:4096])
    as_values = values - set(b"\0\t\n\r ") and max(values) < base
    encoding = "ascii" if as_values else _encoding(source.first)
    errors = "pinth-legacy" if encoding == "utf-8" else "replace"
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    while data := source.read(BLOCK):
        yield decoder.decode(data.translate(_BYTE_DIGITS) if as_values else data)
    yield decoder.decode(b"", final=True)


class Cursor:
    """A place in a text that has one kind of line end, and one at its end. Every kind of space or
    invisible mark is a space.
    """

    def __init__(self, texts: Iterable[str]) -> None:
        self._texts, self._held = iter(texts), ""
        self._text, self._at, self._ended = "", 0, False
        self.line, self.passed = 1, 0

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
        end = self._at + count
        self.line += self._text.count("\n", self._at, end)
        self._at, self.passed = end, self.passed + count
