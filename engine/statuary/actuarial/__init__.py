"""Dates, interest, mortality, annuities and salary scales. Knows no law and reads no files.

Every calculation takes plain numbers (one case) or any mix of numbers and float64 columns. One case outside
the domain raises ValueError; such a row of a column is NaN. Otherwise the two agree to the last bit.
"""
