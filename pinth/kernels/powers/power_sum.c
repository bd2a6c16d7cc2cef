/* Turns the exponents of a power sum into a chain of squarings for the lanes.
 *
 * A squaring can take a factor f with it at no further reduction while f m <= FOLD_LIMIT. So the
 * exponent is read several bits at a time, in rows as wide as that leaves room for. When
 * exponents fall from term to term, each is a common part plus an excess that is the same in
 * every call. The digits of the excess are the rows of `lift`. */
#include "powers/power_sum.h"

/* base^e, for a result that a double holds exactly. */
static double exact_power(u64 base, u64 e) {
    double result = 1;
    double square = (double)base;
    for (; e; e >>= 1, square *= square)
        if (e & 1)
            result *= square;
    return result;
}

/* The largest e with base^e <= limit, or 0. */
static u64 floor_log(u64 base, u64 limit) {
    u64 e = 0;
    for (; limit >= base; limit /= base)
        e++;
    return e;
}

static u64 low_bits(u64 x, int count) {
    return count < 64 ? x & (((u64)1 << count) - 1) : x;
}

static u64 digit(const PowerSum *sum, u64 x, int row) {
    return low_bits(x >> sum->edge[row], sum->edge[row + 1] - sum->edge[row]);
}

/* Cut the 64 bits into rows whose common digit and excess digit add up to `room` at most. */
static int cut_rows(PowerSum *sum, u64 excess, u64 room) {
    const u64 common = UINT64_MAX << sum->fixed_bits;
    sum->rows = sum->edge[0] = 0;
    for (int bit = 0, width; bit < 64; sum->edge[++sum->rows] = bit += width) {
        for (width = 5; width; width--) {
            const u64 mask = low_bits(UINT64_MAX, width);
            const u64 own = excess >> bit < mask ? excess >> bit : mask;
            if ((common >> bit & mask) + own <= room)
                break;
        }
        if (!width)
            return 0;
    }
    return 1;
}

void power_sum_prepare(PowerSum *sum, const Kernel *kernel, u64 largest, int limbs) {
    Terms *terms = &sum->terms;
    sum->limbs = limbs;
    sum->lanes = NULL;
    sum->fall = terms->drop * (terms->count - 1);
    if (!kernel_for(kernel, largest)->powers->power_sum || terms->exponent < sum->fall)
        return;

    /* With quotients up to 2^43, mul leaves at most (1/2 + 2^-8) m, as short_square needs. */
    sum->small = largest <= SHORT_LIMIT;
    sum->reach = sum->small ? 43 : bit_length(FOLD_LIMIT) - 1;
    sum->exact_digits = (int)floor_log(terms->base, (u64)1 << sum->reach);
    sum->fixed_bits = terms->drop ? __builtin_ctzll(terms->drop * terms->count) : 0;
    const u64 excess = sum->fall + low_bits(terms->exponent - sum->fall, sum->fixed_bits);
    sum->lift_bits = bit_length(excess);
    /* A small modulus has residues up to 0.51 m, whose square leaves one more bit of room. */
    const u64 room = floor_log(terms->base, ((u64)1 << (sum->reach + sum->small)) / largest);
    if (!room || !cut_rows(sum, excess, room))
        return;
    sum->lanes = kernel;

    for (u64 e = 0; e < 32 && e <= room; e++)
        sum->factor[e] = exact_power(terms->base, e);
    for (size_t i = 0; i < terms->count; i++) {
        terms->real_offset[i] = (double)(int64_t)terms->offset[i];
        terms->signed_radix[i] = terms->sign[i] * (double)((u64)1 << PIECE_BITS);
    }
    for (int row = 0; sum->edge[row] < sum->lift_bits; row++)
        for (size_t i = 0; i < terms->count; i++)
            sum->lift[row][i] = sum->factor[digit(sum, excess - terms->drop * i, row)];
}

static void build_chain(Chain *chain, const PowerSum *sum) {
    const Terms *terms = &sum->terms;
    const u64 common = (terms->exponent - sum->fall) >> sum->fixed_bits << sum->fixed_bits;
    /* The start must be exact, and at most 2^reach m. Powers of two are exact at any size. */
    const u64 least = terms->scale * (terms->first + terms->offset[0]);
    const int room = terms->base == 2 ? sum->reach - 1 + bit_length(least) : sum->exact_digits;
    int length = sum->lift_bits;
    while (common >> length > (u64)room)
        length++;
    chain->start = exact_power(terms->base, common >> length);
    chain->small = sum->small;
    chain->length = 0;

    const u64 low = low_bits(common, length);
    for (int row = sum->rows; row--;) {
        const int bit = sum->edge[row];
        if (bit >= length)
            continue;
        const double factor = sum->factor[digit(sum, low, row)];
        const double *lift = bit < sum->lift_bits ? sum->lift[row] : NULL;
        if (factor == 1 && !lift && bit)
            continue;
        chain->links[chain->length++] = (Link){length - bit - 1, factor, lift};
        length = bit;
    }
}

int power_chain_for(Chain *chain, const Kernel *kernel, u64 base, u64 e, u64 least, u64 largest) {
    PowerSum sum;
    Terms *terms = &sum.terms;
    terms->count = terms->scale = terms->degree = terms->sign[0] = 1;
    terms->first = least;
    terms->base = base;
    terms->exponent = e;
    terms->drop = terms->offset[0] = 0;
    power_sum_prepare(&sum, kernel, largest, 1);
    if (sum.lanes)
        build_chain(chain, &sum);
    return sum.lanes != NULL;
}

int power_sum_add(PowerSum *sum, size_t pieces, i128 *piece_columns, size_t words,
                  i128 *word_columns) {
    Terms *terms = &sum->terms;
    if (!sum->lanes || terms->exponent < sum->fall)
        return wide_sum(terms, sum->limbs, words, word_columns);

    /* Idle lanes repeat the first modulus, with weight 0. */
    for (size_t i = terms->count; i % 64; i++) {
        terms->signed_radix[i] = 0;
        terms->real_offset[i] = terms->real_offset[0];
    }
    Chain chain;
    build_chain(&chain, sum);
    const u64 mode = floats_enter_plain();
    sum->lanes->powers->power_sum(terms, &chain, pieces, piece_columns);
    floats_set_mode(mode);
    return 0;
}

_Static_assert(2 * WIDE_LIMBS <= SHORT_SUM_LIMBS, "a short sum holds the longest modulus");

void power_sum_add_as_fractions(FractionSum *fractions, const Terms *terms, int limbs) {
    enum { SOME = 16 };

    const PowerOver what = {terms->base, terms->exponent, terms->scale, 0, terms->degree};
    WideFraction residues[SOME];
    for (size_t at = 0; at < terms->count; at += SOME) {
        const size_t some = min_size(terms->count - at, SOME);
        for (size_t i = 0; i < some; i++)
            residues[i].root = terms->first + terms->offset[at + i];
        wide_fractions(residues, some, &what, limbs);
        for (WideFraction *r = residues; r < residues + some; r++) {
            if (terms->sign[at + (size_t)(r - residues)] < 0)
                mpn.sub_n(r->x, r->m, r->x, limbs);
            if (limbs == 1)
                fraction_sum_add(fractions, r->x[0], r->m[0]);
            else
                fraction_sum_add_wide(fractions, r->x, r->m, (size_t)limbs);
        }
    }
}
