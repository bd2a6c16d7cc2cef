"""Verdicts, and the methods behind them."""

import gzip
import io

import pytest
from gmpy2 import mpz
from hypothesis import given
from hypothesis import strategies as st
from oracles import text, window

import pinth
from pinth.reference import _sine
from pinth.support import system

DIGITS = window(1, 900)


def changed(position, by=1, digits=DIGITS):
    return digits[: position - 1] + str((int(digits[position - 1]) + by) % 10) + digits[position:]


@pytest.mark.parametrize("method", ["auto", "sine", "chudnovsky", "agm", "machin", "gourdon"])
@pytest.mark.parametrize("position", [None, 1, 2, 150, 299, 300, 301, 762, 900])
def test_the_first_wrong_position(method, position):
    verdict = pinth.verify("3." + (changed(position, 5) if position else DIGITS), method=method)
    assert (bool(verdict), verdict.first_wrong, verdict.count) == (not position, position, 900)
    assert verdict.method == method.replace("auto", "splitting")
    if position:
        assert verdict.expected == DIGITS[position - 1 : position + 19]
        assert verdict.found == changed(position, 5)[position - 1 : position + 19]


@given(st.sampled_from([2, 10, 16]), st.integers(1, 400), st.integers(0, 2**1200))
def test_sine_corrects_any_claim(base, right, noise):
    rest = mpz(noise).digits(base)
    claim, true = window(1, right, base) + rest, window(1, right + len(rest), base)
    wrong = next((at for at, (a, b) in enumerate(zip(claim, true, strict=True), 1) if a != b), None)
    assert pinth.verify("." + claim, base=base, method="sine").first_wrong == wrong


def test_sine_takes_one_step_from_the_leading_third(monkeypatch):
    arguments, sin = [], _sine.sin
    monkeypatch.setattr(_sine, "sin", lambda x, *rest: arguments.append(x) or sin(x, *rest))
    assert pinth.verify("3." + DIGITS, method="sine")
    (alpha,) = arguments
    assert alpha.bit_length() - alpha.bit_scan1() < 0.36 * alpha.bit_length()


@pytest.mark.parametrize(
    ("claim", "position", "diagnosis", "words"),
    [
        ("3.1416", 4, "rounded", "correctly rounded"),
        ("3.1414", 4, None, "Wrong"),
        ("3.15", 2, None, "Wrong"),  # one too high, but 3.141 does not round to it
        (f"3.{DIGITS[:760]}5000", 761, "rounded", "correctly rounded"),
        (f"3.{DIGITS[:760]}5001", 761, None, "Wrong"),
        (f"3.{DIGITS[:400]}{DIGITS[401:]}", 402, "dropped", "missing"),
        (f"3.{DIGITS[:762]}{DIGITS[763:]}", 767, "dropped", "missing"),
        (f"3.{DIGITS[:400]}{DIGITS[399:]}", 401, "doubled", "doubled"),
        (f"3.{DIGITS[:400]}7{DIGITS[400:]}", 401, "inserted", "extra digit"),
        (f"3.{DIGITS[:400]}{DIGITS[450:]}", 401, "gap", "Several digits"),
        (f"3{DIGITS[:2]}{DIGITS[3:]}", 3, "dropped", "missing"),
        (f"4.{DIGITS}", 0, None, "position 0"),
        (f"4{DIGITS}", 0, None, "position 0"),
        (DIGITS[500:], 1, "unplaced", "start"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_diagnoses(claim, position, diagnosis, words):
    verdict = pinth.verify(claim)
    assert (verdict.first_wrong, verdict.diagnosis) == (position, diagnosis)
    assert words in str(verdict)


def test_start():
    assert pinth.verify("314159", start=0).count == 5
    assert pinth.verify("14159", start=1)
    assert pinth.verify("314159", start=1).first_wrong == 1
    assert pinth.verify("...999999", start=762)
    assert pinth.verify("999998", start=762).first_wrong == 767
    with pytest.raises(pinth.DigitFileError, match="begin at the point"):
        pinth.verify("3.14", start=5)


def test_a_far_excerpt_is_extracted():
    verdict = pinth.verify("17af5863efed8d", start=10**7, memory="4MiB")
    assert (verdict.ok, verdict.base, verdict.method) == (True, 16, "bbp-primes")


def test_spot_says_what_it_checked():
    verdict = pinth.verify("3." + changed(5), method="spot")
    assert (verdict.ok, verdict.start, verdict.count, verdict.read_count) == (True, 869, 32, 900)
    assert "only positions 869 to 900" in str(verdict)
    assert "not checked" in str(verdict)
    assert verdict.method == "spot (madhava)"
    assert pinth.verify("3." + changed(880), method="spot").first_wrong == 880
    assert pinth.verify("3.14", method="spot").count == 2


def test_spot_keeps_only_the_end_of_a_file_too_large_to_check():
    data = gzip.compress(("3.243f6a8885" + "0" * (10**7 - 11) + "17af5863efed8d").encode(), 1)
    with pytest.raises(MemoryError, match=r"if the file goes on.*spot"):
        pinth.verify(data, memory="8MiB", method="splitting")
    verdict = pinth.verify(data, memory="8MiB", method="spot")
    assert (verdict.read_count, verdict.found[-2:], verdict.expected[-2:]) == (
        10**7 + 13,
        "17",
        "17",
    )


def test_a_vast_file_is_refused_long_before_its_end(monkeypatch):
    class Vast(io.RawIOBase):
        """A terabyte of digits."""

        at = 0

        def seekable(self):
            return True

        def seek(self, offset, whence=0):
            return 10**12 if whence == io.SEEK_END else self.at

        def read(self, size):
            self.at += size
            return b"1" * size

    monkeypatch.setattr(system, "free_memory", lambda threads: 64 << 20)
    with pytest.raises(MemoryError, match="spot"):
        pinth.verify_file(file := Vast())
    assert file.at < 10**7


def test_files_and_arguments(tmp_path):
    (path := tmp_path / "pi.txt").write_text(text(50))
    assert pinth.verify_file(path).name == str(path)
    with pytest.raises(FileNotFoundError):
        pinth.verify_file(tmp_path / "absent")
    with pytest.raises(TypeError, match="verify_file takes a path"):
        pinth.verify(path)
    with pytest.raises(TypeError, match="binary mode"):
        pinth.verify_file(io.StringIO("3.14"))
    with pytest.raises(ValueError, match="one of auto, spot"):
        pinth.verify_file(path, method="guess")
