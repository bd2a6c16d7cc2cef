"""Reads the digits of a file or a text, in one pass, and refuses whatever has two readings.

A text is prose, then digits, then prose. layout.py finds where the digits start. From there on,
every character is accounted for.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import BinaryIO

from pinth.errors import DigitFileError
from pinth.reading import lines, ycd
from pinth.reading.claim import Claim, Hints
from pinth.reading.counters import Counters
from pinth.reading.layout import SURVEYED, Layout, Numbered, digit_line, find_layout
from pinth.reading.streams import BLOCK, Passage, Source, decoded, passages
from pinth.support.digit_text import alphabet


def read_claim(file: BinaryIO, hints: Hints = Hints()) -> Claim:  # noqa: B008
    source = Source(file)
    if source.first.startswith(ycd.MAGIC):
        return ycd.read_ycd(source, hints)
    return _read(decoded(source), hints, lambda: source.fraction_read)


def read_text(text: str, hints: Hints = Hints()) -> Claim:  # noqa: B008
    return _read((text[at : at + BLOCK] for at in range(0, len(text), BLOCK)), hints, lambda: 1.0)


def _read(texts: Iterable[str], hints: Hints, fraction_read: Callable[[], float]) -> Claim:
    stream = passages(texts)
    head, layout, heading = _survey(stream, hints)
    body = _Body(layout, hints)
    if heading < layout.line:
        body.claim.text_lines.append((heading, layout.line - 1))
    rest = head.text.split("\n", layout.line - head.line)[-1]
    for passage in chain([body.opened(rest)], stream):
        body.feed(*passage)
        # Far into the digits, their share of the file tells how many there will be.
        settled = body.claim.count > 4 * BLOCK and not body.ended_at
        expected = body.claim.count / fraction_read() * 0.8 if settled else 0
        hints.watch(body.claim, max(int(expected), body.claim.count))
    if not body.claim.count:
        raise DigitFileError("no digits found after the point", layout.line)
    return body.finished()


def _numbered(passage: Passage) -> Iterator[Numbered]:
    """Its lines that are not blank."""
    if passage.text.strip(lines.SEPARATORS + "\n"):
        for number, text in enumerate(passage.text.split("\n"), passage.line):
            if text.strip(lines.SEPARATORS):
                yield Numbered(number, text)


def _ahead(passage: Passage, first: int) -> Iterator[Numbered]:
    """The lines from that one on, as far as the survey needs. Prose does not count."""
    left = SURVEYED
    for line in _numbered(passage):
        if line.number >= first:
            yield line
            if not (left := left - (not re.search("[g-zG-Z]{2}", line.text))):
                return


def _survey(stream: Iterator[Passage], hints: Hints) -> tuple[Passage, Layout, int]:
    """The passage where the digits start, their layout, and the first line that is not blank."""
    base, heading = hints.base or 16, 0
    above: list[Numbered] = []
    for passage in stream:
        for line in _numbered(passage):
            heading = heading or line.number
            if line.number > passage.line and digit_line(line.text, base):
                if following := next(stream, None):
                    passage = passage._replace(
                        text=passage.text.removesuffix("\n") + following.text
                    )
                return passage, find_layout([*above, *_ahead(passage, line.number)], hints), heading
            # Of a long heading, keep the first line that may be damaged digits, and the last line.
            if above and (len(above) > 1 or lines.is_prose(above[-1].text, base, False)):
                above.pop()
            above.append(line)
    return Passage(0, ""), find_layout(above, hints), heading  # which raises: there are no digits


class _Body:
    """Takes the text from the first digit on."""

    def __init__(self, layout: Layout, hints: Hints) -> None:
        first, base = layout.first, layout.reading.base
        if first.after_gap and hints.start is None:
            raise DigitFileError(
                "the digits follow an ellipsis: give their position as start", layout.line
            )
        excerpt = (hints.start or 0) > 1
        if excerpt and first.whole not in (None, "", "0"):
            raise DigitFileError(
                f"start is {hints.start:,}, but the digits begin at the point", layout.line
            )
        whole = None if excerpt else first.whole or None
        if whole and whole.strip(alphabet(base)):
            raise lines.stray(whole, base, layout.line)
        anchored = first.whole is not None or hints.start is not None or layout.reading.familiar
        self.claim = Claim(base, hints.start or 1, whole, layout.line, anchored)
        self.ended_at = 0  # the line of the closing mark, or the first line of prose

        self._layout, self._hints, self._whole_left = layout, hints, layout.reading.whole
        self._counters = Counters(layout.forms)
        self._separators = lines.SEPARATORS + '"' * first.quoted
        self._deletions = str.maketrans("", "", self._separators)
        plain = alphabet(base) + re.escape(self._separators) + r"\n"
        self._not_digits = re.compile(f"[^{plain}]")
        self._prose = (0, 0)

    def opened(self, text: str) -> Passage:
        """Takes the first line, and returns the rest of the text."""
        line = self._layout.line
        first, end, rest = text.partition("\n")
        first, counts = self._counters.split(edged := f"\n{first}{end}")
        self._counters.check(counts, edged, line - 1)
        first = first.strip("\n")
        first = first[lines.opening_length(first, self._hints.base or 16) :]
        if end:
            first, closed = lines.without_closing(first, self._separators)
            self.ended_at = line * closed
        self._take(line, self._clean(line, first))
        return Passage(line, end + rest)

    def feed(self, line: int, text: str) -> None:
        if not self.ended_at:
            digits, counts = self._counters.split(text)
            if "\\" in digits:
                digits = re.sub(r"\\[ \t]*\n", "\n", digits)
            fault = self._not_digits.search(digits)
            if not fault:
                self._counters.check(counts, text, line)
                self._take(line, digits)
                return
            # One line ends the digits, in one way or another.
            index = digits.count("\n", 0, fault.start())
            rest = text.split("\n", index)[-1]
            self.feed(line, text[: len(text) - len(rest)])
            line, (last, end, after) = line + index, rest.partition("\n")
            self._end(line, digits.split("\n", index + 1)[index], last if index else None)
            text = end + after
        for number, prose in _numbered(Passage(line, text)):
            self._footer(number, prose)

    def _clean(self, line: int, text: str) -> str:
        if self._not_digits.search(text):
            raise lines.stray(text, self.claim.base, line, self._separators)
        return text

    def _take(self, line: int, text: str) -> None:
        text = text.translate(self._deletions).lower()
        while self._whole_left and (rest := text.lstrip("\n")):
            line += len(text) - len(rest)
            self.claim.whole, text = (self.claim.whole or "") + rest[0], rest[1:]
            self._whole_left -= 1
        self.claim.add(line, text, self._hints)

    def _end(self, number: int, text: str, original: str | None) -> None:
        """The last digits and their closing mark; or prose, if `original` is a whole line."""
        digits, _ = lines.without_closing(text, self._separators)
        self.ended_at = number
        if (
            self._not_digits.search(digits)
            and original
            and lines.is_prose(original, self.claim.base, True)
        ):
            self._prose = number, number
        else:
            self._take(number, self._clean(number, digits))

    def _footer(self, number: int, text: str) -> None:
        found = digit_line(text, self.claim.base)
        alone = (
            found and not found.label and any(map(str.isdigit, (found.whole or "") + found.digits))
        )
        if alone or not lines.is_prose(text, self.claim.base, beside_digits=False):
            kind = "text" if self._prose[0] == self.ended_at else "a closing mark"
            raise DigitFileError(
                f"two readings: the digits stop at {kind} here, but line {number} seems to go on",
                self.ended_at,
            )
        self._prose = self._prose[0] or number, number

    def finished(self) -> Claim:
        if self._prose[0]:
            self.claim.text_lines.append(self._prose)
        return self.claim
