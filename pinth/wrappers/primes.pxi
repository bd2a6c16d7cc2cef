# The sieve.

c.sieve_prepare()


def sieve_bytes(u64 lo, u64 hi):
    """The memory that the sieve takes for lo <= p < hi."""
    if max(lo, hi) > <u64>1 << 62:
        raise ValueError("the sieve ends at 2**62")
    return c.sieve_bytes(lo, hi)


@cython.internal
cdef class Primes:
    """The odd primes lo <= p < hi. They end early if the flag goes up."""

    cdef Memory memory
    cdef const c.Kernel *kernel
    cdef Flag stop
    cdef u64 lo, hi

    def __cinit__(self, u64 lo, u64 hi, Flag stop not None):
        self.memory, self.kernel = own(malloc(sieve_bytes(lo, hi))), chosen_kernel()
        self.lo, self.hi, self.stop = lo, hi, stop

    cdef c.Sieve *start(self) noexcept nogil:
        return c.sieve_open(self.memory.at, self.kernel, self.lo, self.hi, &self.stop.up)


def tally_primes(u64 lo, u64 hi, Flag stop not None):
    """How many odd primes lo <= p < hi there are, and their sum modulo 2**64."""
    cdef Primes primes = Primes(lo, hi, stop)
    cdef c.Sieve *sieve
    cdef u64 count = 0, total = 0, p
    with nogil:
        sieve = primes.start()
        p = c.sieve_next(sieve)
        while p:
            count, total, p = count + 1, total + p, c.sieve_next(sieve)
    stop.check()
    return count, total
