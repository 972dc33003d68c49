"""Compiles a rule's graph into a workbook of ordinary formulas.

graph -> unroll (no loops or lists) -> lowering (terms, by the table in forms) -> model (status and
reasons) -> cells (which terms get a cell) -> the sheets.
"""
