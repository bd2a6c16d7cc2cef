# The C in kernels/, as Cython sees it. The headers there state the contracts.

cdef extern from "word.h" nogil:
    ctypedef unsigned long long u64
    ctypedef unsigned long long u128  # never converted to or from Python
    ctypedef long long i128
    ctypedef struct Modulus:
        u64 m
    u64 word_sqrt(u64 x)
    int flag_is_up(const int *flag)
    void flag_raise(int *flag)
    u64 add_mod(u64 a, u64 b, u64 m)
    u64 sub_mod(u64 a, u64 b, u64 m)
    Modulus modulus_of(u64 m)
    u64 mul_mod(u64 a, u64 b, const Modulus *d)
    u64 pow_mod(u64 a, u64 e, const Modulus *d)
    u64 invert_mod(u64 a, u64 m)
    void columns_add_fraction(i128 *columns, size_t words, u64 x, const Modulus *d)

cdef extern from "system/floats.h" nogil:
    u64 floats_get_mode()
    void floats_set_mode(u64 mode)

cdef extern from "system/memory.h" nogil:
    size_t memory_available()
    void memory_trim_heap()
    void memory_trim_arena()

cdef extern from "system/threads.h" nogil:
    size_t thread_stack_size()

cdef extern from "targets/dispatch.h" nogil:
    const u64 LANE_LIMIT
    const u64 FOLD_LIMIT
    ctypedef struct Kernel:
        const char *name
    const Kernel *kernel_at(int index)
    int kernel_runs_here(const Kernel *kernel)

cdef extern from "powers/routines.h" nogil:
    enum: PIECE_BITS, TERMS, BATCH
    ctypedef struct Terms:
        size_t count
        u64 first, scale, base, exponent, drop
        unsigned degree
        u64 offset[TERMS]
        signed char sign[TERMS]

cdef extern from "correction/routines.h" nogil:
    enum: GROUP, BLOCK_STEPS, RUN_BLOCKS
    ctypedef struct EasyPrime:
        pass
    ctypedef struct ShortBlock:
        pass
    ctypedef struct BlockRun:
        const ShortBlock *blocks
    size_t block_run_bytes(size_t blocks)

cdef extern from "numbers/product.h" nogil:
    enum: DONE, STOPPED, NO_MEMORY, UNCERTAIN, WRONG_PRODUCT, MOST_TERMS, MOST_THREADS
    const size_t THREE_PRIME_OVERLAP
    const u64 CHECK_PRIME
    ctypedef struct Clocks:
        u64 work, path, own
    ctypedef struct Faults:
        long product, flip
        u64 where
    ctypedef struct OtherWork:
        int (*run)(void *context) noexcept nogil
        void *context
    ctypedef struct Workspace:
        OtherWork other_work
        char *start
        char *end
        char *low
        size_t least_free
        int most_used, timed, finely
        u64 *effort
        Clocks clocks
        Faults *faults
    ctypedef struct Number:
        u64 *limbs
        size_t size
        u64 residue
    void limbs_use_gmp(const char *path)
    bint limbs_have_gmp()
    void residue_prepare()
    int workspace_open(Workspace *w, size_t size, int threads, const Kernel *kernel)
    void workspace_close(Workspace *w)
    void workspace_shrink(Workspace *w, size_t size)
    void workspace_release_low(Workspace *w, char *mark)
    int team_run(Workspace *w, const int *stop, void (*work)(Workspace *, void *) noexcept nogil,
                 void *context)
    Number number_from_bytes(Workspace *w, const unsigned char *bytes, size_t size)
    void number_to_bytes(unsigned char *bytes, Number x)
    Number product_sum_of_pairs(Workspace *w, int terms, const Number *numbers)
    Number sum_trimmed(Number x)
    Number sum_zero(Workspace *w, size_t size)
    void product_add_to(Workspace *w, Number *total, ptrdiff_t at, Number a, Number b, int sign)

cdef extern from "trees/fraction_sum.h" nogil:
    ctypedef struct FractionSum:
        Number total
        u64 error
        int status
    void fraction_sum_open(FractionSum *fractions, Workspace *w, size_t words, size_t batch,
                           const int *stop)
    int fraction_sum_close(FractionSum *fractions)

