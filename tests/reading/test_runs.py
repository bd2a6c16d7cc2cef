"""Several runs, wrapped digits and archives; and that no reading of them hides a fault."""

# ruff: noqa: E501, UP031 (a sample a line, and most are full of braces)

import bz2
import gzip
import io
import json
import lzma
import random
import struct
import tarfile
import zipfile

import pytest
from oracles import text, window

import pinth
from pinth import DigitFileError

EFFORT = 12  # places to spoil in each text
D, HEX = window(1, 2000), window(1, 160, 16)


def cut(digits, size):
    return [digits[at : at + size] for at in range(0, len(digits), size)]


def spans(verdict):
    return [(run.start, run.count) for run in verdict.runs or [verdict]]


def rows(form, first, last, width=50):
    """Lines of <digits>, with the positions of their first and last."""
    return "".join(
        form.format(f"<{' '.join(cut(D[at : at + width], 10))}>", at + 1, at + width)
        for at in range(first - 1, last, width)
    )


def joined(items, between):
    return between.join(f"<{item}>" for item in items)


# The digits that are claimed stand in <angle brackets>. Each text has the (start, count) of its runs.
TEXTS = {
    "sentence above": (f"It is `3.<{D[:60]}>`, in full.\n\nOr take\n\n3.<14159>\n", [(1, 60), (1, 5)]),
    "two in a sentence": (f"Some print 3.<{D[:25]}> and others 3.<{D[:30]}>.", [(1, 25), (1, 30)]),
    "values": ("".join(f"3.<{D[:n]}>\n" for n in (4, 9, 40, 7)), [(1, 4), (1, 9), (1, 40), (1, 7)]),
    "values on a line": (f"3.<{D[:8]}> 3.<{D[:30]}>, 3.<{D[:12]}>", [(1, 8), (1, 30), (1, 12)]),
    "json": (f'{{"a": "3.<14159>", "7": "22/7", "50": "3.<{D[:50]}>", "f": 3.<{D[:9]}>}}', [(1, 5), (1, 50), (1, 9)]),
    "json lines": (f'{{\n "5": "3.<14159>",\n "60": "3.<{D[:60]}>"\n}}', [(1, 5), (1, 60)]),
    "json array": (f"[3.<{D[:6]}>, 3.<{D[:22]}>]", [(1, 6), (1, 22)]),
    "restart": (f"3<{D[:70]}>\n3<{D[:90]}>\n", [(1, 70), (1, 90)]),
    "restart in rows": (2 * (joined(cut("3" + D[:59], 6), "\n").replace("<3", "3<", 1) + "\n"), [(1, 59)] * 2),
    "two bases": (f"dec = 3.<{D[:40]}>\nhex = 0x3.<{HEX[:40]}>\n", [(1, 40)] * 2),
    "sequel": (f"3.<{D[:50]}>\nPage two\n<{D[50:120]}>\n", [(1, 120)]),
    "quoted csv": ('"position","digits"\n' + rows('"{1}","{0}"\n', 1, 200, 20), [(1, 200)]),
    "csv of strings": (rows('{1},"{0}"\n', 1001, 1100, 10), [(1001, 100)]),
    "quoted csv, last": (rows('"{0}";"{2}"\n', 1, 100, 10), [(1, 100)]),
    "excerpt, last": (rows("{0} : {2:,}\n", 1801, 1950), [(1801, 150)]),
    "excerpt, first": ("Near the end\n" + rows("[{1}] {0}\n", 1001, 1100), [(1001, 100)]),
    "excerpt, before": (rows("{0}\n", 501, 550).join(["500: ", ""]) + rows("550: {0}\n", 551, 600), [(501, 100)]),
    "one row": (rows("{0} : {2}\n", 1951, 2000), [(1951, 50)]),
    "jump": (rows("{0}  :  {2}\n", 1, 400) + rows("{0}  :  {2}\n", 1901, 2000), [(1, 400), (1901, 100)]),
    "early jump": (rows("{1}\t{0}\n", 1, 100) + rows("{1}\t{0}\n", 901, 1000), [(1, 100), (901, 100)]),
    "jump past an ellipsis": (rows("{0} : {2}\n", 1, 100) + "...\n" + rows("{0} : {2}\n", 901, 1000), [(1, 100), (901, 100)]),
    "table": ("".join(f"{n:>5,} | <{D[n - 10 : n]}>\n" for n in (50, 100, 1000, 2000)), [(41, 10), (91, 10), (991, 10), (1991, 10)]),
    "markdown table": ("| at | digits |\n|---|---|\n" + "".join(f"| {n} | <{D[n - 1 : n + 11]}> |\n" for n in (100, 762, 1500)), [(100, 12), (762, 12), (1500, 12)]),
    "csv table": ("position,digits\n" + "".join(f"{n},<{D[n - 1 : n + 9]}>\n" for n in (10, 100, 1000)), [(10, 10), (100, 10), (1000, 10)]),
    "ranges": ("3.\n" + rows("{0}   {1} to {2}\n", 1, 150), [(1, 150)]),
    "ranges first": (rows("{1}-{2} {0}\n", 201, 350), [(201, 150)]),
    "labels of lines": ("3.\n" + "".join(f"Line {n + 1}: <{row}>\n" for n, row in enumerate(cut(D[:120], 40))), [(1, 120)]),
    "latex": ("$$\\pi \\approx 3.%s\\ldots$$" % joined(cut(D[:40], 5), "\\,"), [(1, 40)]),
    "latex rows": ("\\pi = 3{.}&%s \\\\\n&%s\\dots\n" % (joined(cut(D[:30], 10), "\\;"), joined(cut(D[30:60], 10), "~")), [(1, 60)]),
    "html": ("<p>3.%s&hellip;</p>".replace("<", "‹").replace(">", "›") % joined(cut(D[:50], 10), "&nbsp;"), [(1, 50)]),
    "java": ('String s = "3.%s";\n' % joined(cut(D[:120], 40), '"\n    + "'), [(1, 120)]),
    "php": ("$pi = '3.%s';\n" % joined(cut(D[:90], 30), "' .\n  '"), [(1, 90)]),
    "python": ('PI = (\n    "3.%s"\n)\n' % joined(cut(D[:90], 30), '"  # more\n    "'), [(1, 90)]),
    "rust": ("const PI: f64 = 3.%s_f64;\n" % joined(cut(D[:30], 3), "_"), [(1, 30)]),
    "c": (f"#define M_PIl 3.<{D[:33]}>L /* pi */\nfloat pi = 3.<141592>f;\n", [(1, 33), (1, 6)]),
    "fortran": (f"real(8) :: pi = 3.<{D[:20]}>d0\n", [(1, 20)]),
    "mathematica": (f"3.<{D[:68]}>\\\n<{D[68:100]}>`100.\n", [(1, 100)]),
    "comments": ("# one\n3<%s>\n<%s> // two\n\n%% three\n<%s>\n" % tuple(cut(D[:30], 10)), [(1, 30)]),
    "hex words": ("u32 t[] = {\n  0x%s,\n};\n" % joined(cut(HEX[:144], 8), "UL, 0x"), [(1, 144)]),
    "pascal": ("P: array of LongWord = (\n  $%s);\n" % joined(cut(HEX[:64], 8), ", $"), [(1, 64)]),
    "hex bytes": ("[0x%s]" % joined(cut(HEX[:60], 2), ", 0x"), [(1, 60)]),
    "a list's short end": ("[3, %s]" % joined(cut(D[:28], 5), ", "), [(1, 28)]),
}  # fmt: skip
LISTS = {
    "groups without their zeros": (str([3, *map(int, cut(D[:400], 4))]), [(1, 400)]),
    "a spigot's lines": ("\n".join(str(int(g)) for g in cut("3" + D[:299], 4)), [(1, 299)]),
    "hex words without theirs": (str([hex(int(g, 16)) for g in cut(HEX, 8)]).replace("'", ""), [(1, 160)]),
    "a hex digit an item": (str([3, *(int(digit, 16) for digit in HEX)]), [(1, 160)]),
}  # fmt: skip


