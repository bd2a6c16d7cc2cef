"""`Digits`: a constant's digits as an endless sequence."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from itertools import chain, repeat
from operator import methodcaller
from typing import TYPE_CHECKING, Any, NoReturn, overload

from pinth._core import release_memory
from pinth.planning.planner import SHORT_WINDOW
from pinth.planning.request import (
    ConstantLike,
    Integer,
    MethodOptions,
    Request,
    last_position,
    make_request,
)
from pinth.solving import scattered, streams
from pinth.solving.answer import compute
from pinth.solving.streams import refuse_checkpoint
from pinth.support import display
from pinth.support.arguments import integer, is_array, shown
from pinth.support.digit_text import VALUES

if sys.version_info >= (3, 11):
    from typing import Unpack
else:
    from typing_extensions import Unpack

if TYPE_CHECKING:
    from numpy.typing import NDArray

_SHOWN = 100


class Digits:
    """The digits of a constant as an endless sequence. Position 0 is the units digit.

    An index gives an integer, and a slice gives a string. A list or an array of positions works as
    `take` does. Iteration never ends, so neither would `list(Digits())`.

    Args:
        base, constant, options: as for `digits`. They hold for every use of the sequence.

    Raises:
        IndexError: an index is negative.
        TypeError, ValueError, MemoryError: as `digits` does. A slice must have a stop.

    >>> d = Digits()
    >>> d[762], d[762:768], d[0:10:3]
    (9, '999999', '3123')
    >>> next(iter(d))
    3
    """

    def __init__(
        self,
        *,
        base: Integer = 10,
        constant: ConstantLike = "pi",
        **options: Unpack[MethodOptions],
    ) -> None:
        self._options: dict[str, Any] = {"base": base, "constant": constant, **options}
        self._request(0, 0)

    def _request(self, start: object, count: int, name: str = "the index") -> Request:
        if integer(name, start, None) < 0:
            raise IndexError(f"the digits never end, so {name} cannot count from their end")
        return make_request(start, count, self._options, name)

    @overload
    def __getitem__(self, index: slice) -> str: ...

    @overload
    def __getitem__(self, index: list[int] | NDArray[Any]) -> list[int]: ...  # type: ignore[overload-overlap]

    @overload
    def __getitem__(self, index: Integer) -> int: ...

    def __getitem__(self, index: Any) -> int | str | list[int]:
        if isinstance(index, list) or is_array(index):
            return self.take(index)
        if not isinstance(index, slice):
            request = self._request(index, 1)
            return int(compute(request).digits, request.base)
        if index.stop is None:
            raise ValueError(
                "the digits never end, so a slice needs a stop; starting_at needs none"
            )
        start = self._request(0 if index.start is None else index.start, 0, "a slice's start").start
        if (stop := integer("a slice's stop", index.stop, None)) < 0:
            raise IndexError("the digits never end, so a slice's stop cannot count from their end")
        step = 1 if index.step is None else integer("a slice's step", index.step, 1)
        if stop <= start:
            return ""
        positions = range(start, stop, step)
        whole = self._request(start, positions[-1] - start + 1)
        if step == 1 or (whole.checkpoint is not None and step <= SHORT_WINDOW):
            return compute(whole).digits[::step]
        if whole.checkpoint is not None:
            return "".join(compute(whole.moved(at, 1)).digits for at in positions)
        return scattered.strided(whole, positions)

    def take(self, positions: Iterable[Integer]) -> list[int]:
        """A list of the digits at many positions. One plan serves them all, so it beats a loop.

        Args:
            positions: integers in any order, which the list keeps. They may repeat.

        Raises:
            IndexError: a position is negative.
            TypeError, ValueError, MemoryError: as `digits` does.

        >>> Digits().take([762, 0, 1, 762])
        [9, 3, 1, 9]
        """
        if (
            isinstance(positions, str | bytes)
            or not isinstance(positions, Iterable)
            or getattr(positions, "ndim", 1) != 1
        ):
            raise TypeError(f"positions must be an iterable of integers, not {shown(positions)}")
        anywhere = self._request(0, 1)
        refuse_checkpoint(anywhere, "take")
        wanted = scattered.Positions(self._checked(positions, last_position(anywhere)))
        if not wanted.count:
            return []
        found = scattered.digits_at(anywhere, wanted)
        del wanted  # the list takes over its memory
        release_memory()
        return list(found.translate(VALUES))

    def _checked(self, positions: Iterable[Integer], limit: int) -> Iterator[int]:
        for position in positions:
            if type(position) is not int:
                position = integer("each position", position, None)
            if not 0 <= position <= limit:
                self._request(position, 1, "a position")  # raises the error that names the limit
            yield position

    def starting_at(self, position: Integer) -> Iterator[int]:
        """An endless iterator over the digits, as integers. They are computed in growing windows.

        Args:
            position: that of the first digit.

        Raises:
            IndexError: the position is negative.
            TypeError, ValueError, MemoryError: as `digits` does.

        >>> following = Digits().starting_at(761)
        >>> next(following), next(following)
        (4, 9)
        """
        texts = streams.blocks(self._request(position, 1, "the position"), None)
        values = map(methodcaller("translate", VALUES), map(str.encode, texts))
        # An error from `texts` ends the inner chain. The outer one then starts another on it.
        return chain.from_iterable(map(chain.from_iterable, repeat(values)))

    def blocks(self, start: Integer = 1, stop: Integer | None = None) -> Iterator[str]:
        """An iterator over a span of digits, as strings of lengths that pinth chooses.

        The strings are not kept, so the span may be longer than the memory could hold.

        Args:
            start: the position of the first digit.
            stop: the position after the last digit. Without it, the iterator never ends.

        Raises:
            IndexError: a position is negative.
            TypeError, ValueError, MemoryError: as `digits` does.

        >>> "".join(Digits().blocks(762, 768))
        '999999'
        """
        request = self._request(start, 1, "start")
        end = None if stop is None else self._request(stop, 0, "stop").start - 1
        return streams.blocks(request, end)

    def __iter__(self) -> Iterator[int]:
        return self.starting_at(0)

    def __len__(self) -> NoReturn:
        raise TypeError("the digits never end, so they have no length; take a slice")

    def __reversed__(self) -> NoReturn:
        raise TypeError("the digits never end, so they cannot be reversed; take a slice")

    def __contains__(self, item: object) -> NoReturn:
        raise TypeError(
            "the digits never end, so `in` might not either; use pinth.find, or a slice"
        )

    def __bool__(self) -> bool:
        return True

    def _first(self, count: int) -> tuple[Request, str]:
        """The first digits, for display. The options that could make this slow are left out."""
        request = make_request(
            0, count, {name: self._options[name] for name in ("base", "constant")}
        )
        return request, compute(request).digits

    def __repr__(self) -> str:
        request, digits = self._first(21)
        subject = f"{request.constant.name} in base {request.base}"
        return f"<Digits of {subject}: {digits[0]}.{digits[1:]}...>"

    def _repr_html_(self) -> str:
        request, digits = self._first(_SHOWN + 1)
        title = f"Digits of {request.constant.name} in base {request.base}"
        rest = display.grouped(digits[1:], 1)
        return display.card(title, f"Position 0 has {digits[0]}.", rest, "and so on, without end")
