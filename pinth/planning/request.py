"""The options of the public functions, and a request once they are checked."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, SupportsFloat, SupportsIndex, TypeAlias, TypedDict

from pinth import splitting
from pinth.extractors import NAMED_EXTRACTORS
from pinth.formulas import BBPFormula
from pinth.problem.naming import constant_for
from pinth.problem.window import LAST_BINARY_POSITION, LAST_POSITION, LAST_RATIONAL_POSITION, Window
from pinth.reference import BY_MPFR, ENGINES
from pinth.running.executors import ExecutorSize, check_executor, executor_size, wait_for_workers
from pinth.running.progress import Progress
from pinth.support import system
from pinth.support.arguments import byte_count, from_numpy, integer, one_of, shown
from pinth.support.floats import as_the_caller
from pinth.support.wording import option

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from distributed import Client

    ExecutorLike: TypeAlias = Executor | Client
else:
    ExecutorLike = Any

if sys.version_info >= (3, 11):
    from typing import Unpack as Unpack
else:
    from typing_extensions import Unpack as Unpack

Integer: TypeAlias = SupportsIndex | float
# A name, an expression, an exact number, a formula, or an exact value of SymPy's or mpmath's.
ConstantLike: TypeAlias = str | SupportsFloat | BBPFormula

EXPANDERS = (splitting.METHOD, *ENGINES, BY_MPFR)
METHODS = (*NAMED_EXTRACTORS, *EXPANDERS)


class RunOptions(TypedDict, total=False):
    """The options that say how to run, and cannot change a digit."""

    memory: Integer | str | None
    workers: Integer | None
    executor: ExecutorLike | None
    checkpoint: str | os.PathLike[str] | None
    progress: Progress


class MethodOptions(RunOptions, total=False):
    method: str


class DigitOptions(MethodOptions, total=False):
    """The options of the functions whose name fixes the base."""

    constant: ConstantLike


class Options(DigitOptions, total=False):
    base: Integer


class Machine:
    """What the system offers one call. Each fact is asked once, so that all its plans agree."""

    def __init__(self, workers: int | None = None, executor: Any = None) -> None:
        self._workers = workers
        self._executor = executor

    @cached_property
    def threads(self) -> int:
        return self._workers or system.cpu_count()

    @cached_property
    def free_memory(self) -> int:
        return system.free_memory(self.threads)

    @cached_property
    def executor_size(self) -> ExecutorSize:
        return executor_size(self._executor)

    def meet_workers(self) -> None:
        """Wait until the executor, if any, has a worker. Its size is then asked anew."""
        if self._executor is not None:
            wait_for_workers(self._executor)
            vars(self).pop("executor_size", None)


@dataclass(eq=False, repr=False)
class Request(Window):
    """A window, and the checked options of the call that asks for it."""

    method: str = "auto"
    memory: int | None = None
    workers: int | None = None
    executor: Any = None
    checkpoint: str | None = None
    progress: Progress = None
    # The rest are set by pinth's own functions.
    unlike: Mapping[str, int] | None = None  # parameters to differ from, for a second opinion
    streamed: bool = False  # its digits are used as they come, and are not held
    held: int = 0  # the bytes of the budget that the calling function holds meanwhile
    unlimited: bool = False  # without `memory`, it may take all that the machine has

    def __post_init__(self) -> None:
        self.machine = Machine(self.workers, self.executor)

    def changed(self, **changes: Any) -> Request:
        """A copy with those fields changed. It shares this request's `machine`."""
        other = copy(self)
        vars(other).update(changes)
        return other

    def moved(self, start: int, count: int, **changes: Any) -> Request:
        """The same request for `count` digits from `start` on."""
        return self.changed(start=start, count=count, **changes)

    def spanning(self, start: int, end: int, **changes: Any) -> Request:
        """The same request for the positions from `start` to `end`, both included."""
        return self.moved(start, end - start + 1, **changes)

    def last(self, count: int) -> Request:
        """The same request for its last `count` digits, or for all if it has fewer."""
        return self.spanning(max(self.end - count + 1, self.start), self.end)

    @property
    def distributed(self) -> bool:
        """Whether its tasks are to be saved in a checkpoint, or spread over an executor."""
        return self.checkpoint is not None or self.executor is not None

    @property
    def may_keep(self) -> bool:
        """Whether it may read the digits that earlier calls have kept, and add to them."""
        return self.method == "auto" and not self.distributed


def _executor(value: Any) -> Any:
    if not callable(getattr(value, "submit", None)):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor or a Dask Client, not {shown(value)}"
        )
    check_executor(value)
    return value


def path_text(name: str, value: Any) -> str:
    if not isinstance(value, str | bytes | os.PathLike):
        raise TypeError(f"{name} must be a path, not {shown(value)}")
    if not os.fspath(value):
        raise ValueError(f"{name} must be a path, not empty")
    return os.fsdecode(value)


def _progress(value: Any) -> Any:
    value = from_numpy("progress", value)
    if not isinstance(value, bool) and not callable(value):
        raise TypeError(f"progress must be None, True, False or a function, not {shown(value)}")
    return value if isinstance(value, bool) else lambda done: as_the_caller(partial(value, done))


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "base": lambda value: integer(option("base"), value, 2, 36),
    "constant": constant_for,
    "method": lambda value: one_of(option("method"), value, ("auto", *METHODS)),
    "memory": lambda value: byte_count(option("memory"), value),
    "workers": lambda value: integer(option("workers"), value, 1, 10**6),
    "executor": _executor,
    "checkpoint": lambda value: path_text(option("checkpoint"), value),
    "progress": _progress,
}


def check_options(options: Mapping[str, Any]) -> dict[str, Any]:
    checked = {}
    for name, value in options.items():
        if name not in _CHECKS:
            raise TypeError(f"there is no option {name!r}; the options are {', '.join(_CHECKS)}")
        if value is not None or name in ("base", "constant", "method"):
            checked[name] = _CHECKS[name](value)
    return checked


def make_request(
    start: object, count: object, options: Mapping[str, Any], name: str = "start"
) -> Request:
    window = integer(name, start), integer("count", count)
    return within_limits(Request(*window, **check_options(options)))


def last_position(window: Window) -> int:
    if window.constant.rational is not None:
        return LAST_RATIONAL_POSITION
    is_binary = window.binary and window.constant.extracted.binary
    return LAST_BINARY_POSITION if is_binary else LAST_POSITION


def within_limits(request: Request) -> Request:
    limit = last_position(request)
    if (last := max(request.start, request.end)) > limit:
        raise ValueError(
            f"positions of {request.constant.name} in base {request.base} go up to the limit of "
            f"{limit:,}; this reaches {shown(last)}"
        )
    return request
