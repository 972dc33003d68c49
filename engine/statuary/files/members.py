"""A member file as blocks of rows, each with the user's own cells and the inputs read from them.

    with open_members(path, rule.inputs) as members:
        for block in members.blocks():
            result = rule.batch(block.columns)

Some faults, such as day-first dates, show only part way through a file. They raise from `blocks`, so
nothing may be shown or kept before the last block has been read.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from statuary.errors import StatuaryError, listed
from statuary.evaluate.batch import BLOCK_ROWS
from statuary.files import bulk
from statuary.files.account import Defaults, Entry, Skipped, Skips, some
from statuary.files.column_reading import ColumnReader, with_problems
from statuary.files.decimal_marks import has_decimal_commas
from statuary.files.habits import doubts_of_titles, habit_of, shows_percentages
from statuary.files.headings import Vocabulary, check_names, find_column, match_headings
from statuary.files.options import FileOptions
from statuary.files.screening import Screen
from statuary.files.sheets import Glimpse, choose_sheet, doubts_of_others, filled_rows, glimpse
from statuary.files.totals import Totals
from statuary.graph.graph import Input
from statuary.grids.cells import Marked, Row, is_empty
from statuary.grids.formats import on_disk, open_sheets
from statuary.grids.furniture import Why
from statuary.grids.settling import settled
from statuary.values.columns import Column, read_column
from statuary.values.conventions import Conventions, folded, quoted
from statuary.values.kinds import Kind, Type

_BLOCK_CELLS = 120_000  # with more, the cells fall out of the processor's cache between passes
_FIRST_ROWS = 3000  # of a file read in bulk: these show its habits, and are read with care

KEY = "the key"  # an input that is found and left as cells; no rule's name has a space

Progress = Callable[[int, float | None], None]


class Block(NamedTuple):
    row_numbers: Sequence[int]  # as a spreadsheet would number them
    cells: list[Sequence[Any]]  # the user's own, one sequence for each heading
    columns: dict[str, Column]  # by input, ready for `Rule.batch`


@contextmanager
def open_members(
    path: Path,
    inputs: Sequence[Input],
    options: FileOptions | None = None,
    on_progress: Progress = lambda rows, fraction: None,
) -> Iterator["MemberFile"]:
    """Open a file and match its columns to `inputs`. Whatever can be refused before the work is."""
    options = options or FileOptions()
    check_names([*options.headings, *options.values], inputs)
    vocabulary, required = (
        _vocabulary(inputs, options),
        {each.name for each in inputs if each.required},
    )
    notes: list[str] = []
    with ExitStack() as files:
        sheets = open_sheets(on_disk(path), options.encoding, vocabulary.count, notes, files)
        glimpses = [seen for sheet in sheets if (seen := glimpse(sheet, vocabulary, required))]
        chosen = choose_sheet(str(path), sheets, glimpses, options.sheet)
        others = [each for each in glimpses if each is not chosen]
        if chosen.sheet.merges is not None:
            chosen = glimpse(settled(chosen.sheet, files), vocabulary, required) or chosen
        yield MemberFile(path, chosen, others, inputs, options, notes, on_progress)


def _vocabulary(inputs: Sequence[Input], options: FileOptions) -> Vocabulary:
    """The key may be all that a member file has."""
    return Vocabulary(inputs, {KEY: options.key or "", **options.headings})


class MemberFile:
    """An open file. `headings` are the user's own, and `positions` says where each input stands in them."""

    def __init__(
        self,
        path: Path,
        seen: Glimpse,
        others: Sequence[Glimpse],
        inputs: Sequence[Input],
        options: FileOptions,
        notes: list[str],
        on_progress: Progress,
    ) -> None:
        self.path, self.options, self.is_text = path, options, bool(seen.sheet.delimiter)
        self._seen, self._sheet, self._others = seen, seen.sheet, list(others)
        self.sheet_name = seen.sheet.name
        self._inputs, self._notes, self._on_progress = inputs, notes, on_progress
        self._types = {wanted.name: wanted.type for wanted in inputs}
        self._start()
        notes += doubts_of_titles([each.cells for each in self._screen.above])
        self.conventions = options.conventions._replace(
            decimal_comma=self._decimal_comma(), date_1904=seen.sheet.date_1904
        )
        self._constants = {name: self._constant(name, text) for name, text in options.values.items()}
        self._readers = {
            name: self._input_reader(name, at) for name, at in self.positions.items() if name != KEY
        }
        self.paths = [path]  # with those of its records
        self._joins: list[Callable[[Block], dict[str, Column]]] = []
        self._of_records: list[Entry] = []
        self._other_readers: dict[tuple[int, Type], ColumnReader] = {}
        self._totals, self._defaults = (
            Totals(
                inputs, {name: self.positions[name] for name in self._readers}, notes, options.are_records
            ),
            Defaults(inputs),
        )
        self._skips, self._also_used = Skips(), set[int]()
        self._unheaded = {at for at, heading in enumerate(self.headings) if not heading.strip()}
        self._unheaded_with_values: set[int] = set()
        for title in self._screen.above:
            self._skips.add(title)
        self.on_skipped: Callable[[list[Skipped]], None] = lambda rows: (
            None
        )  # told before the block after them

    def _start(self) -> None:
        vocabulary = _vocabulary(self._inputs, self.options)
        self._screen = screen = Screen(self._seen, self._inputs, vocabulary, self._match)
        self.headings, self.positions = screen.headings, screen.positions
        in_bulk = self._sheet.in_bulk if self.path.stat().st_size >= bulk.SMALLEST_FILE else None
        self._rows = screen.members(in_bulk(self._take) if in_bulk else self._sheet.rows())
        self._block_rows = max(1, min(BLOCK_ROWS, _BLOCK_CELLS // len(self.headings)))
        self._first = list(islice(self._rows, min(self._block_rows, _FIRST_ROWS if in_bulk else BLOCK_ROWS)))
        screen.is_fixed = True

    def _match(self, headings: Sequence[str], rows: Sequence[Row]) -> dict[str, int]:
        def sample(at: int) -> list[Any]:
            return [row[at] for row in rows if at < len(row)]

        return match_headings(
            headings, self._inputs, self.options.headings, self.options.values, self._notes, sample
        )

    def _take(self, text: str) -> bulk.Run | None:
        screen = self._screen
        if not screen.plain_keys:
            return None
        return bulk.read_run(text, self._sheet.delimiter, screen.plain_length, screen.plain_keys)

    def sample(self, position: int) -> list[Any]:
        """The first cells of a column."""
        return [row[position] for _, row in self._first if position < len(row)]

    def numbered_sample(self, position: int) -> list[tuple[int, Any]]:
        return [(number, row[position]) for number, row in self._first if position < len(row)]

    def add_records(
        self,
        join: Callable[[Block], dict[str, Column]],
        account: list[Entry],
        warnings: list[str],
    ) -> None:
        """`join` gives further inputs for each block."""
        self._joins.append(join)
        self._of_records += account
        self._notes += warnings

    def also_read(self, path: Path, sheet: str) -> None:
        """The members or the records of the same run, which may be on another of this file's sheets."""
        self.paths.append(path)
        if path.samefile(self.path):
            self._others = [each for each in self._others if each.sheet.name != sheet]

    def _decimal_comma(self) -> bool:
        if self.options.decimal_comma is not None:
            return self.options.decimal_comma
        columns = (
            (self.headings[at], self._types[name], self.sample(at)) for name, at in self.positions.items()
        )
        found = has_decimal_commas(columns, self._sheet.delimiter)
        if found:
            self._notes.append("Numbers were read with a decimal comma: 1.234,50 is 1234.50.")
        return found

    def check_decimal_mark(self, position: int, value_type: Type) -> None:
        """Before a column that is not an input is read as numbers: it had no say in the conventions."""
        column = (self.headings[position], value_type, self.sample(position))
        unsettled = self.options.decimal_comma is None and not self.conventions.decimal_comma
        if unsettled and has_decimal_commas([column], self._sheet.delimiter):
            raise StatuaryError(
                f"The numbers under {quoted(column[0])} have decimal commas. Add --decimal comma."
            )

    def _constant(self, name: str, text: str) -> Column:
        # Typed on the command line, so the habits that the file shows do not apply.
        typed = Conventions(day_first=self.options.day_first, century_from=self.options.century_from)
        column = read_column(self._types[name], [text], typed)
        if column.given is not None:
            raise StatuaryError(f"{name}: {column.problems.get(0, 'Give a value after the equals sign.')}")
        return column

    def _input_reader(self, name: str, at: int) -> ColumnReader:
        heading, value_type = self.headings[at], self._types[name]
        rates = (each for other, each in self.positions.items() if self._types[other].kind is Kind.RATE)
        in_percent = value_type.kind is Kind.RATE and any(
            shows_percentages(self.headings[each], self.sample(each)) for each in rates
        )
        habit = habit_of(
            name,
            heading,
            value_type,
            self.sample(at),
            self.options,
            self.conventions,
            self._notes,
            in_percent,
        )
        return ColumnReader(heading, value_type, self.options, self.conventions, habit)

    def read(self, position: int, value_type: Type, cells: list[Sequence[Any]]) -> Column:
        """A column that is no input, from a block's cells."""
        if (position, value_type) not in self._other_readers:
            reader = ColumnReader(self.headings[position], value_type, self.options, self.conventions, None)
            self._other_readers[position, value_type] = reader
        return self._other_readers[position, value_type].read(cells[position])

    def has_more_rows_than(self, limit: int) -> bool:
        """Ask before reading blocks. Only a text file with that many lines needs counting."""
        if self._sheet.most_rows <= limit:
            return False
        below = (number for number, _ in filled_rows(self._sheet.rows()) if number > self._seen.header.last)
        more = next(islice(below, limit, None), None) is not None
        self._start()
        return more

    def blocks(self) -> Iterator[Block]:
        """The members, in order. Can be run through once."""
        done = 0
        for numbers, cells, faults in self._stretches():
            block = self._without_totals(self._block(numbers, cells, faults))
            self._report_skipped(numbers[-1])
            if block.row_numbers:
                self._defaults.add(block.columns, len(block.row_numbers))
                self._unheaded_with_values.update(
                    at for at in self._unheaded if not is_empty(list(block.cells[at]))
                )
                for join in self._joins:
                    block.columns.update(join(block))
                yield block
            done += len(numbers)
            self._on_progress(done, self._sheet.fraction_read(numbers[-1]))
        self._report_skipped(np.inf)
        for reader in self._all_readers:
            if reader.survey:
                reader.survey.finish()

    def _stretches(self) -> Iterator[tuple[Sequence[int], list[Sequence[Any]], dict[int, str]]]:
        """Row numbers, columns of cells, and the rows whose cells may have slipped."""
        waiting: list[tuple[int, Row]] = []
        for item in chain(self._first, self._rows):
            if type(item[1]) is bulk.Run:
                yield from self._turned(waiting)
                yield range(item[0], item[0] + len(item[1])), list(item[1].columns), {}
            else:
                waiting.append(item)
                if len(waiting) == self._block_rows:
                    yield from self._turned(waiting)
        yield from self._turned(waiting)

    def _turned(
        self, waiting: list[tuple[int, Row]]
    ) -> Iterator[tuple[Sequence[int], list[Sequence[Any]], dict[int, str]]]:
        if waiting:
            numbers, rows = zip(*waiting, strict=True)
            waiting.clear()
            for row in rows if set(map(len, rows)) != {len(self.headings)} else ():
                row += [""] * (len(self.headings) - len(row))  # a later table has more columns
            faults = {at: row.problem for at, row in enumerate(rows) if type(row) is Marked}
            yield numbers, list(zip(*rows, strict=True)), faults

    def _block(self, numbers: Sequence[int], cells: list[Sequence[Any]], faults: dict[int, str]) -> Block:
        columns = {}
        for name, reader in self._readers.items():
            columns[name] = column = reader.read(cells[self.positions[name]])
            if folded(reader.heading) != folded(name):
                for row in column.problems:
                    column.problems[row] += f" (See the column {quoted(reader.heading)}.)"
        for name, constant in self._constants.items():
            columns[name] = Column(constant.values.repeat(len(numbers)), None, {})
        if faults and columns:
            # Filed under one input, so that no caller can price such a row by overlooking it.
            name = min(columns, key=list(self._types).index)
            columns[name] = with_problems(columns[name], faults)
        return Block(numbers, cells, columns)

    def _without_totals(self, block: Block) -> Block:
        if not (totals := self._totals.rows_in(*block)):
            return block
        numbers, cells, columns = block
        self._screen.skipped += (
            Skipped(numbers[row], [each[row] for each in cells], Why.TOTAL) for row in totals
        )
        self._screen.skipped.sort(key=lambda each: each.number)
        kept = np.delete(np.arange(len(numbers)), totals).tolist()
        places = {row: place for place, row in enumerate(kept)}
        return Block(
            [numbers[row] for row in kept],
            [[each[row] for row in kept] for each in cells],
            {
                name: Column(
                    values[kept],
                    None if given is None else given[kept],
                    {places[row]: why for row, why in problems.items() if row in places},
                )
                for name, (values, given, problems) in columns.items()
            },
        )

    def _report_skipped(self, through: float) -> None:
        waiting = self._screen.skipped
        due = [each for each in waiting if each.number <= through]
        del waiting[: len(due)]
        for each in due:
            self._skips.add(each)
        self.on_skipped(due)

    @property
    def _all_readers(self) -> list[ColumnReader]:
        return [*self._readers.values(), *self._other_readers.values()]

    def also_used(self, positions: Iterable[int]) -> None:
        """Columns that are no input, and that the account is not to call unused."""
        self._also_used.update(positions)

    def warn(self, warning: str) -> None:
        self._notes.append(warning)

    @property
    def warnings(self) -> list[str]:
        """Doubts about how the file was read. Complete after the last block."""
        surveyed = (each.survey.warning() for each in self._all_readers if each.survey)
        others = (
            doubts_of_others(self._seen, self._others, self.positions) if self.options.sheet is None else ()
        )
        return list(dict.fromkeys(filter(None, (*others, *self._notes, *surveyed))))

    @property
    def account(self) -> list[Entry]:
        """How the file was read. Complete after the last block."""
        header, sheet = self._seen.header, self._sheet
        rows = (
            f"row {header.first}" if header.first == header.last else f"rows {header.first} to {header.last}"
        )
        used: set[int | None] = {
            *self.positions.values(),
            *self._also_used,
            *(at for at, _ in self._other_readers),
        }
        used |= {find_column(self.options.key, self.headings)} if self.options.key else set()
        unused = [
            f"column {at + 1} (no heading)" if at in self._unheaded else quoted(heading)
            for at, heading in enumerate(self.headings)
            if at not in used and at not in self._unheaded - self._unheaded_with_values
        ]
        dates: dict[str, list[str]] = {}
        for reader in self._all_readers:
            if reader.survey and reader.survey.reading:
                dates.setdefault(reader.survey.reading, []).append(quoted(reader.heading))
        others = [quoted(each.sheet.name) + " (hidden)" * each.sheet.hidden for each in self._others]
        habits = [
            f"{quoted(each.heading)} as {each.habit.words}"
            for each in self._all_readers
            if each.habit and each.habit.words
        ]
        entries = [
            ("Read", f"{f'sheet {quoted(sheet.name)}, ' if sheet.name else ''}headings in {rows}"),
            ("Columns not used", some(unused)),
            ("Dates", "; ".join(f"{listed(headings)} {reading}" for reading, headings in dates.items())),
            ("Sheets not read", some(others)),
            ("Numbers", listed(habits)),
            ("Read as blank", listed(map(quoted, self.options.blanks))),
        ]
        return [
            *((label, f"{text}.") for label, text in entries if text),
            *(("Note", remark) for remark in (sheet.remarks or {}).values()),
            *self._skips.entries(),
            *self._defaults.entries(),
            *self._of_records,
        ]
