"""Comparing two states of the law, finding cliffs and solving: results as data, with no page in sight."""
