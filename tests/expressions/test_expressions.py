"""Names, expressions and exact numbers as constants."""

import random
from decimal import Decimal
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
import sympy
from oracles import python, window

import pinth
from pinth.cli import main
from pinth.expressions import evaluation
from pinth.expressions.libraries import MPFR, OWN
from pinth.expressions.parsing import parse
from pinth.problem.naming import constant_for
from pinth.support.threads import Crew
from pinth.testing import assert_matches_expansion

LEAVES = {
    "pi": lambda: +mpmath.pi,
    "e": lambda: +mpmath.e,
    "gamma": lambda: +mpmath.euler,
    "phi": lambda: +mpmath.phi,
    "catalan": lambda: +mpmath.catalan,
    "zeta3": lambda: +mpmath.apery,
    "ln10": lambda: +mpmath.ln10,
    **{text: lambda text=text: mpmath.mpf(text) for text in ("2", "3", "12", "0.375", "1.1")},
}
FUNCTIONS = {
    "sqrt": mpmath.sqrt,
    "cbrt": lambda x: mpmath.sign(x) * mpmath.cbrt(abs(x)),
    "exp": mpmath.exp,
    "ln": mpmath.log,
    "-": lambda x: -x,
}
OPERATIONS = {
    "+": mpmath.fadd, "-": mpmath.fsub, "*": mpmath.fmul, "/": mpmath.fdiv, "^": mpmath.power,
}  # fmt: skip


class Unusable(Exception):
    pass


def drawn(rng, depth):
    """A text, and its value by mpmath. No part of it is complex, or very large or small."""
    if not depth or rng.random() < 0.15:
        text = rng.choice(list(LEAVES))
        return text, LEAVES[text]()
    text, x = drawn(rng, depth - 1)
    if rng.random() < 0.4:
        name = rng.choice(list(FUNCTIONS))
        text, x = f"{name}({text})", FUNCTIONS[name](x)
    else:
        sign, (other, y) = rng.choice(list(OPERATIONS)), drawn(rng, depth - 1)
        text, x = f"({text}){sign}({other})", OPERATIONS[sign](x, y)
    if not (isinstance(x, mpmath.mpf) and 1e-12 < abs(x) < 1e12):
        raise Unusable
    return text, x


def expression(seed):
    rng = random.Random(seed)
    while True:
        try:
            return drawn(rng, rng.randint(1, 4))
        except Unusable:
            pass


@pytest.mark.parametrize("seeds", range(0, 400, 50))
def test_random_expressions_against_mpmath(seeds):
    for seed in range(seeds, seeds + 50):
        with mpmath.workprec(2500):
            text, true = expression(seed)
            value = parse(text)
            for library in (MPFR, OWN):
                # The ball itself must hold the value, at a precision where errors show.
                ball = evaluation._Evaluation(library, 200, Crew()).value(value)
                assert abs(mpmath.ldexp(true, 200) - int(ball.value)) <= ball.error + 1e-99, text
            base = 2 + seed % 35
            scaled = abs(true) * base**200
            if abs(scaled - mpmath.nint(scaled)) < 1e-99:
                continue  # its digits end
            digits = gmpy2.mpz(int(scaled)).digits(base).zfill(201)
        expected = f"{'-' * (true < 0)}{digits[:-200]}.{digits[-200:]}"
        for method in ("auto", "chudnovsky"):
            assert pinth.expansion(200, base=base, constant=text, method=method) == expected, text
        name = pinth.plan(1, constant=text).constant
        assert pinth.expansion(200, base=base, constant=name) == expected, (text, name)


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("pi", ["PI", "π", "tau/2", " pi ", "pi^2/pi", sympy.pi, mpmath.pi, mpmath.mp.pi]),
        ("tau", ["2pi", "2*π", "pi+pi", 2 * sympy.pi]),
        ("pi^2", ["π²", "pi**2", "pi*pi", sympy.pi**2]),
        ("sqrt2", ["sqrt(2)", "√2", "2^0.5", "sqrt(8)/2", "2/sqrt 2", sympy.sqrt(2)]),
        ("zeta3", ["zeta(3)", "ζ(3)", sympy.zeta(3), mpmath.apery]),
        ("catalan", ["Catalan", sympy.Catalan, mpmath.catalan]),
        ("phi", ["φ", "(1+√5)/2", sympy.GoldenRatio, (1 + sympy.sqrt(5)) / 2, mpmath.phi]),
        ("ln2", ["log(2)", "ln(4)/2", "-ln(0.5)", sympy.log(2), mpmath.ln2]),
        ("e", ["exp(1)", "E", sympy.E, mpmath.e]),
        ("gamma", ["euler", "γ", sympy.EulerGamma, mpmath.euler]),
        ("ln10", ["ln(10)", sympy.log(10), mpmath.ln10]),
        ("cbrt11", ["11^(1/3)", "∛11", sympy.cbrt(11)]),
        ("pi/4", ["0.25pi", "π÷4", sympy.pi / 4]),
        ("pi/180", [mpmath.degree]),
        ("2/pi", ["2×π⁻¹", 2 / sympy.pi]),
        ("pi^2/6", ["π²/6", sympy.zeta(2)]),
        ("pi^e", [sympy.pi**sympy.E]),
        ("exp(pi)", ["e^pi", sympy.exp(sympy.pi)]),
        ("22/7", [Fraction(22, 7), gmpy2.mpq(22, 7), sympy.Rational(22, 7)]),
        ("3", [3, np.int64(3), gmpy2.mpz(3), "sqrt(9)", "27^(1/3)"]),
        ("1/8", ["0.125", ".125", Decimal("0.125"), "2^-3"]),
        ("-512", ["-2^3^2"]),
    ],
)
def test_each_spelling_is_the_one_constant(name, spellings):
    assert constant_for(name).name == name
    for spelling in spellings:
        assert constant_for(spelling) is constant_for(name), spelling


