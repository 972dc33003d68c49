"""Writes a new fund's library: its settings, and the workbook for its own values."""

import json
import re
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

from statuary.errors import listed
from statuary.files.atomic import atomic_output
from statuary.files.template import add_headings
from statuary.files.xlsx_output import HEADING_COLOUR, put_text, row_height
from statuary.golden.fund import FileInUse
from statuary.grids.limits import LONGEST_SHEET_NAME
from statuary.law.assumed import Listed, Takes, still_assumed
from statuary.law.own_values import ALWAYS, CONFIRMED, FILE, FROM, NAME, SHEET, SOURCE, VALUE
from statuary.law.settings import FORMAT
from statuary.law.versions import describe_days
from statuary.values.kinds import MORTALITY

VALUES_FILE = "values.xlsx"
_HEADINGS = ("What it is", VALUE, FROM, SOURCE, "What to type", "What is assumed now, and why", FILE, NAME)
_WIDTHS = (30, 28, 12, 28, 24, 70, 25, 25)
_TYPED = (2, 3, 4)
_YELLOW, _TINT = (PatternFill("solid", fgColor=each) for each in ("FFF9DB", "E6ECF4"))
_RULED = Border(bottom=Side("thin", color="D8DEE6"), right=Side("thin", color="D8DEE6"))
_HELP = (
    f"Fill in the three yellow cells of a row, and save. Leave the other rows as they are. Under {FROM} "
    f"type the first day on which your value holds, or {ALWAYS}. Earlier dates keep their old value. For a "
    "later change, copy the whole row and give the copy its own date; for a table, copy its sheet too, and "
    "name the copy in the new row. Then run: statuary check"
)
_WHAT_TO_TYPE = {
    Takes.FIGURE: "One value",
    Takes.TABLE: "Paste the table on the sheet named here",
    Takes.CONFIRMATION: f"{CONFIRMED}, if this is right",
}


def settings_text(rules: Sequence[str], plans: Sequence[str]) -> str:
    return f"""\
# The settings of your fund. They apply whenever Statuary uses this folder.
# A line that begins with # is a remark. To use such a line, take the # off.
format = {FORMAT}

# The workbook of your own factors, rates and fees.
values = "{VALUES_FILE}"

# The amendments that you have adopted, such as ["our-bylaw"] for the file rules/our-bylaw.rule.
amendments = []

# `statuary check` lists what these rules and plans assume. With none, it lists that for all.
rules = {json.dumps(list(rules), ensure_ascii=False)}
plans = {json.dumps(list(plans), ensure_ascii=False)}

# How you read the law where it is unclear. `statuary show RULE` lists the readings.
[readings]
# monthly_payments = "level_within_year"

# The headings in your member files, where they are not the names of the inputs.
[columns]
# birth_date = "DOB"
# salary = ["Annual Pay", "Pay"]
# member.name = "Addressee"

# For your letters. \\n starts a new line.
[letterhead]
name = ""
address = ""
contact = ""
how_to_pay = ""
signature = ""
# template = "letterhead.docx"
"""


def write_values(files: Sequence[FileInUse], path: Path) -> None:
    book: Any = Workbook()
    sheet = book.active
    sheet.title = SHEET
    add_headings(sheet, _HEADINGS, _WIDTHS)
    sheet.insert_rows(1)
    sheet.freeze_panes, sheet.print_title_rows = "B3", "2:2"
    sheet.merge_cells("A1:F1")
    _put(sheet.cell(1, 1), _HELP)
    sheet.row_dimensions[1].height = 48
    for file in files:
        row = sheet.max_row + 1
        put_text(sheet.cell(row, 1), file.timeline.file.document.title)
        sheet.cell(row, 1).font = Font(name="Calibri", bold=True, color=HEADING_COLOUR)
        for column in range(1, len(_HEADINGS) + 1):
            sheet.cell(row, column).fill = _TINT
        for entry in file.values:
            table = _add_table(book, file, entry) if entry.shape.takes is Takes.TABLE else ""
            _add_row(sheet, file, entry, table)
    book.save(packed := BytesIO())
    with atomic_output(path) as scratch:
        scratch.write_bytes(packed.getbuffer())


def _put(cell: Any, text: str) -> None:
    if text:
        put_text(cell, text)
    cell.alignment = Alignment(wrap_text=True, vertical="top", horizontal="left")


def _add_row(sheet: Any, file: FileInUse, entry: Listed, table: str) -> None:
    why = "The rule states this, or works it out from other values. Yours takes the place of that."
    is_plain = 0 < len(entry.formula) < 40 and "_" not in entry.formula
    if entry.reasons:
        dates = listed(map(describe_days, still_assumed(file.law, file.timeline, entry)))
        figure = f"Taken as {entry.formula}. " * is_plain
        why = f"{figure}{' '.join(entry.reasons[::-1])} Assumed {dates}."
    what = _WHAT_TO_TYPE[entry.shape.takes]
    what += f", written like {entry.formula}" * (is_plain and entry.shape.takes is Takes.FIGURE)
    what += f"; or type {CONFIRMED}" * bool(entry.reasons and entry.shape.takes is not Takes.CONFIRMATION)
    texts, row = (file.label(entry.name), table, "", "", what, why, entry.file, entry.name), sheet.max_row + 1
    for column, text in enumerate(texts, 1):
        _put(cell := sheet.cell(row, column), text)
        cell.border = _RULED
        if column in _TYPED:
            cell.fill = _YELLOW
    sheet.cell(row, _HEADINGS.index(FROM) + 1).number_format = "yyyy-mm-dd"
    sheet.row_dimensions[row].height = row_height(texts, _WIDTHS)


def _add_table(book: Any, file: FileInUse, entry: Listed) -> str:
    words = re.sub(r"[\W_]+", " ", f"{entry.file.rpartition('/')[2]} {entry.name}")
    names = (f"{words[: LONGEST_SHEET_NAME - 3].strip()} {each}" for each in range(2, 100))
    taken = {each.casefold() for each in book.sheetnames}
    name = next(each for each in (words[:LONGEST_SHEET_NAME].strip(), *names) if each.casefold() not in taken)
    headings = (*entry.shape.keys, "rate" if entry.shape.declared == MORTALITY else entry.name)
    add_headings(book.create_sheet(name), headings, [max(18, len(each) + 4) for each in headings])
    return name
