"""The look of the starter workbook."""

from collections.abc import Sequence
from typing import Any

from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

from statuary.files.xlsx_output import HEADING_COLOUR, NUMBER_FORMATS, put_text
from statuary.values.kinds import Kind, Type

BOLD = Font(name="Calibri", size=11, bold=True)
QUIET = Font(name="Calibri", size=10, color="595959")
_LINE_HEIGHT = 15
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


def headings(sheet: Any, row: int, texts: Sequence[str]) -> None:
    for column, words in enumerate(texts, 1):
        cell = sheet.cell(row, column)
        put_text(cell, words)
        cell.font = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
        cell.fill = PatternFill("solid", fgColor=HEADING_COLOUR)


def text(cell: Any, words: str, font: Font | None = None, wrap: bool = True) -> None:
    put_text(cell, words)
    cell.alignment = Alignment(wrap_text=wrap, vertical="top")
    if font:
        cell.font = font


def across(sheet: Any, row: int, first: int, last: int, lines: int) -> Any:
    """One cell over several columns, tall enough for its text: Excel does not fit a merged cell by itself."""
    sheet.merge_cells(start_row=row, start_column=first, end_row=row, end_column=last)
    sheet.row_dimensions[row].height = _LINE_HEIGHT * lines + 2
    cell = sheet.cell(row, first)
    cell.alignment = Alignment(wrap_text=True, vertical="top")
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
