"""Furniture, other numbers, several bases, exponents and packed digits."""

import random

import layouts
import prose
import pytest
from oracles import text, window
from reading import read_text

import pinth
from pinth import DigitFileError
from pinth.solving import streams

D = window(1, 400)
EACH = 24  # texts of each kind
kinds = pytest.mark.parametrize("kind", layouts.KINDS, ids=lambda kind: kind.__name__)


def runs(verdict):
    return [(run.base, run.start, run.count) for run in verdict.runs or [verdict]]


def passes(sample, **options):
    try:
        return pinth.verify(sample, **options)
    except DigitFileError:
        return False


@kinds
def test_right_digits_in_any_layout(kind):
    for seed in range(EACH):
        sample = kind(random.Random(seed))
        verdict = pinth.verify(sample.text)
        assert (verdict.ok, runs(verdict)) == (True, sample.runs), sample.text
        assert len(verdict.unchecked) >= sample.unchecked, sample.text


@kinds
def test_other_encodings_and_line_ends(kind):
    sample = kind(random.Random(EACH))
    for encoding, newline in (("utf-8-sig", "\r\n"), ("utf-16", "\r"), ("utf-32-le", "\n")):
        verdict = pinth.verify(sample.text.replace("\n", newline).encode(encoding))
        assert (verdict.ok, runs(verdict)) == (True, sample.runs)


def test_prose_full_of_figures_is_passed_over():
    for sample in map(prose.sample, range(200)):
        verdict = pinth.verify(sample.text)
        assert (verdict.ok, runs(verdict)) == (True, sample.runs), sample.text


def test_prose_below_the_digits_makes_no_table_of_them():
    digits = "".join(" ".join(layouts.cut(row, 10)) + "\n" for row in layouts.cut(D[:150], 50))
    years = "".join(f"{year} The Authors\n" for year in (2012, 2014, 2014, 2014, 2015, 2015))
    assert pinth.verify(f"3.{digits}\nCopyright\n{years}").count == 150
    verdict = passes(f"3.{digits}\n{years}")
    assert not verdict or verdict.count == 150


@pytest.mark.parametrize("form", ["{} // pi", "- `{}`", "x = {};"])
@pytest.mark.parametrize("value", ["3.14158", "3.41592653589", "3..41592653589", "3.-41592653589"])
def test_a_short_value_with_a_fault_is_no_prose(form, value):
    assert not passes(f"{form.format(value)}\npi = {text(40)}\n")


@pytest.mark.parametrize("method", ["auto", "spot"])
def test_a_short_heading_must_be_cut_or_rounded(method):
    for heading, ok in (("3.1415", True), ("3.1416", True), ("3.1417", False)):
        assert pinth.verify(f"pi = {heading}\nIn full:\n{text(400)}\n", method=method).ok == ok


def test_spaces_after_a_range_make_it_no_counter():
    pages = (
        f"{D[at : at + 50]}\n{D[at + 50 : at + 100]}\n\n{at + 1}-{at + 100}\n" for at in (0, 100)
    )
    verdict = pinth.verify("".join(pages).replace("\n", "  \n"))
    assert (verdict.ok, runs(verdict)) == (True, [(10, 1, 200)])


def test_a_wrong_digit_at_the_top_of_a_page_is_named():
    page = "".join(f"{D[at : at + 50]}\n" for at in (0, 50))
    verdict = pinth.verify(f"3.\n{page}\n1\n\n0{D[101:150]}\n{D[150:200]}\n\n2\n")
    assert (verdict.first_wrong, verdict.line, verdict.count) == (101, 7, 200)
    assert verdict.text_lines == ((5, 5), (10, 10))


@pytest.mark.parametrize("form", ["{}", "#define OTHER {}", "y = {};", "It is also {} here"])
def test_a_second_value_with_a_wrong_digit_is_no_other_number(form):
    value = text(40)
    for at in (0, *range(2, len(value))):
        wrong = value[:at] + str((int(value[at]) + 1) % 10) + value[at + 1 :]
        verdict = pinth.verify(f"#define MY_PI {value}\n{form.format(wrong)}\n")
        assert (verdict.first_wrong, verdict.line, verdict.unchecked) == (max(at - 1, 0), 2, ())


