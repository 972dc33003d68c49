"""Talks to xlwings_process.py. LibreOffice's Python imports this too: use the standard library only."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
STOCK, BRIDGE = "statuary_excel.functions", "statuary_excel.worksheet.bridge"

# What COM sends for an omitted argument and for error cells.
OMITTED = -2147352572
NOT_AVAILABLE, DIVISION_BY_ZERO, SPILL, BUSY = -2146826246, -2146826281, -2146826243, -2146826237


def environment(home, library=None):
    """That of a user with an empty home folder."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("STATUARY_")}
    own = {"HOME": str(home), "USERPROFILE": str(home), "APPDATA": str(home)}
    return inherited | own | ({"STATUARY_LIBRARY": str(library)} if library else {})


class Xlwings:
    def __init__(self, env, python=sys.executable):
        command = [python, "-m", "tests.excel.rig.xlwings_process"]
        self.process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=ROOT, env=env
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.communicate()

    def ask(self, method, *arguments):
        pickle.dump((method, arguments), self.process.stdin)
        self.process.stdin.flush()
        succeeded, reply = pickle.load(self.process.stdout)
        if not succeeded:
            raise RuntimeError(reply)
        return reply

    def __call__(self, function, *arguments, date_1904=False):
        """A cell's call through xlwings' stock wrapper."""
        return self.ask("call", STOCK, function, arguments, date_1904)
