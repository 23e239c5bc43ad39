"""Helpers that know nothing of graphs or of the problem."""
