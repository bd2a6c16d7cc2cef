"""An iterator that goes on after an error, where a generator would end in silence."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from typing import Generic, TypeAlias, TypeVar

T = TypeVar("T")

# Yields each item together with the position where the next one is to be sought.
Steps: TypeAlias = Generator[tuple[T, int], None, None]


class Resumable(Generic[T], Iterator[T]):
    """The items of `steps_from(position)`. After an error it starts again behind the last item."""

    def __init__(self, steps_from: Callable[[int], Steps[T]], position: int) -> None:
        self._steps_from = steps_from
        self._position = position
        self._steps: Steps[T] | None = None
        self._ended = False

    def __next__(self) -> T:
        if self._ended:
            raise StopIteration
        steps = self._steps or self._steps_from(self._position)
        self._steps = None  # and so it stays, if the next line fails or is interrupted
        step = next(steps, None)
        if step is None:
            self._ended = True
            raise StopIteration
        item, self._position = step
        self._steps = steps
        return item

    def close(self) -> None:
        """End the iteration, and free what it holds."""
        self._ended = True
        if self._steps:
            self._steps.close()
