"""y-cruncher's compressed digit files. docs/digit-files.md describes the format."""

import re
import struct

from pinth.errors import DigitFileError
from pinth.reading.archives import Source
from pinth.reading.claim import Claim
from pinth.reading.decoders import BLOCK
from pinth.reading.interface import Hints, Sight
from pinth.reading.known import leading
from pinth.support.wording import option

MAGIC = b"#Compressed Digit File"
_WORDS = {10: (19, "%019d"), 16: (16, "%016x")}  # by base: the digits in a word, and their form
_WORD = 8  # bytes
_WORDS_SEEN = 64  # of a file without a header
_MANY_VALUES = 180  # no text has so many different bytes in so few words


def _header(source: Source) -> dict[str, str]:
    end = re.search(rb"EndHeader\s*\0", source.first)
    if not end:
        line = source.first[:4096].count(b"\n") + 1
        raise DigitFileError("the .ycd header is cut short or damaged: it has no EndHeader", line)
    text = source.read(end.end()).decode("latin-1")
    return dict(re.findall(r"(?m)^(\w+):[ \t]*(.*?)\s*$", text))


def _number(fields: dict[str, str], name: str, default: str = "") -> int:
    value = fields.get(name, default)
    if not re.fullmatch(r"[0-9]{1,20}", value):
        raise DigitFileError(f"the .ycd header has no valid {name}")
    return int(value)


def refuse_bare_words(first: bytes, hints: Hints) -> None:
    """Refuse words that start as the constant does, or that are all under 10**19 and no text."""
    words = struct.unpack_from(f"<{min(len(first) // _WORD, _WORDS_SEEN)}Q", first)
    begins_constant = words and any(
        leading(hints.constant, base)[1].startswith(form % words[0])
        for base, (_, form) in _WORDS.items()
    )
    is_no_text = len(set(first[: _WORD * _WORDS_SEEN])) > _MANY_VALUES
    are_decimal = len(words) == _WORDS_SEEN and max(words) < 10**19
    if begins_constant or (are_decimal and is_no_text):
        raise DigitFileError("this seems to be a .ycd without its header, which gives its place")


def _window(fields: dict[str, str], hints: Hints) -> tuple[int, int, int]:
    """The base, the first position and the number of the digits, as the header says."""
    version = fields.get("FileVersion")
    if version not in ("1.0.0", "1.1.0"):
        raise DigitFileError(f"the .ycd version is {version!r}; 1.0.0 and 1.1.0 can be read")
    base = _number(fields, "Base")
    size = _number(fields, "Blocksize")
    before = _number(fields, "BlockID") * size
    total = _number(fields, "TotalDigits", "0")
    count = min(size, total - before) if total else size
    if base not in _WORDS:
        raise DigitFileError(f"the .ycd header says base {base}, which is neither 10 nor 16")
    if count <= 0:
        raise DigitFileError("the .ycd header says that the file has no digits")
    for name, given, said in (("base", hints.base, base), ("start", hints.start, before + 1)):
        if given not in (None, said):
            raise DigitFileError(f"{option(name)} is {given}, but the .ycd header says {said}")
    return base, before + 1, count


def _digits_in(data: bytes, claim: Claim) -> str:
    """Those of the claim's next words."""
    per_word, form = _WORDS[claim.base]
    words = struct.unpack(f"<{len(data) // _WORD}Q", data)
    digits = form * len(words) % words
    if len(digits) > per_word * len(words):
        index = next(index for index, word in enumerate(words) if word >= claim.base**per_word)
        where = claim.start + claim.count + per_word * index
        raise DigitFileError(f"the .ycd is damaged at position {where:,}: a word is too large")
    return digits


def read_ycd(source: Source, hints: Hints) -> Claim:
    base, start, count = _window(_header(source), hints)
    per_word, _ = _WORDS[base]
    words = -(-count // per_word)
    truncated = DigitFileError(f"the .ycd file is truncated: its header says {count:,} digits")
    header_size = source.first.index(b"\0") + 1
    if source.size is not None and source.size - header_size < _WORD * words:
        raise truncated

    tail = hints.keeping.tail
    skipped = max(count - tail, 0) // per_word if tail else 0
    source.skip(_WORD * skipped)
    claim = Claim(base, start, count=skipped * per_word, dropped=skipped * per_word)
    hints.watch(claim, Sight(count, count, 0, 0))
    for at in range(skipped, words, BLOCK // _WORD):
        size = min(BLOCK, _WORD * (words - at))
        data = source.read(size)
        if len(data) < size:
            raise truncated
        claim.add(None, _digits_in(data, claim)[: count - claim.count], hints.keeping)
    while source.size is None and source.read(BLOCK):
        pass  # a compressed stream is checked at its end
    return claim
