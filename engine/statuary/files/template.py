"""An empty member file for a rule: its headings and, in a workbook, their help."""

from collections.abc import Sequence
from io import BytesIO
from pathlib import Path
from typing import Any

from statuary.errors import listed
from statuary.files.atomic import atomic_output, output_format
from statuary.files.csv_output import CsvWriter
from statuary.files.xlsx_output import (
    HEADING_COLOUR,
    NUMBER_FORMATS,
    column_width,
    put_text,
    row_height,
)
from statuary.graph.graph import Input, with_columns
from statuary.grids.limits import LONGEST_SHEET_NAME
from statuary.values.kinds import Kind, Type

HELP_HEADINGS = ("Column", "What it is", "How to write it", "If left blank")
_ID_HEADING = "id"
_OPTIONAL_COLOUR = "5B7494"
_EXCEL_PROMPT_LIMIT = 255
_EXAMPLES = {
    Kind.MONEY: "An amount, such as $46,000.00",
    Kind.RATE: "A rate, such as 4.75%",
    Kind.YEARS: "Years, such as 12.5",
    Kind.NUMBER: "A number",
    Kind.DATE: "A date, such as 2022-07-01",
    Kind.YES_NO: "yes or no",
    Kind.TEXT: "Any text",
}


def help_rows(inputs: Sequence[Input]) -> list[tuple[str, str, str, str]]:
    """A row under HELP_HEADINGS for each input."""
    return [
        (
            wanted.name if "." in wanted.name else _heading(wanted),
            wanted.help,
            _how_to_write(wanted.type),
            _if_blank(wanted),
        )
        for wanted in with_columns(inputs)
    ]


def _how_to_write(value_type: Type) -> str:
    if value_type.fields:
        return "Rows of their own, each with the member's id, on a sheet or in a file that has these columns"
    if value_type.item:
        return f"A list with semicolons between its items. Each: {_how_to_write(value_type.item)}"
    return listed(value_type.choices, "or") if value_type.choices else _EXAMPLES[value_type.kind]


def _if_blank(wanted: Input) -> str:
    return "Required" if wanted.required else wanted.default or "Optional"


def _heading(wanted: Input) -> str:
    return wanted.headed[0] if wanted.headed else wanted.name


def _headings(inputs: Sequence[Input]) -> list[str]:
    headings = [_heading(wanted) for wanted in inputs if not wanted.type.fields]
    return headings if _ID_HEADING in headings else [_ID_HEADING, *headings]


def write_template(inputs: Sequence[Input], path: Path) -> None:
    ending = output_format(path, (".xlsx", ".csv", ".tsv"))
    with atomic_output(path) as scratch:
        if ending == ".xlsx":
            _workbook(inputs).save(packed := BytesIO())
            scratch.write_bytes(packed.getbuffer())
        else:
            with scratch.open("wb+") as stream:
                CsvWriter(stream, "\t" if ending == ".tsv" else ",").write(
                    [[name] for name in _headings(inputs)]
                )


def _workbook(inputs: Sequence[Input]) -> Any:
    from openpyxl import Workbook
    from openpyxl.styles import Alignment

    book: Any = Workbook()
    book.remove(book.active)
    _add_table(book.create_sheet("Members"), inputs)
    guide = book.create_sheet("Help")
    for wanted in (each for each in inputs if each.type.fields):
        _add_table(
            book.create_sheet(wanted.name[:LONGEST_SHEET_NAME], len(book.sheetnames) - 1), wanted.columns
        )
    widths = (28, 60, 44, 18)
    add_headings(guide, HELP_HEADINGS, widths)
    for row, texts in enumerate(help_rows(inputs), 2):
        guide.row_dimensions[row].height = row_height(texts, widths)
        for column, text in enumerate(texts, 1):
            put_text(guide.cell(row, column), text)
            guide.cell(row, column).alignment = Alignment(wrap_text=True, vertical="top")
    return book


def _add_table(sheet: Any, inputs: Sequence[Input]) -> None:
    from openpyxl.styles import PatternFill

    headings = _headings(inputs)
    add_headings(sheet, headings, [max(16, column_width(heading)) for heading in headings])
    sheet.column_dimensions["A"].number_format = "@"  # keeps the zeros of an id such as 007
    for wanted in (each for each in inputs if not each.type.fields):
        heading = sheet.cell(1, headings.index(_heading(wanted)) + 1)
        if not wanted.required:
            heading.fill = PatternFill("solid", fgColor=_OPTIONAL_COLOUR)
        _guide_typing(sheet, heading.column_letter, wanted)


def add_headings(sheet: Any, headings: Sequence[str], widths: Sequence[float]) -> None:
    from openpyxl.styles import Font, PatternFill

    for column, (heading, width) in enumerate(zip(headings, widths, strict=True), 1):
        cell = sheet.cell(1, column)
        put_text(cell, heading)
        cell.font = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
        cell.fill = PatternFill("solid", fgColor=HEADING_COLOUR)
        sheet.column_dimensions[cell.column_letter].width = width
    sheet.freeze_panes = "A2"
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True


def _guide_typing(sheet: Any, letter: str, wanted: Input) -> None:
    """Format the column, show its help when a cell is selected, and offer its choices."""
    from openpyxl.worksheet.datavalidation import DataValidation

    kind = wanted.type.kind
    sheet.column_dimensions[letter].number_format = NUMBER_FORMATS.get(kind, "General")
    prompt = f"{wanted.help}\n{_how_to_write(wanted.type)}".strip()
    guidance = DataValidation(
        allow_blank=True,
        showInputMessage=True,
        prompt="".join(char for char in prompt if char >= " " or char == "\n")[:_EXCEL_PROMPT_LIMIT],
    )
    choices = "yes,no" if kind is Kind.YES_NO else ",".join(wanted.type.choices)
    if 0 < len(choices) < _EXCEL_PROMPT_LIMIT:
        guidance.type, guidance.formula1 = "list", f'"{choices}"'
    guidance.add(f"{letter}2:{letter}1048576")
    sheet.add_data_validation(guidance)
