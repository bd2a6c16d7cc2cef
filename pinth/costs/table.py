"""Every fitted number of the cost model. `make calibrate` measures the times again.

The model only chooses among ways and predicts their time and memory. No digit relies on it.
"""

from typing import Annotated, NamedTuple

KIB = 1 << 10
MIB = 1 << 20

# What a time scales with, from one machine or kernel to another.
LANES = "lanes"
WORDS = "words"
GMP = "gmp"
FIXED = "fixed"


class Times(NamedTuple):
    """Seconds for one unit of each kind of work. Every cost is a sum of multiples of these.

    The defaults are those of the reference core: a shared AMD EPYC (Zen 3), with AVX2. The
    annotation of each field says what the time scales with, and what one unit of the work is.
    """

    job_start: Annotated[float, WORDS, "extraction"] = 0.0035
    lookup: Annotated[float, FIXED, "call for digits that are kept"] = 2e-5
    sum_bit: Annotated[float, WORDS, "task, and bit of its sum"] = 1e-9
    remote_task: Annotated[float, FIXED, "task, in the caller and the scheduler"] = 0.015

    # Power sums: Gourdon's head and the BBP formulas.
    lane_squaring: Annotated[float, LANES, "squaring of a term"] = 2.3e-10
    lane_bit: Annotated[float, LANES, "bit of a term"] = 4.3e-12
    word_squaring: Annotated[float, WORDS, "squaring of a term, and word squared"] = 3.1e-9
    word_term: Annotated[float, WORDS, "word of a term's modulus"] = 6e-9
    word_bit: Annotated[float, WORDS, "bit of a term, and word of its modulus"] = 3.7e-11
    python_term: Annotated[float, GMP, "term in Python"] = 4.2e-6
    python_word: Annotated[float, GMP, "word of such a term's modulus"] = 3e-6
    python_bit: Annotated[float, GMP, "bit of such a term"] = 2.1e-11

    # A logarithm's series, prime by prime.
    sieved_number: Annotated[float, WORDS, "number that is sieved"] = 1.1e-10
    sieve_spill: Annotated[float, WORDS, "number, and doubling past 2**30"] = 1.8e-11
    sieving_prime: Annotated[float, WORDS, "prime up to the root, to start a sieve"] = 1.9e-8
    lane_prime: Annotated[float, LANES, "prime on lanes, beside its power"] = 1.6e-9
    word_prime: Annotated[float, WORDS, "squaring for a prime that is past the lanes"] = 3.9e-9
    middle_prime: Annotated[float, WORDS, "prime whose series has many terms"] = 2e-8
    series_step: Annotated[float, LANES, "term of such a series, and two in its x"] = 7.4e-11
    small_prime: Annotated[float, WORDS, "prime up to the root, and series"] = 3.7e-7
    fraction_prime: Annotated[float, WORDS, "prime whose share joins a sum of fractions"] = 6.1e-8
    fraction_limb: Annotated[float, WORDS, "limb of the denominators of such a sum"] = 1.4e-7
    partial_step: Annotated[float, LANES, "step for such a prime"] = 6.3e-9

    # Gourdon's correction, prime by prime.
    hard_period: Annotated[float, LANES, "period of a hard prime"] = 1.2e-8
    hard_offset: Annotated[float, WORDS, "offset within its period"] = 2.2e-8
    hard_scan: Annotated[float, WORDS, "number searched for hard primes"] = 4e-9
    dot_word: Annotated[float, LANES, "word of a step, for the easy primes of one k"] = 1.5e-10
    merged_step: Annotated[float, WORDS, "step merged into a block"] = 1.3e-7
    root_number: Annotated[float, WORDS, "number up to the root, for a batch of easy primes"] = (
        7.4e-9
    )
    easy_weight: Annotated[float, WORDS, "k, to find its easy primes and weigh them"] = 4.5e-7
    easy_bit: Annotated[float, WORDS, "k, and bit of the sum"] = 1.3e-10

    # Theorem 2.
    transform_limb: Annotated[float, LANES, "limb of a transform"] = 7.5e-9
    transform_spill: Annotated[float, LANES, "limb, and doubling past CACHED_LIMBS"] = 5.8e-10
    transform_start: Annotated[float, WORDS, "transform"] = 1.8e-7
    block_step: Annotated[float, WORDS, "step of the shortest blocks"] = 5e-8
    leaf_prime: Annotated[float, WORDS, "easy prime of a leaf, to find it and weigh it"] = 3.1e-7
    leaf_word: Annotated[float, LANES, "word of a step, for an easy prime of a leaf"] = 2.4e-7
    power_step: Annotated[float, WORDS, "step and degree squared, where moduli are powers"] = 1.4e-7

    # The continued fraction of `madhava`.
    matrix_word: Annotated[float, WORDS, "word of steps that joins a leaf"] = 1.3e-7
    matrix_step: Annotated[float, WORDS, "step, for its residues and its short tiers"] = 7e-8

    # The plain methods.
    paper_term: Annotated[float, WORDS, "term of the head"] = 6.6e-8
    paper_squaring: Annotated[float, WORDS, "squaring of such a term"] = 9.5e-9
    paper_correction: Annotated[float, WORDS, "term of the correction"] = 3.8e-6
    paper_step: Annotated[float, WORDS, "step of Algorithm 2"] = 1.8e-8
    plouffe_step: Annotated[float, WORDS, "term and prime"] = 8.5e-9

    # Expansions on our own products.
    splitting_start: Annotated[float, WORDS, "expansion"] = 0.0016
    series_limb: Annotated[float, WORDS, "limb of a series' leaves"] = 4.4e-7
    written_digit: Annotated[float, WORDS, "digit that is written"] = 1.5e-8

    # The reference engines.
    gmp_product: Annotated[float, GMP, "second of GMP_PRODUCT"] = 1.0
    expansion_start: Annotated[float, GMP, "expansion"] = 0.0018
    expansion_bit: Annotated[float, GMP, "bit of an expansion, beside its long products"] = 3.2e-8


