/* Binary splitting: a balanced tree of products over a range of leaves, on the whole team.
 *
 * The tree does not know what its nodes mean. A node is a struct of Numbers and nothing else, and
 * the caller says how to make a leaf and how to join two neighbours.
 *
 * Where there is room, the two halves of a range are built at the same time, each by half of the
 * threads. All the threads then share the products of the join. */
#ifndef PINTH_TREES_TREE_H
#define PINTH_TREES_TREE_H

#include "numbers/product.h"

/* How many numbers a node of that type has. */
#define NUMBERS_IN(type) ((int)(sizeof(type) / sizeof(Number)))

/* Set `node` to that of the leaves lo <= i < hi. Its numbers go on the low stack. */
typedef void MakeLeaves(Workspace *, void *context, u64 lo, u64 hi, void *node);

/* Set `left` to the node of both ranges together. The two are all that lies on the low stack past
 * `mark`, and the result must take their place. */
typedef void Join(Workspace *, char *mark, void *left, const void *right);

typedef struct {
    int numbers; /* in a node: at most half of MOST_COMPACTED */
    MakeLeaves *make_leaves;
    Join *join;
    void *context; /* for make_leaves */

    /* make_leaves gets one leaf at a time. But where a range has only one thread, it gets up to
     * this many. */
    u64 leaves_together;

    /* Halves are built at the same time only if the workspace has this many bytes for each thread
     * and for each leaf. If room_per_leaf is 0, one thread makes all the leaves in order. */
    size_t room_per_thread;
    size_t room_per_leaf;
} Tree;

/* Set `node` to that of the leaves lo <= i < hi. */
void tree_build(Workspace *, const Tree *, u64 lo, u64 hi, void *node);

/* numbers_compact, for a node that has that many numbers. */
void tree_compact_node(Workspace *, char *mark, void *node, int numbers);

#endif
