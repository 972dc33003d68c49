"""Output that appears whole or not at all."""

import errno
import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from secrets import token_hex

from statuary.errors import StatuaryError, listed


def output_format(path: Path, allowed: Sequence[str]) -> str:
    """The ending of `path`, in lower case, which must be one of `allowed`."""
    if path.suffix.lower() not in allowed:
        raise StatuaryError(f"{path} is not a kind of file written here. End it in {listed(allowed, 'or')}.")
    return path.suffix.lower()


@contextmanager
def atomic_output(path: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """A scratch path to write to, which replaces `path` only if the block succeeds.

    Its folder is removed afterwards, so it may hold other scratch files too.
    """
    try:
        target = Path(os.path.realpath(path))  # write through a link, as any other program would
        _check_target(path, target, inputs)
        with _scratch_folder(target.parent) as folder:
            scratch = folder / target.name
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            if target.exists():
                shutil.copymode(target, scratch)  # a private result stays private
            scratch.replace(target)
    except OSError as problem:
        raise StatuaryError(f"{path} was not written. {_remedy(problem)}") from None


@contextmanager
def atomic_folder(path: Path) -> Iterator[Path]:
    """As `atomic_output`, for a folder that is new or empty. Earlier files would pass for this run's."""
    try:
        target = Path(os.path.realpath(path))
        if not target.parent.is_dir():
            raise StatuaryError(f"There is no folder {path.parent}. Create it, or choose another.")
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise StatuaryError(
                f"{path} is not an empty folder. Name a new one, so that no earlier letter is sent again."
            )
        with _scratch_folder(target.parent) as folder:
            yield folder
            target.mkdir(exist_ok=True)
            for each in list(folder.iterdir()):
                each.replace(target / each.name)
    except OSError as problem:
        raise StatuaryError(f"{path} was not written. {_remedy(problem)}") from None


@contextmanager
def _scratch_folder(parent: Path) -> Iterator[Path]:
    """Not tempfile's, which on Windows tries for hours where writing is denied, and keeps colleagues out."""
    folder = parent / f".statuary-{token_hex(6)}"
    # On Windows a file keeps the access list of the folder that it was made in.
    os.mkdir(folder, 0o777 if os.name == "nt" else 0o700)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _check_target(path: Path, target: Path, inputs: Iterable[Path]) -> None:
    if not target.parent.is_dir():
        raise StatuaryError(f"There is no folder {path.parent}. Create it, or choose another.")
    if not target.exists():
        return
    if not target.is_file():
        raise StatuaryError(f"{path} is not a file. Give the output a file name.")
    if any(source.exists() and target.samefile(source) for source in inputs):
        raise StatuaryError(
            f"{path} is the input, which is never written over. Give the output another name."
        )
    target.open("rb+").close()  # fails now, not after the work, if Excel has it open


def _remedy(problem: OSError) -> str:
    if problem.errno in (errno.ENOSPC, errno.EDQUOT):
        return "The disk is full. Free some space, or write to another disk."
    if isinstance(problem, PermissionError):
        return (
            "It is open in another program, such as Excel, or it or its folder is read-only. "
            "Close it, or choose another name or folder."
        )
    return f"{problem.strerror or problem}. Choose another name or folder."
