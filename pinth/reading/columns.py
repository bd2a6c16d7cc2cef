"""The columns beside the digits of a table, inferred from what its first rows have in common."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice, pairwise, takewhile
from statistics import mode
from typing import NamedTuple

from pinth.errors import DigitFileError
from pinth.reading.claim import Hints
from pinth.reading.opening import begins
from pinth.reading.tokens import HASH, LONG_RUN, WORD, bare, widest

NUMBER, TO = r"[0-9]{1,20}(?:,[0-9]{3}){0,6}", r" *(?:-|\N{EN DASH}|\.\.|to) *"
_COUNTER = rf"({NUMBER})(?:{TO}{NUMBER})?"  # of a range, its start
_NAME = r"(?:[A-Za-z]{3,12} ?#?)?"  # as in "Line 2:"
_BRACKETS = rf"[(\[{{<] *{_COUNTER} *[)\]}}>]"
_MARKED = r"0-9a-fA-F\s,;:|()\[\]{}<>\N{EN DASH}"
_CLEAN = rf"(?:[{_MARKED}]|-(?![0-9]*-)|\.\.| to )*"
# Digits and counters, with one typo at most.
_ROW = re.compile(
    rf"\s*(?:{_NAME}(?={_COUNTER} *[:|]))?{_CLEAN}(?:(?![{_MARKED}]|\.\.).{_CLEAN})?\.?"
)
_DIGITS = re.compile(r"(?:\b(?![A-Z]\d{5,6} )(?:0x|\d+\.)?[0-9a-fA-F]+\b[ \t,;]*)+")
_LABEL = re.compile(r"^(?:.*[=≈]|[^\d(\[{<]*[: ](?=\d))")  # as in "pi = "
# Words, with no long number after them.
_WORDS = rf"(?!to \d)(?:(?![a-fA-F]+\b)[^\W\d]+ )*{WORD}(?!.*(?:\d[ ,]?){{10}})"


class Column(NamedTuple):
    pattern: re.Pattern[str]  # its group is the counter, if it has one
    mark: str = ""  # that sets a counter off
    leading: bool = True
    placing: bool = False  # its counters are positions
    step: int = 0  # by which they count on, where no digits are left out


_COUNTERS = [
    Column(re.compile(rf"^[ \t]*{first}" if leading else rf"{last}[ \t]*$"), mark, leading)
    for mark, first, last in [
        ("brackets", rf"{_BRACKETS}(?: *:)?", _BRACKETS),
        ("colon", rf"\|?[ \t]*{_NAME}{_COUNTER}[ \t]*[:|]", rf"[:|]\s*{_COUNTER}(?: *\|)?"),
        ("range", rf"({NUMBER}){TO}{NUMBER}[ \t]+(?=\w)", rf"[ \t]({NUMBER}){TO}{NUMBER}"),
        ("tab", rf"{_COUNTER} *\t", rf"\t(?![0-9]+\t[0-9]) *{_COUNTER}"),
        ("space", r"(\d{1,3}(?:,\d{3})+(?= )|[0-9]{1,20})[ ,;]", r"[ ,;]([0-9]{1,20})"),
    ]
    for leading in (True, False)
]
WEAK = ("tab", "space")  # these also stand between groups of digits
REMARK = Column(
    re.compile(rf"(?<![^\W\da-fA-F]|\s)[ \t,;|][^\w.]{{0,60}}{_WORDS}.*"), leading=False
)
_NOTE = Column(re.compile(r"[ \t,;|]+(?![a-fA-F]+\b)[^\W\d]+\W*$"), leading=False)  # a short word
# A cell of words, which comes first or just before the last.
_CELL = r" *(?=[^|\t,;]*[^\W\d_a-fA-F])[^\W\d][^|\t,;]*[|\t,;]"
_TITLE = Column(re.compile(rf"^\|?{_CELL}|(?<=[|\t,;]){_CELL}(?=[^|\t,;]+\|? *$)"))


def inward(columns: list[Column]) -> list[Column]:
    """In the order in which they come off a row."""
    return sorted(columns, key=lambda column: (not column.leading, bool(column.mark)))


def without(columns: list[Column], row: str) -> str:
    for column in columns:
        row = column.pattern.sub("", row, 1)
    return row


def refuse_if_far(counter: str, rest: str, line: int) -> None:
    """Digits that a stray colon has made a position would take hours to call wrong."""
    value, slack = int(bare(counter)), len(bare(rest)) + 1
    far = value >= (10**7 if len(counter) <= widest(rest) else 10**9)
    if far and "," not in counter and (value + slack) % 10 ** (len(counter) - 3) > 2 * slack:
        cause = f"two readings: {counter!r} may be digits, or a position; give that as start"
        raise DigitFileError(cause, line)


def _is_lone(found: re.Match[str], form: Column, hints: Hints, line: int) -> bool:
    row, counter, rest = found.string, found[1], without([form], found.string)
    size, value = len(bare(rest)), int(bare(counter))
    counts = 0 <= size - value <= 2 or (form.leading and value <= 1)
    if counts and form.mark == "tab" and row.count("\t") == 1 and size > 4 + len(counter):
        raise DigitFileError(f"two readings: {counter!r} may be a counter, or digits", line)
    if form.mark != "colon" or size <= len(counter):
        return form.mark == "brackets" or (form.mark == "range" and str(value + size - 1) in row)
    if counts or (hints.start and abs(value - hints.start - (size - 1) * (not form.leading)) <= 1):
        return True
    if begins(bare(row if form.leading else rest), hints):
        return False
    refuse_if_far(counter, rest, line)
    if form.leading:
        return value % 10 < 2 or bool(re.search(r"[:|]\s", found[0] + rest[:1]))
    return bool(re.search(r"\s[:|]\s", row)) or (" :" in row and value % 10 < 2 and not hints.start)


def _counters_in(form: Column, rows: list[str]) -> list[tuple[re.Match[str], str]]:
    """Each with the digits that it counts. A row whose digits are left empty has none."""
    others = [each for each in _COUNTERS if each.leading != form.leading and each.mark not in WEAK]
    found = {at: match for at, row in enumerate(rows) if (match := form.pattern.search(row))}
    edges = [*found, len(rows)] if form.leading else [0, *(at + 1 for at in found)]
    rests = (
        " ".join(map(partial(without, [form, *others]), rows[a:b])) for a, b in pairwise(edges)
    )
    return [(match, rest) for match, rest in zip(found.values(), rests, strict=True) if bare(rest)]


def _as_counter(
    form: Column, counted: list[tuple[re.Match[str], str]], most: bool
) -> Column | None:
    """Positions go up by their rows' digits or more, and the numbers of lines go up evenly.

    It is known whether `most` rows have one.
    """
    steps = [b - a for a, b in pairwise(int(bare(match[1])) for match, _ in counted)]
    sizes, weak = [len(bare(rest)) for _, rest in counted], form.mark in WEAK
    # A row may have lost or gained a digit, and the first may count its units digit or not.
    misses = (
        min(abs(step - a), abs(step - b))
        for step, (a, b) in zip(steps, pairwise(sizes), strict=True)
        if step > 0
    )
    counts = sum(miss <= 2 for miss in misses) >= 0.8 * len(steps)
    if not counts and all(step >= size - 2 > 2 for step, size in zip(steps, sizes, strict=False)):
        # Digits beside a mark could go up by chance, but would be no shorter than the others.
        short = all(len(bare(match[1])) < widest(rest) for match, rest in counted[:3])
        sure = form.mark == "brackets" or (short and (not weak or (most and len(counted) > 2)))
        return form._replace(placing=True) if sure else None
    step = mode(steps)
    even = step > 0 and steps.count(step) >= max(0.8 * len(steps), 3 * (step > 1))
    # A few short groups of digits could pass for a count by chance.
    telling = any(widest(rest) > 3 or len(match[1]) > widest(rest) for match, rest in counted)
    sure = not weak or len(counted) > (5 if not telling else 1 if form.mark == "tab" else 2)
    sure = sure and (counts or even or form.mark == "brackets")
    return form._replace(placing=counts, step=step) if sure else None


def _counters_of(rows: list[str], hints: Hints, line: int) -> list[Column]:
    """One on each side at most. Plain marks go first, and of those the commonest."""
    counters: list[Column] = []
    often = {form: sum(map(bool, map(form.pattern.search, rows[:30]))) for form in _COUNTERS}
    for form in sorted(_COUNTERS, key=lambda form: 0 if form.mark in WEAK else -often[form] - 1):
        if any(other.leading == form.leading for other in counters):
            continue
        sample = rows[: 30 if form.mark == "space" else None]
        counted, column = _counters_in(form, sample), None
        if counted[1:]:
            column = _as_counter(form, counted, often[form] > len(sample[:30]) - 3)
        elif counted and not counters and len(rows) - often[form] < 3:
            column = (
                form._replace(placing=True) if _is_lone(counted[0][0], form, hints, line) else None
            )
        if column:
            placed = any(other.placing for other in counters)
            counters.append(column._replace(placing=column.placing and not placed))
            rows = [without([form], row) for row in rows]
    return counters


def _rows(words: list[Column], lines: list[str]) -> Iterator[str]:
    """The lines without those columns, or a remark after many digits, or the first one's label."""
    for index, row in enumerate(without(words, each) for each in lines):
        if HASH.search(row) or (index and re.search(r"(?<![\w.])[0-3]{1,2}\.(?:14|24|00|11)", row)):
            return  # at a checksum, or the next value
        row = row if index else _LABEL.sub("", row).replace(".", " ", 1)
        yield head if len(bare(head := without([REMARK], row))) >= (12 if index else 20) else row


