"""Writes formatted workbooks of values, row by row, in which users' text stays text."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date, datetime, time, timedelta
from io import BytesIO
from math import ceil, isfinite
from pathlib import Path
from traceback import clear_frames
from typing import Any

from statuary.errors import StatuaryError
from statuary.grids import limits
from statuary.grids.cells import Formatted, as_text
from statuary.values.kinds import Kind

NUMBER_FORMATS = {
    Kind.MONEY: "$#,##0.00",
    Kind.RATE: "0.00##%",
    Kind.YEARS: "0.00##",
    Kind.DATE: "yyyy-mm-dd",
}
HEADING_COLOUR = "1F3A5F"
_LINE_HEIGHT, _TALLEST_ROW = 15, 409  # points
_LEGIBLE_PAGE_WIDTH = 200  # in characters; more would be shrunk below about 6 points
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FIRST_EXCEL_DAY = date(1900, 3, 1).toordinal()  # Excel's calendar is a day out before this
_SERIAL_EPOCH = date(1899, 12, 30).toordinal()


def put_text(cell: Any, text: str) -> None:
    """Store text in an openpyxl cell, which would take "=..." as a formula and "#N/A" as an error."""
    cell.value = NOT_IN_XML.sub("\ufffd", text)
    cell.data_type = "s"
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True  # so that it is still text after being edited


@contextmanager
def new_workbook(scratch: Path) -> Iterator["Workbook"]:
    """A workbook at a path from `atomic_output`, saved when the block succeeds."""
    import xlsxwriter

    packed = BytesIO()  # a zip file that meets a full disk prints a traceback as it is discarded
    book = xlsxwriter.Workbook(packed, {"constant_memory": True, "tmpdir": scratch.parent, "use_zip64": True})
    try:
        yield Workbook(book)
        book.close()
        scratch.write_bytes(packed.getbuffer())
    except xlsxwriter.exceptions.FileCreateError as problem:
        clear_frames(problem.args[0].__traceback__)  # lets go of the zip file while `packed` is still open
        raise problem.args[0] from None  # the OSError, which `atomic_output` explains
    finally:
        for sheet in book.worksheets():
            with suppress(OSError):
                sheet.row_data_fh.close()  # Windows cannot remove an open scratch file


class Workbook:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._styles: dict[tuple[str, bool, bool], Any] = {}
        self.heading = book.add_format(
            {"bold": True, "font_color": "white", "bg_color": f"#{HEADING_COLOUR}", "text_wrap": True}
            | {"valign": "vcenter", "align": "center"}
        )
        self.remark = book.add_format({"text_wrap": True, "valign": "top", "align": "left", "indent": 1})
        self.alerts = [book.add_format({"bg_color": colour}) for colour in ("#F8D7DA", "#FFF3CD")]

    def style(self, number_format: str = "General", bold: bool = False, wrap: bool = False) -> Any:
        key = (number_format, bold, wrap)
        if key not in self._styles:
            properties = {"num_format": number_format, "bold": bold} | (
                {"text_wrap": True, "valign": "top"} if wrap else {}
            )
            self._styles[key] = self._book.add_format(properties)
        return self._styles[key]

    def add_table(self, name: str, headings: Sequence[str], widths: Sequence[float]) -> "Table":
        """A sheet whose headings stay in view and are printed on every page."""
        sheet = self._book.add_worksheet(name)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(ceil(sum(widths) / _LEGIBLE_PAGE_WIDTH), 0)
        table = Table(self, sheet, len(headings))
        table.append(headings, [self.heading] * len(headings))
        return table

    def add_notes(self, name: str, notes: Iterable[tuple[str, str]]) -> None:
        """A sheet of labelled lines, such as the rule, its fingerprint and the warnings."""
        widths = (18, 110)
        table = self.add_table(name, ["Item", "Detail"], widths)
        for note in notes:
            table.make_room(note, widths)
            table.append(note, [self.style(bold=True, wrap=True), self.style(wrap=True)])


class Table:
    def __init__(self, book: Workbook, sheet: Any, width: int) -> None:
        self._book, self._sheet, self._width = book, sheet, width
        self._rows = 0

    def append(self, cells: Sequence[Any], styles: Sequence[Any]) -> None:
        """Add a row. A style of None leaves a cell the format that it came with."""
        if self._rows >= limits.SHEET_ROWS:
            raise too_long_for_a_sheet()
        row, sheet = self._rows, self._sheet
        for column, cell in enumerate(cells):
            if type(cell) is str:
                self._write_text(column, cell, styles[column])
            elif (type(cell) is float and isfinite(cell)) or (type(cell) is int and abs(cell) < 1e15):
                sheet.write_number(row, column, cell, styles[column])
            elif cell is not None:
                self._write_other(column, cell, styles[column])
        self._rows += 1

    def make_room(self, texts: Sequence[str], widths: Sequence[float]) -> None:
        """Before a row of wrapped text."""
        self._sheet.set_row(self._rows, row_height(texts, widths))

    def _write_text(self, column: int, text: str, style: Any) -> None:
        if text:
            self._sheet.write_string(self._rows, column, text, style)
        elif style is self._book.heading:
            self._sheet.write_blank(self._rows, column, None, style)

    def _write_other(self, column: int, cell: Any, style: Any) -> None:
        sheet, row, book = self._sheet, self._rows, self._book
        if isinstance(cell, bool):
            sheet.write_boolean(row, column, cell)
        elif isinstance(cell, Formatted) and isfinite(cell):
            sheet.write_number(row, column, float(cell), book.style(cell.format))
        elif isinstance(cell, date) and cell.toordinal() >= _FIRST_EXCEL_DAY:
            if isinstance(cell, datetime) and cell.time() != time():
                sheet.write_datetime(row, column, cell, book.style("yyyy-mm-dd hh:mm:ss"))
            else:
                serial = cell.toordinal() - _SERIAL_EPOCH
                sheet.write_number(row, column, serial, book.style(NUMBER_FORMATS[Kind.DATE]))
        elif isinstance(cell, time | timedelta):
            sheet.write_datetime(row, column, cell, book.style("[h]:mm:ss"))
        else:
            self._write_text(column, as_text(cell), style)

    def add_filter(self) -> None:
        self._sheet.autofilter(0, 0, self._rows - 1, self._width - 1)

    def highlight(self, column: int, red: str, amber: str) -> None:
        """Colour the cells of a column that hold either word."""
        for word, style in zip((red, amber), self._book.alerts, strict=True):
            rule = {"type": "cell", "criteria": "==", "value": f'"{word}"', "format": style}
            self._sheet.conditional_format(1, column, max(1, self._rows - 1), column, rule)


def too_long_for_a_sheet() -> StatuaryError:
    return StatuaryError(
        f"The result has more rows than the {limits.SHEET_ROWS - 1:,} that fit on a sheet. Write it as .csv."
    )


def row_height(texts: Sequence[str], widths: Sequence[float]) -> float:
    """Not every spreadsheet program makes a row of wrapped text tall enough."""
    lines = max(len(textwrap.wrap(text, int(width))) for text, width in zip(texts, widths, strict=True))
    return min(_LINE_HEIGHT * max(lines, 1), _TALLEST_ROW)


def column_width(heading: str, sample: Iterable[Any] = ()) -> float:
    longest = max((len(as_text(cell)) for cell in sample), default=0)
    return min(40, max(len(heading) + 4, longest + 2, 12))
