"""The built-in functions and operators, each declared once with its types, help and implementation."""

from statuary.functions import arithmetic, calendar, lists, pensions, tables, valuation
from statuary.functions.declaration import Function

OPERATORS: dict[str, Function] = {each.name: each for each in arithmetic.OPERATORS}
FUNCTIONS: dict[str, Function] = {
    each.name: each
    for module in (arithmetic, calendar, lists, tables, pensions, valuation)
    for each in module.FUNCTIONS
}
