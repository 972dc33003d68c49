"""The sheets of fixed figures: statutory values, tables, salary scales and mortality."""

from collections.abc import Sequence
from typing import Any

from statuary.functions.tables import Table
from statuary.values.kinds import Kind
from statuary_excel.formulas.cells import Cells, Names
from statuary_excel.formulas.data import AGES, RADIX, YEARS_SERVED, Data, Lookup
from statuary_excel.formulas.terms import Block
from statuary_excel.sheets.page import HEADING, LINE, NOTE, PLAIN, SECTION, TEXT, Book, Page, Style, figure

_FIXED = "To change one, amend the rule and write the workbook again: only the law that they reach is here."
_BETWEEN = {
    None: "Only these rows have a value.",
    "stepped": "Each row holds until the next.",
    "interpolated": "Straight lines join the rows.",
}


def _as_printed(kind: Kind) -> Style:
    return figure(kind) | (PLAIN if kind in (Kind.NUMBER, Kind.YEARS) else {})


class DataSheets:
    def __init__(self, book: Book, data: Data, cells: Cells, names: Names) -> None:
        self._book, self._data, self._used, self._names = book, data, cells.blocks, names

    def write(self) -> None:
        data = self._data
        if any(each.values in self._used for each in data.values):
            self._values()
        if lookups := {table: each for table, each in data.lookups.items() if each.values in self._used}:
            self._tables(lookups)
        if data.pay_levels in self._used:
            self._scales()
        if data.survivors in self._used:
            self._mortality()

    def _name(self, page: Page, block: Block, row: int, column: int) -> None:
        if block in self._used:
            area = (row, column, row + len(block.columns[0]) - 1, column + len(block.columns) - 1)
            page.name(self._names.of[block], area)

    def _values(self) -> None:
        page = self._book.page("Values", (32, 24, 12, 14, 34, 62), landscape=True)
        page.title("Values", f"The fixed values of the law and of the plans. {_FIXED}")
        page.headings("Name", "For", "From", "Value", "Clause", "Assumed, because", figures=[2, 3])
        page.keep_headings()
        for each in sorted(self._data.values, key=lambda each: "." in each.name):
            if each.values not in self._used:
                continue
            self._name(page, each.days, page.row, 2)
            self._name(page, each.values, page.row, 3)
            for at, row in enumerate(each.rows):
                day = row.first_day or (0 if len(each.rows) > 1 else None)
                dated = figure(Kind.DATE) | ({} if day else {"num_format": '"any date"'})
                page.line(
                    (
                        "" if at else each.name,
                        "" if at else each.choices,
                        day,
                        row.value,
                        row.clause,
                        row.assumed,
                    ),
                    (TEXT, NOTE, dated, _as_printed(each.kind), NOTE, NOTE),
                )
        page.protect()

    def _source(self, page: Page, table: Any, last_column: int, remark: str = "") -> None:
        source = self._data.source(table)
        clause = f" [{source.clause}]" if source.clause else ""
        words = " = ".join(filter(None, (source.name, source.formula))) or "Named only in a formula"
        page.put(0, f"Table {self._data.number(table)}", LINE | {"bold": True})
        page.put(1, f"{words}{clause} {remark}".strip(), NOTE, last_column)
        page.next_row()

    def _tables(self, lookups: dict[Table, Lookup]) -> None:
        width = max(6, *(len(each.keys) + 3 for each in lookups.values()))
        page = self._book.page("Tables", [10, *[18] * (width - 1)])
        page.title("Tables", "The tables that the rule looks values up in.")
        for table, lookup in lookups.items():
            assert table.type.item
            self._source(page, table, width - 1, _BETWEEN[table.between])
            kinds = [Kind.NUMBER, *(each.kind for each in table.type.keys), table.type.item.kind, Kind.NUMBER]
            headings = [
                "Row",
                *(f"Key {at + 1}" for at in range(len(lookup.keys))),
                "Value",
                "Change per unit",
            ]
            blocks = [lookup.positions, *lookup.keys, lookup.values, lookup.slopes]
            count = len(blocks) - (table.between != "interpolated")
            page.headings(*headings[:count], figures=range(count))
            for column, block in enumerate(blocks[:count]):
                self._name(page, block, page.row, column)
            for row in zip(*(each.columns[0] for each in blocks[:count]), strict=True):
                page.line(row, [_as_printed(kind) for kind in kinds[:count]])
            page.gap()
        page.protect()

    def _heading_row(self, page: Page, title: str, blocks: Sequence[Block]) -> None:
        row = [each[0] for block in blocks for each in block.columns]
        self._name(page, blocks[0], page.row, 1)
        page.line([title, *row], [HEADING, *[HEADING | {"align": "right"}] * len(row)])

    def _scales(self) -> None:
        data = self._data
        count = len(data.scales)
        page = self._book.page("Salary scales", [14, *[12] * max(2 * count, 8)], landscape=True)
        page.title(
            "Salary scales",
            "By whole years served: the next raise, and pay as a multiple of starting pay. The first raise "
            "is carried back, for averages that reach before the first year, and the last goes on.",
        )
        for table in data.scales:
            self._source(page, table, max(2 * count, 8))
        page.gap()
        self._heading_row(page, "Table", [data.scale_numbers] * 2)
        page.headings(
            "Years served", *["Raise"] * count, *["Pay"] * count, style=SECTION, figures=range(2 * count + 1)
        )
        page.keep_headings(1)
        self._name(page, data.raises, page.row, 1)
        self._name(page, data.pay_levels, page.row, 1 + count)
        styles = [LINE, *[figure(Kind.RATE)] * count, *[LINE | {"num_format": "0.000000"}] * count]
        for row in zip(YEARS_SERVED, *data.raises.columns, *data.pay_levels.columns, strict=True):
            page.line(row, styles)
        page.protect()

    def _mortality(self) -> None:
        data = self._data
        count = len(data.survivors.columns)
        page = self._book.page("Mortality", [12, *[12] * max(count, 10)], landscape=True)
        page.sheet.fit_to_pages(0, 0)
        subtitle = f"Survivors to each age, of {RADIX:,.0f} at the first. About says how each table is made."
        if any(table.is_generational for table in data.lives):
            subtitle += " A generational table has a column for each year of birth."
        page.title("Mortality", subtitle, 10)
        self._heading_row(page, "Table", [data.life_numbers])
        self._heading_row(page, "Born", [data.birth_years])
        page.keep_headings(1)
        self._name(page, data.ages, page.row, 0)
        self._name(page, data.survivors, page.row, 1)
        top, survivors = page.row, self._book.format({"num_format": "#,##0.00"})
        for age in AGES:
            page.put(0, age, SECTION | {"num_format": '"age "0', "align": "left"})
            for column, living in enumerate(data.survivors.columns, 1):
                if living[age] is not None:
                    page.sheet.write_number(top + age, column, living[age], survivors)
            page.next_row()
        page.protect()
