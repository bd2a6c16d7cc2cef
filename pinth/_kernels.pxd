# The C in kernels/, as Cython sees it. The headers there state the contracts.

cdef extern from "word.h" nogil:
    ctypedef unsigned long long u64
    ctypedef unsigned long long u128  # never converted to or from Python
    ctypedef long long i128
    ctypedef struct Modulus:
        u64 m
    int flag_is_up(const int *flag)
    void flag_raise(int *flag)
    u64 add_mod(u64 a, u64 b, u64 m)
    u64 sub_mod(u64 a, u64 b, u64 m)
    Modulus modulus_of(u64 m)
    u64 mul_mod(u64 a, u64 b, const Modulus *d)
    u64 pow_mod(u64 a, u64 e, const Modulus *d)
    u64 invert_mod(u64 a, u64 m)
    void add_fraction(i128 *columns, size_t words, u64 x, const Modulus *d)

cdef extern from "lanes/kernel.h" nogil:
    const u64 LANE_LIMIT
    const u64 FOLD_LIMIT
    enum: PIECE_BITS, TERMS, GROUP, BATCH, BLOCK_STEPS, BLOCK_LIMBS, RUN_BLOCKS
    ctypedef struct Terms:
        size_t count
        u64 first, scale, base, exponent, drop
        unsigned degree
        u64 offset[TERMS]
        signed char sign[TERMS]
    ctypedef struct Job:
        pass
    ctypedef struct Block:
        size_t size
        u64 A[BLOCK_LIMBS]
        u64 B[BLOCK_LIMBS]
        u64 T[BLOCK_LIMBS]
    ctypedef struct Run:
        const Block *blocks
    ctypedef struct Kernel:
        const char *name
    const Kernel *kernel_at(int index)
    int kernel_runs_here(const Kernel *kernel)

cdef extern from "powers/power_sum.h" nogil:
    enum: WIDE_LIMBS
    ctypedef struct PowerSum:
        Terms terms
        void *lift
    size_t lift_rows(u64 drop)
    void power_sum_prepare(PowerSum *total, const Kernel *kernel, u64 largest, int limbs)
    int power_sum_add(PowerSum *total, size_t pieces, i128 *piece_columns,
                      size_t words, i128 *word_columns)

cdef extern from "correction/sieve.h" nogil:
    ctypedef struct Correction:
        u64 N, first, step, base, n
    ctypedef struct Primes:
        pass
    void primes_start(Primes *primes, u64 lo, u64 hi)
    u64 primes_next(Primes *primes)
    int is_hard(const Correction *c, u64 p)
    Job *find_jobs(const Correction *c, u64 lo, u64 hi, size_t *count, const int *stop)
    void sort_into_bands(Job *jobs, size_t count, size_t band)

cdef extern from "correction/limbs.h" nogil:
    void limbs_prepare()
    void block_build(Block *block, u64 N, u64 lo, u64 hi)
    size_t fractions_add(Block *block, const u64 *u, const u64 *v, const u64 *p, size_t count)

cdef extern from "correction/prefix.h" nogil:
    u64 prefix_start(const Kernel *kernel, Job *jobs, size_t count, u64 N, u64 origin)
    void prefix_apply(const Kernel *kernel, Job *jobs, size_t count, u64 origin,
                      Run *run, u64 first, size_t blocks)

cdef extern from "correction/lucas.h" nogil:
    ctypedef struct Shares:
        u64 u[BATCH]
        u64 v[BATCH]
        u64 c[BATCH]
        u64 p[BATCH]
    void lucas_shares(const Kernel *kernel, const Correction *c, const Job *jobs, size_t count,
                      Shares *shares, const int *stop)

cdef extern from "correction/hard.h" nogil:
    u64 hard_share(const Kernel *kernel, const Correction *c, u64 p, u64 *q, const int *stop)

cdef extern from "plouffe/plouffe.h" nogil:
    ctypedef struct Binomials:
        long long over[3]
        long long under[3]
        u64 slope, less, terms, reach
    u64 plouffe_share(const Binomials *series, u64 p, u64 *q, const int *stop)