cdef extern from "powers/power_sum.h" nogil:
    enum: WIDE_LIMBS
    ctypedef struct PowerSum:
        Terms terms
        void *lift
    void power_sum_add_as_fractions(FractionSum *fractions, const Terms *terms, int limbs)
    size_t power_sum_lift_rows(u64 drop)
    void power_sum_prepare(PowerSum *total, const Kernel *kernel, u64 largest, int limbs)
    int power_sum_add(PowerSum *total, size_t pieces, i128 *piece_columns,
                      size_t words, i128 *word_columns)

cdef extern from "primes/sieve.h" nogil:
    ctypedef struct Sieve:
        pass
    void sieve_prepare()
    size_t sieve_bytes(u64 lo, u64 hi)
    Sieve *sieve_open(void *memory, const Kernel *kernel, u64 lo, u64 hi, const int *stop)
    u64 sieve_next(Sieve *sieve)

cdef extern from "logarithms/sum.h" nogil:
    enum: MOST_SERIES, FEW_TERMS
    ctypedef struct Logarithm:
        int a, b, w, weight
        u64 X
    ctypedef struct LogSum:
        Logarithm series[MOST_SERIES]
        int count
        u64 base, n, terms
        const Kernel *kernel
        const int *stop
        size_t pieces, words
        i128 *piece_columns
        i128 *word_columns
        FractionSum *fractions
    void log_sum_add_small_primes(LogSum *total, Sieve *sieve)
    void log_sum_add_large_primes(LogSum *total, Sieve *sieve)

cdef extern from "correction/easy.h" nogil:
    ctypedef struct Correction:
        u64 N, first, step, base, n
    int correction_is_hard(const Correction *c, u64 p)
    size_t easy_scratch_bytes(const Correction *c, size_t steps)
    size_t easy_find(const Kernel *kernel, const Correction *c, u64 lo, u64 hi, EasyPrime *easy,
                     size_t room, void *scratch, const int *stop)
    void easy_sort_into_bands(EasyPrime *easy, size_t count, size_t band)

cdef extern from "correction/short_block.h" nogil:
    void short_block_prepare()
    void short_block_build(ShortBlock *block, u64 N, u64 lo, u64 hi)

cdef extern from "correction/prefix.h" nogil:
    u64 prefix_start(const Kernel *kernel, EasyPrime *easy, size_t count, u64 N, u64 origin)
    void prefix_apply(const Kernel *kernel, EasyPrime *easy, size_t count, u64 origin,
                      BlockRun *run, u64 first, size_t blocks)
    void prefix_apply_all(const Kernel *kernel, EasyPrime *easy, size_t count, BlockRun *run,
                          size_t blocks)

cdef extern from "correction/central.h" nogil:
    void central_sort_into_routes(EasyPrime *easy, size_t count, u64 N, u64 turn, size_t *ends)
    void central_subtract_half(EasyPrime *easy, size_t count)
    size_t central_blocks(ShortBlock *blocks, Sieve *primes, u64 N, int first)

cdef extern from "correction/lucas.h" nogil:
    ctypedef struct Shares:
        u64 u[BATCH]
        u64 v[BATCH]
        u64 c[BATCH]
        u64 p[BATCH]
    void lucas_shares(const Kernel *kernel, const Correction *c, u64 lift, const EasyPrime *easy,
                      size_t count, Shares *shares, const int *stop)

cdef extern from "correction/hard.h" nogil:
    u64 hard_share(const Kernel *kernel, const Correction *c, u64 p, u64 *q, const int *stop)

cdef extern from "plouffe/plouffe.h" nogil:
    ctypedef struct Binomials:
        long long over[3]
        long long under[3]
        u64 slope, less, terms, reach
    u64 plouffe_share(const Binomials *series, u64 p, u64 *q, const int *stop)

