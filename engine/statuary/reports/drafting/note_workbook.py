"""A fiscal note as a workbook: a sheet for each section, and one with every member."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from statuary.errors import StatuaryError
from statuary.files import limits
from statuary.files.xlsx_output import NUMBER_FORMATS, Workbook, column_width, new_workbook
from statuary.reports.drafting.comparison import Compared, Effect
from statuary.reports.drafting.document import Cell, Section, Table
from statuary.reports.drafting.note import EFFECTS, Note, as_document
from statuary.reports.drafting.pairing import cell
from statuary.reports.drafting.redline import INSERTED, KEPT, STRUCK, Redline
from statuary.reports.summary_table import Figure
from statuary.values.kinds import ORDERED, Type
from statuary.values.showing import show

_PROSE_WIDTH = 80
_FONTS = {
    KEPT: {},
    STRUCK: {"font_strikeout": True, "font_color": "#A4262C"},
    INSERTED: {"underline": 1, "font_color": "#0B6A3B"},
}


def write_workbook(note: Note, headings: Sequence[str], path: Path) -> None:
    """`headings` are those of the member file, if there is one."""
    if len(note.comparison.effects) >= limits.SHEET_ROWS:
        raise StatuaryError(
            f"A sheet holds {limits.SHEET_ROWS - 1:,} members, and there are more. Write .html."
        )
    document = as_document(note)
    lines = [(document.kicker, document.title), ("In short", document.lead), *document.facts]
    lines += [(each.heading, text) for each in document.sections for text in each.paragraphs]
    lines += [*(("Warning", each) for each in document.warnings), *document.provenance]
    with new_workbook(path) as book:
        book.add_notes("Note", lines)
        for section in document.sections:
            if section.redlines:
                _write_redlines(book, section.heading, section.redlines)
            for table in section.tables:
                _write_table(book, section, table)
        _write_members(book, note, headings)


def _write_redlines(book: Workbook, name: str, redlines: Sequence[Redline]) -> None:
    table = book.add_table(name, ["Clause", "Text: struck, and inserted"], [45, 100])
    sheet, wrapped = book._book.get_worksheet_by_name(name), book.style(wrap=True)
    fonts = {mark: book._book.add_format(font) for mark, font in _FONTS.items()}
    for row, line in enumerate(redlines, 1):
        table.append([line.place], [wrapped])
        pieces = [piece for mark, text in line.runs for piece in (fonts[mark], text)]
        sheet.write_rich_string(row, 1, *pieces, fonts[KEPT], " ", wrapped)  # it needs two pieces at least


def _write_table(book: Workbook, section: Section, table: Table) -> None:
    widths = [
        column_width(name, (str(row[at]) for row in table.rows)) + 2 for at, name in enumerate(table.headings)
    ]
    if table.has_remarks:
        widths[-1] = _PROSE_WIDTH
    sheet = book.add_table(section.heading, table.headings, widths)
    for number, row in enumerate(table.rows, 1):
        is_total = table.has_total and number == len(table.rows)
        values = [each.value if isinstance(each, Figure) else each for each in row]
        sheet.append(values, [book.style(_number_format(each), is_total, wrap=True) for each in row])


def _number_format(shown: Cell) -> str:
    if not isinstance(shown, Figure):
        return "General"
    return "#,##0" if shown.places == 0 else NUMBER_FORMATS.get(shown.type.kind, "General")


def _write_members(book: Workbook, note: Note, headings: Sequence[str]) -> None:
    pair, blocks = note.comparison.pair, note.comparison.blocks
    axes = note.grid.axes if note.grid else []
    own = [each.name for each in axes] or list(headings)
    added = [
        f"{pair.before.output.name} before",
        f"{pair.after.output.name} after",
        "Change",
        "Effect",
        "Message",
    ]
    samples = [cells[:200] for cells in blocks[0].block.cells] if blocks and not axes else [()] * len(own)
    widths = [
        *map(column_width, own, samples),
        *(max(18, column_width(each)) for each in added[:-1]),
        _PROSE_WIDTH,
    ]
    sheet = book.add_table("Members", own + added, widths)

    def style(type: Type) -> Any:
        return book.style(NUMBER_FORMATS.get(type.kind, "General"))

    styles = [style(each.type) for each in axes] or [None] * len(own)
    styles += [*[style(pair.output.type)] * 3, None, None]
    for compared in blocks:
        for row in zip(*_own_cells(note, compared), *_added_cells(compared), strict=True):
            sheet.append(row, styles)
    sheet.add_filter()
    sheet.highlight(len(own) + 3, red=EFFECTS[Effect.ERROR], amber=EFFECTS[Effect.NEWLY_INELIGIBLE])


def _own_cells(note: Note, compared: Compared) -> Iterator[Sequence[Any]]:
    block = compared.block
    yield from block.cells
    for axis in note.grid.axes if note.grid else ():
        column, rows = block.columns[axis.name], range(len(block.row_numbers))
        if axis.type.item:
            yield [axis.shown(0)] * len(rows)
        else:
            values = (cell(axis.type, column, row) for row in rows)
            yield [each if axis.type.kind in ORDERED else show(axis.type, each) for each in values]


def _added_cells(compared: Compared) -> Iterator[Sequence[Any]]:
    before, after = compared.before.values, compared.after.values
    for amounts in (before, after, np.round(after - before, 9)):
        yield np.ma.masked_invalid(amounts).tolist()
    effects = compared.effects.tolist()
    yield [EFFECTS[each] for each in effects]
    yield [compared.message(row) if each > Effect.SAME else "" for row, each in enumerate(effects)]
