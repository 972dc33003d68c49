"""Reads the CSV files that rules name: tables of values, mortality tables and improvement scales."""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from statuary import limits
from statuary.actuarial import mortality
from statuary.errors import listed, suggest
from statuary.functions.tables import Table
from statuary.language.source import Diagnostic, RuleError, Source, Span, problem
from statuary.values.conventions import BadValue, Conventions
from statuary.values.kinds import MONEY, NUMBER, RATE, Type
from statuary.values.reading import read_value, under_each_mark

_SEPARATORS = ",;\t"
_TITLE_LINES = 30
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]+)?")


class _Sheet(NamedTuple):
    heading: Span
    columns: list[str]
    rows: list[tuple[Span, list[str]]]
    conventions: Conventions

    def cells(self, names: Sequence[str], types: Sequence[Type]) -> Iterator[tuple[Span, list[Any]]]:
        """The named columns of each row. Every bad cell is reported, at the end."""
        for name in names:
            if self.columns.count(_folded(name)) != 1:
                remedy = suggest(name, set(self.columns) - {name}, f"Its columns are {listed(self.columns)}.")
                raise problem(self.heading, f"This table needs one column headed {name}. {remedy}")
        places = [self.columns.index(_folded(name)) for name in names]
        faults = []
        for span, row in self.rows:
            try:
                if any(cell.strip() for cell in row[len(self.columns) :]):
                    raise BadValue(
                        "This row has more values than headings. Quote any value with a comma in it."
                    )
                padded = row + [""] * (len(self.columns) - len(row))
                yield (
                    span,
                    [self._value(each, padded[place]) for each, place in zip(types, places, strict=True)],
                )
            except BadValue as error:
                faults.append(Diagnostic(span, str(error)))
        if faults:
            raise RuleError(faults)

    def _value(self, value_type: Type, cell: str) -> Any:
        # Mortality tables have thousands of such cells, and every start reads them.
        if value_type == NUMBER and not self.conventions.decimal_comma and _PLAIN_NUMBER.fullmatch(cell):
            return float(cell)
        return read_value(
            RATE if value_type == NUMBER and "%" in cell else value_type, cell, self.conventions
        )


def _folded(heading: str) -> str:
    return "_".join(heading.lower().split())


def _sheet(source: Source, key: str) -> _Sheet:
    """The rows under the first line that has `key` as a heading. Lines that begin with # are comments."""
    top = Source(source.name, source.text.partition("\n")[0]).line_span(1)  # spares indexing the rest
    too_long = problem(top, f"A table has at most {limits.TABLE_ROWS:,} rows. Split it.")
    if source.text.count("\n") > 3 * limits.TABLE_ROWS:  # even with a blank and a comment for each row
        raise too_long
    spans = (source.line_span(line) for line in range(1, len(source.line_starts)))
    lines = [span for span in spans if span.text.strip(_SEPARATORS + ' "')[:1] not in ("", "#")]
    for number, heading in enumerate(lines[:_TITLE_LINES]):
        separator = max(_SEPARATORS, key=heading.text.count)
        columns = [_folded(cell) for cell in _split(heading, separator)]
        if _folded(key) in columns:
            if len(lines) - number - 1 > limits.TABLE_ROWS:
                raise too_long
            rows = [(span, _row(span, separator)) for span in lines[number + 1 :]]
            decimal_comma = separator != "," and _has_decimal_commas(rows, separator)
            while not columns[-1]:
                columns.pop()
            return _Sheet(heading, columns, rows, Conventions(decimal_comma=decimal_comma))
    raise problem(lines[0] if lines else source.line_span(1), f"This table needs a column headed {key}.")


