"""Pictures of digits, and plots of times on this machine. They need the package `matplotlib`.

Each function draws on `ax`, or on a new figure, and returns the axes.
"""

from pinth import charts as _charts  # noqa: F401  (it says which package is missing)
from pinth.plot.overview import save_overview
from pinth.plot.pictures import frequencies, grid, walk
from pinth.plot.times import convergence, time_against_memory, time_against_position

__all__ = [
    "convergence",
    "frequencies",
    "grid",
    "save_overview",
    "time_against_memory",
    "time_against_position",
    "walk",
]
