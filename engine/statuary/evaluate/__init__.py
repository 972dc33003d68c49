"""Runs the graph on one case or on columns, and explains it."""
