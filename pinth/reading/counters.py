"""Counters before or after the lines of digits: their form, and the places that they give."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice, pairwise, takewhile
from operator import sub
from typing import NamedTuple

from pinth.errors import DigitFileError
from pinth.reading.claim import Anchor

_NUMBER = r"[0-9]{1,20}(?:,[0-9]{3}){0,6}"
_TO = r" *(?:-|\N{EN DASH}|\.\.|to) *"
_COUNTER = rf"({_NUMBER})(?:{_TO}{_NUMBER})?"  # of a range, its start
_TAG = r"(?:[A-Za-z]{3,12} ?#?)?"  # as in "Line 2:"
_BRACKETS = rf"[(\[{{<] *{_COUNTER} *[)\]}}>]"


class Form(NamedTuple):
    pattern: re.Pattern[str]
    leading: bool
    mark: str

    @property
    def gap(self) -> str:
        """What is left in a counter's place."""
        return "\n\1" if self.leading else "\2"


def _leading(pattern: str, mark: str) -> Form:
    return Form(re.compile(rf"\n[ \t]*{pattern}"), True, mark)


def _trailing(pattern: str, mark: str) -> Form:
    return Form(re.compile(rf"{pattern}[ \t]*(?=\n)"), False, mark)


FORMS = (
    _leading(rf"{_BRACKETS}(?: *:)?", "brackets"),
    _trailing(_BRACKETS, "brackets"),
    _leading(rf"\|?[ \t]*{_TAG}{_COUNTER}[ \t]*[:|]", "colon"),
    _trailing(rf"[:|][ \t]*{_COUNTER}(?: *\|)?", "colon"),
    _leading(rf"({_NUMBER}){_TO}{_NUMBER}[ \t]", "range"),
    _trailing(rf"[ \t]({_NUMBER}){_TO}{_NUMBER}", "range"),
    _leading(rf"{_COUNTER} *\t", "tab"),
    _trailing(rf"\t(?![0-9]+\t[0-9]) *{_COUNTER}", "tab"),  # it gives up early on inner groups
    _leading(r"([0-9]{1,3}(?:,[0-9]{3})+(?= )|[0-9]{1,20})[ ,;]", "space"),
    _trailing(r"[ ,;]([0-9]{1,20})", "space"),
)
GAPS = str.maketrans("", "", "\1\2")
_SURVEYED = 300  # lines
_CLEAN = r"(?:[0-9a-fA-F\s,;:|()\[\]{}<>\N{EN DASH}]|-(?![0-9]*-)|\.\.| to )*"
# A line of digits and counters, with one typo at most.
_COUNTED = re.compile(rf"\s*(?:{_TAG}(?=[0-9]))?{_CLEAN}(?:[g-zG-Z]{_CLEAN})?")
# What stands before a first line's number and is no counter, as in "pi = " or "Pi: ".
_LABEL = re.compile(r"^(?:.*[=≈]|[^\d(\[{<]*[: ](?=\d))")
_WEAK = ("tab", "space")  # these also stand between groups of digits


def _values(texts: list[str]) -> list[int]:
    return list(map(int, " ".join(texts).replace(",", "").split()))


def _size(text: str) -> int:
    return sum(map(str.isalnum, text))


def _without(forms: list[Form], text: str) -> str:
    for form in forms:
        text = form.pattern.sub(form.gap, text)
    return text


def _could_be_digits(counter: str, rest: str) -> bool:
    return len(counter.replace(",", "")) >= max(map(len, re.findall(r"\w+", rest)), default=0)


def _kind(values: list[int], sizes: list[int], leading: bool) -> str | None:
    """It is "position" if the values go up by their lines' digits; "table" if they go up by
    more; and "number" if they go up evenly.
    """
    steps = [b - a for a, b in pairwise(values)]
    # A line may have lost or gained a digit, and the first may count its units digit or not.
    usual = zip(steps, sizes[:-1] if leading else sizes[1:], strict=True)
    if sum(step > 0 and abs(step - size) <= 2 for step, size in usual) >= 0.8 * len(steps):
        return "position"
    if all(step >= size - 2 > 2 for step, size in zip(steps, sizes, strict=False)):
        return "table"
    even = len(steps) > 2 and steps[0] > 0 and len(set(steps[:-1])) == 1
    return "number" if even or steps.count(1) >= 0.8 * len(steps) else None


def _lone(form: Form, line: str, rest: str, counter: str, number: int) -> bool:
    """Whether the one counter of a form is one."""
    size, value = _size(rest), _values([counter])[0]
    counts = 0 <= size - value <= 2 or (form.leading and value <= 1)
    if form.mark == "colon":
        placed = value % 10 < 2 and (form.leading or " :" in line)
        return len(counter) < size and (counts or placed)
    if counts and form.mark == "tab" and line.count("\t") == 1 and size > 4 + len(counter):
        raise DigitFileError(f"two readings: {counter!r} may be a counter, or digits", number)
    return form.mark not in _WEAK and size > 0


