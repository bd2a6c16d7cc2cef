"""From bytes, however they were encoded, to lines of plain text."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from functools import cache
from unicodedata import category

from pinth.reading.archives import Source
from pinth.reading.claim import SEPARATORS
from pinth.reading.decoders import BLOCK
from pinth.reading.interface import Hints
from pinth.reading.packed import unpacker_for

AHEAD = 1 << 14  # characters that can be seen from any line
_LONGEST_GROUP = 80  # a long line is cut at a separator, if it has one within so many characters

_ASCII_BLANKS = dict.fromkeys("\f\v\x1a", " ")  # DOS ends a file with the last
_MARKED = "utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8"
_BY_NO_BREAK_SPACE = {b"\xff": "cp437", b"\xca": "mac_roman"}


@cache
def _plain_forms() -> dict[str, str]:
    """What stands for each character that has a plainer form."""
    # Bytes that are not UTF-8 have become surrogates. They are read in Windows' code page.
    forms = {
        chr(0xDC00 + byte): bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
    }
    for character in map(chr, range(128, 1 << 16)):
        if category(character) in ("Zs", "Cf"):  # spaces, and invisible marks
            forms[character] = " "
    forms |= dict.fromkeys("\x85\N{LINE SEPARATOR}\N{PARAGRAPH SEPARATOR}", "\n")
    forms |= dict.fromkeys("\N{HORIZONTAL ELLIPSIS}\N{MIDLINE HORIZONTAL ELLIPSIS}", "...")
    return _ASCII_BLANKS | forms


def _wide_encoding(first: bytes) -> str | None:
    """Without a byte-order mark, wide text of ASCII digits shows by where its NULs are."""
    columns = (first[offset:4096:4] for offset in range(4))
    is_nul = [2 * column.count(0) > len(column) for column in columns]
    if len(first) < 4 or sum(is_nul) not in (2, 3) or is_nul[0] == is_nul[3]:
        return None
    width = 16 if sum(is_nul) == 2 else 32
    return f"utf-{width}-{'be' if is_nul[0] else 'le'}"


def _encoding(first: bytes) -> str:
    for name in _MARKED:
        if first.startswith("\N{BYTE ORDER MARK}".encode(name)):
            return name
    if wide := _wide_encoding(first):
        return wide
    for space, name in _BY_NO_BREAK_SPACE.items():
        between_digits = re.findall(rb"%s(?<=\d.)\d" % space, first)
        if len(between_digits) > 1:
            return name
    return "utf-8"


def decoded(source: Source, hints: Hints) -> Iterator[str]:
    """Text, or packed digits as text."""
    if unpack := unpacker_for(source.first, hints):
        return map(unpack, iter(lambda: source.read(BLOCK // 8), b""))
    encoding = _encoding(source.first)
    errors = "surrogateescape" if encoding == "utf-8" else "replace"
    return codecs.iterdecode(iter(lambda: source.read(BLOCK), b""), encoding, errors)


def _plain(text: str) -> str:
    for old, new in (_ASCII_BLANKS if text.isascii() else _plain_forms()).items():
        text = text.replace(old, new)
    return text


def _stop_in(text: str) -> int:
    """Past the last line that leaves enough to be seen ahead, or else past a separator."""
    most = len(text) - AHEAD
    separator = max(text.rfind(each, most - _LONGEST_GROUP, most) for each in SEPARATORS)
    return text.rfind("\n", 0, most) + 1 or separator + 1 or most


def in_lines(texts: Iterable[str]) -> Iterator[tuple[str, int]]:
    """Blocks, each with where it stops. What is past that comes again in the next."""
    line_ends = io.IncrementalNewlineDecoder(None, translate=True)
    text = ""
    for more in texts:
        text += _plain(line_ends.decode(more))
        if len(text) > 2 * AHEAD:
            stop = _stop_in(text)
            yield text, stop
            text = text[stop:]
    yield text + "\n", len(text) + 1
