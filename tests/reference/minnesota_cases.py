"""Invented members of Minnesota's plans, drawn from a seeded generator and crowded around the law's edges."""

import math
from datetime import date, timedelta

from tests.reference import minnesota_terms as terms
from tests.reference.calendar_years import anniversary, exact, random_date, years_between
from tests.reference.minnesota_terms import FIRST_DAY, LAST_DAY, MSRS, PLANS, TIER_2_FROM, TRA

DAY = timedelta(1)
ENTRY_EDGES = sorted(
    {
        TIER_2_FROM,
        terms.LONGER_VESTING_FROM,
        terms.POLICE_CAP_FROM,
        *terms.AUGMENTATION,
        *terms.POLICE_REDUCTION,
    }
    - {date.min}
)
SPLIT_INPUTS = {TRA: "service_before_2006", MSRS: "service_before_2025"}


def random_member(rng, purchase_date):
    def days_at_age(start, youngest, oldest):
        return random_date(rng, anniversary(start, -oldest), anniversary(start, -youngest))

    kind = rng.choice(["any", "any", "any", "long career", "long career", "late entrant", "tie"])
    youngest, oldest = {"any": (25, 68), "late entrant": (62, 71)}.get(kind, (48, 66))
    birth_date = days_at_age(purchase_date, youngest, oldest)
    if kind == "tie":
        birth_date = anniversary(purchase_date, -rng.randint(youngest, oldest))
    first_entry = anniversary(birth_date, 21)
    entry_date = random_date(rng, first_entry, anniversary(purchase_date, -1))
    if kind in ("long career", "tie"):
        entry_date = random_date(rng, first_entry, anniversary(first_entry, 8))
    elif kind == "late entrant" and rng.random() < 0.6:
        entry_date = random_date(rng, anniversary(purchase_date, -3), purchase_date - 60 * date.resolution)
    elif first_entry < TIER_2_FROM and rng.random() < 0.15:
        entry_date = rng.choice([date(1989, 6, 30), TIER_2_FROM])

    elapsed = years_between(entry_date, purchase_date)
    worked = rng.choice([1, 1, 1, rng.uniform(0.4, 1)])
    if kind == "late entrant":
        worked = rng.choice([worked, min(1, rng.uniform(0.2, 3) / elapsed)])
    service = math.floor(elapsed * worked * 100) / 100
    years = rng.choice([rng.randint(1, 5), round(rng.uniform(0.1, 5), 2), round(rng.uniform(0.1, 10), 3)])
    if kind == "tie":
        # Land exactly on the Rule of 90, on it at 62 or 65, or on 30 years at 62.
        service, age = math.floor(service), purchase_date.year - birth_date.year
        ties = [total - service for total in (90 - age, age - 34, age - 40, age - 32)]
        years = rng.choice([tie for tie in ties if 0 < tie <= 10] or [years])
    # Service in another plan fills the member's breaks, so that it cannot change the tier.
    breaks = math.floor((elapsed - exact(service)) * 10) / 10
    return {
        "plan": rng.choice(["tra", *PLANS]),
        "birth_date": birth_date,
        "entry_date": entry_date,
        "purchase_date": purchase_date,
        "service": float(service),
        "salary": float(rng.choice([250 * rng.randint(100, 380), round(rng.uniform(25_000, 95_000), 2)])),
        "years_purchased": float(years),
        "other_service": rng.choice([0.0, breaks]),
        "refund_outstanding": rng.random() < 0.05,
    }


def random_day(rng, plan, first, last):
    """Often a day on which one of the plan's terms changes, or the day before."""
    changes = [day for day in terms.days_of_change(plan) if first < day <= last]
    if changes and rng.random() < 0.4:
        return rng.choice(changes) - rng.choice([0, 1]) * DAY
    # The last years hold the most terms that no other years have.
    start = rng.choice([first, first, max(first, anniversary(last, -7))])
    return random_date(rng, start, last)


