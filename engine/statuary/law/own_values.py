"""Reads the workbook in which a fund gives its own values in place of those that the rules assume."""

import re
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import date
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from statuary import limits
from statuary.errors import StatuaryError, listed
from statuary.grids.cells import Formatted, Row, as_text, is_empty, is_percent
from statuary.grids.formats import in_memory, is_workbook, open_sheets
from statuary.grids.furniture import is_figure
from statuary.grids.settling import settled
from statuary.language.source import Source
from statuary.law.versions import EARLIEST
from statuary.values.conventions import BadValue, Conventions, folded, quoted
from statuary.values.kinds import DATE, RATE
from statuary.values.reading import read_value
from statuary.values.showing import show

SHEET = "Values"
VALUE, FROM, SOURCE, FILE, NAME = HEADINGS = ("Your value", "From", "Source", "File", "Name")
CONFIRMED, ALWAYS = "confirmed", "always"


class OwnValue(NamedTuple):
    place: str  # the workbook and the row
    file: str
    name: str
    start: int
    source: str
    cell: Any
    conventions: Conventions
    workbook: Source
    sheet: str = ""  # that holds its table
    contents: str = ""  # of the cell or the table, for the fingerprint
    width: int = 0  # the most figures in one row of the table

    @property
    def is_confirmation(self) -> bool:
        return not self.sheet and folded(as_text(self.cell)) == CONFIRMED

    @property
    def shown(self) -> str:
        if self.sheet:
            return f"the sheet {quoted(self.sheet)}"
        is_rate = isinstance(self.cell, Formatted) and is_percent(self.cell.format)
        return show(RATE, self.cell) if is_rate else as_text(self.cell).strip()

    @property
    def since(self) -> str:
        return f"from {date.fromordinal(self.start)}" if self.start > EARLIEST else "on every date"

    def fault(self, message: str) -> StatuaryError:
        return StatuaryError(f"{self.place}: {message}")


@lru_cache(maxsize=8)
def read_own_values(name: str, text: str) -> tuple[OwnValue, ...]:
    """`text` has a character for each byte. The values come in order of their dates."""
    if not is_workbook(text[:8].encode("latin-1", "replace")):
        raise StatuaryError(f"{name} is not a workbook. Save it as .xlsx.")
    with ExitStack() as files:
        found = open_sheets(in_memory(name, text.encode("latin-1")), None, lambda row: 0, [], files)
        sheets = {
            each.name: list(islice(settled(each, files).rows(), limits.TABLE_ROWS + 1)) for each in found
        }
    if max(map(len, sheets.values()), default=0) > limits.TABLE_ROWS:
        raise StatuaryError(f"A sheet of {name} has over {limits.TABLE_ROWS:,} rows. Delete those not used.")
    conventions = Conventions(date_1904=any(each.date_1904 for each in found))
    by_folded = {each.strip().casefold(): each for each in sheets if each != SHEET}
    values: dict[tuple[str, str, int], OwnValue] = {}
    for number, cells in _listed(name, sheets.get(SHEET, [])):
        words = {heading: " ".join(as_text(cell).split()) for heading, cell in cells.items()}
        sheet = by_folded.get(words[VALUE].casefold(), "")
        place, contents = (
            f"{name}, sheet {SHEET}, row {number}",
            _contents(sheets.get(sheet, [[cells[VALUE]]])),
        )
        about = (words[FILE], words[NAME], EARLIEST, words[SOURCE], cells[VALUE])
        own = OwnValue(place, *about, conventions, Source(name, text), sheet, contents)
        if sheet:
            own = own._replace(
                width=max((sum(is_figure(as_text(each)) for each in row) for row in sheets[sheet]), default=0)
            )
        is_given = _has_figures(sheets[sheet]) if sheet else bool(words[VALUE])
        if not (is_given or words[FROM] or words[SOURCE]):
            continue
        own = _checked(own, is_given, cells[FROM])
        if (first := values.setdefault((own.file, own.name, own.start), own)) is not own:
            raise own.fault(
                f"{first.place.rpartition(', ')[2].capitalize()} is for the same value and date. Keep one."
            )
    named = {each.sheet for each in values.values()}
    for sheet in (each for each in by_folded.values() if each not in named and _has_figures(sheets[each])):
        raise StatuaryError(
            f"{name}: the sheet {quoted(sheet)} has figures, and no row of the sheet {SHEET} uses them. Type "
            f"its name under {VALUE} there, with a date and a source. If it is only notes, move it to "
            "another workbook."
        )
    return tuple(sorted(values.values(), key=lambda each: each.start))


def _listed(name: str, rows: list[Row]) -> Iterator[tuple[int, dict[str, Any]]]:
    headed = ((number, [folded(as_text(cell)) for cell in row]) for number, row in enumerate(rows, 1))
    top, keys = next((each for each in headed if set(map(folded, HEADINGS)) <= set(each[1])), (0, []))
    if not top:
        raise StatuaryError(
            f"{name} needs a sheet {SHEET} with the headings {listed(HEADINGS)}. Put them back."
        )
    for number, row in enumerate(rows[top:], top + 1):
        cells = [*row, *[""] * len(keys)]
        yield number, {heading: cells[keys.index(folded(heading))] for heading in HEADINGS}


def _has_figures(rows: list[Row]) -> bool:
    return any(is_figure(as_text(cell)) for row in rows for cell in row)


def _contents(rows: list[Row]) -> str:
    return repr([re.sub("\t+$", "", "\t".join(map(as_text, row))) for row in rows if not is_empty(row)])


def _checked(own: OwnValue, is_given: bool, start: Any) -> OwnValue:
    if not (own.file and own.name):
        raise own.fault(f"This row has no {FILE} or no {NAME}. Copy a whole row, and then change it.")
    if not is_given:
        what = (
            f"Paste its table on the sheet {quoted(own.sheet)}" if own.sheet else f"Type it, or {CONFIRMED}"
        )
        raise own.fault(f"This row has no value for {own.name}. {what}; or clear {FROM} and {SOURCE}.")
    if not own.source:
        raise own.fault(f"Say under {SOURCE} where the value of {own.name} comes from.")
    if folded(as_text(start)) == ALWAYS:
        return own
    try:
        if (day := read_value(DATE, start, own.conventions)) is None:
            raise BadValue(f"Give the day on which this value of {own.name} starts, or {ALWAYS}.")
    except BadValue as error:
        raise own.fault(f"{FROM}: {error}") from None
    return own._replace(start=day)
