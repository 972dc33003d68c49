"""Members one at a time: the rows of a file, or one case with its files of records."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from statuary.errors import StatuaryError
from statuary.files.account import as_lines
from statuary.files.members import Block, MemberFile
from statuary.files.options import FileOptions
from statuary.files.record_files import read_member
from statuary.graph.graph import Input
from statuary.values.columns import Column
from statuary.values.conventions import EMPTY_LIST, BadValue
from statuary.values.kinds import Kind, Type
from statuary.values.showing import to_python

if TYPE_CHECKING:
    from statuary.evaluate.explain import Explanation
    from statuary.rule import Rule


class Case(NamedTuple):
    values: Mapping[str, Any]  # as `Rule.calc` takes them
    row: int = 0
    cells: Sequence[Any] = ()
    unreadable: Mapping[str, str] = {}

    def explained(self, rule: "Rule") -> "Explanation":
        return rule.explain_despite(self.values, self.unreadable)


def cell(type: Type, column: Column, row: int) -> Any:
    if column.given is not None and not column.given[row]:
        return None
    value = column.values.item(row)
    return type.choices[value] if type.kind is Kind.CHOICE else to_python(type, value)


def case_of(block: Block, place: int, rule: "Rule") -> Case:
    columns = [(each, block.columns[each.name]) for each in rule.inputs if each.name in block.columns]
    values = {each.name: cell(each.type, column, place) for each, column in columns}
    problems = {each.name: column.problems[place] for each, column in columns if place in column.problems}
    return Case(values, block.row_numbers[place], [each[place] for each in block.cells], problems)


def cases_in(file: MemberFile, rule: "Rule") -> Iterator[Case]:
    return (case_of(block, place, rule) for block in file.blocks() for place in range(len(block.row_numbers)))


def with_records(inputs: Sequence[Input], options: FileOptions) -> tuple[dict[str, Any], list[str]]:
    """One case's values with each file of records read, and remarks on how they were."""
    values: dict[str, Any] = dict(options.values)
    remarks: list[str] = []
    files = [
        each for each in inputs if each.type.fields and values.get(each.name, "") not in ("", EMPTY_LIST)
    ]
    if not files:
        return values, remarks
    names = {each.name for each in files}
    if stray := [name for name in options.headings if "." not in name or name.partition(".")[0] not in names]:
        usage = f"--column {files[0].name}.{files[0].type.fields[0].name}=HEADING"
        raise StatuaryError(f"--column {stray[0]} names no column of the records. Write it as {usage}.")
    heading, _, member = (part.strip() for part in (options.key or "").rpartition("="))
    if options.key and not (heading and member):
        raise StatuaryError(f'With no member file, say whose rows to take: --key "{member or heading}=1001".')
    options = replace(options, key=heading)
    for wanted in files:
        file = read_member(wanted, values[wanted.name], options, member)
        remarks += [*as_lines(file.account), *(f"Warning: {each}" for each in file.warnings)]
        try:
            values[wanted.name] = file.of(0)
        except BadValue as problem:
            raise StatuaryError(f"{wanted.name}: {problem}") from None
    return {
        name: each for name, each in values.items() if "." not in name or name.partition(".")[0] not in names
    }, remarks
