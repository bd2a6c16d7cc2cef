"""Bytes that hold the values of digits, and are no text."""

from collections.abc import Callable

from pinth.reading.interface import Hints
from pinth.reading.opening import opening_of
from pinth.support.digit_text import alphabet

Unpacker = Callable[[bytes], str]

_SAMPLE = 4096  # bytes, which show what kind of file it is
_OPENING = 24  # bytes, which are compared with the constant's first digits
_LEAST_KNOWN = 6  # fewer bytes could be a text that happens to match
_BLANKS = set(b"\0\t\n\r ")

# Each of these is for `bytes.translate`.
_AS_CHARACTER = alphabet(36)[:36].encode().ljust(256, b"?")
_UNCHANGED = bytes(range(256))
_HALVES_SWAPPED = bytes(byte % 16 * 16 + byte // 16 for byte in range(256))
_UNDER_100_AS_HALVES = bytes.fromhex("".join(f"{n:02}" for n in range(100))).ljust(256, b"\xee")
_BITS_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def _is_mostly_text(sample: bytes) -> bool:
    unprintable = sum(not 31 < byte < 127 and byte not in b"\0\t" for byte in sample)
    return len(sample) <= 3 or 5 * unprintable <= len(sample)


def _known(ways: list[Unpacker], sample: bytes, hints: Hints) -> Unpacker | None:
    """The first way that gives the constant's first digits."""
    return next((way for way in ways if opening_of(way(sample[:_OPENING]), hints).known), None)


def _as_halves(table: bytes) -> Unpacker:
    return lambda data: data.translate(table).hex()


def _as_bits(table: bytes) -> Unpacker:
    return lambda data: f"{int.from_bytes(data.translate(table), 'big'):0{8 * len(data)}b}"


def _two_to_a_byte(sample: bytes, hints: Hints) -> Unpacker | None:
    ways = list(map(_as_halves, (_UNCHANGED, _HALVES_SWAPPED, _UNDER_100_AS_HALVES)))
    known = _known(ways, sample, hints)
    way = known or ways[0]
    if way(sample)[:-1].isdigit():  # decimal digits, of which the last byte may have only one
        is_packed = (known and len(sample) >= _LEAST_KNOWN) or not _is_mostly_text(sample)
        return (lambda data: way(data).removesuffix("f")) if is_packed else None
    return known if len(sample) >= _LEAST_KNOWN else None


def _eight_to_a_byte(sample: bytes, hints: Hints) -> Unpacker | None:
    """An excerpt cannot show the order of its bits, and is taken to have the high one first."""
    ways = [_as_bits(_UNCHANGED), _as_bits(_BITS_REVERSED)]
    if len(sample) >= _LEAST_KNOWN and (known := _known(ways, sample, hints)):
        return known
    has_many_values = len(set(sample)) > min(len(sample) // 2, 200)
    return ways[0] if has_many_values and not _is_mostly_text(sample) and hints.start else None


def unpacker_for(first: bytes, hints: Hints) -> Unpacker | None:
    """What turns such bytes into text. None if the file, which starts with these, is text."""
    sample = first[:_SAMPLE]
    values = set(sample)
    if values - _BLANKS and max(values) < (hints.base or 16):
        return lambda data: data.translate(_AS_CHARACTER).decode()
    if hints.base == 2 and (way := _eight_to_a_byte(sample, hints)):
        return way
    return _two_to_a_byte(sample, hints)
