"""The method "splitting": full expansions on our own products. kernels/expansion/ has its sums."""
