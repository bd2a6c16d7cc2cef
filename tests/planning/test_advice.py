"""What a caller is told before a long run, and ways that are absurdly slow."""

import logging
import re
from fractions import Fraction

import pytest
from oracles import python, window

import pinth
from pinth.costs import speeds
from pinth.costs.table import REFERENCE_TIMES
from pinth.planning import steps
from pinth.planning.request import make_request
from pinth.support import system


@pytest.fixture(autouse=True)
def roomy(monkeypatch):
    """And as fast as the reference core, whatever else is running."""
    monkeypatch.setattr(speeds, "measured", lambda: REFERENCE_TIMES)
    monkeypatch.setattr(system, "free_memory", lambda threads=1: 8 << 30)


class Enough(Exception):
    pass


def begin(start, **options):
    def stop(done):
        raise Enough

    with pytest.raises(Enough):
        pinth.digits(start, progress=stop, **options)


def test_a_plan_names_a_better_budget():
    planned = pinth.plan(10**9, memory="64MiB", workers=2)
    better = pinth.plan(10**9, memory=re.search('"(.*)"', planned.advice)[1], workers=2)
    assert better.seconds < min(planned.seconds / 2, planned.seconds - 60)
    assert better.advice is None
    assert planned.advice in str(planned)
    assert "advice" in planned._repr_html_()


def test_no_advice_where_it_would_not_help(monkeypatch):
    assert pinth.plan(10**7, memory="3MiB").advice is None  # it saves no minute
    assert pinth.plan(10**12, base=16).advice is None
    assert pinth.plan(10**9, method="gourdon").advice is None
    monkeypatch.setattr(system, "free_memory", lambda threads=1: 70 << 20)
    assert pinth.plan(10**9, memory="64MiB").advice is None


def test_a_call_says_so_once_before_it_starts(caplog):
    begin(10**9, memory="64MiB")
    (record,) = caplog.records
    assert (record.name, record.levelno) == ("pinth", logging.WARNING)
    assert re.search(r'will take about .*; with memory=".*iB" it would take about', record.message)
    caplog.clear()
    begin(10**7)
    assert not caplog.records
    begin(10**16, base=16)
    assert re.fullmatch(r"this will take about .* (days|years)", caplog.records[0].message)


@pytest.mark.parametrize(
    ("setup", "lead"),
    [
        ("", "pinth: "),
        ("logging.basicConfig()", "WARNING:pinth:"),
        ("logging.basicConfig(format='%(name)s: %(message)s')", "pinth: "),
    ],
)
def test_a_logged_line_names_pinth_once(setup, lead):
    done = python(
        f"import logging, pinth\n{setup}\npinth.digits(10**12, progress=lambda _: exit())"
    )
    assert done.stderr.startswith(f"{lead}this will take about")


def test_standard_output_stays_bare():
    done = python("""
import pinth, warnings
warnings.simplefilter("error")
pinth.digits(10**12, progress=lambda done: exit())
""")
    assert (done.stdout, "years" in done.stderr, done.returncode) == ("", True, 0)


def test_auto_takes_no_absurd_way_for_a_checkpoint(tmp_path):
    options = {"constant": "zeta3", "checkpoint": tmp_path / "c"}
    assert pinth.plan(1000, 10_000, **options).method == "splitting"
    with pytest.warns(RuntimeWarning, match="nothing is saved"):
        assert pinth.digits(1000, 10_000, **options) == window(1000, 10_000, 10, "zeta3")
    assert pinth.plan(10**6, constant="zeta3", checkpoint=tmp_path / "c").method == "gourdon-tree"


def test_a_formulas_long_products_limit_its_expansion(monkeypatch):
    """Its products are some 3,000 times as long as its value."""
    monkeypatch.setattr(system, "free_memory", lambda threads=1: 1 << 60)
    formula = pinth.BBPFormula(100, 2, (Fraction(1, 3),))
    with pytest.raises(MemoryError, match="GMP's numbers limit"):
        pinth.plan(10**8, constant=formula, method="chudnovsky")


@pytest.mark.parametrize(
    ("start", "count", "options"),
    [
        (10**9, 10, {"constant": "e"}),
        (10**9, 10, {"constant": "phi"}),
        (1, 10**9, {}),
        (1, 10**8, {"base": 16}),
        (10**8, 10**8, {"memory": "64MiB"}),
        (10**9, 10, {"method": "splitting", "memory": "256MiB"}),
        (10**8, 10, {"method": "agm", "memory": "64MiB", "constant": "pi^2"}),
        (10**7, 10, {"memory": "100KiB"}),
    ],
)
def test_doing_what_a_refusal_says_works_in_a_sensible_time(start, count, options):
    with pytest.raises(MemoryError) as refusal:
        pinth.plan(start, count, **options)
    text = str(refusal.value)
    budget = re.search(r"(?:at least |memory=')([\d.]+ \w+)", text)[1]
    assert pinth.plan(start, count, **options | {"memory": budget}).seconds < 3 * 3600
    rest = options | {"method": "auto"}
    if "pinth.digits" in text:
        assert pinth.plan(start + count - 10, **rest).seconds < 3 * 3600
    assert "pinth.digits" not in text or options.get("constant") not in ("e", "phi")
    if "blocks" in text:
        request = make_request(start, count, rest)
        assert steps.first_step(request).request.count == count