REFERENCE_TIMES = Times()

# Nanoseconds for each bit of one factor, when GMP multiplies two of 2**9, 2**11, ... bits.
GMP_PRODUCT = (0.25, 0.4, 0.7, 1.4, 2.6, 3.5, 4.5, 5.5, 7.0, 7.7)

# How many times as long as AVX2 each kernel takes for the work on lanes. NEON's is a guess.
KERNEL_SLOWNESS = {"avx512": 0.63, "avx2": 1.0, "neon": 1.6, "scalar": 8.8}

# Leading bits of an exponent that the lanes get without squaring: in base 2, and in others.
FREE_BINARY_SQUARINGS = 6
FREE_SQUARINGS = 3.5
# Montgomery products for each bit of an exponent, where the base is not a power of two.
PRODUCTS_PER_BIT = 2.2

# A team of threads.
TEAM_SERIAL = 0.015  # the part of a long product that its threads do not share
# The parallel loops of a product, and its moves between caches, cost as much as this many limbs.
PARALLEL_LOOP_LIMBS = 6000

# Long products.
CACHED_LIMBS = 1 << 11  # longer transforms get slower for each limb
GMP_TRANSFORMS = 2.2  # a product by GMP does the work of this many, where operands are shared
# The workspace that a product takes, as a multiple of its limbs.
WHOLE_PRODUCT = 4.6  # in one transform
CUT_PRODUCT = 6.8  # in pieces, of which one is held as points; this counts the limbs of two pieces
FOLD_COPIES = 10  # a piece of a ratio times a matrix, over the two's limbs together
QUOTIENT_COPIES = 10  # a step of a long division, over the limbs of its block
FEW_COLUMNS = 30  # a middle product with no more columns is a few dot products


class TreeSizes(NamedTuple):
    """Lengths in limbs, for the tree of a recurrence. Those of blocks are powers of two."""

    leaf: int
    short_tiers: tuple[int, ...]  # blocks that are divided by their common factor limb by limb
    wrapping_tier: int  # the block that is divided by a product that wraps around
    wrapping_from: int  # the shortest range in which that pays
    long_from: int  # the shortest in which one more tier pays, whose product does not wrap


SERIES_TREE = TreeSizes(64, (64, 128, 256), 2048, wrapping_from=1 << 17, long_from=1 << 21)
MATRIX_TREE = TreeSizes(32, (32, 64, 128), 2048, wrapping_from=1 << 16, long_from=1 << 20)
LONG_TIER = 32  # wrapping blocks in a block of that last tier
BLOCK_MARGIN = 5  # limbs by which a block stays short of filling its transform
UNWRAPPED_BITS = 0.2  # for each step: the primes that a division which wraps must leave in

