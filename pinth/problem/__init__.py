"""What can be asked for: a constant, and a window of its digits."""
