"""Finds where the digits of a text start, and how they are laid out, from its first lines."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from pinth.errors import DigitFileError
from pinth.reading.claim import Hints
from pinth.reading.counters import Form, find_forms, without, without_marks
from pinth.reading.lines import (
    SEPARATORS,
    Line,
    is_prose,
    longest_run,
    opening_length,
    parse,
    stray,
)
from pinth.reading.opening import Reading, interpret, leading

SURVEYED = 300  # lines of digits
_MENTION = 25  # a heading may have this many digits on their own: a year, a count, "3.14159"


class Numbered(NamedTuple):
    number: int
    text: str


class Layout(NamedTuple):
    line: int  # where the digits start
    first: Line
    reading: Reading
    forms: list[Form]
    size: int  # digits in the lines surveyed
    starts_block: bool


def digit_line(text: str, base: int) -> Line | None:
    """The line's digits, whatever counter it may have."""
    if line := parse(without_marks(text), base):
        return line
    line = parse(re.sub(r"^[ \t]*[0-9]+[ \t]+", "", text), base)
    return line if line and line.whole and not line.label else None


def _blocks(lines: list[Numbered], base: int) -> Iterator[list[tuple[Numbered, Line]]]:
    """Runs of lines of digits. A point or a label starts a new one."""
    block: list[tuple[Numbered, Line]] = []
    for numbered in lines:
        line = digit_line(numbered.text, base)
        if block and (not line or line.whole is not None or line.label or block[-1][1].closed):
            yield block
            block = []
        if line:
            block.append((numbered, line))
    if block:
        yield block


def _candidates(lines: list[Numbered], hints: Hints) -> Iterator[Layout]:
    """Each line where the digits could start: a block's first, or one after a short number."""
    base = hints.base or 16
    for block in _blocks(lines, base):
        forms = find_forms([numbered.text for numbered, _ in block], block[0][0].number)
        parsed = [
            parse(without(forms, f"\n{numbered.text}\n").strip("\n"), base) or line
            for numbered, line in block
        ]
        passed = 0
        for index, first in enumerate(parsed):
            digits = "".join(line.digits for line in parsed[index:])
            reading = interpret(first, digits, hints)
            layout = Layout(block[index][0].number, first, reading, forms, len(digits), not index)
            if _is_credible(layout, hints):
                yield layout
            if (passed := passed + len(first.digits)) > _MENTION or first.whole is not None:
                break


def _is_credible(layout: Layout, hints: Hints) -> bool:
    first, familiar = layout.first, layout.reading.familiar
    if not layout.starts_block:
        return familiar and layout.size >= 6
    if first.label and not (familiar or layout.size > _MENTION):  # not "Version: 1.0"
        named = re.search(r"\bpi\b|π", first.label, re.IGNORECASE)
        return bool(named) or first.whole == leading(hints.constant, 10)[0]
    # Words such as "face" are digits only where the base says so.
    return (
        familiar
        or bool(hints.base)
        or any(map(str.isdigit, first.digits))
        or layout.size > _MENTION
    )


def _rank(layout: Layout) -> tuple[int, int]:
    long, familiar = layout.size > _MENTION, layout.reading.familiar
    if long and (familiar or layout.reading.at_point):
        return 3 + familiar, 0
    return 2 if familiar else long, min(layout.size, _MENTION + 1)


def find_layout(lines: list[Numbered], hints: Hints) -> Layout:
    """`lines` are the first that are not blank."""
    layout = max(_candidates(lines, hints), key=_rank, default=None)
    above = [line for line in lines if not layout or line.number < layout.line]
    widest = hints.base or 16
    passed = [(line, found) for line in above if (found := digit_line(line.text, widest))]
    if layout and sum(len(found.digits) for _, found in passed if not found.label) > 2 * _MENTION:
        cause = f"two readings: the digits could start here, or at line {layout.line}"
        raise DigitFileError(cause, max(passed, key=lambda pair: len(pair[1].digits))[0].number)

    # Unless the digits are seen to start at the start, the lines above may be their damaged first.
    if not (layout and layout.reading.familiar):
        for line in above:
            letters = len(re.findall("[a-fA-F]", line.text))
            base = hints.base or (16 if 8 * (letters - 1) > len(line.text) else 10)
            if line not in dict(passed) and _is_damaged(line.text, base, line is above[-1]):
                raise stray(line.text[opening_length(line.text, base) :], base, line.number)
    if not layout:
        where = f" in base {hints.base}" if hints.base else ""
        raise DigitFileError(
            f"no digits found{where}: no line has digits alone", lines[0].number if lines else 1
        )
    return layout


def _is_damaged(text: str, base: int, last: bool) -> bool:
    if not is_prose(text, base, beside_digits=False):
        return True
    if not last:
        return False
    if re.match(
        r"(?:[^=]{1,40}=)?\s*[0-9]{1,2}\.(?:[0-9]+(?:[^\s0-9,.]|$)|\S[0-9])", text.strip(SEPARATORS)
    ):
        return True
    wordless = not re.search(r"[^\W\d_]{2}", text)
    return longest_run(text, base) >= 10 or (
        wordless and not is_prose(text, base, beside_digits=True)
    )
