"""No figure is dropped in silence: it is checked, or a right counter, or listed, or refused."""

import json
import pickle
import random
import re
from html import unescape
from itertools import pairwise

import layouts
import oddities
import pytest
from oracles import text, window

import pinth
from pinth import DigitFileError
from pinth.checking.account import Account
from pinth.checking.verdict import Finding
from pinth.cli import main
from pinth.reading.claim import Claim, Notation
from pinth.reading.interface import Contents, Hints

D = window(1, 400)


def passes_whole(sample, **options):
    try:
        verdict = pinth.verify(sample, **options)
    except DigitFileError:
        return None
    return verdict if verdict.ok and verdict.complete else None


def without_prose(sample):
    """Only the lines that have digits or the integer part, so that the text can be complete."""
    lines = sample.marked.split("\n")
    kept = (
        line for line in lines if layouts.OPEN in line or re.fullmatch(r"\d+\.?|\[\d+\]|", line)
    )
    return sample._replace(marked="\n".join(kept))


def odd(rng):
    return oddities.sample(rng.randrange(10**6))


@pytest.mark.parametrize("kind", [*layouts.KINDS, odd], ids=lambda kind: kind.__name__)
def test_no_fault_leaves_a_text_both_right_and_complete(kind):
    """Unless it is right itself: a run may start or end one digit sooner or later."""
    for seed in range(6):
        rng = random.Random(seed)
        sample = kind(rng)
        sample = without_prose(sample) if seed % 3 else sample
        total = sum(count for *_, count in sample.runs)
        for faulty, _, changed in layouts.faults(sample.marked, rng, 1):
            if verdict := passes_whole(faulty):
                assert not changed, faulty
                assert abs(verdict.count - total) == 1, faulty


FORMS = [*layouts.PLAIN, *layouts.PLACING, *layouts.NUMBERED]


@pytest.mark.parametrize("form", FORMS)
def test_right_counters_are_complete_and_wrong_ones_are_not(form):
    rng = random.Random(form)
    marked = "3.\n" + "".join(layouts.rows(rng, D[:230], form, 1, 50, 10))
    assert passes_whole(layouts.unmarked(marked), strict=True).count == 230
    digits = set(layouts.digit_places(marked))
    counters = [at for at, sign in enumerate(marked) if sign.isdigit() and at not in digits]
    for at in rng.sample(counters, min(len(counters), 8)):
        other = str((int(marked[at]) + rng.choice([1, 9, 5])) % 10)
        faulty = layouts.unmarked(marked[:at] + other + marked[at + 1 :])
        assert not passes_whole(faulty), faulty


@pytest.mark.parametrize("form", ["{0}: {1}", "{1} : {0}"])
def test_counters_that_count_nothing_are_listed(form):
    rows = (form.format(7000 + 7 * n, row) for n, row in enumerate(layouts.cut(D[:200], 50)))
    verdict = pinth.verify("3.\n" + "\n".join(rows))
    assert (verdict.ok, verdict.count) == (True, 200)
    assert [line for line, _ in verdict.skipped] == [2, 3, 4, 5]


@pytest.mark.parametrize("seed", range(60))
def test_whatever_a_reader_proposes_each_figure_is_checked_or_listed(seed):
    rng = random.Random(seed)
    sample = "".join(rng.choices("0123456789 \n,#xy.", k=80)) + "\n"
    account = Account(Hints(base=10))
    claims = [Claim(10, 1, 1), Claim(10, 1, 1)]
    checked = set()
    for _ in account.follow([(sample, len(sample))]):
        edges = sorted(rng.choices(range(len(sample)), k=12))
        for start, lo, hi, end in zip(*(edges[n::4] for n in range(4)), strict=True):
            claim = rng.choice(claims)
            account.digits(claim, (start, end), [(lo, hi)], counted=False)
            checked |= set(range(lo, hi)) if claim is claims[0] else set()
    claim = claims[0]
    account.unpacked(claim)  # in case it got no span
    finding = Finding(10, 1, claim.count, "none", "pi", 1, claim.count, claim.count)
    verdict = account.verdict(Contents(claims), {claim: finding}, None, False)

    assert re.sub(r"\D", "", claim.digits()) == "".join(
        sample[at] for at in sorted(checked) if sample[at].isdigit()
    )
    starts = [0, *(found.end() for found in re.finditer("\n", sample))]
    for line, (lo, hi) in enumerate(pairwise(starts), 1):
        left = {sample[at] for at in range(lo, hi) if sample[at].isdigit() and at not in checked}
        assert left <= set("".join(part for at, part in verdict.skipped if at == line))


@pytest.mark.parametrize(
    "proposals", [[((0, 5), [(0, 5)]), ((4, 8), [(4, 8)])], [((0, 8), [(0, 5), (3, 8)])]]
)
def test_spans_that_overlap_give_no_verdict(proposals):
    account = Account(Hints())
    next(account.follow([("14159265\n", 9)]))
    *right, wrong = proposals
    for proposal in right:
        account.digits(Claim(10, 1, 1), *proposal, counted=False)
    with pytest.raises(RuntimeError, match="no verdict"):
        account.digits(Claim(10, 1, 1), *wrong, counted=False)


