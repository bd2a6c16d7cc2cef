#include "correction/prefix.h"

static u64 largest_prime(const EasyPrime *easy, size_t count) {
    u64 largest = 0;
    for (size_t i = 0; i < count; i++)
        largest = easy[i].p > largest ? easy[i].p : largest;
    return largest;
}

static u64 blocks_below(const EasyPrime *group, u64 origin) {
    return (group->k - origin) / BLOCK_STEPS;
}

u64 prefix_start(const Kernel *kernel, EasyPrime *easy, size_t count, u64 N, u64 origin) {
    kernel = kernel_for(kernel, largest_prime(easy, count));
    u64 most = 0;
    const u64 mode = floats_enter_plain();
    for (EasyPrime *group = easy; group < easy + count; group += GROUP) {
        const u64 below = blocks_below(group, origin);
        most = below > most ? below : most;
        kernel->correction->steps(group, N, origin + below * BLOCK_STEPS);
    }
    floats_set_mode(mode);
    return most;
}

/* Find the widest words whose dot product is exact. Words are at most 2^(width - 1) in size and
 * table entries 0.51 p, so we need length 2^(width - 1) 0.51 p <= 2^53. One bit more than the
 * number has leaves the top word room for the carry of the signed digits. */
static int choose_width(BlockRun *run, size_t blocks, u64 largest) {
    size_t bits = 0;
    for (const ShortBlock *b = run->blocks; b < run->blocks + blocks; b++) {
        const size_t top = b->size - 1;
        const size_t own = 64 * top + (size_t)bit_length(b->A[top] | b->B[top] | b->T[top]);
        bits = own > bits ? own : bits;
    }
    for (run->width = 40; run->width >= 5; run->width--) {
        run->length = bits / (size_t)run->width + 1;
        if (run->length > MOST_WORDS)
            break;
        if (((u128)run->length * largest * 51 << (run->width - 1)) <= (u128)100 << 53)
            return 1;
    }
    return 0;
}

/* Digits from -2^(width - 1) to 2^(width - 1), into every third entry of `words`. */
static void cut(double *words, const u64 *limbs, size_t size, const BlockRun *run) {
    const int width = run->width;
    const int64_t half = (int64_t)1 << (width - 1);
    int64_t carry = 0;
    for (size_t i = 0, bit = 0; i < run->length; i++, bit += (size_t)width) {
        const size_t at = bit / 64;
        const u64 low = at < size ? limbs[at] : 0;
        const u64 high = at + 1 < size ? limbs[at + 1] : 0;
        const u64 field = low >> bit % 64 | high << 1 << (63 - bit % 64);
        const int64_t digit = (int64_t)(field & (u64)(2 * half - 1)) + carry;
        carry = digit > half;
        words[3 * i] = (double)(digit - (carry << width));
    }
}

/* Get the run ready for these easy primes, and return the kernel that can apply it. */
static const Kernel *prepare(const Kernel *kernel, const EasyPrime *easy, size_t count,
                             BlockRun *run, size_t blocks) {
    if (!kernel->width || !choose_width(run, blocks, largest_prime(easy, count)))
        return kernel->scalar;
    for (size_t i = 0; i < blocks; i++) {
        const ShortBlock *block = run->blocks + i;
        double *words = run->words + 3 * run->length * i;
        cut(words, block->A, block->size, run);
        cut(words + 1, block->B, block->size, run);
        cut(words + 2, block->T, block->size, run);
    }
    return kernel;
}

void prefix_apply_all(const Kernel *kernel, EasyPrime *easy, size_t count, BlockRun *run,
                      size_t blocks) {
    kernel = prepare(kernel, easy, count, run, blocks);
    const u64 mode = floats_enter_plain();
    for (EasyPrime *group = easy; group < easy + count; group += GROUP)
        kernel->correction->blocks(group, run, blocks);
    floats_set_mode(mode);
}

void prefix_apply(const Kernel *kernel, EasyPrime *easy, size_t count, u64 origin, BlockRun *run,
                  u64 first, size_t blocks) {
    kernel = prepare(kernel, easy, count, run, blocks);
    /* An easy prime meets a block only if p > k >= BLOCK_STEPS, so the factor taken out of it is a
     * unit. */
    const u64 mode = floats_enter_plain();
    for (EasyPrime *group = easy; group < easy + count; group += GROUP) {
        const u64 below = blocks_below(group, origin);
        if (below > first)
            kernel->correction->blocks(group, run, below - first < blocks ? below - first : blocks);
    }
    floats_set_mode(mode);
}