def plain(marked):
    return marked.replace("<", "").replace(">", "").replace("‹", "<").replace("›", ">")


@pytest.mark.parametrize("name", TEXTS | LISTS)
def test_each_text(name):
    marked, wanted = (TEXTS | LISTS)[name]
    verdict = pinth.verify(plain(marked))
    assert (verdict.ok, spans(verdict), verdict.unchecked) == (True, wanted, ())
    assert (verdict.count, verdict.wrong_count) == (sum(count for _, count in wanted), 0)
    assert pinth.verify(plain(marked), method="spot").read_count == verdict.count


def passes(sample):
    try:
        return pinth.verify(sample)
    except DigitFileError:
        return False


@pytest.mark.parametrize("name", TEXTS)
def test_no_fault_is_hidden(name):
    """A digit is changed, dropped, doubled or replaced with a letter. What is left can be right
    only at a run's ends, or within equal digits there.
    """
    marked, rng = TEXTS[name][0], random.Random(name)
    places = [
        at
        for at, sign in enumerate(marked)
        if sign.isalnum() and marked.rfind("<", 0, at) > marked.rfind(">", 0, at)
    ]
    edges, index = set(), 0
    for _, count in TEXTS[name][1]:
        edges |= {*places[index : index + 2], *places[index + count - 3 : index + count]}
        index += count
    for at in {*rng.choices(places, k=EFFORT), *places[:3], *places[-3:]}:
        digit = marked[at]
        other = rng.choice([each for each in "0123456789" if each != digit])
        for fault in (other, "", 2 * digit, rng.choice("xlOoIS")):
            verdict = passes(plain(marked[:at] + fault + marked[at + 1 :]))
            assert not verdict or (at in edges and fault != other), (at, fault)
            assert not verdict or verdict.count >= len(places) - 1, (at, fault)


