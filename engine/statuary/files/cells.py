"""The cells of a user's file, kept as they were.

A cell is text ("" when empty), a number, a bool, a date or time, or an `Unreadable`.
"""

import re
from collections.abc import Callable, Iterator
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

from statuary.values.reading import Unreadable

Row = list[Any]


class Sheet(NamedTuple):
    """A table as a file holds it, before its headings are found."""

    name: str  # "" in a text file
    rows: Callable[[], Iterator[Row]]  # every row from the first, empty ones included
    fraction_read: Callable[[int], float | None]  # given the number of the last row read
    most_rows: int | None = None  # an upper bound, where the format has none of its own
    hidden: bool = False
    date_1904: bool = False
    delimiter: str = ""


class Formatted(float):
    """A workbook's number with its display format, which is all that makes 7 the member id 007."""

    __slots__ = ("format",)
    format: str


def formatted(number: float, number_format: str | None) -> float:
    if not number_format or number_format.lower() == "general":
        return number
    cell = Formatted(number)
    cell.format = number_format
    return cell


def uncalculated(formula: str) -> Unreadable:
    return Unreadable(
        formula,
        "The cell is a formula with no stored value. Open the workbook in a spreadsheet, "
        "recalculate it and save it.",
    )


def is_empty(row: Row) -> bool:
    for cell in row:  # noqa: SIM110 (a generator would double the cost on every row)
        if type(cell) is not str or cell.strip():
            return False
    return True


def as_text(cell: Any) -> str:
    """A cell as a text file holds it, with no digit rounded away."""
    if type(cell) is str:
        return cell
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, Formatted):
        if "%" in cell.format:
            return f"{cell * 100:.15g}%"
        if cell >= 0 and cell.is_integer() and (pattern := _digit_pattern(cell.format)):
            return _fill_digits(pattern, str(int(cell)))
    if isinstance(cell, float):
        return repr(float(cell)).removesuffix(".0")
    if isinstance(cell, date):
        return str(cell).removesuffix(" 00:00:00")
    return str(cell)


@lru_cache(maxsize=256)
def _digit_pattern(number_format: str) -> str | None:
    """The format, if it only pads and punctuates an identifier, as 000-00-0000 does."""
    pattern = re.sub(r'[\\"]', "", number_format)
    return pattern if re.fullmatch(r"0[0 -]*0", pattern) else None


def _fill_digits(pattern: str, digits: str) -> str:
    places = pattern.count("0")
    digits = digits.zfill(places)
    return digits[:-places] + pattern.replace("0", "{}").format(*digits[-places:])
