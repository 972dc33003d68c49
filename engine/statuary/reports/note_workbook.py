"""A fiscal note as a workbook: a sheet for each section, and one with every member."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from statuary.drafting.comparison import Compared, Effect
from statuary.drafting.note import Note
from statuary.drafting.redline import INSERTED, KEPT, STRUCK, Redline
from statuary.errors import StatuaryError
from statuary.files.cases import cell
from statuary.files.provenance import of_the_run
from statuary.files.xlsx_output import NUMBER_FORMATS, Workbook, column_width, new_workbook
from statuary.grids import limits
from statuary.reports.document import Cell, Table
from statuary.reports.note import EFFECTS, as_document
from statuary.reports.summary_table import Figure
from statuary.values.columns import Column
from statuary.values.kinds import ORDERED, Type
from statuary.values.showing import show

_PROSE_WIDTH = 90
_FONTS = {
    KEPT: {},
    STRUCK: {"font_strikeout": True, "font_color": "#A4262C"},
    INSERTED: {"underline": 1, "font_color": "#0B6A3B"},
}


def write_workbook(note: Note, path: Path) -> None:
    if len(note.comparison.effects) >= limits.SHEET_ROWS:
        raise StatuaryError(
            f"A sheet holds {limits.SHEET_ROWS - 1:,} members, and there are more. Write .html."
        )
    document = as_document(note)
    lines = [(document.kicker, document.title), ("In short", document.lead), *document.facts]
    lines += [(each.heading, text) for each in document.sections for text in each.paragraphs]
    lines += [*(("Warning", each) for each in document.warnings), *document.provenance]
    lines += of_the_run(note.file.options, note.file.paths) if note.file else of_the_run(None, ())
    with new_workbook(path) as book:
        _write_table(book, "Note", Table(("Item", "Detail"), lines, has_remarks=True))
        for section in document.sections:
            if section.redlines:
                _write_redlines(book, section.heading, section.redlines)
            for table in section.tables:
                _write_table(book, section.heading, table)
        _write_members(book, note)


def _write_redlines(book: Workbook, name: str, redlines: Sequence[Redline]) -> None:
    widths = (45, _PROSE_WIDTH)
    table = book.add_table(name, ["Clause", "Text: struck, and inserted"], widths)
    sheet, wrapped = book._book.get_worksheet_by_name(name), book.style(wrap=True)
    fonts = {mark: book._book.add_format(font) for mark, font in _FONTS.items()}
    for row, line in enumerate(redlines, 1):
        table.make_room((line.place, str(line)), widths)
        table.append([line.place], [wrapped])
        pieces = [piece for mark, text in line.runs for piece in (fonts[mark], text)]
        # Rich text needs two pieces at least, and is refused whole if it is too long for a cell.
        if sheet.write_rich_string(row, 1, *pieces, fonts[KEPT], " ", wrapped):
            sheet.write_string(row, 1, str(line), wrapped)


def _write_table(book: Workbook, name: str, table: Table) -> None:
    texts = [[str(each) for each in row] for row in table.rows]
    widths = [
        column_width(heading, (row[at] for row in texts)) + 2 for at, heading in enumerate(table.headings)
    ]
    if table.has_remarks:
        widths[-1] = _PROSE_WIDTH
    written = book.add_table(name, table.headings, widths)
    for number, row in enumerate(table.rows, 1):
        is_total = table.has_total and number == len(table.rows)
        written.make_room(texts[number - 1], widths)
        values = [each.value if isinstance(each, Figure) else each for each in row]
        styles = [book.style(_number_format(each), is_total, wrap=True) for each in row]
        written.append(values, [*styles[:-1], book.remark] if table.has_remarks else styles)


def _number_format(shown: Cell) -> str:
    if not isinstance(shown, Figure):
        return "General"
    return "#,##0" if shown.places == 0 else NUMBER_FORMATS.get(shown.type.kind, "General")


def _write_members(book: Workbook, note: Note) -> None:
    members, pair, blocks = note.file, note.comparison.pair, note.comparison.blocks
    own = members.headings if members else list(blocks[0].block.columns)
    # A workbook's own cells keep their own formats. Other inputs are written as what they were read as.
    inputs = (
        {name: at for at, name in enumerate(own)}
        if members is None
        else members.positions
        if members.is_text
        else {}
    )
    types = {inputs[each.name]: each for each in pair.inputs if each.name in inputs}
    added = [
        f"{pair.before.output.name} before",
        f"{pair.after.output.name} after",
        "Change",
        "Effect",
        "Message",
    ]
    widths = [column_width(name, members.sample(at)[:200] if members else ()) for at, name in enumerate(own)]
    widths += [*(max(18, column_width(each)) for each in added[:-1]), _PROSE_WIDTH]
    sheet = book.add_table("Members", own + added, widths)

    def style(type: Type) -> Any:
        return book.style(NUMBER_FORMATS.get(type.kind, "General"))

    styles = [style(types[at].type) if at in types else None for at in range(len(own))]
    styles += [*[style(pair.output.type)] * 3, None, None]
    for compared in blocks:
        block = compared.block
        cells = list(block.cells) or [[""] * len(block.row_numbers)] * len(own)
        for at, wanted in types.items():
            if wanted.type.kind in ORDERED or members is None:
                cells[at] = _as_read(wanted.type, block.columns[wanted.name], cells[at])
        for row in zip(*cells, *_added_cells(compared), strict=True):
            sheet.append(row, styles)
    sheet.add_filter()
    sheet.highlight(len(own) + 3, red=EFFECTS[Effect.ERROR], amber=EFFECTS[Effect.NEWLY_INELIGIBLE])


def _as_read(type: Type, column: Column, typed: Sequence[Any]) -> list[Any]:
    if type.item:
        return [show(type, each) for each in column.values]
    values = (cell(type, column, row) for row in range(len(typed)))
    read = values if type.kind in ORDERED else (show(type, each) for each in values)
    return [text if value is None else value for value, text in zip(read, typed, strict=True)]


def _added_cells(compared: Compared) -> Iterator[Sequence[Any]]:
    before, after = compared.before.values, compared.after.values
    for amounts in (before, after, np.round(after - before, 9)):
        yield np.ma.masked_invalid(amounts).tolist()
    effects = compared.effects.tolist()
    yield [EFFECTS[each] for each in effects]
    yield [compared.message(row) if each > Effect.SAME else "" for row, each in enumerate(effects)]
