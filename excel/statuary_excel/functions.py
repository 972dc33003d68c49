"""The worksheet functions, for xlwings' own Import Functions.

Every rule has one, named after its id, beside STATUARY_CALC, STATUARY_EXPLAIN and STATUARY_WHY. A rule's is
made when xlwings first asks for it, so that the first price in a workbook does not wait for every rule.
"""

from typing import Any

from statuary_excel.worksheet import stock as _stock

STATUARY_CALC = _stock.general_function("STATUARY_CALC")
STATUARY_EXPLAIN = _stock.general_function("STATUARY_EXPLAIN")
STATUARY_WHY = _stock.general_function("STATUARY_WHY")


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return [each for each in __dir__() if each.isupper()]
    if not name.isupper() or name.startswith("_"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = _stock.rule_function(name)
    return globals()[name]


def __dir__() -> list[str]:
    # Import Functions starts here, and so finds new rules and changed inputs without a restart of Python.
    functions = _stock.rule_functions()
    for name in [each for each in globals() if each.isupper() and not each.startswith("STATUARY_")]:
        del globals()[name]
    globals().update(functions)
    return sorted(globals())
