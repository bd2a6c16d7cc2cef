"""A way to compute a request's digits, with its time and its memory."""

from __future__ import annotations

from typing import NamedTuple

from pinth.costs import table
from pinth.costs.speeds import nominal, product
from pinth.costs.table import Times
from pinth.extractors.job import Job
from pinth.long_numbers import radix
from pinth.numbers import fixed
from pinth.planning.request import Request
from pinth.reference import _demands
from pinth.splitting.plan import Splitting


class Choice(NamedTuple):
    """A method, planned for a request.

    An extraction has a `job`, and the method "splitting" has its plan in `splitting`. A reference
    engine has neither.
    """

    request: Request
    method: str
    job: Job | None
    workers: int
    memory: int  # the bytes that it adds to the process, or to each remote worker
    left: float = 1.0  # the part of the job that a checkpoint has not done yet
    splitting: Splitting | None = None

    @classmethod
    def extracting(cls, request: Request, method: str, job: Job, left: float = 1.0) -> Choice:
        """The choice to run that job, and then to write its sum as digits."""
        writing = radix.memory(request) if radix.is_long(request) and not job.remote else 0
        return cls(request, method, job, job.workers, max(job.memory, writing), left)

    @property
    def price(self) -> float:
        """Its seconds on the reference core. Choices go by this, so they are the same each time."""
        return self.seconds(nominal())

    def seconds(self, times: Times, cores: int | None = None) -> float:
        """Its time at these speeds, if its threads have that many cores."""
        request = self.request
        threads = min(self.workers, cores or self.workers)
        if self.job:
            writing = radix.seconds(request, threads, times) if radix.is_long(request) else 0
            return self.left * self.job.seconds(times, cores) + writing
        if self.splitting:
            return self.splitting.seconds(times, threads)
        bits = fixed.window_bits(request.base, request.end)
        demand = request.constant.engines[self.method][1]
        window = fixed.window_bits(request.base, request.count)
        halvings = table.WRITING_PRODUCTS * window.bit_length()
        writing = 0 if request.binary else product(bits) + product(window) * halvings
        return _demands.seconds(demand, bits, threads, times) + times.gmp_product * writing
