"""statuary check: names, types, dates, citations and coverage; and a fund's settings, values and letters."""

import argparse
import os
from collections.abc import Iterator, Sequence

from statuary.cli.main import FAILED
from statuary.cli.options import add_library
from statuary.errors import StatuaryError, counted
from statuary.files.options import FileOptions
from statuary.golden.audit import audit
from statuary.golden.fund import Standing, standing
from statuary.law.choices import Choices
from statuary.law.library import SETTINGS_FILE, Library
from statuary.law.settings import settings_of
from statuary.letters.mailing import Mailing
from statuary.letters.wording import ENDING


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths", metavar="PATH", nargs="*", help="files, folders or ids; by default the whole library"
    )
    add_library(parser)


def run(args: argparse.Namespace) -> int:
    if len(args.paths) == 1 and os.path.isfile(os.path.join(args.paths[0], SETTINGS_FILE)):
        args.library, args.paths = args.paths[0], []
    found, library = audit(args.library, args.paths), Library(args.library)
    fund = None if args.paths else _of_the_fund(library)
    faults = [*found.faults, *(fund.faults if fund else ())]
    faults = list(dict.fromkeys(faults or ([] if args.paths else _of_letters(library))))
    if fund:
        _section("The fund's own values", fund.own)
        _section(
            "Still assumed",
            [line for file, own in fund.assumed.items() for line in (file, *(f"  {each}" for each in own))],
        )
    for fault in faults:
        print(f"{fault}\n")
    doubts = list(dict.fromkeys([*found.doubts, *(fund.doubts if fund else ())]))
    for doubt in doubts:
        print(f"Warning: {doubt}\n")
    checked = f"{counted(found.rule_files, 'rule file')} and {counted(found.registers, 'register')}"
    tally = counted(len(faults), "fault") + f", {counted(len(doubts), 'warning')}" * bool(doubts)
    print(f"Checked {'the settings, ' * bool(fund)}{checked} ({counted(found.clauses, 'clause')}): {tally}.")
    if fund and not fund.faults:
        print(f"Still assumed on some dates: {counted(sum(map(len, fund.assumed.values())), 'value')}.")
    return FAILED if faults else 0


def _section(heading: str, lines: Sequence[str]) -> None:
    if lines:
        print(heading, "-" * len(heading), *lines, "", sep="\n")


def _of_the_fund(library: Library) -> Standing | None:
    try:
        settings = settings_of(library)
    except StatuaryError as error:
        return Standing([str(error)])
    return standing(library, settings) if settings else None


def _of_letters(library: Library) -> Iterator[str]:
    """The library's own letters, and its template under each of the fund's rules that has a letter."""
    top, settings = library.shelves[0].rules, settings_of(library)
    ids = list(library.ids_under(top, ENDING))
    if settings and "template" in settings.letterhead:
        ids += [
            each
            for each in settings.rules
            if any(library.file_in(one.rules, each + ENDING) for one in library.shelves)
        ]
    for rule_id in dict.fromkeys(ids):
        try:
            Mailing(library, Choices(rule_id), FileOptions(), None, True)
        except StatuaryError as error:
            yield str(error)
