"""A file of records: one member's, or many members' in any order. It is read as a member file is."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from statuary import limits
from statuary.errors import StatuaryError, counted, listed
from statuary.files.account import Entry, some, usual_and_not
from statuary.files.keys import Keys
from statuary.files.likeness import could_hold
from statuary.files.members import KEY, MemberFile, open_members
from statuary.files.options import FileOptions
from statuary.graph.graph import Input
from statuary.grids.cells import as_text
from statuary.values.columns import Column
from statuary.values.conventions import BadValue, quoted
from statuary.values.kinds import TEXT, Field
from statuary.values.records import (
    Cells,
    Doubt,
    Records,
    check_one_member,
    doubtful,
    in_words,
    names_a_member,
    too_many,
)

_PROBLEMS_KEPT = 1000

Numbers = NDArray[Any]


class RecordFile(NamedTuple):
    """Every row that has a member, by member and then in the file's order."""

    path: Path
    sheet: str
    source: str  # both, in words
    headings: list[str]
    numbers: Numbers
    columns: dict[str, Cells]
    starts: Numbers  # of each member's rows, and then the end
    problems: dict[int, dict[int, str]]  # by member, then by the row's number
    doubted: dict[Doubt, set[int]]  # the members under each doubt
    account: list[Entry]
    warnings: list[str]

    def of(self, member: int) -> Records:
        """Raises BadValue if any of the member's rows cannot be read."""
        rows = slice(self.starts[member], self.starts[member + 1])
        if member in self.problems:
            raise BadValue(in_words(self.problems[member], self.source))
        if rows.stop - rows.start > limits.ITERATIONS:
            raise BadValue(f"{self.source}: {too_many(rows.stop - rows.start)}")
        columns = {
            name: Cells(type, values[rows], None if given is None else given[rows])
            for name, (type, values, given) in self.columns.items()
        }
        doubts = frozenset(doubt for doubt, members in self.doubted.items() if member in members)
        return Records(self.source, self.numbers[rows], columns, doubts)


def located(text: str, beside: Path | None) -> tuple[Path, str | None]:
    """FILE, FILE#SHEET, or #SHEET of the member file."""
    file, mark, sheet = text.rpartition("#")
    if mark and not Path(text).exists() and (file or beside):
        return Path(file) if file or beside is None else beside, sheet
    return Path(text), None


def _as_typed(wanted: Input, words: str) -> str:
    """A member file's remedies, as they are typed for the file of records beside it."""
    names = "|".join(each.name for each in wanted.type.fields)
    words = re.sub(rf"(?<![\w.])({names})=", rf"{wanted.name}.\1=", words).replace(
        "for a member", "for a row"
    )
    return re.sub(r"(add|Use|with) --sheet", rf"\1 {wanted.name}=FILE#SHEET", words)


def read_file(
    wanted: Input, text: str, options: FileOptions, keys: Keys | None, beside: MemberFile | None = None
) -> RecordFile:
    """`text` names the file. With no keys, the rows are all one member's."""
    path, sheet = located(text, beside.path if beside else None)
    options, inputs = _options_for(wanted, options, sheet, bool(keys)), wanted.columns
    try:
        with open_members(path, [*inputs, Input(KEY, TEXT, "", True)] if keys else inputs, options) as file:
            if beside:
                file.also_read(beside.path, beside.sheet_name)
            return _read(wanted, file, keys)
    except StatuaryError as error:
        remedy = f' If the key has another heading here, add --column {wanted.name}.key="Heading".'
        is_of_the_key = keys and str(error).startswith(f"No column is headed {quoted(options.headings[KEY])}")
        words = _as_typed(wanted, str(error)) + remedy * bool(is_of_the_key)
        raise StatuaryError(f"{wanted.name}, in {path.name}: {words}") from None


