"""Holds back the refusal of what cannot be read, until it shows whether that is the constant."""

import re

from pinth.errors import DigitFileError
from pinth.reading import known
from pinth.reading.interface import Hints
from pinth.reading.opening import KNOWN_BITS
from pinth.reading.run import Run
from pinth.reading.tokens import bare

_FIRST_KEPT = 3  # a run remembers so many of the lines skipped after it, and the last one
_NEXT_DIGITS = 7  # so many figures of such a line are compared with the run's next digits


class Doubts:
    def __init__(self, hints: Hints) -> None:
        self._hints = hints
        self.first: DigitFileError | None = None  # this is due, if the text shows no constant

    def about_run(self, error: DigitFileError, run: Run) -> None:
        """The error is due if the run is the constant's."""
        if run.place is not None:
            raise error
        run.claim.refusal = run.claim.refusal or error
        self.first = self.first or error

    def about_text(self, error: DigitFileError, text: str, starts_block: bool) -> None:
        """The error is due if the text has digits of the constant."""
        figures = bare(re.sub(r"\b0[xX]|[^\da-fA-F]", "", text[: 2 * known.LEADING]))
        constant = self._hints.constant
        for base in [self._hints.base] if self._hints.base else known.LIKELY_BASES:
            _, fraction = known.leading(constant, base)
            beginning = fraction[: known.digits_for(KNOWN_BITS, base)]
            if starts_block and beginning in figures[: known.SAMPLE]:
                raise error
            if known.place_of(figures, constant, base) is not None:
                raise error
        self.first = self.first or error

    @staticmethod
    def about_what_follows(error: DigitFileError, run: Run, digits: str) -> None:
        """The error is due if these are the run's next digits."""
        run.claim.after = *run.claim.after[:_FIRST_KEPT], (digits[:_NEXT_DIGITS].lower(), error)
