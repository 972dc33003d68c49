"""What the add-in's VBA calls. Add-ins and workbooks already on users' machines name this module."""

from typing import Any

import xlwings

from statuary_excel.worksheet.calls import CALC, EXPLAIN, WHY, Caller, call_by_name, call_rule


@xlwings.func
@xlwings.arg("call", "raw")
def answer(*call):  # type: ignore[no-untyped-def]  # xlwings would take a type hint for a converter
    """The function's name or the rule's id, the names of its inputs, the date system, then the arguments."""
    return _answer(*call)


def _answer(target: str, inputs: str, date_1904: object, *arguments: Any) -> Any:
    caller = Caller(bool(date_1904), shows_reasons=False)
    if target in (CALC, EXPLAIN, WHY):
        return call_by_name(target, arguments, caller)
    return call_rule(target, (inputs or "").split(), arguments, caller)
