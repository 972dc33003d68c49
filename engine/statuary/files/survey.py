"""What whole columns reveal, and single values cannot: decimal commas, day-first dates, short years."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from statuary.errors import StatuaryError
from statuary.values import uniform
from statuary.values.conventions import BadValue, Conventions, quoted
from statuary.values.dates import TwoDigitYear
from statuary.values.kinds import DATE, NUMERIC, Kind, Type
from statuary.values.reading import read_value, under_each_mark

_VALUES_SURVEYED = 500
_DAY_AND_MONTH = re.compile(r"\s*(\d{1,2})([/.-]) ?(\d{1,2})\2 ?\d", re.ASCII)


def has_decimal_commas(columns: Iterable[tuple[str, Type, Sequence[Any]]], delimiter: str) -> bool:
    """Whether the numbers in these columns, each with its heading and type, use a decimal comma."""
    shows: dict[str, list[str]] = {"point": [], "comma": [], "dotted money": [], "either": []}
    rivals = 0  # decimal points in the same columns as decimal commas
    for heading, value_type, cells in columns:
        points, commas = len(shows["point"]), len(shows["comma"])
        kind = (value_type.item or value_type).kind
        if kind in NUMERIC:
            marked = (cell for cell in cells if type(cell) is str and ("," in cell or "." in cell))
            for text in list(dict.fromkeys(marked))[:_VALUES_SURVEYED]:
                if mark := _decimal_mark(value_type, kind, text):
                    shows[mark].append(f"{quoted(text)} under {quoted(heading)}")
        if len(shows["comma"]) > commas:
            rivals += len(shows["point"]) - points
    point, comma = shows["point"], shows["comma"]
    # One odd value in a comma-separated file is a slip of the finger; it fails in its own row.
    if len(comma) > max(rivals, 0 if delimiter in (";", "\t") and not point else 1):
        if not point:
            return True
        raise StatuaryError(
            f"The file has both decimal commas ({comma[0]}) and decimal points ({point[0]}). "
            "Make them alike, or say which is right with --decimal comma or --decimal point."
        )
    doubtful = shows["dotted money"] + (shows["either"] if delimiter == ";" else [])
    if doubtful and not point:
        raise StatuaryError(
            f"{doubtful[0]} could have a decimal mark or a thousands mark. "
            "Say how the file marks decimals with --decimal point or --decimal comma."
        )
    return False


def _decimal_mark(value_type: Type, kind: Kind, text: str) -> str | None:
    with_point, with_comma = under_each_mark(value_type, text)
    if with_point == with_comma:
        return None
    if with_point is None or with_comma is None:
        return "comma" if with_point is None else "point"
    if kind is Kind.MONEY:  # money seldom has three decimals
        return "point" if "," in text else "dotted money"
    return "either"


def thousands_in_doubt(cells: Sequence[Any]) -> dict[int, str]:
    """Amounts such as 46,000 in a file whose decimal comma we inferred and were not told."""
    return {
        row: f"{quoted(cell)} could have a decimal mark or a thousands mark. "
        "Write it with two decimals, or add --decimal comma."
        for row, cell in enumerate(cells)
        if type(cell) is str and "," in cell and _decimal_mark(Type(Kind.MONEY), Kind.MONEY, cell) == "point"
    }


@dataclass
class DateSurvey:
    """The evidence of one date column so far. It stops the run as soon as the column shows its habit."""

    heading: str
    conventions: Conventions
    seen: Counter[str] = field(default_factory=Counter)
    example: str = ""
    short_years: int = 0

    def add(self, cells: Sequence[Any], problems: dict[int, str]) -> None:
        """Also adds to each of `problems` the option that would settle it."""
        if not problems and uniform.are_iso_dates(cells):
            self.seen["other"] += len(cells)
        elif not problems and (parts := uniform.slashed_dates(cells, self.conventions.day_first)):
            expected = int((parts[2] > 12).sum())
            self.seen.update(expected=expected, either=len(cells) - expected)
        else:
            for cell, times in Counter(cells).items():
                self.seen[self._order(cell)] += times
        self._check_order()
        self._check_years(cells, problems)

    def _order(self, cell: Any) -> str:
        if isinstance(cell, date):
            return "stored"
        match = _DAY_AND_MONTH.match(cell) if type(cell) is str else None
        if not match:
            return "blank" if cell == "" else "other"
        month, day = int(match[1]), int(match[3])
        if self.conventions.day_first:
            month, day = day, month
        if month <= 12 < day:
            return "expected"
        dotted = match[2] == "." and not self.conventions.day_first and day != month <= 12
        if day <= 12 < month <= 31 or dotted:
            self.example = cell if month > 12 or not self.example else self.example
            return "reversed"
        return "either"

    def _check_order(self) -> None:
        seen = self.seen
        most = seen["reversed"] * 2 > seen.total() - seen["blank"]
        if seen["reversed"] > seen["expected"] and (seen["either"] or most):
            first, remedy = ("month", "Leave out") if self.conventions.day_first else ("day", "Add")
            raise StatuaryError(
                f"The dates under {quoted(self.heading)} seem to have the {first} first, as in "
                f"{quoted(self.example)}. {remedy} --day-first if they do, or write them like 2022-07-01."
            )

    def _check_years(self, cells: Sequence[Any], problems: dict[int, str]) -> None:
        remedy = "add --century-from 1940 to read two-digit years as 1940 to 2039."
        short = [row for row in problems if self._has_short_year(cells[row])]
        self.short_years += len(short)
        if short and self.short_years * 2 > self.seen.total() - self.seen["blank"]:
            raise StatuaryError(
                f"The dates under {quoted(self.heading)} have two-digit years, as in "
                f"{quoted(cells[short[0]])}, so the century is unknown. Write four digits, or {remedy}"
            )
        for row in short:
            problems[row] += f" Or {remedy}"
        for row in problems:
            if not self.conventions.day_first and self._order(cells[row]) == "reversed":
                problems[row] += " If every date has the day first, add --day-first."

    def _has_short_year(self, cell: Any) -> bool:
        try:
            read_value(DATE, cell, self.conventions)
        except BadValue as problem:
            return isinstance(problem, TwoDigitYear)
        return False

    def warning(self) -> str | None:
        seen, heading = self.seen, quoted(self.heading)
        if seen["reversed"] and seen["either"]:
            first = "day" if self.conventions.day_first else "month"
            return (
                f"The column {heading} mixes day-first and month-first dates. "
                f"Those that could be either were read {first} first: check them."
            )
        if self.conventions.day_first and seen["stored"] and seen["expected"] and not seen["either"]:
            return (
                f"The column {heading} mixes day-first text with stored dates, whose day and month "
                "a spreadsheet may have swapped on opening the file: check them."
            )
        if self.conventions.decimal_comma and not self.conventions.day_first and not seen["expected"]:
            return f"The dates under {heading} were read month first." if seen["either"] else None
        return None
