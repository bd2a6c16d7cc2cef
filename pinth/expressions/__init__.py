"""A constant as an expression: its parts, how it is read, and how it is evaluated.

Text is only ever parsed, and no part of it is run.
"""
