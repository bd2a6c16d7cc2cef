"""From bytes, however they were encoded, to lines of plain text."""

import codecs
import io
import re
from collections.abc import Callable, Iterable, Iterator
from unicodedata import category

from pinth.reading.archives import BLOCK, Source
from pinth.reading.claim import Hints
from pinth.reading.opening import opening_of
from pinth.reading.tokens import SEPARATORS
from pinth.support.digit_text import alphabet

AHEAD = 1 << 14  # characters that can be seen from any line
_ONE_EACH = alphabet(36)[:36].encode().ljust(256, b"?")
_TWO_EACH = [
    bytes(range(256)),  # half a byte each, the high half first; or the low; or a number under 100
    bytes(byte % 16 * 16 + byte // 16 for byte in range(256)),
    bytes.fromhex("".join(f"{pair:02}" for pair in range(100))).ljust(256, b"\xee"),
]

_PLAIN = dict.fromkeys("\f\v\x1a", " ")  # DOS ends a file with the last
# Bytes that are not UTF-8 are read in Windows' code page. Spaces and invisible marks are blanks.
_UNICODE = {chr(0xDC00 + n): bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}
_UNICODE |= {each: " " for each in map(chr, range(128, 1 << 16)) if category(each) in ("Zs", "Cf")}
_UNICODE |= dict.fromkeys("\x85\N{LINE SEPARATOR}\N{PARAGRAPH SEPARATOR}", "\n")
_UNICODE |= dict.fromkeys("\N{HORIZONTAL ELLIPSIS}\N{MIDLINE HORIZONTAL ELLIPSIS}", "...")


def _encoding(first: bytes) -> str:
    for name in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8"):
        if first.startswith("\N{BYTE ORDER MARK}".encode(name)):
            return name
    # Without a mark, wide text of ASCII digits shows by where its NULs are.
    zeros = [2 * part.count(0) > len(part) for part in (first[i:4096:4] for i in range(4))]
    if len(first) >= 4 and sum(zeros) in (2, 3) and zeros[0] != zeros[3]:
        return f"utf-{16 * (sum(zeros) - 1)}-{'be' if zeros[0] else 'le'}"
    for space, name in ((b"\xff", "cp437"), (b"\xca", "mac_roman")):  # by their no-break spaces
        if len(re.findall(rb"%s(?<=\d.)\d" % space, first)) > 1:
            return name
    return "utf-8"


def _unpacking(first: bytes, hints: Hints) -> Callable[[bytes], str] | None:
    """For bytes that hold the values of digits, and are no text."""
    values = set(sample := first[:4096])
    if values - set(b"\0\t\n\r ") and max(values) < (hints.base or 16):
        return lambda data: data.translate(_ONE_EACH).decode()
    ways = [way for way in _TWO_EACH if opening_of(sample[:24].translate(way).hex(), hints).known]
    table, known = [*ways, *_TWO_EACH][0], ways and sample[5:]
    filler = "f" * sample.translate(table).hex()[:-1].isdigit()  # of the last byte, in decimal
    unprintable = sum(not 31 < byte < 127 and byte not in b"\0\t" for byte in sample)
    packed = known or (filler and 5 * unprintable > len(sample) > 3)
    return (lambda data: data.translate(table).hex().removesuffix(filler)) if packed else None


def decoded(source: Source, hints: Hints) -> Iterator[str]:
    """Text, or packed digits as text."""
    blocks = iter(lambda: source.read(BLOCK), b"")
    if unpack := _unpacking(source.first, hints):
        return map(unpack, blocks)
    errors = "surrogateescape" if (encoding := _encoding(source.first)) == "utf-8" else "replace"
    return codecs.iterdecode(blocks, encoding, errors)


def in_lines(texts: Iterable[str]) -> Iterator[tuple[str, int]]:
    """Blocks, each with a stop after a line or a separator. What is past it comes again."""
    text, ends = "", io.IncrementalNewlineDecoder(None, translate=True)
    for more in map(ends.decode, texts):
        for old, new in (_PLAIN if more.isascii() else _PLAIN | _UNICODE).items():
            more = more.replace(old, new)
        text += more
        if (most := len(text) - AHEAD) > AHEAD:
            inner = max(text.rfind(each, most - 80, most) for each in SEPARATORS)
            yield text, (stop := text.rfind("\n", 0, most) + 1 or inner + 1 or most)
            text = text[stop:]
    yield text + "\n", len(text) + 1