def test_a_text_that_was_not_read_to_its_end_gives_no_verdict():
    account = Account(Hints())
    next(account.follow([("14159\n", 6), ("99999\n", 6)]))
    account.digits(claim := Claim(10, 1, 1), (0, 5), [(0, 5)], counted=False)
    finding = Finding(10, 1, 5, "none", "pi", 1, 5, 5)
    with pytest.raises(RuntimeError, match="no verdict"):
        account.verdict(Contents([claim]), {claim: finding}, None, False)


@pytest.mark.parametrize("word", ["lOSB", "OO", "#", "//", "oops"])
@pytest.mark.parametrize(
    "form",
    [
        "3.14159 26535 {} 99999 99999",
        "3.14159\n26535 {} 99999\n23846",
        "1: 14159 26535 {} 99999\n11: 89793 23846\n21: 26433 83279\n",
    ],
)
def test_figures_past_a_stray_word_are_refused(word, form):
    with pytest.raises(DigitFileError, match=r"stray|two readings") as error:
        pinth.verify(form.format(word))
    assert error.value.line in (1, 2)


@pytest.mark.parametrize(
    ("sample", "skipped"),
    [
        ("3.14159 26535 as known in 1600", ((1, "as known in 1600"),)),
        ("Table 7\n3.14159 26535\n", ((1, "Table 7"),)),
        ("3.14159 # row 1\n26535\n\nEnd of 10", ((1, "# row 1"), (4, "End of 10"))),
        ("pi = 3.1415926535`11.", ((1, "`11."),)),
        ("3.243f6a8885\nafex as printed\n", ((2, "afex as printed"),)),
        ("pi = 3.14159 26535...\nThe end\n", ()),
        ("Digits of pi in hex\n0x3.243f6a8885\n", ()),
        ("0.31415926535e1", ()),
    ],
)
def test_what_is_skipped(sample, skipped):
    verdict = pinth.verify(sample)
    assert (verdict.ok, verdict.count, verdict.skipped) == (True, 10, skipped)
    assert verdict.complete == (not skipped) == str(verdict).startswith("All 10 digits are right")
    assert all(f"line {line}: {part}" in str(verdict) for line, part in skipped)
    assert pickle.loads(pickle.dumps(verdict)).skipped == skipped
    if skipped:
        with pytest.raises(DigitFileError, match="not checked") as error:
            pinth.verify(sample, strict=True)
        assert error.value.line == skipped[0][0]


def test_a_digit_that_was_taken_for_the_integer_part_of_an_excerpt_is_listed():
    account = Account(Hints())
    claim = Claim(10, 101, 1, Notation(point=1))
    for _ in account.follow([("382148\n", 7)]):
        account.digits(claim, (0, 6), [(0, 6)], counted=False)
    finding = Finding(10, 101, 5, "none", "pi", 101, 5, 5)
    assert account.verdict(Contents([claim]), {claim: finding}, None, False).skipped == ((1, "3"),)


def test_a_spot_check_is_not_complete():
    assert not pinth.verify(text(100), method="spot", strict=True).complete
    assert pinth.verify(text(20), method="spot").complete


def test_a_long_list_is_cut_and_gives_its_total():
    log = "".join(f"step {n} took {n % 7} ms\n" for n in range(5000))
    verdict = pinth.verify(f"{log}pi = 3.14159\n{log}{text(50)}\n{log}")
    assert [run.count for run in verdict.runs or [verdict]] == [50]
    assert (len(verdict.skipped), verdict.skipped_count) == (1000, 15_001)
    assert verdict.skipped[999] == (1000, "step 999 took 5 ms")
    assert "15,001 in all" in str(verdict)


@pytest.mark.parametrize("digits", ["x = 3.14158\n", "Pos {0}: {1}\n", "{1}\n"])
def test_a_log_hides_no_digits(digits):
    log = "".join(f"step {n} took {n % 7} ms\n" for n in range(20))
    rows = "".join(digits.format(at, digit) for at, digit in enumerate(D[:11] + "0", 1))
    assert pinth.verify(f"{log}{rows}{log}{text(50)}\n").first_wrong in (5, 12)


def test_a_long_skipped_line_is_clipped_around_its_figures():
    ((_, part),) = pinth.verify(f"{text(50)}\n{'word ' * 500}12345{' word' * 500}\n").skipped
    assert "12345" in part
    assert len(part) < 210


def test_skipped_text_stays_text():
    verdict = pinth.verify(f"<b>Run\x1b[2J 1</b>\n{text(50)}\n")
    assert all(line.isprintable() for line in str(verdict).splitlines())
    assert "<b>Run" not in verdict._repr_html_()
    assert "<b>Run" in unescape(verdict._repr_html_())


def test_the_command(tmp_path, capsys):
    (path := tmp_path / "pi.txt").write_text("Table 7\n3.14159\n")
    assert main(["verify", str(path), "--json"]) == 0
    fields = json.loads(capsys.readouterr().out)
    assert (fields["complete"], fields["skipped"]) == (False, [[1, "Table 7"]])
    assert main(["verify", str(path), "--strict"]) == 2
    assert "'Table 7' are not checked; --strict" in capsys.readouterr().err
    with pytest.raises(TypeError, match="strict must be True or False"):
        pinth.verify("3.14", strict="no")
