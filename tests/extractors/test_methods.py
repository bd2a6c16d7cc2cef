"""Each named method against an expansion from outside pinth."""

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import CONSTANTS, EXPANDED, known, scaled, text, window

import pinth
from pinth import BBPFormula, _core
from pinth.extractors.gourdon import head
from pinth.formulas import Alternating
from pinth.planning.request import METHODS
from pinth.problem.constants import CONSTANTS as RECORDS
from pinth.reference import ERROR
from pinth.support.threads import Crew

BINARY = st.sampled_from([2, 4, 8, 16, 32])
ANY_BASE = st.integers(2, 36) | st.just(10)
counts = st.integers(1, 12) | st.integers(1, 150)


def starts(last):
    return st.integers(0, 3) | st.integers(0, last)


def check(start, count, base, method, constant="pi", oracle=None):
    found = pinth.extract(start, count, base=base, method=method, constant=constant)
    assert found.digits == window(start, count, base, oracle or constant)
    assert found.method == method


@pytest.mark.parametrize("method", METHODS)
@given(data=st.data(), count=counts)
def test_pi(method, data, count):
    last = 500 if method in ("plouffe", "gourdon-paper") else 6000
    base = data.draw(BINARY if method in ("bbp", "bellard", "bbp-primes") else ANY_BASE)
    check(data.draw(starts(last)), count, base, method)


@pytest.mark.parametrize("method", METHODS)
def test_tau_by_every_method_of_pi(method):
    for start, count in ((0, 30), (1, 5), (400, 20)):
        check(start, count, 16, method, "tau")


@pytest.mark.parametrize("constant", EXPANDED)
def test_constants_that_are_only_expanded(constant):
    assert pinth.digits(150_000, constant=constant) == window(150_000, 10, 10, constant)
    assert pinth.expansion(70_000, base=7, constant=constant) == text(70_000, 7, constant)
    with pytest.raises(ValueError, match=r"These can: splitting, chudnovsky, mpfr$"):
        pinth.digits(5, constant=constant, method="gourdon")


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("π", "pi"),
        ("PI", "pi"),
        ("τ", "tau"),
        ("Φ", "phi"),
        ("E", "e"),
        ("Sqrt2", "sqrt2"),
        ("π^2", "pi^2"),
    ],
)
def test_names_in_any_case_and_letters(typed, name):
    assert pinth.extract(5, constant=typed).constant == name


@pytest.mark.parametrize("method", ["gourdon", "gourdon-tree", "plouffe"])
def test_every_base(method):
    for base in range(2, 37):
        check(200 + base, 8, base, method)


@pytest.mark.parametrize("constant", CONSTANTS)
@settings(max_examples=20)
@given(data=st.data(), count=st.integers(1, 40))
def test_other_constants_are_extracted(constant, data, count):
    if constant in ("tau", "pi^3", "catalan"):
        start, base = data.draw(starts(2000)), data.draw(ANY_BASE)
    else:
        start, base = data.draw(st.integers(300, 2000)), 2 * data.draw(st.integers(1, 18))
    check(start, count, base, "gourdon-tree", constant)
    check(start, count, base, "chudnovsky", constant)
    if constant == "ln2":
        check(start, count, base, "gourdon", constant)


@pytest.mark.parametrize("constant", CONSTANTS | EXPANDED)
def test_references_agree_with_mpmath(constant):
    for engine, _ in RECORDS[constant].engines.values():
        for bits in (0, 1, 9, 64, 1001, 40_000):
            assert abs((engine(bits, Crew()) << 8) - scaled(constant, bits + 8)) < ERROR << 8
    for base in (3, 10):
        assert pinth.expansion(300, base=base, constant=constant) == text(300, base, constant)


@pytest.mark.parametrize("constant", ["ln2", "pi^2", "pi^4", "zeta3"])
@pytest.mark.parametrize(
    ("start", "base", "cause"), [(200_000, 3, "even base"), (2, 10, "near the point")]
)
def test_where_extraction_cannot_serve(constant, start, base, cause):
    with pytest.raises(ValueError, match=f"{cause}.*These can: .*chudnovsky"):
        pinth.digits(start, base=base, constant=constant, method="gourdon-tree")
    others = {"splitting", "madhava"} if constant == "ln2" else {"splitting"}
    assert pinth.plan(start, base=base, constant=constant).method in others


def test_auto_expands_in_an_odd_base():
    found = pinth.extract(100_001, base=3, constant="pi^2")
    assert (found.method, found.digits) == ("splitting", window(100_001, 10, 3, "pi^2"))


