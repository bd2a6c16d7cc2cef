"""Test anyone's digit function where such functions go wrong. It needs the package `hypothesis`.

>>> import pinth
>>> assert_matches_expansion(pinth.decimal_digit, max_position=1000)
decimal_digit is right at every position from 0 to 1,000 of pi in base 10, in 1,001 calls.
"""

from pinth.support.wording import missing_package

try:
    import hypothesis as _hypothesis  # noqa: F401
except ImportError as cause:
    raise missing_package("pinth.testing", "hypothesis") from cause

from pinth.testing.strategies import hard_positions, positions, windows
from pinth.testing.tester import Coverage, assert_matches_expansion

__all__ = ["Coverage", "assert_matches_expansion", "hard_positions", "positions", "windows"]
