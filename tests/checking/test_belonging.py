"""Other numbers in a source file do not decide the verdict, and wrong values still do."""

import random

import pytest
from layouts import cut
from oracles import text, window

import pinth

D = window(1, 400)
HEX = window(1, 8336, 16)  # as Blowfish has them
ROOT_TEN = "3.16227766016837933199889354443271853371955513932521"
# Each has a place for a name, and for rows that are joined with the third text.
TABLES = [
    ("static const unsigned {}[] = {{\n    {}\n}};\n", ", ", ",\n    "),
    ("var {} = [...]uint32{{\n\t{},\n}}\n", ", ", ",\n\t"),
    ("{} = [{}]\n", ", ", ",\n  "),
    ("{} = (\n  {}\n)\n", ",", ",\n  "),
    ("{}:\n    .long {}\n", ", ", "\n    .long "),
]


def table(rng, name, items):
    form, within, between = rng.choice(TABLES)
    rows = (within.join(row) for row in cut(items, rng.choice([1, 4, 4, 6, 8])))
    return form.format(name, between.join(rows))


def words(rng, digits):
    case = rng.choice([str.lower, str.upper])
    return [f"0x{case(word)}" for word in cut(digits, rng.choice([8, 8, 8, 2, 16]))]


def other_numbers(rng):
    count = rng.randint(8, 40)
    makers = [
        lambda: f"0x{rng.getrandbits(32):08x}",
        lambda: f"0x{rng.getrandbits(8):02X}",
        lambda: str(rng.randrange(16)),
        lambda: str(rng.randrange(-500, 10**6)),
        lambda: repr(rng.choice("0123456789abcpqrs+/")),
        lambda: f"{rng.uniform(4, 9):.19f}e+{rng.randrange(4000)}",
        lambda: f"{rng.uniform(-1, 1):.6f}f",
        lambda: f'"{rng.getrandbits(64):x}"',
    ]
    make = rng.choice(makers)
    others = [
        table(rng, "other", [make() for _ in range(count)]),
        "".join(f"    lane[{n}] = from{n};\n" for n in range(count)).join(["void f() {\n", "}\n"]),
        f'root_ten =\n    "{ROOT_TEN}";\n',
    ]
    return rng.choices(others, [8, 1, 1])[0]


def source(seed):
    """Its blocks, the index of one that has the constant, and the number of its digits."""
    rng = random.Random(seed)
    if seed % 3:
        edges = [0, *sorted(rng.sample(range(48, 480, 48), 2))]
        spans = rng.sample([(0, edges[1]), (edges[1], edges[2]), (2192, 2288)], 3)[: seed % 3 + 1]
        spans = spans if (0, edges[1]) in spans else [*spans, (0, edges[1])]
        ours = [table(rng, "box", words(rng, HEX[lo:hi])) for lo, hi in spans]
        count = sum(hi - lo for lo, hi in spans)
    else:
        count = rng.randint(30, 90)
        ours = [
            rng.choice(["PI = '{}'\n", 'auto pi =\n  "{}";\n', "#define PI {}\n"]).format(
                text(count)
            )
        ]
    blocks = ours + [other_numbers(rng) for _ in range(rng.randint(1, 3))]
    rng.shuffle(blocks)
    return blocks, blocks.index(ours[0]), count


@pytest.mark.parametrize("seed", range(48))
def test_other_tables_are_skipped_and_a_wrong_digit_is_not(seed):
    blocks, ours, count = source(seed)
    verdict = pinth.verify(sample := "\n".join(blocks))
    assert (verdict.ok, verdict.count, verdict.complete) == (True, count, False), sample

    block = blocks[ours]
    places = [at for at, sign in enumerate(block) if sign in "123456789"]
    at = random.Random(seed).choice(places[2:])  # past the figures of "uint32"
    blocks[ours] = block[:at] + str(int(block[at]) % 9 + 1) + block[at + 1 :]
    assert not pinth.verify(sample := "\n".join(blocks)), sample


