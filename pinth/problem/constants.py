"""What a constant is. To build one in, add its record to CONSTANTS."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache, partial

from gmpy2 import mpq, mpz

from pinth.costs import table
from pinth.costs.table import Demand
from pinth.errors import UncertainError
from pinth.formulas import Alternating, BBPFormula, Logarithm, Recipe
from pinth.problem import recipes
from pinth.reference import BY_MPFR, BY_SERIES, ENGINES, ERROR, Engine, _machin, _others
from pinth.support.floats import plain_floats
from pinth.support.threads import Crew, on_a_large_stack


@dataclass(eq=False, repr=False)
class Constant:
    """A positive number, and the ways to compute it."""

    name: str
    engines: Mapping[str, tuple[Engine, Demand]]  # by method, each within reference.ERROR
    series: Alternating | None = None  # for Gourdon's methods
    binary: Mapping[str, BBPFormula] = field(default_factory=dict)  # by method
    logarithms: tuple[Logarithm, ...] = ()  # that add up to it, the slowest first
    most_guard: int | None = None  # where to give up, if its digits may come to an end
    negative: bool = False  # the caller's constant is minus this one
    pi_times: int = 0  # what multiple of pi it is, if it is one
    recipe: Recipe | None = None  # for "splitting"
    rational: Fraction | None = None  # its value, if that is known to be rational
    # A constant that has extractors, and the rational number by which this one is that one.
    multiple_of: tuple[Constant, Fraction] | None = None

    @property
    def extracted(self) -> Constant:
        """The constant whose formulas give this one's digits."""
        return self.multiple_of[0] if self.multiple_of else self

    @property
    def usual_engine(self) -> str:
        """The engine for "auto", where `splitting` does not serve."""
        return BY_MPFR if BY_MPFR in self.engines and not self.multiple_of else BY_SERIES


def _power(engine: Engine, power: int, bits: int, crew: Crew) -> mpz:
    # pi**power moves under 2**7 times as far as pi, and each product adds under 2**4 units.
    work = bits + 16
    result = pi = engine(work, crew)
    for _ in range(power - 1):
        result = result * pi >> work
    return result >> 16


def _pi_to_the(power: int) -> dict[str, tuple[Engine, Demand]]:
    return {name: (partial(_power, run, power), demand) for name, (run, demand) in ENGINES.items()}


def _by_its_series(engine: Engine, demand: Demand) -> dict[str, tuple[Engine, Demand]]:
    """The engines of a constant whose only reference sums a series."""
    return {BY_SERIES: (engine, demand)}


def _multiple(engine: Engine, twos: int, bits: int, crew: Crew) -> mpz:
    return engine(bits + twos, crew)


# Bellard's seven fractions, over the common step 20.
_BELLARD = [
    {2: 512, 5: -160, 6: -128, 10: -8, 14: -8, 15: -5, 18: 2}.get(j + 1, 0) for j in range(20)
]


def _pi_times(name: str, twos: int) -> Constant:
    factor = 1 << twos
    return Constant(
        name,
        {
            method: (partial(_multiple, run, twos), demand)
            for method, (run, demand) in ENGINES.items()
        },
        Alternating(2, 1, Fraction(4 * factor)),
        {
            "bbp": BBPFormula(1, 16, (4, 0, 0, -2, -1, -1, 0, 0), factor),
            "bellard": BBPFormula(1, -1024, _BELLARD, Fraction(factor, 64)),
        },
        # Hutton's pi = 8 arctan(1/3) + 4 arctan(1/7).
        (Logarithm(1, 1, 2, 8 * factor), Logarithm(1, 1, 3, 4 * factor)),
        pi_times=factor,
        recipe=recipes.PI._replace(times=recipes.PI.times * factor),
    )


def _evaluated(name: str, bits: int, crew: Crew) -> mpz:
    from pinth.expressions import evaluation, libraries, parsing  # seldom needed

    return evaluation.engine(parsing.parse(name), libraries.MPFR, bits, crew)


