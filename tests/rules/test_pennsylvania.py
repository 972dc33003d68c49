"""Act 49's conditions, its cost under amendments, and the warnings about likely slips."""

import json
import random
import re
import shlex
from datetime import date
from pathlib import Path

import pytest

import statuary
from statuary.cli.main import main
from tests.reference import pennsylvania
from tests.reference.calendar_years import random_date
from tests.writing import answers

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs/pennsylvania.md").read_text(encoding="utf-8")
PAY = {"pay_year_1": 46_000, "pay_year_2": 53_500, "pay_year_3": 61_500}
UNPAID = {
    "normal_cost_rate": 0.12,
    "years_purchased": 3,
    "entry_date": date(2009, 12, 21),
    "payment_date": date(2026, 12, 21),
    "vested": True,
}
OFFICER = UNPAID | PAY
SCENARIO = {"plan": "pittsburgh", "hire_age": 33, "purchase_age": 50, "years_purchased": 3}
TODAY = {"payment_date": date(2026, 12, 21)}
# Scenario 3, calculated separately on the note's basis. The note prints $70,000.
ACTUARIAL_COST = 70_055.30
STANDING = re.compile("higher cap|a bill, not law|is recorded through|rests on assumed|whatever the year")


def slips(result):
    assert result.status == "ok", result.reasons
    return [each for each in result.warnings if not STANDING.search(each)]


def sponsor_cost(interest):
    return round(ACTUARIAL_COST - 16_100 * (1 + interest) ** 17, 2)


def amendment(folder, text):
    path = folder / "draft.rule"
    path.write_text(f'language 1\namendment "A draft"\n{text}\n', encoding="utf-8")
    return [path]


@pytest.fixture
def new_hires(tmp_path):
    path = tmp_path / "new-hires.rule"
    path.write_text(re.search(r"```rule\n(.*?)```", MANUAL, re.DOTALL)[1], encoding="utf-8")
    return [path]


def test_act_49_gives_the_reference_answer_and_no_ordinary_officer_a_warning():
    rng, cases = random.Random(49), []
    for _ in range(300):
        case = pennsylvania.random_case(rng)
        case["payment_date"] = random_date(rng, date(2024, 9, 6), date(2028, 12, 31))
        for name in ("offered", "credited_elsewhere", "full_time", "first_class_city"):
            if rng.random() < 0.2:
                case[name] = rng.random() < 0.5
        cases.append(case)
    results = answers(statuary.load("pa/act49"), cases)
    assert {each.status for each in results} == {"ok", "ineligible"}
    for case, result in zip(cases, results, strict=True):
        expected = pennsylvania.price_under_act_49(**case)
        assert result.status == ("ok" if expected else "ineligible"), case
        if expected:
            assert (result.outputs, slips(result)) == (expected, []), case


SLIPS = [
    (dict.fromkeys(PAY, 25), "under $10,000"),
    (dict.fromkeys(PAY, 5_200), "under $10,000"),
    ({name: pay * 10 for name, pay in PAY.items()}, "over $250,000"),
    *(({name: wrong}, "several times") for name, pay in PAY.items() for wrong in (pay * 10, pay / 10, 25)),
    ({"entry_date": date(2024, 12, 21)}, "given as vested"),
    ({"entry_date": date(2021, 12, 22)}, "given as vested"),
]
ORDINARY = [
    {"entry_date": date(2021, 12, 21)},
    {"pay_year_1": 30_000, "pay_year_2": 65_000, "pay_year_3": 95_000},
    {"pay_year_1": 11_000, "pay_year_2": 12_000, "pay_year_3": 12_500, "entry_date": date(1984, 1, 1)},
    dict.fromkeys(PAY, 140_000),
]


@pytest.mark.parametrize("rule_id", ["pa/act49", "pa/sb669"])
def test_a_slip_draws_its_one_warning_and_the_price_stands(rule_id):
    rule = statuary.load(rule_id)
    cases = [OFFICER | change for change, _ in SLIPS]
    for case, (_, words), result in zip(cases, SLIPS, answers(rule, cases), strict=True):
        assert [words in each for each in slips(result)] == [True], case
        assert result.outputs == pennsylvania.price(**case), case
    for change in ORDINARY:
        assert slips(rule.calc(**OFFICER | change)) == [], change


def test_a_batch_tallies_each_kind_of_slip_once():
    cases = [OFFICER | change for change, _ in SLIPS]
    batch = statuary.load("pa/act49").batch({name: [case[name] for case in cases] for name in OFFICER})
    assert sorted(count for text, count in batch.warnings.items() if not STANDING.search(text)) == [
        1,
        2,
        2,
        9,
    ]


def test_vesting_is_not_judged_where_the_text_does_not_ask_for_it(tmp_path):
    case = OFFICER | {"entry_date": date(2024, 12, 21)}
    struck = amendment(tmp_path, 'amends "pa/act49"\n  strike [vesting]')
    for rule in statuary.load("pa/sb669", version="pn733"), statuary.load("pa/act49", amend=struck):
        assert slips(rule.calc(**case)) == []


def test_pay_that_an_amendment_leaves_out_is_neither_judged_nor_asked_for(tmp_path):
    text = 'amends "pa/act49"\n  replace average_pay = average(pay_year_1, pay_year_2)'
    rule = statuary.load("pa/act49", amend=amendment(tmp_path, text))
    for unused in None, 25, 615_000:
        assert slips(rule.calc(**OFFICER | {"pay_year_3": unused})) == []
    assert "several times" in slips(rule.calc(**OFFICER | {"pay_year_2": 5_350}))[0]


