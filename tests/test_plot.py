"""The pictures of digits, and how the methods look. test_notebook.py has the plots of times."""

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from oracles import window

import pinth
from pinth import charts, plot
from pinth.planning.request import EXPANDERS


@pytest.fixture
def ax():
    """Whatever a test draws must also render."""
    figure = Figure()
    yield figure.subplots()
    figure.draw_without_rendering()


def test_each_line_has_a_look_of_its_own(ax):
    """Also with more lines than there are colours or markers."""
    methods = (*pinth.METHODS, *(f"mine-{number}" for number in range(40)))
    for method in methods:
        charts.draw(ax, method, [1, 2], [3, 4], method)
    assert len({(to_hex(line.get_color()), line.get_marker()) for line in ax.lines}) == len(methods)
    styles = ["--" if method in EXPANDERS else "-" for method in pinth.METHODS]
    assert [line.get_linestyle() for line in ax.lines] == [*styles, *":" * 40]


@pytest.mark.parametrize("count", [1, 7, 3001])
def test_a_walk_takes_one_step_for_each_digit(ax, count):
    assert plot.walk(5, count, 4, ax=ax) is ax
    pieces = ax.collections[0].get_segments()
    steps = np.concatenate([np.diff(piece, axis=0) for piece in pieces]).round().tolist()
    ways = {"0": [1, 0], "1": [0, 1], "2": [-1, 0], "3": [0, -1]}
    assert steps == [ways[digit] for digit in window(5, count, 4)]


@pytest.mark.parametrize("base", [2, 10, 16, 36])
def test_a_grid_has_the_digits_in_reading_order(ax, base):
    plot.grid(3, 47, base, columns=10, constant="e", ax=ax)
    cells = ax.images[0].get_array()
    assert cells.shape == (5, 10)
    assert cells.compressed().tolist() == [int(d, base) for d in window(3, 47, base, "e")]
    assert ax.yaxis.get_major_formatter()(2, 0) == "23"


def test_frequencies_have_their_band(ax):
    plot.frequencies(1, 900, ax=ax)
    assert ax.lines[0].get_ydata().tolist() == [window(1, 900).count(d) for d in "0123456789"]
    (band,) = ax.patches
    heights = band.get_patch_transform().transform(band.get_path().vertices)[:, 1]
    assert (heights.min(), heights.max()) == pytest.approx((72, 108))


@pytest.mark.parametrize("picture", [plot.walk, plot.grid, plot.frequencies])
def test_other_bases_and_bad_arguments(ax, picture):
    assert "base 256" in picture(1, 500, 256, ax=ax).get_title()
    with pytest.raises(ValueError, match="count must be 1 or more"):
        picture(1, 0, ax=ax)


def test_the_overview(tmp_path, monkeypatch):
    monkeypatch.setattr(plot.overview, "_POSITIONS", [1000, 3000])
    plot.save_overview(tmp_path / "a.svg")
    assert "splitting" in (tmp_path / "a.svg").read_text("utf-8")
