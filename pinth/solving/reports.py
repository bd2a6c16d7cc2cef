"""Fills in what `extract` and `plan` return."""

import math

from pinth.costs import speeds
from pinth.results import Extraction, Plan
from pinth.solving import planner
from pinth.solving.answer import Answer, foresee
from pinth.solving.request import Request
from pinth.support import machine


def extraction_for(request: Request, answer: Answer) -> Extraction:
    return Extraction(
        digits=answer.digits,
        method=answer.method,
        seconds=answer.seconds,
        error_bound=math.ldexp(1, max(answer.log2_error, -1074)),
        start=request.start,
        base=request.base,
        constant=request.constant.name,
    )


def plan_for(request: Request) -> Plan:
    if planner.reads_cache(request):
        whole = planner.cached_window(request)
        choice, parameters = planner.consider(whole, planner.EXPANDER), {"cached": whole.count}
    else:
        choice = foresee(request)
        parameters = {**choice.job.parameters, **(choice.job.choices or {})} if choice.job else {}
    cores = machine.cpu_count() if request.executor is None else None
    return Plan(
        method=choice.method,
        seconds=choice.seconds(speeds.measured(), cores),
        memory=choice.memory,
        workers=choice.workers,
        parameters=parameters,
        start=request.start,
        count=request.count,
        base=request.base,
        constant=request.constant.name,
    )
