"""Runs every benchmark, or those named: python -m tests.benchmarks [NAME...]"""

import os
import platform
import subprocess
import sys
from importlib import import_module

NAMES = ("engine", "files", "records", "worksheet_functions", "compare", "liabilities", "letters")


def report(name):
    for what, measured, goal, unit in import_module(f"tests.benchmarks.{name}").measure():
        verdict = "" if goal is None else f"goal {goal:g}: {'met' if measured <= goal else 'MISSED'}"
        figure = f"{measured:,.0f}" if measured >= 100 or unit == "rows" else f"{measured:.2f}"
        print(f"{what:<72}{figure:>9} {unit:<5}{verdict}", flush=True)


if len(sys.argv) == 2:
    report(sys.argv[1])
else:
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n", flush=True)
    # Each in its own process, because a command's peak memory starts from its parent's.
    for each in sys.argv[1:] or NAMES:
        subprocess.run([sys.executable, "-m", "tests.benchmarks", each], check=True)
