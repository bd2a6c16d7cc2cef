# The tail of an alternating harmonic series, as a continued fraction.

cdef struct MadhavaTail:
    u64 x
    c.Ratio t
    Range range
    c.MadhavaWindow window
    c.Number share


cdef void start_fraction(c.Workspace *w, void *context) noexcept nogil:
    cdef MadhavaTail *s = <MadhavaTail *>context
    s.t = c.ratio_zero(w)


cdef void extend_fraction(c.Workspace *w, void *context) noexcept nogil:
    cdef MadhavaTail *s = <MadhavaTail *>context
    c.madhava_extend_tail(w, &s.t, s.x, &s.range.tiers, s.range.lo, s.range.hi, s.range.limbs)


cdef void end_fraction(c.Workspace *w, void *context) noexcept nogil:
    cdef MadhavaTail *s = <MadhavaTail *>context
    s.share = c.madhava_share(w, s.t, s.x, s.window)


def madhava_tail(Workspace space not None, u64 x, ranges, u64 weight, u64 base, u64 n,
                 size_t limbs, size_t words, Flag stop not None):
    """weight F(x) base**n modulo 1, times 2**(64 words). kernels/madhava/tail.h has its error.

    The steps go by `ranges`, from the last down to number 1.
    """
    cdef MadhavaTail s
    check_ranges(ranges, 1)
    if not (ranges and ranges[0].hi <= x < 2**62 and weight and 2 <= base <= 36 and n < 2**56
            and limbs and words):
        raise ValueError("the continued fraction is outside the range of the kernels")
    s.x = x
    s.window = c.MadhavaWindow(weight, base, n, limbs, words)
    space.run(start_fraction, &s, stop)
    for planned in ranges:
        set_range(&s.range, planned)
        space.run(extend_fraction, &s, stop)
    space.run(end_fraction, &s, stop)
    return checked_integer(s.share)