SPLIT = {
    "sqrt3": lambda: mpmath.sqrt(3),
    "sqrt(7/11)": lambda: mpmath.sqrt(mpmath.mpf(7) / 11),
    "sqrt(2^64-59)": lambda: mpmath.sqrt(2**64 - 59),
    "1/pi": lambda: 1 / mpmath.pi,
    "6/pi^2": lambda: 6 / mpmath.pi**2,
    "pi^4/90": lambda: mpmath.pi**4 / 90,
    "pi/10^19": lambda: mpmath.pi / 10**19,
    "10^16*pi": lambda: mpmath.pi * 10**16,
    "ln3": lambda: mpmath.log(3),
    "ln(25)": lambda: mpmath.log(25),
    "ln10": lambda: +mpmath.ln10,
    "1/e": lambda: 1 / mpmath.e,
    "-3*phi/7": lambda: 3 * mpmath.phi / 7,
}


@pytest.mark.parametrize("text", SPLIT)
def test_what_is_only_data_for_splitting_runs_on_it(kernel, text):
    for start, count, base in ((0, 50, 10), (1, 30_000, 10), (25_000, 20, 7)):
        found = pinth.extract(start, count, base=base, constant=text, method="splitting")
        assert found.digits == window(start, count, base, SPLIT[text])
    assert pinth.plan(1, 10**6, constant=text).method == "splitting"


@pytest.mark.parametrize("text", ["gamma", "pi^e", "cbrt11", "ln7", "exp(-30)"])
def test_a_new_constant_is_found_in_two_ways(text):
    checked = pinth.cross_check(30_000, constant=text, methods=["mpfr", "chudnovsky"])
    assert (checked.ok, checked.note) == (True, "")
    assert set(pinth.cross_check(500, constant=text).results) == {"mpfr", "chudnovsky"}


@pytest.mark.parametrize("method", pinth.planning.request.NAMED_EXTRACTORS)
def test_multiples_keep_the_extractors(method):
    """Every extractor serves a divisor of a power of the base. Three serve any divisor."""
    rng = random.Random(method)
    for _ in range(12):
        base = rng.choice([2, 16] if method.startswith("b") else [10, 6, 7, 16])
        others = rng.choice([1, 3, 45, 1009]) if method in ("gourdon-tree", "bbp", "bellard") else 1
        top, bottom = rng.choice([1, 3, 10**9 + 7]), base ** rng.randrange(3) * others
        start = rng.choice([rng.randrange(400), rng.randrange(4)])
        found = pinth.digits(start, 12, base=base, constant=f"{top}*pi/{bottom}", method=method)
        assert found == window(start, 12, base, lambda a=top, b=bottom: a * mpmath.pi / b)