@pytest.mark.parametrize("name", LISTS)
def test_no_fault_in_a_list_is_hidden(name):
    sample, rng = LISTS[name][0], random.Random(name)
    places = [at for at, sign in enumerate(sample[:-12]) if sign.isdigit() and at > 3]
    for at in rng.choices(places, k=EFFORT):
        if sample[at + 1] != "x":
            for fault in (str((int(sample[at]) + 1) % 10), "", 2 * sample[at], "z"):
                assert not passes(sample[:at] + fault + sample[at + 1 :]), (at, fault)


def test_the_verdict_of_several_runs():
    wrong = D[:29] + "0" + D[30:60]
    verdict = pinth.verify(f"3.{D[:25]}\n3.{wrong}\n3.{D[:10]}7{D[10:40]}\n")
    assert (verdict.ok, verdict.start, verdict.count) == (False, 1, 126)
    assert (verdict.first_wrong, verdict.line, verdict.wrong_count) == (30, 2, None)
    assert [(run.ok, run.wrong_count) for run in verdict.runs] == [
        (True, 0),
        (False, 1),
        (False, None),
    ]
    assert "line 3: base 10, positions 1 to 41, wrong at 11" in str(verdict)
    assert pinth.verify(f"3.{D}").runs == ()


def test_how_much_is_wrong():
    noise = "".join(random.Random(1).choices("0123456789", k=300))
    verdict = pinth.verify(f"3.{D[:100]}{noise}")
    assert verdict.wrong_count == sum(a != b for a, b in zip(noise, D[100:], strict=False))
    assert "from there on" in str(verdict)
    assert "only wrong one" in str(pinth.verify(f"3.{D[:100]}0{D[101:300]}"))
    assert "2 are wrong." in str(pinth.verify(f"3.{D[:100]}00{D[102:300]}"))


@pytest.mark.parametrize("quote", ["", '"'])
def test_a_table_with_remarks(quote):
    row = ",".join(f"{quote}{field}{quote}" for field in ("{1}", "{0}", "checked"))
    verdict = pinth.verify(plain(rows(row + "\n", 1, 100, 10)))
    assert (verdict.ok, spans(verdict)) == (True, [(1, 100)])


@pytest.mark.parametrize("line", range(4))
@pytest.mark.parametrize("letter", "lfdq")
def test_a_counted_line_has_no_type_suffix(line, letter):
    lines = plain(rows("{1}: {0}\n", 1001, 1200)).splitlines()
    lines[line] = lines[line][:-1] + letter
    assert not passes("\n".join(lines))


def test_a_counters_bracket_opens_no_list():
    sample = plain(rows("[{1}] {0}\n", 1001, 1100))
    assert pinth.verify(sample.replace(" 0353018529", " 353018529")).first_wrong == 1051


@pytest.mark.parametrize("ending", ["...", ".", ".\n\nThe end"])
@pytest.mark.parametrize("gap", [" ", "\n"])
def test_a_last_group_of_3_starts_no_value(gap, ending):
    right = pinth.verify(f"3.14159{gap}265{gap}3{ending}\n")
    assert (right.ok, right.count) == (True, 9)
    assert pinth.verify(f"3.14159{gap}2653{gap}3{ending}\n").first_wrong == 10


@pytest.mark.parametrize("written", ["e3141\n=\\", "# digits\n314,15,9\ne1: #"])
def test_a_word_that_could_be_hex_digits_is_refused(written):
    with pytest.raises(DigitFileError, match="stray character 'e'"):
        pinth.verify(written)


@pytest.mark.parametrize(
    "layout",
    [
        "pi = 3.{} (10)\n{} (20)",
        "Pi: 3.{} : 10\n{} : 20",
        "π ≈ 3.{} {} (20)",
        "pi is 3.{} {} : 20",
        "3.\n1: {} {}...",
        "3.\n1: {} {}.",
    ],
)
def test_counters_beside_a_label_or_an_ending(layout):
    right = pinth.verify(layout.format(window(1, 10), window(11, 10)))
    assert (right.ok, right.count) == (True, 20)
    assert pinth.verify(layout.format(window(1, 10), "8979303846")).first_wrong == 16


