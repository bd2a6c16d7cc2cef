import io
import json
import os
import subprocess
import sys
from contextlib import contextmanager

import pytest
from oracles import DATA, python, text, window
from systems import ENDING, needs_posix, status_after

import pinth
from pinth import _core
from pinth.cli import main
from pinth.cli.bench import cases, suite
from pinth.cli.numbers import whole_number


@pytest.fixture
def run(capsys):
    def run(*arguments):
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as leaving:
            status = leaving.code
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize("typed", ["2500000", "2,500,000", "2_500_000", "2.5e6", "25E5", "2.50e+6"])
def test_numbers(typed):
    assert whole_number(typed) == 2_500_000


def test_numbers_are_exact():
    assert whole_number("10^6") == whole_number("10**6") == 10**6
    assert whole_number("1.000000000000000001e18") == 10**18 + 1


@pytest.mark.parametrize(
    "typed",
    [
        "1.5",
        "1.000",
        "1e-3",
        "1.25e1",
        "1,00",
        "1__0",
        "ten",
        "",
        "٣",
        "9**9**9",
        "1e999999999",
        "9" * 5000,
        "2+2",
        "\x1b[2J",
    ],
    ids=lambda typed: ascii(typed[:12]),
)
def test_bad_numbers(run, typed):
    status, out, err = run("digits", typed)
    assert (status, out) == (2, "")
    assert "argument start" in err
    assert "\x1b" not in err


def test_digits(run):
    assert run("digits", "762", "--count", 6) == (0, "999999\n", "")
    assert run("digits", "1e3", "--base", 16, "--method", "bbp")[1] == window(1000, 10, 16) + "\n"
    found = json.loads(run("digits", 5, "--constant", "ln2", "--json")[1])
    assert (found["digits"], found["constant"]) == (window(5, 10, 10, "ln2"), "ln2")


@pytest.mark.parametrize(
    "arguments",
    [
        "digits 5 --base 99", "digits 1e14", "digits 1e7 --memory 1KB", "digits 5 --method bbp",
        "expand 1e12", "verify /absent/file", "plan 5 --constant omega", "bench nothing", "",
        "expand 1e7 --output /absent/file", "bench --plot plot.unknown",
    ],
)  # fmt: skip
def test_bad_use_exits_with_2(run, arguments):
    status, out, err = run(*arguments.split())
    assert (status, out) == (2, "")
    assert "error: " in err


def test_plan_info_and_check(run):
    assert "gourdon-tree" in run("plan", "1e9", "--memory", "256MiB")[1]
    assert json.loads(run("plan", "1e9", "--base", 16, "--json")[1])["method"] == "bbp-primes"
    assert json.loads(run("info", "--json")[1])["kernel"] == _core.kernel()
    assert f"kernel   {_core.kernel()}" in run("info")[1]
    status, out, _ = run("check", 762, "--methods", "gourdon,agm", "plouffe", "--json")
    assert (status, list(json.loads(out)["results"])) == (0, ["gourdon", "agm", "plouffe"])


def test_info_says_whose_short_products_are_in_use(run, monkeypatch, tmp_path):
    assert json.loads(run("info", "--json")[1])["products"] == "gmp"
    assert "products gmp\n" in run("info")[1]
    try:
        with monkeypatch.context() as patch:
            patch.setattr(sys.modules["gmpy2.gmpy2"], "__file__", str(tmp_path / "gone.so"))
            _core.use_gmp()
            assert json.loads(run("info", "--json")[1])["products"] == "plain"
            assert "products plain, which are slower" in run("info")[1]
    finally:
        _core.use_gmp()


@pytest.mark.parametrize(
    "layout", ["", "--group", "--group 7", "--line 64", "--group 5 --line 0", "--group 1"]
)
@pytest.mark.parametrize("base", [2, 10, 16])
def test_verify_reads_what_expand_writes(run, tmp_path, layout, base):
    path = tmp_path / "pi.txt"
    assert run("expand", 333, "--base", base, "--output", path, *layout.split()) == (0, "", "")
    assert "".join(path.read_text().split()) == text(333, base)
    verdict = json.loads(run("verify", path, "--json")[1])
    assert (verdict["ok"], verdict["base"], verdict["count"]) == (True, base, 333)


def test_expand(run):
    assert run("expand", 4)[1] == "3.1415\n"
    assert run("expand", 0, "--group")[1] == "3\n"
    assert run("expand", 7, "--group", 2, "--line", 4)[1] == "3.\n14 15\n92 6\n"
    assert json.loads(run("expand", 2, "--json")[1])["expansion"] == "3.14"


def test_expand_streams_what_the_budget_could_not_hold(run, tmp_path):
    assert run("expand", 10**6, "--memory", "4MiB", "--group", "-o", tmp_path / "pi")[0] == 0
    rows = (tmp_path / "pi").read_text().splitlines()
    assert (set(map(len, rows[1:])), rows[-1][-10:]) == ({54}, "5779458151")


