"""What is a table's margin, and what only looks like one."""

import pytest
from layouts import cut
from oracles import window

import pinth
from pinth import DigitFileError

D, HEX, BITS = window(1, 1500), window(1, 128, 16), window(1, 120, 2)


def rows(form, digits=D[:200], width=50, group=10, between=" ", start=1):
    return "".join(
        form.format(between.join(cut(row, group)), at, at + len(row) - 1, index + 1) + "\n"
        for index, row in enumerate(cut(digits, width))
        for at in [start + index * width]
    )


def runs(sample):
    verdict = pinth.verify(sample)
    assert verdict.ok
    return [(run.start, run.count) for run in verdict.runs or [verdict]]


@pytest.mark.parametrize(
    "form",
    [
        "{3}. {0}", "{3}) {0}", "#{3}: {0}", "{0} #{2}", "{0} = {2}", "{0}  {2} digits", "- {0}",
        "{3} | {1} | {0}", "[{0}]", 's += "{0}";', "2024-03-14 15:09:0{3} {0}", "{0}  PI000{3}0",
        "<tr><td>{1}</td><td>{0}</td></tr>", "({1}) {0} ({2})",
    ],
)  # fmt: skip
def test_margins_that_no_list_names(form):
    assert runs(rows(form)) == runs("3.\n" + rows(form)) == [(1, 200)]


@pytest.mark.parametrize(
    "form", ["{1} {0}", "{1},{0}", "{1}\t{0}", "{1}: {0}", "{0}\t{2}", "{3}\t{0}", "{0} : {2}"]
)
@pytest.mark.parametrize(("count", "width"), [(30, 1), (60, 2), (60, 3), (15, 5), (20, 10)])
def test_counters_as_wide_as_their_rows(form, count, width):
    assert runs(rows(form, D[:count], width, width)) == [(1, count)]


def test_a_counter_on_every_fifth_row_places_an_excerpt():
    lines = rows("{0} : {2}", D[500:], start=501).splitlines()
    sparse = (line if at % 5 == 4 else line.partition(" :")[0] for at, line in enumerate(lines))
    assert runs("\n".join(sparse)) == [(501, 1000)]


def test_a_spreadsheet_quotes_only_the_positions_with_commas():
    lines = (f"{at},{D[at - 1 : at + 9]}\n" for at in (50, 100))
    later = (f'"{at:,}",{D[at - 1 : at + 9]}\n' for at in (1000, 1400))
    assert runs("".join([*lines, *later])) == [(50, 10), (100, 10), (1000, 10), (1400, 10)]


@pytest.mark.parametrize("form", ['"{1}";"{0}";"seen"', "{1} | {0}", "{0} : {2}"])
def test_a_row_left_empty_among_rows_that_count_on(form):
    sample = rows(form, D[:300], group=50).replace(D[100:150], "")
    assert runs(sample) == [(1, 100), (151, 150)]


def test_each_group_in_a_quoted_field_of_its_own():
    assert runs(rows('"{1}";"{0}"', between='";"')) == [(1, 200)]


def test_a_label_is_not_counted_with_its_row():
    assert runs("pi = 3." + rows("{0};{2}", D[:130], 60)) == [(1, 130)]


@pytest.mark.parametrize("form", ["[{1}]\n{0}", "{3}: {0} [{1}]"])
def test_an_excerpt_of_one_hex_digit_a_row(form):
    at = HEX.index("f", 40)  # a row of one letter could be a word
    assert runs(rows(form, HEX[at : at + 49], 1, start=at + 1)) == [(at + 1, 49)]


def test_a_heading_in_colour():
    assert runs("\x1b[32mThe last rows\x1b[0m\n" + rows("{1}: {0}", D[900:], start=901)) == [
        (901, 600)
    ]


def test_words_of_hex_with_a_label_each():
    assert runs(rows("P[{3}] = 0x{0};", HEX, 8, 8)) == [(1, 128)]


@pytest.mark.parametrize(
    ("sample", "count"),
    [
        (rows("{1}-{2}: {0}", D[:104], 52, 16), 104),  # its last groups rise
        (rows("{1}-{2}: {0}", BITS[:88], 44, 8, "\t"), 88),  # or are equal
        (rows("| {0} |", D[:29], 11, 8), 29),
        (rows("{0}", D[:49], 17, 2), 49),
        ("3." + rows("{0}", D[:51], 6, 4, ","), 51),
        (rows("{0},", D[:162], 54, 16, ", "), 162),
    ],
)
def test_a_short_last_group_is_no_counter(sample, count):
    assert runs(sample) == [(1, count)]


