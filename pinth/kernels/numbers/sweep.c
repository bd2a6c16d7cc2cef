#include "numbers/sweep.h"

#include <string.h>

typedef enum { COPY, CLEAR, ADD, SUBTRACT } Action;

typedef struct {
    Action action;
    u64 *x;
    const u64 *y;
    size_t size;
    size_t parts;
    u64 *carries; /* gets each part's carry or borrow */
} Sweep;

static void sweep_part(void *context, size_t index) {
    const Sweep *s = context;
    const size_t at = team_part_start(s->size, index, s->parts);
    const size_t size = team_part_start(s->size, index + 1, s->parts) - at;
    u64 *const x = s->x + at;
    switch (s->action) {
    case COPY:
        memmove(x, s->y + at, 8 * size);
        break;
    case CLEAR:
        memset(x, 0, 8 * size);
        break;
    case ADD:
        s->carries[index] = mpn.add_n(x, x, s->y + at, (long)size);
        break;
    case SUBTRACT:
        s->carries[index] = mpn.sub_n(x, x, s->y + at, (long)size);
    }
}

/* Returns the number of parts. */
static size_t sweep(Workspace *w, Action action, u64 *x, const u64 *y, size_t size, u64 *carries) {
    const size_t parts = size ? team_parts(w, size, LEAST_SWEEP_PART) : 0;
    Sweep s = {action, x, y, size, parts, carries};
    team_parallel_for(w, parts, sweep_part, &s);
    return parts;
}

void sweep_move(Workspace *w, u64 *to, const u64 *from, size_t size) {
    if (to == from || !size)
        return;
    /* Parts that run at once must not overlap. So the limbs go in waves, each as long as the
     * distance between the two ranges. */
    const size_t wave = min_size((size_t)(to < from ? from - to : to - from), size);
    if (team_parts(w, wave, LEAST_SWEEP_PART) == 1) {
        memmove(to, from, 8 * size);
        return;
    }
    for (size_t done = 0; done < size; done += wave) {
        const size_t count = min_size(wave, size - done);
        const size_t at = to < from ? done : size - done - count;
        sweep(w, COPY, to + at, from + at, count, NULL);
    }
}

void sweep_clear(Workspace *w, u64 *limbs, size_t size) {
    sweep(w, CLEAR, limbs, NULL, size, NULL);
}

u64 sweep_add(Workspace *w, u64 *x, size_t size, const u64 *y, size_t shorter, int sign) {
    u64 carries[MOST_PARTS];
    const size_t parts = sweep(w, sign > 0 ? ADD : SUBTRACT, x, y, shorter, carries);
    u64 carry_out = 0;
    for (size_t i = 0; i < parts; i++) {
        const size_t end = team_part_start(shorter, i + 1, parts);
        if (sign > 0)
            carry_out += limbs_add_word(x + end, size - end, carries[i]);
        else
            carry_out += limbs_subtract_word(x + end, size - end, carries[i]);
    }
    return carry_out;
}
