"""Runs the computation that the planner has chosen, and certifies its digits."""
