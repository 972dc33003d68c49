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
    checked = f"{counted(found.rule_files, 'rule file')} and {counted(found.registers, 'register')}"
    print(f"Checked {checked} ({counted(found.clauses, 'clause')}): {counted(len(found.faults), 'fault')}.")
    return FAILED if found.faults else 0
