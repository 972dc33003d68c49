"""Finds the command, runs it, and turns any failure into a message and an exit status."""

import argparse
import atexit
import errno
import gc
import json
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from statuary.errors import StatuaryError, own_fault, suggest

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130

COMMANDS = {
    "list": "List the rules, plans and amendments.",
    "show": "Show a rule: its inputs, versions, clauses and examples.",
    "calc": "Work out one case.",
    "batch": "Work out every row of a member file.",
    "letter": "Write a letter to one member, or to each in a file.",
    "verify": "Work a record's results out again, and list any difference.",
    "init": "Set up a fund's own library.",
    "template": "Write an empty member file for a rule.",
    "summary": "Count, sum and average a rule's outputs over a member file.",
    "compare": "Run two states of the law over the same members.",
    "solve": "Find the input or statutory value that gives a target.",
    "check": "Check rule files and registers.",
    "test": "Run the examples in rule files.",
    "excel": "Set up the worksheet functions, or write a workbook of live formulas.",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviated flag would be a promise that the next new flag breaks.
        options["allow_abbrev"] = False
        super().__init__(**options)

    def error(self, message: str) -> NoReturn:
        raise StatuaryError(f"{message[0].upper()}{message[1:]}. See `{self.prog} --help`.")


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # Into a file or a pipe, Windows would write its code page, which lacks most letters.
            is_guessed = os.name == "nt" and not os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding="utf-8" if is_guessed else None, errors="backslashreplace")
    if arguments is None:
        # Loading makes many small objects and frees few, so the usual collections are a fifth of a short run.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)  # nor need Python search them all again as it ends
    try:
        status = _run(words)
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return INTERRUPTED
    except StatuaryError as error:
        return _refuse(words, str(error))
    except OSError as error:
        # Windows reports a closed pipe as an invalid argument.
        is_closed = (
            os.name == "nt" and error.errno == errno.EINVAL and not error.filename and _is_output_closed()
        )
        if is_closed or isinstance(error, BrokenPipeError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        return _refuse(words, f"{error.filename or 'A file'}: {error.strerror or error}.")
    except Exception as error:
        if os.environ.get("STATUARY_DEBUG"):
            raise
        return _refuse(words, f"{own_fault(error)} STATUARY_DEBUG=1 prints more.")


def _is_output_closed() -> bool:
    try:
        print(flush=True)
    except OSError:
        return True
    return False


def _run(words: list[str]) -> int:
    if not words or words[0] in ("-h", "--help", "help"):
        commands = "\n".join(f"  {name:<10}{summary}" for name, summary in COMMANDS.items())
        print(f"usage: statuary COMMAND ...\n\n{commands}\n\n`statuary COMMAND --help` says more.")
        return 0 if words else BAD_INPUT
    if words == ["--version"]:
        from importlib.metadata import version

        print(f"statuary {version('statuary')}")
        return 0
    name, *rest = words
    if name not in COMMANDS:
        raise StatuaryError(
            f"There is no command {name}. {suggest(name, COMMANDS, 'See `statuary --help`.')}"
        )
    command = _module(name)
    parser = _Parser(prog=f"statuary {name}", description=COMMANDS[name])
    command.add_arguments(parser)
    has_commands = hasattr(command, "parse")
    args = command.parse(parser, rest) if has_commands else parser.parse_intermixed_args(rest)
    out = getattr(args, "out", None)
    is_replacing = bool(out) and os.path.isfile(str(out))
    status: int = command.run(args)  # a command that does not raise has written its file
    if is_replacing:
        print(f"Replaced the earlier {out}.", file=sys.stderr if "--json" in words else sys.stdout)
    return status


def _module(name: str) -> Any:
    if name != "excel":
        return import_module(f"statuary.cli.{name}")
    from importlib.metadata import entry_points

    return entry_points(group="statuary.commands")[name].load()


def _refuse(words: list[str], message: str) -> int:
    if "--json" in words:
        empty: dict[str, Any] = {"rule": None, "version": None, "status": "error", "outputs": {}}
        empty |= {"reasons": [{"message": message}], "warnings": [], "fingerprint": None}
        print(json.dumps(empty | {"amendments": None, "options": None}))
    print(message, file=sys.stderr)
    return BAD_INPUT
