"""Prices a member file into a result file: the user's columns, then status, each output and message."""

from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from statuary.evaluate.results import row_notes
from statuary.files import limits
from statuary.files.atomic import atomic_output, output_format
from statuary.files.cells import as_text
from statuary.files.csv_output import CsvWriter
from statuary.files.headings import folded
from statuary.files.members import Block, MemberFile
from statuary.files.tally import Tally
from statuary.files.xlsx_output import NUMBER_FORMATS, column_width, new_workbook, too_long_for_a_sheet
from statuary.values.columns import Column
from statuary.values.kinds import MONEY, NUMERIC, ORDERED, Kind, Type
from statuary.values.showing import show

if TYPE_CHECKING:
    from statuary.rule import Rule

RESULT_FORMATS = (".csv", ".tsv", ".xlsx")
_MESSAGE_WIDTH = 70


def priced_blocks(rule: "Rule", members: MemberFile, tally: Tally) -> Iterator[tuple[Block, Any]]:
    """Each block with its result, counted in `tally`."""
    for block in members.blocks():
        result = rule.batch(block.columns)
        tally.add(block.row_numbers, result)
        yield block, result


def provenance(rule: "Rule", members: MemberFile, tally: Tally) -> list[tuple[str, str]]:
    """What a reader needs in order to trust or repeat a run."""
    return [
        ("Rule", f"{rule.id}: {rule.title}"),
        *rule.graph.choices.described,
        ("Fingerprint", rule.fingerprint),
        ("Member file", members.path.name),
        *(("Every row", f"{name} = {value}") for name, value in members.options.values.items()),
        ("Rows", tally.counts),
    ]


def write_results(rule: "Rule", members: MemberFile, path: Path) -> Tally:
    ending = output_format(path, RESULT_FORMATS)
    if ending == ".xlsx" and members.has_more_rows_than(limits.SHEET_ROWS - 1):
        raise too_long_for_a_sheet()
    added = _added_headings(members, ["status", *(output.name for output in rule.outputs), "message"])
    tally = Tally()
    with atomic_output(path, [members.path]) as scratch:
        if ending == ".xlsx":
            _write_xlsx(rule, members, added, tally, scratch)
        else:
            _write_text(rule, members, added, tally, scratch, "\t" if ending == ".tsv" else ",")
    return tally


def _added_headings(members: MemberFile, names: list[str]) -> list[str]:
    taken = set(map(folded, members.headings))
    added = []
    for name in names:
        heading = name
        while folded(heading) in taken:
            heading = f"result_{heading}"
        if heading != name:
            members.warn(f"The file has its own column {name}, so the new one is headed {heading}.")
        taken.add(folded(heading))
        added.append(heading)
    return added


def _write_text(
    rule: "Rule", members: MemberFile, added: list[str], tally: Tally, path: Path, delimiter: str
) -> None:
    first = len(members.headings) + 1
    plain = {at for at, output in enumerate(rule.outputs, first) if output.type.kind in ORDERED}
    with path.open("wb+") as stream:
        writer = CsvWriter(stream, delimiter)
        writer.write([[heading] for heading in members.headings + added])
        for block, result in priced_blocks(rule, members, tally):
            own = block.cells if members.is_text else [list(map(as_text, cells)) for cells in block.cells]
            outputs = [_output_text(output.type, result.outputs[output.name]) for output in rule.outputs]
            writer.write([*own, result.status.tolist(), *outputs, row_notes(result)], plain)


def _output_text(value_type: Type, column: Any) -> list[str]:
    answered = ~np.ma.getmaskarray(column)
    values = np.ma.getdata(column)[answered]
    if value_type.kind is Kind.MONEY:
        texts = _to_the_cent(values)
    elif value_type.kind in NUMERIC:
        distinct, index = np.unique(values + 0.0, return_inverse=True)  # adding zero turns -0 into 0
        texts = np.array(_printed("%.15g", distinct), object)[index].tolist()
    elif value_type.kind is Kind.DATE:
        texts = np.datetime_as_string(values, "D").tolist()
    else:
        texts = [_plain_text(value_type, value) for value in values.tolist()]
    if answered.all():
        return texts
    cells = np.full(len(answered), "", object)
    cells[answered] = texts
    return cells.tolist()


def _printed(pattern: str, numbers: Any) -> list[str]:
    # One formatting call for the whole column takes half the time of one for each number.
    return (f"{pattern} " * len(numbers) % tuple(numbers.tolist())).split()


def _to_the_cent(amounts: Any) -> list[str]:
    texts = _printed("%.2f", amounts)
    # Python rounds the binary value, which differs from the decimal one only near half a cent.
    size = np.minimum(np.abs(amounts), 1e10)
    unsure = (np.abs(size * 100 % 1 - 0.5) < 0.01) | (size == 1e10) | (np.signbit(amounts) & (size < 0.01))
    for row in np.flatnonzero(unsure):
        texts[row] = show(MONEY, amounts[row]).replace("$", "").replace(",", "")
    return texts


def _plain_text(value_type: Type, value: Any) -> str:
    if value_type.item:
        return "; ".join(_plain_text(value_type.item, item) for item in value)
    if value_type.kind in NUMERIC:
        return _output_text(value_type, np.array([value]))[0]
    return value.isoformat() if isinstance(value, date) else show(value_type, value)


def _write_xlsx(rule: "Rule", members: MemberFile, added: list[str], tally: Tally, path: Path) -> None:
    types = {
        at: wanted.type for wanted in rule.inputs if (at := members.positions.get(wanted.name)) is not None
    }
    kinds = [types[at].kind if at in types else Kind.TEXT for at in range(len(members.headings))]
    kinds += [Kind.TEXT, *(output.type.kind for output in rule.outputs), Kind.TEXT]
    widths = [column_width(heading, members.sample(at)[:200]) for at, heading in enumerate(members.headings)]
    widths += [max(16, column_width(heading)) for heading in added[:-1]] + [_MESSAGE_WIDTH]
    with new_workbook(path) as book:
        table = book.add_table("Results", members.headings + added, widths)
        styles = [book.style(NUMBER_FORMATS[kind]) if kind in NUMBER_FORMATS else None for kind in kinds]
        if not members.is_text:  # a workbook's own cells keep their own formats
            styles[: len(members.headings)] = [None] * len(members.headings)
        for block, result in priced_blocks(rule, members, tally):
            own = list(block.cells)
            for name, at in members.positions.items():
                if members.is_text and kinds[at] in ORDERED:
                    own[at] = _typed_cells(kinds[at], own[at], block.columns[name])
            outputs = [_output_cells(output.type, result.outputs[output.name]) for output in rule.outputs]
            for row in zip(*own, result.status.tolist(), *outputs, row_notes(result), strict=True):
                table.append(row, styles)
        table.add_filter()
        table.highlight(len(members.headings), red="error", amber="ineligible")
        warnings = [("Warning", warning) for warning in members.warnings + tally.warnings]
        book.add_notes("About", provenance(rule, members, tally) + warnings)


def _typed_cells(kind: Kind, cells: Sequence[Any], column: Column) -> list[Any]:
    """A text file's input as the numbers or dates it was read as, so that a sheet can sort and sum it."""
    values = column.values.tolist()
    if kind is Kind.DATE:
        values = [date.fromordinal(int(day)) for day in values]
    if column.given is None:
        return values
    return [value if given else cell for value, given, cell in zip(values, column.given, cells, strict=True)]


def _output_cells(value_type: Type, column: Any) -> list[Any]:
    return column.tolist() if value_type.kind in ORDERED else _output_text(value_type, column)
