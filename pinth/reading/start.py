"""What a number in a text may be the start of, by what stands around it and a look ahead."""

from __future__ import annotations

import re
from typing import NamedTuple

from pinth.reading.claim import Hints
from pinth.reading.counters import Counters
from pinth.reading.glue import Glue, after_ending, glue_for
from pinth.reading.opening import Items, Reading, by_alphabet, leading, near, read_items
from pinth.reading.prose import LONG_RUN, has_word, is_prose

# On its line a number stands alone; or it is given, after a label or in quotes; or it is mentioned.
ALONE, GIVEN, MENTIONED = "alone", "given", "mentioned"

_POINT = re.compile(
    r"[ \t]*(?P<prefix>0[xX](?=[\w.])|0[bB](?=[01]+\.))?"
    r"(?:(?P<whole>[0-9]\w{0,7}|[a-fA-F]|)[ \t]*(?:[.·](?!\.)|\{[.,]\}))?"
)
_OPENERS = " \t,;\"'`[({$&"
_LABEL = re.compile(r"(?:[=:≈]|\b(?:is|equals|approx|define +\w+))$")
_PI = re.compile(r"(?<![a-z])pi(?![a-z])|π", re.IGNORECASE)


class Start(NamedTuple):
    stands: str
    known: bool  # it is meant for the constant's first digits
    named: bool  # "pi" is before it
    long: bool  # it has LONG_RUN digits on its line; or in all, if no sentence is around it
    whole: str | None  # before its point, if it has one
    sample: str  # its first digits after that
    reading: Reading
    glue: Glue
    items: Items
    counters: Counters
    skipped: int  # characters before the digits, from a line end before `lead`, without counters


def start_at(lead: str, text: str, line: int, hints: Hints) -> Start:
    """`text` starts with the number, and `lead` is before it on its line, since any earlier run."""
    label = lead.rstrip(_OPENERS)
    counters, opened = Counters.of(lead + text, line), set(lead[len(label) :])
    plain = counters.split(f"\n{lead}{text}")[0]
    counted = plain.startswith("\n\1")
    if not (counted or plain[len(lead) + 1 :][:1] == text[:1]):  # as the seconds in "15:09:26"
        counters, plain = Counters([], line), f"\n{lead}{text}"
    bare = counted or not re.search(r"[\w=:≈]", lead)
    point = _POINT.match(plain, 2 if counted else 1 + len(lead))
    assert point  # every part of it is optional
    prefix, whole = (point["prefix"] or "").lower(), point["whole"] and point["whole"].lower()
    base, quoted = hints.base or {"0x": 16, "0b": 2}.get(prefix), bool(opened & set("\"'`"))

    wide = glue_for(base or 16, quoted, prefix == "0x")
    body = wide.body_at(plain, point.end())
    groups = wide.items(body)
    if re.match(r"[\w.]", plain[point.end() + len(body) :][:1]):  # the last is a part of a word
        groups = re.sub(r"(?<=\w)\W+\w+$", "", groups[-99:]).join([groups[:-99], ""])
    listed = prefix == "0x" or (not (quoted or counted) and bool(opened & set("[{(")))
    items, reading, sample = read_items(groups, listed, whole, hints._replace(base=base))
    if counters.excerpt and not reading.familiar and whole is None:
        reading = by_alphabet(sample, base)

    glue = glue_for(10 if items.base else reading.base, quoted, prefix == "0x")
    own = plain[point.end() :].partition("\n")[0]
    end = len(glue.body_at(own + "\n", 0))
    ending = own[end : after_ending(own + "\n", end)]
    stands = ALONE if bare else GIVEN if quoted or _LABEL.search(label) else MENTIONED
    after = re.split(r"\d\d", own[end:])[0]  # past more digits, words say nothing of these
    words_follow = has_word(after, 16) and not set(own[end - 1 : end] + ending) & set(";)\"'")
    if words_follow or (bare and end < len(own) and is_prose(lead + text[:99], 10, True)):
        stands = MENTIONED

    size = sum(map(str.isalnum, glue.items(own[:end])[:400]))
    long = (len(sample) if stands == ALONE or listed else size) >= LONG_RUN
    digits, named = (whole or "") + sample, bool(_PI.search(label))
    truth = "".join(leading(hints.constant, reading.base))
    known = (hints.start or 0) <= 1 and (
        (len(digits) >= (4 if whole else 6) and near(digits, truth))
        or (reading.familiar and len(sample) >= (4 if stands == ALONE else 6))
        or (reading.at_point and (long or named or (stands == ALONE and whole != "0")))
    )
    skipped = point.end()
    return Start(stands, known, named, long, whole, sample, reading, glue, items, counters, skipped)
