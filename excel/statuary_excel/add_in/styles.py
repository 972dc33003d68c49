"""The look of the starter workbook."""

import textwrap
from collections.abc import Container, Sequence
from typing import Any

from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

from statuary.files.xlsx_output import HEADING_COLOUR, NUMBER_FORMATS, put_text
from statuary.values.kinds import Kind, Type

BOLD = Font(name="Calibri", size=11, bold=True)
LINK = Font(name="Calibri", size=11, color="0563C1", underline="single")
QUIET = Font(name="Calibri", size=10, color="595959")
_LINE_HEIGHT, _TALLEST_ROW = 15, 409
_EDGE = Side(style="thin", color="BFBFBF")


def new_sheet(book: Any, name: str, title: str, widths: Sequence[float]) -> Any:
    sheet = book.create_sheet(name)
    sheet.sheet_view.showGridLines = False
    for letter, width in zip("ABCDEFGHIJKLMNOPQRSTUVWXYZ", widths, strict=False):
        sheet.column_dimensions[letter].width = width
    put_text(sheet["A1"], title)
    sheet["A1"].font = Font(name="Calibri", size=14, bold=True, color=HEADING_COLOUR)
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    return sheet


def headings(sheet: Any, row: int, texts: Sequence[str], over_values: Container[int] = ()) -> None:
    for column, words in enumerate(texts, 1):
        cell = sheet.cell(row, column)
        put_text(cell, words)
        cell.font = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
        cell.fill = PatternFill("solid", fgColor=HEADING_COLOUR)
        cell.alignment = (
            Alignment("right") if column in over_values else Alignment("left", indent=int(column > 1))
        )


def text(cell: Any, words: str, font: Font | None = None, wrap: bool = True) -> None:
    put_text(cell, words)
    cell.alignment = Alignment("left", "top", wrap_text=wrap, indent=int(cell.column > 1))
    if font:
        cell.font = font
    sheet = cell.parent
    lines = len(textwrap.wrap(words, int(sheet.column_dimensions[cell.column_letter].width))) if wrap else 1
    if lines > 1:  # not every program fits a row to its text on opening
        _at_least(sheet, cell.row, lines)


def _at_least(sheet: Any, row: int, lines: int) -> None:
    needed = min(_LINE_HEIGHT * lines + 2, _TALLEST_ROW)
    sheet.row_dimensions[row].height = max(sheet.row_dimensions[row].height or 0, needed)


def across(sheet: Any, row: int, first: int, last: int, lines: int) -> Any:
    """One cell over several columns, tall enough for its text: Excel does not fit a merged cell by itself."""
    sheet.merge_cells(start_row=row, start_column=first, end_row=row, end_column=last)
    _at_least(sheet, row, lines)
    cell = sheet.cell(row, first)
    cell.alignment = Alignment("left", "top", wrap_text=True, indent=1)
    return cell


def formatted(cell: Any, value_type: Type) -> None:
    cell.number_format = NUMBER_FORMATS.get((value_type.item or value_type).kind, "General")
    cell.alignment = Alignment(horizontal="right", vertical="top")


def value(cell: Any, value_type: Type, given: Any) -> None:
    if isinstance(given, str):
        put_text(cell, given)
    else:
        cell.value = given
    formatted(cell, Type(Kind.TEXT) if value_type.item else value_type)


def mark_as_input(cell: Any) -> None:
    cell.font = Font(name="Calibri", size=11, color="0000FF")
    cell.fill = PatternFill("solid", fgColor="FFF9E5")
    cell.border = Border(left=_EDGE, right=_EDGE, top=_EDGE, bottom=_EDGE)


def literal(words: str) -> str:
    """Text inside a formula, where one piece may hold 255 characters."""
    pieces = [words[at : at + 120].replace('"', '""') for at in range(0, len(words) or 1, 120)]
    return "&".join(f'"{piece}"' for piece in pieces)
