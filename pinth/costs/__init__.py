"""The cost model's fitted numbers, and how they scale to this machine."""
