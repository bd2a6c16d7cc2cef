import pytest
from oracles import window

import pinth
from pinth.computing import by_extraction
from pinth.extractors.binary import terms
from pinth.extractors.gourdon import lanes


@pytest.mark.parametrize(
    ("base", "constant"), [(10, "pi"), (16, "pi"), (10, "catalan"), (2, "ln2")]
)
def test_the_default_methods_are_independent(base, constant):
    checked = pinth.cross_check(2000, 12, base=base, constant=constant)
    assert checked
    assert checked.first_difference is None
    assert set(checked.results.values()) == {window(2000, 12, base, constant)}
    assert sum(method.startswith("gourdon") for method in checked.results) <= 1
    assert len(checked.results) > 1
    assert not checked.note


@pytest.mark.parametrize(("constant", "parameter"), [("pi", "K"), ("pi^2", "M")])
def test_a_lone_method_runs_again_shifted(monkeypatch, constant, parameter):
    runs, extract = [], by_extraction.extract

    def spy(choice, *arguments):
        runs.append((choice.request.start, choice.job.parameters[parameter]))
        return extract(choice, *arguments)

    monkeypatch.setattr(by_extraction, "extract", spy)
    checked = pinth.cross_check(400_000, constant=constant, memory="2.4MiB", workers=1)
    assert checked
    assert list(checked.results.values()) == [window(400_000, 10, 10, constant)] * 2
    assert "was affordable" in checked.note
    assert "shifted to position 399,993" in str(checked)
    (first, M), (second, other_M) = runs
    assert first != second
    assert other_M != M


@pytest.mark.parametrize("start", [0, 1, 3, 50])
@pytest.mark.parametrize("method", ["gourdon", "agm"])
def test_shifting_near_the_point(method, start):
    checked = pinth.cross_check(start, 5, methods=[method])
    assert list(checked.results.values()) == [window(start, 5)] * 2


def test_an_injected_fault_is_reported_with_its_position(monkeypatch):
    run = terms.Terms.run

    def faulty(self, lo, hi, stop):
        result = run(self, lo, hi, stop)
        slip = (self.drop, self.first, self.step, lo) == (4, 1, 8, 0)
        return result._replace(value=result.value + (slip << self.bits - 4 * 6))

    monkeypatch.setattr(terms.Terms, "run", faulty)
    checked = pinth.cross_check(1, 10, base=16, methods=["bellard", "bbp"])
    assert not checked
    assert checked.results == {"bellard": "243f6a8885", "bbp": "243f6b8885"}
    assert checked.first_difference == 6
    assert "position 6" in str(checked)
    assert 'title="position 6"' in checked._repr_html_()


def test_the_shifted_run_catches_a_lost_job(monkeypatch):
    run = lanes.EasyPrimes.run
    monkeypatch.setattr(
        lanes.EasyPrimes, "run", lambda self, lo, hi, stop: run(self, lo + 5, hi, stop)
    )
    assert not pinth.cross_check(3000, methods=["gourdon"])


def test_each_run_has_its_own_checkpoint(tmp_path):
    assert pinth.cross_check(500, methods=["gourdon", "plouffe", "agm"], checkpoint=tmp_path / "c")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["c.gourdon", "c.plouffe"]


@pytest.mark.parametrize("methods", [[], ["auto"], ["gourdon", "bbp"]])
def test_bad_methods_are_refused_before_any_runs(methods):
    with pytest.raises(ValueError, match="gourdon"):
        pinth.cross_check(10**12, methods=methods)
