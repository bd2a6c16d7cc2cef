# Fixed-point sums modulo 1.

@cython.internal
cdef class Columns:
    """A sum modulo 1, in columns of `radix` bits whose carries wait until the end."""

    cdef Memory memory
    cdef i128 *at
    cdef size_t size, bits, radix
    cdef u64 terms  # each is off by under one unit of the last column

    def __cinit__(self, size_t bits, size_t radix=64, size_t least=1):
        self.bits, self.radix = bits, radix
        self.size = max((bits + radix - 1) // radix, least)
        self.memory = own(calloc(self.size, sizeof(i128)))
        self.at = <i128 *>self.memory.at

    cdef void add(self, u64 x, u64 m) noexcept nogil:
        """Add x / m, for x < m and a radix of 64."""
        cdef c.Modulus modulus = c.modulus_of(m)
        c.columns_add_fraction(self.at, self.size, x, &modulus)
        self.terms += 1

    cdef tuple total(self):
        cdef bytearray packed = bytearray(self.size * 8 + 1)
        cdef unsigned char *out = packed
        cdef i128 carry = 0
        cdef u128 waiting = 0
        cdef size_t held = 0, i
        for i in range(self.size):
            carry += self.at[i]
            waiting |= (<u128>carry & ((<u128>1 << self.radix) - 1)) << held
            carry >>= self.radix
            held += self.radix
            while held >= 8:
                out[0] = <unsigned char>waiting
                out, waiting, held = out + 1, waiting >> 8, held - 8
        out[0] = <unsigned char>waiting
        # Dropping the spare bits costs one unit, and rounding the error up another.
        spare = <object>(self.size * self.radix - self.bits)
        error = (<object>self.terms >> spare) + 2 if self.terms else 0
        return int.from_bytes(packed, "little") >> spare, error


cdef tuple both(Columns first, Columns second, u64 terms):
    """The sum of two sets of columns that have that many terms between them."""
    first.terms = second.terms = terms
    (one, one_error), (other, other_error) = first.total(), second.total()
    return (one + other) & ((<object>1 << <object>first.bits) - 1), max(one_error, other_error) + 1


@cython.internal
cdef class FractionSum:
    """A long sum modulo 1, with `plan` = (limbs of workspace, limbs between two divisions)."""

    cdef Workspace space
    cdef Flag stop
    cdef c.FractionSum sum
    cdef size_t bits

    def __cinit__(self, size_t bits, plan, Flag stop not None):
        room, batch = plan
        self.space, self.stop, self.bits = Workspace(8 * room), stop, bits
        c.fraction_sum_open(&self.sum, &self.space.w, (bits + 63) // 64 or 1, batch, &stop.up)
        succeed(self.sum.status)

    cdef tuple total(self):
        cdef int status
        with nogil:
            status = c.fraction_sum_close(&self.sum)
        succeed(status)
        self.space.shrink(0)
        # Dropping the spare bits costs one unit, and rounding the error up another.
        spare = <object>(64 * self.sum.total.size - self.bits)
        return checked_integer(self.sum.total) >> spare, (<object>self.sum.error >> spare) + 2
