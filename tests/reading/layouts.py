"""Seeded texts of right digits, in the layouts that people keep them in, and faults for them."""

import random
import re
from typing import NamedTuple

from oracles import text, window

OPEN, CLOSE = "\1", "\2"  # around the digits that are claimed

HEADINGS = [
    "", "", "Pi to many places\n", "1000 digits of pi\n\n", "# made on 2024-03-14 at 15:09:26\n",
    "Pi is near 3.14, or 22/7.\nVersion: 1.0\nDigits: 230\n-----\n", "1993\n\n", "Dec 2020\n",
    "3.14 is pi day\n", "Déjà vu: ½ × 3\n", "$ ./pi 500\n", "/*\n * Release 2, 14 March\n */\n",
    "Threads: 4\nMemory: 1,024 MB\n\n", "= Table 2 =\n\n", "See https://example.org/p?id=12\n",
]  # fmt: skip
FOOTINGS = [
    "", "", "\n", "End of the 230 digits.\n", "\n230 digits in all\n", "-----\nTime: 0.25 s\n",
    "Total: 230\n", "\n14 March 1993\n", "2024-03-14\n", "(c) 2024, Page (2)\n", "May 2020\n",
    "\nreal\t0m0.012s\nuser\t0m0.008s\n", "Done in 12 ms\n", "The end\n", "...\n",
    "SHA-256: " + "0123456789abcdef" * 4 + "\n", "Dec Hash: 1234567890123456789\n",
]  # fmt: skip
PLAIN = ["{digits}", "    {digits}", "{digits}\n", "{digits} \\", '"{digits}"', "{digits},"]
PLACING = [
    "{digits} : {last}", "{digits}\t:{last}", "{digits}  :  {last:,}", "{digits} [{last}]",
    "{digits}  ({last})", "{digits}\t{last}", "{first}: {digits}", "{before:08}:\t{digits}",
    "[{first}] {digits}", "{first}\t{digits}", "{first}-{last}: {digits}", "{first:>6} | {digits}",
    "{digits}   {first} to {last}", "Digits {first}-{last}: {digits}", "| {first} | {digits} |",
    '"{first}","{digits}"', "[{first}]\n{digits}",
]  # fmt: skip
NUMBERED = ["({number}) {digits}", "{number}\t{digits}", "Line {number}: {digits}"]
TAGGED = [
    "%{letter} A000796 {digits}", "DATA {digits}", "{number}0 DATA {digits}", "> {digits}",
    "pi: {digits}", "// {digits}", "[INFO] 12:00:{number:02} {digits}", "row{number} = {digits};",
    " * {digits}", "    .word {digits}",
]  # fmt: skip
REMARKED = [
    "{digits}  {remark}", "{digits} | {remark}", "{digits}\t{remark}", "{digits} # {remark}",
    "{first}: {digits} ({remark})", "{digits} : {last}  {remark}",
    "| {first} | {digits} | {remark} |",
]  # fmt: skip
REMARKS = ["checked", "ok", "seen twice", "from run 2", "as printed in 1962", "not sure"]
PAGE_ENDS = [
    "\n{page}\n\n", "\n{first}-{last}\n\n{page}\n\n\f", "{page}\n", "\n- {page} -\n\n",
    "<{last}>\n",
    "\nPage {page}\n\n", "\n\f{page}   THE DIGITS OF PI\n\n", "\n\fA million digits     {page}\n\n",
    "\nDigits {first:,} to {last:,}\n\n", "\n{last}\n\n", "\n[{page}]\n\n", "\np. {page}\n",
    "\nPage {page} of 9\n\fPi, continued\n\n", "{first} to {last}\n", "\n      {page} / 9\n",
]  # fmt: skip
VALUES = [
    "{}", "pi = {}", "#define MY_PI {}", "const double PI = {};", '  "value": "{}",', "x: {}...",
    "The value of pi is {}.", "real(8), parameter :: pi = {}", "$\\pi \\approx {}$", "{} // pi",
    "It starts {} and goes on for ever", "<b>{}</b>", "PI='{}'", "[1] {}", "- `{}`",
]  # fmt: skip
OTHERS = [
    "#define MY_HALF_PI 1.57079632679489661923132169163975144",
    "#define M_PI_4 0.785398163397448309615660845819875721",
    "const double TWO_PI = 6.28318530717958647692528676655900577;",
    "#define M_1_PI 0.318309886183790671537767526745028724",
    "pi/2 = 1.5707963267948966192313216916397514",
    "e = 2.71828182845904523536028747135266250",
    "1.5707963267948966192313216916397514",
    "id: 77777777777777777777777777",
]


