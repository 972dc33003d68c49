"""Times `statuary compare` against `statuary batch`, each the best of three runs."""

from pathlib import Path
from tempfile import TemporaryDirectory

from scripts.make_samples import write
from tests.benchmarks.commands import run
from tests.benchmarks.members import teachers_of_2000

MEMBERS = 100_000
GOAL_BATCH_RUNS = 3.0
# Running the examples that an amendment reaches takes the same time for any number of members.
COMPARISONS = {
    "two rules": "mn/356.551 --base-rule mn/356.55",
    "an amendment to one rule": "mn/356.55 --amend mn/amendments/plan-salary-scale",
    "an amendment to a whole plan": "mn/356.55 --amend mn/amendments/tra-study-assumptions",
}


def seconds(*arguments: object) -> float:
    return min(run(*arguments).seconds for _ in range(3))


def measure() -> list[tuple[str, float, float, str]]:
    with TemporaryDirectory() as folder:
        members, results, note = (Path(folder, name) for name in ("members.csv", "results.csv", "note.html"))
        write(members, teachers_of_2000(MEMBERS))
        batch = seconds("batch", "mn/356.55", members, "-o", results)
        figures = []
        for what, sides in COMPARISONS.items():
            runs = seconds("compare", *sides.split(), members, "-o", note) / batch
            figures.append((f"Compare {MEMBERS:,}, in batch runs: {what}", runs, GOAL_BATCH_RUNS, "runs"))
    return figures
