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
        cdef c.Node *x = &self.chunk.node
        numbers = [packed(x.A), packed(x.B), packed(x.T), packed(x.Q), packed(x.U), packed(x.V)]
        self.leave()
        return numbers

    cdef void leave(self) noexcept:
        c.release_low(&self.space.w, self.mark)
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
        status = c.build_block(&space.w, &node.chunk, &stop.up)
    succeed(status)
    return node


def chunk_node(Workspace space not None, correction, u64 scale, unsigned degree, u64 lo, u64 hi,
               u64 segment, bint lifted, size_t bits, Flag stop not None):
    """All six numbers, for moduli scale m_k^degree, sieved `segment` leaves at a time.

    They are `lifted` for a pass over the exact state, and not for a replay.
    """
    cdef Node node = new_node(space, correction[0], lo, hi)
    cdef c.Chunk *chunk = &node.chunk
    cdef Columns total = Columns(bits)
    cdef int status
    chunk.c, chunk.scale, chunk.degree, chunk.segment = unpack(correction), scale, degree, segment
    largest = <object>scale * <object>(chunk.c.first + chunk.c.step * chunk.c.N) ** <object>degree
    chunk.limbs = (largest.bit_length() + 63) // 64
    if not (segment and degree and (degree > 1 or scale == 1) and 0 < chunk.limbs <= c.WIDE_LIMBS
            and chunk.c.n >> 48 == 0):
        raise ValueError("the chunk is outside the range of the kernels")
    chunk.columns, chunk.words = total.at, total.size
    chunk.lift = 64 * c.pass_length(chunk.c.N, hi, total.size) if lifted else 0
    with nogil:
        if degree == 1:
            status = c.build_by_primes(&space.w, chunk, &stop.up)
        else:
            status = c.build_by_powers(&space.w, chunk, &stop.up)
    succeed(status)
    total.terms = chunk.terms
    node.known = total.total()
    return node


@cython.internal
cdef class State:
    cdef c.State state

    def __dealloc__(self):
        c.state_close(&self.state)


cdef class Turn:
    """A place in the line at an exact state. Once it is through, the state is at `k`."""

    cdef State state
    cdef Turn before
    cdef c.Turn turn
    cdef size_t bits
    cdef readonly u64 k

    @property
    def failed(self):
        """Whether it ended with the state part old and part new."""
        return c.turn_wait(&self.state.state, &self.turn, 0) != c.DONE

    def wait(self):
        with nogil:
            c.turn_wait(&self.state.state, &self.turn, <size_t>-1)

    def give_up(self):
        """End it if it has not ended, so that no later turn waits for ever."""
        c.turn_end(&self.state.state, &self.turn, c.STOPPED)

    def follower(self, u64 k):
        """The next turn, which takes the state to k. A turn may have only one."""
        cdef Turn turn = Turn.__new__(Turn)
        turn.state, turn.before, turn.bits, turn.k = self.state, self, self.bits, k
        turn.turn.status = c.UNDER_WAY
        return turn

    def cross(self, Node node not None, Flag stop not None):
        """Take the state over the node, which leaves its workspace. Returns a chunk's share."""
        node.check()
        cdef c.Chunk *chunk = &node.chunk
        cdef c.State *state = &self.state.state
        cdef Columns share = Columns(self.bits)
        ends = self.before is not None and {self.before.k, self.k} == {chunk.lo, chunk.hi}
        lift = 64 * c.pass_length(state.N, chunk.hi, state.words) if chunk.degree else 0
        if not ends or (chunk.c.N, chunk.lift) != (state.N, lift):
            raise ValueError("the node is not this turn's")
        cdef Memory top = own(calloc(state.words, 8))
        cdef u64 *limbs = <u64 *>top.at if chunk.degree else NULL
        cdef c.Pass crossing = c.Pass(state, &self.before.turn, &self.turn, chunk.node, chunk.lo,
                                      chunk.hi, self.k == chunk.hi, limbs)
        cdef int status
        with nogil:
            status = c.state_pass(&node.space.w, &crossing, &stop.up)
        self.before = None
        node.leave()
        succeed(status)
        if limbs:
            for i in range(state.words):
                share.at[i] = -<i128>limbs[i]
            share.terms = 2
        return share.total()

    def spoil(self, bint in_sum):
        """For tests: flip a bit of C, or of S."""
        (self.state.state.S if in_sum else self.state.state.C)[1] ^= 1

    def numbers(self):
        """C without its twos, and S, while no later turn has started."""
        cdef c.State *state = &self.state.state
        cdef c.Number x
        x.limbs, x.size = state.C, state.capacity
        C = packed(x)
        x.limbs = state.S
        return C, packed(x)


def pass_length(u64 N, u64 hi, size_t words):
    """The limbs that a pass goes over, for 0 < hi <= N / 2."""
    return c.pass_length(N, hi, words)


def state_at_start(u64 N, size_t bits):
    """The turn that leaves a new state at k = 0, for shares of that many bits."""
    if N % 2 or not 0 < N < 2**47:
        raise ValueError("N must be even, and under 2**47")
    cdef Turn turn = Turn.__new__(Turn)
    turn.state, turn.bits = State(), bits
    if c.state_open(&turn.state.state, &turn.turn, N, (bits + 63) // 64 or 1):
        raise MemoryError(f"the system refuses {N // 4:,} bytes for the exact state")
    return turn


def state_at_middle(Workspace space not None, u64 N, size_t bits, size_t limbs, Flag stop not None):
    """The same at k = N / 2. It is made by products with numbers of about `limbs` limbs."""
    cdef Turn turn = state_at_start(N, bits)
    cdef int status
    with nogil:
        status = c.state_to_middle(&space.w, &turn.state.state, &turn.turn, limbs, &stop.up)
    succeed(status)
    turn.k = N // 2
    return turn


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
        cdef c.Node *block = &self.replay.block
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
