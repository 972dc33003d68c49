"""statuary check: names, types, dates, citations and coverage."""

import argparse

from statuary.cli.main import FAILED
from statuary.cli.options import add_library
from statuary.errors import counted
from statuary.golden.audit import audit


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths", metavar="PATH", nargs="*", help="files, folders or ids; by default the whole library"
    )
    add_library(parser)


def run(args: argparse.Namespace) -> int:
    found = audit(args.library, args.paths)
    for fault in found.faults:
        print(f"{fault}\n")
    for doubt in found.doubts:
        print(f"Warning: {doubt}\n")
    checked = f"{counted(found.rule_files, 'rule file')} and {counted(found.registers, 'register')}"
    tally = counted(len(found.faults), "fault") + f", {counted(len(found.doubts), 'warning')}" * bool(
        found.doubts
    )
    print(f"Checked {checked} ({counted(found.clauses, 'clause')}): {tally}.")
    return FAILED if found.faults else 0