def test_find_all(run):
    assert run("find", "99-999", "--all", "--stop", 1000)[:2] == (0, "762\n763\n")
    lines = run("find", "99999", "--all", "--stop", 1000, "--json")[1].splitlines()
    assert [json.loads(line)["position"] for line in lines] == [762, 763]
    assert run("find", "99999", "--all", "--stop", 700)[:2] == (1, "")


def test_a_failed_expansion_leaves_the_old_file(run, tmp_path, monkeypatch):
    def interrupted(choice):
        yield from pieces(choice)
        raise KeyboardInterrupt

    (path := tmp_path / "pi.txt").write_text("precious")
    pieces = pinth.computing.run.pieces
    monkeypatch.setattr(pinth.computing.run, "pieces", interrupted)
    assert run("expand", 5, "-o", path)[0] == 130
    assert (path.read_text(), os.listdir(tmp_path)) == ("precious", ["pi.txt"])


EXPANDING = """
import signal, sys, threading
from pinth.cli import main
from pinth.computing import run
def obey():
    signal.raise_signal(int(sys.stdin.buffer.raw.read(3)))
def pieces(choice, real=run.pieces):
    threading.Thread(target=obey, daemon=True).start()
    print(flush=True)
    yield from real(choice)
run.pieces = pieces
main(["expand", "1e8", "-o", sys.argv[1], "--workers", "1"])
"""


@contextmanager
def expanding_into(path):
    """Another process, once it has opened its draft. It raises the signal that it reads."""
    command = [sys.executable, "-c", EXPANDING, str(path)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("number", ENDING)
def test_a_signal_that_ends_an_expansion_removes_its_draft(tmp_path, number):
    (path := tmp_path / "pi.txt").write_text("precious")
    with expanding_into(path) as process:
        assert len(os.listdir(tmp_path)) == 2
        process.communicate(b"%3d" % number)
        assert process.returncode == status_after(number)
    assert (path.read_text(), os.listdir(tmp_path)) == ("precious", ["pi.txt"])


def test_a_later_run_removes_a_stale_draft_but_no_live_one(run, tmp_path):
    with expanding_into(tmp_path / "long.txt"):
        assert run("expand", 5, "-o", tmp_path / "pi.txt")[0] == 0
        assert len(os.listdir(tmp_path)) == 2
    assert run("expand", 5, "-o", tmp_path / "pi.txt")[0] == 0
    assert os.listdir(tmp_path) == ["pi.txt"]


def test_verify_from_standard_input(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"3.14159\n26536 8")))
    status, out, _ = run("verify", "-")
    assert status == 1
    assert "position 10 (line 2)" in out


@needs_posix("control characters in the names of files")
def test_users_text_stays_text_on_a_terminal(run, tmp_path):
    (path := tmp_path / "\x1b]0;owned\x07.txt").write_text("3.14")
    (stray := tmp_path / "stray").write_text("3.1415926535\x1b[2J8979323846")
    for name in (path, stray, f"{path}.absent"):
        _, out, err = run("verify", name)
        assert "\\x1b" in out + err
        assert "\x1b" not in out + err


def test_ctrl_c_exits_with_130(tmp_path):
    code = """
import sys
from pinth.cli import main
from pinth.support import system
system.ctrl_c_timer(1).start()
sys.exit(main(["digits", "1e9", "--checkpoint", sys.argv[1]]))
"""
    done = python(code, tmp_path / "c")
    assert (done.returncode, done.stdout) == (130, "")
    assert "resumes" in done.stderr


def piped(*words, **options):
    command = [sys.executable, "-m", "pinth", *map(str, words)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options)


@pytest.mark.parametrize("code_page", ["ascii", "cp1252", "cp437", "cp932", "utf-8"])
def test_a_pipe_of_any_code_page_gets_the_same_lines(tmp_path, code_page):
    (path := tmp_path / "π√２.txt").write_text("3.14159")
    options = {"env": os.environ | {"PYTHONIOENCODING": code_page}}
    with piped("verify", path, path, **options) as process:
        out, err = process.communicate()
    assert (process.returncode, err, out.count(b"are right")) == (0, b"", 2)
    with piped("expand", 10, "--line", 5, **options) as process:
        assert process.communicate() == (b"3.\n14159\n26535\n", b"")


def test_a_file_has_the_same_bytes_on_every_system(run, tmp_path):
    assert run("expand", 10, "--line", 5, "-o", tmp_path / "pi")[0] == 0
    assert (tmp_path / "pi").read_bytes() == b"3.\n14159\n26535\n"