def _split(line: Span, separator: str) -> list[str]:
    try:
        return next(csv.reader([f"{line.text}\n"], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise problem(line, f"This line is not CSV: {error}.") from None


def _row(line: Span, separator: str) -> list[str]:
    cells = _split(line, separator)
    if cells[-1].endswith("\n"):
        raise problem(
            line, "A quotation is not closed on this line. Close it, and keep each row on one line."
        )
    return cells


def _has_decimal_commas(rows: Sequence[tuple[Span, list[str]]], separator: str) -> bool:
    """Told by the numbers that only one mark can read. 13,818 alone could be a factor or an amount."""
    shown: set[str] = set()
    doubtful: tuple[Span, str] | None = None
    for span, cells in rows:
        for cell in (each for each in cells if "," in each or "." in each):
            values = under_each_mark(RATE if "%" in cell else MONEY, cell)
            with_point, with_comma = (each is not None for each in values)
            if with_point != with_comma:
                shown.add("," if with_comma else ".")
            elif with_point and not doubtful and (separator == ";" or "," in cell):
                doubtful = (span, cell)
    if doubtful and len(shown) != 1:
        remedy = "Save the table with commas between its cells and points for decimals."
        raise problem(doubtful[0], f"{doubtful[1]} could have a decimal mark or a thousands mark. {remedy}")
    return shown == {","}


@lru_cache(maxsize=128)
def read_table(
    name: str, text: str, columns: tuple[str, ...], table_type: Type, between: str | None
) -> Table:
    """`columns` are the keys and then the value. A row with a blank value is no row."""
    assert table_type.item
    sheet = _sheet(Source(name, text), columns[0])
    rows: dict[tuple[Any, ...], float] = {}
    for span, (*keys, value) in sheet.cells(columns, (*table_type.keys, table_type.item)):
        if None in keys:
            raise problem(span, f"This row has no {columns[keys.index(None)]}. Fill it in.")
        if tuple(keys) in rows:
            raise problem(span, f"An earlier row has the same {listed(columns[:-1])}. Keep one.")
        if value is not None:
            rows[tuple(keys)] = value
    if not rows:
        raise problem(sheet.heading, f"This table has no values under {columns[-1]}. Fill them in.")
    table = Table(name, table_type, rows, between)
    if math.prod(map(len, table.axes)) > limits.TABLE_CELLS:
        raise problem(
            sheet.heading, f"This table's keys combine in over {limits.TABLE_CELLS:,} ways. Split it."
        )
    return table


def _by_age(sheet: _Sheet, columns: Sequence[str]) -> tuple[float, list[list[float]]]:
    first = 0.0
    rates: list[list[float]] = []
    for span, (age, *row) in sheet.cells(["age", *columns], [NUMBER] * (len(columns) + 1)):
        if all(rate is None for rate in row):
            continue
        if age is None or None in row:
            raise problem(span, "This row has a blank. Fill it in.")
        first = first if rates else age
        if age != first + len(rates):
            raise problem(span, f"Age {first + len(rates):g} should come next. Give every age, in order.")
        rates.append(row)
    return first, rates


@lru_cache(maxsize=128)
def read_mortality(name: str, text: str, column: str) -> mortality.Mortality:
    sheet = _sheet(Source(name, text), "age")
    first_age, rates = _by_age(sheet, [column])
    try:
        return mortality.from_rates(first_age, [row[0] for row in rates])
    except ValueError as error:
        raise problem(sheet.heading, f"This is no mortality table: {error}.") from None


@lru_cache(maxsize=128)
def read_improvement(name: str, text: str, column: str) -> mortality.Improvement:
    """A scale has one column of rates, or a column for each calendar year."""
    sheet = _sheet(Source(name, text), "age")
    years = [int(each) for each in sheet.columns if each.isdecimal() and len(each) == 4]
    if years and years != list(range(years[0], years[0] + len(years))):
        raise problem(sheet.heading, "Give a column for every year, in order.")
    first_age, rates = _by_age(sheet, [str(year) for year in years] or [column])
    try:
        return mortality.improvement_scale(first_age, years[0] if years else None, rates)
    except ValueError as error:
        raise problem(sheet.heading, f"This is no improvement scale: {error}.") from None


@lru_cache(maxsize=32)
def soa_csv(table_id: int, part: int) -> str:
    """A table of the Society of Actuaries, as the CSV that a user would otherwise supply."""
    try:
        from pymort import MortXML
    except ImportError:
        raise ValueError(
            'SOA tables need an extra. In the Statuary folder, run: pip install ".[soa]"'
        ) from None
    try:
        rates = MortXML.from_id(table_id).Tables[part].Values["vals"]
    except (OSError, IndexError):
        raise ValueError(f"The SOA has no table {table_id} with a part {part}. Check the id.") from None
    return (
        rates.unstack().to_csv(lineterminator="\n")
        if rates.index.nlevels > 1
        else rates.rename("rate").to_csv()
    )
