"""Counters before or after the lines of digits: finding their form, and taking them out."""

from __future__ import annotations

import re
from itertools import pairwise
from operator import sub
from typing import NamedTuple

from pinth.errors import DigitFileError

_NUMBER = r"[0-9]{1,20}(?:,[0-9]{3}){0,6}"
_COUNTER = rf"({_NUMBER})(?: *- *{_NUMBER})?"  # of a range, its start
_BRACKETS = rf"[(\[{{<] *{_COUNTER} *[)\]}}>]"


class Form(NamedTuple):
    pattern: re.Pattern[str]
    leading: bool
    mark: str

    @property
    def gap(self) -> str:
        return "\n" if self.leading else ""


def _leading(pattern: str, mark: str) -> Form:
    return Form(re.compile(rf"\n[ \t]*{pattern}"), True, mark)


def _trailing(pattern: str, mark: str) -> Form:
    return Form(re.compile(rf"{pattern}[ \t]*(?=\n)"), False, mark)


FORMS = (
    _leading(rf"{_BRACKETS}(?: *:)?", "brackets"),
    _trailing(_BRACKETS, "brackets"),
    _leading(rf"{_COUNTER}[ \t]*:", "colon"),
    _trailing(rf":[ \t]*{_COUNTER}", "colon"),
    _leading(rf"{_COUNTER} *\t", "tab"),
    _trailing(rf"\t(?![0-9]+\t[0-9]) *{_COUNTER}", "tab"),  # it gives up early on inner groups
    _leading(r"([0-9]{1,20})[ ,;]", "space"),
    _trailing(r"[ ,;]([0-9]{1,20})", "space"),
)
_BRACKETED = [form for form in FORMS if form.mark == "brackets"]
_BY_COLON = [form for form in FORMS if form.mark == "colon"]
_WEAK = ("tab", "space")  # these also stand between groups of digits


def _values(texts: list[str]) -> list[int]:
    return list(map(int, " ".join(texts).replace(",", "").split()))


def _size(text: str) -> int:
    return sum(map(str.isalnum, text))


def without_marks(line: str) -> str:
    """A line without what may be a counter in brackets or by a colon, before the form is known."""
    text = without(_BRACKETED, f"\n{line}\n")
    if ":" in text:  # the counter is the shorter side, or there is one on each
        sides = (without([form], text) for form in _BY_COLON)
        whole = without(_BY_COLON, text) if text.count(":") > 1 else text
        text = max((side for side in sides if ":" not in side), key=_size, default=whole)
    return text.strip("\n")


def _counts(values: list[int], sizes: list[int], leading: bool) -> bool:
    """Whether the values go up as counters of these lines would: by their digits, or evenly."""
    steps = [b - a for a, b in pairwise(values)]
    usual = sizes[:-1] if leading else sizes[1:]
    # A line may have lost or gained a digit, and the first may count its units digit or not.
    good = sum(
        step > 0 and (abs(step - size) <= 2 or step == 1)
        for step, size in zip(steps, usual, strict=True)
    )
    even = len(steps) > 2 and steps[0] > 0 and len(set(steps[:-1])) == 1
    return even or good >= 0.8 * len(steps)


def _has_long_groups(lines: list[str]) -> bool:
    return any(re.search(r"\w{4}", line) for line in lines)


def find_forms(lines: list[str], first_line: int) -> list[Form]:
    """The forms of counter that these lines of digits have: one on each side at most."""
    found: list[Form] = []
    lines = [f"\n{line}\n" for line in lines]
    for form in FORMS:
        if any(other.leading == form.leading for other in found):
            continue
        values, sizes, rests = list[int](), list[int](), list[str]()
        for line in lines:
            match = form.pattern.search(line)
            rests.append(rest := form.pattern.sub(form.gap, line))
            if match and (form.mark not in _WEAK or _size(rest)):
                values += _values([match[1]])
                sizes.append(0)
                only = line, rest, match[1]
            if sizes:
                sizes[-1] += _size(without_marks(rest.strip("\n")))
        if len(values) > 1 and form.mark in _WEAK:
            # A few short groups of digits could pass for a count by chance.
            few = 2 if form.mark == "tab" else 3
            enough = len(values) > 5 or (len(values) >= few and _has_long_groups(rests))
            counted = enough and _counts(values, sizes, form.leading)
        elif len(values) > 1:
            counted = form.mark == "brackets" or _counts(values, sizes, form.leading)
        else:
            counted = bool(values) and _lone(form, *only, values[0], len(lines), first_line)
        if counted:
            found.append(form)
            lines = rests
    return found


def _lone(
    form: Form, line: str, rest: str, counter: str, value: int, lines: int, number: int
) -> bool:
    """Whether the one counter of a form is one."""
    if form.mark == "brackets":
        return lines <= 2
    size = _size(rest)
    counts = 0 <= size - value <= 2 or (form.leading and value <= 1)
    if form.mark == "colon":
        return lines <= 2 and len(counter) < size and (counts or (form.leading and value % 10 < 2))
    if counts and form.mark == "tab" and line.count("\t") == 1 and size > 4 + len(counter):
        raise DigitFileError(f"two readings: {counter!r} may be a counter, or digits", number)
    return False


def without(forms: list[Form], text: str) -> str:
    for form in forms:
        text = form.pattern.sub(form.gap, text)
    return text


class Counters:
    """Takes the counters out of passage after passage, and makes sure that they are counters."""

    def __init__(self, forms: list[Form]) -> None:
        self._forms = forms
        self._last: dict[Form, int] = {}
        self._most: dict[Form, int] = {}  # the longest step that is believed

    def split(self, text: str) -> tuple[str, list[list[str]]]:
        """The text without its counters, and the counters of each form. Line ends stay."""
        counts = []
        for form in self._forms:
            parts = form.pattern.split(text)
            text = form.gap.join(parts[::2])
            counts.append(parts[1::2])
        return text, counts

    def check(self, counts: list[list[str]], text: str, line: int) -> None:
        """Digits taken for a counter would be dropped. They show by not counting on."""
        for form, values in zip(self._forms, map(_values, counts), strict=True):
            if not values:
                continue
            steps = list(map(sub, values, [self._last.get(form, values[0]), *values]))
            most = self._most.get(form, 4 * next(filter(None, steps), 0) + 1000)
            if any(steps):
                self._most[form] = most
            self._last[form] = values[-1]
            if min(steps) < 0 or max(steps) > most:
                index = next(i for i, step in enumerate(steps) if not 0 <= step <= most)
                text = without(self._forms[: self._forms.index(form)], text)
                match = list(form.pattern.finditer(text))[index]
                cause = f"two readings: {match[1]!r} stands as a counter, but does not count on"
                raise DigitFileError(cause, line + text.count("\n", 0, match.start(1)))
