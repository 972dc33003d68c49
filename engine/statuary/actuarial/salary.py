"""Salary scales by years of service, and the growth and final averages that they give."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from statuary.actuarial.columns import (
    TOLERANCE,
    Answer,
    Column,
    Domain,
    Numbers,
    largest,
    power,
    whole_part,
)

_MOST_YEARS = 150
_MOST_AVERAGED = 50
_ORIGIN = _MOST_YEARS + _MOST_AVERAGED  # where no service stands in the tables, which reach back before it


@dataclass(frozen=True, eq=False)
class SalaryScale:
    """Yearly raises for rows 1, 2, ... Rows before the first use the first, and past the last the last."""

    rates: tuple[float, ...]


def salary_scale(rates: Sequence[float] | Column) -> SalaryScale:
    """A scale from its raises, the first being the one after less than a year's service."""
    if len(rates) == 0:
        raise ValueError("a salary scale needs at least one rate")
    checked = (
        Domain().within(rate, -0.5, 1.0, f"the raise in row {row} of a salary scale", ".0%")
        for row, rate in enumerate(rates, 1)
    )
    return SalaryScale(tuple(checked))


@lru_cache(maxsize=128)
def _tables(scale: SalaryScale, columns: bool) -> tuple[Any, Any]:
    """By whole years served plus _ORIGIN: the level of pay, and 1 plus the next raise."""
    raises = 1.0 + np.take(scale.rates, np.arange(-_ORIGIN, 2 * _MOST_YEARS + 2), mode="clip")
    levels = np.cumprod(np.concatenate([[1.0], raises[:-1]]))
    return (levels, raises) if columns else (levels.tolist(), raises.tolist())


def _mean_growth(tables: tuple[Any, Any], served: Any, years: Any, count: Any) -> Any:
    levels, raises = tables
    now = whole_part(served + TOLERANCE) + _ORIGIN
    ahead = whole_part(years + _ORIGIN) - _ORIGIN
    part, row = years - ahead, now + ahead
    total = 0.0
    for back in range(largest(count)):
        total = total + levels[row - back] * power(raises[row - back], part) * (back < count)
    return total / levels[now] / count


def _checked(domain: Domain, scale: SalaryScale, years_served: Numbers, years: Numbers) -> tuple[Any, ...]:
    return (
        _tables(scale, domain.shape is not None),
        domain.within(years_served, 0, _MOST_YEARS, "the years served"),
        domain.within(years, -_MOST_YEARS, _MOST_YEARS, "the years of salary growth"),
    )


def salary_growth(scale: SalaryScale, years_served: Numbers, years: Numbers) -> Answer:
    """Pay so many years from now, as a multiple of today's.

    With n whole years served the next raise is row n + 1, and negative years go back through rows n,
    n - 1, ... A part year grows geometrically.
    """
    domain = Domain(years_served, years)
    return domain.answer(_mean_growth, *_checked(domain, scale, years_served, years), 1)


def final_average(scale: SalaryScale, years_served: Numbers, years: Numbers, count: Numbers) -> Answer:
    """The mean of `salary_growth` at `years`, `years` - 1, ..., to `count` terms."""
    domain = Domain(years_served, years, count)
    count = domain.whole(count, 1, _MOST_AVERAGED, "the number of years to average")
    return domain.answer(_mean_growth, *_checked(domain, scale, years_served, years), count)
