"""Price every member in a file."""

import argparse
from pathlib import Path
from typing import Any

from statuary.archive import rows
from statuary.cli.file_options import add_file, open_file, print_tally
from statuary.cli.options import add_rule, choices_of, print_law
from statuary.cli.reading_options import file_options
from statuary.cli.record_option import add_record, library_and_recorder
from statuary.files.members import Block
from statuary.files.results import write_results
from statuary.rule import Rule, graph_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_rule(parser)
    add_file(parser)
    parser.add_argument(
        "-o", dest="out", metavar="OUT", required=True, help="the result: .csv, .tsv or .xlsx"
    )
    add_record(parser)


def run(args: argparse.Namespace) -> int:
    out, recorded = Path(args.out), list[str]()
    with library_and_recorder(args, recorded) as (library, recorder):
        rule = Rule(graph_of(library, choices_of(args)))

        def keep(block: Block, result: Any) -> None:
            if recorder:
                recorder.add(rows.of_block(members, block, result))

        with open_file(args, rule.inputs) as members:
            tally = write_results(rule, members, out, keep)
        if recorder:
            recorder.finish(
                "batch", rule.graph, choices_of(args), file_options(args), members.path, {out.name: out}
            )
    print(f"Wrote {args.out} under {rule.id}, fingerprint {rule.fingerprint}.", *recorded, sep="\n")
    print_law(rule, ())
    return print_tally(rule, tally, members.account, members.warnings)
