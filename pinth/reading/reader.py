"""Finds the runs of digits in a file or a text, in one pass.

Each number is a value to check, the sequel of the value before, an aside that counts only if the
text has no value, or a part of the prose. So a long one is checked, or refused, or named.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import BinaryIO

from pinth.errors import DigitFileError
from pinth.reading import ycd
from pinth.reading.archives import BLOCK, Source
from pinth.reading.body import Body
from pinth.reading.claim import Claim, Contents, Hints, Sight
from pinth.reading.glue import glue_for
from pinth.reading.opening import Reading, leading, other_constant
from pinth.reading.prose import HASH, LONG_RUN, Prose
from pinth.reading.start import ALONE, GIVEN, MENTIONED, Start, start_at
from pinth.reading.text import Cursor, decoded
from pinth.support.digit_text import alphabet

_VALUE, _SEQUEL, _ASIDE = "value", "sequel", "aside"
_AHEAD = 1 << 14  # characters that a start is judged by, at most
_HEADING = 25  # digits that may stand alone just above a run: a year, a count, "3.14159"
_CLAIM_BYTES, _NOTE_BYTES = 2400, 800  # of objects: a run's and its verdict's; a sequel's or note's


def read_file(file: BinaryIO, hints: Hints = Hints()) -> Contents:  # noqa: B008
    source = Source(file, hints.room, hints.spool)
    if source.first.startswith(ycd.MAGIC):
        return Contents([ycd.read_ycd(source, hints)])
    ycd.refuse_bare_words(source.first, hints)
    return _Reader(decoded(source, hints.base or 16), hints, source.size, source).read()


def read_text(text: str, hints: Hints = Hints()) -> Contents:  # noqa: B008
    texts = (text[at : at + BLOCK] for at in range(0, len(text), BLOCK))
    return _Reader(texts, hints, len(text)).read()


class _Reader:
    def __init__(
        self, texts: Iterable[str], hints: Hints, size: int | None, source: Source | None = None
    ) -> None:
        self._cursor, self._hints, self._source = Cursor(texts), hints, source
        self._prose = Prose(hints.base, "".join(leading(hints.constant, hints.base or 10)))
        self._claims: list[Claim] = []
        self._aside: tuple[tuple[bool, ...], Claim] | None = None  # the best one, after its merit
        self._size, self._sequels = size, 0

    def read(self) -> Contents:
        cursor, digits = self._cursor, alphabet(self._hints.base or 16)
        number = re.compile(
            rf"(?:(?<![\w.])\.?|(?<=\.\.\.))(?=[0-9]|[{digits}]+\b)\w+\b(?![\"']\s*:)|\s*\n"
        )
        while text := cursor.peek(1024):
            found, passed = number.search(text, 0, 900), cursor.passed
            self._pass(text[: found.start() if found else 800])
            if found and (found[0].isspace() or not self._run()):
                self._pass(found[0])
            if cursor.passed <= passed:  # or the same place would be read for ever
                raise DigitFileError(f"two readings: a run may start at {text[:10]!r}", cursor.line)
        return self._contents()

    def _pass(self, text: str) -> None:
        self._prose.add(text, self._cursor.line)
        self._cursor.advance(len(text))
        if self._source and self._source.packed:
            self._watch(Claim(10, 1))

    def _watch(self, claim: Claim, runs: int = 0) -> None:
        source, expected = self._source, claim.count
        if source and claim.count > 4 * BLOCK:  # their share of the file tells how many will come
            expected = max(int(claim.count / source.fraction_read * 0.8), expected)
        read, notes = self._cursor.passed, self._sequels + len(self._prose.unchecked)
        ahead = None if self._size is None else max(self._size - read, 0)
        beside = _CLAIM_BYTES * (len(self._claims) + runs) + _NOTE_BYTES * notes
        self._hints.watch(claim, Sight(expected, read, ahead, beside))

    def _look(self, lead: str, skip: int = 0) -> Start:
        text = self._cursor.peek(skip + 200)[skip:]
        if not re.search(r"\w\.\w", text[3:]):  # or else the next value is in sight already
            text = self._cursor.peek(skip + _AHEAD)[skip:]
        return start_at(lead, text, self._cursor.line, self._hints)

    def _own_lines(self, start: Start) -> int | None:
        """The lines of a short number, if the constant's digits start just below it."""
        text, reading = self._cursor.peek(200), start.reading
        if reading.familiar and reading.agreed >= min(len(start.sample), _HEADING + 1):
            return None
        whole = leading(self._hints.constant, reading.base)[0]
        if start.stands != MENTIONED and re.match(rf"{whole}\.?\s*\n", text):
            return None
        for below in re.finditer(r"\n([^\w\n]*?)(?=\.?\w)", text):
            above = text[: below.start()].rstrip()
            if sum(map(str.isalnum, above)) > _HEADING:
                break
            other = self._look(below[1], below.end())
            better = other.reading.agreed > max(reading.agreed, 5)
            if better or (other.reading.familiar and other.sample[12:] and not reading.familiar):
                return above.count("\n") + 1
        return None

    def _role(self, start: Start, heading: bool) -> str | None:
        if not (
            start.known or self._hints.base or re.search(r"\d", f"{start.whole}{start.sample}")
        ):
            return None  # a word such as "face"
        long = start.long and not heading
        if long and not start.reading.familiar and other_constant(start.whole, start.sample):
            return _ASIDE
        if start.known:
            return _VALUE if long or start.stands != MENTIONED else _ASIDE
        if heading or HASH.search(self._prose.lead):
            return None
        if start.counters.placing and self._hints.start is None and start.stands == ALONE:
            return _VALUE
        if (
            self._claims
            and start.whole is None
            and (start.stands == ALONE or (long and start.stands != GIVEN))
        ):
            return _SEQUEL
        if long:
            return _VALUE if start.named or (start.stands == ALONE and not self._claims) else _ASIDE
        given = start.stands == GIVEN and (start.named or start.reading.at_point)
        return _ASIDE if given or start.stands == ALONE else None

    def _run(self) -> bool:
        """Read the run that starts at the cursor, if one does."""
        cursor, lead = self._cursor, self._prose.lead
        start, line = self._look(lead), cursor.line
        lines = self._own_lines(start)
        if not (role := self._role(start, bool(lines))):
            return False
        claim = Claim(start.reading.base, 1, start.whole or None, line, line)
        claim.anchored = start.whole is not None or start.reading.familiar
        claim.after_gap = lead.rstrip().endswith("...")
        if role == _SEQUEL:
            claim = self._claims[-1]
            glue = start.glue if start.reading.base == claim.base else glue_for(claim.base)
            start = start._replace(reading=Reading(claim.base), glue=glue)
        joint = claim.count, self._prose.first_after(claim.last_line), line
        self._prose.before_run(line, start.known or start.stands != MENTIONED)
        body = Body(start, claim, self._hints)
        try:
            for growing in body.read(cursor, lead, lines):
                self._watch(growing, len(body.claims))
        except DigitFileError as error:
            if role == _VALUE or start.long or not cursor.line == error.line == line:
                raise
            return False

        if role == _SEQUEL:
            claim.joints.append(joint)
            self._sequels += 1
            self._claims += body.claims[1:]
        elif (role == _VALUE and claim.count) or body.claims[1:]:
            self._accept(body.claims, start.stands == ALONE or claim.last_line > line)
        else:
            if claim.count >= LONG_RUN:
                other = other_constant(start.whole, start.sample)
                self._prose.unchecked.append(
                    (line, f"digits of {other}" if other else "another number")
                )
            telling, alone = start.known and claim.count > 4, start.stands == ALONE
            merit = claim.count >= LONG_RUN, telling, alone, start.known, start.stands == GIVEN
            if claim.count and not (self._aside and self._aside[0] >= merit):
                self._aside = merit, claim
            self._prose.note(line, claim.last_line)
        self._prose.passed_run(cursor.line, role != _ASIDE and claim.count > 0)
        return True

    def _accept(self, claims: list[Claim], block: bool) -> None:
        new, earlier = claims[0], self._claims
        if not earlier and not new.anchored and self._prose.suspect:
            raise self._prose.suspect
        if len(earlier) == 1:
            (old,), truth = earlier, leading(self._hints.constant, earlier[0].base)[1]
            if not (old.anchored or old.anchor or self._hints.start):
                cause = f"two readings: the digits could start here, or at line {new.first_line}"
                raise DigitFileError(cause, old.first_line)
            # A short value, with prose between it and a long one or a block, is a heading.
            apart = self._prose.first_after(old.last_line) > old.last_line
            short = old.count < LONG_RUN and (block or new.count >= LONG_RUN)
            if apart and short and truth.startswith(old.digits()[:-1]):
                lines = self._prose.lines
                lines[:] = [(min(lines[0][0], earlier.pop().last_line), lines[-1][1])]
        earlier += claims

    def _contents(self) -> Contents:
        prose, start = self._prose, self._hints.start
        if not self._claims:
            if not self._aside or (prose.suspect and not self._aside[1].anchored):
                cause = f"no digits found{f' in base {self._hints.base}' * bool(self._hints.base)}"
                raise prose.suspect or DigitFileError(
                    cause, prose.lines[0][0] if prose.lines else 1
                )
            (long, _, alone, *_), claim = self._aside
            if prose.last_suspect and not (
                long or alone or prose.last_suspect.line == claim.first_line
            ):
                raise prose.last_suspect  # a damaged line is likelier to be meant than a mention
            self._claims = [prose.give_up(claim)]
        first = self._claims[0]
        if first.after_gap and start is None and not first.anchor:
            cause = "the digits follow an ellipsis: give their position as start"
            raise DigitFileError(cause, first.first_line)
        if (start or 0) > 1:
            if first.whole not in (None, "0"):
                cause = f"start is {start:,}, but the digits begin at the point"
                raise DigitFileError(cause, first.first_line)
            first.whole = None
        first.start, first.anchored = start or 1, first.anchored or start is not None
        return Contents(self._claims, tuple(prose.lines), tuple(prose.unchecked))
