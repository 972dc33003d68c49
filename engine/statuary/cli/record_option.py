"""--record, for the commands that have it."""

import argparse
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from statuary.law.library import Library

if TYPE_CHECKING:
    from statuary.archive.recording import Recorder


def add_record(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--record", metavar="R.zip", help="keep all that this run rests on, for `statuary verify`"
    )


@contextmanager
def library_and_recorder(
    args: argparse.Namespace, said: list[str]
) -> Iterator[tuple[Library, "Recorder | None"]]:
    """`said` gains what is to be printed about the record."""
    if args.record is None:
        yield Library(args.library), None
        return
    from statuary.archive.format import NOTICE
    from statuary.archive.recording import recording
    from statuary.files.provenance import sha256_of

    path, is_replacing = Path(args.record), os.path.isfile(args.record)
    others = [getattr(args, "file", None), *(each.partition("=")[2] for each in args.values)]
    with recording(
        path, args.library, [Path(each) for each in others if each and os.path.isfile(each)]
    ) as recorder:
        yield recorder.library, recorder
    said += [f"Recorded in {path}{', in place of the earlier one' * is_replacing}. {NOTICE}"]
    said += [f"Its SHA-256 is {sha256_of(path)}."]
