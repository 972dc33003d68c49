"""statuary verify: a record's results, worked out again."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from statuary.archive.format import Record, opened
from statuary.archive.rerun import Run, law_of_today, recorded_law
from statuary.archive.verifying import changed_law, findings
from statuary.cli.main import FAILED
from statuary.cli.options import add_library, assignments
from statuary.errors import StatuaryError, counted
from statuary.files.account import some
from statuary.files.provenance import program_version, sha256_of
from statuary.law.library import Library
from statuary.rule import Rule


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("record", metavar="R.zip", help="made by --record")
    parser.add_argument(
        "values",
        metavar="name=value",
        nargs="*",
        help="with --current, an input that the rule has gained since",
    )
    parser.add_argument(
        "--current", action="store_true", help="apply today's library, and not the record's own"
    )
    add_library(parser)


def run(args: argparse.Namespace) -> int:
    if args.values and not args.current:
        raise StatuaryError(f"A record has its own inputs. Leave out {args.values[0]}, or add --current.")
    with opened(Path(args.record)) as record:
        try:
            return _verify(args, record)
        except StatuaryError as error:
            if not record.altered:
                raise StatuaryError(str(error).replace(str(record.folder), args.record)) from None
            _say(f"NOT THE SAME: the record has been altered, and cannot be run. {error}")
            return FAILED


def _say(line: str) -> None:
    """A record may come from anyone, and must not redraw the screen."""
    print("".join(each if each.isprintable() or each == "\n" else " " for each in line))


def _verify(args: argparse.Namespace, record: Record) -> int:
    manifest, faults = record.manifest, [f"In the record, {each}." for each in sorted(record.altered)]
    _say(
        f"A record of {manifest.command} under {manifest.rule.id}, made on {manifest.made[:10]} by Statuary "
        f"{manifest.statuary}."
    )
    _say(f"Its SHA-256 is {sha256_of(Path(args.record))}.")
    for fault in faults:
        _say(fault)
    then = now = Run(record, *recorded_law(record))
    for label, value in then.rule.graph.choices.described:
        _say(f"{label}: {value}")
    if then.rule.fingerprint != manifest.fingerprint:
        faults.append(
            f"Its law has the fingerprint {then.rule.fingerprint}, and not {manifest.fingerprint} as "
            "recorded."
        )
        _say(faults[-1])
    if args.current:
        choices, lacking = law_of_today(record, library := Library(args.library))
        now = Run(record, library, choices, then.rule, assignments(args.values))
        for line in _about_today(then.rule, now.rule, lacking):
            _say(line)
    rows = differing = reworded = 0
    for who, changes, causes, is_reworded in findings(record.rows(), then, now):
        rows, differing, reworded = (
            rows + 1,
            differing + bool(changes),
            reworded + (is_reworded and not changes),
        )
        if changes:
            _say("\n  ".join([f"\n{who}", *changes, *(f"Why: {each}" for each in causes)]))
    law = "today's library" if args.current else "the record's own law"
    print(
        f"\nWorked out again by Statuary {program_version()} under {law}, fingerprint {now.rule.fingerprint}."
    )
    if reworded:
        print(
            f"For {counted(reworded, 'result')}, the figures stand, and the warnings or the wording differ."
        )
    if differing or faults:
        altered = " The record has been altered since it was made." * bool(faults)
        print(
            f"NOT THE SAME: {differing:,} of {counted(rows, 'result')} "
            f"{'differs' if differing == 1 else 'differ'}.{altered}"
        )
        return FAILED
    print(f"The same: {counted(rows, 'result')}, and no difference.")
    return 0


def _about_today(then: Rule, now: Rule, lacking: list[str]) -> Iterator[str]:
    yield ""
    yield from (f"Today, {label.lower()}: {value}" for label, value in now.graph.choices.as_adopted)
    if (earlier := then.graph.choices.adopted) and not now.graph.choices.adopted:
        yield (
            f"Warning: The record was made under the settings of {earlier.library}, and today's library has "
            "none. Add --library."
        )
    if lacking:
        yield f"Warning: Today's library has no {some(lacking)}, so the record's copy was used."
    if changed := changed_law(then, now):
        yield f"Changed since: {some(changed)}."
    elif then.fingerprint == now.fingerprint:
        yield "No file, value or reading of the law has changed since."
