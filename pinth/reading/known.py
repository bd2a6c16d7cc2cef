"""The constant's first digits, by which the reader tells it from other numbers."""

from functools import lru_cache
from math import ceil, log2, sqrt

from gmpy2 import mpz

from pinth.numbers.fixed import certify
from pinth.problem.constants import CONSTANTS, Constant
from pinth.problem.evaluation import window_of
from pinth.problem.window import Window
from pinth.support.digit_text import count_differences, first_difference
from pinth.support.threads import Crew, on_a_large_stack

LIKELY_BASES = 10, 16, 2, 8  # those that are inferred
SAMPLE = 48  # a number is judged by so many of its digits
LEADING = 400  # digits, which serve to judge how a number begins
# What to pass over in the digits and in the truth, for a digit that is changed, dropped or added.
SLIPS = (1, 1), (0, 1), (1, 0)
MOST_SLIP = 2  # a row or a table may have lost or gained so many digits
_LEAST_SLIPPED = 4  # fewer digits are within a slip of almost any others

# "Near the start" is within so many bits. Blowfish's last table ends at bit 33,344.
NEAR_BITS = 1 << 16
# So many bits, such as 14 decimal digits, are near the start by chance once in 10^9 tries.
_PLACING_BITS = 44
# So many, such as 2.7182818, are enough to name another constant.
NAMING_BITS = 26


def digits_for(bits: float, base: int) -> int:
    return ceil(bits / log2(base))


@on_a_large_stack
def _expansion(constant: Constant, base: int, count: int) -> tuple[str, str]:
    window = Window(1, count, base, constant)
    engine, _ = constant.engines[constant.usual_engine]
    (found,) = certify(
        lambda guard: [window_of(window, engine, guard, Crew())], constant.most_guard
    )
    return mpz(found.whole).digits(base), found.digits


@lru_cache(maxsize=128)
def leading(constant: Constant, base: int) -> tuple[str, str]:
    """The constant's integer part, and its first digits after the point."""
    return _expansion(constant, base, LEADING)


@lru_cache(maxsize=8)
def near_start(constant: Constant, base: int) -> str:
    """Its digits from the point on, as far as is near the start."""
    return _expansion(constant, base, digits_for(NEAR_BITS, base))[1]


def within_a_slip(digits: str, truth: str) -> bool:
    """Whether they start as the truth does, but for one digit that is changed, dropped or added."""
    digits = digits[:SAMPLE]
    at = first_difference(digits, truth) or 0
    return any(truth.startswith(digits[at + ours :], at + theirs) for ours, theirs in SLIPS)


def are_most(right: int, count: int, base: int) -> bool:
    """Whether so many right digits are most of them.

    Of bits, half are right by chance. So they need three quarters, and four standard deviations.
    """
    if base > 2 or right == count:
        return 2 * right > count
    return right > max(0.75 * count, count / 2 + 2 * sqrt(count))


def mostly_agree(digits: str, truth: str, base: int) -> bool:
    digits = digits[: len(truth)]
    return are_most(len(digits) - count_differences(digits, truth), len(digits), base)


def are_meant_for(digits: str, truth: str, base: int) -> bool:
    """Whether most of them are right, or they have only slipped."""
    has_slipped = len(digits) >= _LEAST_SLIPPED and within_a_slip(digits, truth)
    return has_slipped or mostly_agree(digits, truth, base)


def place_of(
    digits: str,
    constant: Constant,
    base: int,
    within: slice = slice(None),
    bits: int = _PLACING_BITS,
) -> int | None:
    """The position near the start that would put `bits` bits of these digits on the true ones.

    Only the positions `within` are searched. The answer may be 0 or less.
    """
    size = digits_for(bits, base)
    if len(digits) < size:
        return None
    truth = near_start(constant, base)
    for offset in range(0, min(len(digits), LEADING) - size + 1, size // 2):
        at = truth.find(digits[offset : offset + size], within.start, within.stop)
        if at >= 0:
            return at - offset + 1
    return None


def starts_as(constant: Constant, whole: str | None, digits: str) -> bool:
    """Whether the digits begin that constant in a likely base, with its integer part or without."""
    for base in LIKELY_BASES:
        true_whole, fraction = leading(constant, base)
        enough = int(NAMING_BITS / log2(base)) + (not whole)
        if whole in (None, "", true_whole) and digits[:enough] == fraction[:enough]:
            return True
        if not whole and digits[:enough] == (true_whole + fraction)[:enough]:
            return True
    return False


def other_constant(whole: str | None, digits: str) -> str | None:
    """The name of a built-in constant that the digits begin."""
    names = (name for name, constant in CONSTANTS.items() if starts_as(constant, whole, digits))
    return next(names, None)
