"""One window by independent methods."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from pinth import splitting
from pinth.costs.speeds import nominal
from pinth.extractors import EXTRACTORS
from pinth.extractors.job import LongProducts
from pinth.planning import memory, planner
from pinth.planning.request import (
    METHODS,
    Integer,
    Options,
    Request,
    Unpack,
    make_request,
)
from pinth.solving.answer import compute, foresee
from pinth.support import display
from pinth.support.arguments import one_of, shown
from pinth.support.wording import abridged, time_text, window_text

_MOST_METHODS = 3
# A method is affordable if it takes this many times as long as the fastest, or these seconds.
_SLOWER = 12
_ALWAYS = 0.5
_SHIFT = 7  # positions between the two runs of a lone method


@dataclass(frozen=True)
class CrossCheck:
    """The digits that each method gave. False if they differ, first at `first_difference`.

    `note` says so when the methods were not independent of each other.
    """

    ok: bool
    results: dict[str, str] = field(hash=False)
    first_difference: int | None
    note: str
    seconds: dict[str, float] = field(hash=False, repr=False)
    start: int
    base: int
    constant: str

    def __bool__(self) -> bool:
        return self.ok

    def _verdict(self) -> str:
        if self.first_difference is None:
            return f"All {len(self.results)} results agree."
        return f"The results disagree, first at position {self.first_difference:,}."

    def __str__(self) -> str:
        width = max(map(len, self.results))
        rows = [
            f"{method:<{width}}  {abridged(digits)}  {time_text(self.seconds[method])}"
            for method, digits in self.results.items()
        ]
        return "\n".join(filter(None, [*rows, self._verdict(), self.note]))

    def _repr_html_(self) -> str:
        wrong = {self.start + index for index in _differences(self.results.values())}
        rows = [
            (method, display.grouped(digits, self.start, wrong), time_text(self.seconds[method]))
            for method, digits in self.results.items()
        ]
        count = len(next(iter(self.results.values())))
        window = window_text(self.constant, self.base, self.start, count)
        return display.card(self._verdict(), window, display.table(rows), self.note)


def _differences(results: Iterable[str]) -> list[int]:
    """The indices at which the texts do not all agree."""
    distinct = set(results)
    columns = zip(*distinct, strict=True) if len(distinct) > 1 else ()
    return [index for index, column in enumerate(columns) if len(set(column)) > 1]


def _shared_formula(methods: list[str]) -> str | None:
    """The most that all the methods have in common of what they sum, in words."""
    first, *others = (EXTRACTORS[name].formulas if name in EXTRACTORS else () for name in methods)
    return next((part for part in first if all(part in other for other in others)), None)


def _on_long_products(method: str, request: Request) -> bool:
    if method not in EXTRACTORS:
        return method == splitting.METHOD
    if request.count > planner.SHORT_WINDOW:
        return EXTRACTORS[method].long_products != LongProducts.NEVER
    return EXTRACTORS[method].long_products == LongProducts.ALWAYS


def _share_arithmetic(first: str, second: str, request: Request) -> bool:
    """Whether both run on our own long products."""
    return _on_long_products(first, request) and _on_long_products(second, request)


def _are_independent(first: str, second: str, request: Request) -> bool:
    return not _shared_formula([first, second]) and not _share_arithmetic(first, second, request)


def _affordable(request: Request) -> list[str]:
    """A few methods of comparable speed that share neither a formula nor their arithmetic."""
    budgeted = request.changed(memory=memory.budget(request))
    choices = list(filter(planner.fits, planner.options_for(budgeted)))
    if not choices:
        return [planner.choose(request).method]  # which says what is lacking
    times = nominal()
    names: list[str] = []
    # Our own expansion does not set the pace, or the slower references could never check it.
    pace = next((choice for choice in choices if not choice.splitting), choices[0])
    longest = max(_SLOWER * pace.seconds(times), _ALWAYS)
    # An extractor comes first if one can: engines alone would all share the last steps.
    for choice in sorted(choices, key=lambda choice: not choice.job):
        independent = all(_are_independent(choice.method, other, request) for other in names)
        if choice.seconds(times) <= longest and independent:
            names.append(choice.method)
    partners = EXTRACTORS[names[0]].partners if names[0] in EXTRACTORS else ()
    names[1:1] = [choice.method for choice in choices if choice.method in partners][:1]
    return list(dict.fromkeys(names))[:_MOST_METHODS]


def _named(methods: Iterable[str] | str) -> list[str]:
    if not isinstance(methods, Iterable):
        raise TypeError(f"methods must be a sequence of names, not {shown(methods)}")
    listed = [methods] if isinstance(methods, str) else methods
    names = list(dict.fromkeys(one_of("each of the methods", name, METHODS) for name in listed))
    if not names:
        raise ValueError(f"methods must name at least one of {', '.join(METHODS)}")
    return names


def _run_of(request: Request, method: str, label: str) -> Request:
    """The request for one method's run. Its checkpoint, if any, ends in `label`."""
    if method not in EXTRACTORS:
        return replace(request, method=method, checkpoint=None, executor=None)
    path = request.checkpoint and f"{request.checkpoint}.{label}"
    return replace(request, method=method, checkpoint=path)


