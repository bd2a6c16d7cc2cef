"""Unpacks gzip, bzip2, xz and lzma within a budget. Every stream is read to its end."""

import re
import zlib
from collections.abc import Iterator
from importlib import import_module
from typing import Any

from pinth.errors import DigitFileError
from pinth.reading.interface import Hints
from pinth.reading.spool import Spool
from pinth.support.wording import size_text

BLOCK = 1 << 18
READING = 20 * BLOCK  # what reading holds beside a decoder: blocks, in their several forms
DAMAGED = "is cut short or damaged"
_SMALL = 2 * BLOCK  # a decoder that holds no more is not worth a refusal
_HEADERS = 12 + 1024  # of an xz stream and its first block, at most

# lzma has no mark of its own. It starts with its settings, the size of its dictionary, which has
# one or two bits set, its length or -1, and a NUL.
_ONE_OR_TWO_BITS = rb"[\x01\x02\x03\x04\x06\x08\x0c\x10\x18\x20\x30\x40\x60\x80\xc0]"
_DICTIONARY = rb"\0(?:%s\0\0|\0%s\0|\0\0%s|\x80\x01\0|\0\x80\x01)" % (3 * (_ONE_OR_TWO_BITS,))
_STARTS = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bzip2": re.compile(rb"BZh"),
    "xz": re.compile(rb"\xfd7zXZ\0"),
    "lzma": re.compile(rb"[\0-\xe0]%s(?:\xff{8}|[\0-\xff]{5}\0{3})\0" % _DICTIONARY),
}
_MODULES = {"gzip": "zlib", "bzip2": "bz2", "xz": "lzma", "lzma": "lzma"}


def packing_of(first: bytes) -> str | None:
    """The name of the packing that starts with these bytes, if it is one of ours."""
    return next((name for name, start in _STARTS.items() if start.match(first)), None)


class Allowance:
    """The memory of the decoders, of which there are several where archives are nested."""

    def __init__(self, hints: Hints) -> None:
        self._room = hints.room
        self._spool = hints.keeping.spool or Spool(0)
        self._reserve = hints.reserve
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
            kept = need // 15 if self._spool.held > BLOCK else 0
            raise self.refusal(size_text(need + kept))

    def refusal(self, need: str) -> MemoryError:
        cause = f"unpacking this file needs {need}, and there is {size_text(self._room)}"
        return MemoryError(f"{cause}; give it more memory, or unpack it first")


def _decoder_memory(packing: str, head: bytes) -> int:
    """The most that a stream's decoder takes, by its header. The decoder judges a damaged one."""
    if packing == "bzip2" and head[3:4].isdigit():
        # It has four bytes for each of a block's, and a block has 100,000 for each level.
        return 100_000 + 400_000 * int(head[3:4])
    if packing == "lzma":
        return int.from_bytes(head[1:5], "little")
    if packing == "xz" and len(head) > 12:
        # The first block's header ends in the LZMA2 filter with its dictionary's size, and padding.
        header = head[12 : 12 + 4 * head[12]]
        if code := re.search(rb"\x21\x01([\0-\x28])\0*\Z", header):
            return (2 + code[1][0] % 2) << (code[1][0] // 2 + 11)
    return 0


class _Stream:
    """One stream of a packed file. `data` is its start, and then what is left after its end."""

    def __init__(
        self, packing: str, data: bytes, blocks: Iterator[bytes], allowance: Allowance
    ) -> None:
        while len(data) < _HEADERS and (more := next(blocks, b"")):
            data += more
        self.data = data
        self._packing = packing
        self._blocks = blocks
        self._allowance = allowance
        self._module = import_module(_MODULES[packing])  # a Python may lack bz2 or lzma
        self._most = _decoder_memory(packing, data)
        allowance.take(blocks, 0, self._most)
        # A later block of xz names its own dictionary.
        self._limit = max(self._most + _SMALL, allowance.spare)
        self._decoder = self._new_decoder()

    def _new_decoder(self) -> Any:
        module = self._module
        if self._packing == "gzip":
            return module.decompressobj(16 + zlib.MAX_WBITS)
        if self._packing == "bzip2":
            return module.BZ2Decompressor()
        container = module.FORMAT_XZ if self._packing == "xz" else module.FORMAT_ALONE
        return module.LZMADecompressor(container, self._limit)

    def _next(self) -> bytes:
        try:
            unpacked: bytes = self._decoder.decompress(self.data, BLOCK)
        except (OSError, getattr(self._module, "LZMAError", zlib.error)) as cause:
            if "Memory usage limit" in str(cause):
                raise self._allowance.refusal(f"over {size_text(self._limit + READING)}") from None
            raise DigitFileError(f"the compressed data {DAMAGED} ({cause})") from None
        self.data = getattr(self._decoder, "unconsumed_tail", b"")
        return unpacked

    def unpacked(self) -> Iterator[bytes]:
        given = 0
        while not self._decoder.eof:
            # A dictionary becomes resident as it fills, so a short file needs little of it.
            held = self._most if self._packing == "bzip2" else min(given + BLOCK, self._most)
            self._allowance.take(self._blocks, held, self._most)
            if unpacked := self._next():
                given += len(unpacked)
                yield unpacked
            elif not (self._decoder.eof or self.data):
                self.data = next(self._blocks, b"")
                if not self.data:
                    raise DigitFileError(f"the compressed data {DAMAGED} (it ends within a stream)")
        self.data = self._decoder.unused_data


def unpacked(blocks: Iterator[bytes], packing: str, allowance: Allowance) -> Iterator[bytes]:
    """The standard library's readers would end quietly at a later stream that they cannot start."""
    data = b""
    while data := data or next(blocks, b""):
        if packing in ("gzip", "xz"):  # their formats allow padding
            data = data.lstrip(b"\0")
        if data:
            stream = _Stream(packing, data, blocks, allowance)
            yield from stream.unpacked()
            data = stream.data
            del stream  # the next decoder needs its memory