def _kind_of(form: Form, lines: list[str], first_line: int) -> str | None:
    others = [each for each in FORMS if each.leading != form.leading and each.mark not in _WEAK]
    found: list[tuple[str, str, str]] = []
    sizes: list[int] = []
    for line in lines:
        match, rest = form.pattern.search(line), _without([form], line)
        if match and (form.mark not in _WEAK or _size(rest)):
            found.append((line, rest, match[1]))
            sizes.append(0)
        if sizes:
            sizes[-1] += _size(_without(others, rest))
    if len(found) < 2:
        return (
            "position" if found and len(lines) <= 2 and _lone(form, *found[0], first_line) else None
        )
    kind = _kind(_values([counter for _, _, counter in found]), sizes, form.leading)
    if form.mark == "brackets" or kind is None:
        return kind or ("number" if form.mark == "brackets" else None)
    if kind == "table":  # digits beside a mark could go up by chance, but would be no shorter
        short = not any(_could_be_digits(counter, rest) for _, rest, counter in found[:3])
        return kind if short and len(found) > 2 * (form.mark in _WEAK) else None
    # A few short groups of digits could pass for a count by chance.
    tab = form.mark == "tab"
    group = r"\w(?:[ ,;]*\w){3}" if tab else r"\w{4}"
    telling = any(
        re.search(group, rest) or (counter[1:] and not re.search(r"\w\w", rest))
        for _, rest, counter in found
    )
    sure = form.mark not in _WEAK or len(found) > 5 or (len(found) >= 3 - tab and telling)
    return kind if sure else None


class Counters:
    """The forms of counter that some lines of digits have: one on each side at most."""

    def __init__(self, lines: list[str], first_line: int) -> None:
        self.forms: list[Form] = []
        self.placing: Form | None = None  # the one that gives positions
        self.excerpt = False  # and its first is past the constant's first line
        self._last: dict[Form, int] = {}
        self._most: dict[Form, int] = {}  # the longest step that is surely a counter's
        self._position: int | None = None  # the last one given
        self._since = self._width = 0  # the digits since then, and between two that agreed
        lines = [f"\n{line}\n" for line in lines]
        for form in FORMS if re.search(r"[^\w.\n]", "".join(lines)) else ():
            free = all(other.leading != form.leading for other in self.forms)
            if free and (kind := _kind_of(form, lines, first_line)):
                self.forms.append(form)
                if kind != "number" and not self.placing:
                    first = next(filter(None, map(form.pattern.search, lines)))
                    most = 1 if form.leading else _size(_without([form], first.string)) + 2
                    self.placing, self.excerpt = form, _values([first[1]])[0] > most
                lines = [_without([form], line) for line in lines]

    @classmethod
    def of(cls, text: str, line: int) -> Counters:
        """Of the text's first line, and those below it that have only digits and counters."""
        text = text if '":' in text[:200] else text.replace('"', " ")  # a JSON key is no counter
        first, *others = text.split("\n", 2 * _SURVEYED)[:-1] or [""]
        first, others = _LABEL.sub("", first), [each.rstrip(".") or each for each in others]
        block = islice(takewhile(_COUNTED.fullmatch, filter(str.strip, others)), _SURVEYED)
        return cls([first] * bool(_COUNTED.fullmatch(first.replace(".", " ", 1))) + [*block], line)

    def split(self, text: str) -> tuple[str, dict[Form, list[str]]]:
        """The text with a gap for each counter, and the counters of each form. Line ends stay.

        Where there are counters, quotes only set a table's fields apart.
        """
        counters, text = {}, text.replace('"', " ") if self.forms else text
        for form in self.forms:
            parts = form.pattern.split(text)
            text, counters[form] = form.gap.join(parts[::2]), parts[1::2]
        return text, counters

    def take(self, text: str, counters: dict[Form, list[str]], line: int) -> list[int]:
        """The positions in a part of what `split` gave. Digits that were taken for a counter would
        be lost, and show by not counting on.
        """
        positions: list[int] = []
        for form, tokens in counters.items():
            if not (values := _values(tokens[: text.count(form.gap)])):
                continue
            steps = list(map(sub, values, [self._last.get(form, values[0]), *values]))
            most = self._most.get(form, 4 * next(filter(None, steps), 0) + 1000)
            self._last[form], self._most[form] = values[-1], most
            if not any(steps):
                del self._most[form]
            positions = values if form is self.placing else positions
            if min(steps) >= 0 and max(steps) <= most:
                continue
            lines = text.split("\n")
            marked = [n for n, each in enumerate(lines) if form.gap[-1] in each]
            for index in (i for i, step in enumerate(steps) if not 0 <= step <= most):
                doubtful = form.mark in _WEAK and _could_be_digits(
                    tokens[index], lines[marked[index]]
                )
                if doubtful or form is not self.placing:
                    cause = f"two readings: {tokens[index]!r} is a counter that does not count on"
                    raise DigitFileError(cause, line + marked[index])
        return positions

    def anchors(self, digits: str, positions: list[int]) -> Iterator[tuple[int, Anchor, bool]]:
        """For the first counter and each jump: the line end before it, and whether it jumped."""
        if not self.placing:
            return
        mark = self.placing.gap[-1]
        parts = digits.replace("\n", "").replace("\1" if mark == "\2" else "\2", "").split(mark)
        sizes, at = [self._since + len(parts[0]), *map(len, parts[1:])], -1
        self._since = sizes[-1]
        for position, (before, after) in zip(positions, pairwise(sizes), strict=True):
            step = None if self._position is None else position - self._position
            self._position, at = position, digits.index(mark, at + 1)
            if step == before:
                self._width = before
            # A line that has lost or gained digits is a fault, and no jump.
            elif step is None or all(abs(step - size) > 2 for size in (before, after, self._width)):
                begins = digits.rindex("\n", 0, at)
                own = digits[begins + 1 : (digits + "\n").index("\n", at)]
                yield begins, Anchor(position, len(own.translate(GAPS))), step is not None