def _beside(words: list[Column], lines: list[str], hints: Hints, line: int) -> list[Column]:
    """Those columns of words if they leave rows, and the counters."""
    found = takewhile(_ROW.fullmatch, _rows(words, lines))
    rows = list(islice(found, 2))
    if words and (len(rows) < 2 or 0 < len(bare(rows[0])) < 6):
        return []
    rows += found
    counters = _counters_of(rows, hints, line)
    digits = bare("".join(without(counters, row) for row in rows[:30]))
    # A few numbers that have only a label in common are no rows.
    placed = hints.start or any(each.placing for each in counters) or begins(digits[:16], hints)
    tagged = any(each.leading for each in words)
    enough = len(bare("".join(rows[:30]))) >= LONG_RUN or not words
    return words + counters if enough and (placed or len(rows) > 4 or not tagged) else []


def _tags(line: str) -> Iterator[str]:
    """Patterns for what is before its digits: but for a counter, and with it."""
    digits = max(_DIGITS.finditer(line), key=lambda each: len(each[0]), default=None)
    whole = line[: digits.start() if digits else 0].strip()
    for tag in (re.sub(r"\s[\[(]?\d[\d,-]*\W*$", "", whole), whole):
        if re.search(r"[^\W\d]|^[>*#/%!]+$", tag):
            shape = re.sub(r"(?:\\\s)+", r"\\s+", re.sub(r"\d+", r"\\d+", re.escape(tag)))
            yield r"^\s*" + (shape if "=" in tag else re.sub(r"\b[A-Z]\b", "[A-Z]", shape))


def columns_of(lines: list[str], hints: Hints, line: int) -> list[Column]:
    """Of the first line, which has that number, and the rows below it. None is empty."""
    pair = lines[:2] if lines[1:] else [""]
    titles = [[_TITLE]] * all(map(_TITLE.pattern.search, pair))
    remarks = [each for each in (REMARK, _NOTE) if all(map(each.pattern.search, pair))][:1]
    first, second = (list(_tags(without(remarks, each))) for each in (pair[0], pair[-1]))
    tags = ([Column(re.compile(tag)), *remarks] for tag in first if tag in second)
    tried = (_beside(words, lines, hints, line) for words in chain(titles, tags, [remarks]))
    return next(filter(None, tried), [])
