"""Gourdon's formula, and its three methods: lanes.py, tree.py and paper.py."""
