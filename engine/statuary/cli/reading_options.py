"""The options that say how to read a file, and the records that one case is given as files."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from statuary.cli.options import assignments
from statuary.errors import StatuaryError
from statuary.graph.graph import Input
from statuary.values.conventions import EMPTY_LIST

if TYPE_CHECKING:
    from statuary.files.options import FileOptions


def add_reading(parser: argparse.ArgumentParser) -> Any:
    group = parser.add_argument_group("reading the file")
    group.add_argument(
        "--column",
        metavar="INPUT=HEADING",
        action="append",
        default=[],
        help="the heading of an input, where it differs: birth_date=DOB, or pay.amount=Gross",
    )
    group.add_argument(
        "--key",
        metavar="COLUMN",
        help='the column that says whose a row is; for one member, with the id: "Member ID=1001"',
    )
    group.add_argument("--day-first", action="store_true", help="1/7/2022 is 1 July")
    group.add_argument(
        "--date-format", metavar="FORMAT", help="how the file writes dates, such as MMDDYYYY; or serial"
    )
    group.add_argument(
        "--century-from", metavar="YEAR", type=_first_year, help="1940 reads two-digit years as 1940 to 2039"
    )
    group.add_argument(
        "--decimal",
        choices=("point", "comma", "implied"),
        help="the decimal mark (default: as the file shows); implied reads 0004131000 as 41,310.00",
    )
    group.add_argument(
        "--blank",
        metavar="WORD",
        action="append",
        default=[],
        help="read it as an empty cell: NULL; repeatable",
    )
    group.add_argument("--encoding", metavar="NAME", help="the code page of a text file, such as cp1250")
    return group


def _first_year(text: str) -> int:
    if not (text.isdecimal() and 1900 <= int(text) <= 2200):
        raise argparse.ArgumentTypeError("give a year from 1900 to 2200, such as 1940")
    return int(text)


def file_options(args: argparse.Namespace) -> "FileOptions":
    # Imported here, so that a case with no file does not wait for them.
    from statuary.files.options import FileOptions
    from statuary.values.date_formats import checked_format

    return FileOptions(
        sheet=getattr(args, "sheet", None),
        key=args.key,
        headings=assignments(args.column),
        values=assignments(args.values),
        day_first=args.day_first,
        date_format=args.date_format and checked_format(args.date_format),
        implied_decimals=args.decimal == "implied",
        blanks=args.blank,
        decimal_comma=args.decimal and args.decimal == "comma",
        century_from=args.century_from,
        encoding=args.encoding,
    )


def refuse_file_options(args: argparse.Namespace, has_records: bool = False) -> None:
    """For a command that was given no member file."""
    for flag in (
        ["sheet"]
        if has_records
        else ["sheet", "key", "column", "date-format", "decimal", "blank", "encoding"]
    ):
        if getattr(args, flag.replace("-", "_"), None):
            raise StatuaryError(f"--{flag} is for a member file. Name one, or leave it out.")


def record_paths(args: argparse.Namespace, inputs: Sequence[Input]) -> list[Path]:
    """The files of records, which no result may replace."""
    values = assignments(args.values)
    named = (values[each.name] for each in inputs if each.type.fields and each.name in values)
    return [Path(each) for text in named for each in (text, text.rpartition("#")[0]) if each]


class Given(NamedTuple):
    values: dict[str, Any]
    remarks: list[str]  # on how its records were read


def one_case(args: argparse.Namespace, inputs: Sequence[Input]) -> Given:
    """The name=value pairs, with each file of records read."""
    values = assignments(args.values)
    has_records = any(
        each.type.fields and values.get(each.name, "") not in ("", EMPTY_LIST) for each in inputs
    )
    refuse_file_options(args, has_records)
    if not has_records:
        return Given(dict(values), [])
    from statuary.files.cases import with_records

    return Given(*with_records(inputs, file_options(args)))


def print_remarks(remarks: Sequence[str], beside_json: bool) -> None:
    for remark in remarks:
        print(remark, file=sys.stderr if beside_json else sys.stdout)
