"""Dates, counted by anniversaries."""

from collections.abc import Callable
from typing import Any

from statuary.actuarial import dates
from statuary.functions.declaration import Function, Parameter, only
from statuary.values.kinds import DATE, NUMBER, PLAIN, YEARS, Kind, Type


def _day(name: str) -> Parameter:
    return Parameter(name, only(Kind.DATE))


def _count(name: str) -> Parameter:
    return Parameter(name, PLAIN)


def _declare(function: Callable[..., Any], result: Type, help: str, *parameters: Parameter) -> Function:
    return Function(function.__name__, parameters, result, help, function, function, work=10)


def days_between(start: Any, end: Any) -> Any:
    return end - start + 0.0


_SPAN = (_day("start"), _day("end"))

FUNCTIONS = (
    _declare(
        dates.years_between,
        YEARS,
        "Anniversaries passed, plus the days since the last over the days between it and the next.",
        *_SPAN,
    ),
    _declare(dates.months_between, NUMBER, "Whole months from one date to another.", *_SPAN),
    _declare(days_between, NUMBER, "Days from one date to another.", *_SPAN),
    _declare(dates.age_nearest_birthday, YEARS, "Age at the nearer birthday.", _day("born"), _day("on")),
    _declare(
        dates.add_years, DATE, "The date so many years on, to the nearest day.", _day("date"), _count("years")
    ),
    _declare(
        dates.add_months,
        DATE,
        "The date so many months on. A day that the month lacks becomes its last.",
        _day("date"),
        _count("months"),
    ),
    _declare(dates.add_days, DATE, "The date so many days on.", _day("date"), _count("days")),
    _declare(dates.year_of, NUMBER, "The calendar year.", _day("date")),
    _declare(dates.month_of, NUMBER, "The month, from 1 to 12.", _day("date")),
    _declare(dates.day_of, NUMBER, "The day of the month.", _day("date")),
    _declare(
        dates.make_date, DATE, "The date with these parts.", _count("year"), _count("month"), _count("day")
    ),
)
