"""Count, sum and average a rule's outputs over a member file, in groups."""

import argparse
from pathlib import Path

from statuary.cli.file_options import add_file, open_file, print_tally
from statuary.cli.options import add_rule, load_rule, print_law
from statuary.cli.reading_options import record_paths
from statuary.files.atomic import atomic_output, output_format
from statuary.reports.summary import Request, Summary, summarise
from statuary.reports.summary_output import as_text, write_page, write_workbook
from statuary.rule import Rule

_WRITERS = {".html": write_page, ".xlsx": write_workbook}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_rule(parser)
    add_file(parser)
    parser.add_argument("-o", dest="out", metavar="OUT", help="write the table as .html or .xlsx")
    table = parser.add_argument_group("the table", "A NAME is an output, an input or any heading in FILE.")
    for flag, metavar, text in (
        ("--by", "NAME", "group by it, by its bands (age:55,60,65) or by its year (birth_date:year)"),
        ("--where", "TEST", "keep rows where a yes/no holds (vested) or a test does (plan=tra, 'price>0')"),
        ("--output", "NAME", "add it up and average it (default: the rule's first output)"),
        ("--ratio", "NAME/NAME", "divide one sum by another; charted in .html"),
    ):
        table.add_argument(flag, metavar=metavar, action="append", default=[], help=f"{text}; repeatable")
    table.add_argument("--across", metavar="NAME", help="as --by, with the groups side by side")
    table.add_argument("--rows", action="store_true", help="list the rows and do not add them up")


def run(args: argparse.Namespace) -> int:
    rule = load_rule(args)
    if args.out:
        write = _WRITERS[output_format(Path(args.out), list(_WRITERS))]
        with atomic_output(Path(args.out), [Path(args.file), *record_paths(args, rule.inputs)]) as scratch:
            summary = _summarise(rule, args)
            write(summary, scratch)
        print(f"Wrote {args.out}.")
    else:
        summary = _summarise(rule, args)
        print(as_text(summary.table), end="\n\n")
    print(f"{summary.scope} Rule {rule.id}, fingerprint {rule.fingerprint}.")
    print_law(rule, ())
    return print_tally(rule, summary.tally, summary.account, summary.file_warnings)


def _summarise(rule: Rule, args: argparse.Namespace) -> Summary:
    request = Request(args.by, args.across, args.where, args.output, args.ratio, args.rows)
    with open_file(args, rule.inputs) as members:
        return summarise(rule, members, request)
