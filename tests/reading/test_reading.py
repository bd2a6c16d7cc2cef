"""Digit files as people keep them: the same verdict for every layout, or an error with its line."""

import bz2
import gzip
import io
import lzma
import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import text, window
from reading import read_text

import pinth
from pinth import DigitFileError
from pinth.reading import decoders

COUNT = 230
DIGITS = window(1, COUNT)


def cut(digits, size):
    return [digits[at : at + size] for at in range(0, len(digits), size)]


def rows(digits=DIGITS, form="{digits}", between=" ", group=10, line=50):
    return "\n".join(
        form.format(
            digits=between.join(cut(row, group)), first=index * line + 1, before=index * line,
            last=index * line + len(row), number=index + 1,
        )
        for index, row in enumerate(cut(digits, line))
    )  # fmt: skip


def summary(verdict):
    return verdict.ok, verdict.base, verdict.start, verdict.count, verdict.first_wrong


OPENINGS = [
    "3.", "3,", "3", ".", "", "pi = 3.", "π ≈ 3.", "Pi: 3.", "PI=3,", "3.\n", "3.\n\n",
    "3\n", "3,\n", "pi =\n3.", "  3 . ", "The value of pi is 3.", "3·",
]  # fmt: skip
CLOSINGS = ["", "\n", "...", " ...\n", "…", "\n...\n", ".", ",\n", "\\\n", "\n\n\n", "\n\x1a"]
SEPARATORS = [
    "", " ", "  ", "\t", ",", ", ", ";", "\xa0", "\u2009", "\u202f", "\u200b",
    "\u2060", "\ufeff", "\xad",
]  # fmt: skip
FORMS = [
    "{digits}", "    {digits}", "\t{digits}\t", "{digits}\n", "{digits}\\", "{digits} : {last}",
    "{digits}\t:{last}", "{digits}:{last:,}", "{digits} [{last}]", "{digits}  ({last})",
    "{digits}\t{last}", "{first}: {digits}", "{before:08}:\t{digits}", "[{first}] {digits}",
    "({number}) {digits}", "{first}\t{digits}", "{number}\t{digits}", "{first}-{last}: {digits}",
    "{number}: {digits} [{last}]",
]  # fmt: skip
HEADINGS = [
    "", "Pi to 230 places\n", "230 digits of pi\n\n", "# made on 2024-03-14 at 15:09:26\n",
    "Pi is near 3.14, or 22/7.\nVersion: 1.0\nDigits: 230\n-----\n", "1993\n\n", "230\n",
    "pi = 3.14159\nand here it is in full:\n", "Dec 2020\n", "3.14 is pi day\n", "Déjà vu: ½ × 3\n",
]  # fmt: skip
FOOTINGS = [
    "", "\nEnd of the 230 digits.\n", "\n\n230 digits in all\n", "\n-----\nTime: 0.25 s\n",
    "\nTotal: 230\n", "\n14 March 1993\n", "\n2024-03-14\n", "\n(c) 2024, Page (2)\n",
    "\nSHA-256: " + "0123456789abcdef" * 4,
]  # fmt: skip
RIGHT = True, 10, 1, COUNT, None


