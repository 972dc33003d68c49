"""statuary init: a fund's own library."""

import argparse
import os
from pathlib import Path

from statuary.errors import StatuaryError, counted
from statuary.golden.fund import files_in_use
from statuary.law.adoption import adoption_of
from statuary.law.files import Drafts
from statuary.law.library import FOLDERS, SETTINGS_FILE, Library
from statuary.law.settings import settings_of
from statuary.reports.fund_library import VALUES_FILE, settings_text, write_values


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", help="a new folder, or one that has your own rules")
    for flag, metavar in (("--rule", "RULE"), ("--plan", "PLAN")):
        help = f"list only the values behind this {metavar.lower()}; may be repeated"
        parser.add_argument(flag, metavar=metavar, action="append", default=[], help=help)


def run(args: argparse.Namespace) -> int:
    folder = Path(args.folder).resolve()
    if folder.exists() and not folder.is_dir():
        raise StatuaryError(f"{args.folder} is a file. Name a folder.")
    path = folder / SETTINGS_FILE
    is_new = not path.exists()
    if not is_new and (args.rule or args.plan):
        raise StatuaryError(
            f"{args.folder} is set up already. Change its rules and plans in {SETTINGS_FILE}."
        )
    text = settings_text(args.rule, args.plan)
    # All is tried in memory first, so that a mistyped rule leaves no half-made library.
    library = Library(folder, Drafts({path: text} if is_new else {}))
    if not (settings := settings_of(library)) or library.shelves[0].home != folder:
        raise StatuaryError(
            f"{args.folder} cannot be a fund's library. Name another folder, or the one above it."
        )
    workbook = folder / (settings.values or VALUES_FILE)
    if workbook.exists():
        cause = "is set up already" if not is_new else f"has a {workbook.name} of its own"
        raise StatuaryError(
            f"{args.folder} {cause}, and nothing was changed. For a new workbook, move that one away."
        )
    files = files_in_use(library, adoption_of(settings._replace(values=""), library))
    folder.mkdir(parents=True, exist_ok=True)
    # Rules that lie side by side in the folder would be hidden by a new folder for them.
    if not any(library.files.under(folder, ".rule")) and not any(
        each != path for each in library.files.under(folder, ".toml")
    ):
        for name in FOLDERS:
            (folder / name).mkdir(exist_ok=True)
    write_values(files, workbook)
    if is_new:
        path.write_text(text, encoding="utf-8")
    command = (
        f'setx STATUARY_LIBRARY "{folder}"' if os.name == "nt" else f'export STATUARY_LIBRARY="{folder}"'
    )
    print(f"Set up your library in {args.folder}.")
    print(f"  {SETTINGS_FILE:<15}Your amendments, readings, column names and letterhead. Open it in Notepad.")
    count = counted(sum(len(each.values) for each in files), "value")
    print(f"  {workbook.name:<15}{count} that the rules assume or leave to you. Type your own there.")
    print(f"Commands use it when you run them in that folder, or add --library {args.folder}.")
    print(
        f"To use it wherever you are: {command}\nFor the Excel add-in: statuary excel setup --library "
        f"{args.folder}"
    )
    return 0
