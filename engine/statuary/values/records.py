"""One member's records, and reading them from a range, a DataFrame, a list of rows or an example's table."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from statuary import limits
from statuary.errors import counted, listed
from statuary.values.columns import Flags, read_column
from statuary.values.conventions import EMPTY_LIST, BadValue, Conventions, folded, quoted
from statuary.values.headings import NEAR, likeness
from statuary.values.kinds import MONEY, TEXT, Field, Type
from statuary.values.reading import read_value

_PROBLEMS_TOLD = 3
_OF_A_MEMBER = re.compile(
    r"(member|employee|empl?|ee|person|participant|retiree|staff|worker|mbr)(id|no|nbr|num|number|key|name)?"
    r"|ssn|(last|full|sur)?name|id|key"
)


class Doubt(StrEnum):
    """Each is a warning, given the name of the records."""

    REPEATS = "Some rows of {} are exactly alike, and each was counted. Remove any that were entered twice."
    SUBTOTAL = "A row of {} equals the sum of the rows above it, and was counted. Remove it if it is a total."
    UNUSED = "A column of {} was not used, and one that the rule takes is missing. Check the headings."


class Cells(NamedTuple):
    """A column, held as `Column` holds it."""

    type: Type
    values: NDArray[Any]
    given: Flags | None


@dataclass(frozen=True, eq=False, slots=True)
class Records:
    source: str  # the file, if there is one
    numbers: NDArray[Any]  # of the rows, as the user would count them
    columns: Mapping[str, Cells]  # one that is left out is blank
    doubts: frozenset[Doubt] = frozenset()

    def __str__(self) -> str:
        return counted(len(self.numbers), "row") + f" of {self.source}" * bool(self.source)


NO_ROWS = Records("", np.zeros(0, np.intp), {})


def doubtful(columns: Collection[Cells], owners: NDArray[Any]) -> dict[Doubt, NDArray[np.intp]]:
    """The rows under each doubt. An owner's rows stand together."""
    return {Doubt.REPEATS: _repeated(columns, owners), Doubt.SUBTOTAL: _subtotals(columns, owners)}


def _subtotals(columns: Iterable[Cells], owners: NDArray[Any]) -> NDArray[np.intp]:
    """Those whose first amount is the sum of all the owner's before them, three or more."""
    amounts = next((each.values for each in columns if each.type == MONEY), None)
    if amounts is None or not len(amounts):
        return np.zeros(0, np.intp)
    found = []
    starts = np.flatnonzero(np.concatenate([[True], owners[1:] != owners[:-1]]))
    for start, stop in pairwise([*starts.tolist(), len(amounts)]):
        own = amounts[start:stop]
        is_sum = (np.abs(np.cumsum(own) - 2 * own) < 0.005) & (np.cumsum(own != 0) > 3)
        found += (start + np.flatnonzero(is_sum & (own != 0))).tolist()
    return np.array(found, np.intp)


def _repeated(columns: Iterable[Cells], owners: NDArray[Any]) -> NDArray[np.intp]:
    """The rows that are like an earlier one of the same owner, told by a 64-bit digest."""
    digests = owners.astype(np.uint64)
    for _, values, given in columns:
        held = np.fromiter(map(hash, values), np.int64, len(values)) if values.dtype == object else values
        bits = held if held.dtype.itemsize == 8 else held.astype(np.int64)
        for part in (bits.view(np.uint64), *([] if given is None else [given])):
            digests *= np.uint64(0x9E3779B97F4A7C15)
            digests ^= digests >> np.uint64(29)
            digests += part.astype(np.uint64, copy=False)
    ordered = np.sort(digests)
    if not len(twice := ordered[1:][ordered[1:] == ordered[:-1]]):
        return np.zeros(0, np.intp)
    alike = np.flatnonzero(np.isin(digests, twice))
    return np.delete(alike, np.unique(digests[alike], return_index=True)[1])


