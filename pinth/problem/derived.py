"""The constant for an expression or an exact number, with each fast method that serves it."""

from __future__ import annotations

from fractions import Fraction
from functools import cache, lru_cache, partial
from weakref import WeakValueDictionary

from gmpy2 import mpz

from pinth.costs import table
from pinth.errors import UncertainError
from pinth.expressions import algebra, evaluation
from pinth.expressions.exact import exact_value
from pinth.expressions.libraries import MPFR, OWN
from pinth.expressions.parsing import FUNCTIONS, UnknownName, parse
from pinth.expressions.values import Value
from pinth.formulas import Recipe
from pinth.numbers import balls
from pinth.problem import recipes
from pinth.problem.constants import CONSTANTS, Constant
from pinth.reference import BY_MPFR, BY_SERIES, Engine
from pinth.support.arguments import shown
from pinth.support.floats import plain_floats
from pinth.support.threads import Crew, on_a_large_stack
from pinth.support.wording import did_you_mean, either, option

_LEAST_GUARD = 2048  # bits in which a value must look as if its digits end, before pinth gives up
_LISTED = (*CONSTANTS, "gamma", "ln10", "sqrt3", "cbrt2")


def _refusal(argument: object, cause: object) -> ValueError:
    return ValueError(f"{option('constant')} cannot be {shown(argument)}: {cause}")


def _unknown(argument: object, name: str = "") -> ValueError:
    others = either("; an expression such as 2/pi, an exact number or a BBPFormula", "; or 2/pi")
    hint = did_you_mean(argument, _LISTED) or did_you_mean(name, {*_LISTED, *FUNCTIONS} - {name})
    return ValueError(
        f"{option('constant')} must be one of {', '.join(_LISTED)}{others}; "
        f"not {shown(argument)}{hint}"
    )


@lru_cache(maxsize=256)
@plain_floats
@on_a_large_stack
def of_text(text: str) -> Constant:
    try:
        return _of_value(parse(text))
    except UnknownName as cause:
        raise _unknown(text, *cause.args) from None
    except UncertainError:
        raise
    except ValueError as cause:
        raise _refusal(text, cause) from None


@plain_floats
@on_a_large_stack
def of_number(number: object) -> Constant:
    try:
        value = exact_value(number)
        constant = value and _of_value(value)
    except UncertainError:
        raise
    except ValueError as cause:
        raise _refusal(number, cause) from None
    if constant is None:
        raise _unknown(number)
    return constant


@cache
def _built_in() -> dict[Value, Constant]:
    return {parse(name): constant for name, constant in CONSTANTS.items()}


@cache
def _recipes() -> dict[Value, Recipe]:
    """For each value whose multiples `splitting` serves, but for square roots."""
    found = {value: each.recipe for value, each in _built_in().items() if each.recipe}
    found |= {parse(f"1/pi^{n}"): recipes.ONE_OVER_PI._replace(power=n) for n in range(1, 5)}
    found |= {parse("ln3"): recipes.LN3, parse("ln5"): recipes.LN5, parse("ln10"): recipes.LN10}
    return found | {parse("1/e"): recipes.E._replace(inverted=True)}


def _multiplier(x: Value, of: Value) -> Fraction | None:
    """The rational number by which x is the other value, if there is one."""
    factor = x.factor / of.factor
    return factor if x.term == of.term and x.offset == factor * of.offset else None


def _recipe_for(x: Value, size: int) -> Recipe | None:
    """A recipe for a positive value of about 2**size, if there is one whose numbers fit words."""
    known = _recipes()
    assert x.term
    radicand = x.term.operands[0].integer if x.term.operation == "sqrt" else None
    if radicand and radicand < 2**64:
        known = {Value(x.term): recipes.square_root(radicand), **known}
    for value, recipe in known.items():
        if factor := _multiplier(x, value):
            scale = recipe.scale * factor
            fits = algebra.bits_in(scale) <= 64 and size < 56
            return recipe._replace(scale=scale) if fits else None
    return None


def _parent_of(x: Value) -> tuple[Constant, Fraction] | None:
    for value, constant in _built_in().items():
        if constant.series and (factor := _multiplier(x, value)):
            return constant, factor
    return None


def _multiple(engine: Engine, factor: Fraction, bits: int, crew: Crew) -> mpz:
    """The engine's error of 2 becomes under 1/2, and the rounding adds under 1."""
    spare = factor.numerator.bit_length() + 2
    return engine(bits + spare, crew) * factor.numerator // factor.denominator >> spare


def _of_rational(x: Value) -> Constant:
    size = abs(x.offset)

    def divided(bits: int, crew: Crew) -> mpz:
        return mpz(balls.of_fraction(size, bits).value)

    engines = {BY_SERIES: (divided, table.ARITHMETIC)}
    return Constant(str(x), engines, most_guard=0, negative=x.offset < 0, rational=size)


def _most_guard(x: Value) -> int:
    """The sizes of its parts can explain a run of equal bits about as long as they are."""
    parts = evaluation.parts(x)
    length = sum(algebra.bits_in(part.factor) + algebra.bits_in(part.offset) for part in parts)
    length += sum(abs(evaluation.estimate(Value(part.term)).size) for part in parts if part.term)
    return _LEAST_GUARD + 4 * min(length, evaluation.MOST_BITS)


_in_use: WeakValueDictionary[Value, Constant] = WeakValueDictionary()


@lru_cache(maxsize=256)
def _of_value(x: Value) -> Constant:
    """A value has one constant for as long as any is in use, so its spellings share kept digits."""
    return _in_use.get(x) or _in_use.setdefault(x, _new_constant(x))


def _new_constant(x: Value) -> Constant:
    if not x.term:
        return _of_rational(x)
    if x in _built_in():
        return _built_in()[x]
    estimate = evaluation.estimate(x)
    if not estimate.sign:
        raise UncertainError(f"{x} cannot be told from zero, so its digits can never be certified")
    size = algebra.negated(x) if estimate.sign < 0 else x
    engines = {
        name: (partial(evaluation.engine, x, library), evaluation.demand(x, library))
        for name, library in ((BY_MPFR, MPFR), (BY_SERIES, OWN))
    }
    if multiple_of := _parent_of(size):
        parent, factor = multiple_of
        for name, (engine, demand) in parent.engines.items():
            engines[name] = partial(_multiple, engine, factor), demand
    recipe = _recipe_for(size, estimate.size)
    return Constant(
        str(x),
        engines,
        # No constant that has a recipe or an extractor has digits that end.
        most_guard=None if recipe or multiple_of else _most_guard(x),
        negative=estimate.sign < 0,
        recipe=recipe,
        multiple_of=multiple_of,
    )
