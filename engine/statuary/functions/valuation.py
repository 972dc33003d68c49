"""The valuation of a career, as rule files see it. Its lists are usually a schedule's columns."""

from collections.abc import Callable, Sequence
from inspect import signature
from typing import Any

import numpy as np

from statuary.actuarial import valuation
from statuary.actuarial.columns import TOLERANCE, only_where
from statuary.functions.declaration import REQUIRED, Function, Mismatch, Parameter, only
from statuary.functions.lists import Lists
from statuary.values.kinds import MONEY, NUMBER, NUMERIC, PLAIN, RATE, Kind, Type

_LISTS = ("leaving", "benefits", "pay")
_WORK = 12_000  # ten operations a year, for the longest schedule


def _by_year(lists: Lists, width: int) -> list[Any]:
    """A column for each year, with zeros past the end of each row's list."""
    shortest, last = lists.lengths.min(initial=width), lists.items.shape[1] - 1
    columns = (lists.items[:, min(year, last)] for year in range(width))
    return [
        column if year < shortest else np.where(year < lists.lengths, column, 0.0)
        for year, column in enumerate(columns)
    ]


def _on_columns(function: Callable[..., Any], names: Sequence[str]) -> Callable[..., Any]:
    def many(*values: Any) -> Any:
        given = dict(zip(names, values, strict=True))
        lists = {
            name: each if isinstance(each, Lists) else Lists.of([each])
            for name, each in given.items()
            if name in _LISTS
        }
        lengths = lists["leaving"].lengths
        valid = given.get("years_past", 0.0) <= lengths + TOLERANCE
        for each in lists.values():
            valid = valid & (each.lengths == lengths)
        width = max(1, int(lengths.max(initial=0)))
        return only_where(valid, function(**given | {name: _by_year(lists[name], width) for name in lists}))

    return many


def _amount_type(types: Sequence[Type]) -> Type:
    leaving, *amounts = (each.item for each in types if each.item)
    if leaving.kind not in PLAIN:
        raise Mismatch(f"The chances of leaving must be rates, not {leaving.kind}.")
    if any(each.kind not in NUMERIC for each in amounts) or len({each == MONEY for each in amounts}) > 1:
        raise Mismatch("Benefits and pay must be lists of money, or all of them lists of plain numbers.")
    return MONEY if amounts[0] == MONEY else NUMBER


def _rate_type(types: Sequence[Type]) -> Type:
    _amount_type(types)
    return RATE


def _declare(function: Callable[..., Any], result: Callable[[Sequence[Type]], Type], help: str) -> Function:
    parameters = tuple(
        Parameter(
            name,
            only(Kind.LIST) if name in _LISTS else PLAIN,
            REQUIRED if each.default is each.empty else each.default,
        )
        for name, each in signature(function).parameters.items()
    )
    many = _on_columns(function, [each.name for each in parameters])
    return Function(function.__name__, parameters, result, help, function, many, work=_WORK)


FUNCTIONS = (
    _declare(
        valuation.value_of_benefits,
        _amount_type,
        "The present value of a career's future benefits, from lists by year.",
    ),
    _declare(valuation.value_of_pay, _amount_type, "The present value of a career's future pay."),
    _declare(
        valuation.entry_age_cost,
        _rate_type,
        "The level share of pay that meets a career's benefits from entry.",
    ),
    _declare(
        valuation.entry_age_liability,
        _amount_type,
        "The entry-age-normal accrued liability: future benefits less future normal costs.",
    ),
)
