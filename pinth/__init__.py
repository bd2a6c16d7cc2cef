"""The digit of pi at any position, without the digits before it.

>>> import pinth
>>> pinth.decimal_digit(762), pinth.digits(1, 5), pinth.expansion(4)
(9, '14159', '3.1415')
"""

from importlib import import_module as _import_module
from importlib.util import find_spec as _find_spec
from typing import TYPE_CHECKING

if _find_spec("pinth._core") is None:
    raise ImportError(
        "pinth's compiled core is not built in this checkout. Run `make build` here and use "
        ".venv/bin/python, or run `pip install .` and start Python in another folder."
    )

from pinth import modular, reference
from pinth.api import (
    clear_cache,
    decimal_digit,
    digits,
    expansion,
    extract,
    hex_digit,
    plan,
)
from pinth.arrays import digit_array, fixed_point, frequencies
from pinth.errors import CheckpointError, DigitFileError, UncertainError
from pinth.formulas import BBPFormula
from pinth.planning.request import METHODS
from pinth.results import Extraction, Plan
from pinth.search import find, find_all
from pinth.sequence import Digits
from pinth.showing import Excerpt, show
from pinth.support.version import __version__

__all__ = [
    "METHODS",
    "BBPFormula",
    "CheckpointError",
    "Comparison",
    "CrossCheck",
    "DigitFileError",
    "Digits",
    "Excerpt",
    "Extraction",
    "Plan",
    "UncertainError",
    "Verification",
    "__version__",
    "clear_cache",
    "compare",
    "cross_check",
    "decimal_digit",
    "digit_array",
    "digits",
    "expansion",
    "extract",
    "find",
    "find_all",
    "fixed_point",
    "frequencies",
    "hex_digit",
    "modular",
    "plan",
    "reference",
    "show",
    "verify",
    "verify_file",
]

if TYPE_CHECKING:
    from pinth.checking.cross import CrossCheck, cross_check
    from pinth.checking.verdict import Verification
    from pinth.checking.verifying import verify, verify_file
    from pinth.comparing.comparison import Comparison
    from pinth.comparing.timing import compare
else:
    # These load on first use. They are heavy: the reader of files compiles dozens of patterns.
    _HOMES = {
        "Comparison": "comparing.comparison",
        "compare": "comparing.timing",
        "CrossCheck": "checking.cross",
        "cross_check": "checking.cross",
        "Verification": "checking.verdict",
        "verify": "checking.verifying",
        "verify_file": "checking.verifying",
    }

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return getattr(_import_module(f"pinth.{_HOMES[name]}"), name)
        if name in ("plot", "testing"):  # each needs an extra
            return _import_module(f"pinth.{name}")
        raise AttributeError(f"module 'pinth' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
