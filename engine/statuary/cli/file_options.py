"""The options of every command that reads a member file, and what such a command prints."""

import argparse
import gc
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from statuary.cli.reading_options import add_reading, file_options
from statuary.files.account import Entry, as_lines
from statuary.files.joining import open_with_records
from statuary.files.members import MemberFile
from statuary.files.options import FileOptions
from statuary.files.tally import Tally
from statuary.graph.graph import Input
from statuary.rule import Rule


def add_file(parser: argparse.ArgumentParser, optional: bool = False) -> None:
    """Add FILE, the name=value pairs after it, and the options for reading it."""
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="?" if optional else None,
        help="the members: a workbook or a text file",
    )
    parser.add_argument(
        "values",
        metavar="name=value",
        nargs="*",
        help="one value for every row, for a column that FILE lacks; or a file of records: pay=payroll.csv",
    )
    group = add_reading(parser)
    group.add_argument(
        "--sheet", metavar="NAME", help="the sheet to read (default: the one with the headings)"
    )


def values_in_place_of_file(args: argparse.Namespace) -> None:
    """Where FILE may be left out, the first name=value has been taken for it."""
    name, sign, _ = (args.file or "").partition("=")
    if (
        sign
        and all(each.isidentifier() for each in name.strip().split("."))
        and not os.path.exists(args.file)
    ):
        args.file, args.values = None, [args.file, *args.values]


@contextmanager
def open_file(
    args: argparse.Namespace, inputs: Sequence[Input], options: FileOptions | None = None
) -> Iterator[MemberFile]:
    """The member file that the arguments name. On a terminal, reading its blocks shows progress."""
    with (
        _rare_collections(),
        _progress() as update,
        open_with_records(Path(args.file), inputs, options or file_options(args), update) as members,
    ):
        yield members


@contextmanager
def _rare_collections() -> Iterator[None]:
    # Each row is a new list, and searching them all for cycles takes longer than reading them.
    usual = gc.get_threshold()
    gc.set_threshold(200_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@contextmanager
def _progress() -> Iterator[Callable[[int, float | None], None]]:
    if not sys.stderr.isatty():
        yield lambda rows, fraction: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    columns = ("{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Reading", total=None)
        yield lambda rows, fraction: bar.update(
            task, description=f"{rows:,} rows", completed=fraction, total=1 if fraction else None
        )


def print_tally(rule: Rule, tally: Tally, account: Sequence[Entry], file_warnings: Iterable[str]) -> int:
    """End a run with its counts, first failures, account and warnings. Returns the exit status."""
    print(tally.counts)
    for failure in tally.failures:
        print(f"  {failure}")
    print(*as_lines(account), sep="\n")
    own, standing = tally.by_warning.for_a_screen(rule.graph.labels)
    for line in (*(f"Warning: {each}" for each in file_warnings), *own, *standing):
        print(line)
    return 1 if tally.failed else 0
