"""From the option `constant` to the constant."""

from __future__ import annotations

from pinth.formulas import BBPFormula
from pinth.problem.constants import CONSTANTS, Constant, of_formula


def constant_for(argument: object) -> Constant:
    """Raises ValueError, or UncertainError for a value that cannot be told from zero."""
    if isinstance(argument, Constant):
        return argument
    if isinstance(argument, BBPFormula):
        return of_formula(argument)
    if isinstance(argument, str) and argument in CONSTANTS:
        return CONSTANTS[argument]
    from pinth.problem import derived  # it brings the parser, which most programs never need

    return derived.of_text(argument) if isinstance(argument, str) else derived.of_number(argument)