def test_another_number_below_the_digits_is_not_their_damaged_row():
    other = pinth.verify(f"3.{D[:50]}\n1.5707963267948966192313216916\n")
    assert (other.ok, other.count, other.unchecked) == (True, 50, ((2, "another number"),))
    with pytest.raises(DigitFileError, match=r"line 2: stray character '\.'"):
        pinth.verify(f"3.{window(1, 403)}\n{window(404, 1)}.{window(406, 48)}\n")


@pytest.mark.parametrize(
    "form",
    ["0.3{}e1", ".3{}E+01", "3.{}D0", "3{}e-40", "0.03{} × 10^2", "0.3{}*^1", "x = 0.3{}d+001;",
     "3.{}q0", "0.3{}Q+01", "3.{}L0", "3.{}s0", "(defconstant pi 3.{}f0)", "3{}l-40", "3.{}e0L"],
)  # fmt: skip
def test_an_exponent(form):
    verdict = pinth.verify(form.format(D[:40]))
    assert (verdict.ok, verdict.start, verdict.count) == (True, 1, 40)
    assert pinth.verify(form.format(f"{D[:19]}0{D[20:40]}")).first_wrong == 20


@pytest.mark.parametrize("form", ["0.3{}e2", "3.{}e1", "0.3{}", "3{}e-39", "31.{}e-1"])
def test_an_exponent_that_leaves_the_point_elsewhere(form):
    assert not pinth.verify(form.format(D[:40]))


@pytest.mark.parametrize(
    ("value", "run"),
    [
        ("0x3.243f6a8885a3p0", (16, 1, 12)),
        ("0x1.921fb54442d18p+1", (2, 1, 51)),
        ("double pi = 0xc.90fdaa22168cP-2;", (2, 1, 50)),
    ],
)
def test_the_binary_exponent_of_c(value, run):
    verdict = pinth.verify(value)
    assert (verdict.ok, verdict.complete, runs(verdict)) == (True, True, [run])
    assert not pinth.verify(value.replace("88", "89").replace("44", "45").replace("22", "23"))


def test_a_hex_float_beside_a_decimal_value_is_listed():
    verdict = pinth.verify(f"pi = {text(30)}\nhex = 0x1.921fb6p+1\n")
    assert (verdict.ok, verdict.count, [line for line, _ in verdict.skipped]) == (True, 30, [2])


def test_an_exponent_far_from_the_first_digits():
    assert pinth.verify(f"31.{window(2, 5000)}e-1").count == 5001
    assert pinth.verify(f"6.{window(2, 60, 10, 'ln2')}e-1", constant="ln2").count == 61


PACKINGS = {
    "the high half first": bytes.fromhex,
    "the low half first": lambda digits: bytes.fromhex(digits[::-1])[::-1],
    "as numbers": lambda digits: bytes(map(int, layouts.cut(digits, 2))),
}


@pytest.mark.parametrize("name", PACKINGS)
@pytest.mark.parametrize("whole", ["", "03"])
def test_two_digits_to_a_byte(name, whole):
    assert runs(verdict := pinth.verify(PACKINGS[name](whole + D))) == [(10, 1, 400)]
    assert verdict.ok
    for at in (3, 200, 399):
        wrong = f"{whole}{D[:at]}{(int(D[at]) + 1) % 10}{D[at + 1 :]}"
        assert pinth.verify(PACKINGS[name](wrong)).first_wrong == at + 1


@pytest.mark.parametrize("order", [1, -1], ids=["high bit first", "low bit first"])
def test_eight_bits_to_a_byte(order):
    def packed(bits):
        return bytes(int(byte[::order], 2) for byte in layouts.cut(bits, 8))

    bits = window(1, 512, 2)
    verdict = pinth.verify(packed(bits), base=2)
    assert (verdict.ok, verdict.complete, runs(verdict)) == (True, True, [(2, 1, 512)])
    for at in (5, 300, 511):
        wrong = f"{bits[:at]}{1 - int(bits[at])}{bits[at + 1 :]}"
        assert pinth.verify(packed(wrong), base=2).first_wrong == at + 1
    assert pinth.verify(packed(bits[200:]), base=2, start=201).ok == (order == 1)


def test_packed_digits_with_a_filler_in_hex_and_from_further_on():
    assert runs(pinth.verify(bytes.fromhex(f"3{D}f"))) == [(10, 1, 400)]
    assert runs(pinth.verify(bytes.fromhex(window(1, 200, 16)))) == [(16, 1, 200)]
    assert pinth.verify(bytes.fromhex(D[100:]), start=101).count == 300