def test_a_pipe_that_closes_ends_the_command_quietly():
    with piped("expand", "1e6") as process:
        assert process.stdout.read(7) == b"3.14159"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@pytest.mark.parametrize(
    ("known", "status", "verdict"), [(DATA / "known-digits.txt", 0, "agree"), (None, 1, "wrong")]
)
def test_the_benchmark_checks_its_digits(run, monkeypatch, tmp_path, known, status, verdict):
    if not known:
        (known := tmp_path / "known").write_text("pi 10 9991 0000000000\n")
    measure = suite.measure
    monkeypatch.setattr(
        suite, "measure", lambda c, *rest: measure(c, *rest) if c.arguments else {"seconds": 1}
    )
    small = cases.Case("small", "extract", {"start": 9991, "method": "gourdon"}, compared=True)
    monkeypatch.setitem(cases.GROUPS, "hex", [small, small._replace(label="peer", needs="absent")])
    code, out, err = run(
        "bench", "hex", "--repeats", 1, "--known", known, "--json", "--against", sys.executable
    )
    row = json.loads(out)["rows"][1]
    assert (code, row["digits"], row["against"] > 0) == (status, verdict, True)
    assert "absent is not installed" in err


def test_short_forms(run):
    assert run("762", "--count", 6) == run("--count", 6, "762") == (0, "999999\n", "")
    assert run("1", "762", "0", "--count", 3)[1] == "141\n999\n314\n"
    assert [json.loads(line)["start"] for line in run("5", "9", "--json")[1].splitlines()] == [5, 9]
    for name, base in (("hex", 16), ("DEC", 10), ("oct", 8), ("bin", 2)):
        assert run("1", "--base", name) == run("1", "--base", base)
    assert json.loads(run("expand", 3, "--constant", "Π", "--json")[1])["constant"] == "pi"
    for bad in (["1", "2", "--checkpoint", "c"], ["1", "1e20"]):
        assert run(*bad)[:2] == (2, "")


def test_find(run):
    assert run("find", "999999") == (0, "762\n", "")
    assert run("find", "00", "--start", 308, "--base", "dec")[1] == "360\n"
    assert run("find", "999999", "--stop", 700)[:2] == (1, "")
    assert json.loads(run("find", "999999", "--stop", 700, "--json")[1])["position"] is None
    assert run("find", "xyz")[:2] == (2, "")


def test_several_files(run, tmp_path):
    for name, content in {"right": "3.14159", "wrong": "3.14169", "empty": ""}.items():
        (tmp_path / name).write_text(content)
    right, wrong, empty = (tmp_path / name for name in ("right", "wrong", "empty"))
    assert run("verify", right, right)[0] == 0
    assert run("verify", wrong, right)[0] == 1
    status, out, err = run("verify", empty, wrong, right, "--json")
    assert (status, [json.loads(line)["ok"] for line in out.splitlines()]) == (2, [False, True])
    assert str(empty) in err


def test_an_unforeseen_error_is_not_taken_for_wrong_digits(run, monkeypatch):
    monkeypatch.setattr(pinth, "extract", lambda *arguments: {}["lost"])
    assert run("5") == (2, "", "pinth: error: 'lost'\n")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("verfy pi.txt", "verify"),
        ("digits 5 --method belard", "bellard"),
        ("digits 5 --constant zeta", "zeta3"),
        ("check 5 --methods gourdon,plouff", "plouffe"),
    ],
)
def test_a_mistyped_name_gets_a_hint(run, typed, meant):
    status, _, errors = run(*typed.split())
    assert status == 2
    assert f"did you mean {meant}?" in errors.lower().replace("'", "").replace('"', "")


def test_messages_name_flags_in_the_command_and_keywords_in_python(run, tmp_path):
    path = tmp_path / "zeta3.txt"
    path.write_text(text(60, constant="zeta3"))
    assert "--constant zeta3" in run("verify", path)[1]
    assert 'constant="zeta3"' in str(pinth.verify_file(path))
    assert "--memory " in run("plan", "1e10", "--memory", "64MiB")[1]
    assert 'memory="' in pinth.plan(10**10, memory="64MiB").advice


def test_groups_and_context(run):
    assert run("1", "--count", 12, "--group", 5)[1] == "14159 26535 89\n"
    assert run("find", "999-999", "--context", 3)[1] == "762  134[999999]837\n"
    assert run("find", "1", "--all", "--stop", 4, "--context", 2)[1] == "1  [1]41\n3  14[1]59\n"
    found = json.loads(run("find", "0x3f", "--base", 16, "--context", 2, "--json")[1])
    assert (found["position"], found["before"], found["after"]) == (3, "24", "6a")


@pytest.mark.parametrize("layout", [[], ["--group"]])
def test_an_expansion_without_a_length_streams_until_the_pipe_closes(run, layout):
    with piped("expand", "--constant", "pi^4", *layout) as process:
        start = b"".join(process.stdout.read(200_000).split()).decode()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)
    assert start == text(len(start) - 3, 10, "pi^4")
    assert "need a length" in run("expand", "--json")[2]


def test_the_benchmark_shows_each_row_before_it_runs_the_next(run, monkeypatch, capsys):
    printed = {}

    def measure(case):
        printed[case.label] = capsys.readouterr().out
        return {"seconds": 1}

    monkeypatch.setattr(suite, "measure", measure)
    monkeypatch.setitem(cases.GROUPS, "hex", [cases.Case(name, "", {}) for name in ("one", "two")])
    assert run("bench", "hex", "--repeats", 2)[1].startswith("two")
    assert printed["two"].startswith("one")
