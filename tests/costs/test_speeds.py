"""This machine's speed, by clocks that the tests set."""

from itertools import count
from types import SimpleNamespace

import pytest

from pinth._core import kernel
from pinth.costs import speeds


def measured(monkeypatch, wall, used):
    clocks = {"perf_counter": count(0, wall).__next__, "thread_time": count(0, used).__next__}
    monkeypatch.setattr(speeds, "time", SimpleNamespace(**clocks))
    return speeds._measure.__wrapped__(kernel())


def test_waiting_for_the_gil_does_not_count_as_work(monkeypatch):
    assert measured(monkeypatch, 10, 1) == pytest.approx(measured(monkeypatch, 1.5, 1.5))


def test_a_coarse_clock_leaves_the_wall_time(monkeypatch):
    assert measured(monkeypatch, 2, 0) == pytest.approx(measured(monkeypatch, 2, 2))
    assert measured(monkeypatch, 2, 0) != pytest.approx(measured(monkeypatch, 1, 0))
