"""How the methods look. The plots themselves are tested in test_notebook.py."""

import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from pinth import plot
from pinth.planning.request import EXPANDERS, METHODS


@pytest.mark.parametrize("more", [0, 40])
def test_each_method_has_a_look_of_its_own(monkeypatch, more):
    """Also with more methods than there are colours or markers."""
    methods = (*METHODS, *(f"new-{number}" for number in range(more)))
    monkeypatch.setattr(plot, "METHODS", methods)
    figure = Figure()
    ax = figure.subplots()
    for method in methods:
        plot._draw(ax, method, [1, 2], [3, 4], method)
    figure.draw_without_rendering()
    assert len({(to_hex(line.get_color()), line.get_marker()) for line in ax.lines}) == len(methods)
    assert [line.get_linestyle() for line in ax.lines] == [
        "--" if method in EXPANDERS else "-" for method in methods
    ]