@pytest.mark.parametrize(
    "sample",
    [
        *(opening + rows() for opening in OPENINGS),
        *("3." + rows() + closing for closing in CLOSINGS),
        *("3." + rows(between=between, group=5) for between in SEPARATORS),
        *("3.\n" + rows(form=form) for form in FORMS),
        *(rows(form=form) for form in FORMS),
        *(heading + opening + rows() for heading in HEADINGS for opening in ("3.", "3", "")),
        *("3.\n" + rows(form=form) + footing for footing in FOOTINGS for form in FORMS[::6]),
        rows(form="{digits} {last}", group=50),
        rows(form="{number},{digits}", group=50),
        rows(form="{first}: {digits}").replace(": ", ": 3.", 1),
        rows(form="{before}\t{digits}").replace("\t", "\t3.", 1),
        "1993\n" + "Some 10,000 words of small print.\n" * 400 + rows(),
        f"3.{DIGITS}\n0.25s\n",
        f"3.{DIGITS} : {COUNT}",
        f'"3.{DIGITS}"',
        f"[3, {', '.join(DIGITS)}]",
        "3\n" + "\n".join(DIGITS),
        rows("3" + DIGITS, "{digits}", "\t", 1, 10),
        rows(form='"{digits}"', between='","'),
    ],
    ids=lambda sample: ascii(sample[:24] + "~" + sample[-12:]),
)
def test_each_layout(sample):
    assert summary(pinth.verify(sample)) == RIGHT


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "utf-32-be",
        "cp1252",
        "cp437",
        "mac_roman",
    ],
)
def test_encodings_and_line_ends(encoding, newline):
    wrong = DIGITS[:120] + "x" + DIGITS[121:]
    sample = "Décimales\n3.\n" + rows(wrong, between="\xa0") + "\n"
    sample = sample.replace("x", str(9 - int(DIGITS[120]))).replace("\n", newline)
    verdict = pinth.verify(sample.encode(encoding))
    assert (*summary(verdict), verdict.line) == (False, 10, 1, COUNT, 121, 5)


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_compressed(packer):
    data = packer.compress(f"3.{rows()}".encode("utf-16"))
    assert summary(pinth.verify(data)) == RIGHT
    with pytest.raises(DigitFileError, match="cut short or damaged"):
        pinth.verify(data[:-5])


@pytest.mark.parametrize("base", [2, 8, 16])
@pytest.mark.parametrize(
    "style", [str, str.upper, lambda t: t.replace(".", ""), lambda t: t.partition(".")[2]]
)
def test_the_base_is_inferred(base, style):
    sample = (
        "A table, Dec 2020\n" + rows(style(text(COUNT, base)), group=8, line=64) + "\nThe end\n"
    )
    assert summary(pinth.verify(sample)) == (True, base, 1, COUNT, None)
    if base != 8:
        assert summary(pinth.verify(window(900, 40, base), start=900)) == (
            True,
            base,
            900,
            40,
            None,
        )


def test_a_given_base_and_a_prefix():
    assert pinth.verify(text(99, 36), base=36).count == 99
    assert pinth.verify("0x3.2").base == 16
    assert pinth.verify("0b11.0").base == 2
    assert pinth.verify("3.2").first_wrong == 1


@pytest.mark.parametrize("constant", ["ln2", "pi^2", "pi^3", "pi^4", "zeta3", "catalan"])
def test_other_constants(constant):
    sample = text(60, 10, constant)
    for form in (sample, sample.replace(".", ""), sample.partition(".")[2], f"x = {sample}"):
        assert summary(pinth.verify(form, constant=constant)) == (True, 10, 1, 60, None)
    assert not pinth.verify(sample)


def spoiled(position, stray, form="{digits}"):
    return "3.\n" + rows(DIGITS[: position - 1] + stray + DIGITS[position:], form)


@pytest.mark.parametrize(
    "stray", ["x", "O", "e", ".", "-", ":", "?", "\\", "５", "\x1b", "\0", "oops"]
)
@pytest.mark.parametrize(("position", "line"), [(3, 2), (75, 3), (101, 4), (201, 6), (225, 6)])
def test_a_stray_character_is_named_with_its_line(stray, position, line):
    for form in ("{digits}", "{digits} : {last}"):
        with pytest.raises(DigitFileError) as error:
            pinth.verify(spoiled(position, stray, form))
        assert error.value.line == line
        assert str(error.value).isprintable()


