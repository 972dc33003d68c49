"""What the examples in the cost, funding and amendment files cannot say: properties over many cases."""

import re
import shlex
from datetime import date
from itertools import product
from pathlib import Path

import pytest

import statuary
from statuary.cli.main import main
from statuary.errors import StatuaryError

ROOT = Path(__file__).parents[2]
PLANS = sorted(path.stem for path in (ROOT / "rules/mn/plans").glob("*.rule"))
MEMBER = {
    "birth_date": date(1950, 3, 1),
    "entry_date": date(1978, 9, 1),
    "purchase_date": date(2003, 7, 1),
    "service": 24,
    "salary": 55_000,
    "years_purchased": 4,
}


def grid(**values):
    return [dict(zip(values, case, strict=True)) for case in product(*values.values())]


OFFICERS = grid(
    plan=["pittsburgh", "act600"],
    hire_age=[21, 33.5],
    purchase_age=[33.5, 38.5, 42.75, 50, 67],
    years_purchased=[0.5, 5],
    leaves=[False, True],
    member_rate=[0, 0.05],
)
VALUATIONS = grid(
    valuation_date=[date(2014, 7, 1), date(2030, 7, 1), date(2036, 7, 1)],
    liability=[9e8],
    assets=[0, 7e8],
    liability_change=[-5e7, 0, 1e8],
    interest_rate=[0, 0.04, 0.08],
    payroll_growth=[0, 0.04],
)
GRIDS = {
    "pa/sb669-cost": OFFICERS,
    "funding/amortization": [
        {**case, "payroll": 2e8, "normal_cost_rate": 0.09, "expense_rate": 0, "statutory_rate": 0.15}
        for case in VALUATIONS
    ],
    "funding/minimum-contribution": grid(
        normal_cost=[0, 100],
        benefit_payments=[0, 200],
        assets=[0, 1000, 1200, 9000],
        liability=[2000],
        traditional_contribution=[0, 140],
        interest_rate=[0, 0.08],
    ),
    "funding/return-percentile": grid(
        expected_return=[-0.5, 0.062], standard_deviation=[0, 0.2], years=[1, 50], percentile=[0.001, 0.5]
    ),
}


@pytest.mark.parametrize("rule_id", GRIDS)
def test_every_edge_case_has_an_answer_and_a_batch_agrees(rule_id):
    rule, cases = statuary.load(rule_id), GRIDS[rule_id]
    batch = rule.batch({name: [case[name] for case in cases] for name in cases[0]})
    for row, case in enumerate(cases):
        result = rule.calc(**case)
        assert result.status == "ok", (case, result.reasons)
        assert {name: batch.outputs[name][row] for name in result.outputs} == result.outputs, case


@pytest.mark.parametrize("amendments", [[], ["level-dollar"], ["layers"], ["layers", "level-dollar"]])
def test_the_payments_of_a_closed_period_are_worth_the_unfunded_liability(amendments):
    amend = [f"funding/amendments/{name}" for name in amendments]
    rule = statuary.load("funding/amortization-schedule", amend=amend)
    for case in VALUATIONS:
        outputs = rule.calc(**case).outputs
        growth = 1 + case["interest_rate"]
        worth = sum(payment / growth ** (year + 0.5) for year, payment in enumerate(outputs["payment"]))
        assert worth == pytest.approx(case["liability"] - case["assets"], abs=0.15), case
        assert outputs["balance"][-1] == 0, case


def test_the_full_actuarial_cost_never_leaves_the_sponsor_a_cost():
    rule = statuary.load("pa/sb669-cost", amend=["pa/amendments/full-cost"])
    for case in OFFICERS:
        outputs = rule.calc(**case).outputs
        assert outputs["sponsor_cost"] <= 0 <= outputs["officer_cost"], case


def test_a_dated_amendment_to_the_bill_reaches_the_cost_only_from_its_date(tmp_path, capsys):
    amendment = tmp_path / "no-interest.rule"
    amendment.write_text(
        'language 1\namendment "None"\namends "pa/sb669", from 2025-01-01\n  replace interest_rate = 0%\n'
    )
    words = ["calc", "pa/sb669-cost", "--amend", str(amendment), "plan=pittsburgh", "hire_age=33"]
    words += ["purchase_age=50", "years_purchased=3"]
    assert main(words) == 0
    assert "$35,435.98" in capsys.readouterr().out
    assert main([*words, "--on", "2025-01-01"]) == 0
    assert "$16,100.00" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("rule_id", "amend"),
    [
        ("pa/sb669-cost", ["pa/amendments/first-five-years", "pa/amendments/full-cost"]),
        ("funding/amortization", ["funding/amendments/open-period", "funding/amendments/layers"]),
    ],
)
def test_rival_proposals_cannot_be_applied_together(rule_id, amend):
    with pytest.raises(StatuaryError, match="Two amendments change the same thing"):
        statuary.load(rule_id, amend=amend)


def test_the_minnesota_amendments_apply_together_to_every_plan():
    names = ["permanent", "plan-salary-scale", "further-payment", "tra-study-assumptions", "own-factors"]
    rule = statuary.load("mn/356.55", amend=[f"mn/amendments/{name}" for name in names])
    case = {**MEMBER, "purchase_date": date(2005, 7, 1), "improvement_date": date(2005, 8, 1)}
    for plan in PLANS:
        result = rule.calc(plan=plan, benefit_improvement=0.1, **case)
        assert result.status == "ok", (plan, result.reasons)


@pytest.mark.parametrize("name", ["own-factors", "tra-study-assumptions"])
def test_an_amendment_to_tra_changes_no_other_plans_price(name):
    before, after = statuary.load("mn/356.55"), statuary.load("mn/356.55", amend=[f"mn/amendments/{name}"])
    changed = [
        p for p in PLANS if before.calc(plan=p, **MEMBER).outputs != after.calc(plan=p, **MEMBER).outputs
    ]
    assert changed == ["tra"]


def test_once_permanent_356_55_prices_a_purchase_in_place_of_356_551():
    case = {**MEMBER, "plan": "tra", "purchase_date": date(2005, 7, 1)}
    amend = ["mn/amendments/permanent", "mn/amendments/own-authority"]
    price = statuary.load("mn/356.55", amend=amend).calc(**case).outputs["price"]
    outputs = statuary.load("mn/purchase", amend=amend).calc(kind="military", **case).outputs
    assert outputs["price"] == price != statuary.load("mn/356.551").calc(**case).outputs["price"]


def commands_in(page):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8").replace("\\\n", "")
    for block in re.findall(r"```console\n(.*?)```", text, re.DOTALL):
        for command, *shown in map(str.splitlines, block.split("$ statuary ")[1:]):
            yield shlex.split(command), shown


@pytest.mark.parametrize("page", ["pennsylvania.md", "oregon.md", "funding.md", "minnesota-amendments.md"])
def test_the_manual_shows_what_its_commands_print(page, capsys):
    commands = list(commands_in(page))
    assert commands
    for words, shown in commands:
        assert main(words) == 0, words
        printed = [line.split() for line in capsys.readouterr().out.splitlines()]
        assert [line for line in shown if line.split() not in printed] == [], words
