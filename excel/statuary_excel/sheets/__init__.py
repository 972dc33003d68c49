"""Lays formulas out as a workbook: a calculator for one member, or a table of many."""
