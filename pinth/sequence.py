"""`Digits`: a constant's digits as an endless sequence."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from itertools import chain
from typing import Any, NoReturn, overload

from pinth.formulas import BBPFormula
from pinth.solving.answer import compute
from pinth.solving.planner import SHORT_WINDOW
from pinth.solving.request import Integer, MethodOptions, Request, make_request
from pinth.solving.windows import refuse_checkpoint, windows_from
from pinth.support import display
from pinth.support.arguments import integer

if sys.version_info >= (3, 11):
    from typing import Unpack
else:
    from typing_extensions import Unpack

_SHOWN = 100
_VALUES = bytes.maketrans(b"0123456789abcdefghijklmnopqrstuvwxyz", bytes(range(36)))


class Digits:
    """The digits of a constant, indexed by position. Position 0 is the units digit.

    >>> d = Digits()
    >>> d[762], d[762:768], d[0:10:3]
    (9, '999999', '3123')
    >>> next(iter(d)), next(d.starting_at(10**6))
    (3, 1)

    The options are those of `digits`. Iterators never end, so `list(d)` would not either.
    """

    def __init__(
        self,
        *,
        base: Integer = 10,
        constant: str | BBPFormula = "pi",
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
    def __getitem__(self, index: Integer) -> int: ...

    def __getitem__(self, index: Integer | slice) -> int | str:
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
        whole = self._request(start, (stop - 1 - start) // step * step + 1)
        if step <= SHORT_WINDOW:
            return compute(whole).digits[::step]
        return "".join(compute(whole.moved(at, 1)).digits for at in range(start, stop, step))

    def starting_at(self, position: Integer) -> Iterator[int]:
        """The digits from that position on. They are computed in growing windows."""
        refuse_checkpoint(request := self._request(position, 1, "the position"), "an iterator")
        return chain.from_iterable(
            text.encode().translate(_VALUES) for text in windows_from(request)
        )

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
        """Showing them must not start a long run, or touch a checkpoint."""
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
