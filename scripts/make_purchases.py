"""Writes samples/mn-purchases.csv, in which every member and every figure is invented.

It has no payments and no liabilities, so that mn/purchase-report works out both.
Run it from anywhere: python scripts/make_purchases.py
"""

import csv
from datetime import date, timedelta
from pathlib import Path
from random import Random

SAMPLE = Path(__file__).resolve().parent.parent / "samples" / "mn-purchases.csv"
PURCHASES = 400
# Of twenty purchases. The 2003 memo has three in four in TRA, and one in seven retired by the next valuation.
PLANS = ["tra"] * 15 + ["pera_general"] * 2 + ["msrs_general"] * 2 + ["pera_police_fire"]
STATUSES = ["active"] * 17 + ["retired"] * 3
YEAR = timedelta(days=365.25)


def purchase(number: int) -> dict[str, object]:
    draw = Random(number).random  # the one method whose sequence Python promises to keep
    plan, status = PLANS[int(20 * draw())], STATUSES[int(20 * draw())]
    bought_on = date(1999, 7, 1) + timedelta(days=int(1096 * draw()))
    age = 55.1 + 10 * draw() if status == "retired" else 35 + 25 * draw()
    # Most join young, and all have the three years that vest them.
    entry_age = 23 + (min(age, 50) - 27) * draw() ** 2
    service = (age - entry_age) * (1 - 0.1 * draw())
    years = 0.1 + 4.9 * draw()
    return {
        "purchaser": f"Sample {number:03}",
        "employer": f"Sample Employer {1 + int(12 * draw())}",
        "plan": plan,
        "valued_as": status,
        "sex": "female" if draw() < 0.6 else "male",
        "birth_date": bought_on - age * YEAR,
        "entry_date": bought_on - (age - entry_age) * YEAR,
        "purchase_date": bought_on,
        "service": round(service, 2),
        "salary": int(round((29_000 + 950 * service) * (0.9 + 0.3 * draw()), -1)),
        "years_purchased": int(years) + 1 if draw() < 0.27 else round(years, 2),
    }


def main(path: Path = SAMPLE) -> None:
    rows = [purchase(number) for number in range(1, PURCHASES + 1)]
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.DictWriter(stream, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    main()
