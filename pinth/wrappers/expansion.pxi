# Full expansions: a series and a root to a fraction, and a fraction to digits.

cdef struct Summing:
    c.Series series
    c.Recipe recipe
    c.Tail tail
    c.Expansion result
    u64 lo, hi, leaf
    size_t limbs
    ptrdiff_t beyond


cdef void start_tail(c.Workspace *w, void *context) noexcept nogil:
    cdef Summing *s = <Summing *>context
    s.tail = c.series_tail_beyond(w, s.beyond)


cdef void add_range(c.Workspace *w, void *context) noexcept nogil:
    cdef Summing *s = <Summing *>context
    c.series_extend_tail(w, &s.tail, &s.series, s.lo, s.hi, s.leaf, s.limbs)


cdef void end_constant(c.Workspace *w, void *context) noexcept nogil:
    cdef Summing *s = <Summing *>context
    s.result = c.constant_from_tail(w, &s.recipe, s.tail, s.limbs)


cdef int set_factors(c.Factors *out, factors, terms) except -1:
    if len(factors) > c.MOST_FACTORS or not all(
        slope >= 0 and 0 < slope + offset and slope * terms + max(offset, 0) < 2**63
        for slope, offset in factors
    ):
        raise ValueError("the series is outside the range of the kernels")
    out.count = len(factors)
    for i, (slope, offset) in enumerate(factors):
        out.slope[i], out.offset[i] = slope, offset
    return 0


cdef class LongFraction:
    """A number from 0 to 1 in `limbs` limbs, which takes up a workspace."""

    cdef Workspace space
    cdef c.Number number

    def __cinit__(self, Workspace space not None):
        self.space = space

    def load(self, bytes data not None):
        """From little-endian bytes, 8 for each limb."""
        self.space.push(&self.number, data)
        self.number.size = len(data) // 8

    def value(self):
        return checked_integer(self.number)

    def compute(self, recipe, ranges, ptrdiff_t beyond, u64 leaf, size_t limbs, Flag stop not None):
        """Become the fraction of a constant. Returns its whole part, and the log2 of a bound on how
        far the constant is above the two.

        The series goes by `ranges` (lo, hi, limbs) from its last term down to 0. The tail past
        them, over the ratios before it, is at most 2**beyond.
        """
        cdef Summing s
        series, inverted, times, over, under, plus, twos, power = recipe
        ends = [lo for lo, _, _ in ranges]
        if not (
            times and over and under and 0 <= twos < 64 and 0 < power <= 4 and leaf and limbs
            and ends == [hi for _, hi, _ in ranges[1:]] + [0] * bool(series)
            and all(lo < hi < 2**48 and own for lo, hi, own in ranges)
            and not (series and series[3] and any((hi | leaf) & 1 for _, hi, _ in ranges))
        ):
            raise ValueError("the recipe or its ranges are outside the range of the kernels")
        exponent = bool(series) * (1 - 2 * inverted)
        s.recipe = c.Recipe(times, over, under, plus, exponent, twos, power)
        if series:
            p, q, a, s.series.alternating = series
            set_factors(&s.series.p, p, ranges[0][1])
            set_factors(&s.series.q, q, ranges[0][1])
            if (a[2] * ranges[0][1] + a[1]) * ranges[0][1] + a[0] >> 128:
                raise ValueError("the series is outside the range of the kernels")
            s.series.a[0], s.series.a[1], s.series.a[2] = a
        s.beyond, s.leaf = beyond, leaf
        self.space.run(start_tail, &s, stop)
        for s.lo, s.hi, s.limbs in ranges:
            self.space.run(add_range, &s, stop)
        s.limbs = limbs
        self.space.run(end_constant, &s, stop)
        self.number = s.result.fraction
        return s.result.whole, s.result.error


def limbs_for_digits(u64 base, u64 count, u64 guard):
    return c.radix_limbs(base, count, guard)


cdef struct Conversion:
    c.RadixConversion digits
    c.Number fraction
    char *text
    u64 count


cdef void start_digits(c.Workspace *w, void *context) noexcept nogil:
    cdef Conversion *s = <Conversion *>context
    c.radix_start(w, &s.digits, s.fraction)


cdef void next_digits(c.Workspace *w, void *context) noexcept nogil:
    cdef Conversion *s = <Conversion *>context
    s.count = c.radix_next(w, &s.digits, s.text, s.count)


cdef class RadixConverter:
    """The `count` digits of a fraction but the first `skip`. It uses the fraction up.

    The true number is above the fraction by under 2**-(guard + 1) of the last digit. Digits are
    written a `block` at a time, always to the same place, so the allocator is left nothing to keep.
    """

    cdef Workspace space
    cdef Conversion s
    cdef Memory text
    cdef u64 block
    cdef readonly u64 waiting  # digits that are written, and not yet taken

    def __cinit__(self, LongFraction fraction not None, u64 base, u64 count, u64 skip, u64 guard,
                  u64 leaf, u64 block, Flag stop not None):
        if not (2 <= base <= 36 and leaf and (skip < count or not skip)
                and fraction.number.size == c.radix_limbs(base, count, guard)):
            raise ValueError("the fraction is not for these digits")
        cdef c.RadixConversion *d = &self.s.digits
        d.base, d.count, d.skip, d.guard, d.leaf = base, count, skip, guard, leaf
        self.text, self.block = own(malloc(min(max(block, leaf), count) + 1)), block
        self.s.text = <char *>self.text.at
        self.space, self.s.fraction, fraction.number.size = fraction.space, fraction.number, 0
        self.space.run(start_digits, &self.s, stop)

    def take(self, u64 most, Flag stop not None):
        """The next digits, at most that many. None at the end, or after a failure."""
        cdef Workspace space = self.space
        if not self.waiting:
            if space is None:
                return None
            self.space, self.s.count = None, self.block
            space.run(next_digits, &self.s, stop)
            self.space, self.waiting = space if self.s.digits.depth else None, self.s.count
        cdef u64 at = self.s.count - self.waiting, size = min(most, self.waiting)
        self.waiting -= size
        return self.s.text[at:at + size].decode("ascii")