@pytest.mark.parametrize("base", [2, 8, 10, 16])
@pytest.mark.parametrize("name", ["e", "sqrt2", "phi", "ln2", "catalan"])
def test_another_constant_is_named_in_every_base(name, base):
    written = text(200, base, name)
    for sample in (written, written.replace(".", ""), written.partition(".")[2]):
        assert pinth.verify(sample).other_constant == name


@pytest.mark.parametrize("group", [5, 8, 10, 50])
@pytest.mark.parametrize("start", [1, 51])
def test_a_stray_colon_starts_no_extraction(monkeypatch, group, start):
    def nearby(request, *arguments, **options):
        assert request.end < 10**7
        return streams.Stream(request, *arguments, **options)

    monkeypatch.setattr("pinth.checking.truths.Stream", nearby)
    row, options = (
        " ".join(layouts.cut(window(start, 50), group)),
        {"start": start} if start > 1 else {},
    )
    for at in range(1, len(row) - 1):
        for sample in (f"{row[:at]}:{row[at:]}", f"{row[:at]}:{row[at + 1 :]}"):
            verdict = passes(sample, **options)
            assert not verdict or verdict.count == 50, sample
            # Without its start, an excerpt is nowhere near the point, and must not pass.
            assert start == 1 or not passes(sample), sample


def test_a_far_position_is_taken_where_it_is_plainly_one():
    assert runs(pinth.verify("10000000: 17af5863ef ed8d")) == [(16, 10**7, 14)]
    with pytest.raises(DigitFileError, match="may be digits, or a position; give that as start"):
        pinth.verify("5820974941: 5923078164 0628620899")


@pytest.mark.parametrize(
    "form", ["5820974941: {}", "[5820974941] {}", "{} : 5820974960", "5,820,974,941: {}"]
)
def test_start_bears_out_a_far_position(form):
    (claim,) = read_text(form.format("5923078164 0628620899"), start=5820974941).claims
    assert (claim.start, claim.count) == (5820974941, 20)


def test_commas_bear_out_a_leap_in_a_table():
    table = "".join(f"{at + 1}: {D[at : at + 50]}\n" for at in (0, 50, 100))
    with pytest.raises(DigitFileError, match=r"line 4: .* write that with commas"):
        read_text(f"{table}5820974941: {D[:50]}\n")
    assert read_text(f"{table}5,820,974,941: {D[:50]}\n").claims[1].anchor == (5820974941, 50)


@pytest.mark.parametrize("form", ["3.{}\n", "x[{1}] = 3.{0};\n", "3.{}, "])
def test_values_in_bulk_are_each_judged(form):
    digits = [D[: 4 + n % 30] for n in range(300)]
    digits[200] = digits[200][:-1] + "x"
    with pytest.raises(DigitFileError, match="stray character 'x'"):
        pinth.verify("".join(form.format(each, n) for n, each in enumerate(digits)))
    digits[200] = digits[200][:-1] + "0"
    verdict = pinth.verify("".join(form.format(each, n) for n, each in enumerate(digits)))
    assert [run.ok for run in verdict.runs] == [n != 200 for n in range(300)]
    assert [run.first_line for run in verdict.runs] == [1 + n * ("\n" in form) for n in range(300)]


@pytest.mark.parametrize("base", [10, 16])
@pytest.mark.parametrize("group", [10, 25])
def test_a_stray_point_in_the_first_row_ends_no_value(base, group):
    digits = window(1, 200, base)
    for at in range(group + 1, 50):
        spoilt = layouts.cut(f"{digits[:at]}.{digits[at + 1 :]}", 50)
        sample = "3.\n" + "".join(" ".join(layouts.cut(row, group)) + "\n" for row in spoilt)
        assert not passes(sample), sample


@pytest.mark.parametrize("row", ["5688767179 0494601653 :72327917", "568876717: 494601653"])
def test_a_stray_colon_below_a_table_is_no_far_position(row):
    rows = layouts.rows(random.Random(0), window(1651, 100), "{digits}  :  {last:,}", 1651, 50, 10)
    with pytest.raises(DigitFileError, match="may be digits, or a position"):
        pinth.verify(layouts.unmarked("".join(rows)) + row + "\n", memory=2**26, method="splitting")


