#include "numbers/by_gmp.h"

#include <string.h>

enum { LEAST_FOR_GMP = 1024 /* limbs of a part's longer factor, and pairs of limbs over 64 */ };

/* A product by GMP that is shared out: each part multiplies a strip of a by b. */
typedef struct {
    Number a, b;
    size_t parts;
    u64 *out;
} Strips;

/* Each strip of a has room for its own product. */
static void strip_product(void *context, size_t index) {
    const Strips *s = context;
    const size_t at = team_part_start(s->a.size, index, s->parts);
    const size_t size = team_part_start(s->a.size, index + 1, s->parts) - at;
    limbs_multiply(s->out + at + index * s->b.size, s->a.limbs + at, size, s->b.limbs, s->b.size);
}

/* out += a b. Where GMP has the long products too, strips of about b's length share them. */
static void add_by_gmp(Workspace *w, u64 *out, size_t size, Number a, Number b) {
    char *const mark = w->high;
    size_t parts = team_parts(w, a.size, max_size(LEAST_FOR_GMP / (1 + b.size / 64), 64));
    parts = min_size(min_size(parts, (size_t)team_threads(w)), 4 * a.size / b.size);
    parts = max_size(min_size(parts, workspace_room(w) / 32 / b.size), 1);
    Strips s = {a, b, parts, workspace_take_high(w, 8 * (a.size + parts * b.size))};
    team_parallel_for(w, parts, strip_product, &s);
    for (size_t i = 0; i < parts; i++) {
        const size_t at = team_part_start(a.size, i, parts);
        const size_t end = team_part_start(a.size, i + 1, parts);
        sweep_add(w, out + at, size - at, s.out + at + i * b.size, end - at + b.size, 1);
    }
    workspace_release_high(w, mark);
}

u64 *by_gmp_sum(Workspace *w, size_t size, const ProductSum *sum) {
    u64 *const out = workspace_take_limbs(w, size);
    memset(out, 0, 8 * size);
    for (int i = 0; i < 2 * sum->terms; i += 2) {
        const int swapped = sum->factors[i]->number.size < sum->factors[i + 1]->number.size;
        const Number a = sum->factors[i + swapped]->number;
        const Number b = sum->factors[i + !swapped]->number;
        if (!b.size)
            continue;
        workspace_poll(w);
        if (!i && team_parts(w, a.size, 64) == 1)
            limbs_multiply(out, a.limbs, a.size, b.limbs, b.size);
        else
            add_by_gmp(w, out, size, a, b);
    }
    if (workspace_spoils_product(w))
        out[size / 2] ^= 1;
    return out;
}
