import math

import pytest

import statuary

CASE = "leave salary=30000 paid_on=2005-01-01"


def solved(desk, arguments):
    ran = desk.run(f"solve {arguments} --json")
    assert ran.status == 0, ran.printed
    return ran.json


def values(found):
    return [(each["value"], each["through"]) for each in found["solutions"]]


def test_the_printed_answer_gives_the_target_when_it_is_typed_back_in(desk):
    ran = desk.run(f"solve {CASE} --for years --target 10,000")
    years = ran.text.split()[2]
    assert float(years) == pytest.approx(10 / 3, abs=0.005 / 3000)
    assert desk.run(f"calc {CASE} years={years} --json").json["outputs"]["price"] == 10_000


def test_a_round_answer_is_given_round(desk):
    assert values(solved(desk, f"{CASE} --for years --target 7500")) == [(2.5, 2.5)]


def test_a_statutory_value_is_found_and_the_amendment_offered_gives_the_target(desk):
    ran = desk.run(f"solve {CASE} years=3 --for cost_rate --target 10000")
    assert "The text now has cost_rate = 10%" in ran.text
    desk.amend(
        "draft", next(line for line in ran.printed.splitlines() if "replace" in line).partition(": ")[2]
    )
    assert desk.run(f"calc {CASE} years=3 --amend draft --json").json["outputs"]["price"] == 10_000


def test_a_value_in_a_used_file_is_found_by_either_name(desk):
    case = "billing salary=1000 years=2 paid_on=2005-01-01 --target 525"
    for name in ("leave.cost_rate", "cost_rate"):
        assert values(solved(desk, f"{case} --for {name}"))[0] == pytest.approx((0.25, 0.25), abs=3e-6)


def test_a_value_that_an_amendment_sets_or_adds_can_be_found(desk):
    desk.amend("draft", "half = 50%\nreplace cost_rate = 30% * half", target='"leave", from 2003-01-01')
    case = "leave salary=1000000 years=1 paid_on=2005-01-01 --amend draft --target 60000"
    assert values(solved(desk, f"{case} --for half")) == [(0.2, 0.2)]
    assert values(solved(desk, f"{case} --for cost_rate")) == [(0.06, 0.06)]


def test_a_requirement_is_judged_on_the_value_tried(desk):
    assert values(solved(desk, f"{CASE} years=8 --for cap --target 24000 --between 0..20")) == [(8, 20)]


def test_a_flat_stretch_is_given_from_end_to_end(desk):
    ran = desk.run(f"solve {CASE} --reading part_years=whole --for years --target 6000")
    assert "Any years from 2 to 2.9999 gives price = $6,000.00." in ran.text


def test_a_target_inside_a_jump_has_no_answer(desk):
    arguments = f"{CASE} --reading part_years=whole --for years --target 7000"
    found = solved(desk, arguments)
    assert (found["status"], found["solutions"]) == ("none", [])
    assert found["jumps"] == [[{"value": 2.9999, "output": 6000}, {"value": 3, "output": 9000}]]
    assert (
        "steps over the target, from $6,000.00 at 2.9999 to $9,000.00 at 3."
        in desk.run(f"solve {arguments}").text
    )


def test_every_answer_is_given(desk):
    desk.amend("draft", "notwithstanding cost_rate = 5% when years > 3")
    found = solved(desk, f"{CASE} --amend draft --for years --target 6000")
    assert values(found) == [(2, 2), (4, 4)]
    assert len(found["jumps"]) == 1


def test_a_target_that_is_only_touched_is_found(desk):
    desk.rule("bowl", 'input x: number from 0 to 1000 "X"\noutput cost = (x - 123.4567) ^ 2 * $1,000,000')
    assert values(solved(desk, "bowl --for x --target 0")) == [(123.4567, 123.4567)]


def test_out_of_reach_it_gives_the_nearest_and_what_stands_in_the_way(desk):
    ran = desk.run(f"solve {CASE} --for years --target 20000")
    assert ran.status == 0
    assert "No years from 0.0001 to 40 gives price = $20,000.00. The nearest is $15,000.00 at 5." in ran.text
    assert "At 5.0001 the member is ineligible: At most 5 years may be bought." in ran.text


def test_a_member_who_is_always_ineligible_is_told_why(desk):
    ran = desk.run(f"solve {CASE} years=9 --for salary --target 100")
    assert ran.status == 0
    assert "No salary" in ran.text and "the member is ineligible: At most 5 years" in ran.text


def test_a_date_is_found_to_the_day(desk):
    desk.amend("draft", "notwithstanding cost_rate = 20% when paid_on >= 2004-03-17")
    found = solved(desk, "leave salary=1000 years=1 --amend draft --for paid_on --target 200")
    assert values(found) == [("2004-03-17", "2019-12-31")]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("years=1 --for costs_rate --target 1", "Did you mean cost_rate?"),
        ("years=1 --for kind --target 1", "only an amount or a date can be solved for"),
        ("--for cost_rate --target 1", "years is missing."),
        ("years=1 yeras=2 --for cost_rate --target 1", "no input yeras. Did you mean years?"),
        ("years=many --for cost_rate --target 1", "years: "),
        ("years=-1 --for cost_rate --target 1", "years must be above 0"),
        ("--for years --target lots", "--target: "),
        ("--for years --target ''", "--target: Give the value"),
        ("--for years --target 1 --between 5", '--between: "5" is not a range.'),
        ("--for years --target 1 --between 0..1e30", "too wide to search"),
        ("--for years", "--target"),
    ],
)
def test_bad_input_is_refused_with_its_cause(desk, arguments, message):
    ran = desk.run(f"solve {CASE} {arguments}")
    assert ran.status == 2
    assert message in ran.text


def test_how_many_years_20_000_dollars_buys_under_sb_669(desk):
    officer = "normal_cost_rate=10% pay_year_1=46000 pay_year_2=53500 pay_year_3=61500 vested=yes"
    dates = "entry_date=2005-07-01 payment_date=2022-07-01"
    [(years, _)] = values(solved(desk, f"pa/sb669 {officer} {dates} --for years_purchased --target 20000"))
    assert years == pytest.approx(20_000 / (16_100 / 3 * 1.0475**17), abs=5e-7)


def test_the_interest_rate_at_which_scenario_3_costs_the_sponsor_nothing(desk):
    scenario = {"plan": "pittsburgh", "hire_age": 33, "purchase_age": 50, "years_purchased": 3}
    cost = statuary.load("pa/sb669-cost").calc(**scenario).outputs["actuarial_cost"]
    given = " ".join(f"{name}={value}" for name, value in scenario.items())
    [(rate, _)] = values(solved(desk, f"pa/sb669-cost {given} --for bill.interest_rate --target 0"))
    assert rate == pytest.approx(math.exp(math.log(cost / 16_100) / 17) - 1, abs=1e-8)
