# A range of a series or of a continued fraction, as long_numbers/ranges.py plans it.

cdef struct Range:
    u64 lo, hi
    size_t limbs
    c.Tiers tiers


cdef int check_ranges(ranges, first) except -1:
    """The ranges must follow each other, from the last step down to number `first`."""
    ends = [each.hi for each in ranges[1:]] + [first]
    if not all(
        each.lo == end and each.lo < each.hi < 2**48 and each.limbs
        for each, end in zip(ranges, ends)
    ):
        raise ValueError("the ranges are outside the range of the kernels")
    return 0


cdef int set_range(Range *out, planned) except -1:
    leaf, steps, wraps_at, (times, exceptions) = planned.tiers
    if not (
        leaf and len(steps) == len(wraps_at) <= c.MOST_TIERS
        and all(not each or (64 <= each <= 2**20 and each.bit_count() == 1) for each in wraps_at)
        and len(exceptions) <= c.MOST_EXCEPTIONS
        and all(0 < each < 2**32 for each in steps)
        and not any(upper % lower for lower, upper in zip(steps, steps[1:]))
    ):
        raise ValueError("the tiers are outside the range of the kernels")
    out.lo = planned.lo
    out.hi = planned.hi
    out.limbs = planned.limbs
    out.tiers.leaf = leaf
    out.tiers.count = len(steps)
    for i, each in enumerate(steps):
        out.tiers.steps[i] = each
        out.tiers.wraps_at[i] = wraps_at[i]
    out.tiers.factor.times = times
    out.tiers.factor.exceptions = len(exceptions)
    for i, (prime, times_for_prime) in enumerate(exceptions):
        out.tiers.factor.prime[i] = prime
        out.tiers.factor.times_for[i] = times_for_prime
    return 0