def test_hex_letters_before_a_stray_colon_are_no_tag():
    digits = window(1601, 100, 16)
    rows = [" ".join(layouts.cut(row, 10)) for row in layouts.cut(digits, 50)]
    sample = f"{rows[0]}  :  1,650\n{rows[1]}  :  1,700\n"
    assert runs(pinth.verify(sample)) == [(16, 1601, 100)]
    assert not passes(f"{sample[:3]}:{sample[4:]}")


@pytest.mark.parametrize(
    "lines",
    [
        "Needs: sums>=3.0.41",
        "* Release 0.31.43 came out in May",
        "3.4. Notices",
        "0.14.1 (2019-07-13)",
        "64030 | printing",
        "Some files were left out of 0.10.1.",
        "Python: 3.14.1",
        'version = "3.2.4"',
    ],
)
@pytest.mark.parametrize("form", ["{0}\n\n3.{1}\n", "{0}\n\n{1}\n", "3.{1}\n\n{0}\n"])
def test_versions_and_numbered_headings_are_prose(lines, form):
    verdict = pinth.verify(form.format(lines, "\n".join(layouts.cut(D[:150], 50))))
    assert (verdict.ok, runs(verdict)) == (True, [(10, 1, 150)])


@pytest.mark.parametrize(
    "value", ["pi = 3.14.5", "3.14.5", "x = 3.14.59 265", "x = 3.14.59\n26535"]
)
def test_a_value_with_a_second_point_is_no_version(value):
    with pytest.raises(DigitFileError, match=r"stray character '\.'"):
        pinth.verify(f"{value}\n\n{text(50)}\n")


@pytest.mark.parametrize("form", ["{}  {}", "{2}: {0}  {1}", "{} {}\nThe end"])
@pytest.mark.parametrize("group", ["eOf", "?bf", "ebx"])
def test_a_spoilt_last_group_is_no_first_word_of_a_remark(form, group):
    digits = window(1, 4000, 16)
    count = digits.index("ebf")
    lines = layouts.cut(digits[:count], 64)
    above = "".join(
        form.partition("\n")[0].format(row, "as printed", 64 * n + 1) + "\n"
        for n, row in enumerate(lines[:-1])
    )

    def ending_in(remark):
        return above + form.format(lines[-1], remark, 64 * len(lines) - 63)

    assert pinth.verify(ending_in("ebf as printed")).count == count + 3
    assert runs(pinth.verify(ending_in("made in May"))) == [(16, 1, count)]
    with pytest.raises(DigitFileError, match="stray character"):
        pinth.verify(ending_in(f"{group} as printed"))


@pytest.mark.parametrize(
    "sample",
    [
        "pi = 3.14159\nIn full:\n1415O\n26535\n89793\n23846\n26433\n",
        "pi = 3.14159\nIn full:\n12 | 141, 592, ?53, 589\n",
        f"pi = 3.{D[:15]} [15]\n2384. 26433 83279 [30]\n{D[30:45]} [45]\n{D[45:56]} [56]\n",
    ],
)
def test_a_short_value_does_not_stand_in_for_the_spoilt_rows_below_it(sample):
    with pytest.raises(DigitFileError, match="stray character"):
        pinth.verify(sample)


@pytest.mark.parametrize("mark", ["\u2009", "\u202f", "\u200b", "\u202c", "\u2069", "\xad"])
def test_any_space_or_invisible_mark_may_stand_between_digits(mark):
    assert runs(pinth.verify("3." + mark.join(layouts.cut(D, 5)))) == [(10, 1, 400)]


@pytest.mark.parametrize(("base", "mark"), [(10, "."), (16, "."), (10, ":"), (16, ":")])
@pytest.mark.parametrize("form", ["{digits}\n", "{digits},", "{first:05}  {digits}"])
def test_a_stray_mark_makes_no_other_number_of_the_rows_below_it(base, mark, form):
    group = 5 if base == 10 else 10
    rows = layouts.rows(random.Random(0), window(1, 200, base), form, 1, 40, group)
    for at, spoilt in enumerate(rows[1:3], 1):
        for index in layouts.digit_places(spoilt):
            faulty = [*rows[:at], spoilt[:index] + mark + spoilt[index + 1 :], *rows[at + 1 :]]
            assert not passes(layouts.unmarked("3.\n" + "".join(faulty))), faulty


@pytest.mark.parametrize(
    "sample",
    [
        "0b11.00100100 00111111 01101010 10001000 10000101 :0100011\n",
        "080: 6684 2590 6949 1293 3136 7702 8989 1521 0475 2162 0569 66 : 1332\n",
    ],
)
def test_a_stray_colon_makes_no_counter_of_a_lone_rows_group(sample):
    assert not passes(sample)


