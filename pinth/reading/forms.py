"""The form of a table's rows: what stands beside their digits, as the first rows have it."""

import re
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

from pinth.errors import DigitFileError
from pinth.reading.claim import Hints
from pinth.reading.opening import Opening, leading, opening_of, other_constant
from pinth.reading.tokens import COUNTER, GAP, HASH, NUMBER, TO, UNIT, WORD, bare, widest

_TIME = r"(?:(?<![\d:])[012]\d:[0-5]\d:[0-5]\d(?:[.,]\d+)?(?!:?\d)|\b\d{4}-\d\d-\d\d\b)"
_GROUP = rf"\b(?:{NUMBER}{TO}{NUMBER}|(?:0x|\d+\.|\d+\w)?[0-9a-fA-F]+)\b"
_FIELD = re.compile(rf"{_TIME}|({_GROUP}(?:{GAP}+{_GROUP})*)")
_FIRST = rf"(?=(?P<comma>\d+,)?)(?=(?P<first>[A-Z]?{COUNTER}(?:{GAP}+|$))?)"
_OUTER = re.compile(rf"{_FIRST}.*?(?P<last>(?<!{GAP}){GAP}+{COUNTER})?")  # the groups of a field
# What no margin has: a sentence, a long number, a value or a part of one, or a checksum's name.
_PART = r"^[\w,]*\w\0$|\0[+.-]|\0 ?:\d+ [^\w-]+\d|\d ?[|)\]] ?\d+:\0|\^|(?<![:\d])\d+\.\d"
_NO_MARGIN = re.compile(rf"^.{{60}}|(\d ?){{16}}|{_PART}|{HASH}")
_GAP_BEFORE, _GAP_AFTER = rf"(?<![\d.-])(?<!to )\d[\d,]*({GAP}+)$", rf"^({GAP}+){NUMBER}(?!{TO})"
_TAG = r"(?![a-f]+:|[A-F]+:)[A-Za-z]{3,12}"  # but not hex digits and a stray colon
# Margins that one row may show, and those that must recur.
_LONE = re.compile(rf"(?:{_TAG})?(?:[\s:|()\[\]{{}}<>#]|{COUNTER}(?!\s\d))+")
_SENTENCE = re.compile(r"(?!.*[|\t,;].*\0).*(?:[^\W\d] [^\W\d]|=).*\0")

_PLAIN = r"[0-9a-fA-F \t,;]*(?:(?<=0)x[0-9a-fA-F \t,;]*)*"
_SPOILT = rf"(?! ?[^\W\d]{{2}}(?:[^\W\d]+\b| )(?![\Wa-fA-F]*\w*\d)){_PLAIN}[^\da-fA-F\s,;]{_PLAIN}"
# Words that hide no value and no long number: to the end of the line, or of a cell.
_WORDS = rf"(?!{UNIT})(?:[^\W\d]+ )*?{WORD}(?!.*\d(?:[ ,.]?\d){{7}}).*"
_REMARK = rf"[ \t,;|][^\w.]{{0,9}}{_WORDS}"
_CELL = rf"(?![a-fA-F]+\b|to \d|(?<=\d ){UNIT})[^\W\d]+\b(?:[^\d|\t,;\0]|\d{{1,4}}(?![\d.]| \d))*"
# The pieces of a row, each with what it may be in another. The digits stand at the NUL.
_PIECES = {
    "\0": rf"(?P<digits>(?:\D{{0,40}}\d\d?\.|)(?:{_PLAIN}|{_SPOILT}))",  # past a label and point
    rf"(?!\w+ ?#?\d){_CELL}(?=[|\t,;]|$)": _CELL,
    _TIME: _TIME,
    r"\d+(?= (?!to )[^\W\d]+ .*\0)": r"\d+",  # a number within a tag is no counter
    NUMBER + TO + NUMBER: COUNTER,
    NUMBER: f"({NUMBER})",
    r"(?<!\w)[A-Z](?![^\W\d])": "[A-Z]",
    r"(?<=[\w\0]) (?=[\w\0])": " ",
}
_PIECE = re.compile("".join(rf"(?P<_{at}>{each})|" for at, each in enumerate(_PIECES)) + "[^ ]")
_SHAPES = {f"_{at}": shape for at, shape in enumerate(_PIECES.values())}


class Form(NamedTuple):
    pattern: re.Pattern[str] | None = None  # bare digits have none
    column: int = 0  # the group that is a counter, if one is
    gap: str = ""  # what sets it off, if that could as well stand between groups of digits
    placing: float = 0  # the evidence that it is a position
    step: int = 0  # by which it counts on, where no digits are left out
    evidence: float = 0  # in bits, that the rows are of this form


