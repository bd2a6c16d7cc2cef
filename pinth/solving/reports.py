"""Fills in what `extract` and `plan` return."""

import math

from pinth.costs.table import REFERENCE_TIMES
from pinth.planning.advice import advice_for, predicted
from pinth.planning.request import Request
from pinth.results import Extraction, Plan
from pinth.solving.answer import Answer, foresee, kept_for
from pinth.support.floats import plain_floats


def extraction_for(request: Request, answer: Answer) -> Extraction:
    return Extraction(
        digits=answer.digits,
        method=answer.method,
        seconds=answer.seconds,
        error_bound=math.ldexp(
            1, max(answer.log2_error, -1022)
        ),  # a smaller one may be flushed to 0
        start=request.start,
        base=request.base,
        constant=request.constant.name,
    )


@plain_floats
def plan_for(request: Request) -> Plan:
    window = request.start, request.count, request.base, request.constant.name
    if kept := kept_for(request):
        seconds = REFERENCE_TIMES.lookup
        return Plan(kept.method, seconds, request.count, 1, {"cached": kept.end}, *window)
    choice = foresee(request)
    parameters = {**choice.job.parameters, **(choice.job.choices or {})} if choice.job else {}
    if choice.splitting:
        parameters = {"terms": choice.splitting.summing.terms}
    return Plan(
        choice.method,
        predicted(choice),
        choice.memory,
        choice.workers,
        parameters,
        *window,
        advice_for(choice),
    )
