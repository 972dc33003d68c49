"""A member file as blocks of rows, each with the user's own cells and the inputs read from them.

    with open_members(path, rule.inputs) as members:
        for block in members.blocks():
            result = rule.batch(block.columns)

Some faults, such as day-first dates, show only part way through a file. They raise from `blocks`, so
nothing may be shown or kept before the last block has been read.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from statuary.errors import StatuaryError, listed
from statuary.evaluate.batch import BLOCK_ROWS
from statuary.files import limits
from statuary.files.cells import Row, Sheet, as_text, is_empty
from statuary.files.formats import open_sheets
from statuary.files.headings import Wanted, check_names, folded, match_headings
from statuary.files.survey import DateSurvey, has_decimal_commas, thousands_in_doubt
from statuary.messages import About, Message
from statuary.values.columns import Column, read_column
from statuary.values.conventions import Conventions, quoted
from statuary.values.kinds import Kind, Type

_BLOCK_CELLS = 120_000  # with more, the cells fall out of the processor's cache between passes
_ROWS_SEARCHED_FOR_HEADINGS = 100
_SPLIT_AMOUNT = re.compile(r"(?:^|\n)\$?\d{1,3}\n\d{3}(?:\.\d*)?\n")

Numbered = tuple[int, Row]


@dataclass(frozen=True)
class FileOptions:
    sheet: str | None = None
    headings: Mapping[str, str] = field(default_factory=dict)  # by input; "" says the file has none
    values: Mapping[str, str] = field(default_factory=dict)  # by input, for every row
    day_first: bool = False
    decimal_comma: bool | None = None  # None: as the file shows
    century_from: int | None = None
    encoding: str | None = None


class Block(NamedTuple):
    row_numbers: Sequence[int]  # as a spreadsheet would number them
    cells: list[Sequence[Any]]  # the user's own, one sequence for each heading
    columns: dict[str, Column]  # by input, ready for `Rule.batch`


@contextmanager
def open_members(
    path: Path,
    inputs: Sequence[Wanted],
    options: FileOptions | None = None,
    on_progress: Callable[[int, float | None], None] = lambda rows, fraction: None,
) -> Iterator["MemberFile"]:
    """Open a file and match its columns to `inputs`. Whatever can be refused before the work is."""
    options = options or FileOptions()
    check_names([*options.headings, *options.values], inputs)
    expected = {folded(options.headings.get(wanted.name, wanted.name)) for wanted in inputs} - {""}

    def headings_in(row: Row) -> int:
        return len(expected & {folded(cell) for cell in row if type(cell) is str})

    notes: list[str] = []
    with ExitStack() as files:
        sheets = open_sheets(path, options.encoding, headings_in, notes, files)
        sheet, header = _choose_sheet(path, sheets, options.sheet, headings_in, notes)
        yield MemberFile(path, sheet, header, inputs, options, notes, on_progress)


def _filled_rows(sheet: Sheet, after: int = 0) -> Iterator[Numbered]:
    for number, row in enumerate(islice(sheet.rows(), after, None), after + 1):
        if (row and type(row[0]) is str and row[0].strip()) or not is_empty(row):  # the usual row first
            yield number, row


def _choose_sheet(
    path: Path, sheets: list[Sheet], name: str | None, headings_in: Callable[[Row], int], notes: list[str]
) -> tuple[Sheet, Numbered]:
    """The sheet and the row in it that hold most of the wanted headings."""
    candidates = (
        [sheet for sheet in sheets if not sheet.hidden] if name is None else _named(path, sheets, name)
    )
    found = []
    for sheet in candidates:
        if top := list(islice(_filled_rows(sheet), _ROWS_SEARCHED_FOR_HEADINGS)):
            header = max(top, key=lambda numbered: headings_in(numbered[1]))
            if not headings_in(header[1]):  # a title is narrower than its table
                header = max(top, key=lambda numbered: sum(cell != "" for cell in numbered[1]))
            found.append((headings_in(header[1]), sheet, header))
    if not found:
        raise StatuaryError(f"{path} is empty. It needs a row of headings, and a row for each member.")
    most, sheet, header = max(found, key=lambda candidate: candidate[0])
    if others := [quoted(other.name) for count, other, _ in found if count * 2 > most and other is not sheet]:
        notes.append(
            f"Only the sheet {quoted(sheet.name)} was read, not {listed(others, 'or')}. "
            "Choose another with --sheet."
        )
    return sheet, header


def _named(path: Path, sheets: list[Sheet], name: str) -> list[Sheet]:
    if any(sheet.delimiter for sheet in sheets):
        raise StatuaryError(f"{path} is a text file, which has no sheets. Leave out --sheet.")
    named = [sheet for sheet in sheets if sheet.name.strip().casefold() == name.strip().casefold()]
    if not named:
        known = listed(quoted(sheet.name) for sheet in sheets)
        raise StatuaryError(f"{path} has no sheet {quoted(name)}. It has {known}.")
    return named


class MemberFile:
    """An open file. `headings` are the user's own, and `positions` says where each input stands in them."""

    def __init__(
        self,
        path: Path,
        sheet: Sheet,
        header: Numbered,
        inputs: Sequence[Wanted],
        options: FileOptions,
        notes: list[str],
        on_progress: Callable[[int, float | None], None],
    ) -> None:
        self.path, self.options = path, options
        self.is_text = bool(sheet.delimiter)
        self._sheet, self._notes, self._on_progress = sheet, notes, on_progress
        self._types = {wanted.name: wanted.type for wanted in inputs}
        self._header_number = header[0]
        self.headings = [as_text(cell) for cell in header[1]]
        self.positions = match_headings(self.headings, inputs, options.headings, options.values, notes)
        self._block_rows = max(1, min(BLOCK_ROWS, _BLOCK_CELLS // len(self.headings)))
        self._surveys: dict[int, DateSurvey] = {}
        self._start()
        self.conventions = Conventions(
            options.day_first, self._decimal_comma(), options.century_from, sheet.date_1904
        )
        self._constants = {name: self._constant(name, text) for name, text in options.values.items()}

    def _start(self) -> None:
        self._rows = _filled_rows(self._sheet, self._header_number)
        self._first = list(islice(self._rows, self._block_rows))
        lengths = Counter(len(row) for _, row in self._first) or Counter([0])
        self._usual_length = lengths.most_common(1)[0][0]
        # A workbook's cell cannot slip sideways as a text file's can, so one with no heading is just a note.
        width = len(self.headings) if self.is_text else max(len(self.headings), *lengths)
        if width > limits.COLUMNS:
            raise StatuaryError(f"{self.path} has over {limits.COLUMNS:,} columns. Remove those not needed.")
        self.headings += [""] * (width - len(self.headings))

    def sample(self, position: int) -> list[Any]:
        """The first cells of a column."""
        return [row[position] for _, row in self._first if position < len(row)]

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

    def has_more_rows_than(self, limit: int) -> bool:
        """Ask before reading blocks. Only a text file with that many lines needs counting."""
        if (self._sheet.most_rows or 0) <= limit:
            return False
        more = next(islice(chain(self._first, self._rows), limit, None), None) is not None
        self._start()
        return more

    def warn(self, warning: str) -> None:
        self._notes.append(warning)

    @property
    def warnings(self) -> list[str]:
        """What the user should know about how the file was read. Complete after the last block."""
        return self._notes + [warning for survey in self._surveys.values() if (warning := survey.warning())]

    def blocks(self) -> Iterator[Block]:
        """The rows below the headings, in order, without the empty ones. Can be run through once."""
        numbered, done = self._first, 0
        while numbered:
            yield self._block(numbered)
            done += len(numbered)
            self._on_progress(done, self._sheet.fraction_read(numbered[-1][0]))
            numbered = list(islice(self._rows, self._block_rows))

    def _block(self, numbered: list[Numbered]) -> Block:
        numbers, rows = zip(*numbered, strict=True)
        misshapen = self._square(rows)
        cells: list[Sequence[Any]] = list(zip(*rows, strict=True))
        columns = {}
        for name, position in self.positions.items():
            columns[name] = column = self.read(position, self._types[name], cells)
            if folded(self.headings[position]) != folded(name):
                for row in column.problems:
                    column.problems[row] += f" (See the column {quoted(self.headings[position])}.)"
        for name, constant in self._constants.items():
            columns[name] = Column(constant.values.repeat(len(rows)), None, {})
        if misshapen and columns:
            # Filed under one input, so that no caller can price such a row by overlooking it.
            name = next(iter(columns))
            columns[name] = _with_problems(columns[name], misshapen)
        return Block(numbers, cells, columns)

    def read(self, position: int, value_type: Type, cells: list[Sequence[Any]]) -> Column:
        """Any column of a block's cells, read by this file's conventions."""
        column = read_column(value_type, cells[position], self.conventions)
        if value_type.kind is Kind.DATE:
            survey = self._surveys.setdefault(position, DateSurvey(self.headings[position], self.conventions))
            survey.add(cells[position], column.problems)
        elif self.options.decimal_comma is None:
            if self.conventions.decimal_comma and value_type.kind is Kind.MONEY:
                return _with_problems(column, thousands_in_doubt(cells[position]))
            for row, problem in column.problems.items():
                if isinstance(problem, Message) and problem.about is About.DECIMAL_MARK:
                    column.problems[row] += " If every number has a decimal comma, add --decimal comma."
        return column

    def _square(self, rows: Sequence[Row]) -> dict[int, str]:
        """Pad or cut every row to the headings, and say which rows' cells may have slipped."""
        width, problems = len(self.headings), {}
        if set(map(len, rows)) == {width}:
            return {}
        for index, row in enumerate(rows):
            if len(row) > width and self._has_slipped(row, width):
                extra = quoted(self._sheet.delimiter.join(map(as_text, row[width:])))
                problems[index] = (
                    f"The row has {len(row)} cells for {width} headings (left over: {extra}). "
                    "Put quotation marks round any value with a comma in it, or give every column a heading."
                )
            row[width:] = [""] * (width - len(row))
        return problems

    def _has_slipped(self, row: Row, width: int) -> bool:
        if not is_empty(row[width:]) or len(row) != self._usual_length:
            return True
        # Some programs end every row with a separator. So does an unquoted 46,000 before an empty cell.
        return self._sheet.delimiter == "," and bool(_SPLIT_AMOUNT.search("\n".join(row)))


def _with_problems(column: Column, problems: dict[int, str]) -> Column:
    if not problems:
        return column
    given = np.ones(len(column.values), bool) if column.given is None else column.given.copy()
    given[list(problems)] = False
    return Column(column.values, given, column.problems | problems)
