"""Answers a call or a stream, from the pages that are kept or else by a computation."""
