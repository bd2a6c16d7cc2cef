"""Plans one computation: its method, its price and its memory. Nothing here computes a digit."""
