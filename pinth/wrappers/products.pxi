# Long numbers, and the memory that they are multiplied in. They cross as little-endian bytes.

THREE_PRIME_OVERLAP = c.THREE_PRIME_OVERLAP
MOST_THREADS = c.MOST_THREADS

c.residue_prepare()


def use_gmp(bint wanted=True):
    """Take short products from gmpy2's GMP, or for tests plain ones. No work may be under way."""
    path = getattr(sys.modules.get("gmpy2.gmpy2", gmpy2), "__file__", None)
    cdef bytes name = os.fsencode(path or "")
    c.limbs_use_gmp(<const char *>name if wanted and name else NULL)


def uses_gmp():
    """Whether short products are GMP's."""
    return c.limbs_have_gmp()


use_gmp()


class Uncertain(Exception):
    """The guard is too short to tell a digit."""


cdef int succeed(int status) except -1:
    if status == c.STOPPED:
        raise Stopped
    if status == c.UNCERTAIN:
        raise Uncertain
    if status == c.NO_MEMORY:
        raise MemoryError("a long product needs more memory than there is room for")
    if status != c.DONE:
        raise RuntimeError(
            "a long product failed its check, so no digit is given: this machine's memory or CPU "
            "may be faulty, or else pinth is; PINTH_KERNEL=scalar multiplies by GMP alone"
        )
    return 0


cdef bytes packed(c.Number x):
    cdef bytes out = PyBytes_FromStringAndSize(NULL, 8 * x.size)
    c.number_to_bytes(<unsigned char *><char *>out, x)
    return out


cdef object checked_integer(c.Number x):
    """The check goes on as far as Python's own integer."""
    value = int.from_bytes(packed(x), "little")
    succeed(c.DONE if value % c.CHECK_PRIME == x.residue else c.WRONG_PRODUCT)
    return value


cdef struct Incoming:
    const unsigned char *bytes
    size_t size
    c.Number *number


cdef void unpack_number(c.Workspace *w, void *context) noexcept nogil:
    cdef Incoming *x = <Incoming *>context
    x.number[0] = c.number_from_bytes(w, x.bytes, x.size)


cdef struct Pairs:
    int terms
    c.Number numbers[2 * c.MOST_TERMS]
    c.Number result


cdef void add_pairs(c.Workspace *w, void *context) noexcept nogil:
    cdef Pairs *pairs = <Pairs *>context
    pairs.result = c.product_sum_of_pairs(w, pairs.terms, pairs.numbers)


cdef struct Middle:
    c.Number a, b
    size_t first, count
    c.Number result


cdef void take_middle(c.Workspace *w, void *context) noexcept nogil:
    cdef Middle *m = <Middle *>context
    m.result = c.sum_zero(w, m.count)
    c.product_add_to(w, &m.result, -<ptrdiff_t>m.first, m.a, m.b, 1)


cdef int run_other_work(void *work) noexcept with gil:
    return bool((<object>work)())


cdef class Workspace:
    """`size` bytes for long numbers, which a team of that many threads works on.

    For tests, the team can share even the shortest work `finely`. For the benchmark, it can be
    `timed`.
    """

    cdef c.Workspace w
    cdef c.Faults faults
    cdef object other_work
    cdef readonly u64 effort  # the limbs of its longer products so far

    def __cinit__(self, size_t size, int threads=1, *, bint finely=False, bint timed=False):
        if not 0 < threads <= c.MOST_THREADS:
            raise ValueError(f"a team has from 1 to {c.MOST_THREADS} threads")
        if c.workspace_open(&self.w, size, threads, chosen_kernel()):
            raise MemoryError(f"the system refuses {size:,} bytes for long products")
        self.w.finely, self.w.timed, self.w.effort = finely, timed, &self.effort

    def __dealloc__(self):
        c.workspace_close(&self.w)

    @property
    def peak(self):
        """The most bytes that it has had in use."""
        return self.w.end - self.w.start - self.w.least_free

    @property
    def threads_used(self):
        """The most that one call has started, with its own."""
        return self.w.most_used

    @property
    def clocks(self):
        """Seconds so far, if timed: of all the work, its critical path, and the calling thread."""
        return self.w.clocks.work / 1e9, self.w.clocks.path / 1e9, self.w.clocks.own / 1e9

    def shrink(self, size_t size):
        """Give back what is past that many bytes, and not in use."""
        c.workspace_shrink(&self.w, size)

    def fill_waits(self, other_work not None):
        """Let a helper thread call `other_work()` in place of sleeping, until it gives False."""
        self.other_work = other_work
        self.w.other_work = c.OtherWork(run_other_work, <void *>other_work)

    def spoil(self, long countdown):
        """For tests: make one product wrong, that many from now."""
        self.faults.product, self.w.faults = countdown, &self.faults

    def flip(self, long countdown, u64 where):
        """For tests: flip some bit just after a residue is taken, that many from now. Returns what
        was left of the last such count.
        """
        left = self.faults.flip
        self.faults.flip, self.faults.where, self.w.faults = countdown, where, &self.faults
        return left

    cdef int run(self, void (*work)(c.Workspace *, void *) noexcept nogil, void *context,
                 Flag stop) except -1:
        cdef int status
        with nogil:
            status = c.team_run(&self.w, &stop.up, work, context)
        return succeed(status)

    cdef int push(self, c.Number *number, bytes data) except -1:
        cdef Incoming incoming = Incoming(data, len(data), number)
        return succeed(c.team_run(&self.w, NULL, unpack_number, &incoming))

    def sum_of_products(self, list factors not None, Flag stop not None):
        """factors[0] factors[1] + factors[2] factors[3] + ..., for up to three products."""
        if len(factors) not in range(2, 2 * c.MOST_TERMS + 1, 2):
            raise ValueError("there must be two, four or six factors")
        cdef Pairs pairs
        cdef char *mark = self.w.low
        pairs.terms = len(factors) // 2
        try:
            for i, factor in enumerate(factors):
                self.push(&pairs.numbers[i], factor)
            self.run(add_pairs, &pairs, stop)
            return packed(pairs.result)
        finally:
            c.workspace_release_low(&self.w, mark)

    def part_of_product(self, bytes a not None, bytes b not None, size_t first, size_t count,
                        Flag stop not None):
        """For tests: `count` limbs of a b from limb `first` on. They may be a few units short."""
        cdef Middle middle
        cdef char *mark = self.w.low
        middle.first = first
        middle.count = count
        try:
            self.push(&middle.a, a)
            self.push(&middle.b, b)
            self.run(take_middle, &middle, stop)
            return checked_integer(middle.result)
        finally:
            c.workspace_release_low(&self.w, mark)