@pytest.mark.parametrize(
    ("sample", "line", "cause"),
    [
        ("", 1, "no digits"),
        ("\n \n", 1, "no digits"),
        ("Nothing here since 1993.\nVersion: 1.0\n", 1, "no digits"),
        ("a bad face\n", 1, "no digits"),
        ("3.", 1, "no digits"),
        ("3.14159 ?? 99999", 1, r"stray character '\?'"),
        ("3.14x59", 1, "stray character 'x'"),
        ("3.14159\x0026535", 1, "NUL"),
        ("3.14159\n2653s", 2, "stray character 's'"),
        ("3.14159\nxy535", 2, "stray character 'x'"),
        ("3.243f6a=885a308d313198a2e03707344a4093822", 1, "stray character '='"),
        ("3.14x59\n26535", 1, "stray character 'x'"),
        (f"3.{DIGITS[:50]}\nPage two\n{DIGITS[51:]}", 2, "line 3 seems to go on"),
        (f"3.{DIGITS[:9]}\nPage two\n{DIGITS[19:]}", 2, "line 3 seems to go on"),
        (f"3.{DIGITS[:50]}...\n{DIGITS[90:]}", 1, "line 2 seems to go on"),
        (f"3.{DIGITS[:50]}\n583 and", 1, "two readings"),
        (f"3.{DIGITS[:50]}\nThe last are {DIGITS[150:180]}", 1, "two readings"),
        (f"3.{DIGITS[:20]}\t20", 1, "two readings"),
        (rows(form="{digits}\t{last}", between="\t").rpartition("\t")[0], 5, "two readings"),
        (f"...{DIGITS[90:]}", 1, "give their position"),
    ],
    ids=lambda value: ascii(value)[-25:],
)
def test_refusals(sample, line, cause):
    with pytest.raises(DigitFileError, match=cause) as error:
        pinth.verify(sample)
    assert error.value.line == line


def test_other_formats_are_named():
    with pytest.raises(DigitFileError, match="zip archive"):
        pinth.verify(b"PK\3\4...")


