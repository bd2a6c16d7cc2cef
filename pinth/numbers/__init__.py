"""Fixed-point numbers with their errors, and big integers."""
