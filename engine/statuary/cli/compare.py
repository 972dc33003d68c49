"""statuary compare: two states of the law over the same members."""

import argparse
import json
from collections.abc import Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from statuary.cli.file_options import add_file, open_file, values_in_place_of_file
from statuary.cli.main import FAILED
from statuary.cli.options import add_rule, assignments, choices_of
from statuary.cli.reading_options import one_case, print_remarks, record_paths
from statuary.drafting import redline
from statuary.drafting.bearing import Bearing
from statuary.drafting.cliffs import find_cliffs
from statuary.drafting.comparison import compare
from statuary.drafting.examples import ExampleReport, check_examples
from statuary.drafting.grid import Grid, read_grid
from statuary.drafting.note import Note, as_json
from statuary.drafting.pairing import pair
from statuary.drafting.states import Side, load_sides, new_amendments
from statuary.errors import StatuaryError
from statuary.files.atomic import atomic_output, output_format
from statuary.files.members import Block
from statuary.grids.cells import as_text
from statuary.law.choices import Choices
from statuary.law.library import Library
from statuary.reports.document import as_text as document_text
from statuary.reports.document import write_page
from statuary.reports.note import as_document
from statuary.reports.note_workbook import write_workbook
from statuary.values.conventions import Conventions
from statuary.values.kinds import ORDERED

_ROWS_PRINTED = 8
_LONGEST_LABEL = 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "With no FILE, the members are every combination of the values given, and a value may be a list or "
        "a range: years_purchased=1..5 salary=40000,60000 birth_date=1940-07-01..1970-07-01:6m."
    )
    add_rule(parser)
    add_file(parser, optional=True)
    parser.add_argument("--output", metavar="NAME", help="the output to compare (default: the rule's first)")
    parser.add_argument("-o", dest="out", metavar="NOTE", help="write the fiscal note as .html or .xlsx")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--as-of", metavar="DATE", help="apply the law of this date to both sides")
    before = parser.add_argument_group(
        "the law before",
        "RULE, --on, --version, --amend and --reading choose the law after. The law before is RULE as it "
        "stands, unless these say otherwise.",
    )
    before.add_argument("--base-rule", metavar="RULE", help="another rule")
    before.add_argument("--base-on", metavar="DATE", help="as --on")
    before.add_argument("--base-version", metavar="NAME", help="as --version")
    before.add_argument("--base-amend", metavar="AMENDMENT", action="append", default=[], help="as --amend")
    before.add_argument(
        "--base-reading", metavar="NAME=CHOICE", action="append", default=[], help="as --reading"
    )


def run(args: argparse.Namespace) -> int:
    values_in_place_of_file(args)
    ending = args.out and output_format(Path(args.out), (".html", ".xlsx"))
    if args.as_of is not None:
        if args.on or args.base_on or not args.as_of.strip():
            raise StatuaryError(
                "--as-of gives both sides one date. Give that, and leave out --on and --base-on."
            )
        args.on = args.base_on = args.as_of
    rule, readings = args.base_rule or args.rule, assignments(args.base_reading)
    base = Choices.of(rule, args.base_version, args.base_amend, readings, args.base_on)
    before, after = load_sides(Library(args.library), base, choices_of(args))
    with ExitStack() as stack:
        inputs = [*([Path(args.file)] if args.file else []), *record_paths(args, after.rule.inputs)]
        scratch = stack.enter_context(atomic_output(Path(args.out), inputs)) if args.out else None
        note = (_over_file if args.file else _over_grid)(args, before, after, ending == ".xlsx")
        if scratch and ending == ".xlsx":
            write_workbook(note, scratch)
        elif scratch:
            write_page(as_document(note, with_charts=True), scratch)
    if args.json:
        print(json.dumps(as_json(note)))
    else:
        print(document_text(as_document(note), _ROWS_PRINTED) + (f"\nWrote {args.out}." if args.out else ""))
    return FAILED if note.has_failures else 0


def _over_file(args: argparse.Namespace, before: Side, after: Side, keep_rows: bool) -> Note:
    both, values = pair(before.rule, after.rule, args.output), assignments(args.values)
    bearing = Bearing(both.after, new_amendments(before, after))
    for name, type, *_ in both.inputs:
        if type.kind in ORDERED and ".." in values.get(name, ""):
            raise StatuaryError(
                f"With a member file, {name} takes one value. Leave out the file to use a range."
            )
    with open_file(args, both.inputs) as members:
        if not members.positions and not values:
            raise StatuaryError(f"No column of {args.file} is an input of the rule. Leave out the file.")
        is_named = 0 not in members.positions.values()
        comparison = compare(both, bearing.watching(members.blocks()), partial(_in_file, is_named), keep_rows)
    if not comparison.count():
        raise StatuaryError(f"{args.file} has headings and no members. Add a row for each member.")
    return Note(
        before,
        after,
        redline.between(before, after),
        comparison,
        bearing,
        _examples(
            before,
            after,
            {
                each.name: values[each.name]
                for each in both.inputs
                if each.name in values and not each.type.fields
            },
        ),
        members,
    )


def _in_file(is_named: bool, block: Block, row: int) -> str:
    """A first column that is no input is taken for the member's name or number."""
    name = as_text(block.cells[0][row]).strip()[:_LONGEST_LABEL] if is_named else ""
    return f"{name} (row {block.row_numbers[row]})" if name else f"Row {block.row_numbers[row]}"


def _over_grid(args: argparse.Namespace, before: Side, after: Side, keep_rows: bool) -> Note:
    both = pair(before.rule, after.rule, args.output)
    values, remarks = one_case(args, both.inputs)
    print_remarks(remarks, args.json)
    grid = read_grid(values, both.inputs, Conventions(args.day_first, century_from=args.century_from))
    bearing = Bearing(both.after, new_amendments(before, after))
    comparison = compare(both, bearing.watching(grid.blocks()), partial(_in_grid, grid), keep_rows)
    examples = _examples(before, after, {axis.name: values[axis.name] for axis in grid.fixed})
    changes, cliffs = redline.between(before, after), find_cliffs(grid, comparison)
    return Note(before, after, changes, comparison, bearing, examples, grid=grid, cliffs=cliffs)


def _in_grid(grid: Grid, block: Block, row: int) -> str:
    return grid.label(block.row_numbers[row] - 1) or "The case given"


def _examples(before: Side, after: Side, values: Mapping[str, str]) -> ExampleReport | None:
    old, new = before.law.amendments, after.law.amendments
    if {each.path for each in old} == {each.path for each in new}:
        return None
    library = after.library.around(before.timeline.file, after.timeline.file, *old, *new)
    return check_examples(library, old, new, values)