def _read(wanted: Input, file: MemberFile, keys: Keys | None) -> RecordFile:
    source = file.path.name + (f", sheet {file.sheet_name}" if file.options.sheet else "")
    parts: dict[str, list[Column]] = {}
    numbers, owned = [np.zeros(0, np.int32)], [np.zeros(0, np.int32)]
    problems: dict[int, dict[int, str]] = {}
    spare = {
        at: each
        for at, each in enumerate(file.headings)
        if at not in file.positions.values() and each.strip()
    }
    ids: dict[int, list[str]] = {at: [] for at in spare if names_a_member(spare[at])}
    for block in file.blocks():
        rows = block.row_numbers
        numbers.append(
            np.arange(rows.start, rows.stop, dtype=np.int32)
            if isinstance(rows, range)
            else np.array(rows, np.int32)
        )
        owned.append(
            keys.owners(block.cells[file.positions[KEY]], rows) if keys else np.zeros(len(rows), np.int32)
        )
        for name, column in block.columns.items():
            parts.setdefault(name, []).append(column._replace(problems={}))
            for row, why in column.problems.items():
                own = problems.setdefault(int(owned[-1][row]), {})
                own[rows[row]] = f"{name}: {why}" if len(own) < _PROBLEMS_KEPT else ""
        for at, texts in ids.items() if not keys else ():
            texts.extend(map(as_text, block.cells[at]))
    for at, texts in ids.items():
        check_one_member(spare.pop(at), texts)
    owner = np.concatenate(owned)
    order, starts = _by_owner(owner, len(keys.members) if keys else 1)
    fields = (each for each in wanted.type.fields if each.name in parts)
    columns = {each.name: _joined(each, parts.pop(each.name), order) for each in fields}
    number, owner = np.concatenate(numbers)[order], owner[order]
    doubts = {
        doubt: rows[~np.isin(owner[rows], list(problems))]
        for doubt, rows in doubtful(columns.values(), owner).items()
    }
    account = _account(file, source, len(order), {doubt: number[rows] for doubt, rows in doubts.items()})
    warnings = [
        f"{source}: {_as_typed(wanted, each)}" for each in (*file.warnings, *_unused(wanted, file, spare))
    ]
    return RecordFile(
        file.path,
        file.sheet_name,
        source,
        file.headings,
        number,
        columns,
        starts,
        problems,
        {doubt: set(owner[rows].tolist()) for doubt, rows in doubts.items()},
        [(f"{label} ({wanted.name})", text) for label, text in account],
        [*warnings, *(keys.warnings(source, len(order)) if keys else ())],
    )


def _unused(wanted: Input, file: MemberFile, spare: Mapping[int, str]) -> Iterator[str]:
    """Records have few columns, so one that is left over may well be one that is missing."""
    settled = {*file.positions, *file.options.headings, *file.options.values}
    for each in (each for each in wanted.columns if each.name not in settled):
        if fitting := [quoted(spare[at]) for at in spare if could_hold(each, file.sample(at), False)]:
            yield (
                f"There is no column {each.name}, and {listed(fitting, 'or')} could be it. Add --column "
                f"{each.name}={fitting[0]} if so, or --column {each.name}= if not."
            )


def _by_owner(owner: Numbers, members: int) -> tuple[Numbers, Numbers]:
    """The rows that have an owner, in order; and where each owner's start."""
    packed = owner.astype(np.int64)
    packed <<= 32
    packed |= np.arange(len(owner), dtype=np.uint32)
    packed.sort()  # several times as fast as a stable sort of the owners
    starts = np.searchsorted(packed, np.arange(members + 1, dtype=np.int64) << 32)
    return packed[starts[0] :].astype(np.uint32), starts - starts[0]


def _joined(field: Field, parts: list[Column], order: Numbers) -> Cells:
    given = None
    if any(each.given is not None for each in parts):
        flags = (np.ones(len(each.values), bool) if each.given is None else each.given for each in parts)
        given = np.concatenate(list(flags))[order]
    values = np.concatenate([each.values for each in parts])
    parts.clear()
    return Cells(field.type, values[order], given)


def _account(file: MemberFile, source: str, rows: int, doubts: Mapping[Doubt, Numbers]) -> Iterator[Entry]:
    usual, others = usual_and_not(file.account)
    yield "Records", f"{counted(rows, 'row')} of {source}. {usual}"
    yield from others
    for doubt, label, words in (
        (Doubt.REPEATS, "Duplicates", "like an earlier row of its member"),
        (Doubt.SUBTOTAL, "Possible totals", "the sum of its member's rows above it"),
    ):
        if len(own := np.sort(doubts[doubt])):
            listing = some([f"row {each}" for each in own[:100].tolist()], len(own))
            yield label, f"{len(own):,}, each {words}, and counted: {listing}."


def _options_for(wanted: Input, options: FileOptions, sheet: str | None, is_keyed: bool) -> FileOptions:
    """`pay.amount=...` concerns the column amount of the records pay, and `pay.key=...` their key."""
    known, prefix = [each.name for each in wanted.type.fields], f"{wanted.name}."
    headings, values = (
        {name.removeprefix(prefix): text for name, text in each.items() if name.startswith(prefix)}
        for each in (options.headings, options.values)
    )
    own_key = headings.pop("key", None) if "key" not in known else None
    if unknown := [name for name in (*headings, *values) if name not in known]:
        raise StatuaryError(
            f"{wanted.name} has no column {quoted(unknown[0])}. Its columns are {listed(known)}."
        )
    headings |= {KEY: own_key or options.key or ""} if is_keyed else {}
    return replace(options, sheet=sheet, headings=headings, values=values, key=None, are_records=True)


def has_key(wanted: Input, options: FileOptions) -> bool:
    """`--column index.key=` says that these records are every member's."""
    return bool(options.key) and options.headings.get(f"{wanted.name}.key") != ""


def read_member(wanted: Input, text: str, options: FileOptions, key: str) -> RecordFile:
    """For one case: the rows under its key, or every row of a file that has no keys."""
    return read_file(wanted, text, options, Keys([key]) if has_key(wanted, options) else None)
