"""The true digits for the tester. They come from a reference engine, and not from a fast method."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from pinth import api
from pinth.problem.constants import Constant
from pinth.reference import BY_SERIES

_SPARE = 64  # places past those asked for, so that near requests share one expansion


@lru_cache(maxsize=64)
def _expansion(places: int, base: int, constant: Any) -> tuple[str, str]:
    text = api.expansion(places, base=base, constant=constant, method=BY_SERIES, progress=False)
    whole, _, fraction = text.lstrip("-").partition(".")
    return whole, whole[-1] + fraction


class Truth:
    """A constant's digits in one base, as far as position `last` and further on demand."""

    def __init__(self, constant: Constant, base: int, last: int) -> None:
        self.constant = constant
        self.base = base
        self.whole, self._digits = _expansion(last + _SPARE, base, constant)

    def at(self, start: int, count: int) -> str:
        if start + count > len(self._digits):
            self._digits = _expansion(2 * (start + count), self.base, self.constant)[1]
        return self._digits[start : start + count]
