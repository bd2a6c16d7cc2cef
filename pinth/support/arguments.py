"""Checks of single arguments. Each error names the argument and what is allowed."""

import operator
import re
import reprlib
import sys
from collections.abc import Collection
from fractions import Fraction
from typing import Any

from pinth.support.wording import did_you_mean, printable

_UNITS = {"": 1, "b": 1} | {
    prefix + suffix: radix**power
    for power, prefix in enumerate("kmgt", 1)
    for suffix, radix in (("b", 1000), ("ib", 1024), ("", 1024))
}
_SIZE = r"\s*([0-9]{1,30}(?:\.[0-9]{1,30})?)\s*([a-z]*)\s*"


def shown(value: object) -> str:
    """A repr that is short, also for an integer too long for `str`."""
    if isinstance(value, int) and value.bit_length() > 128:
        return f"a {'negative ' * (value < 0)}number of {value.bit_length():,} bits"
    try:
        return printable(" ".join(reprlib.repr(value).splitlines()))
    except ValueError:  # a Fraction of such integers
        return f"a long {type(value).__name__}"


def is_array(value: object) -> bool:
    """Whether it is an array with one axis or more, such as NumPy's."""
    return bool(getattr(value, "shape", None))


def from_numpy(name: str, value: Any) -> Any:
    """Python's own value for one of NumPy's scalars. Anything else stays as it is."""
    numpy = sys.modules.get("numpy")
    if not (numpy and isinstance(value, numpy.generic | numpy.ndarray)) or value.ndim:
        return value
    if value.dtype.kind != "f":
        return value.item()
    # Past this, a float may not be the integer that was typed.
    bits = min(numpy.finfo(value.dtype).nmant + 1, 53)
    if abs(float(value)) > 2**bits or (float(value) != value and value == value):
        raise ValueError(f"{name} must be exact (as a {value.dtype}, up to 2**{bits}), not {value}")
    return float(value)


def integer(name: str, value: Any, least: int | None = 0, most: int | None = None) -> int:
    """Any integer type but bool, or a float that is exactly an integer up to 2**53."""
    value = value if type(value) is int else from_numpy(name, value)
    if isinstance(value, float):
        if not value.is_integer() or abs(value) > 2**53:
            raise ValueError(f"{name} must be an integer (as a float, up to 2**53), not {value!r}")
        number = int(value)
    elif isinstance(value, bool) or is_array(value) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, not {shown(value)}")
    else:
        number = operator.index(value)
    if (least is not None and number < least) or (most is not None and number > most):
        allowed = f"{least} or more" if most is None else f"from {least} to {most:,}"
        raise ValueError(f"{name} must be {allowed}, not {shown(number)}")
    return number


def boolean(name: str, value: object) -> bool:
    plain = from_numpy(name, value)
    if not isinstance(plain, bool):
        raise TypeError(f"{name} must be True or False, not {shown(value)}")
    return plain


def duration(name: str, value: Any) -> float:
    """A positive number of seconds."""
    value = from_numpy(name, value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise TypeError(f"{name} must be a number, not {shown(value)}")
    if not value > 0:
        raise ValueError(f"{name} must be a positive number, not {value!r}")
    return float(value)


def one_of(name: str, value: object, allowed: Collection[str], also: str = "") -> str:
    """The value, if it is among `allowed`. For the error, `also` tells of any other choices."""
    if not isinstance(value, str) or value not in allowed:
        choices = ", ".join(allowed) + also
        hint = did_you_mean(value, allowed)
        raise ValueError(f"{name} must be one of {choices}; not {shown(value)}{hint}")
    return value


def byte_count(name: str, value: object) -> int:
    """Bytes, or a text such as "64MiB" or "1 GB". A bare K, M, G or T is binary."""
    if not isinstance(value, str):
        return integer(name, value, 1)
    match = re.fullmatch(_SIZE, value.lower())
    if not match or match[2] not in _UNITS:
        raise ValueError(f'{name} must be bytes, or like "64MiB" or "1 GB"; not {shown(value)}')
    return integer(name, int(Fraction(match[1]) * _UNITS[match[2]]), 1)
