"""Values a plan of TRA's size with `statuary batch`."""

from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from scripts.make_samples import Member, write
from tests.benchmarks.commands import run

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
            cost = run("batch", "mn/accrued-liability", members, "-o", results)
            figures += [
                (f"{MEMBERS:,} liabilities, {basis}", cost.seconds, GOAL_SECONDS, "s"),
                ("  peak memory", cost.megabytes, GOAL_MEGABYTES, "MB"),
            ]
    return figures
