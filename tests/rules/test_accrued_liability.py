"""mn/accrued-liability against a separate calculation, and against what must hold of any valuation."""

import random
from datetime import date

import pytest

import statuary
from tests.reference import liability
from tests.reference.minnesota_cases import random_purchase

TEACHER = {
    "sex": "female",
    "plan": "tra",
    "birth_date": date(1955, 2, 10),
    "entry_date": date(1982, 9, 1),
    "purchase_date": date(2003, 7, 1),
    "service": 18.4,
    "salary": 53_250,
    "years_purchased": 2.37,
}


@pytest.fixture(scope="module")
def rule():
    return statuary.load("mn/accrued-liability")


def invented_member(rng):
    member = random_purchase(rng, last=date(2033, 1, 1))
    del member["refund_outstanding"]
    return member | {
        "sex": rng.choice(["male", "female"]),
        "salary": member["salary"] * rng.choice([1, 1, 1, 6]),
        "valued_as": rng.choice(["active"] * 6 + ["deferred", "retired"]),
    }


def test_one_case_and_a_batch_both_give_the_separately_calculated_answer(rule):
    rng = random.Random(1)
    members = [invented_member(rng) for _ in range(250)]
    batch = rule.batch({name: [each.get(name) for each in members] for name in set().union(*members)})
    for row, member in enumerate(members):
        outputs = rule.calc(**member).outputs
        for name, value in liability.liabilities(**member).items():
            margin = 1e-12 if name == "normal_cost_rate" else 0.00501  # money is rounded to the cent
            assert outputs[name] == pytest.approx(value, abs=margin, rel=0), (name, member)
        assert {name: column[row] for name, column in batch.outputs.items()} == outputs


def test_the_inputs_are_sex_and_then_those_of_356_55(rule):
    names = [each.name for each in statuary.load("mn/356.55").inputs]
    assert [each.name for each in rule.inputs if each.name != "valued_as"] == ["sex", *names]


@pytest.mark.parametrize("plan", ["tra", "pera_general", "pera_police_fire", "msrs_general"])
def test_there_is_no_liability_at_entry(rule, plan):
    outputs = rule.calc(**TEACHER | {"plan": plan, "entry_date": date(2003, 7, 1), "service": 0}).outputs
    assert outputs["liability_without"] == 0
    assert outputs["liability_change"] == outputs["liability_with"] > 0


def test_a_buyer_is_valued_like_a_member_who_had_worked_those_years(rule):
    longer = rule.calc(**TEACHER | {"service": 18.4 + 2.37}).outputs["liability_without"]
    assert rule.calc(**TEACHER).outputs["liability_with"] == longer


def test_a_sliver_of_service_that_completes_a_year_makes_no_jump(rule):
    outputs = rule.calc(**TEACHER | {"service": 9.9995, "years_purchased": 0.001}).outputs
    assert 0 < outputs["liability_change"] < 0.001 * outputs["liability_without"]
