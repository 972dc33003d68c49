"""TRA's prices under 356.551 from July 2011, against a calculator written separately from the sources."""

import random
from datetime import date

import pytest

import statuary
from tests.reference import minnesota, minnesota_later
from tests.reference.calendar_years import cents, exact, years_between
from tests.reference.minnesota_later import BASES, CONTRIBUTIONS, NORMAL_AGE_65_FROM, SELECT_ENDS

RETIRES_AT_53 = {
    "plan": "tra",
    "birth_date": date(1965, 10, 9),
    "entry_date": date(1987, 7, 1),
    "purchase_date": date(2018, 10, 9),
    "service": 31,
    "salary": 56_000,
    "years_purchased": 6,
}


def basis_start(case):
    return max(start for start in BASES if start <= case["purchase_date"])


@pytest.fixture(scope="module")
def cases():
    rng = random.Random("mn/356.551")
    return [minnesota_later.random_case(rng) for _ in range(600)]


@pytest.mark.parametrize(("reading", "count"), [("against_payable", 600), ("accrual_only", 150)])
def test_one_case_and_a_batch_both_give_the_reference_price(cases, reading, count):
    rule, cases = statuary.load("mn/356.551", readings={"added_annuity": reading}), cases[:count]
    batch = rule.batch({name: [case.get(name) for case in cases] for name in set().union(*cases)})
    for row, case in enumerate(cases):
        expected = minnesota_later.price(**case, accrual_only=reading == "accrual_only")
        result = rule.calc(**case)
        assert result.status == batch.status[row] == ("ok" if expected else "ineligible"), (case, result)
        if not expected:
            continue
        assert {name: batch.outputs[name][row] for name in result.outputs} == result.outputs, case
        for name in ("retirement_age", "additional_annuity"):
            assert result.outputs[name] == pytest.approx(expected[name], rel=1e-11, abs=1e-8), case
        assert result.outputs["price"] == expected["price"], case


def test_appendix_b_uses_the_annuitant_table_from_53():
    result = statuary.load("mn/356.551").calc(**RETIRES_AT_53)
    assert result.outputs["price"] == minnesota_later.price(**RETIRES_AT_53)["price"]


def test_the_invented_members_reach_every_part_of_the_price(cases):
    """The minimum hides the present value, so each needs members of its own."""
    rates, at_minimum, valued = CONTRIBUTIONS["tra"], set(), []
    for case in cases:
        expected, day = minnesota_later.price(**case), case["purchase_date"]
        if not expected:
            continue
        start = max(start for start in rates if start <= (day.year, day.month))
        share = sum(map(exact, rates[start])) / 100 * exact(case["years_purchased"])
        if expected["price"] == float(cents(share * exact(case["salary"]))):
            at_minimum.add(start)
        else:
            wait = expected["retirement_age"] - float(years_between(case["birth_date"], day))
            valued.append(case | expected | {"retires": day + 365.25 * wait * date.resolution})

    assert at_minimum == set(rates)
    tiers = {(basis_start(each), each["entry_date"] < minnesota.TIER_2_FROM) for each in valued}
    assert tiers == {(start, tier_1) for start in BASES for tier_1 in (True, False)}

    select = [each for each in valued if date(2012, 7, 1) <= each["purchase_date"] < SELECT_ENDS]
    assert {each["retires"] < SELECT_ENDS for each in select} == {True, False}

    tier_2 = [each for each in valued if each["entry_date"] >= minnesota.TIER_2_FROM]
    normal_ages = {(each["purchase_date"] >= NORMAL_AGE_65_FROM, each["retirement_age"]) for each in tier_2}
    assert normal_ages >= {(False, 66), (True, 65)}

    splits = {
        (each["entry_date"] < minnesota.HIGHER_ACCRUAL_FROM, "service_before_2006" in each) for each in valued
    }
    assert splits == {(True, True), (True, False), (False, False)}
