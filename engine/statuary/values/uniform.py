"""Short cuts for columns of text that are written one common way throughout.

Each returns None at the least doubt, and the column is then read value by value.
"""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_BARE_NUMBER = dict.fromkeys(map(ord, "0123456789.-"))
_DOLLARS = r" *\$?(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d+)? *"


def _lines(cells: Sequence[Any], pattern: str) -> str | None:
    """The cells, one to a line, if each is text that matches."""
    if type(cells[0]) is not str or not re.fullmatch(pattern, cells[0], re.ASCII):
        return None
    try:
        lines = "\n".join(cells) + "\n"
    except TypeError:
        return None
    alike = lines.count("\n") == len(cells) and re.fullmatch(rf"(?:{pattern}\n)*+", lines, re.ASCII)
    return lines if alike else None


def bare_numbers(cells: Sequence[str]) -> NDArray[np.float64] | None:
    if "".join(cells).translate(_BARE_NUMBER):  # float() alone would also take "nan" and "1_0"
        return None
    try:
        return np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        return None


def amounts(cells: Sequence[str]) -> NDArray[np.float64] | None:
    """Bare numbers, or amounts like $46,000.00."""
    if (values := bare_numbers(cells)) is not None:
        return values
    lines = _lines(cells, _DOLLARS)
    return bare_numbers(lines.replace("$", "").replace(",", "").split()) if lines else None


def are_iso_dates(cells: Sequence[Any]) -> bool:
    return _lines(cells, r"\d\d\d\d-\d\d-\d\d") is not None


def slashed_dates(cells: Sequence[Any], day_first: bool) -> tuple[NDArray[np.int64], ...] | None:
    """The years, months and days of dates like 7/1/2022, which may not all be in the calendar."""
    if not (lines := _lines(cells, r"\d\d?/\d\d?/\d\d\d\d")):
        return None
    first, second, year = np.fromstring(lines.replace("/", " "), np.int64, sep=" ").reshape(-1, 3).T
    return (year, second, first) if day_first else (year, first, second)


def days(cells: Sequence[str], day_first: bool) -> NDArray[np.datetime64] | None:
    if are_iso_dates(cells):
        try:
            return np.array(cells, "datetime64[D]")
        except ValueError:
            return None
    if not (parts := slashed_dates(cells, day_first)):
        return None
    year, month, day = parts
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    found = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    in_calendar = (month >= 1) & (month <= 12) & (found.astype("datetime64[M]") == months)
    return found if in_calendar.all() else None
