"""Results, bars and plots in a real kernel."""

import os
import re
import sys
from html import unescape
from pathlib import Path

import nbformat
import pytest
from jupyter_client.manager import start_new_kernel
from matplotlib.figure import Figure
from nbclient import NotebookClient
from oracles import window
from systems import WINDOWS

import pinth
from pinth import plot
from pinth.planning.request import METHODS


@pytest.fixture(autouse=True)
def this_python(monkeypatch, tmp_path):
    """The kernel is this interpreter, whatever kernels and profiles the user has."""
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    for name in ("JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(tmp_path / name))


def seen(html):
    return unescape(re.sub(r"<[^>]*>", "", html))


def test_digits_are_grouped_and_labelled():
    shown = seen(pinth.extract(990, 65)._repr_html_())
    assert f"  990  {window(990, 10)} {window(1000, 10)}" in shown
    assert f"1,040  {window(1040, 10)} {window(1050, 5)}" in shown
    assert len(pinth.extract(1, 90_000)._repr_html_()) < 3000


def test_wrong_digits_are_marked():
    html = pinth.verify("3.14159 26035 89713")._repr_html_()
    assert re.findall(r'title="position (\d+)">(.)<', html) == [("8", "0"), ("14", "1")]


def test_tables():
    assert "madhava" in seen(pinth.plan(10**8)._repr_html_())
    assert pinth.cross_check(762, methods=["agm", "sine"])._repr_html_().count("<tr>") == 2


def test_a_files_name_stays_text(tmp_path):
    # Windows allows none of <>" in a name.
    name = "&lt;img&amp;$x$'.txt" if WINDOWS else '<img src=x onerror=alert(1)>&amp;$x$".txt'
    (path := tmp_path / name).write_text("3.15")
    html = pinth.verify_file(path)._repr_html_()
    assert "<img" not in html
    assert name in seen(html)


def test_plots_draw_on_the_axes_given():
    first, second, third = Figure().subplots(3)
    assert plot.time_against_position(["plouffe", "bellard"], seconds=0.01, ax=first) is first
    assert (first.get_xscale(), first.get_yscale()) == ("log", "log")
    labels = [line.get_label().partition(",")[0] for line in first.lines]
    assert labels == ["plouffe", "bellard (hex)"]
    assert plot.time_against_memory(50_000, ["16MiB", 4 << 20], ax=second) is second
    assert list(second.lines[0].get_xdata()) == [4, 16]
    assert plot.convergence(ax=third) is third
    digits = {line.get_label(): line.get_ydata() for line in third.lines}
    assert digits["chudnovsky"][-1] - digits["chudnovsky"][-2] == pytest.approx(14.18, abs=0.1)
    assert digits["machin"][-1] - digits["machin"][-2] == pytest.approx(1.4, abs=0.1)
    assert digits["agm"][-1] / digits["agm"][-2] == pytest.approx(2, abs=0.1)
    assert digits["sine"][-1] / digits["sine"][-2] == pytest.approx(3, abs=0.1)


def test_every_method_is_plotted():
    ax = plot.time_against_position(seconds=0.001, repeats=1, ax=Figure().subplots())
    labels = [line.get_label().partition(",")[0] for line in ax.lines]
    assert len(labels) == len(METHODS)
    assert [label for label in labels if "hex" in label] == [
        f"{method} (hex)" for method in ("bbp", "bellard", "bbp-primes")
    ]


def test_the_tour(tmp_path):
    tour = nbformat.read(Path(__file__).parents[1] / "docs" / "tour.ipynb", 4)
    NotebookClient(tour, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in tour.cells for output in cell.get("outputs", ())]
    shown = [output.get("data", {}) for output in outputs]
    assert any("3092756283" in data.get("text/html", "") for data in shown)
    assert sum("image/png" in data for data in shown) == 4
    assert not any("Warning" in output.get("text", "") for output in outputs)


def test_a_bar_leaves_one_line_at_most():
    cells = [
        "import pinth; pinth.running.progress._DELAY = pinth.running.bars._NOTEBOOK_EVERY = 0",
        "_ = pinth.digits(200_000, method='gourdon', progress=True)",
        "_ = pinth.digits(200_000, method='gourdon')",
    ]
    book = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(book, timeout=300).execute()
    (asked,), (unasked,) = (cell.outputs for cell in book.cells[1:])
    assert re.fullmatch(r"gourdon: 100%, \d+ s", asked.data["text/plain"])
    assert unasked.data == {"text/plain": ""}


def test_the_bar_shows_and_an_interrupt_stops_the_work():
    manager, client = start_new_kernel()
    errors, texts, bars = [], [], []

    def watch(message):
        kind, content = message["msg_type"], message["content"]
        if kind == "error":
            errors.append(content["ename"])
        if "<progress" in str(content.get("data")) and not bars:
            bars.append(message)
            manager.interrupt_kernel()
        if kind == "stream":
            texts.append(content["text"])

    try:
        setup = "import threading, pinth; pinth.running.progress._DELAY = 0.1"
        client.execute_interactive(setup, timeout=120)
        client.execute_interactive(
            "pinth.digits(10**9, method='gourdon')",
            output_hook=watch,
            timeout=120,
            stop_on_error=False,
        )
        left = "print('left', [t for t in threading.enumerate() if t.name.startswith('pinth')])"
        client.execute_interactive(left, output_hook=watch, timeout=120)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    assert errors == ["KeyboardInterrupt"]
    assert "this will take about" in texts[0]
    assert "left []" in "".join(texts)
    assert "Warning" not in "".join(texts)
