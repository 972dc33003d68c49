"""Minnesota's four plans from 1998 to 2030, against calculators written separately from the statutes."""

import random
from datetime import date

import pytest

import statuary
from tests.reference import minnesota
from tests.reference.minnesota_benefits import READINGS
from tests.reference.minnesota_cases import random_prior_pay, random_purchase, random_retirement
from tests.rules.agreement import assert_agree

FIRST_DAY_OF_356_551 = date(2004, 7, 1)
OTHER_CHOICES = [{name: choices[1]} for name, choices in READINGS.items() if name != "retire_at"]
FIRST_RELEASE = {
    "added_annuity": "against_payable",
    "tier_1_formula": "step_before_65",
    "other_plan_service": "eligibility_only",
}
ANY_AUTHORITY = """language 1
amendment "Parental leave on any date, for anyone"
amends "mn/purchase-eligibility"
  strike [sunset]
  strike [2001]
  replace stated_vesting_years = 0
  strike [parental.cap]
"""


@pytest.mark.parametrize("readings", [{}, FIRST_RELEASE, *OTHER_CHOICES], ids=str)
def test_the_price_under_356_551(readings):
    rng = random.Random(str(readings))
    cases = [random_purchase(rng, first=FIRST_DAY_OF_356_551) for _ in range(250 if readings else 1000)]
    if "minimum_basis" in readings:
        cases = [case | random_prior_pay(rng, case) for case in cases]
    rule = statuary.load("mn/356.551", readings=readings)
    assert_agree(rule, cases, lambda **case: minnesota.price_356_551(**case, **readings))


def test_the_most_valuable_age_is_found_as_well_as_by_trying_every_birthday():
    """The rule tries two ages. A Tier 1 member's third, 30 years before the Rule of 90, is left out."""
    rng, rule = random.Random(2), statuary.load("mn/356.551", readings={"retire_at": "most_valuable"})
    raised = []
    for case in (
        random_purchase(rng, first=date(2019, 1, 1)) | {"refund_outstanding": False} for _ in range(600)
    ):
        found, ordinary = rule.calc(**case).outputs["price"], minnesota.price_356_551(**case)["price"]
        best = minnesota.price_356_551(**case, retire_at="most_valuable")["price"]
        assert ordinary <= found <= best, case
        assert found > 0.98 * best or case["entry_date"] < date(1989, 7, 1), case
        if best > 1.1 * ordinary:
            raised.append(found == best)
    assert len(raised) > 20 and sum(raised) > 0.9 * len(raised)


def test_the_price_under_356_55_made_permanent():
    rng = random.Random(35655)
    rule = statuary.load("mn/356.55", amend="mn/amendments/permanent")
    assert_agree(rule, [random_purchase(rng) for _ in range(400)], minnesota.price_356_55)


def test_the_quote(tmp_path):
    (tmp_path / "any.rule").write_text(ANY_AUTHORITY)
    rng = random.Random(354544)
    cases = [random_purchase(rng) | {"refund_outstanding": False} for _ in range(500)]
    rule = statuary.load("mn/purchase", amend=tmp_path / "any.rule")
    assert_agree(rule, cases, minnesota.quote, kind="parental_leave")


def test_the_monthly_annuity():
    rng, rule = random.Random(35444), statuary.load("mn/annuity")
    cases = [random_retirement(rng) for _ in range(1500)]
    unknown = [case for case in cases if rule.calc(**case).status == "error"]
    for case in unknown:
        assert case["plan"] == "pera_police_fire" and case["entry_date"] >= date(2010, 7, 1), case
        assert 3 <= case["service"] + case["other_service"] + case["years_purchased"] < 10, case
    assert unknown
    assert_agree(rule, [case for case in cases if case not in unknown], minnesota.annuity)


def test_appendix_b_uses_the_annuitant_table_from_53():
    case = {"plan": "tra", "birth_date": date(1965, 10, 9), "entry_date": date(1987, 7, 1), "service": 31}
    case |= {"purchase_date": date(2018, 10, 9), "salary": 56_000, "years_purchased": 6}
    assert_agree(statuary.load("mn/356.551"), [case], minnesota.price_356_551)
