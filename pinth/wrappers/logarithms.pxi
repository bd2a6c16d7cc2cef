# A logarithm's series, prime by prime.

FEW_TERMS = c.FEW_TERMS


cdef bint in_range(series, base, n) except -1:
    """The conditions of kernels/logarithms/routines.h and sum.h."""
    def twos(a, b, w, m):
        return w * m - (m // 2 if a and b else 0)

    spare = n * ((base & -base).bit_length() - 1)
    longest, imaginary = series[0][4], bool(series[0][1])
    for a, b, w, weight, X in series:
        own = twos(a, b, w, X) + max(X.bit_length(), 5) if w else 0
        if not (
            {a, b} <= {-1, 0, 1} and (a or b) and bool(b) == imaginary and abs(weight) <= 16
            and 0 <= X <= longest < 2**62 and bool(a and b) <= w <= 3 and (base == 2 or not w)
            and twos(a, b, w, (c.FEW_TERMS + 1) * X // max(longest, 1)) <= 64
            and (not X or own <= spare)
        ):
            return False
    return len(series) <= c.MOST_SERIES and base > 1 and spare < 2**62


def logarithm_primes(series, u64 base, u64 n, u64 lo, u64 hi, size_t bits, Flag stop not None,
                     fraction_plan=None):
    """The share of the odd primes lo <= p < hi in base^n times the series (a, b, w, weight, X).

    With `fraction_plan`, the shares go to a FractionSum with that plan.
    """
    if not in_range(series, base, n):
        raise ValueError("the series are outside the range of the kernels")
    cdef c.LogSum total
    for i, (a, b, w, weight, X) in enumerate(series):
        total.series[i] = c.Logarithm(a, b, w, weight, X)
    cdef FractionSum fractions = FractionSum(bits, fraction_plan, stop) if fraction_plan else None
    cdef size_t plain = 0 if fraction_plan else bits
    cdef Columns pieces = Columns(plain, c.PIECE_BITS), words = Columns(plain)
    total.fractions = &fractions.sum if fraction_plan else NULL
    total.count, total.base, total.n, total.terms = len(series), base, n, 0
    total.kernel, total.stop = chosen_kernel(), &stop.up
    total.pieces, total.piece_columns = pieces.size, pieces.at
    total.words, total.word_columns = words.size, words.at

    hi = min(hi, total.series[0].X + 1)
    cdef u64 edge = min(max(c.word_sqrt(total.series[0].X) + 1, lo), max(hi, lo))
    cdef Primes small = Primes(lo, edge, stop), large = Primes(edge, hi, stop)
    with nogil:
        if lo < edge:
            c.log_sum_add_small_primes(&total, small.start())
        if edge < hi:
            c.log_sum_add_large_primes(&total, large.start())
    stop.check()
    return fractions.total() if fraction_plan else both(pieces, words, total.terms)
