"""What a number is to the text: a value, the sequel of the run before, an aside, or mere prose."""

from __future__ import annotations

import re

from pinth.reading.claim import Anchor, Claim, Hints
from pinth.reading.opening import other_constant
from pinth.reading.run import Run
from pinth.reading.tokens import HASH, LABEL, LONG_RUN, Standing

VALUE, SEQUEL, ASIDE = "value", "sequel", "aside"

_CHECKSUM = re.compile(r"(?=(?:\d*[a-fA-F]){4})(?:\w{32}|\w{40}|\w{64}|\w{128})[ \t]*$", re.M)
_PI = re.compile(r"(?<![a-z])pi(?![a-z])|π", re.IGNORECASE)
_PI_ITSELF = re.compile(r"""(?:^|[a-z]{2} |["'$\\])(?:pi|π)(?: is)?[ =:≈"']*$""", re.IGNORECASE)


def is_known(run: Run) -> bool:
    """Whether it is meant for the constant's first digits, however wrong it is."""
    at_point = run.whole == run.true_whole and (
        run.alone or run.lead == "=" or _PI.search(run.lead)
    )
    return run.opening.known or bool(at_point)


def other_name(run: Run) -> str | None:
    foreign = run.long and not run.opening.familiar
    return other_constant(run.whole, run.opening.sample) if foreign else None


def continues(new: Run, old: Run, beside: bool, text: str) -> bool:
    """`text` starts with the new number. One with no digits after its point has a full stop."""
    if (new.whole is not None and new.opening.sample) or new.claim.anchor or HASH.search(new.lead):
        return False
    if beside and not old.claim.count:
        return True
    settled = beside and (old.long or is_known(old))  # and no heading
    checksum = _CHECKSUM.match(text) and (old.claim.base <= 10 or old.widest < 30)
    anew = checksum or (new.restarts if settled else is_known(new) or other_name(new))
    return not anew and (new.alone or (new.long and not LABEL.search(new.lead)))


def counts_on(new: Run, anchor: Anchor, claim: Claim, beside: bool) -> bool:
    """Whether its counter goes on from the claim, but for a slip. That places one without a place.

    An alphabet cannot tell octal digits from decimal ones.
    """
    if not claim.count:
        return beside
    if beside and claim.count >= LONG_RUN and not (claim.anchored or claim.anchor):
        claim.anchor = Anchor(anchor.position - claim.count, anchor.size)
    position, size = claim.anchor or (1, 1)
    off = anchor.position - position - claim.count
    same_base = claim.base in (new.claim.base, 8) or not new.long
    return same_base and min(abs(off), abs(off + size - anchor.size)) <= 2


def role_of(run: Run, stands: Standing, first: bool, hints: Hints) -> str | None:
    """Of one that continues no other. It is `first` if the text has had no value so far."""
    known, sample, given = is_known(run), run.opening.sample, not stands.mentioned
    word = not (hints.base or re.search(r"\d", f"{run.whole}{sample}"))  # such as "face"
    if not known and (word or HASH.search(run.lead)):
        return None
    meant = known or (first and run.alone and not run.whole) or _PI_ITSELF.search(run.lead)
    opens = run.claim.anchor or (run.alone and not sample)  # a table, or the lines below
    if (opens or (run.long and meant) or (known and given)) and not (run.limit or other_name(run)):
        return VALUE
    likely = run.alone or _PI.search(run.lead) or run.whole in ("", "0")
    return ASIDE if run.long or known or (likely and given) else None


def merit(aside: Run, stands: Standing) -> tuple[bool, ...]:
    """The best aside is checked if the text has no value."""
    known, telling, given = is_known(aside), len(aside.opening.sample) > 4, not stands.mentioned
    return aside.long, known and telling, aside.alone and given, known, given


def _has_stray_point(new: Run, above: Run) -> bool:
    """Another number has a short integer part, and could not be a row of bits."""
    if new.whole in (None, new.true_whole) or new.opening.familiar or not new.alone:
        return False
    sample, whole = new.opening.sample, new.whole or ""
    return not (0 < len(whole) <= 3 and sample[4:] and sample.strip("01") and above.claim.count)


def is_damaged(new: Run, role: str | None, stands: Standing, above: Run | None, row: bool) -> bool:
    """Whether it has a stray character that must not pass. Nothing has closed the run `above`."""
    foreign = role not in (VALUE, SEQUEL) and (new.whole is not None or not new.alone)
    if row and foreign and not other_name(new):
        return True
    if (
        above
        and not stands.prose
        and (stands.odd if role == SEQUEL else _has_stray_point(new, above))
    ):
        return True
    matters = new.long or stands.long or (role != ASIDE and not stands.mentioned)
    return bool(role) and matters and (stands.broken or (stands.spoilt and not is_known(new)))
