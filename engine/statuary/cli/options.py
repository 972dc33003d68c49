"""The options that choose a rule and a state of the law."""

import argparse
import os
from collections.abc import Iterable

from statuary.errors import StatuaryError
from statuary.law.choices import Choices
from statuary.law.library import SETTINGS_FILE, Library
from statuary.rule import Rule, graph_of


def add_library(parser: argparse.ArgumentParser) -> None:
    # Someone who works in a fund's folder means that fund's law, and may well forget to say so.
    is_here = os.path.isfile(SETTINGS_FILE) and not os.environ.get("STATUARY_LIBRARY")
    parser.add_argument(
        "--library",
        metavar="DIR",
        default=os.curdir if is_here else None,
        help="a folder of your own rules and settings (or set STATUARY_LIBRARY)",
    )


def add_rule(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "rule", metavar="RULE", help="an id from `statuary list`, or the path of a .rule file"
    )
    add_law(parser)


def add_law(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--on", metavar="DATE", help="apply the law of this date, whatever the case's own")
    parser.add_argument("--version", metavar="NAME", help="apply this version, whatever the date")
    parser.add_argument(
        "--amend",
        metavar="AMENDMENT",
        action="append",
        default=[],
        help="apply an amendment; may be repeated",
    )
    parser.add_argument(
        "--reading", metavar="NAME=CHOICE", action="append", default=[], help="read the law another way"
    )
    add_library(parser)


def choices_of(args: argparse.Namespace) -> Choices:
    return Choices.of(args.rule, args.version, args.amend, assignments(args.reading), args.on)


def load_rule(args: argparse.Namespace) -> Rule:
    return Rule(graph_of(Library(args.library), choices_of(args)))


def print_law(rule: Rule, warnings: Iterable[str]) -> None:
    """The options in effect, and then the warnings."""
    worded = (("Warning", rule.graph.labels.in_text(each)) for each in warnings)
    for label, value in (*rule.graph.choices.described, *worded):
        print(f"{label}: {value}")


def assignments(pairs: Iterable[str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for pair in pairs:
        name, sign, value = (part.strip() for part in pair.partition("="))
        if not sign or not name:
            raise StatuaryError(
                f'"{pair}" is not name=value. Put no spaces round the sign, and quote a value that has any.'
            )
        if name in values:
            raise StatuaryError(f"{name} is given twice. Keep one.")
        # A shell turns an unquoted $46,000 into 6,000 or ,000. Only the second can be seen from here.
        if value.startswith(","):
            raise StatuaryError(
                f"{pair} has lost its start: the shell took the $. Leave the $ out, or quote the value."
            )
        values[name] = value
    return values