@pytest.mark.parametrize(
    "prose",
    [
        "Digits: 200\n", "Python 3.11.7\n", "(1) first note\n(2) second note\n", "3. Results\n\n",
        "2024-01-01 start\n2024-01-02 stop\n", "50 digits per line\n", "t=0.1\nt=0.2\nt=0.3\n",
        "10 20 30\nabc\n",
    ],
)  # fmt: skip
@pytest.mark.parametrize("form", ["{0}", "{1}\t{0}", "{1}-{2}: {0}"])
def test_a_heading_is_no_row(prose, form):
    assert runs(prose + rows(form)) == [(1, 200)]


@pytest.mark.parametrize(
    "prose", ["\n[1] Tables, 1999\n[2] Series, 2001\n", "\n(200 digits)\n", "etc.\n", "END\n"]
)
@pytest.mark.parametrize("digits", [D[:120], HEX[:120]], ids=["decimal", "hex"])
def test_a_footer_is_no_row(prose, digits):
    assert runs(rows("{0} : {2}", digits) + prose) == [(1, 120)]


@pytest.mark.parametrize(
    "form",
    [
        "A = {}\nB = 2.5\nC = 1.25\n",
        "v1 = {}\nv2 = 7\n",
        "pi: {}\ne: 2.71828\n",
        '"v1": {},\n"v2": 7,\n',
        "{} (8 places)",
    ],
)
def test_other_values_under_like_labels(form):
    assert runs(form.format("3.14159265")) == [(1, 8)]


@pytest.mark.parametrize(
    ("sample", "right", "spoilt"),
    [
        (rows("{0}  seen twice", D[:152]), "\n48  ", "\nx8  "),
        (rows("{0} | not sure", HEX[:84], 40, 8), "be54", "be.4"),
        (rows("{1}\t{0}", D[237:300], 21, 1, start=238), "\t1 6 5", "\t1 6 l"),
        (rows("({3}) {0}", D[:40], 2) + "\nNotes\n12/25\n", "(4) 65", "(4) .5"),
        (rows("Pos {1}: {0}", D[:12], 1), "10: 5", "10: ?"),
        (rows("{0} : {2}"), "\n4811", "\n-811"),
        (rows("{0}", HEX[:64], 32, 8), "243f", "2:3f"),
        (rows("{1:05}  {0}", D[100:140], 10, start=101), " 82148", " -2148"),
        (rows("[{1}]\n{0}", HEX[:18], 12, 1), "2 4", "2 S"),
        (rows("{1}: {0}", D[102:114], 3, start=103), " 148", " .48"),
        (rows("| {1} | {0} | seen |", D[99:123], 8, start=100), "98214", "98.14"),
        (rows("{0} : {2}", HEX[50:100], start=51), HEX[50:60], f"1:{HEX[52:60]}"),
        ("pi = 3.\n\n" + rows("({3}) {0}", D[:16], 16, 16), "6535", "6?35"),
        ("pi = 3." + rows("{0} | {2}", D[:40], 20), "50288", "50:88"),
        ("0b11." + rows("{0}", BITS, 120, 8), f"{BITS[-8:]}\n", "00001:00\n"),
        ("3.14 is pi day\n" + rows('"{0}"', HEX[:12], 6, 1), "3 f", "3 x"),
        (rows("{0}", D[:104]) + "In hex:\n" + rows("{0}", HEX[:100]), "\n8214", "\n8-14"),
    ],
)
def test_a_spoilt_row_is_not_passed_over(sample, right, spoilt):
    assert pinth.verify(sample)
    assert sample.count(right) == 1
    with pytest.raises(DigitFileError):
        pinth.verify(sample.replace(right, spoilt))


@pytest.mark.parametrize("count", [97, 98, 99])
def test_a_short_last_row_with_a_remark_is_checked(count):
    assert runs(rows("{0}  as printed in 1962", HEX[:count], 32, 8)) == [(1, count)]


@pytest.mark.parametrize(
    ("sample", "run"),
    [
        (rows("{1:05}  {0}", D[:50]), (1, 50)),
        (rows("{0}", D[:101]) + f"SHA-256: {HEX[64:]}\n", (1, 101)),
        (rows("{0}   {1} to {2}", D[237:262], 5, start=238), (238, 25)),
        (rows("{3}: {0} [{2}]", D[100:112], start=101), (101, 12)),
        (rows("[{1}] {0}", HEX[:12], 4) + "\n[1] Tables, 1999\n[2] Series, 2001\n", (1, 12)),
        (rows("{0} # x", D[:12], 12, 12) + "0.003 sec\n", (1, 12)),
        ("Dec 2020\n" + rows("{0}   {1} to {2}", HEX, 39, 3), (1, 128)),
    ],
)
def test_few_or_narrow_rows(sample, run):
    assert runs(sample) == [run]


@pytest.mark.parametrize(
    "sample",
    ["1415926535 8979323846 : 2643383279", rows('"{0}"', D[:77], 41).replace("1640 ", "164- ")],
)
def test_digits_beside_a_stray_mark_are_no_far_position(sample):
    with pytest.raises(DigitFileError, match="may be digits, or a position"):
        pinth.verify(sample)
