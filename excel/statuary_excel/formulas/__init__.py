"""Compiles a rule's graph into spreadsheet formulas, before anything has an address."""
