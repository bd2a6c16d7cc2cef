"""Every example in the README and docs/ runs, and every link leads somewhere."""

import doctest
import re
import shlex
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
from oracles import window

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
pages = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def elsewhere(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def words_of(command):
    """A command of this Python's, as a POSIX shell would split it."""
    return [sys.executable, "-m", *shlex.split(command, comments=True)]


def run(line):
    """The output of a command, which may read what `echo` gives it."""
    echo, _, command = line.rpartition(" | ")
    given = " ".join(shlex.split(echo)[1:])
    done = subprocess.run(words_of(command), input=given, capture_output=True, text=True)
    return done.stdout + done.stderr


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL
    )


@pages
def test_examples(page):
    session = doctest.DocTestParser().get_doctest(
        "".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(session).failed
    for block in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", block, re.MULTILINE):
            output = run(command)
            assert doctest.OutputChecker().check_output(shown, output, doctest.ELLIPSIS), output


@pages
def test_links_and_kinds_of_block(page):
    text = page.read_text("utf-8")
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists(), target
    # "sh" is for make and pip, which CI runs, and for the cluster, which the next test starts.
    assert set(re.findall(r"^```(\w+)", text, re.MULTILINE)) <= {"pycon", "console", "sh", "text"}


def test_starting_a_cluster():
    """The page's commands, on loopback and at a nearer position."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = str(probe.getsockname()[1])
    (block,) = blocks(ROOT / "docs" / "long-runs.md", "sh")
    block = block.replace("HOST", "127.0.0.1").replace("8786", port).replace("1e10", "5000")
    *servers, client = map(words_of, block.splitlines())
    with ExitStack() as stack:
        for command in servers:
            local = ["--dashboard-address", "127.0.0.1:0"]
            if "worker" in command:
                local += ["--host", "127.0.0.1", "--nworkers", "1", "--no-nanny"]
            server = stack.enter_context(
                subprocess.Popen(command + local, stderr=subprocess.DEVNULL)
            )
            stack.callback(server.kill)
        done = subprocess.run(client, capture_output=True, text=True, timeout=300)
    assert done.stdout == window(5000, 10) + "\n", done.stderr