def _compare(request: Request, methods: Iterable[str] | str | None) -> CrossCheck:
    if request.method != "auto":
        if methods is not None:
            raise ValueError("give either method or methods, not both")
        methods = request.method
    names = _affordable(request) if methods is None else _named(methods)
    runs = {name: _run_of(request, name, name) for name in names}

    note = ""
    if len(names) == 1:
        # Every term changes with the position, so an error is unlikely to repeat itself. The
        # window moves back if it can, since it must still cover the first one.
        start = max(request.start - _SHIFT, min(request.start, 1))
        count = request.count + (request.start - start or _SHIFT)
        again = replace(_run_of(request, names[0], "shifted"), start=start, count=count)
        job = foresee(runs[names[0]]).job
        runs[f"{names[0]} (shifted)"] = replace(again, unlike=job.parameters if job else None)
        how = "with other parameters" if job else "for a longer window"
        note = (
            f"Only {names[0]} was {'affordable' if methods is None else 'asked for'}. It ran "
            f"again, shifted to position {start:,} and {how}, and the overlap was compared."
        )
    elif formula := _shared_formula(names):
        note = f"These methods share {formula}, so they do not check that for each other."
    elif all(_share_arithmetic(name, names[0], request) for name in names):
        note = "These methods share their long products, each of which is checked by its residue."

    for run in runs.values():  # refuse now what would be refused after hours
        foresee(run)
    found = {label: compute(run) for label, run in runs.items()}
    results = {
        label: result.digits[request.start - runs[label].start :][: request.count]
        for label, result in found.items()
    }
    differences = _differences(results.values())
    return CrossCheck(
        ok=not differences,
        results=results,
        first_difference=request.start + differences[0] if differences else None,
        note=note,
        seconds={label: result.seconds for label, result in found.items()},
        start=request.start,
        base=request.base,
        constant=request.constant.name,
    )


def cross_check(
    start: Integer,
    count: Integer = 10,
    *,
    methods: Iterable[str] | None = None,
    **options: Unpack[Options],
) -> CrossCheck:
    """Compute one window by several independent methods, and compare the results.

    A lone method runs twice, the second time at a shifted position and with other parameters. Each
    run has its own checkpoint, whose name is `checkpoint` followed by a suffix.

    Args:
        start, count, options: as for `digits`.
        methods: the names of the methods. By default pinth takes up to three of comparable speed,
            which share neither a formula nor their arithmetic.

    Raises:
        TypeError, ValueError, MemoryError, CheckpointError, UncertainError: as `digits` does. A
            disagreement raises nothing, but makes the result false.

    >>> cross_check(762, 6, methods=["gourdon", "plouffe", "agm"]).results
    {'gourdon': '999999', 'plouffe': '999999', 'agm': '999999'}
    """
    return _compare(make_request(start, count, options), methods)
