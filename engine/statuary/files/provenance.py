"""What a reader of a result needs in order to repeat the run."""

import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from statuary.files.options import FileOptions


@cache
def program_version() -> str:
    from importlib.metadata import version

    return version("statuary")


def sha256_of(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def of_the_run(options: FileOptions | None, inputs: Iterable[Path]) -> list[tuple[str, str]]:
    lines = [("Written by", f"Statuary {program_version()}")]
    lines += [("File options", " ".join(options.as_typed) or "None")] if options else []
    return lines + [("Input's SHA-256", f"{sha256_of(each)} ({each.name})") for each in dict.fromkeys(inputs)]
