"""Minnesota's prices must make sense, as well as follow their formulas. `pytest -s` prints the spread."""

from functools import cache

import numpy as np
import pytest

import statuary
from statuary.evaluate.results import row_notes

PLANS = ["tra", "pera_general", "msrs_general", "pera_police_fire"]
PERIODS = {
    "1998 to 2004": ("mn/356.55", "1998-07-01", "2004-06-30"),
    "2004 to 2025": ("mn/356.551", "2004-07-01", "2025-06-30"),
    "from July 2025": ("mn/356.551", "2025-07-01", "2026-12-31"),
}
MEMBERS, SWEPT, DAY = 2000, 700, 1 / 365
# Each says why a price may be far from what the purchase costs the plan.
EXPLANATIONS = ("minimum sets", "annuity forward", "worth most", "much more than", "partly vested")

load = cache(statuary.load)


@cache
def members(period):
    """Invented buyers of 26 to 68, with pay that suits their year and their service."""
    first, last = map(np.datetime64, PERIODS[period][1:])
    rng = np.random.default_rng(first.astype(int))
    day = first + rng.integers(0, (last - first).astype(int) + 1, MEMBERS)
    age = rng.uniform(26, 68, MEMBERS)
    whole_career = np.maximum(age - rng.uniform(22, 28, MEMBERS), 3.1)
    since_entry = np.where(rng.random(MEMBERS) < 0.4, whole_career, rng.uniform(3.1, age - 22))
    worked = np.where(rng.random(MEMBERS) < 0.25, rng.uniform(0.5, 1, MEMBERS), 1)
    service = np.maximum((since_entry * worked - 0.02).round(2), 3)
    wages = 1.03 ** (day.astype("datetime64[Y]").astype(int) - 56)
    return {
        "plan": rng.choice(PLANS, MEMBERS),
        "birth_date": day - (age * 365.25).astype(int),
        "entry_date": day - (since_entry * 365.25).astype(int),
        "purchase_date": day,
        "service": service,
        "other_service": np.floor(since_entry - service) * rng.integers(0, 2, MEMBERS),
        "salary": (
            wages * (45_000 + 2_000 * np.minimum(service, 20)) * rng.uniform(0.7, 1.3, MEMBERS)
        ).round(),
        "years_purchased": rng.uniform(0.5, 5, MEMBERS).round(2),
    }


def prices(period, fact, values, count=MEMBERS, readings=None):
    """A row of the first members' prices for each value of one fact."""
    rule = statuary.load(PERIODS[period][0], readings=readings) if readings else load(PERIODS[period][0])
    columns = {name: np.tile(column[:count], len(values)) for name, column in members(period).items()}
    changed = [np.broadcast_to(each, MEMBERS)[:count] for each in values]
    result = rule.batch(columns | {fact: np.concatenate(changed)})
    assert result.ok.all()
    return result.outputs["price"].data.reshape(len(values), count)


@pytest.mark.parametrize("period", PERIODS)
def test_a_day_of_credit_costs_under_two_days_of_pay(period):
    assert (prices(period, "years_purchased", [DAY]) / (members(period)["salary"] * DAY)).max() < 2


def test_that_test_would_catch_the_reading_which_charges_for_the_whole_reduction():
    period = "2004 to 2025"
    charged = prices(period, "years_purchased", [DAY], readings={"added_annuity": "against_payable"})
    assert (charged / (members(period)["salary"] * DAY)).max() > 100


@pytest.mark.parametrize("period", PERIODS)
def test_more_credit_costs_more_and_by_no_sudden_step(period):
    step = 0.125
    ladder = prices(period, "years_purchased", np.arange(step, 5, step), SWEPT)
    rises = np.diff(ladder, axis=0) / (members(period)["salary"][:SWEPT] * step)
    assert 0 < rises.min() < rises.max() < 2


def test_a_purchase_that_completes_30_years_costs_no_less_and_says_what_it_leaves_out():
    member = {"plan": "tra", "birth_date": "1958-02-02", "entry_date": "1986-05-06", "service": 27}
    member |= {"purchase_date": "2021-05-30", "salary": 72_584}
    short, whole = (load("mn/356.551").calc(**member, years_purchased=years) for years in (2.99, 3))
    assert whole.outputs["price"] / short.outputs["price"] == pytest.approx(3 / 2.99)
    assert ["lessens a reduction" in " ".join(each.warnings) for each in (short, whole)] == [False, True]


@pytest.mark.parametrize("period", PERIODS)
@pytest.mark.parametrize("fact", ["service", "birth_date"])
def test_a_fortnight_more_service_or_age_makes_no_cliff(period, fact):
    """A whole year of service moves the salary scale's row. In Tier 1 the other formula may take over too."""
    start, step = members(period)[fact], -14 if fact == "birth_date" else 14 * DAY
    ladder = prices(period, fact, [start + count * step for count in range(27)], SWEPT)
    moves = abs(ladder[1:] / ladder[:-1] - 1).max(axis=0)
    in_tier_1 = members(period)["entry_date"][:SWEPT] < np.datetime64("1989-07-01")
    assert moves[~in_tier_1].max() < 0.05
    assert moves[in_tier_1].max() < 0.15


@pytest.mark.parametrize("period", PERIODS)
def test_a_price_is_near_the_value_that_it_buys_or_says_why_not(period):
    readings = {"purchased_years": "add_benefits_only", "interest_basis": "of_plan"}
    valuation, facts = statuary.load("mn/accrued-liability", readings=readings), members(period)
    values = [valuation.batch(facts | {"sex": sex}).outputs["liability_change"] for sex in ("male", "female")]
    priced = load(PERIODS[period][0]).batch(facts)
    value, price = np.mean(values, axis=0), priced.outputs["price"].data
    explained = np.array([any(each in note for each in EXPLANATIONS) for note in row_notes(priced)])
    assert (value >= 0).all()

    with np.errstate(divide="ignore"):  # years above a cap add nothing
        ratio = price / value
    for label, rows in (("all", ...), ("with no such warning", ~explained)):
        spread = np.percentile(ratio[rows], [0, 5, 50, 95, 100], method="nearest").round(2)
        print(f"\n{period}, {label}: {len(ratio[rows])} members; least, 5th, median, 95th, most {spread}")
    assert (~explained).sum() > MEMBERS / 4
    assert 1 / 2 < ratio[~explained].min() < ratio[~explained].max() < 2
    assert ratio.min() > 1 / 3
