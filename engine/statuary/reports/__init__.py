"""Comparisons, summaries and pages."""