def career_at_a_threshold(rng, day):
    """An age and a total of service that each just meet, or just miss, one that the law names."""
    age = rng.choice([50, 55, 55, 59, 60, 60, 60, 62, 62, 62, 65, 66])
    birth_date = anniversary(day, -age) + rng.choice([0, 0, 1, -rng.randint(1, 364)]) * DAY
    bought = rng.randint(1, 5)
    totals = [total for total in (3, 5, 10, 30, 30, 30, 30, 90 - age) if total <= age - 20]
    career = max(1, rng.choice(totals) - rng.choice([0, bought]))
    other = rng.choice([0, 0, rng.randint(0, career - 1)])
    latest_entry = anniversary(day, -career)
    return {
        "birth_date": birth_date,
        "entry_date": random_date(rng, min(anniversary(birth_date, 20), latest_entry), latest_entry),
        "service": round(career - other - rng.choice([0.0, 0.0, 0.01]), 2),
        "other_service": float(other),
        "years_purchased": float(bought),
    }


def career_from_an_edge(rng, birth_date, day):
    """Entry on a day that changes a member's terms, or the day before. Empty if the member could not."""
    edges = [edge for edge in ENTRY_EDGES if anniversary(birth_date, 21) < edge < anniversary(day, -1)]
    if not edges:
        return {}
    entry_date = rng.choice(edges) - rng.choice([0, 1]) * DAY
    service = years_between(entry_date, day) * rng.choice([1, rng.uniform(0.2, 1)])
    return {"entry_date": entry_date, "service": math.floor(service * 100) / 100, "other_service": 0.0}


def dated_service(rng, case):
    """Sometimes, the inputs that say which years came before a higher accrual rate."""
    day, inputs = case["purchase_date"], {}
    change = terms.HIGHER_ACCRUAL_FROM.get(case["plan"], date.max)
    if case["entry_date"] < change <= day and rng.random() < 0.35:
        # A split that the dates allow, with any breaks on either side of it.
        most = min(case["service"], years_between(case["entry_date"], change))
        least = max(0, case["service"] - years_between(change, day))
        inputs[SPLIT_INPUTS[case["plan"]]] = math.floor(rng.uniform(least, most) * 100) / 100
    earliest = anniversary(case["birth_date"], 18 + math.ceil(case["years_purchased"])) + DAY
    if earliest <= day and rng.random() < 0.35:
        ends = [random_date(rng, earliest, day)]
        if change <= day:
            ends += [change - rng.choice([0, 1]) * DAY, change + rng.randint(0, 1500) * DAY]
        inputs["bought_period_end"] = min(max(rng.choice(ends), earliest), day)
    return inputs


def random_purchase(rng, first=FIRST_DAY, last=LAST_DAY, plans=(TRA, *PLANS)):
    """A case for either section or the quote. Its optional inputs are present only sometimes."""
    plan = rng.choice(plans)
    day = random_day(rng, plan, first, last)
    case, kind = random_member(rng, day) | {"plan": plan}, rng.random()
    if kind < 0.35:
        case |= career_at_a_threshold(rng, day)
    elif kind < 0.5:
        case |= career_from_an_edge(rng, case["birth_date"], day)
    return case | dated_service(rng, case)


def random_case_356_55(rng):
    """Every case has the same inputs, so that a list of them makes a table."""
    return random_member(rng, random_date(rng, FIRST_DAY, terms.SECTION_356_551_FROM - DAY))


def random_case_356_551(rng):
    """On the 1983 GAM basis, and every case with the same inputs. `random_purchase` goes further."""
    starts = [terms.SECTION_356_551_FROM, terms.SECOND_EDITION_FROM, terms.HIGHER_ACCRUAL_FROM[TRA]]
    periods = list(zip(starts, [*starts[1:], terms.STUDY_FROM], strict=True))
    first, following = rng.choice([*periods, periods[-1]])
    return random_member(rng, random_date(rng, first, following - DAY))


def random_retirement(rng):
    """A case for the annuity. Some are too young or too short of service to retire."""
    case = random_purchase(rng)
    while years_between(case["birth_date"], case["purchase_date"]) < 48:
        case = random_purchase(rng)
    del case["refund_outstanding"]
    case["retirement_date"], case["average_salary"] = case.pop("purchase_date"), case.pop("salary")
    return case


def random_prior_pay(rng, case):
    """Pay for each year of the period that a case buys, due at the end of that year."""
    day, years = case["purchase_date"], math.ceil(case["years_purchased"])
    earliest = min(day, anniversary(case["birth_date"], 18 + years))
    end = case.get("bought_period_end") or random_date(rng, earliest, day)
    return {
        "prior_pay": [rng.randint(500_000, 6_000_000) / 100 for _ in range(years)],
        "prior_dates": [anniversary(end, -back) for back in reversed(range(years))],
    }