def test_a_line_is_named_once():
    verdict = pinth.verify(json.dumps({"pi": text(20), "a": "7" * 20, "b": "8" * 20}))
    assert (len(verdict.unchecked), verdict.text_lines) == (2, ())
    assert str(verdict).count("line 1 (") == 1


def test_start_overrules_the_counters():
    sample = plain(rows("{0} : {2}\n", 1001, 1100))
    assert pinth.verify(sample, start=1001)
    assert not pinth.verify(sample, start=501)
    assert pinth.verify(sample.replace("1050", "50").replace("1100", "100"), start=1001)


def test_other_long_numbers_are_named():
    sample = json.dumps({"id": "7" * 25, "pi": text(40), "e": text(40, 10, "e")}, indent=1)
    verdict = pinth.verify(f"{sample}\nsha256: {'0123456789abcdef' * 4}\n")
    assert (verdict.ok, verdict.count) == (True, 40)
    assert [line for line, _ in verdict.unchecked] == [2, 4, 6]
    assert "not checked: line 2 (another number), line 4 (digits of e), line 6" in str(verdict)
    assert spans(pinth.verify(sample, constant="e")) == [(1, 40)]


@pytest.mark.parametrize("name", ["e", "tau", "sqrt2", "phi", "ln2", "zeta3"])
def test_digits_of_another_constant(name):
    for sample in (text(60, 10, name), text(60, 16, name), text(60, 10, name).replace(".", "")):
        verdict = pinth.verify(sample)
        assert (verdict.ok, verdict.other_constant) == (False, name)
        assert f'constant="{name}"' in str(verdict)
        assert pinth.verify(sample, constant=name)


def test_many_short_values():
    verdict = pinth.verify("".join(f"3.{D[: 4 + n % 30]}\n" for n in range(3000)))
    assert (verdict.ok, len(verdict.runs)) == (True, 3000)
    assert len(str(verdict)) < 1000


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_every_stream_is_read_to_its_end(packer):
    first, second = packer.compress(f"3.{D[:1000]}".encode()), packer.compress(D[1000:].encode())
    padding = b"" if packer is bz2 else bytes(8)
    assert pinth.verify(first + padding + second + padding).count == 2000
    for rest in (
        second[:-9],
        second[:1],
        b"junk",
        b"X" + second[1:],
        second[:30] + b"?" + second[31:],
    ):
        with pytest.raises(DigitFileError, match="cut short or damaged"):
            pinth.verify(first + rest)


def zipped(*contents, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        archive.writestr("folder/", "")
        for index, content in enumerate(contents):
            archive.writestr(f"folder/{index}.txt", content)
    return file.getvalue()


def test_a_zip_with_one_file():
    data = zipped(f"3.{D}")
    unseekable = type("Pipe", (), {"read": staticmethod(io.BytesIO(data).read)})()
    assert pinth.verify(data).count == pinth.verify_file(unseekable).count == 2000
    assert pinth.verify(zipped(gzip.compress(f"3.{D}".encode()))).count == 2000
    for bad, cause in (
        (zipped("3.14", "3.15"), "has 2 files"),
        (data[:200] + b"?" + data[201:], "damaged"),
    ):
        with pytest.raises(DigitFileError, match=cause):
            pinth.verify(bad)


@pytest.mark.parametrize("pack", [zipped, gzip.compress])
@pytest.mark.parametrize("filler", [b"7", b" ", b"\n", b"words and more words\n"])
def test_an_archive_that_unpacks_past_the_budget(pack, filler):
    with pytest.raises(MemoryError, match="spot"):
        pinth.verify(pack(b"3.14159\n" + filler * (2 * 10**7 // len(filler))), memory="300KiB")


@pytest.mark.parametrize("base", [10, 16])
def test_a_byte_for_each_digit(base):
    data = bytes(int(digit, base) for digit in window(0, 500, base))
    assert (pinth.verify(data).ok, pinth.verify(data).count) == (True, 499)
    assert pinth.verify(data[:300] + bytes([data[300] ^ 1]) + data[301:]).first_wrong == 300


def test_the_cause_is_named():
    with tarfile.open(fileobj=(tar := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("pi.txt"))
    for data, cause in (
        (b"\x28\xb5\x2f\xfd" + bytes(20), "zstd"),
        (tar.getvalue(), "tar archive"),
        (struct.pack("<5Q", *map(int, cut(D[:95], 19))), "without its header"),
        (struct.pack("<100Q", *map(int, cut(D[100:], 19))), "without its header"),
    ):
        with pytest.raises(DigitFileError, match=cause):
            pinth.verify(data)