@st.composite
def files(draw):
    """(a function from digits to a text, the line of each position)."""
    group = draw(st.sampled_from([1, 3, 5, 10]))
    layout = {
        "form": draw(st.sampled_from(FORMS)),
        "between": draw(st.sampled_from(SEPARATORS)),
        "group": group,
        "line": group * draw(st.integers(10 // group + 1, 40 // group)),
    }
    top = draw(st.sampled_from(HEADINGS)) + draw(
        st.sampled_from(["3.\n", "3\n", "pi = 3.\n\n", ""])
    )
    bottom = draw(st.sampled_from(FOOTINGS))
    return (
        lambda digits: top + rows(digits, **layout) + bottom,
        lambda at: (
            top.count("\n") + 1 + (at - 1) // layout["line"] * (1 + layout["form"].count("\n"))
        ),
    )


@settings(max_examples=250)
@given(files(), st.integers(0, COUNT), st.integers(1, 9), st.sampled_from(["swap", "drop", "add"]))
def test_layouts_and_corruptions(file, position, change, kind):
    write, line_of = file
    other = str((int(DIGITS[position - 1]) + change) % 10)
    middle = {"swap": other, "drop": "", "add": other + DIGITS[position - 1]}[kind]
    digits = DIGITS[: position - 1] + middle + DIGITS[position:] if position > 13 else DIGITS
    true = window(1, COUNT + 1)
    wrong = next((at for at, digit in enumerate(digits, 1) if digit != true[at - 1]), None)
    verdict = pinth.verify(write(digits))
    assert summary(verdict) == (wrong is None, 10, 1, len(digits), wrong)
    assert verdict.line == (wrong and line_of(wrong))


@settings(max_examples=30)
@given(files(), st.integers(700, 900))
def test_the_size_of_a_block_changes_nothing(file, block):
    digits = window(1, 3000)[:-1] + "0"
    sample = file[0](digits).replace("\n", "\r\n").encode()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pinth.reading.text.BLOCK", block)
        patch.setattr("pinth.reading.text.AHEAD", block)
        verdict = pinth.verify(sample)
    assert (*summary(verdict), verdict.line) == (False, 10, 1, 3000, 3000, file[1](3000))


@pytest.mark.parametrize("ending", ["", "...", "\nThe end"])
def test_one_long_line(ending):
    digits = window(1, 1000) * 600
    (claim,) = read_text(f"Heading\npi = 3.{digits}{ending}").claims
    assert (claim.digits(), claim.line_of(599_999)) == (digits, 2)
    with pytest.raises(DigitFileError, match="line 1: stray character 'x'"):
        read_text(f"3.{digits}x{digits}")


PIECES = [
    b"3.",
    b"14159",
    b"26535",
    b"\n",
    b"\r",
    b" ",
    b"\t",
    b":",
    b"[5]",
    b"...",
    b"pi = ",
    b"a",
    b"\\",
    b'"',
    b"10",
]


@settings(max_examples=700)
@given(
    st.sampled_from(
        [b"", b"3.14", b"\x1f\x8b\x08", b"\xff\xfe", b"BZh9", b"#Compressed Digit File\n"]
    ),
    st.lists(st.sampled_from(PIECES) | st.binary(max_size=3), max_size=20).map(b"".join),
    st.sampled_from(
        [{}, {"base": 2}, {"base": 36}, {"start": 0}, {"start": 7}, {"method": "spot"}]
    ),
)
def test_arbitrary_bytes_end_in_a_verdict_or_a_clear_error(magic, data, options):
    try:
        outcome = pinth.verify(magic + data, **options)
    except DigitFileError as error:
        outcome = error
    assert all(line.isprintable() for line in str(outcome).splitlines())


def ycd(block=0, size=1000, base=10, total=0, digits=None, version="1.1.0"):
    per_word = 19 if base == 10 else 16
    digits = digits or window(
        block * size + 1, min(size, total - block * size) if total else size, base
    )
    words = [int(word.ljust(per_word, "7"), base) for word in cut(digits, per_word)]
    fields = {
        "FileVersion": version,
        "Base": base,
        "FirstDigits": "3.14",
        "TotalDigits": total,
        "Blocksize": size,
        "BlockID": block,
    }
    header = "".join(f"{name}:\t{value}\r\n\r\n" for name, value in fields.items())
    return f"#Compressed Digit File\r\n\r\n{header}EndHeader\r\n\r\n\0".encode() + struct.pack(
        f"<{len(words)}Q", *words
    )


@pytest.mark.parametrize("base", [10, 16])
@pytest.mark.parametrize(
    ("block", "total", "count"), [(0, 0, 1000), (3, 0, 1000), (2, 2345, 345), (120, 0, 1000)]
)
def test_ycd(base, block, total, count):
    data = ycd(block, base=base, total=total)
    for form in (data, data + b"junk" * 9, gzip.compress(data)):
        assert summary(pinth.verify(form)) == (True, base, 1000 * block + 1, count, None)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (ycd()[:-1], "truncated"),
        (gzip.compress(ycd()[:-1]), "truncated"),
        (ycd()[:60], r"line \d+: the .ycd header is cut short"),
        (ycd()[:-8] + b"\xff" * 8, "damaged at position 989"),
        (ycd()[:-16] + b"\xfe" * 8 + b"\xff" * 8, "damaged at position 970"),
        (ycd(version="2.0.0"), "version"),
        (ycd().replace(b"Base:\t10", b"Base:\t12"), "base 12"),
        (ycd().replace(b"BlockID", b"Block"), "no valid BlockID"),
        (ycd(5, total=100, digits="1"), "no digits"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_ycd(data, cause):
    for method in ("auto", "spot"):
        with pytest.raises(DigitFileError, match=cause):
            pinth.verify(data, method=method)


def test_spot_seeks_in_a_ycd():
    class Counted(io.BytesIO):
        given = 0

        def read(self, size):
            self.given += len(data := super().read(size))
            return data

    size = 10**6 + 13
    file = Counted(ycd(size=size, base=16, digits="0" * (size - 14) + "26c65e52cb4593"))
    verdict = pinth.verify_file(file, method="spot")
    assert summary(verdict)[:4] == (False, 16, size - 31, 32)
    assert (verdict.found[-2:], verdict.expected[-2:]) == ("26", "26")
    assert file.given < decoders.BLOCK + 100
