"""statuary excel doctor: follows a call from Excel to the engine, and says where it would stop."""

import argparse
import os
import re
import subprocess
import sys
import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from statuary.cli.main import FAILED
from statuary.errors import StatuaryError, counted, listed
from statuary_excel.add_in import places, registry
from statuary_excel.worksheet.catalog import GENERAL, rule_functions
from statuary_excel.worksheet.settings import INTERPRETER, LIBRARY, read_settings, settings_path

_AGAIN = "Close Excel, and run `statuary excel setup`."
_SECONDS_TO_ANSWER = 60
# On Windows the call goes through xlwings, as Excel's does. A blank rule gets a refusal that only we give.
_PROBE = """
import sys, xlwings
from statuary_excel.worksheet import bridge
call = [("STATUARY_WHY", "", False)]
if xlwings.has_pywin32:
    from xlwings.com_server import XLPython
    reply = XLPython().CallUDF(bridge.__name__, "answer", call)
else:
    assert sys.platform != "win32", "xlwings cannot load pywin32"
    reply = bridge.answer(*call)
assert "rule is blank" in reply, reply
"""


class Finding(NamedTuple):
    is_fine: bool
    words: str


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "It changes nothing, and does not start Excel."


def run(args: argparse.Namespace) -> int:
    faults = 0
    for finding in _findings():
        label = "ok       " if finding.is_fine else "PROBLEM  "
        lines = textwrap.wrap(finding.words, 100, break_long_words=False, break_on_hyphens=False)
        print(label + f"\n{' ' * len(label)}".join(lines))
        faults += not finding.is_fine
    if faults:
        print(f"\n{counted(faults, 'problem')} found. Mend the first, and run this again.")
        return FAILED
    print(
        "\nNothing is wrong that can be seen from outside Excel. If cells still show #NAME?, restart Excel "
        "and look for Statuary under File > Options > Add-ins > Manage: Disabled Items."
    )
    return 0


def _findings() -> Iterator[Finding]:
    if places.is_windows():
        obstacles = list(registry.obstacles())
        yield from (Finding(False, each) for each in obstacles)
        if not obstacles:
            yield Finding(True, "Excel is installed, and no setting was found that blocks add-ins.")
    else:
        yield Finding(False, places.NOT_WINDOWS)
    try:
        settings = read_settings()
    except StatuaryError as error:
        yield Finding(False, str(error))
        return
    if not settings.get(INTERPRETER) or LIBRARY not in settings:
        yield Finding(False, f"The add-in is not set up: {settings_path()} is absent or damaged. {_AGAIN}")
        return
    yield from _python(settings[INTERPRETER])
    library = os.environ.get(LIBRARY) or settings.get(LIBRARY) or None
    if library and not os.path.isdir(library):
        remedy = "Connect its drive, or run `statuary excel setup --library DIR`."
        yield Finding(False, f"Your rule folder {library} is not there. {remedy}")
        return
    if library and os.path.abspath(library) != settings.get(LIBRARY):
        yield Finding(False, f"{LIBRARY} is {library}, which is not the folder that was set up. {_AGAIN}")
    yield from _macros(settings, library)


def _python(interpreter: str) -> Iterator[Finding]:
    if not os.path.isfile(interpreter):
        yield Finding(False, f"Excel would start the Python at {interpreter}, which is not there. {_AGAIN}")
        return
    if os.path.normcase(interpreter) != os.path.normcase(sys.executable):
        yield Finding(
            False,
            f"Excel would start the Python at {interpreter}, but this command runs in {sys.executable}, "
            f"so the two may give different prices. {_AGAIN}",
        )
    try:
        done = subprocess.run(
            [interpreter, "-P", "-c", _PROBE],
            capture_output=True,
            errors="replace",
            timeout=_SECONDS_TO_ANSWER,
        )
        fault = (done.stderr.strip().splitlines() or ["it said nothing"])[-1] if done.returncode else ""
    except subprocess.TimeoutExpired:
        fault = f"no answer in {_SECONDS_TO_ANSWER} seconds"
    except OSError as problem:
        fault = problem.strerror or str(problem)
    if fault:
        remedy = "Install Statuary again, then run `statuary excel setup`."
        yield Finding(False, f"The Python at {interpreter} cannot run the functions ({fault}). {remedy}")
    else:
        yield Finding(True, f"The Python at {interpreter} starts and answers.")


def _macros(settings: Mapping[str, str], library: str | None) -> Iterator[Finding]:
    from statuary_excel.add_in import vba

    functions, problems = rule_functions(library)
    yield from (Finding(False, each) for each in problems)
    whose = f", with your own from {library}" if library else ""
    yield Finding(True, f"{counted(len(functions), 'rule')} can be worked out{whose}.")
    wanted = vba.modules([*(signature for signature, _ in functions), *GENERAL.values()])
    if places.is_windows():
        yield from _libraries(Path(settings[INTERPRETER]), wanted[vba.XLWINGS])
    yield _compared("The add-in", Path(settings.get(places.ADD_IN) or places.ADD_IN_NAME), wanted)
    if os.path.isfile(starter := settings.get(places.STARTER, "")):  # it may be moved or deleted freely
        yield _compared("The starter workbook", Path(starter), wanted)


def _libraries(interpreter: Path, xlwings_vba: str) -> Iterator[Finding]:
    """xlwings' VBA looks for its DLL beside Python, or one folder up. Excel may be of 32 bits or of 64."""
    names = sorted(set(re.findall(r'"(xlwings\d\d-[^"]+\.dll)"', xlwings_vba)))
    absent = [name for name in names if not any((at / name).is_file() for at in interpreter.parents[:2])]
    if absent:
        yield Finding(
            False,
            f"Excel reaches Python through {listed(absent, 'or')}, which is not in {interpreter.parent} or "
            "the folder above, as after `pip install --user`. Install Statuary in a virtual environment.",
        )


def _compared(what: str, path: Path, wanted: Mapping[str, str]) -> Finding:
    from statuary_excel.add_in import macro_files, vba

    if not path.is_file():
        return Finding(False, f"{what} {path} is not there. {_AGAIN}")
    try:
        found = macro_files.read_modules(path)
    except StatuaryError as error:
        return Finding(False, f"{error} {_AGAIN}")
    differing = [name for name in wanted if vba.code_of(found.get(name, "")) != vba.code_of(wanted[name])]
    if not differing:
        return Finding(True, f"{what} {path} is up to date.")
    old, new = vba.inputs_by_function(found), vba.inputs_by_function(wanted)
    if vba.XLWINGS in differing:
        cause = "it was made for another version of xlwings"
    elif lacking := [name for name in new if name not in old]:
        cause = f"it lacks {listed(lacking)}"
    elif changed := [name for name in new if new[name] != old[name]]:
        cause = f"the inputs of {listed(changed)} have changed"
    else:
        cause = "the rules or Statuary have changed since it was made"
    return Finding(False, f"{what} {path} is out of date: {cause}. {_AGAIN}")
