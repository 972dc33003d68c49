from datetime import date
from pathlib import Path

import pytest

import statuary
from statuary.cli.main import main
from tests.compatibility.surface import surface
from tests.reference import minnesota

HERE = Path(__file__).parent
MEMBER = "plan birth_date entry_date purchase_date service salary years_purchased"
MEMBER += " other_service? refund_outstanding?"
OFFICER = "normal_cost_rate pay_year_1 pay_year_2 pay_year_3 years_purchased"
OFFICER += " entry_date payment_date vested military_years?"
# As specified before any of them was written. Optional inputs are marked ?, and more may follow.
SPECIFIED = {
    "mn/356.55": (
        MEMBER,
        "price value_with_purchase value_without_purchase service_ratio minimum_price retirement_age_with "
        "retirement_age_without",
    ),
    "mn/356.551": (MEMBER, "price retirement_age additional_annuity"),
    "pa/sb669": (OFFICER, "price"),
    "pa/act49": (f"{OFFICER} offered? credited_elsewhere?", "price"),
    "or/combined-payroll": (
        "period_end tier12_payroll opsrp_general_payroll normal_cost_rate ual_rate "
        "opsrp_police_fire_payroll? opsrp_general_rate? opsrp_police_fire_rate? opsrp_ual_rate?",
        "total_due tier12_due opsrp_due ual_amount unused_credit",
    ),
    "pa/sb669-cost": (
        "plan hire_age purchase_age years_purchased leaves? member_rate?",
        "sponsor_cost actuarial_cost officer_cost",
    ),
    "mn/purchase": (f"kind {MEMBER} credited_elsewhere? military_pension?", "price"),
    "mn/accrued-liability": (f"sex {MEMBER}", "liability_change liability_with liability_without"),
    "funding/minimum-contribution": (
        "normal_cost benefit_payments assets liability traditional_contribution interest_rate",
        "recommended_contribution minimum_contribution funded_ratio_next",
    ),
    "funding/return-range": ("expected_return standard_deviation expenses?", "compound_return low high"),
    "funding/return-percentile": ("expected_return standard_deviation years percentile", "annual_return"),
}


@pytest.mark.parametrize("rule_id", SPECIFIED)
def test_a_rule_has_its_specified_inputs_and_outputs_in_order(rule_id):
    rule, (inputs, outputs) = statuary.load(rule_id), (each.split() for each in SPECIFIED[rule_id])
    assert [each.name + "?" * (not each.required) for each in rule.inputs[: len(inputs)]] == inputs
    assert not any(each.required for each in rule.inputs[len(inputs) :])
    assert [each.name for each in rule.outputs[: len(outputs)]] == outputs


def test_the_public_surface_has_lost_nothing_and_gained_nothing_unrecorded(monkeypatch):
    monkeypatch.delenv("STATUARY_LIBRARY", raising=False)
    promised, current = set((HERE / "promised.txt").read_text(encoding="utf-8").splitlines()), set(surface())
    assert not promised - current, "Users rely on these. Put them back."
    assert not current - promised, "If these are to be kept for good, add them to promised.txt."


@pytest.mark.parametrize("command", ["check", "test"])
def test_files_written_in_language_1_still_work(command, capsys):
    assert main([command, "--library", str(HERE / "language_1")]) == 0, capsys.readouterr().out


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ({}, "34c27a761d3c956f"),
        ({"version": "enacted"}, "cbce19a0b6169cd5"),
        ({"on": "2021-03-01"}, "115419dfcf3e535a"),
        ({"readings": {"interest_rounding": "at_the_end"}}, "569161d567e108bb"),
        ({"amend": "fee"}, "c0d6fe7270dcb5ab"),
    ],
)
def test_a_fingerprint_that_a_user_has_kept_is_still_that_of_the_same_law(options, kept):
    assert statuary.load("leave", library=HERE / "language_1", **options).fingerprint == kept


@pytest.mark.parametrize("plan", ["tra", "msrs_general", "pera_police_fire"])
def test_a_funds_copy_of_a_released_plan_still_prices(plan):
    member = {
        "birth_date": date(1955, 2, 10),
        "entry_date": date(1982, 9, 1),
        "purchase_date": date(2009, 7, 1),
    }
    member |= {"service": 18.4, "salary": 53_250, "years_purchased": 2.37}
    priced = statuary.load("mn/356.551", library=HERE / "own_plans").calc(plan=f"own_{plan}", **member)
    assert priced.outputs["price"] == minnesota.price_356_551(plan=plan, **member)["price"]


def test_a_stored_amendment_may_strike_what_a_newer_warning_uses(tmp_path):
    (tmp_path / "two-years.rule").write_text(
        'language 1\namendment "Two years of pay"\namends "pa/sb669"\n'
        "  strike pay_year_3\n  replace average_pay = (pay_year_1 + pay_year_2) / 2\n"
    )
    officer = {
        "normal_cost_rate": 0.1,
        "pay_year_1": 20,
        "pay_year_2": 30,
        "years_purchased": 2,
        "vested": True,
    }
    officer |= {"entry_date": "2026-01-01", "payment_date": "2026-01-01"}
    result = statuary.load("pa/act49", amend=tmp_path / "two-years.rule").calc(**officer)
    assert result.outputs == {"price": 5}
    assert any("under $10,000" in each for each in result.warnings)


VETERAN = {
    "birth_date": "1962-03-15",
    "entry_date": "1995-08-25",
    "purchase_date": "2026-12-21",
    "service": 28,
}
VETERAN |= {"salary": 78_000, "years_purchased": 4}
ALL_PLANS = ["tra", "msrs_general", "pera_general", "pera_police_fire"]


def amended(folder, rule, target, change):
    (folder / "stored.rule").write_text(f'language 1\namendment "Stored"\namends "{target}"\n  {change}\n')
    return statuary.load(rule, amend=folder / "stored.rule")


@pytest.mark.parametrize(
    ("target", "change", "plans"),
    [
        ("mn/common/assumed-basis", "replace annuity_increase = 0%", ALL_PLANS[1:]),
        ("mn/common/general", "replace annuity_increase = 0%", ALL_PLANS[1:3]),
        ("mn/common/coordinated", "replace level_formula(credit: years) = 2% * credit", ALL_PLANS[1:3]),
        ("mn/common/coordinated", "replace level_reduction(retirement_age: years) = 0%", ALL_PLANS[:3]),
        ("mn/valuation/assumptions", "replace interest_rate = 8%", ALL_PLANS),
    ],
)
def test_a_stored_amendment_to_a_shared_file_still_reaches_its_plans(tmp_path, target, change, plans):
    before, after = (
        statuary.load("mn/accrued-liability"),
        amended(tmp_path, "mn/accrued-liability", target, change),
    )
    for plan in ALL_PLANS:
        member = VETERAN | {"plan": plan, "sex": "female", "birth_date": "1970-03-15"}
        assert (after.calc(**member).outputs != before.calc(**member).outputs) == (plan in plans), plan


def test_a_stored_amendment_may_strike_the_fee(tmp_path):
    rule = amended(tmp_path, "mn/purchase-payment", "mn/purchase-payment", "strike [earlier: 4]")
    result = rule.calc(**VETERAN, plan="tra", employer_pays=False, authority_date="2026-12-01")
    assert result.status == "ok" and "processing_fee" not in result.outputs
