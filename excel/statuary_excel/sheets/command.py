"""statuary excel workbook: a rule as a workbook of live formulas."""

import argparse
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from statuary import limits
from statuary.cli.file_options import add_file, open_file, values_in_place_of_file
from statuary.cli.options import add_rule, assignments, load_rule
from statuary.cli.reading_options import one_case, print_remarks, record_paths
from statuary.errors import StatuaryError, counted
from statuary.files.account import as_lines
from statuary.files.atomic import atomic_output, output_format
from statuary.files.headings import check_names
from statuary.files.members import MemberFile
from statuary.files.provenance import of_the_run
from statuary.files.tally import Warnings
from statuary.golden.examples import examples_of
from statuary.graph.graph import ERROR, INELIGIBLE, OK, Input
from statuary.graph.reachable import records_read
from statuary.grids.cells import as_text
from statuary.rule import Rule
from statuary.values.columns import Column
from statuary.values.conventions import Conventions
from statuary.values.kinds import Kind
from statuary.values.reading import BadValue, read_value
from statuary.values.records import Records
from statuary.values.showing import to_python
from statuary_excel.formulas.model import refuse_records
from statuary_excel.formulas.stored import NOT_AVAILABLE
from statuary_excel.sheets.book import (
    calculator_model,
    difference,
    without_records,
    write_calculator,
    write_table,
)
from statuary_excel.sheets.entries import entries, entry
from statuary_excel.sheets.table import Member

_MOST_LISTED = 5


class _Row(NamedTuple):
    number: int
    case: dict[str, Any]  # engine values
    unreadable: str  # why any cell could not be read


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Without FILE the workbook is a calculator for one member, with an example filled in, or the "
        "name=value pairs if there are any. With FILE it is a table with a row for each member."
    )
    add_rule(parser)
    add_file(parser, optional=True)
    parser.add_argument("-o", dest="out", metavar="OUT.xlsx", required=True, help="the workbook to write")


def run(args: argparse.Namespace) -> int:
    out = Path(args.out)
    output_format(out, (".xlsx",))
    values_in_place_of_file(args)
    rule = load_rule(args)
    with limits.deep_recursion():
        return _table(rule, args, out) if args.file is not None else _calculator(rule, args, out)


def _calculator(rule: Rule, args: argparse.Namespace, out: Path) -> int:
    # An example's facts are never mixed with the user's, as they would give a price that looks like theirs.
    typed, remarks = one_case(args, rule.inputs)
    check_names(typed, rule.inputs)
    conventions = Conventions(day_first=args.day_first, century_from=args.century_from)
    case = _read(rule, typed, conventions)
    model, cells = calculator_model(
        rule, max((len(each.numbers) for each in case.values() if isinstance(each, Records)), default=0)
    )
    case = case if typed else _read(rule, _example(rule, model.graph.inputs), Conventions())
    with atomic_output(out, record_paths(args, rule.inputs)) as scratch:
        answer = write_calculator(model, cells, scratch, entries(model.graph.inputs, case))
    print_remarks(remarks, False)
    print(f"Wrote {args.out}: a calculator for {rule.id}, fingerprint {rule.fingerprint}.")
    read = records_read(rule.graph)
    for each in (each for each in rule.inputs if each.name in read):
        room = (
            f"has room for {model.lowering.data.rows:,} rows of"
            if each in model.graph.inputs
            else "could not be given a sheet for"
        )
        print(f"It {room} {each.name}.")
    if problem := difference(rule, rule.calc(**_for_python(rule, case)), answer):
        print(f"Warning: For the inputs filled in, {problem}")
    return 1 if problem else 0


def _example(rule: Rule, inputs: Sequence[Input]) -> Mapping[str, Any]:
    """The first of the rule's examples that has an answer under this state of the law."""
    cases = (dict(each.given) for each in examples_of(rule.graph.timeline.file))
    names = {each.name for each in inputs}
    return next((case for case in cases if case.keys() <= names and rule.calc(**case).status == OK), {})


