"""What each release offered still works, and what it pickled still opens."""

import base64
import json
import pickle

import pytest
import released
from oracles import DATA, window

import pinth

RELEASES = {
    path.stem: json.loads(path.read_text(encoding="utf-8"))
    for path in (DATA / "released").iterdir()
}


@pytest.fixture(params=RELEASES)
def release(request):
    return RELEASES[request.param]


def assert_accepts(now, then):
    """Every call that fitted the old parameters fits the new ones, and means the same."""
    positional = [p for p in then if p[1].startswith("POSITIONAL")]
    assert now[: len(positional)] == positional
    assert all(p in now for p in then)
    added = [p for p in now if p not in then]
    assert all(default or kind.startswith("VAR") for _, kind, default in added)


def as_released(parameters):
    """A plot of all the methods, as its default is, gains the new ones. And `expansion` has the
    same digits by "auto" as by "chudnovsky".
    """
    text = json.dumps(parameters).replace(", 'mpfr'", "")
    for later in ("bbp-primes", "splitting", "madhava"):
        text = text.replace(f"'{later}', ", "")
    if parameters and parameters[0][0] == "places":
        text = text.replace("'chudnovsky'", "'auto'")
    return json.loads(text)


def test_names_and_signatures(release):
    now = released.names()
    for module, members in release["names"].items():
        for name, then in members.items():
            member = now[module][name]
            assert member.get("home") == then.get("home")
            assert_accepts(*(as_released(m.get("parameters", [])) for m in (member, then)))
            for key in ("bases", "attributes"):
                assert set(member.get(key, ())) >= set(then.get(key, ())), name


def test_a_changed_signature_is_noticed():
    then = released.parameters(lambda start, count=10, *, base=10: 0)
    assert_accepts(released.parameters(lambda start, count=10, *, base=10, more=1: 0), then)
    for changed in (
        lambda start, count=5, *, base=10: 0,
        lambda start, more=1, count=10, *, base=10: 0,
        lambda start, count=10, *, base=10, more: 0,
        lambda start, count=10: 0,
    ):
        with pytest.raises(AssertionError):
            assert_accepts(released.parameters(changed), then)


def test_flags(release):
    now = released.flags()
    for command, flags in release["flags"].items():
        assert set(now[command]) >= set(flags)


def test_json_fields_and_exit_statuses(release):
    now = released.json_fields()
    for command, fields in release["json"].items():
        assert now[command].items() >= fields.items()


def test_pickles(release):
    for sample in release["pickles"]:
        first, second = (pickle.loads(base64.b64decode(text)) for text in sample["pickles"])
        for value in (first, second, pickle.loads(pickle.dumps(first))):
            assert type(value) is getattr(pinth, sample["kind"])
            # The runs within a verdict show the fields that it has gained.
            content = json.dumps(released.content(value)).replace(
                ", skipped=(), skipped_count=0", ""
            )
            assert json.loads(content).items() >= sample["content"].items()
        if not isinstance(first, Exception):
            assert (first, hash(first), str(first)) == (second, hash(second), str(second))
        if hasattr(first, "_repr_html_"):
            assert first._repr_html_().startswith("<div")


def test_a_pickled_formula_is_the_same_constant(release):
    sample = next(s for s in release["pickles"] if s["kind"] == "BBPFormula")
    ln3 = pickle.loads(base64.b64decode(sample["pickles"][0]))
    assert ln3 == pinth.BBPFormula(1, 4, (1, 0))
    assert pinth.expansion(6, constant=ln3) == "1.098612"
    assert pinth.expansion(6, constant=ln3.replace(scale=2)) == "2.197224"


@pytest.mark.parametrize("method", released.METHODS)
def test_options(method):
    options = {"base": 16, "constant": "pi", "memory": "64MiB", "workers": 1, "progress": False}
    found = pinth.digits(300, method=method, executor=None, checkpoint=None, **options)
    assert found == window(300, 10, 16)