class Block(NamedTuple):
    lines: list[str]  # its first, without the empty ones
    line: int
    within: bool  # it goes on from rows of bare digits
    hints: Hints


def form_of(block: Block) -> Form:
    """Of its first line and those below, of which a later one may show it better."""
    margins = [each for line in block.lines[2::-1] for each in dict.fromkeys(_margins(line))]
    keys = [re.sub(r"\d+|\b[A-Z]\b", "0", "\0".join(each)) for each in margins]
    tried = (key for key in dict.fromkeys(keys) if keys.count(key) > 1 or not _SENTENCE.match(key))
    forms = filter(None, (_Table(*margins[keys.index(key)], block).form() for key in tried))
    plain = Form(evidence=opening_of(_digits("".join(block.lines)), block.hints).bits)
    return max(forms, key=lambda form: form.evidence, default=plain)


def _margins(line: str) -> Iterator[tuple[str, str]]:
    """What may be before its digits, and after. Their first group or last may be a counter."""
    fields = sorted(_FIELD.finditer(line), key=lambda field: -len(field[1] or ""))[:3]
    for outer in filter(None, (_OUTER.fullmatch(line, *field.span()) for field in fields)):
        starts = outer.end("first"), outer.end("comma"), outer.start(), 0
        for start, end in product(starts, (outer.start("last"), outer.end())):
            lead, tail = line[:start], re.sub(_REMARK, "", line[end:]).rstrip(" \t,;.")
            if 0 <= start <= end and not _NO_MARGIN.search(f"{lead}\0{tail}"):
                yield lead, tail


