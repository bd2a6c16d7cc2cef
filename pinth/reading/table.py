"""The first rows of what may be a table, and the form that they may turn out to have."""

import re
from typing import NamedTuple

from pinth.reading.interface import Hints
from pinth.reading.margins import PLAIN, SPOILT, Margins
from pinth.reading.opening import Opening, opening_of
from pinth.reading.tokens import bare

_BARE_ROW = re.compile(f"{PLAIN}|{SPOILT}")
_NO_DIGITS = re.compile(r"^\D*(?=\d\d?\.)|\b0x|\b0b(?=[01]+\.)")  # a label, or a base's prefix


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


def digits_in(field: str) -> str:
    return bare(_NO_DIGITS.sub("", field))


class Table:
    """The first lines of a block that have such margins. Bare digits may stand between them."""

    def __init__(self, margins: Margins, block: Block) -> None:
        self.margins = margins
        self.block = block
        self.pattern = margins.pattern()
        self.rows: list[re.Match[str]] = []
        self.sizes: list[int] = []  # the number of digits from each row up to the next
        for line in block.lines:
            if row := self.pattern.fullmatch(line):
                self.rows.append(row)
                self.sizes.append(len(digits_in(row["digits"])))
            elif self.rows and _BARE_ROW.fullmatch(line):
                self.sizes[-1] += len(digits_in(line))
            else:
                break

    @property
    def digits_column(self) -> int:
        return self.pattern.groupindex["digits"]

    def opening(self, *counters: int) -> Opening:
        """That of the rows' digits, if those columns of counters are digits too."""
        columns = sorted([self.digits_column, *counters])
        digits = "".join(digits_in(row[column]) for row in self.rows for column in columns)
        return opening_of(digits, self.block.hints)