@pytest.mark.parametrize("form", ["{}\n3.{}\n", "3.{1}\nIn base 2:\n{0}\n"])
def test_a_stray_colon_in_its_first_row_makes_no_other_number_of_a_value(form):
    bits = window(1, 80, 2)
    row = " ".join(layouts.cut(bits[:64], 8))
    assert pinth.verify(form.format(f"{row}\n{bits[64:]}", D[:60])).count == 140
    for at in (7, 16, 25):
        assert not passes(form.format(f"{row[:at]}:{row[at + 1 :]}\n{bits[64:]}", D[:60]))


def test_an_empty_row_hides_no_spoilt_one_above_it():
    table = f"100\t{D[99:108]}\n125\t\n200\t{D[199:208]}\n260\t{D[259:268]}\n300\t{D[299:308]}\n"
    assert pinth.verify(table).count == 36
    with pytest.raises(DigitFileError, match=r"line 1: stray character '\.'"):
        pinth.verify(f"{table[:8]}.{table[9:]}")


@pytest.mark.parametrize("size", [3, 7])
@pytest.mark.parametrize("tops", [(150,), (100, 150)])
def test_a_stray_colon_makes_no_empty_row_of_the_last_digits(size, tops):
    table = "".join(f"{D[at : at + 50]} : {at + 50}\n" for at in tops)
    assert pinth.verify(f"{table}{D[200 : 200 + size]}\n").count == 50 * len(tops) + size
    with pytest.raises(DigitFileError, match=r"does not count on|stray character .:"):
        pinth.verify(f"{table}:{D[201 : 200 + size]}\n")


@pytest.mark.parametrize(
    "sample",
    [
        "3.1415926535<br>\n?97932<br>\n",
        "3.1415926535\n?97932 as printed\n",
        "3.243f6a8885<br>\n?308d3<br>\n",
        "3.\n1  4  1  5  9  2  6  5  3\n5  8  S\n",
        "3.141 592 653 589 793 :38  :  18\n",
        "3.\n141 592 653<br>\n?89<br>\n",
        "[1] 14?5926535897932\n",
        f"It starts 3.{D[:40]} 69399 3.510 58 and goes on for ever\n",
    ],
)
def test_spoilt_last_digits_are_no_prose_and_no_counter(sample):
    assert not passes(sample)


@pytest.mark.parametrize(
    ("form", "row", "spoilt"),
    [
        (f"3.\n[1]\n{{}}\n[25]\n{D[24:48]}\n[49]\n{D[48:72]}\n", f"1415 9265 {D[8:24]}", "2."),
        (f"3.{D[:30]}\nx = {{}}E+01;\n", f".314159 26535 89793 {D[15:40]}", "9:"),
        ("50 digits per line\n{}\n", " ".join(layouts.cut(window(1, 58, 16), 2)) + ",", "2x"),
        ("pi = 3.\n\n[1] {}\n", ",".join(D[:12]), "6x"),
        ("3.\n(1) {}\n", " ".join(D[:80]), "1:"),
        ("3.\n[1] {}\n", " ".join(D[:20]), "4."),
    ],
)
def test_a_stray_character_hides_no_part_of_its_row(form, row, spoilt):
    assert pinth.verify(form.format(row))
    for at in (at for at, digit in enumerate(row) if digit == spoilt[0]):
        assert not passes(form.format(row[:at] + spoilt[1] + row[at + 1 :])), at


def test_hex_letters_at_its_start_make_no_prose_of_a_spoilt_row():
    form = "Digits {first}-{last}: {digits}"
    rows = layouts.rows(random.Random(0), window(101, 138, 16), form, 101, 40, 2)
    table = layouts.unmarked("".join(rows))
    assert pinth.verify(table).count == 138
    assert not passes(table.replace("af ed 6a 26 7e 96", "af ed 6a 26 7e O6"))


def test_bits_that_happen_to_go_up_are_no_far_positions():
    rows = [f"{row[:64]},{row[64:]}\n" for row in layouts.cut(window(1, 1500, 2), 75)]
    assert read_text("11.\n" + "".join(rows)).claims[0].count == 1500
    rows[17] = f"{rows[17][:70]}-{rows[17][71:]}"
    with pytest.raises(DigitFileError, match="may be digits, or a position"):
        read_text("11.\n" + "".join(rows))
