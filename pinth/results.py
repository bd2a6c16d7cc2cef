"""What `extract` and `plan` return."""

from __future__ import annotations

from dataclasses import dataclass, field

from pinth.support import display
from pinth.support.wording import abridged, size_text, time_text, window_text


@dataclass(frozen=True)
class Extraction:
    """Certified digits, and how they were found.

    The digits are the first of frac(base**(start - 1) * x), for the constant x. `error_bound`
    bounds the error with which that fraction was computed. It is rounded up to a power of two that
    a float can hold.
    """

    digits: str
    method: str
    seconds: float
    error_bound: float
    start: int
    base: int
    constant: str

    def __repr__(self) -> str:
        return (
            f"Extraction(digits={abridged(self.digits)!r}, start={self.start}, base={self.base}, "
            f"constant={self.constant!r}, method={self.method!r}, seconds={self.seconds:.3g}, "
            f"error_bound={self.error_bound:.2g})"
        )

    def _repr_html_(self) -> str:
        return display.card(
            window_text(self.constant, self.base, self.start, len(self.digits)),
            display.grouped(self.digits, self.start),
            f"{self.method}, {time_text(self.seconds)}, error bound {self.error_bound:.2g}",
        )


@dataclass(frozen=True)
class Plan:
    """What a request would take: `seconds` on this machine, and `memory` in bytes.

    `advice` names a larger budget that this machine has, where that would be much faster.
    """

    method: str
    seconds: float
    memory: int
    workers: int
    parameters: dict[str, int] = field(hash=False)
    start: int
    count: int
    base: int
    constant: str
    advice: str | None = None

    def _rows(self) -> list[tuple[str, str]]:
        listed = ", ".join(f"{name}={value}" for name, value in self.parameters.items())
        return [
            ("method", self.method),
            ("parameters", listed or "none"),
            ("workers", str(self.workers)),
            ("time", f"about {time_text(self.seconds)}"),
            ("memory", f"up to {size_text(self.memory)}"),
            *([("advice", self.advice)] if self.advice else []),
        ]

    def __str__(self) -> str:
        return "\n".join(f"{name:<12}{value}" for name, value in self._rows())

    def _repr_html_(self) -> str:
        window = window_text(self.constant, self.base, self.start, self.count)
        return display.card(f"Plan for {window}", display.table(self._rows()))
