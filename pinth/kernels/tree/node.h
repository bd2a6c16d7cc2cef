/* Binary splitting of a range of k in Gourdon's correction, without the state at its start.
 *
 * Write C for binom(N, lo) and S for the sum of the binomials before it. A range lo <= k < hi is
 *
 *     a block (A, B, T):  C becomes C A / B at hi, and S becomes S + C T / B;
 *     and (Q, U, V):      its share of the correction is S U / Q + C V / (Q B), modulo 1.
 *
 * For a long window, K / Q is the part of the share that needs neither.
 *
 * Only products are needed to join two ranges. See docs/theorem-2.md. */
#ifndef PINTH_NODE_H
#define PINTH_NODE_H

#include "products/splitting.h"

Join join_nodes;

#endif