@pytest.mark.parametrize(("step", "degree"), [(1, 1), (2, 1), (1, 2), (2, 2)])
def test_merging_the_head_does_not_change_it(step, degree):
    series, stop = Alternating(step, degree, RECORDS["pi^4"].series.factor), _core.Flag()
    plain = head.Head(series, 10, 5000, 60_001, 1, 100).run(0, 60_001, stop)
    for D, _ in head._MERGES[step]:
        merged = head.Head(series, 10, 5000, 60_001, D, 100)
        parts = [merged.run(lo, hi, stop) for lo, hi in ((0, 7), (7, 20_000), (20_000, 60_001))]
        gap = (sum(part.value for part in parts) - plain.value + 2**99) % 2**100 - 2**99
        assert abs(gap) <= plain.error + sum(part.error for part in parts) < 2**30


@pytest.mark.parametrize("constant", ["ln2", "pi^2"])
@given(starts(20_000), counts, BINARY)
def test_binary_formulas_of_other_constants(constant, start, count, base):
    check(start, count, base, "bbp", constant)


def bbp_sum(formula):
    def value():
        m, total = len(formula.coefficients), 0
        for k in range(mpmath.mp.prec // formula.drop + 60):
            terms = (
                mpmath.mpf(A) / (m * k + j) ** formula.degree
                for j, A in enumerate(formula.coefficients, 1)
            )
            total += sum(terms) / mpmath.mpf(formula.base) ** k
        return abs(total * formula.scale.numerator / formula.scale.denominator)

    return value


formulas = st.builds(
    BBPFormula,
    st.sampled_from([1, 2, 3, 7, 20, 120]),
    st.sampled_from([2, -2, 4, -8, 64, 2**20]),
    st.lists(st.integers(-99, 99), max_size=4).map(lambda rest: [*rest, 1]),
    st.fractions(-50, 50, max_denominator=10**30).filter(bool),
).filter(lambda formula: formula.degree < 100 or len(formula.coefficients) < 3)


@settings(max_examples=25)
@given(formulas, starts(120), st.integers(1, 30), BINARY)
def test_users_formulas(formula, start, count, base):
    for method in ("bbp", "chudnovsky"):
        check(start, count, base, method, formula, bbp_sum(formula))


@pytest.mark.parametrize("degree", [5, 12, 70, 100])
def test_users_formula_with_moduli_of_many_words(degree):
    formula = BBPFormula(degree, -16, (3, 0, -1))
    check(3000, 10, 16, "bbp", formula, bbp_sum(formula))


def test_ln_3():
    ln3 = BBPFormula(1, 4, (1, 0))
    check(150_000, 20, 2, "bbp", ln3, lambda: mpmath.log(3))
    assert pinth.expansion(10, constant=ln3) == "1.0986122886"
    assert pinth.expansion(10, constant=BBPFormula(1, 4, (-1, 0))) == "-1.0986122886"
    assert pinth.verify("1.0986122886", constant=ln3)


@pytest.mark.parametrize(
    "formula",
    [
        BBPFormula(1, 16, (-8, 8, 4, 8, 2, 2, -1, 0)),  # a known relation for zero
        BBPFormula(1, 2, (0,)),
        BBPFormula(1, 2, (1,), 0),
    ],
)
def test_a_zero_formula_is_refused(formula):
    for start in (0, 1, 10**12):
        with pytest.raises(pinth.UncertainError, match="zero or a dyadic rational"):
            pinth.digits(start, base=16, constant=formula)


def test_a_formula_with_a_long_run_of_zeros_is_not_refused():
    assert (
        pinth.digits(1, 12, base=2, constant=BBPFormula(1, 2**3000, (1,)), method="bbp") == "0" * 12
    )


@pytest.mark.parametrize(
    "arguments",
    [
        (0, 2, (1,)),
        (1, 10, (1,)),
        (1, 1, (1,)),
        (1, 2, ()),
        (1, 2, (0.1,)),
        (1, 2, 5),
        (1, 2, (1,), "x"),
    ],
)
def test_bad_formulas(arguments):
    with pytest.raises((ValueError, TypeError), match=r"degree|base|coefficients|scale"):
        BBPFormula(*arguments)


def affordable(constant, base, start):
    return start <= (10**7 + 1 if base != 10 else 2 * 10**6 if constant == "pi" else 10**5)


@pytest.mark.parametrize(
    ("constant", "base", "start", "digits"), [r for r in known(10**8) if affordable(*r[:3])]
)
def test_published_digits(constant, base, start, digits):
    methods = (
        ["gourdon-tree"] if base == 10 else ["bbp", "bellard"] if constant == "pi" else ["bbp"]
    )
    for method in methods:
        assert (
            pinth.digits(start, len(digits), base=base, constant=constant, method=method) == digits
        )


def test_the_millionth_digit_in_constant_memory():
    assert pinth.digits(10**6, 20, method="gourdon") == "13092756283208453158"
