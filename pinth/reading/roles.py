"""What part a number plays in its text: the sequel of a run, a value, an aside, or mere prose.

A *value* is a run that may be the constant. An *aside* is checked only if the text has no value.
"""

import re
from enum import Enum, auto
from typing import NamedTuple

from pinth.reading.claim import Anchor
from pinth.reading.interface import Hints
from pinth.reading.known import MOST_SLIP, leading
from pinth.reading.opening import KNOWN_BITS
from pinth.reading.run import CHECKSUM, Run

# What states a value: `x =`, `"`, `It is`, `#define PI` or the range `1..`.
_LABEL = re.compile(r"""(?:[=:≈"'`]|\d\.\.|\b(?:is|equals|approx|define +\w+))[ \t,;\[({$&]*$""")
_NAMES_PI = re.compile(r"(?<![a-z])pi(?![a-z])|π", re.IGNORECASE)  # as in HALF_PI
_IS_PI = re.compile(r"""(?:^|[a-z]{2} |["'$\\])(?:pi|π)(?: is)?[ =:≈"']*$""", re.IGNORECASE)
_AFTER_A_VALUE = re.compile(r"=[^\w=]*")  # a lead starts with "=" if a value is before it
_INTRODUCING = re.compile(r"""[:=\[{(][\s"']*$""")
# A text that starts by closing a value or a table, or ends by opening one.
_BETWEEN_LITERALS = re.compile(r"""^[\s,;]*[\]})"']|[=\[{(][\s"']*$""")
_ONE_STRAY = re.compile(r"[\s,;]*\S[\s,;]*")


class Role(Enum):
    SEQUEL = auto()
    VALUE = auto()
    ASIDE = auto()
    PROSE = auto()


class Context(NamedTuple):
    """What has come before a number."""

    value: Run | None  # the last one
    beside: Run | None  # the run that only empty lines and furniture have followed
    is_prose: bool  # the number's own line
    between: str  # the text since the last run, without its middle if that is long
    hints: Hints


def is_stated(new: Run, context: Context) -> bool:
    """Whether it stands by itself or after a label, and not within a sentence."""
    if new.is_alone:
        return new.opening.known or not context.is_prose
    return bool(_LABEL.search(new.lead))


def continued_run(new: Run, context: Context) -> Run | None:
    """The run that the number goes on from."""
    old = context.beside or context.value
    is_row = new.is_flush and (new.is_long or not context.is_prose)
    is_in_sentence = new.is_long and not (new.is_alone or new.is_cited or _LABEL.search(new.lead))
    has_point = new.whole is not None and new.opening.sample  # with no digits, it is a full stop
    if not old or has_point or not (is_row or is_in_sentence):
        return None
    if new.claim.anchor:
        return old if _counts_on(new, new.claim.anchor, old, context) else None
    is_checksum = old.claim.base <= 10 and re.match(CHECKSUM, new.head)
    if old.claim.count and (is_checksum or old.restarts.match("\n" + new.head)):
        return None
    adjoins = old is context.beside and not old.is_closed and (old is context.value or old.is_long)
    return old if adjoins or _goes_on_after_a_break(new, old, context) else None


def _counts_on(new: Run, anchor: Anchor, old: Run, context: Context) -> bool:
    """Whether the counter is that of the old run's next row."""
    claim = old.claim
    is_beside = old is context.beside
    if is_beside and old.is_long and not (claim.anchored or claim.anchor):
        # The rows above had no counter, and this one places them.
        claim.anchor = old.origin = Anchor(anchor.position - claim.count, anchor.size)
    # A short octal run may be a decimal one that happens to have no 8 or 9.
    has_same_base = is_beside or not new.is_long or claim.base in (new.claim.base, 8)
    as_first = anchor.position - old.origin.position - claim.count
    as_last = as_first + old.origin.size - anchor.size
    fits = min(abs(as_first), abs(as_last)) <= MOST_SLIP
    return old is context.value and has_same_base and fits


def _goes_on_after_a_break(new: Run, old: Run, context: Context) -> bool:
    """Near the start, the true digits tell. Further on it is assumed, until they are computed."""
    if new.opening.known or new.other:
        return False
    is_set_off = bool(_BETWEEN_LITERALS.search(context.between))
    if not is_set_off and _ONE_STRAY.fullmatch(context.between):
        return True
    truth = old.next_digits()
    if truth is None:
        return new.place is None or (old.place is None and context.hints.start is not None)
    # In a table of their own, a few right digits are chance.
    if new.goes_on_with(truth, old, least_bits=KNOWN_BITS if is_set_off else 0):
        return True
    if new.place is None or new.claim.base != old.claim.base:
        return False
    # These are digits from elsewhere. A new table may have such, but a book has lost a page.
    is_new_table = new.claim.base != 10 or _INTRODUCING.search(context.between)
    missing = new.place - (old.place or 1) - old.claim.count
    if not missing:  # they follow, but are written in another way
        return False
    return abs(missing) <= MOST_SLIP or not is_new_table


def role_of(new: Run, is_given: bool, context: Context) -> Role:
    """The role of a number that continues no run.

    `is_given` says that it stands alone or after a label, and that no words follow it.
    """
    whole, _ = leading(context.hints.constant, new.claim.base)
    has_units = new.whole == whole and not new.other
    is_likely = bool(
        new.is_alone or _NAMES_PI.search(new.lead) or _AFTER_A_VALUE.fullmatch(new.lead)
    )
    is_known = new.opening.known or (has_units and is_likely)
    if new.claim.notation.as_bits:  # a program has these beside the decimal value
        return Role.ASIDE if is_known or new.is_long else Role.PROSE
    if new.claim.anchor or (is_known and is_given) or _is_long_value(new, has_units, context):
        return Role.VALUE
    is_offered = is_given and (is_likely or has_units or new.whole in ("", "0"))
    return Role.ASIDE if new.is_long or is_known or is_offered else Role.PROSE


def _is_long_value(new: Run, has_units: bool, context: Context) -> bool:
    if not new.is_long:
        return False
    is_well_led = new.is_flush or new.is_listed or context.is_prose  # unlike "?8214808651"
    is_placed = new.place and is_well_led and not new.is_cited and context.hints.start is None
    is_first_block = new.is_flush and not (context.value or new.whole or context.is_prose)
    is_from_point = new.opening.known or (new.place is None and new.is_like_the_constant())
    is_named = _IS_PI.search(new.lead)
    is_meant = has_units or is_from_point or is_placed or is_first_block or is_named
    return bool(is_meant and not new.other)
