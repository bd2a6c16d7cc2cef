# The leaves of Theorem 2

cdef bytes little_endian(const u64 *limbs, size_t size):
    cdef bytes packed = b"\0" * (8 * size + 2)  # never a shared one-byte object
    cdef unsigned char *out = <unsigned char *><char *>packed
    cdef size_t i
    for i in range(8 * size):
        out[i] = <unsigned char>(limbs[i >> 3] >> (8 * (i & 7)))
    return packed


cdef list export(const c.Block *blocks, size_t count):
    cdef size_t i
    return [
        (
            little_endian(blocks[i].A, blocks[i].size),
            little_endian(blocks[i].B, blocks[i].size),
            little_endian(blocks[i].T, blocks[i].size),
        )
        for i in range(count)
    ]


cdef size_t build_blocks(c.Block *blocks, u64 N, u64 lo, u64 hi) noexcept nogil:
    cdef size_t count = 0
    while lo < hi:
        c.block_build(blocks + count, N, lo, min(lo + c.BLOCK_STEPS, hi))
        count, lo = count + 1, lo + c.BLOCK_STEPS
    return count


cdef int check_leaf(u64 N, u64 lo, u64 hi) except -1:
    if not (lo < hi <= N and N >> 47 == 0 and hi - lo <= c.BLOCK_STEPS * c.RUN_BLOCKS):
        raise ValueError("a leaf has from 1 to LEAF_STEPS steps, none past N")
    return 0


def leaf_blocks(u64 N, u64 lo, u64 hi):
    """The blocks (A, B, T) of the steps lo < j <= hi, as little-endian bytes."""
    check_leaf(N, lo, hi)
    cdef Memory memory = own(malloc(c.RUN_BLOCKS * sizeof(c.Block)))
    cdef size_t count
    with nogil:
        count = build_blocks(<c.Block *>memory.at, N, lo, hi)
    return export(<c.Block *>memory.at, count)


def leaf_jobs(correction, u64 lo, u64 hi, size_t bits, Flag stop not None):
    """(blocks, fractions, sum) for the jobs with lo <= k < hi.

    Their share is the sum, plus (U S(N, lo - 1) + V binom(N, lo)) / Q for each of the fractions
    (U, Q, V). The blocks are those of leaf_blocks.
    """
    check_leaf(correction[0], lo, hi)
    cdef Jobs jobs = Jobs(correction, lo, hi, stop)
    cdef Columns total = Columns(bits)
    cdef c.Shares *shares = &jobs.shares
    # fractions_add takes at least 32 fractions, or all that a batch has left.
    cdef size_t room = jobs.count // 32 + jobs.count // c.BATCH + 2
    cdef Memory memory = own(malloc(room * sizeof(c.Block)))
    cdef c.Block *sums = <c.Block *>memory.at
    cdef size_t blocks, fractions = 0, done = 0, count, i
    with nogil:
        blocks = build_blocks(jobs.blocks, jobs.s.N, lo, hi)
        c.prefix_start(jobs.kernel, jobs.at, jobs.padded, jobs.s.N, lo)
        c.prefix_apply(jobs.kernel, jobs.at, jobs.padded, lo, jobs.run, 0, blocks)
        while done < jobs.count:
            count = jobs.weigh(done)
            poll(&stop.up)
            for i in range(count):
                total.add(shares.c[i], shares.p[i])
            i = 0
            while i < count:
                i += c.fractions_add(
                    sums + fractions, shares.u + i, shares.v + i, shares.p + i, count - i
                )
                fractions += 1
            done += count
    return export(jobs.blocks, blocks), export(sums, fractions), total.total()
