"""Plans and runs the kernels' long arithmetic: from a series to a fraction, and on to digits."""