@pytest.mark.parametrize(("rule_id", "case"), [("pa/act49-statewide", TODAY), ("pa/sb669-statewide", {})])
def test_a_liability_in_the_wrong_unit_draws_a_warning(rule_id, case):
    rule = statuary.load(rule_id)
    for liability, words in (1.4, "under $1,000"), (1.4e6, "under $1,000"), (1.4e10, "over $1,000,000"):
        assert [words in each for each in slips(rule.calc(**case, unfunded_liability=liability))] == [True]
    for ordinary in {}, {"active_members": 0}, {"active_members": 12, "unfunded_liability": 300_000}:
        assert slips(rule.calc(**case, **ordinary)) == []


def test_an_amendment_for_new_hires_reaches_the_cost_by_the_day_of_hire(new_hires):
    days = [date(2026, 12, 31), date(2043, 12, 31), date(2044, 1, 1)]
    rule = statuary.load("pa/act49-cost", amend=new_hires)
    three = answers(rule, [SCENARIO | {"payment_date": day} for day in days])
    assert [each.outputs["sponsor_cost"] for each in three] == list(map(sponsor_cost, [0.0475, 0.0475, 0.06]))
    four = answers(rule, [SCENARIO | {"payment_date": day, "years_purchased": 4} for day in days])
    assert [each.status for each in four] == ["ok", "ok", "ineligible"]
    statewide = statuary.load("pa/act49-statewide", amend=new_hires).calc(payment_date=days[-1])
    assert statewide.outputs["statewide_cost"] == 31_367_160  # 11,748 x 10% x 26,700


def test_a_dated_amendment_reaches_the_cost_from_its_date_or_by_on(tmp_path):
    amend = amendment(tmp_path, 'amends "pa/act49", from 2027-01-01\n  replace interest_rate = 6%')
    for day, on, interest in (
        ("2026-12-31", None, 0.0475),
        ("2027-01-01", None, 0.06),
        ("2026-12-31", "2027-01-01", 0.06),
    ):
        result = statuary.load("pa/act49-cost", amend=amend, on=on).calc(**SCENARIO, payment_date=day)
        assert result.outputs["sponsor_cost"] == sponsor_cost(interest), (day, on)


def test_an_amendment_may_strike_any_of_the_acts_conditions_with_its_input(tmp_path):
    text = 'amends "pa/act49"\n  strike [option, other-plan, full-time, first-class-city, limit]\n'
    names = "offered", "credited_elsewhere", "full_time", "first_class_city", "military_years"
    amend = amendment(tmp_path, text + "".join(f"  strike {name}\n" for name in names))
    result = statuary.load("pa/act49-cost", amend=amend).calc(**SCENARIO, **TODAY)
    assert result.outputs["sponsor_cost"] == sponsor_cost(0.0475)


def test_the_manuals_comparison_gives_the_figures_that_it_quotes(new_hires, monkeypatch, capsys):
    monkeypatch.chdir(new_hires[0].parent)
    command = re.search(r"```sh\nstatuary (.*?)```", MANUAL.replace("\\\n", ""), re.DOTALL)[1]
    assert main([*shlex.split(command), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [found[key] for key in ("rows", "unchanged", "lower", "newly_ineligible")] == [4, 2, 1, 1]
    assert found["like_for_like_change"] == round(sponsor_cost(0.06) - sponsor_cost(0.0475), 2)
    assert f"from ${sponsor_cost(0.0475):,.2f} to ${sponsor_cost(0.06):,.2f}" in MANUAL


@pytest.mark.parametrize(
    ("name", "change", "expected"),
    [
        ("no-cap", {"hire_age": 36, "years_purchased": 6}, 57_637.49),  # calculated separately
        ("regular-interest", {"regular_interest_rate": 0.0525}, sponsor_cost(0.0525)),
        ("first-five-years", {}, 0),
        ("full-cost", {}, 0),
        ("no-vesting-credit", {}, sponsor_cost(0.0475)),
    ],
)
def test_each_bundled_amendment_applies_to_the_acts_cost(name, change, expected):
    amend = [f"pa/amendments/{name}"]
    result = statuary.load("pa/act49-cost", amend=amend).calc(**SCENARIO | TODAY | change)
    assert result.outputs["sponsor_cost"] == expected
    if "hire_age" not in change:
        statewide = statuary.load("pa/act49-statewide", amend=amend).calc(**TODAY, **change)
        assert statewide.outputs["cost_per_purchase"] == round(expected, -2)


def test_the_sample_officers_draw_no_error_or_slip_under_act_49():
    header, *rows = (line.split(",") for line in (ROOT / "samples/pa-officers.csv").read_text().splitlines())
    columns = dict(zip(header, map(list, zip(*rows, strict=True)), strict=True))
    del columns["id"]
    batch = statuary.load("pa/act49").batch(columns)
    assert set(batch.status) == {"ok", "ineligible"}
    assert [each for each in batch.warnings if not STANDING.search(each)] == []


def test_an_explanation_leaves_out_the_search_for_slips():
    officer = {"normal_cost_rate": 0.1, "pay_year_1": 46_000, "pay_year_2": 53_500, "pay_year_3": 61_500}
    officer |= {
        "years_purchased": 3,
        "entry_date": "2009-12-21",
        "payment_date": "2026-12-21",
        "vested": True,
    }
    assert statuary.load("pa/act49").explain(**officer).steps[-1].name == "price"
