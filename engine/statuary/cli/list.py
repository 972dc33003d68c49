"""statuary list: what the library holds."""

import argparse
import sys

from statuary.cli.main import FAILED
from statuary.cli.options import add_library
from statuary.errors import StatuaryError
from statuary.language.source import RuleError
from statuary.law.library import Library

_HEADINGS = {"rule": "Rules", "plan": "Plans", "amendment": "Amendments", "library": "Shared definitions"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_library(parser)


def run(args: argparse.Namespace) -> int:
    library, status = Library(args.library), 0
    titles: dict[str, dict[str, str]] = {kind: {} for kind in _HEADINGS}
    ids = library.rule_ids()
    for rule_id in ids:
        try:
            document = library.open(rule_id).document
            if document.faults:
                raise RuleError(document.faults)
            titles[document.kind][rule_id] = document.title
        except StatuaryError:
            print(f"{rule_id} cannot be read. Run `statuary check {rule_id}` to see why.", file=sys.stderr)
            status = FAILED
    width = max(map(len, ids), default=0)
    groups = (
        "\n".join([_HEADINGS[kind], *(f"  {rule_id:<{width}}  {title}" for rule_id, title in group.items())])
        for kind, group in titles.items()
        if group
    )
    print("\n\n".join(groups))
    return status
