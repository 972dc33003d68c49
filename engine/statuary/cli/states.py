"""The states of the law that the options choose, for the drafter's commands."""

import argparse

from statuary.cli.options import assignments
from statuary.drafting.states import State


def state_chosen(args: argparse.Namespace) -> State:
    return State(args.rule, args.version, args.amend, assignments(args.reading), args.on, args.library)


def add_base(parser: argparse.ArgumentParser) -> None:
    before = parser.add_argument_group(
        "the law before",
        "RULE, --on, --version, --amend and --reading choose the law after. The law before is RULE as it "
        "stands, unless these say otherwise.",
    )
    before.add_argument("--base-rule", metavar="RULE", help="another rule")
    before.add_argument("--base-on", metavar="DATE", help="as --on")
    before.add_argument("--base-version", metavar="NAME", help="as --version")
    before.add_argument("--base-amend", metavar="AMENDMENT", action="append", default=[], help="as --amend")
    before.add_argument(
        "--base-reading", metavar="NAME=CHOICE", action="append", default=[], help="as --reading"
    )


def base_chosen(args: argparse.Namespace) -> State:
    rule, readings = args.base_rule or args.rule, assignments(args.base_reading)
    return State(rule, args.base_version, args.base_amend, readings, args.base_on, args.library)