def test_blowfish():
    rng = random.Random(1)
    spans = [(0, 144), *((lo, lo + 2048) for lo in range(144, 8336, 2048))]
    tables = [table(rng, "box", [f"0x{word}" for word in cut(HEX[lo:hi], 8)]) for lo, hi in spans]
    for order, wanted in (
        ([0, 1, 2, 3, 4], [(1, 8336)]),
        ([1, 2, 3, 4, 0], [(145, 8192), (1, 144)]),
        ([4, 0, 2], [(6289, 2048), (1, 144), (2193, 2048)]),
        ([3], [(4241, 2048)]),
    ):
        verdict = pinth.verify("\n".join(tables[index] for index in order))
        assert verdict.ok
        assert [(run.start, run.count) for run in verdict.runs or [verdict]] == wanted


@pytest.mark.parametrize(
    ("value", "first_wrong"),
    [
        (f"4.{D[:40]}", 0),
        (f"3.9{D[1:40]}", 1),
        (f"3.9{D[1:9]}0{D[10:19]}0{D[20:40]}", 1),
        (f"3.{D[1:40]}", 1),  # it has slipped
        (f"3.{D[:12]}{D[30:70]}", 13),
        ("3.14159" + "7" * 60, 6),  # it is right only at its start
        ("3.14159292035398230088495575", 7),
        ("3.141" + "7" * 60, 4),
        (f"7.{'7' * 40}{D[40:120]}", 0),
    ],
)
@pytest.mark.parametrize("form", ["a = {}\nb = {}\n", "b = {1}\na = {0}\n", "{}\n{}\n"])
def test_a_wrong_value_beside_a_right_one(value, first_wrong, form):
    assert pinth.verify(form.format(text(50), value)).first_wrong == first_wrong


@pytest.mark.parametrize("other", [ROOT_TEN, "3.8", "3.142857142857142857142857", "7" * 60])
def test_another_number_is_wrong_only_without_the_constant(other):
    verdict = pinth.verify(f"{other}\nor\n{text(50)}\n")
    assert (verdict.ok, verdict.count, verdict.skipped) == (True, 50, ((1, other),))
    assert not pinth.verify(other)


@pytest.mark.parametrize("count", [50, 30_000])
@pytest.mark.parametrize("below", ["\n2024\n", "Sizes\n5 12 0 9\n14 3 7 10 1 15 6 11 2 8\n"])
def test_numbers_below_the_digits_are_no_part_of_them(count, below):
    verdict = pinth.verify(f"{text(count)}\n{below}")
    assert (verdict.ok, verdict.count, verdict.skipped[0][0]) == (True, count, 3)


def test_a_last_paragraph_that_has_slipped_is_wrong():
    bits = window(451, 48, 2)
    rows = f"{bits[:16]} | 466\n{bits[16:32]} | 482\n\n{bits[32:42]}{bits[43:]} | 498\n"
    assert not pinth.verify(rows)


def test_a_wrong_row_is_wrong_in_a_table_of_right_ones():
    rows = [f"{at} | {D[at - 1 : at + 11]}\n" for at in (50, 100, 200, 300)]
    rows[2] = "200 | 777777777777\n"
    assert pinth.verify(f"pi = {text(30)}\nFurther on\n{''.join(rows)}").first_wrong == 200


@pytest.mark.parametrize("base", [2, 10])
def test_a_b_file_of_the_oeis(base):
    written = text(100, base).replace(".", "")
    first = len(written) - 100
    verdict = pinth.verify("".join(f"{n} {digit}\n" for n, digit in enumerate(written, first)))
    assert (verdict.ok, verdict.complete, verdict.base, verdict.count) == (True, True, base, 100)


@pytest.mark.parametrize("name", ["pi/4", "pi/2", "2/pi", "1/pi", "gamma", "ln10"])
@pytest.mark.parametrize("base", [10, 16])
def test_a_constant_that_files_often_have_is_named(name, base):
    digits = " ".join(cut(pinth.digits(1, 96, base=base, constant=name).upper(), 8))
    verdict = pinth.verify(digits)
    assert not verdict
    assert pinth.verify(digits, constant=verdict.other_constant).ok