def test_auto_extracts_a_far_digit_of_a_multiple(tmp_path):
    assert pinth.plan(10**9, constant="pi/4", memory="2GiB").method == "madhava"
    assert pinth.plan(10**9, constant="pi/3", memory="64MiB").method == "gourdon-tree"
    assert pinth.plan(10**15, constant="pi/4", base=16).method == "bbp-primes"
    for text in ("pi/4", "pi/3", "7*pi/180", "pi^2/6", "ln(8)/5", "catalan/3"):
        for count, memory in ((10, "3MiB"), (5000, None)):
            options = {"constant": text, "method": "gourdon-tree", "memory": memory}
            found = pinth.digits(150_000, count, **options)
            assert found == pinth.digits(150_000, count, constant=text, method="splitting")
    for _ in range(2):
        found = pinth.digits(200_000, constant="3*pi/4", checkpoint=tmp_path / "c")
        assert found == window(200_000, 10, 10, lambda: 3 * mpmath.pi / 4)


def test_a_rational_number_is_exact_at_any_position():
    rng = random.Random(5)
    for _ in range(150):
        base = rng.randint(2, 36)
        bottom = rng.choice([1, 7, 10**30 + 1]) * base ** rng.randrange(4)
        x = Fraction(rng.randrange(-(10**6), 10**6), bottom)
        start = rng.choice([0, 1, 3, 10**4, 10**12, 10**40])
        top, bottom = abs(x).as_integer_ratio()
        true = "".join(
            gmpy2.mpz(top * pow(base, n, base * bottom) // bottom % base).digits(base)
            for n in range(start, start + 12)
        )
        assert pinth.digits(start, 12, base=base, constant=x) == true
        assert pinth.Digits(base=base, constant=x).take([start + 1]) == [int(true[1], base)]
        if start <= 10**4:
            assert pinth.cross_check(start, 12, base=base, constant=x).results["chudnovsky"] == true
    assert pinth.expansion(5, constant="-1/8") == "-0.12500"
    assert pinth.expansion(2, constant="pi-pi") == "0.00"
    assert "".join(pinth.Digits(constant="1/7").blocks(10**20, 10**20 + 6)) == "857142"
    assert pinth.digits(1, 10**5, constant="1/4") == "25".ljust(10**5, "0")


@pytest.mark.parametrize(
    "text", ["sqrt(2)^2", "exp(ln(3))", "sqrt2*sqrt3-sqrt6", "ln(pi^2)/ln(pi)"]
)
@pytest.mark.parametrize("start", [5, 10**7])
def test_a_value_that_seems_to_end_is_uncertain(text, start):
    with pytest.raises(pinth.UncertainError):
        pinth.digits(start, constant=text, memory="1GiB")


def test_a_value_that_only_nearly_ends_is_certain():
    assert pinth.expansion(6, constant="2-exp(-9000)") == "1.999999"
    assert pinth.expansion(3, constant="exp(pi*sqrt163)") == "262537412640768743.999"
    assert pinth.expansion(3, constant="sqrt(2)^2/3") == "0.666"


@pytest.mark.parametrize(
    ("constant", "cause"),
    [
        ("9^9^9^9", "20,000 bits"),
        ("pi^9^9^9", "20,000 bits"),
        ("pi^500000", "20,000 bits"),
        ("exp(10^30)", "20,000 bits"),
        ("exp(-10^30)", "20,000 bits"),
        ("exp(exp(exp(9)))", "20,000 bits"),
        pytest.param(1 << 10**6, "20,000 bits", id="a long integer"),
        pytest.param(Fraction(1, 1 << 10**6), "20,000 bits", id="a long fraction"),
        (Decimal("1e999999999"), "20,000 bits"),
        ("1/(pi-pi)", "divides by zero"),
        ("1/(sqrt(2)^2-2)", "cannot be told from zero"),
        ("sqrt(-1)", "root of a negative"),
        ("0*sqrt(3-pi)", "root of a negative"),
        ("ln(0)", "logarithm of zero"),
        ("(-8)^(1/3)", "power of a negative"),
        pytest.param("(" * 1000 + "1" + ")" * 1000, "nested over 40", id="brackets"),
        pytest.param("2^" * 100 + "2", "nested over 40", id="a tower"),
        pytest.param("pi+" * 1000 + "1", "over 400 parts", id="a long sum"),
        pytest.param("1" * 10**6, "5,000 characters", id="a long text"),
        ("1/2pi", "not clear"),
        ("2^3pi", "not clear"),
        ("2e-1", "not clear"),
        ("log10(2)", "natural logarithm"),
        ("ln2(3)", "out of place"),
        ("pi pi", "out of place"),
        ("", "ends too soon"),
        ("__import__('os')", "out of place"),
        ("sqr(2)", "Did you mean sqrt"),
        (3.14, "write it exactly"),
        (np.float32(2), "write it exactly"),
        (+mpmath.pi, "write it exactly"),
        (gmpy2.const_pi(), "write it exactly"),
        (sympy.pi * 0.5, "write it exactly"),
        (sympy.sin(1), "SymPy's sin"),
        (mpmath.khinchin, "does not know"),
        (True, "must be one of"),
        (np.arange(3), "must be one of"),
    ],
)
def test_a_refusal_names_the_cause(constant, cause):
    with pytest.raises(ValueError, match=f"^constant .*{cause}"):
        pinth.digits(1, constant=constant)


def test_the_longest_expression_is_evaluated():
    text = "+".join(f"sqrt{prime}" for prime in sympy.primerange(2, 700))
    true = lambda: mpmath.fsum(map(mpmath.sqrt, sympy.primerange(2, 700)))  # noqa: E731
    assert pinth.digits(1, 50, constant=text) == window(1, 50, 10, true)


def test_the_text_stays_text(capsys):
    assert main(["digits", "1", "--constant", "pi\x1b[2J<b>"]) == 2
    assert "\x1b" not in capsys.readouterr().err
    # A name is written from the parts, so nothing that was typed reaches a page or a checkpoint.
    assert pinth.extract(1, constant="\x0c2 ÷ π\n").constant == "2/pi"


def test_mpfr_is_refused_beforehand_past_its_budget_and_its_exponents(monkeypatch):
    with pytest.raises(MemoryError, match="mpfr needs at least"):
        pinth.digits(10**7, constant="gamma")
    monkeypatch.setattr(pinth.support.system, "free_memory", lambda threads: 1 << 50)
    with pytest.raises(MemoryError, match="MPFR's numbers limit"):
        pinth.plan(33 * 10**7, constant="cbrt2", memory="1TiB")


@pytest.mark.resident
@pytest.mark.parametrize("method", ["mpfr", "chudnovsky"])
@pytest.mark.parametrize("text", ["gamma", "pi^e", "cbrt2+catalan"])
def test_the_process_grows_no_more_than_planned(text, method):
    code = """
import sys, pinth
from pinth.support import system
options = {"constant": sys.argv[1], "method": sys.argv[2], "workers": 1}
planned = pinth.plan(100_000, **options).memory
before = system.start_peak()
pinth.digits(100_000, **options)
print(system.peak_resident() - before, planned)
"""
    growth, planned = map(int, python(code, text, method).stdout.split())
    assert growth <= planned


def test_every_function_takes_an_expression(capsys):
    true = window(0, 300, 10, lambda: mpmath.pi**mpmath.e)
    assert pinth.Digits(constant="pi^e")[0:300] == true
    assert pinth.find(true[200:210], constant=sympy.pi**sympy.E) == 200
    assert pinth.verify(f"22.{true[1:]}", constant="pi^e").count == 299
    assert pinth.verify("0.57721 56649 01532", constant=mpmath.euler)
    assert_matches_expansion(lambda n: true[n], max_position=299, constant="pi^e")
    assert main(["digits", "1", "--constant", "π^e"]) == 0
    assert capsys.readouterr().out == true[1:11] + "\n"


def test_no_other_library_is_imported():
    done = python("""
import sys, pinth
pinth.digits(1, constant="pi^e"), pinth.digits(1, constant=3), pinth.fixed_point(5)
print(*sorted({"numpy", "sympy", "mpmath"} & set(sys.modules)))
""")
    assert (done.stdout, done.stderr) == ("\n", "")


def test_a_constant_in_use_stays_the_only_one_of_its_value():
    root = constant_for("sqrt(7)")
    for denominator in range(2, 300):
        constant_for(f"1/{denominator}")
    assert constant_for("7^(1/2)") is root