def names_a_member(heading: str) -> bool:
    return bool(_OF_A_MEMBER.fullmatch(folded(heading)))


def loosely(key: str) -> str:
    """A spreadsheet drops the zeros of 007, and one system may write AB-12 where another has ab12."""
    return "".join(char for char in key.removesuffix(".0").casefold() if char.isalnum()).lstrip("0")


def check_one_member(heading: str, texts: Sequence[str]) -> None:
    """A whole payroll, taken for one member's, would give a price that looks right."""
    named = [each for each in map(str.strip, texts) if each]
    distinct = list(dict.fromkeys(map(loosely, named)))
    is_of_rows = folded(heading) in ("id", "key", "name") and len(distinct) == len(named)
    if names_a_member(heading) and len(distinct) > 1 and not is_of_rows:
        other = next(each for each in named if loosely(each) == distinct[1])
        raise BadValue(
            f"The column {quoted(heading)} has {quoted(named[0])} and {quoted(other)}, so these seem to be "
            "the rows of several members. Give one member's rows, or say whose they are, as with --key. "
            "If they are one member's, leave that column out."
        )


def too_many(rows: int) -> str:
    return f"There are {rows:,} rows, and one member may have {limits.ITERATIONS:,}. Add them up by month."


def in_words(problems: Mapping[int, str], source: str) -> str:
    """`problems` are by the number of the row."""
    told = sorted(problems)[:_PROBLEMS_TOLD]
    more = f" And {counted(len(problems) - len(told), 'more row')}." * (len(problems) > len(told))
    return " ".join(f"{f'{source}, row' if source else 'Row'} {row}: {problems[row]}" for row in told) + more


def read_records(type: Type, conventions: Conventions, raw: Any) -> Records | None:
    if isinstance(raw, Records):
        _check_choices(type, raw)
        return raw
    table = as_table(type, raw)
    return table and records_of(type, table, conventions)


def _check_choices(type: Type, records: Records) -> None:
    """Records that were read for two rules may hold a choice that only the other has."""
    for field in (each for each in type.fields if each.type.choices and each.name in records.columns):
        held, values, given = records.columns[field.name]
        is_foreign = np.array([each not in field.type.choices for each in held.choices])[values]
        for row in np.flatnonzero(is_foreign if given is None else is_foreign & given)[:1]:
            why = (
                f"{field.name}: {held.choices[values[row]]} is not one of {listed(field.type.choices, 'or')}."
            )
            raise BadValue(in_words({records.numbers[row]: why}, records.source))


class Table(NamedTuple):
    headings: list[str]
    columns: list[Any]
    numbers: Sequence[int]


def as_table(type: Type, raw: Any) -> Table | None:
    """None for a blank."""
    if any(getattr(getattr(raw, "index", None), "names", ())):  # a DataFrame's ids may be its index
        raw = raw.reset_index(drop=not set(raw.index.names).isdisjoint(raw.columns))
    if hasattr(raw, "columns") or isinstance(raw, Mapping):
        names = list(getattr(raw, "columns", raw))
        columns = [raw[name] for name in names]
        if all(getattr(each, "ndim", 1) == 1 and not _is_one_value(each) for each in columns):
            if len(lengths := set(map(len, columns)) or {0}) > 1:
                raise BadValue("The columns differ in length. Give each a value for every row.")
            return Table(list(map(str, names)), columns, range(1, lengths.pop() + 1))
    elif isinstance(raw, list | tuple) or getattr(raw, "ndim", 0) == 2:
        if all(isinstance(row, Mapping) or hasattr(row, "_asdict") for row in raw):
            rows = [row if isinstance(row, Mapping) else row._asdict() for row in raw]
            names = list(dict.fromkeys(name for row in rows for name in row))
            return as_table(type, {name: [row.get(name) for row in rows] for name in names})
        if not any(_is_one_value(row) or isinstance(row, Mapping) for row in raw):
            return _under_headings([list(row) for row in raw])
    elif (text := read_value(TEXT, raw)) is None:
        return None
    elif text == EMPTY_LIST:
        return Table([], [], ())
    elif text.startswith("|"):
        lines = (line.strip()[1:].removesuffix("|") for line in text.splitlines())
        return _under_headings(
            [line.split("|") for line in lines if not re.fullmatch(r"[ :|]*--[-: |]*", line)]
        )
    raise BadValue(f"Give a table of rows, with the headings {listed(each.name for each in type.fields)}.")