def _read(rule: Rule, typed: Mapping[str, Any], conventions: Conventions) -> dict[str, Any]:
    case = {}
    for each in rule.inputs:
        try:
            case[each.name] = read_value(each.type, typed.get(each.name), conventions)
        except BadValue as error:
            raise StatuaryError(f"{each.name}: {error}") from None
    return case


def _for_python(rule: Rule, case: Mapping[str, Any]) -> dict[str, Any]:
    given = (each for each in rule.inputs if case.get(each.name) is not None)
    return {each.name: to_python(each.type, case[each.name]) for each in given}


def _table(rule: Rule, args: argparse.Namespace, out: Path) -> int:
    cases: list[_Row] = []
    given = assignments(args.values)
    needed = [each.name for each in rule.inputs if each.type.fields and (each.required or each.name in given)]
    refuse_records(rule.graph, needed[:1])
    rule = Rule(without_records(rule.graph))
    with open_file(args, rule.inputs) as file, atomic_output(out, [file.path]) as scratch:
        kept = [at for at in range(len(file.headings)) if at not in file.positions.values()]
        others = [file.headings[at] for at in kept]
        answers = write_table(rule, scratch, others, _members(rule, file, kept, cases), _of_the_file(file))
    counts = Counter(each.status for each in answers)
    print(f"Wrote {args.out} under {rule.id}, fingerprint {rule.fingerprint}.")
    tally = f"{counts[OK]:,} ok, {counts[INELIGIBLE]:,} ineligible, {counts[ERROR]:,} failed"
    print(f"{counted(len(answers), 'row')}: {tally}.")
    differing, failed = [], []
    warnings = Warnings()
    for (number, case, unreadable), answer in zip(cases, answers, strict=True):
        if unreadable:
            failed.append(f"Row {number}: {unreadable}")
            continue
        result = rule.calc(**_for_python(rule, case))
        warnings.add(dict.fromkeys(result.warnings, 1))
        if problem := difference(rule, result, answer):
            differing.append(f"Row {number}: {problem}")
        elif answer.status == ERROR:
            failed.append(f"Row {number}: {answer.message}")
    problems = differing + failed
    for problem in problems[:_MOST_LISTED]:
        print(f"  {problem}")
    if len(problems) > _MOST_LISTED:
        print(f"  And {len(problems) - _MOST_LISTED:,} more.")
    print(*as_lines(file.account), sep="\n")
    for warning in (*file.warnings, *warnings.lines):
        print(f"Warning: {warning}")
    return 1 if problems else 0


def _of_the_file(file: MemberFile) -> list[tuple[str, str]]:
    same = [("Every row", f"{name} = {value}") for name, value in file.options.values.items()]
    return [*same, *of_the_run(file.options, file.paths)[1:]]


def _members(rule: Rule, file: MemberFile, kept: list[int], cases: list[_Row]) -> Iterator[Member]:
    """Each row for the table. `cases` gains the same row as the engine reads it."""
    for block in file.blocks():
        given = [each for each in rule.inputs if each.name in block.columns]
        for row, number in enumerate(block.row_numbers):
            case = {each.name: _value(each, block.columns[each.name], row) for each in given}
            inputs = {each.name: entry(each.type, case[each.name]) for each in given}
            unread = [each for each in given if row in block.columns[each.name].problems]
            why = []
            for each in unread:
                problem = block.columns[each.name].problems[row]
                why.append(f"{each.name}: {problem}")
                cell = block.cells[file.positions[each.name]][row] if each.name in file.positions else ""
                # Left as it stood, the cell might be priced. This keeps it, and cannot be.
                marked = f"{as_text(cell)} (not read: {problem})"
                inputs[each.name] = NOT_AVAILABLE if each.type.kind is Kind.TEXT else marked
            cases.append(_Row(number, case, " ".join(why)))
            yield Member([block.cells[at][row] for at in kept], inputs)


def _value(wanted: Input, column: Column, row: int) -> Any:
    if column.given is not None and not column.given[row]:
        return None
    value, kind = column.values[row], wanted.type.kind
    if kind is Kind.CHOICE:
        return wanted.type.choices[int(value)]
    return value if kind in (Kind.TEXT, Kind.LIST) else value.item()
