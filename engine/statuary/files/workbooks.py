"""Excel workbooks, .xlsx and .xls.

Faster readers exist, but they return an error cell or an uncalculated formula as a blank, and a blank
optional input would then be priced at its default.
"""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from statuary.errors import StatuaryError
from statuary.files import limits
from statuary.files.cells import Row, Sheet, formatted, uncalculated

_FORMULA_TAG = re.compile(rb"<(?:\w+:)?f[ >/]")


def open_xlsx(path: Path, archive: ZipFile, files: ExitStack) -> list[Sheet]:
    from openpyxl import load_workbook
    from openpyxl.utils.datetime import MAC_EPOCH

    files.enter_context(warnings.catch_warnings())
    warnings.filterwarnings("ignore", module="openpyxl")  # about features that we do not read

    @cache
    def book(values: bool) -> Any:
        # From a stream, because openpyxl judges a path by its extension.
        return load_workbook(
            files.enter_context(path.open("rb")), read_only=True, data_only=values, keep_links=False
        )

    # Programs that cannot calculate store 0 for every formula, and ask Excel to recalculate on opening.
    zero_is_a_stand_in = _mentions(archive, "workbook.xml", re.compile(rb'fullCalcOnLoad="(1|true)"'))
    has_formulas = cache(lambda: _mentions(archive, "worksheets/", _FORMULA_TAG))

    def rows(name: str) -> Iterator[Row]:
        formulas: Iterator[Any] | None = None
        formula_row: Any = ()
        formula_row_number = 0
        for number, cells in enumerate(_unbounded(book(True)[name]).iter_rows(), 1):
            row = [_xlsx_cell(cell) for cell in cells]
            for column in _doubtful(cells, row, zero_is_a_stand_in):
                if not has_formulas():
                    break
                formulas = formulas or _unbounded(book(False)[name]).iter_rows()
                if formula_row_number < number:
                    formula_row = next(islice(formulas, number - formula_row_number - 1, None))
                    formula_row_number = number
                if (source := formula_row[column]).data_type == "f":
                    row[column] = uncalculated(source.value if isinstance(source.value, str) else "=")
            yield row

    return [
        Sheet(
            sheet.title,
            partial(rows, sheet.title),
            partial(_share, sheet.max_row),
            hidden=sheet.sheet_state != "visible",
            date_1904=book(True).epoch == MAC_EPOCH,
        )
        for sheet in book(True).worksheets
    ]


def _unbounded(sheet: Any) -> Any:
    sheet.reset_dimensions()  # some programs record too small a size, which would cut members off
    return sheet


def _share(rows: int | None, row: int) -> float | None:
    return row / rows if rows and row <= rows else None


def _mentions(archive: ZipFile, part: str, pattern: re.Pattern[bytes]) -> bool:
    for name in archive.namelist():
        if part in name and name.endswith(".xml"):
            with archive.open(name) as stream:
                text = b""
                while chunk := stream.read(1 << 20):
                    if pattern.search(text := text[-32:] + chunk):
                        return True
    return False


def _xlsx_cell(cell: Any) -> Any:
    value = cell.value
    if type(value) is float or type(value) is int:
        return formatted(value, cell.number_format) if cell.has_style and abs(value) < 1e15 else value
    if type(value) is str and "_x" in value:
        from openpyxl.utils.escape import unescape

        return unescape(value)
    return "" if value is None else value


def _doubtful(cells: Any, row: Row, zero_too: bool) -> list[int]:
    """The columns that would look just as they do if they held an uncalculated formula."""
    if "" not in row and not (zero_too and 0 in row):
        return []
    return [
        column
        for column, cell in enumerate(cells)
        if (cell.value is None and cell.data_type != "str") or (zero_too and cell.value == 0)
    ]


def open_xls(path: Path, files: ExitStack) -> list[Sheet]:
    import xlrd

    if path.stat().st_size > limits.UNPACKED_BYTES:
        raise StatuaryError(f"{path} is over {limits.UNPACKED_BYTES:,} bytes. Save the members as CSV.")
    book = xlrd.open_workbook(path, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    files.callback(book.release_resources)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return formatted(cell.value, style and style.format_str)
        if cell.ctype == xlrd.XL_CELL_DATE and 1 <= cell.value < 2_900_000:  # Excel's years end at 9999
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(sheet: Any) -> Iterator[Row]:
        return ([value(cell) for cell in row] for row in sheet.get_rows())

    return [
        Sheet(
            sheet.name,
            partial(rows, sheet),
            partial(_share, sheet.nrows),
            hidden=bool(sheet.visibility),
            date_1904=bool(book.datemode),
        )
        for sheet in book.sheets()
    ]
