"""Whole numbers as people type them, read exactly."""

import re
from argparse import ArgumentTypeError

from pinth.support.arguments import shown

_DIGITS = r"(?:[0-9]{1,3}(?:,[0-9]{3})+|[0-9]+(?:_[0-9]+)*)"
_SCIENTIFIC = re.compile(rf"({_DIGITS})(?:\.([0-9]+))?(?:[eE]\+?([0-9]+))?")
_POWER = re.compile(r"([0-9]+)(?:\^|\*\*)([0-9]+)")
_LONGEST = 100  # characters, and the largest exponent: far past any limit, and quick to refuse


def whole_number(text: str) -> int:
    """1000000, 1,000,000, 1_000_000, 1e6, 2.5e6, 10^6 or 10**6."""
    typed = text.strip()
    power = _POWER.fullmatch(typed)
    plain = _SCIENTIFIC.fullmatch(typed)
    exponent = power[2] if power else plain and plain[3]
    if len(typed) > _LONGEST or int(exponent or 0) > _LONGEST:
        raise ArgumentTypeError(f"{shown(text)} is past the limit")
    if power:
        return int(int(power[1]) ** int(power[2]))
    # 1.000 is a thousand in much of the world, so a point needs an exponent.
    if plain and (plain[3] or not plain[2]):
        fraction = plain[2] or ""
        number = int(plain[1].replace(",", "") + fraction) * 10 ** int(exponent or 0)
        if number % 10 ** len(fraction) == 0:
            return int(number // 10 ** len(fraction))
    raise ArgumentTypeError(
        f"{shown(text)} is not a whole number from 0 up, such as 1000000, 1,000,000, 2.5e6 or 10^6"
    )
