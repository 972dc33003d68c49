"""Values a plan of TRA's size with `statuary batch`: python -m tests.benchmarks.liabilities

Each run is a process of its own, so start-up is counted and its peak memory is its own. Needs Linux or macOS.
"""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from scripts.make_samples import Member, write

MEMBERS = 75_000
GOAL_SECONDS, GOAL_MEGABYTES = 10.0, 1000.0
VALUATIONS = {"Appendix A": date(2014, 7, 1), "Appendix B": date(2017, 7, 1)}


def teachers(count: int, day: date) -> Iterator[Member]:
    random = Random(75)
    for _ in range(count):
        age = random.uniform(23, 73)
        service = random.uniform(0, age - 22)
        yield {
            "sex": "male" if random.random() < 0.26 else "female",
            "plan": "tra",
            "birth_date": day - timedelta(days=round(age * 365.25)),
            "entry_date": day - timedelta(days=round(service * 365.25)),
            "purchase_date": day,
            "service": round(service, 2),
            "salary": round((38_000 + 1_200 * service) * random.uniform(0.9, 1.2)),
            "years_purchased": round(random.uniform(0.2, 5), 2),
        }


def measure() -> list[tuple[str, float, float, str]]:
    figures = []
    with TemporaryDirectory() as folder:
        members, results = Path(folder, "members.csv"), Path(folder, "results.csv")
        for basis, day in VALUATIONS.items():
            write(members, teachers(MEMBERS, day))
            command = [
                sys.executable,
                "-m",
                "statuary",
                "batch",
                "mn/accrued-liability",
                members,
                "-o",
                results,
            ]
            start = time.perf_counter()
            process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            if status:
                raise RuntimeError(f"the valuation under {basis} failed")
            what = f"{MEMBERS:,} liabilities, {basis}"
            megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
            figures += [
                (what, time.perf_counter() - start, GOAL_SECONDS, "s"),
                (f"{what}, processor time", usage.ru_utime + usage.ru_stime, GOAL_SECONDS, "s"),
                (f"{what}, peak memory", megabytes, GOAL_MEGABYTES, "MB"),
            ]
    return figures


if __name__ == "__main__":
    for what, measured, goal, unit in measure():
        print(f"{what:52} {measured:7.1f} {unit:2}  (goal {goal:g})")