# Theorem 2: the lengths of chunks.
CHUNK_OVER_STATE = 0.3  # the best length of a chunk's numbers, as a part of N bits
STEPS_EACH = 8192  # a chunk has this many steps for each thread, where position and budget allow
SHORTEST_CHUNK = 256  # steps, or one leaf if that is longer
# Theorem 2: transforms, counted in kernels/theorem2/ and then fitted. A pair has the transforms of
# the block's length and those of Q's length.
UNLIKE_JOIN = 27, 13  # a join of nodes, where the block and Q get transforms of their own lengths
ALIKE_JOIN = 19, 7  # the same in one length: those of the longer, and those of the two together
FRACTION_JOIN = 3  # further transforms of Q's length, where the node carries a fraction
LEAF_JOIN = 9  # a join within a leaf of primes
LEAF_BLOCK_JOIN = 12  # a join of blocks within a leaf
LEAF_BLOCK_EXCESS = 4  # bits for each step, which such blocks have until their common factor goes
BLOCK_JOIN = 9  # a join of blocks above the leaves
PASS_START = 16  # a pass, for its inverses
PASS_END = 5, 20  # a pass, for the end of its share: for each piece of the state, and at the most
PASS_SWEEPS = 10  # a pass, for each piece of the state
CATCH_UP_START = 8  # a pass with a block alone
CATCH_UP_SWEEPS = 7  # the same, for each piece of the state
REPLAY_BLOCK = 24  # a block that is replayed
SHARE_TRANSFORMS = 45  # a chunk's share in a long window; these have the window's length
PASS_SLOWNESS = 1.2  # a pass's transforms over a join's: its pieces are short, and carries add
SEEDING = 0.05  # making the state at N / 2, as a part of the time to catch up all the way there
REPLAY_END_PRODUCTS = 100  # GMP's products for the gcd and the inverse that end a replayed chunk
STRIPPING_PRODUCTS = 80  # GMP's products to take the small primes out of a replayed block

# Expansions on our own products. Lengths are in limbs, unless they say otherwise.
DIGITS_LEAF = 48  # a leaf of the radix conversion
HELD_POWER = 40  # the conversion holds a power if the room is this many times its span
SERIES_GUARD = 8  # a series is summed to this many more than its result has
BLOCK_OVER_RATIO = 0.6  # the best length of a range's block, over the ratio that it is folded into
BLOCK_OVER_RESULT = 0.25  # and over the result, while that ratio is still short
SHORTEST_RANGE = 1 << 15  # threads share the folds of shorter blocks badly
RANGE_COPIES = 13  # the workspace that builds a block, as a multiple of the block
SPLITTING_COPIES = 4.6, 16  # the workspace over the result: the least, and the most that helps
WRITING_COPIES = 3.3  # the least, once only the digits are left to write
SPLITTING_LIMBS = 6000  # every workspace has this many beside its copies
LIMBS_EACH = 1500  # a further thread is worth starting for each so many limbs of the result
SHORTEST_BLOCK = 1 << 15  # digits that the radix conversion writes at once, at the least
LONGEST_BLOCK = 1 << 22  # and at the most
PIECE = 1 << 16  # digits that a stream hands out at once
PIECE_COPIES = 2  # copies of a piece while it is written; a stream and its caller hold as many more

# The continued fraction of `madhava`. Lengths are in limbs.
MATRIX_COPIES = 21  # the workspace that builds a block, as a multiple of one of its entries
USUALLY_KEPT = 0.6  # the ratio beside a usual block, as a part of the result
# The workspace over the result: the least; that in which it beats every other extractor; and the
# most that helps.
TAIL_COPIES = 2.45, 5, 14
TAIL_SHARE_COPIES = 3  # and its further copies of the window

# Long windows.
LONG_SUM_BITS = 4096  # from this many bits on, a sum is kept as a long number
# The workspace of a sum of fractions, over the sum: the least, and the most that helps.
FRACTION_SUM_COPIES = 7, 30
FRACTION_LEAF = 40  # limbs of a leaf in such a sum's tree
# This part of a task's last division counts as its setting up, so a task has six divisions or more.
DIVISION_START = 0.3
RADIX_COPIES = 7  # the workspace that writes the digits of a long sum, as a multiple of the sum


class Demand(NamedTuple):
    """What an engine takes for a full expansion."""

    time: float  # as a multiple of Chudnovsky's
    memory: float  # at the peak, as a multiple of the result's size
    parallel: float = 0.5  # the part of the time that threads share
    most_bits: int = 1 << 34
    grows: bool = False  # `memory` is for GROWING_FROM bits, and then grows as their logarithm


