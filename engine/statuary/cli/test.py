"""statuary test: the examples in rule files."""

import argparse

from statuary.cli.main import FAILED
from statuary.cli.options import add_library
from statuary.errors import StatuaryError
from statuary.golden.audit import files_in
from statuary.golden.examples import examples_of, run_example
from statuary.law.library import Library


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths", metavar="PATH", nargs="*", help="files, folders or ids; by default the whole library"
    )
    add_library(parser)


def run(args: argparse.Namespace) -> int:
    library = Library(args.library)
    passed = failed = 0
    for path in files_in(library, args.paths):
        try:
            file = library.open(path)
            outcomes = [run_example(library, file, example) for example in examples_of(file)]
        except StatuaryError as error:
            print(f"FAILED {path.name}\n{error}\n")
            failed += 1
            continue
        misses = [each for each in outcomes if not each.passed]
        if outcomes:
            print(f"{file.id}: {len(outcomes) - len(misses)} of {len(outcomes)} examples hold")
        for outcome in misses:
            print(f'FAILED "{outcome.example.title}"\n{outcome.report}\n')
        passed, failed = passed + len(outcomes) - len(misses), failed + len(misses)
    if not passed + failed:
        print("There are no examples to run. Add some to the rule file.")
    print(f"{passed} passed, {failed} failed")
    return FAILED if failed or not passed else 0