cdef extern from "theorem2/chunk.h" nogil:
    enum: LEAF_STEPS, POWER_LEAF_STEPS
    ctypedef struct Block:
        Number A, B, T
    ctypedef struct ChunkNode:
        Block block
        Number Q, U, V, K
    ctypedef struct Chunk:
        Correction c
        u64 scale, lo, hi, lift, terms
        unsigned degree
        int limbs, as_fractions
        i128 *columns
        size_t words, leaf_room
        ChunkNode node
    int chunk_build_by_primes(Workspace *w, Chunk *chunk, const int *stop)
    int chunk_build_by_powers(Workspace *w, Chunk *chunk, const int *stop)
    int chunk_build_block(Workspace *w, Chunk *chunk, const int *stop)

cdef extern from "theorem2/state.h" nogil:
    ctypedef struct State:
        u64 N
        size_t words
        Number C, S
    ctypedef struct Pass:
        State *state
        ChunkNode node
        char *mark
        u64 lo, hi
        int up
        u64 lift
        Number share
    int state_open(State *state, u64 N, size_t words)
    void state_close(State *state)
    int state_to_middle(Workspace *w, State *state, size_t limbs, const int *stop)
    size_t state_pass_length(u64 N, u64 hi, size_t words)
    int state_pass(Workspace *w, Pass *crossing, const int *stop)

cdef extern from "theorem2/replay.h" nogil:
    ctypedef struct Replay:
        Number modulus, a, b, t
        u64 N, lo, hi, stride
        Block block
    int replay_start(Workspace *w, Replay *replay, const int *stop)
    int replay_steps(Workspace *w, Replay *replay, const int *stop)
    int replay_block(Workspace *w, Replay *replay, const int *stop)

cdef extern from "numbers/real.h" nogil:
    ctypedef struct Real:
        Number m
        ptrdiff_t e
    Number real_fraction_after(Workspace *w, char *mark, Real x, u64 base, u64 n, size_t limbs)

cdef extern from "numbers/ratio.h" nogil:
    ctypedef struct Ratio:
        pass
    Ratio ratio_zero(Workspace *w)

cdef extern from "trees/recurrence.h" nogil:
    enum: MOST_TIERS, MOST_EXCEPTIONS
    ctypedef struct CommonFactor:
        u64 times
        int exceptions
        u64 prime[MOST_EXCEPTIONS]
        u64 times_for[MOST_EXCEPTIONS]
    ctypedef struct Tiers:
        u64 leaf
        int count
        u64 steps[MOST_TIERS]
        size_t wraps_at[MOST_TIERS]
        CommonFactor factor

cdef extern from "madhava/tail.h" nogil:
    ctypedef struct MadhavaWindow:
        u64 weight, base, n
        size_t limbs, words
    void madhava_extend_tail(Workspace *w, Ratio *t, u64 x, const Tiers *tiers, u64 lo, u64 hi,
                             size_t limbs)
    Number madhava_share(Workspace *w, Ratio t, u64 x, MadhavaWindow window)

cdef extern from "expansion/constant.h" nogil:
    enum: MOST_FACTORS
    ctypedef struct Factors:
        int count
        long long slope[MOST_FACTORS]
        long long offset[MOST_FACTORS]
    ctypedef struct Series:
        Factors p, q
        u64 a[3]
        int alternating
    ctypedef struct Tail:
        pass
    ctypedef struct Recipe:
        u64 times, over, under, plus, numerator, denominator
        int sum, twos, power
    ctypedef struct Expansion:
        u64 whole
        Number fraction
        ptrdiff_t error
    Tail series_tail_beyond(Workspace *w, ptrdiff_t bits)
    void series_extend_tail(Workspace *w, Tail *tail, const Series *series, const Tiers *tiers,
                            u64 lo, u64 hi, size_t limbs)
    Expansion constant_from_tail(Workspace *w, const Recipe *recipe, Tail tail, size_t limbs)

cdef extern from "expansion/radix.h" nogil:
    ctypedef struct RadixConversion:
        u64 base, count, leaf, guard
        int depth
    size_t radix_limbs(u64 base, u64 count, u64 guard)
    void radix_start(Workspace *w, RadixConversion *digits, Number fraction)
    u64 radix_next(Workspace *w, RadixConversion *digits, char *text, u64 most)
