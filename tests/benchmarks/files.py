"""Times `statuary batch` and `summary` on large member files: python -m tests.benchmarks.files

Each run is a process of its own, so start-up is counted and its peak memory is its own. Needs Linux or macOS.
"""

import os
import subprocess
import sys
import time
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import xlsxwriter

from scripts.make_samples import minnesota_teachers, write

RULE = "mn/356.55"
COMMAND = [sys.executable, "-c", "import sys; from statuary.cli.main import main; sys.exit(main())"]


def as_staff_save_it(member):
    dates = {name: f"{day:%m/%d/%Y}" for name, day in member.items() if isinstance(day, date)}
    return member | dates | {"plan": "TRA", "salary": f"${member['salary']:,.2f}"}


def write_workbook(path, members):
    with xlsxwriter.Workbook(path, {"constant_memory": True, "default_date_format": "m/d/yyyy"}) as book:
        sheet = book.add_worksheet()
        for row, member in enumerate(members, 1):
            if row == 1:
                sheet.write_row(0, 0, list(member))
            sheet.write_row(row, 0, list(member.values()))


def measure(label, *arguments):
    start = time.perf_counter()
    process = subprocess.Popen([*COMMAND, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    elapsed = time.perf_counter() - start
    if status:
        sys.exit(f"{label}: the run failed")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    busy = usage.ru_utime + usage.ru_stime
    print(f"{label:52} {elapsed:6.1f} s  {busy:6.1f} s of CPU  {megabytes:5.0f} MB", flush=True)


def main():
    with TemporaryDirectory() as folder:
        text, book = Path(folder, "members.csv"), Path(folder, "members.xlsx")
        for rows in (100_000, 300_000, 1_000_000):
            write(text, minnesota_teachers(rows))
            measure(f"{rows:,} rows, CSV to CSV", "batch", RULE, text, "-o", Path(folder, "out.csv"))
        measure("1,000,000 rows, summary", "summary", RULE, text, "--by", "region", "--by", "service:10,20")
        write(text, map(as_staff_save_it, minnesota_teachers(1_000_000)))
        measure(
            "1,000,000 rows like $46,000.00 and 7/1/2002", "batch", RULE, text, "-o", Path(folder, "out.csv")
        )
        write_workbook(book, minnesota_teachers(100_000))
        measure("100,000 rows, .xlsx to .xlsx", "batch", RULE, book, "-o", Path(folder, "out.xlsx"))


if __name__ == "__main__":
    main()
