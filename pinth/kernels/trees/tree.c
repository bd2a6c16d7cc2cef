#include "trees/tree.h"

static void list_numbers(Number **list, void *node, int count) {
    for (int i = 0; i < count; i++)
        list[i] = (Number *)node + i;
}

void tree_compact_node(Workspace *w, char *mark, void *node, int numbers) {
    Number *list[MOST_COMPACTED];
    list_numbers(list, node, numbers);
    numbers_compact(w, mark, list, numbers);
}

typedef struct {
    const Tree *tree;
    u64 lo, hi;
    void *node;
} Half;

static void build_half(Workspace *w, void *context) {
    const Half *half = context;
    tree_build(w, half->tree, half->lo, half->hi, half->node);
}

static int has_room_to_fork(const Workspace *w, const Tree *tree, int threads, u64 leaves) {
    const u128 needed = (u128)threads * tree->room_per_thread + (u128)leaves * tree->room_per_leaf;
    return tree->room_per_leaf && needed <= workspace_room(w);
}

/* Each half gets leaves in proportion to its threads. */
static void build_halves_at_once(Workspace *w, Half *left, Half *right, int threads) {
    char *const mark = w->low;
    const int numbers = left->tree->numbers;
    const int second = threads / 2;
    left->hi = right->hi - (right->hi - left->lo) * (u64)second / (u64)threads;
    right->lo = left->hi;
    team_fork_join(w, build_half, (void *[]){left, right}, threads - second, second);
    Number *list[MOST_COMPACTED];
    list_numbers(list, left->node, numbers);
    list_numbers(list + numbers, right->node, numbers);
    numbers_compact(w, mark, list, 2 * numbers);
}

void tree_build(Workspace *w, const Tree *tree, u64 lo, u64 hi, void *node) {
    const u64 leaves = hi - lo;
    if (leaves == 1 || (leaves <= tree->leaves_together && w->threads == 1)) {
        tree->make_leaves(w, tree->context, lo, hi, node);
        return;
    }
    char *const mark = w->low;
    const u64 middle = hi - leaves / 2;
    Half left = {tree, lo, middle, node};
    Half right = {tree, middle, hi, __builtin_alloca((size_t)tree->numbers * sizeof(Number))};
    const int threads = (int)min_size((size_t)w->threads, leaves);
    if (threads > 1 && has_room_to_fork(w, tree, threads, leaves)) {
        build_halves_at_once(w, &left, &right, threads);
    } else {
        build_half(w, &left);
        build_half(w, &right);
    }
    tree->join(w, mark, left.node, right.node);
}
