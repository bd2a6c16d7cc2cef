"""Every public function says what it takes and what it raises, and has an example.

The examples themselves run as doctests.
"""

import inspect
import re

import pytest

import pinth
import pinth.plot
import pinth.testing

MODULES = pinth, pinth.modular, pinth.reference, pinth.plot, pinth.testing
FUNCTIONS = [
    *(
        member
        for module in MODULES
        for name in module.__all__
        if inspect.isfunction(member := getattr(module, name))
    ),
    pinth.BBPFormula,
    pinth.Digits,
    *(
        member
        for name, member in inspect.getmembers(pinth.Digits, inspect.isfunction)
        if not name.startswith("_")
    ),
]


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__qualname__)
def test_a_public_function_is_documented(function):
    text = inspect.getdoc(function)
    assert ">>> " in text
    parameters = set(inspect.signature(function).parameters) - {"self"}
    if parameters:
        section = text.partition("Args:\n")[2].partition("\n\n")[0]
        entries = re.findall(r"^    (\w[\w, ]*):", section, re.MULTILINE)
        assert {name for entry in entries for name in entry.split(", ")} == parameters
        assert "Raises:\n" in text
