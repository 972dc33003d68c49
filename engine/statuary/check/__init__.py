"""Checks names, cycles, types and citations, and yields one typed graph."""
