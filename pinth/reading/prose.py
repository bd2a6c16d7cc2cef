"""The text around the digits: whether it is prose, and what it hides."""

import re

from pinth.errors import DigitFileError
from pinth.reading.claim import Claim
from pinth.reading.opening import near
from pinth.support.digit_text import alphabet

SEPARATORS = " \t,;"
LONG_RUN = 20  # no sentence has so long a number, unless it is about these very digits
_FIGURE = re.compile(r"\d")
_GLUED = re.compile(r"^[^\W\d_]+\d{2}")
_WORD = re.compile(r"[^\W\d_]{2,}")
HASH = re.compile(r"md5|sha-?\d|crc|hash|checksum|isbn|https?:|doi", re.IGNORECASE)
_AFTER_NUMBER = re.compile(
    r"[\d,. ]*\d(?:st|nd|rd|th)?[ ,]*(?:(?:\w+ )?(?:digit|place|decimal|line|byte|bit|char)"
    r"|sec|(?<= )m?s\b|thousand|million|billion|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
    r"|\d+\.\d+m?s\b|\d{1,4}([-/.])\d{1,2}\1\d{1,4}\b|\d{1,2}:\d\d:\d\d\b"
    r"|\d{1,4}(?:\.\d{1,4})?(?:,? [^\W\d_]+){3}",
    re.IGNORECASE,
)


def longest_run(line: str, base: int) -> int:
    """The most digits in a row, across separators. Those of other scripts count."""
    runs = re.findall(rf"[\d{alphabet(base)}{SEPARATORS}]+", line)
    return max((sum(map(str.isalnum, run)) for run in runs if _FIGURE.search(run)), default=0)


def is_prose(line: str, base: int, beside_digits: bool) -> bool:
    """Whether a line that is not clean digits can be passed over, with no digit lost.

    Beside the digits it could be a damaged line of them, so it must show that it is not.
    """
    text = line.partition("\n")[0].strip(SEPARATORS + '"')
    if longest_run(text, base) >= LONG_RUN:
        return bool(HASH.search(text)) and len(text) < 300
    if _AFTER_NUMBER.match(text[:100]):
        return True
    figures, words = len(_FIGURE.findall(text)), _WORD.findall(text)
    letters = sum(len(word) for word in words if word.strip(alphabet(base)))
    if not beside_digits:
        return bool(letters) or figures < 10
    if not letters:
        return not figures and not set(text) & set(alphabet(base))
    if _FIGURE.match(text) or _GLUED.search(text):
        return bool(HASH.search(text))
    return figures <= 2 * letters or bool(re.search("[:=]", text)) or longest_run(text, base) < 5


def has_word(text: str, base: int) -> bool:
    """One that no slip in a group of digits could have made."""
    words = re.findall(r"(?<![^\W_])[^\W\d_]{2,}(?![^\W_])", text)
    return any(sum(letter not in alphabet(min(base, 16)) for letter in word) > 1 for word in words)


def stray(text: str, at: int, base: int, line: int) -> DigitFileError:
    around = text[max(at - 10, 0) : at].rpartition("\n")[2] + text[at : at + 11].partition("\n")[0]
    around = around.translate({1: None, 2: None}).strip()
    cause = f"stray character {text[at : at + 1]!r} among the digits of base {base}, in {around!r}"
    return DigitFileError(cause, line)


class Prose:
    """Takes all that is in no run, and lets no long number or damaged value through unnoticed."""

    def __init__(self, base: int | None, truth: str) -> None:
        self._base, self._truth = base, truth
        self.lines: list[tuple[int, int]] = []
        self.unchecked: list[tuple[int, str]] = []
        self.suspect: DigitFileError | None = None  # the last line with a figure, if it is no prose
        self.last_suspect: DigitFileError | None = None  # the same, though prose came after it
        self._text, self._run_line = "", 0  # of this line so far; and where the last run ended

    @property
    def lead(self) -> str:
        return self._text[-99:]

    def add(self, text: str, line: int) -> None:
        """A part of a line, or its end."""
        self._text += text
        if "\n" in text or len(self._text) > 4096:
            self._examine(self._text.strip(), line)
            self._text = "" if "\n" in text else self._text[-LONG_RUN + 1 :]

    def before_run(self, line: int, sure: bool) -> None:
        """Unless the run is sure to start here, figures before it may be its damaged first."""
        lead = self._text.strip()
        self._examine(lead, line, whole=False)
        if self.suspect and not sure and _FIGURE.search(lead) and not has_word(lead, 16):
            raise self.suspect

    def passed_run(self, line: int, counts: bool) -> None:
        """What follows it on its line is given as it was."""
        self._text, self._run_line = "=", line if counts else self._run_line

    def _examine(self, text: str, line: int, whole: bool = True) -> None:
        if whole and text.strip("=" + SEPARATORS) and line > self._run_line:
            self.note(line, line)
        if not _FIGURE.search(text):
            return
        base = self._base or (16 if 8 * (len(re.findall("[a-fA-F]", text)) - 1) > len(text) else 10)
        other = rf"[^{alphabet(base)}\s,;.]"
        fault = re.search(rf"(?<=\d){other}|{other}(?=\d)", text) or re.search(other, text)
        error = stray(text, fault.start() if fault else 0, base, line)
        words = [word.replace(".", "") for word in re.findall(r"\w*\.?\w+", text) if word[5:]]
        words = [word for word in words if not word.isdigit()]
        long = longest_run(text, self._base or 16) >= LONG_RUN
        if long and HASH.search(text):
            self.unchecked.append((line, "a checksum or a reference"))
        elif (
            long
            or any(near(word, truth) for word in words for truth in (self._truth, self._truth[1:]))
            or (line > self._run_line > 0 and not is_prose(text, base, beside_digits=False))
        ):
            raise error
        prose = is_prose(text, base, beside_digits=True) or (not whole and text[-1] in "=:|\"'")
        self.suspect = None if prose else error
        self.last_suspect = self.suspect or self.last_suspect

    def note(self, first: int, last: int) -> None:
        if self.lines and self.lines[-1][1] >= min(self._run_line + 1, first):
            first = self.lines.pop()[0]
        self.lines.append((first, last))

    def first_after(self, line: int) -> int:
        """Where the prose since a run's last line starts; or that line, if there is none."""
        return max(self.lines[-1][0], line) if self.lines else line

    def give_up(self, claim: Claim) -> Claim:
        """An aside turns out to be the only run."""
        (lo, hi), first = self.lines[0], claim.first_line or 1
        self.lines = [(a, b) for a, b in ((lo, first - 1), (claim.last_line + 1, hi)) if a <= b]
        self.unchecked = [each for each in self.unchecked if each[0] != first]
        return claim
