"""y-cruncher's compressed digit files. docs/digit-files.md describes the format."""

import re
import struct

from pinth.errors import DigitFileError
from pinth.reading.archives import BLOCK, Source
from pinth.reading.claim import Claim, Hints, Sight
from pinth.reading.opening import leading
from pinth.support.wording import option

MAGIC = b"#Compressed Digit File"
_WORDS = {10: (19, "%019d"), 16: (16, "%016x")}  # by base: the digits in a word, and their form


def _header(source: Source) -> dict[str, str]:
    if not (end := re.search(rb"EndHeader\s*\0", source.first)):
        line = source.first[:4096].count(b"\n") + 1
        raise DigitFileError("the .ycd header is cut short or damaged: it has no EndHeader", line)
    return dict(re.findall(r"(?m)^(\w+):[ \t]*(.*?)\s*$", source.read(end.end()).decode("latin-1")))


def _number(fields: dict[str, str], name: str, default: str = "") -> int:
    if not re.fullmatch(r"[0-9]{1,20}", value := fields.get(name, default)):
        raise DigitFileError(f"the .ycd header has no valid {name}")
    return int(value)


def refuse_bare_words(first: bytes, hints: Hints) -> None:
    """Words that start as the constant does, or that are all under 10**19 and not text."""
    words = struct.unpack_from(f"<{min(len(first) // 8, 64)}Q", first)
    firsts = ((base, form % word) for base, (_, form) in _WORDS.items() for word in words[:1])
    starts = any(leading(hints.constant, base)[1].startswith(digits) for base, digits in firsts)
    if starts or (len(words) == 64 and max(words) < 10**19 and len(set(first[:512])) > 180):
        raise DigitFileError("this seems to be a .ycd without its header, which gives its place")


def read_ycd(source: Source, hints: Hints) -> Claim:
    fields = _header(source)
    if (version := fields.get("FileVersion")) not in ("1.0.0", "1.1.0"):
        raise DigitFileError(f"the .ycd version is {version!r}; 1.0.0 and 1.1.0 can be read")
    base, size = _number(fields, "Base"), _number(fields, "Blocksize")
    before, total = _number(fields, "BlockID") * size, _number(fields, "TotalDigits", "0")
    count = min(size, total - before) if total else size
    if base not in _WORDS:
        raise DigitFileError(f"the .ycd header says base {base}, which is neither 10 nor 16")
    if count <= 0:
        raise DigitFileError("the .ycd header says that the file has no digits")
    for name, given, said in (("base", hints.base, base), ("start", hints.start, before + 1)):
        if given not in (None, said):
            raise DigitFileError(f"{option(name)} is {given}, but the .ycd header says {said}")

    per_word, form = _WORDS[base]
    words = -(-count // per_word)
    short = DigitFileError(f"the .ycd file is truncated: its header says {count:,} digits")
    if source.size is not None and source.size - source.first.index(b"\0") - 1 < 8 * words:
        raise short
    skipped = max(count - hints.tail, 0) // per_word if hints.tail else 0
    source.skip(8 * skipped)
    claim = Claim(base, before + 1, count=skipped * per_word, dropped=skipped * per_word)
    hints.watch(claim, Sight(count, count, 0, 0))
    for at in range(skipped, words, BLOCK // 8):
        length = min(BLOCK // 8, words - at)
        if len(data := source.read(8 * length)) < 8 * length:
            raise short
        values = struct.unpack(f"<{length}Q", data)
        if len(text := form * length % values) > per_word * length:
            word = next(n for n, value in enumerate(values, at) if value >= base**per_word)
            where = claim.start + per_word * word
            raise DigitFileError(f"the .ycd is damaged at position {where:,}: a word is too large")
        claim.add(None, text[: count - claim.count], hints)
    while source.size is None and source.read(BLOCK):
        pass  # a compressed stream is checked at its end
    return claim
