"""Bounds on rule files, far above real use, so that no file can hang or exhaust the machine."""

RULE_FILE_BYTES = 1_000_000
TABLE_BYTES = 10_000_000
TABLE_ROWS = 100_000
TABLE_CELLS = 2_000_000  # every combination of a table's keys
NESTING = 1_000  # formulas within formulas, counted through the names that they use
FILE_DEPTH = 16  # rules that use or extend rules
FILES_USED = 500
PERIODS = 500  # spans of dates over which one file's text differs
REWRITES = 200_000  # statements applied, over all of those spans
MORTALITY_ADJUSTMENTS = 200  # behind one table, counting each time that one is used
FOLDERS = 5_000  # searched under one library
ITERATIONS = 1_200  # a century of months
GRAPH_STEPS = 200_000  # once functions, plans and what-ifs are written out
WORK_PER_CASE = 30_000_000  # operations, were every loop to run its longest
DIAGNOSTICS = 100
