"""Prices a member file into a result file: the user's columns, then status, each output and message."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from heapq import merge
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from statuary.evaluate.results import row_notes
from statuary.files.account import Skipped
from statuary.files.atomic import atomic_output, output_format
from statuary.files.bulk import Texts
from statuary.files.bulk_output import lines_of
from statuary.files.csv_output import CsvWriter
from statuary.files.members import Block, MemberFile
from statuary.files.output_text import output_text
from statuary.files.provenance import of_the_run
from statuary.files.tally import Tally
from statuary.files.xlsx_output import NUMBER_FORMATS, column_width, new_workbook, too_long_for_a_sheet
from statuary.grids import limits
from statuary.grids.cells import as_text, is_empty
from statuary.values.columns import Column
from statuary.values.conventions import folded
from statuary.values.kinds import ORDERED, Kind, Type

if TYPE_CHECKING:
    from statuary.rule import Rule

RESULT_FORMATS = (".csv", ".tsv", ".xlsx")
_MESSAGE_WIDTH = 70


Priced = Iterator[tuple[Block, Any]]
Watch = Callable[[Block, Any], None]


def priced_blocks(rule: "Rule", members: MemberFile, tally: Tally, watch: Watch | None = None) -> Priced:
    """Each block with its result, counted in `tally` and shown to `watch`."""
    for block in members.blocks():
        result = rule.batch(block.columns)
        tally.add(block.row_numbers, result)
        if watch:
            watch(block, result)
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
        *members.account,
        *of_the_run(members.options, members.paths),
    ]


def write_results(rule: "Rule", members: MemberFile, path: Path, watch: Watch | None = None) -> Tally:
    ending = output_format(path, RESULT_FORMATS)
    if ending == ".xlsx" and members.has_more_rows_than(limits.SHEET_ROWS - 1):
        raise too_long_for_a_sheet()
    added = _added_headings(members, ["status", *(output.name for output in rule.outputs), "message"])
    tally = Tally()
    priced = priced_blocks(rule, members, tally, watch)
    with atomic_output(path, members.paths) as scratch:
        if ending == ".xlsx":
            _write_xlsx(rule, members, added, priced, tally, scratch)
        else:
            _write_text(rule, members, added, priced, scratch, "\t" if ending == ".tsv" else ",")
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


def _skipped_row(members: MemberFile, skipped: Skipped, added: int) -> list[Any]:
    """Under the same headings as the members, with no status and no outputs."""
    width, cells = (
        len(members.headings),
        [each.strip("\f") if type(each) is str else each for each in skipped.cells],
    )
    if not is_empty(cells[width:]):
        cells = [*cells[: width - 1], " ".join(map(as_text, cells[width - 1 :])).strip()]
    return [*cells[:width], *[""] * (width - len(cells) + added - 1), skipped.message]


def _write_text(
    rule: "Rule", members: MemberFile, added: list[str], priced: Priced, path: Path, delimiter: str
) -> None:
    first = len(members.headings) + 1
    plain = {at for at, output in enumerate(rule.outputs, first) if output.type.kind in ORDERED}
    skipped: list[tuple[int, list[str]]] = []
    members.on_skipped = lambda rows: skipped.extend(
        (each.number, list(map(as_text, _skipped_row(members, each, len(added))))) for each in rows
    )
    with path.open("wb+") as stream, ThreadPoolExecutor(2) as beside:
        writer = CsvWriter(stream, delimiter)
        writer.write([[heading] for heading in members.headings + added])
        # One run is written while the next is priced, and the disk works meanwhile and not only at the end.
        writing = syncing = beside.submit(lambda: None)
        for block, result in priced:
            is_bulk = isinstance(block.cells[0], Texts) and not skipped
            lines = lines_of(block.cells, rule.outputs, result, delimiter) if is_bulk else None
            writing.result()
            if lines:
                writing = beside.submit(_write_run, writer, lines)
                if syncing.done():
                    syncing.result()
                    syncing = beside.submit(os.fsync, stream.fileno())
                continue
            own = block.cells if members.is_text else [list(map(as_text, cells)) for cells in block.cells]
            outputs = [output_text(output.type, result.outputs[output.name]) for output in rule.outputs]
            columns = [*own, result.status.tolist(), *outputs, row_notes(result)]
            if skipped:
                rows = _in_order(block.row_numbers, zip(*columns, strict=True), skipped)
                columns = list(zip(*rows, strict=True))
            writer.write(columns, plain)
        writing.result()
        syncing.result()
        if skipped:
            writer.write(list(zip(*_in_order((), (), skipped), strict=True)))


def _write_run(writer: CsvWriter, lines: Callable[[], bytes]) -> None:
    writer.write_encoded(lines())


def _in_order(
    numbers: Iterable[int], rows: Iterable[Sequence[Any]], skipped: list[tuple[int, list[Any]]]
) -> Iterator[Sequence[Any]]:
    """The rows with the skipped ones in their places. `skipped` is emptied."""
    yield from (row for _, row in merge(zip(numbers, rows, strict=True), skipped, key=itemgetter(0)))
    skipped.clear()


def _write_xlsx(
    rule: "Rule", members: MemberFile, added: list[str], priced: Priced, tally: Tally, path: Path
) -> None:
    types = {
        at: wanted.type for wanted in rule.inputs if (at := members.positions.get(wanted.name)) is not None
    }
    kinds = [types[at].kind if at in types else Kind.TEXT for at in range(len(members.headings))]
    kinds += [Kind.TEXT, *(output.type.kind for output in rule.outputs), Kind.TEXT]
    widths = [column_width(heading, members.sample(at)[:200]) for at, heading in enumerate(members.headings)]
    widths += [max(16, column_width(heading)) for heading in added[:-1]] + [_MESSAGE_WIDTH]
    skipped: list[tuple[int, list[Any]]] = []
    members.on_skipped = lambda rows: skipped.extend(
        (each.number, _skipped_row(members, each, len(added))) for each in rows
    )
    with new_workbook(path) as book:
        table = book.add_table("Results", members.headings + added, widths)
        styles = [book.style(NUMBER_FORMATS[kind]) if kind in NUMBER_FORMATS else None for kind in kinds]
        if not members.is_text:  # a workbook's own cells keep their own formats
            styles[: len(members.headings)] = [None] * len(members.headings)
        for block, result in priced:
            own = list(block.cells)
            for name, at in members.positions.items():
                if members.is_text and kinds[at] in ORDERED:
                    own[at] = _typed_cells(kinds[at], own[at], block.columns[name])
            outputs = [_output_cells(output.type, result.outputs[output.name]) for output in rule.outputs]
            rows = zip(*own, result.status.tolist(), *outputs, row_notes(result), strict=True)
            for row in _in_order(block.row_numbers, rows, skipped):
                table.append(row, styles)
        for row in _in_order((), (), skipped):
            table.append(row, styles)
        table.add_filter()
        table.highlight(len(members.headings), red="error", amber="ineligible")
        warnings = [("Warning", warning) for warning in members.warnings]
        warnings += [("Warning", rule.graph.labels.in_text(each)) for each in tally.warnings]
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
    return column.tolist() if value_type.kind in ORDERED else output_text(value_type, column)
