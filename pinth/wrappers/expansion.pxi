# Full expansions: a series and a root to a fraction, and a fraction to digits.

cdef struct Summing:
    c.Series series
    c.Recipe recipe
    c.Tail tail
    c.Expansion result
    Range range
    size_t limbs
    ptrdiff_t beyond


cdef void start_tail(c.Workspace *w, void *context) noexcept nogil:
    cdef Summing *s = <Summing *>context
    s.tail = c.series_tail_beyond(w, s.beyond)


cdef void add_range(c.Workspace *w, void *context) noexcept nogil:
    cdef Summing *s = <Summing *>context
    c.series_extend_tail(w, &s.tail, &s.series, &s.range.tiers, s.range.lo, s.range.hi,
                         s.range.limbs)


cdef void end_constant(c.Workspace *w, void *context) noexcept nogil:
    cdef Summing *s = <Summing *>context
    s.result = c.constant_from_tail(w, &s.recipe, s.tail, s.limbs)


cdef struct Skipping:
    c.Number fraction
    u64 base, count
    size_t limbs


cdef void skip_digits(c.Workspace *w, void *context) noexcept nogil:
    cdef Skipping *s = <Skipping *>context
    cdef c.Real x = c.Real(c.sum_trimmed(s.fraction), -<ptrdiff_t>s.fraction.size)
    s.fraction = c.real_fraction_after(w, <char *>s.fraction.limbs, x, s.base, s.count, s.limbs)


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


cdef int set_series(c.Series *out, series, ranges) except -1:
    p, q, a, alternating = series
    terms = ranges[0].hi
    set_factors(&out.p, p, terms)
    set_factors(&out.q, q, terms)
    lengths = [length for each in ranges for length in (each.hi, each.tiers[0], *each.tiers[1])]
    if (a[2] * terms + a[1]) * terms + a[0] >> 128 or (alternating and any(n & 1 for n in lengths)):
        raise ValueError("the series is outside the range of the kernels")
    for i in range(3):
        out.a[i] = a[i]
    out.alternating = alternating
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

    def compute(self, recipe, ranges, ptrdiff_t beyond, size_t limbs, Flag stop not None):
        """Become the fraction of a constant. Returns its whole part, and the log2 of a bound on how
        far the constant is above the two.

        The series goes by `ranges`, from its last term down to 0. The tail past
        them, over the ratios before it, is at most 2**beyond.
        """
        cdef Summing s
        series, inverted, times, over, under, plus, twos, power, scale = recipe
        check_ranges(ranges, 0)
        if not (
            times and over and under and 0 <= twos < 64 and 0 < power <= 4 and limbs
            and scale > 0 and bool(series) == bool(ranges)
        ):
            raise ValueError("the recipe or its ranges are outside the range of the kernels")
        exponent = bool(series) * (1 - 2 * inverted)
        s.recipe = c.Recipe(
            times, over, under, plus, scale.numerator, scale.denominator, exponent, twos, power
        )
        if series:
            set_series(&s.series, series, ranges)
        s.beyond = beyond
        self.space.run(start_tail, &s, stop)
        for planned in ranges:
            set_range(&s.range, planned)
            self.space.run(add_range, &s, stop)
        s.limbs = limbs
        self.space.run(end_constant, &s, stop)
        self.number = s.result.fraction
        return s.result.whole, s.result.error

    def skip(self, u64 base, u64 count, size_t limbs, Flag stop not None):
        """Become the fraction that follows `count` digits, in that many limbs.

        Modulo 1, that adds under 2**62 units of the last limb to what it is short by.
        """
        if not (2 <= base <= 36 and count < 2**56 and limbs and self.number.size):
            raise ValueError("the fraction is not for these digits")
        cdef Skipping s = Skipping(self.number, base, count, limbs)
        self.number.size = 0
        self.space.run(skip_digits, &s, stop)
        self.number = s.fraction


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
    """The first `count` digits of a fraction. It uses the fraction up.

    The true number is above the fraction by under 2**-(guard + 1) of the last digit. Digits are
    written a `block` at a time, always to the same place, so the allocator is left nothing to keep.
    """

    cdef Workspace space
    cdef Conversion s
    cdef Memory text
    cdef u64 block
    cdef readonly u64 waiting  # digits that are written, and not yet taken

    def __cinit__(self, LongFraction fraction not None, u64 base, u64 count, u64 guard,
                  u64 leaf, u64 block, Flag stop not None):
        if not (2 <= base <= 36 and leaf
                and fraction.number.size == c.radix_limbs(base, count, guard)):
            raise ValueError("the fraction is not for these digits")
        cdef c.RadixConversion *d = &self.s.digits
        d.base = base
        d.count = count
        d.guard = guard
        d.leaf = leaf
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