def _with_mpfr(constant: Constant) -> Constant:
    """The constant with the engine "mpfr" too, unless that would only run its own series again."""
    if constant.name == "zeta3":
        return constant
    costly_part = _COSTLY_PARTS.get(constant.name, "pi")
    demand = table.BY_MPFR[costly_part]
    demand = demand._replace(memory=demand.memory + table.ARITHMETIC.memory, parallel=0.0)
    engine = partial(_evaluated, constant.name)
    return replace(constant, engines={**constant.engines, BY_MPFR: (engine, demand)})


_COSTLY_PARTS = {"ln2": "ln", "catalan": "catalan", "e": "e", "sqrt2": "sqrt", "phi": "sqrt"}

CONSTANTS = {
    constant.name: _with_mpfr(constant)
    for constant in (
        _pi_times("pi", 0),
        _pi_times("tau", 1),
        Constant(
            "ln2",
            _by_its_series(_machin.ln2, table.LN2),
            Alternating(1, 1, Fraction(1)),
            {"bbp": BBPFormula(1, 2, (1,), Fraction(1, 2))},
            (Logarithm(1, 0, 1, 1),),
            recipe=recipes.LN2,
        ),
        Constant(
            "pi^2",
            _pi_to_the(2),
            Alternating(1, 2, Fraction(12)),
            {"bbp": BBPFormula(2, 64, (16, -24, -8, -6, 1, 0), Fraction(9, 8))},
            recipe=recipes.PI._replace(power=2),
        ),
        Constant(
            "pi^3",
            _pi_to_the(3),
            Alternating(2, 3, Fraction(32)),
            recipe=recipes.PI._replace(power=3),
        ),
        Constant(
            "pi^4",
            _pi_to_the(4),
            Alternating(1, 4, Fraction(720, 7)),
            recipe=recipes.PI._replace(power=4),
        ),
        Constant(
            "zeta3",
            _by_its_series(_others.zeta3, table.ZETA3),
            Alternating(1, 3, Fraction(4, 3)),
            recipe=recipes.ZETA3,
        ),
        Constant(
            "catalan",
            _by_its_series(_others.catalan, table.CATALAN),
            Alternating(2, 2, Fraction(1)),
            recipe=recipes.CATALAN,
        ),
        Constant("e", _by_its_series(_others.e, table.E), recipe=recipes.E),
        Constant(
            "sqrt2", _by_its_series(_others.sqrt2, table.SQUARE_ROOT), recipe=recipes.square_root(2)
        ),
        Constant("phi", _by_its_series(_others.phi, table.SQUARE_ROOT), recipe=recipes.PHI),
    )
}
PI = CONSTANTS["pi"]


def _name(formula: BBPFormula) -> str:
    """Checkpoints know a formula by this text, so it must not change."""
    base = f"{'-' * (formula.base < 0)}2^{formula.drop}"
    coefficients = ", ".join(str(mpq(A)) for A in formula.coefficients)
    m = len(formula.coefficients)
    return f"{mpq(formula.scale)} P({formula.degree}, {base}, {m}, ({coefficients}))"


@lru_cache(maxsize=64)
@plain_floats
@on_a_large_stack
def of_formula(formula: BBPFormula) -> Constant:
    # The formula's own numbers can explain a run of equal bits about as long as they are.
    parts = formula.progressions()
    size = formula.drop + formula.degree * (2 * len(formula.coefficients)).bit_length()
    size += sum(abs(c.numerator).bit_length() + c.denominator.bit_length() for c, _, _ in parts)
    most_guard = 1024 + 4 * size

    value = _others.bbp_value(formula, 2 * most_guard, Crew())
    name = _name(formula)
    if (value + ERROR) % (1 << most_guard) <= 2 * ERROR:
        raise UncertainError(
            f"the value of {name} is zero or a dyadic rational (to {2 * most_guard} bits), "
            "so its digits can never be certified"
        )
    if value < 0:
        formula = BBPFormula(formula.degree, formula.base, formula.coefficients, -formula.scale)
    bulk = table.FORMULA_BULK * formula.degree / formula.drop
    demand = Demand(1 + len(parts) * bulk, table.CHUDNOVSKY.memory + table.FORMULA_COPIES * bulk)
    engines = _by_its_series(partial(_others.bbp_value, formula), demand)
    return Constant(name, engines, None, {"bbp": formula}, (), most_guard, value < 0)