class Sample(NamedTuple):
    marked: str
    runs: list  # the base, start and count of each
    unchecked: int = 0  # the other long numbers, at least

    @property
    def text(self):
        return unmarked(self.marked)


def unmarked(marked):
    return marked.replace(OPEN, "").replace(CLOSE, "")


def cut(digits, size):
    return [digits[at : at + size] for at in range(0, len(digits), size)]


def grouped(digits, size, between=" "):
    return between.join(OPEN + group + CLOSE for group in cut(digits, size))


def rows(rng, digits, form, start, width, group, between=" "):
    return [
        form.format(
            digits=grouped(row, group, between), first=at, before=at - 1, last=at + len(row) - 1,
            number=index + 1, letter="STUVWX"[index % 6], remark=rng.choice(REMARKS),
        ) + "\n"
        for index, row in enumerate(cut(digits, width))
        for at in [start + index * width]
    ]  # fmt: skip


def block(rng, forms, pages=False, excerpt=False):
    base = rng.choice([10, 10, 10, 16, 16, 2] + [8] * (not excerpt))
    group, between = rng.choice([4, 5, 8, 10, 10, 50]), rng.choice([" ", " ", " ", "  ", "\xa0"])
    width = group * rng.randint(max(20 // group, 1), max(64 // group, 1))
    form, each = rng.choice(forms), rng.randint(2, 6)
    count = width * rng.randint(2 * each if pages else 3, 14) + rng.choice(
        [0, rng.randrange(width)]
    )
    start = rng.randrange(1, 30) * width + 1 if excerpt else 1
    digits = window(start, count, base)
    lines = rows(rng, rng.choice([digits, digits.upper()]), form, start, width, group, between)
    if pages:
        end, first_page = rng.choice(PAGE_ENDS), rng.choice([1, 1, 17])
        lines = [
            "".join(page) + end.format(page=first_page + index, first=at, last=last)
            for index, page in enumerate(cut(lines, each))
            for at in [start + index * each * width]
            for last in [min(at + each * width, start + count) - 1]
        ]
    whole = "" if excerpt else rng.choice(["{}.\n", "{}.\n\n", "pi = {}.\n", ""])
    top = rng.choice(HEADINGS) + whole.format(text(0, base)[:-1])
    return Sample(top + "".join(lines) + rng.choice(FOOTINGS), [(base, start, count)])


def plain(rng):
    return block(rng, PLAIN + PLACING + NUMBERED)


def excerpt(rng):
    return block(rng, PLACING, excerpt=True)


def paged(rng):
    return block(rng, ["{digits}"] * 4 + ["{digits} : {last}", "{first}: {digits}"], pages=True)


def tagged(rng):
    return block(rng, TAGGED)


def remarked(rng):
    return block(rng, REMARKED)


def lone_row(rng):
    base, start, count = rng.choice([10, 16]), rng.randrange(100, 1900), rng.choice([24, 32, 50])
    form = rng.choice(["{first}: {digits}", "{digits} : {last}", "[{first}] {digits}"])
    (row,) = rows(rng, window(start, count, base), form, start, count, rng.choice([4, 8, 10]))
    return Sample(rng.choice(HEADINGS[:4]) + row, [(base, start, count)])


def table(rng):
    starts, count = sorted(rng.sample(range(50, 1950, 50), rng.randint(3, 7))), rng.randint(8, 14)
    head, form = rng.choice([
        ("| at | digits |\n|---|---|\n", "| {} | {} |\n"), ("", "{:>5,} | {}\n"),
        ("position,digits\n", "{},{}\n"), ("", "{}\t{}\n"), ("", "{}: {}\n"),
        ("position,digits,note\n", "{},{},{}\n"), ("", "| {} | {} | {} |\n"),
        ("", '"{}";"{}";"{}"\n'), ("", "{2} | {0} | {1}\n"), ("", "{0} | {2} | {1}\n"),
    ])  # fmt: skip
    lines = [form.format(at, grouped(window(at, count), 99), rng.choice(REMARKS)) for at in starts]
    if "{2}" not in form and rng.random() < 0.4:
        index = rng.randrange(len(starts))
        lines.insert(index + 1, form.format(starts[index] + 25, "", "to do").replace(" \n", "\n"))
    return Sample(head + "".join(lines), [(10, at, count) for at in starts])


def values(rng):
    lines, runs, others = [], [], rng.sample(OTHERS, rng.choice([0, 0, 1, 2]))
    for _ in range(rng.randint(1, 4)):
        form, count = rng.choice(VALUES), rng.randint(20, 90)
        digits = grouped(window(1, count), *rng.choice([(99,), (99,), (5,), (3, "_")]))
        number = rng.choice(["3.{}"] * 6 + ["0.3{}e1", "3.{}D0", ".3{}E+01", "3.{}e+00"])
        lines.append(form.format(number.format(digits)))
        runs.append((10, 1, count))
    for other in others:
        lines.insert(rng.randint(0, len(lines)), other)
    return Sample(rng.choice(HEADINGS[:6]) + "\n".join(lines) + "\n", runs, len(others))


def source(rng):
    base, opening, group, between, closing = rng.choice([
        (10, 'String s = "3.', 40, '"\n    + "', '";\n'), (10, "$pi = '3.", 30, "' .\n  '", "';\n"),
        (10, "[3, ", 1, ", ", "]\n"), (10, "int digits[] = {\n  3,\n  ", 1, ",\n  ", "\n};\n"),
        (10, "\\pi = 3{.}", 5, "\\,", "\\dots\n"), (10, "<p>3.", 10, "&nbsp;", "&hellip;</p>\n"),
        (16, "u32 t[] = {\n  0x", 8, ", 0x", ",\n};\n"), (16, "0x3.", 8, "_", "\n"),
        (10, "3.", 68, "\\\n", "`200.\n"), (10, "3\n", 1, "\n", "\n"), (2, "0b11.", 8, " ", "\n"),
    ])  # fmt: skip
    count = 8 * rng.randint(6, 30)
    marked = opening + grouped(window(1, count, base), group, between) + closing
    return Sample(rng.choice(HEADINGS) + marked + rng.choice(FOOTINGS), [(base, 1, count)])


def validation(rng):
    """The last digits in two bases, each under its heading, and what a program adds to them."""
    parts, runs = ["Validation file\n\nThreads: 8\nTime: 0.041 seconds\n\n"], []
    for base, name in rng.sample([(10, "Decimal"), (16, "Hexadecimal")], 2):
        start, count = 50 * rng.randrange(4, 36) + 1, rng.choice([100, 100, rng.randrange(52, 150)])
        lines = rows(rng, window(start, count, base), "{digits}  :  {last:,}", start, 50, 10)
        if count % 50:
            lines[-1] = lines[-1].partition("  :")[0] + "\n"
        parts += [f"Last {name} Digits:\n", *lines, "\n"]
        runs.append((base, start, count))
    sum_ = f"{rng.getrandbits(256):064x}"
    ending = rng.choice([f"{sum_}\n", f"SHA256: {sum_}\n", f"Checksum0: {sum_}\nChecksum1: {sum_}"])
    return Sample("".join(parts) + ending, runs, 1)


def bases(rng):
    parts, runs = [], []
    for base in rng.sample([10, 16, 2, 8], rng.randint(2, 3)):
        count, whole = rng.randint(70, 200), rng.choice([text(0, base), text(0, base)[:-1], ""])
        lines = rows(rng, window(1, count, base), "{digits}", 1, 64, rng.choice([8, 64]))
        parts += [rng.choice([f"In base {base}:\n", "\n", "-----\n"]), whole, *lines]
        runs.append((base, 1, count))
    return Sample("".join(parts), runs)


KINDS = [
    plain,
    excerpt,
    paged,
    tagged,
    remarked,
    lone_row,
    table,
    values,
    source,
    validation,
    bases,
]


def sample(seed):
    return KINDS[seed % len(KINDS)](random.Random(seed))


def digit_places(marked):
    spans = [found.span(1) for found in re.finditer(f"{OPEN}(.*?){CLOSE}", marked)]
    return [at for lo, hi in spans for at in range(lo, hi)]


def another(digit, rng):
    return rng.choice([each for each in "01" + "23456789" * (digit > "1") if each != digit])


def faults(marked, rng, count):
    """Texts with one digit changed, dropped, doubled or spoilt; its index; and if it is changed."""
    places = digit_places(marked)
    for at in rng.sample(places, min(count, len(places))) + rng.sample(places[-9:] + places[:3], 3):
        digit = marked[at]
        other = another(digit, rng)
        for fault in (other, "", 2 * digit, rng.choice("xOlS?:.-#")):
            yield unmarked(marked[:at] + fault + marked[at + 1 :]), places.index(at), fault == other
