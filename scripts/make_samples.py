"""Writes the files in samples/. Every member and every figure in them is invented.

Run it from anywhere: python scripts/make_samples.py
"""

import csv
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from itertools import chain
from pathlib import Path
from random import Random

SAMPLES = Path(__file__).resolve().parent.parent / "samples"

Member = dict[str, object]


def _between(random: Random, low: float, high: float) -> float:
    # random() is the one method whose sequence Python promises to keep.
    return low + (high - low) * random.random()


def _shifted(day: date, years: float) -> date:
    return day + timedelta(days=round(years * 365.25))


def minnesota_teachers(count: int, first_day: date = date(2025, 7, 1)) -> Iterator[Member]:
    random = Random(35655)
    for number in range(1, count + 1):
        purchase = _shifted(first_day, _between(random, 0, 1.45))
        age = _between(random, 32, 62)
        since_entry = _between(random, 4, age - 23)
        service = max(3.5, since_entry - _between(random, 0.1, 0.9))
        years = _between(random, 0.2, 5)
        yield {
            "id": f"Sample {number:03}",
            "region": ("North", "Metro", "Metro", "South")[int(_between(random, 0, 4))],
            "kind": "out_of_state",
            "plan": "tra",
            "birth_date": _shifted(purchase, -age),
            "entry_date": _shifted(purchase, -since_entry),
            "purchase_date": purchase,
            "service": round(service, 2),
            "salary": int(round((48_000 + 1_500 * service) * _between(random, 0.9, 1.2), -1)),
            "years_purchased": int(years) + 1 if random.random() < 0.3 else round(years, 2),
            "refund_outstanding": "yes" if number % 17 == 0 else "no",
        }


def pennsylvania_officers(count: int) -> Iterator[Member]:
    random = Random(669)
    for number in range(1, count + 1):
        payment = _shifted(date(2025, 1, 1), _between(random, 0, 0.9))
        served = _between(random, 7, 25)
        pay = _between(random, 58_000, 72_000) / 1.03**served
        yield {
            "id": f"Sample {number:03}",
            "normal_cost_rate": f"{_between(random, 7, 16):.1f}%",
            **{f"pay_year_{year + 1}": int(round(pay * 1.05**year, -1)) for year in range(3)},
            "years_purchased": int(_between(random, 2, 11)) / 2,
            "entry_date": _shifted(payment, -served),
            "payment_date": payment,
            "vested": "yes" if served >= 10 else "no",
            "military_years": 2 if number % 8 == 0 else 0,
        }


def oregon_employers(count: int) -> Iterator[Member]:
    random = Random(238)
    for number in range(1, count + 1):
        payroll = _between(random, 50_000, 900_000)
        rate = _between(random, 8, 26)
        is_school = number % 3 == 0
        yield {
            "id": f"Sample {number:03}",
            "pay_date": date(2026, 12, 18),
            "tier12_payroll": f"{payroll * _between(random, 0.1, 0.3):.2f}",
            "opsrp_general_payroll": f"{payroll:.2f}",
            "opsrp_police_fire_payroll": f"{0 if is_school else payroll * _between(random, 0.1, 0.4):.2f}",
            "tier12_net_rate": f"{rate + _between(random, 2, 5):.2f}%",
            "opsrp_general_net_rate": f"{rate:.2f}%",
            "opsrp_police_fire_net_rate": "" if is_school else f"{rate + _between(random, 4, 6):.2f}%",
            "school_offset_rate": f"{_between(random, 1, 2) if is_school else 0:.2f}%",
        }


def write(path: Path, members: Iterable[Member]) -> None:
    rows = iter(members)
    first = next(rows)
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(first)
        writer.writerows(member.values() for member in chain([first], rows))


def main(folder: Path = SAMPLES) -> None:
    write(folder / "mn-teachers.csv", minnesota_teachers(60))
    write(folder / "pa-officers.csv", pennsylvania_officers(40))
    write(folder / "or-employers.csv", oregon_employers(12))


if __name__ == "__main__":
    main()
