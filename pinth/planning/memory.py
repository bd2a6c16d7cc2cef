"""The one account of memory. Every call draws on it.

A call's budget bounds what it adds to the peak resident size. Three things share the budget:

- what the calling function holds, such as the pattern of a search. That is `Request.held`;
- the computation under way, which is planned to fit what `resources` gives it;
- the kept pages. They get at most half, and are evicted where the other two need the room.

Outside it are the first import of a module, the list that `take` returns, and the calls of other
threads.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy

from pinth.costs import table
from pinth.extractors import EXTRACTORS
from pinth.extractors.job import Resources
from pinth.keeping.store import STORE, KeptDigits, Store
from pinth.planning.choice import Choice
from pinth.planning.request import Request
from pinth.support.threads import release_heaps
from pinth.support.wording import size_text

DEFAULT_MEMORY = 256 << 20
UNLIMITED = 1 << 80


def budget(request: Request) -> int:
    """The budget under which the call keeps pages, in bytes: `memory`, or 256 MiB."""
    return request.memory or DEFAULT_MEMORY


def _limit(request: Request) -> int:
    """`memory` if it is given. Otherwise only a method that could use any amount has a limit."""
    if request.memory:
        return request.memory
    named = EXTRACTORS.get(request.method)
    elastic = request.method == "auto" or (named and named.elastic)
    return DEFAULT_MEMORY if elastic and not request.unlimited else UNLIMITED


def total(request: Request) -> int:
    """The bytes that the whole call may add to this process."""
    return min(_limit(request), request.machine.free_memory)


def available(request: Request) -> int:
    """The bytes that the call's computation and its kept pages share."""
    return max(total(request) - request.held, 0)


def held_by_stream(count: int = UNLIMITED) -> int:
    """The bytes of the pieces that a stream of so many digits and its caller hold between them."""
    return table.PIECE_COPIES * min(max(count, 0), table.PIECE)


def supposing(request: Request, size: int) -> Request:
    """The same request with a budget of `size` bytes, on a machine that has them."""
    machine = copy(request.machine)
    machine.free_memory = UNLIMITED
    return request.changed(memory=size, machine=machine)


def resources(request: Request, extracting: bool) -> Resources:
    """The threads and bytes for the request's computation. Only an extraction uses an executor."""
    if request.executor is None or not extracting:
        return Resources(request.machine.threads, available(request))
    size = request.machine.executor_size
    workers = min(request.workers or size.tasks, size.tasks)
    if size.here:
        return Resources(workers, available(request))
    each_process = min(_limit(request), size.memory or UNLIMITED)
    return Resources(workers, each_process // size.sharing, remote=True, sharing=size.sharing)


def fits(choice: Choice) -> bool:
    return choice.memory <= resources(choice.request, bool(choice.job)).memory


def shortfall(choice: Choice) -> str:
    """Says what budget a choice that does not fit needs, and what limits it now."""
    request = choice.request
    given = resources(request, bool(choice.job))
    if given.remote:
        need = choice.memory * given.sharing
        allowed = given.memory * given.sharing
        by_dask = (request.machine.executor_size.memory or UNLIMITED) <= _limit(request)
        limit = "the memory_limit of a Dask worker leaves" if by_dask else "the budget is"
    else:
        need = choice.memory + request.held
        allowed = total(request)
        limit = "the budget is" if allowed == _limit(request) else "this process can have"
    return (
        f"{choice.method} needs at least {size_text(need)} here, and {limit} {size_text(allowed)}"
    )


def room_for_pages(request: Request) -> int:
    """The most bytes that may stay kept after the call."""
    return budget(request) // 2


def longest_page(request: Request) -> int:
    """The most digits in one page. Computing or copying them takes DIGIT_BYTES for each."""
    return budget(request) // table.DIGIT_BYTES


def longest_window(request: Request) -> int:
    """No extraction of more digits than this can fit."""
    return max(resources(request, extracting=True).memory // table.WINDOW_BYTES, 1)


def kept(request: Request) -> int:
    """The bytes of the pages and accounts that the call counts."""
    return STORE.size(budget(request))


def room_beside(request: Request, need: int) -> int:
    """The bytes that are left for pages, while the call uses `need` for something else."""
    return max(available(request) - need, table.ALWAYS_KEPT)


def make_room(request: Request, need: int) -> None:
    """Evict pages until `need` more bytes fit the budget beside the rest."""
    if not kept(request):
        return
    STORE.shrink(budget(request), room_beside(request, need))
    if need > available(request) // 2:  # what earlier calls have freed may still be resident
        release_heaps(request.machine.threads)


def keep(request: Request, digits: KeptDigits, store: Store) -> None:
    """Keep the digits if there is room, in place of the least recently used.

    A stream's private store is there for its accounts, and gets no more room than those need.
    """
    room = min(room_for_pages(request), available(request)) if store is STORE else 0
    store.keep(digits)
    store.shrink(budget(request), max(room, table.ALWAYS_KEPT))


@contextmanager
def room_for(choice: Choice) -> Iterator[None]:
    """Make room for a computation, and afterwards hand back what an expansion has left behind."""
    remote = choice.job and choice.job.remote
    make_room(choice.request, 0 if remote else choice.memory)
    try:
        yield
    finally:
        if not choice.job and choice.memory > table.LITTERING_MEMORY:
            release_heaps(1 if choice.splitting else choice.workers)
