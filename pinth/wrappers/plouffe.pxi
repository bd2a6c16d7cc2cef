# Plouffe's method.

def plouffe_primes(binomials, u64 base, u64 n, u64 lo, u64 hi, size_t bits, Flag stop not None):
    """The share of the odd primes lo <= p < hi in base^n times a binomial series."""
    cdef c.Binomials series
    over, under, series.slope, series.less, series.terms, series.reach = binomials
    for power in range(3):
        series.over[power], series.under[power] = over[power], under[power]
    cdef Columns total = Columns(bits)
    cdef Primes primes = Primes(lo, min(hi, series.reach + 1), stop)
    cdef c.Sieve *sieve
    cdef c.Modulus d
    cdef u64 p, q = 1, share
    with nogil:
        sieve = primes.start()
        p = c.sieve_next(sieve)
        while p:
            share = c.plouffe_share(&series, p, &q, &stop.up)
            poll(&stop.up)
            d = c.modulus_of(q)
            total.add(c.mul_mod(share, c.pow_mod(base % q, n, &d), &d), q)
            p = c.sieve_next(sieve)
    stop.check()
    return total.total()