def _is_one_value(raw: Any) -> bool:
    return isinstance(raw, str | bytes) or not hasattr(raw, "__len__")


def _is_blank(cell: Any) -> bool:
    return cell is None or isinstance(cell, str) and not cell.strip()


def _under_headings(rows: list[list[Any]]) -> Table | None:
    filled = [(number, row) for number, row in enumerate(rows, 1) if not all(map(_is_blank, row))]
    if not filled:
        return None
    (_, headings), *body = filled
    for number, row in body:
        if len(row) != len(headings):
            counts = f"{counted(len(row), 'cell')} for {counted(len(headings), 'heading')}"
            raise BadValue(f"Row {number} has {counts}. Give it a cell for each, even if empty.")
    columns = [[row[at] for _, row in body] for at in range(len(headings))]
    return Table(
        ["" if each is None else str(each).strip() for each in headings], columns, [n for n, _ in body]
    )


def records_of(type: Type, table: Table, conventions: Conventions) -> Records:
    if not table.headings:
        return NO_ROWS
    if len(table.numbers) > limits.ITERATIONS:
        raise BadValue(too_many(len(table.numbers)))
    places = places_in(type.fields, table.headings)
    for at, heading in enumerate(table.headings):
        if at not in places.values() and names_a_member(heading):
            check_one_member(heading, read_column(TEXT, table.columns[at]).values.tolist())
    columns = {}
    problems: dict[int, str] = {}
    for field in (each for each in type.fields if each.name in places):
        values, given, own = read_column(field.type, table.columns[places[field.name]], conventions)
        columns[field.name] = Cells(field.type, values.copy(), given)  # the caller may reuse its own
        problems |= {table.numbers[row]: f"{field.name}: {why}" for row, why in own.items()}
    if problems:
        raise BadValue(in_words(problems, ""))
    doubts = {
        doubt for doubt, rows in doubtful(columns.values(), np.zeros(len(table.numbers))).items() if len(rows)
    }
    spare = [
        table.columns[at]
        for at, each in enumerate(table.headings)
        if at not in places.values() and not names_a_member(each)
    ]
    if any(_could_be(field, cells) for field in type.fields if field.name not in places for cells in spare):
        doubts.add(Doubt.UNUSED)
    return Records("", np.array(table.numbers, np.intp), columns, frozenset(doubts))


def _could_be(field: Field, cells: Any) -> bool:
    _, given, problems = read_column(field.type, cells)
    return not problems and (given is None or bool(given.any()))


def places_in(fields: Sequence[Field], headings: Sequence[str]) -> dict[str, int]:
    keys, places = list(map(folded, headings)), {}
    for field in fields:
        found = [at for at, key in enumerate(keys) if key in map(folded, (field.name, *field.headed))]
        if len(found) > 1:
            raise BadValue(f"Two columns are headed {listed((field.name, *field.headed), 'or')}. Rename one.")
        if found:
            places[field.name] = found[0]
    spare = [each for at, each in enumerate(headings) if at not in places.values() and each]
    for field in (each for each in fields if each.name not in places):
        meant = next((each for each in spare if likeness(field.name, field.also_called, each) >= NEAR), None)
        if meant:  # an optional column would take its default, with nothing to show for it
            raise BadValue(
                f"The column {quoted(meant)} may be meant as {field.name}. Head it so, or rename it."
            )
        if field.required:
            raise BadValue(
                f"No column is headed {field.name}. The first row must have the headings "
                f"{listed(each.name for each in fields if each.required)}."
            )
    return places
