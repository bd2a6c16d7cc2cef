"""Infers the form of a table from its first rows. There is no list of formats."""

import re
from collections import Counter

from pinth.reading.columns import counter_beside
from pinth.reading.known import other_constant
from pinth.reading.margins import Margins, margins_of
from pinth.reading.opening import Opening, opening_of, placed_opening
from pinth.reading.table import Block, Form, Table, digits_in
from pinth.reading.tokens import COUNTER, WORD

_LINES_WITH_MARGINS = 3  # a later one of these may show the form better than the first
_LEAST_DIGITS = 8  # in a table
_SURE_PLACING = 20  # bits, with which narrow rows count even if words follow them

# Margins that one row is enough to show: "Line 5:" or "[51]". In "abc:", a digit is spoilt.
_TAG = r"(?![a-f]+:|[A-F]+:)[A-Za-z]{3,12}"
_SIMPLE = re.compile(rf"(?:{_TAG})?(?:[\s:|()\[\]{{}}<>#]|{COUNTER}(?!\s\d))+")
# Margins that must recur in the first lines: "The value is" or "x =", outside any cell.
_SENTENCE = re.compile(r"(?!.*[|\t,;].*\0).*(?:[^\W\d] [^\W\d]|=).*\0")
_FULL_ROW = re.compile(r"\w{6}|(\w\s?){16}")  # a few years are none
_VALUE = re.compile(r"\d\.\d\d")
_AMONG_VALUES = re.compile(r'=|":|define|\d\.\d')


def form_of(block: Block) -> Form:
    """The form with the most evidence, or else that of bare digits."""
    forms = [_form(Table(margins, block)) for margins in _candidates(block)]
    bare_digits = Form(evidence=opening_of(digits_in("".join(block.lines)), block.hints).bits)
    return max(filter(None, forms), key=lambda form: form.evidence, default=bare_digits)


def _candidates(block: Block) -> list[Margins]:
    """One of each kind of margins. Those of a kind differ only in their numbers and initials."""
    first_of_kind: dict[str, Margins] = {}
    seen: Counter[str] = Counter()
    for line in reversed(block.lines[:_LINES_WITH_MARGINS]):
        for margins in dict.fromkeys(margins_of(line)):
            kind = re.sub(r"\d+|\b[A-Z]\b", "0", margins.text)
            first_of_kind.setdefault(kind, margins)
            seen[kind] += 1
    return [
        margins
        for kind, margins in first_of_kind.items()
        if seen[kind] > 1 or not _SENTENCE.match(kind)
    ]


def _form(table: Table) -> Form | None:
    """None if these margins make no table of the block."""
    if not _has_enough_rows(table):
        return None
    counters = [form for before in (True, False) if (form := counter_beside(table, before))]
    if len(table.rows) == 1 and not counters:
        return None
    if any(form.evidence <= 0 for form in counters):
        return None
    best = max(
        counters, key=lambda form: (form.placing, form.evidence), default=Form(table.pattern)
    )
    opening = table.opening()
    if _digit_count(table, best, opening) < _LEAST_DIGITS or not _is_meant(table, best, opening):
        return None
    evidence = opening.bits + sum(form.evidence for form in counters)
    return best._replace(pattern=_pattern(table), evidence=evidence)


def _has_enough_rows(table: Table) -> bool:
    rows = table.rows
    least = 1 if _SIMPLE.fullmatch(table.margins.lead + table.margins.tail) else 2
    spoilt = sum(bool(re.search(r"[^\w\s,;.]", row["digits"])) for row in rows)
    most_spoilt = max((len(rows) + 5) // 8, table.pattern.groups - 1)
    if len(rows) < least or spoilt > most_spoilt:
        return False
    # Among bare digits, a counter on a line of its own may be the end of a page.
    return bool(rows[0]["digits"]) or not table.block.within


def _digit_count(table: Table, form: Form, opening: Opening) -> int:
    if table.rows[0]["digits"]:
        return len(opening.sample)
    return sum(table.sizes[:-1] or table.sizes) if form.placing else 0  # the counters stand alone


def _is_meant(table: Table, form: Form, opening: Opening) -> bool:
    """A few figures among words make no table, unless they are a constant's."""
    hints = table.block.hints
    if opening.known or other_constant(None, opening.sample):
        return True
    first = table.rows[0]
    is_full = any(_FULL_ROW.search(row["digits"]) for row in table.rows[:3])
    has_words_after = re.search(WORD, first.string[first.end("digits") :])
    if has_words_after and not (is_full or form.placing > _SURE_PLACING):
        return False
    if form.placing:
        return True
    if "." in first["digits"]:
        return False
    has_words_before = re.search(r"[^\W\d]", table.margins.lead)
    if hints.start or opening.agreed > 2 or not has_words_before:
        return True
    return placed_opening(opening.sample, hints) is not None


def _pattern(table: Table) -> re.Pattern[str]:
    """In a list of labelled values, one that starts otherwise than the first keeps its label."""
    value = _VALUE.match(table.rows[0]["digits"])
    second_row = "".join(row[0] for row in table.rows[1:2])
    if value and _AMONG_VALUES.search(table.margins.lead + second_row):
        return re.compile(rf"(?=.*{value[0]}){table.pattern.pattern}")
    return table.pattern