class _Table:
    """The lines that have margins like these. Lines of bare digits may stand between them."""

    def __init__(self, lead: str, tail: str, block: Block) -> None:
        self._lead, self._tail, self._block = lead, tail, block
        pieces = _PIECE.finditer(f"{lead}\0{tail}")
        shape = " ?".join(_SHAPES.get(each.lastgroup or "", re.escape(each[0])) for each in pieces)
        # Any row may have a remark. Where there are no margins, that is what makes it one.
        self._pattern = re.compile(rf"{shape}(?:{_REMARK}){'?' * bool(lead + tail)}[ \t,;.]*")
        self._rows, self._sizes = list[re.Match[str]](), list[int]()  # the digits up to the next
        for line in block.lines:
            if row := self._pattern.fullmatch(line):
                self._rows.append(row)
                self._sizes.append(0)
            elif not (self._rows and re.fullmatch(f"{_PLAIN}|{_SPOILT}", line)):
                break
            self._sizes[-1] += len(_digits(row["digits"] if row else line))

    def form(self) -> Form | None:
        lead, rows, hints = self._lead, self._rows, self._block.hints
        least = 1 if _LONE.fullmatch(lead + self._tail) else 2
        spoilt = sum(bool(re.search(r"[^\w\s,;.]", row["digits"])) for row in rows)
        few = len(rows) < least or spoilt > max((len(rows) + 5) // 8, self._pattern.groups - 1)
        if few or (self._block.within and not rows[0]["digits"]):
            return None  # a counter on a line of its own may end a page
        sides = [*self._side(-1, lead, _GAP_BEFORE), *self._side(1, self._tail, _GAP_AFTER)]
        if not (rows[1:] or sides) or any(form.evidence <= 0 for form in sides):
            return None
        best = max(sides, key=lambda f: (f.placing, f.evidence), default=Form(self._pattern))
        found, first = self._opening(), rows[0]["digits"]
        evidence = found.bits + sum(form.evidence for form in sides)
        # A few figures among words are no rows, unless they are a constant's.
        full = any(re.search(r"\w{6}|(\w\s?){16}", row["digits"]) for row in rows[:3])  # not years
        worded = re.search(WORD, rows[0].string[rows[0].end("digits") :])
        plain = full or best.placing > 20 or not worded
        likely = hints.start or found.agreed > 2 or not re.search(r"[^\W\d]", lead)
        known = found.known or other_constant(None, found.sample)
        meant = known or (plain and (best.placing or (likely and "." not in first)))
        value = re.match(r"\d\.\d\d", first)
        if value and re.search(r'=|":|define|\d\.\d', lead + "".join(row[0] for row in rows[1:2])):
            # It is a list of values. Any that starts otherwise keeps its label.
            best = best._replace(pattern=re.compile(rf"(?=.*{value[0]}){self._pattern.pattern}"))
        size = len(found.sample) if first else best.placing and sum(self._sizes[:-1] or self._sizes)
        return best._replace(evidence=evidence) if meant and size >= 8 else None

    def _opening(self, *counters: int) -> Opening:
        """Of the rows' digits, if those columns are digits too."""
        columns = sorted([self._pattern.groupindex["digits"], *counters])
        digits = "".join(_digits(row[column]) for row in self._rows for column in columns)
        return opening_of(digits, self._block.hints)

    def _side(self, side: int, margin: str, weak: str) -> Iterator[Form]:
        """The counter on that side of the digits, if there is a number."""
        if 0 < (column := self._pattern.groupindex["digits"] + side) <= self._pattern.groups:
            form = Form(self._pattern, column, gap[1] if (gap := re.search(weak, margin)) else "")
            yield self._counted(form, side < 0) if self._rows[1:] else self._lone(form, margin)

    def _counted(self, form: Form, first: bool) -> Form:
        """Positions go up by their rows' digits or more, and other counters go up evenly."""
        cells, digits = [bare(row[form.column]) for row in self._rows], self._rows[0]["digits"]
        steps, sizes = [int(b) - int(a) for a, b in pairwise(cells)], self._sizes
        gaps = [min(step - sizes[n], step - sizes[n + 1], key=abs) for n, step in enumerate(steps)]
        # The more that the counter looks like a group of the digits, the more evidence it takes.
        narrow = max(map(len, cells[:3])) < widest(digits + " " + self._rows[1]["digits"])
        apart = form.gap not in digits and (form.gap == "\t" or " " in digits)
        unlike = narrow or (form.gap in digits and len(cells[1]) > widest(digits))
        doubt = 0.0 if not form.gap else 2 if apart or (narrow and first) else 6 if unlike else 11
        most, least = sorted(sizes[:-1])[-1 - len(sizes) // 8], sorted(sizes)[len(sizes) // 8]
        if form.gap and (most > len(digits) + 2 or not (first or least)):
            return form  # too many lines lack it, or digits beside it
        if form.gap:  # the constant's first digits outweigh its looks
            doubt += self._opening(form.column).bits - self._opening().bits
        # A step that is foreseen gives its counter's bits. A row may have lost or gained a digit.
        binary = not re.search("[2-9]", "".join(cells) + digits)
        step, bits = steps[0], len(cells[1]) * (1 if binary else 3.3)
        misses = (abs(gap) for gap, size in zip(gaps, sizes[1:], strict=True) if size)
        exact = sum(bits - miss if miss < min(step / 3, 3) else -4 for miss in misses)
        even = sum(bits if each == step >= 0 else -4 for each in steps) - bits * (step > 1)
        if exact <= 0 and narrow and min(gaps) >= -2 and min(steps) > 2:
            exact, even, step = 1.5 * len(steps), 0, 0  # positions of excerpts
        evidence = max(exact, even) - doubt if max(exact, even) > 0 else 0
        return form._replace(placing=evidence * (exact > 0), step=step, evidence=evidence)

    def _lone(self, form: Form, margin: str) -> Form:
        """One counter has nothing to count on from. Its mark must be no stray one among digits."""
        (row,), (lines, line, within, hints), found = self._rows, self._block, self._opening()
        cell, size = bare(row[form.column]), len(_digits(row["digits"])) - found.point * found.known
        last, second = margin == self._tail, form.column > 2
        start = int(bare(row[1])) if second else hints.start or 1
        expected = -1 <= int(cell) - start - (size - 1) * last <= last  # it may count the units
        if expected and form.gap == "\t" and row[0].count("\t") == 1 == len(lines) and not within:
            raise DigitFileError(f"two readings: {cell!r} may be a counter, or digits", line)
        after = leading(hints.constant, found.base)[1][size + 1 : size + 2] * found.known
        spoilt = last and widest(row["digits"] + margin) == 1 and after in cell
        marks = rf"[(\[{{<].+[)\]}}>]|{TO}{int(cell) + size - 1}\b" + r"|\s[:|]\s" * (not spoilt)
        in_group = self._lead.endswith(":") or len(self._lead) == widest(row["digits"]) + 1
        plain = re.search(marks, margin) and not (second and in_group)
        doubtful = second or hints.start or self._opening(form.column).known
        likely = not doubtful and (re.search(r"\d ?[:|]\s", margin) or cell[-1] in "01")
        marked = plain or ((expected or likely) and not within and re.search("[:|]", margin))
        padded = found.known and not last and re.fullmatch("000+[01]", cell)
        sure = padded or (marked and not form.gap and size > len(cell))
        return form._replace(placing=1, evidence=len(cell) / 99) if sure else form


def _digits(text: str) -> str:
    return bare(re.sub(r"^\D*(?=\d\d?\.)|\b0x|\b0b(?=[01]+\.)", "", text))