GROWING_FROM = 1 << 20
CHUDNOVSKY = Demand(time=1.0, memory=26, parallel=0.6)
AGM = Demand(time=2.2, memory=24, parallel=0.0)
SINE = Demand(time=10, memory=48, parallel=0.25)
MACHIN = Demand(time=5, memory=44)
LN2 = Demand(time=3.7, memory=36)
ZETA3 = Demand(time=6, memory=76)
CATALAN = Demand(time=7, memory=100)
E = Demand(time=0.6, memory=20)
SQUARE_ROOT = Demand(time=0.5, memory=20)
ARITHMETIC = Demand(time=0.05, memory=16)  # one operation of an expression
# The constants and functions of an expression. The exponents of gmpy2's MPFR end at 2**30, and an
# expression's parts and guard bits need some of that.
MPFR_BITS = (1 << 30) - (1 << 20)
BY_MPFR = {
    "pi": Demand(2.2, 24, most_bits=MPFR_BITS),
    "e": Demand(1.5, 30, most_bits=MPFR_BITS),
    "gamma": Demand(50, 500, most_bits=MPFR_BITS, grows=True),
    "catalan": Demand(25, 250, most_bits=MPFR_BITS, grows=True),
    "zeta3": ZETA3,
    "sqrt": Demand(0.1, 20, most_bits=MPFR_BITS),
    "cbrt": Demand(0.2, 30, most_bits=MPFR_BITS),
    "exp": Demand(7, 90, most_bits=MPFR_BITS, grows=True),
    "ln": Demand(11, 110, most_bits=MPFR_BITS, grows=True),
}
BY_OWN_FUNCTIONS = {
    "pi": CHUDNOVSKY,
    "e": E,
    "gamma": Demand(150, 1150, grows=True),
    "catalan": CATALAN,
    "zeta3": ZETA3,
    "sqrt": Demand(0.1, 20),
    "cbrt": Demand(0.2, 30),
    "exp": Demand(9, 50),
    "ln": Demand(16, 60),
}
FORMULA_BULK = 24  # a user's formula has products of this many times degree / drop of its result
FORMULA_COPIES = 12  # and so many copies of those at the peak
SHARING_BITS = 2e7  # threads share less of a shorter expansion, since short products hold the GIL
FREE_LEVELS = 4  # levels of a binary splitting whose time is counted in `expansion_bit`
WRITING_PRODUCTS = 1 / 6  # products for each halving of a window that is written in another base
CROWDING = 0.3  # each further thread, up to three, adds this part to an expansion's memory

# The rule of "auto".
NEIGHBOUR_BITS = 128, 256  # kept around a window: in most bases, and by a binary formula
PLANNING = 0.004  # seconds that a call spends on pricing its ways, if its digits are not kept
PRICE_OF_KEEPING = 1.25  # a computation may take this many times as long, to leave pages their room

# Bytes of resident size, as measured.
SHARED_MEMORY = 1024 * KIB  # for a process that runs word arithmetic
THREAD_MEMORY = 256 * KIB  # for each of its threads
LITTERING_MEMORY = 3 * MIB  # a larger expansion hands back its heaps, or a third of it would stay
SUM_BYTES = 11  # for each byte of a sum: its columns and its integers
FRACTION_SUM_BYTES = 5  # the same for a sum of fractions, beside its workspace
BATCH_MEMORY = 200 * KIB  # for a batch of easy primes
BATCH_BYTES = 110  # for each k in such a batch
DIGIT_BYTES = 3  # for each digit of an expansion: as pieces, as one text, and as its copy
ADVICE_MEMORY = MIB  # for timing this machine and logging a word of advice
ADVISED_FROM = 10**8  # bits: no shorter computation gets advice
WINDOW_BYTES = 4  # for each digit of an extraction, at the least: its text, and its sum in base 2
ENTRY_MEMORY = 400  # for the objects of a kept page, or of an account
ALWAYS_KEPT = 96 * KIB  # for pages and accounts: every plan has this much to spare
LOGARITHM_MEMORY = 96 * KIB  # for a thread's stack, with the lists of a logarithm's primes
MOST_FOR_SIEVES = 32 * MIB  # or an eighth of the budget; `gourdon-tree` gives them four times that
TREE_MEMORY = 384 * KIB  # for the roots of unity, and the pages of the code of long products
HELPER_MEMORY = 96 * KIB  # for the stack of each thread of a team
LEAF_MEMORY = 576 * KIB  # for a leaf's tables and easy primes; longer numbers use it again later

# Theorem 2's workspace at the peak. Each pair has the copies of the longer of a chunk's Q and its
# block, and the further copies of its block.
NODE_COPIES = 3, 4  # the finished node
JOIN_COPIES = 10, 8  # the least for a join, which then cuts its products into short pieces
PASS_COPIES = 21, 9  # a pass; with fewer, short pieces would cost more than longer chunks save
SPARE_COPIES = 12, 8  # more than the least, where the budget allows
SIDE_COPIES = 24, 16  # a join that cuts no product
REPLAY_COPIES = 40, 12  # a replay
GUARD_COPIES = 10  # copies of a chunk's share
