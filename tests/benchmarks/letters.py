"""Times `statuary letter` on a thousand Minnesota members."""

from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from scripts.make_samples import minnesota_teachers, write
from tests.benchmarks.commands import run

MEMBERS = 1_000
GOAL_SECONDS = 60
OUTPUTS = {"a Word file each": "letters", "one Word file": "letters.docx", "one HTML file": "letters.html"}


def measure():
    with TemporaryDirectory() as folder:
        write(members := Path(folder, "members.csv"), minnesota_teachers(MEMBERS, date(2026, 1, 1)))
        for what, name in OUTPUTS.items():
            seconds = run("letter", "mn/purchase", members, "-o", Path(folder, name)).seconds
            yield f"{MEMBERS:,} letters under mn/purchase, as {what}", seconds, GOAL_SECONDS, "s"
