"""Ties an extraction to its checkpoint file."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager

from pinth.computing.by_extraction import Journal
from pinth.costs.speeds import nominal
from pinth.errors import CheckpointError
from pinth.extractors import EXTRACTORS
from pinth.extractors.job import Job
from pinth.planning import memory, planner
from pinth.planning.choice import Choice
from pinth.planning.request import Request
from pinth.running.checkpoint import Checkpoint, peek
from pinth.running.ledger import Ledger
from pinth.running.record import Record
from pinth.support.system import unwinding_on_termination


def _identity(request: Request) -> dict[str, str | int]:
    name = request.constant.name
    base = request.base
    return {"constant": name, "base": base, "start": request.start, "count": request.count}


def choice_for(request: Request, record: Record | None) -> Choice:
    """The job that a saved record fixed, on the resources of this run; or else a new one."""
    if record is None:
        return planner.choose(request)
    name = repr(request.checkpoint)
    saved = {**record.request, "method": record.method}
    asked = {**_identity(request), "method": request.method.replace("auto", record.method)}
    if differences := [key for key in asked if saved.get(key) != asked[key]]:
        listed = ", ".join(f"{key} {saved.get(key)!r}, not {asked[key]!r}" for key in differences)
        raise CheckpointError(f"{name} is for another request: it has {listed}")
    if record.method not in EXTRACTORS:
        raise CheckpointError(f"{name} is from a newer version of pinth, with {record.method!r}")
    resources = memory.resources(request, extracting=True)
    try:
        job = EXTRACTORS[record.method].build(request, record.parameters, resources)
        for stage, spans in zip(job.stages, record.ledger.done, strict=True):
            if spans and spans[-1][1] > stage.size:
                raise ValueError("a range is past its stage's end")
    except (ValueError, LookupError, ArithmeticError) as cause:
        text = f"{name} is damaged: its parameters are not valid ({cause!r})"
        raise CheckpointError(text) from None
    times = nominal()
    left = max(1 - record.ledger.cost(job.stages, times) / (job.cost(times) or 1), 0.0)
    choice = Choice.extracting(request, record.method, job, left)
    return planner.require_fit(choice) if record.ledger.lacks(job.stages) else choice


def peeked(request: Request, path: str) -> Choice:
    return choice_for(request, peek(path))


class FileJournal(Journal):
    """Keeps an extraction's progress in its checkpoint file."""

    def __init__(self, request: Request, file: Checkpoint) -> None:
        self._file = file
        self._record = file.load()
        self._begun = False
        self.choice = choice_for(request, self._record)

    def first_guard(self) -> int:
        return self._record.guard if self._record else super().first_guard()

    def begin(self, guard: int, job: Job) -> Ledger:
        if not self._record or self._record.guard != guard:
            identity = _identity(self.choice.request)
            ledger = super().begin(guard, job)
            self._record = Record(identity, self.choice.method, guard, job.parameters, ledger)
        if self._record.ledger.lacks(job.stages):
            # A path that cannot be written fails before any work, and only warns after some.
            (self._file.save if self._begun else self._file.write)(self._record)
            self._begun = True
        return self._record.ledger

    def save(self, ledger: Ledger) -> None:
        assert self._record
        self._file.save(self._record._replace(ledger=ledger))


@contextmanager
def journal_for(request: Request, path: str) -> Iterator[FileJournal]:
    with unwinding_on_termination(), closing(Checkpoint(path)) as file:
        yield FileJournal(request, file)
