# Theorem 2: a chunk's node, and the two ways to the state at its start.

BLOCK_STEPS = c.BLOCK_STEPS
LEAF_STEPS = c.LEAF_STEPS
POWER_LEAF_STEPS = c.POWER_LEAF_STEPS


cdef class Node:
    """The numbers of a range of k, which stay in their workspace until a pass takes them.

    Nodes leave a workspace in the opposite order to that in which they came.
    """

    cdef Workspace space
    cdef char *mark
    cdef c.Chunk chunk
    cdef readonly tuple known  # the part of the share that needs no state

    cdef int check(self) except -1:
        if self.space is None:
            raise ValueError("the node has left its workspace")
        return 0

    def numbers(self):
        """A, B, T, Q, U and V. The node leaves its workspace."""
        self.check()
        cdef c.ChunkNode *x = &self.chunk.node
        numbers = [packed(x.block.A), packed(x.block.B), packed(x.block.T)]
        numbers += [packed(x.Q), packed(x.U), packed(x.V)]
        self.leave()
        return numbers

    cdef void leave(self) noexcept:
        c.workspace_release_low(&self.space.w, self.mark)
        self.space = None


cdef Node new_node(Workspace space, u64 N, u64 lo, u64 hi):
    if not (lo < hi <= N // 2 and N >> 47 == 0):
        raise ValueError("a node has at least one step, and none past N / 2")
    cdef Node node = Node.__new__(Node)
    node.space, node.mark, node.known = space, space.w.low, (0, 0)
    node.chunk.c.N, node.chunk.lo, node.chunk.hi = N, lo, hi
    return node


def block_node(Workspace space not None, u64 N, u64 lo, u64 hi, Flag stop not None):
    """A, B and T alone."""
    cdef Node node = new_node(space, N, lo, hi)
    cdef int status
    with nogil:
        status = c.chunk_build_block(&space.w, &node.chunk, &stop.up)
    succeed(status)
    return node


def chunk_node(Workspace space not None, correction, u64 scale, unsigned degree, u64 lo, u64 hi,
               size_t leaf_room, bint lifted, size_t bits, Flag stop not None,
               bint as_fractions=False):
    """All six numbers, for moduli scale m_k^degree.

    Halves are built at once where there is `leaf_room` for each leaf. U and V are
    `lifted` for a pass over the exact state, and not for a replay. The part that needs no state
    is added up in the tree `as_fractions`, or else divided out prime by prime.
    """
    cdef Node node = new_node(space, correction[0], lo, hi)
    cdef c.Chunk *chunk = &node.chunk
    cdef Columns total = Columns(bits)
    cdef int status
    chunk.c, chunk.scale, chunk.degree = unpack(correction), scale, degree
    chunk.leaf_room, chunk.as_fractions = leaf_room, as_fractions
    largest = <object>scale * <object>(chunk.c.first + chunk.c.step * chunk.c.N) ** <object>degree
    chunk.limbs = (largest.bit_length() + 63) // 64
    if not (degree and scale and 0 < chunk.limbs <= c.WIDE_LIMBS and chunk.c.n >> 48 == 0):
        raise ValueError("the chunk is outside the range of the kernels")
    chunk.columns, chunk.words = total.at, total.size
    chunk.lift = 64 * c.state_pass_length(chunk.c.N, hi, total.size) if lifted else 0
    with nogil:
        if degree == 1 and scale == 1:
            status = c.chunk_build_by_primes(&space.w, chunk, &stop.up)
        else:
            status = c.chunk_build_by_powers(&space.w, chunk, &stop.up)
    succeed(status)
    total.terms = chunk.terms
    node.known = total.total()
    return node


def pass_length(u64 N, u64 hi, size_t words):
    """The limbs that a pass goes over, for 0 < hi <= N / 2."""
    return c.state_pass_length(N, hi, words)


cdef class State:
    """The exact state of row N, for shares of that many bits. It starts at k = 0.

    After a step that failed it is part old and part new, and its `k` is None.
    """

    cdef c.State state
    cdef size_t bits
    cdef readonly object k

    def __cinit__(self, u64 N, size_t bits):
        if N % 2 or not 0 < N < 2**47:
            raise ValueError("N must be even, and under 2**47")
        if c.state_open(&self.state, N, (bits + 63) // 64 or 1):
            raise MemoryError(f"the system refuses {N // 4:,} bytes for the exact state")
        self.bits, self.k = bits, 0

    def __dealloc__(self):
        c.state_close(&self.state)

    def to_middle(self, Workspace space not None, size_t limbs, Flag stop not None):
        """From k = 0 to N / 2 at once, by products with numbers of about `limbs` limbs."""
        if self.k != 0:
            raise ValueError("the state is not at its start")
        cdef int status
        self.k = None
        with nogil:
            status = c.state_to_middle(&space.w, &self.state, limbs, &stop.up)
        succeed(status)
        self.k = self.state.N // 2

    def cross(self, Node node not None, Flag stop not None):
        """Go to the other end of the node, which leaves its workspace. Returns a chunk's share."""
        node.check()
        cdef c.Chunk *chunk = &node.chunk
        if self.k not in (chunk.lo, chunk.hi) or chunk.c.N != self.state.N or (
            chunk.degree and (not chunk.lift or chunk.words != self.state.words)
        ):
            raise ValueError("the node is not for this state")
        cdef c.Pass crossing = c.Pass(&self.state, chunk.node, node.mark, chunk.lo, chunk.hi,
                                      self.k == chunk.lo, chunk.lift, c.Number(NULL, 0, 0))
        cdef int status
        self.k = None
        try:
            with nogil:
                status = c.state_pass(&node.space.w, &crossing, &stop.up)
            succeed(status)
            share = -checked_integer(crossing.share)
        finally:
            node.leave()
        self.k = chunk.hi if crossing.up else chunk.lo
        # It is within 2 units, and dropping the spare bits costs under one more.
        spare = 64 * self.state.words - self.bits
        return (share >> spare) % (<object>1 << <object>self.bits), 3 * bool(chunk.degree)

    def spoil(self, bint in_sum):
        """For tests: flip a bit of C, or of S."""
        (self.state.S.limbs if in_sum else self.state.C.limbs)[1] ^= 1

    def numbers(self):
        """C without its twos, and S."""
        return packed(self.state.C), packed(self.state.S)


cdef class Replay:
    """C = a / b and S = t / b modulo an odd number, from k = 0 on. It takes up a workspace."""

    cdef Workspace space
    cdef Flag stop
    cdef c.Replay replay

    def __cinit__(self, Workspace space not None, bytes modulus not None, Flag stop not None):
        if not modulus or not modulus[0] & 1:
            raise ValueError("the modulus must be odd")
        self.space, self.stop = space, stop
        space.push(&self.replay.modulus, modulus)
        succeed(c.replay_start(&space.w, &self.replay, &stop.up))

    def advance(self, u64 N, u64 lo, u64 hi, u64 stride):
        """By the steps from lo to hi, in blocks of `stride`."""
        if not (stride and lo <= hi <= N and N >> 47 == 0):
            raise ValueError("the steps are outside the range of the kernels")
        self.replay.N, self.replay.lo, self.replay.hi, self.replay.stride = N, lo, hi, stride
        cdef int status
        with nogil:
            status = c.replay_steps(&self.space.w, &self.replay, &self.stop.up)
        succeed(status)

    def apply(self, bytes A not None, bytes B not None, bytes T not None):
        cdef c.Block *block = &self.replay.block
        cdef int status
        self.space.push(&block.A, A)
        self.space.push(&block.B, B)
        self.space.push(&block.T, T)
        with nogil:
            status = c.replay_block(&self.space.w, &self.replay, &self.stop.up)
        succeed(status)

    def numbers(self):
        """a, b and t, each under twice the modulus."""
        return [packed(self.replay.a), packed(self.replay.b), packed(self.replay.t)]
