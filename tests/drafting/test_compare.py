import csv
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

import pytest

import statuary
from statuary.drafting.redline import Redline
from statuary.files import members

SAMPLES = Path(__file__).parents[2] / "samples"
COUNTS = ("higher", "lower", "unchanged", "newly_eligible", "newly_ineligible", "errors")


def counts(found):
    assert sum(found[key] for key in COUNTS) == found["rows"]
    return {key: found[key] for key in COUNTS if found[key]}


def totals(found):
    return found["total_before"], found["total_after"], found["like_for_like_change"]


def changes(found):
    return [(each["before"], each["after"]) for each in found["changes"]]


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(members, "BLOCK_ROWS", 2)


def test_totals_take_every_answer_and_like_for_like_only_those_priced_both_ways(desk):
    desk.amend("draft", "replace cost_rate = 12%\nreplace cap = 5")
    ran = desk.run("compare leave members.csv --amend draft --json")
    assert ran.status == 0
    assert counts(ran.json) == {"higher": 2, "unchanged": 2, "newly_ineligible": 1}
    assert ran.json["still_ineligible"] == 2
    assert totals(ran.json) == (72_000, 12_000 + 21_600, 2_000 + 3_600)


def test_the_most_affected_come_first_with_the_step_that_differs(desk):
    desk.amend("draft", "replace cost_rate = 12%\nreplace cap = 5.5")
    found = desk.run("compare leave members.csv --amend draft --json").json
    assert [
        (each["row"], each["before"], each["after"], each["step"]) for each in found["most_affected"]
    ] == [
        (5, 44_000, 52_800, "cap"),
        (3, 18_000, 21_600, "cap"),
        (2, 10_000, 12_000, "cap"),
        (4, None, 39_600, "cap"),
    ]
    text = desk.run("compare leave members.csv --amend draft").text
    steps = "Cap goes from 6 to 5.5 [Code 1, 2]. Cost rate goes from 10% to 12% [Code 1, 1]."
    assert f"Sample 004 (row 5) $44,000.00 $52,800.00 $8,800.00 {steps}" in text
    assert "total price rises by $14,400.00 (20.0%), from $72,000.00 to $86,400.00." in text
    assert "At most 5 years may be bought." in text


def test_two_versions(desk):
    found = desk.run("compare leave members.csv --base-version enacted --version revised --json").json
    assert counts(found) == {"unchanged": 3, "newly_eligible": 2}
    assert totals(found) == (28_000, 28_000 + 33_000 + 44_000, 0)
    assert changes(found) == [("cap = 5", "cap = 6")]


def test_two_readings(desk):
    found = desk.run("compare leave members.csv --reading part_years=whole --json").json
    assert counts(found) == {"lower": 2, "unchanged": 3}
    assert totals(found) == (72_000, 66_000, -6_000)
    assert changes(found) == [("part_years = exact", "part_years = whole")]
    assert desk.run("compare leave members.csv --base-reading part_years=whole --json").json["higher"] == 2


def test_two_dates_of_the_law(desk):
    desk.amend("steps", "replace cost_rate = by date from 2000-01-01: 10% from 2012-01-01: 20%")
    sides = "--base-amend steps --base-on 2011-01-01 --amend steps --on 2012-01-01"
    found = desk.run(f"compare leave members.csv {sides} --json").json
    assert totals(found) == (105_000, 210_000, 105_000)
    assert changes(found) == [("cost_rate = 10%", "cost_rate = 20%")]


def test_one_amendment_on_top_of_another(desk):
    desk.amend("first", "replace cost_rate = 20%")
    desk.amend("second", "replace counted_years = years / 2")
    found = desk.run("compare leave members.csv --base-amend first --amend first --amend second --json").json
    assert totals(found) == (144_000, 72_000, -72_000)
    assert [after for _, after in changes(found)] == ["counted_years = years / 2"]


def test_an_amendment_changes_no_date_before_its_own(desk):
    desk.amend("draft", "replace cost_rate = 5%", target='"leave", from 2012-01-01')
    ran = desk.run("compare leave members.csv --amend draft")
    assert "Code 1, 1; leave; from 2012-01-01 through 2019-12-31 cost_rate = [-10%-] {+5%+}" in ran.text
    assert "Lower 1 $44,000.00 $22,000.00 -$22,000.00 The same 2" in ran.text


def test_a_change_of_dates_is_shown_and_a_row_with_no_law_before_is_not_compared(desk):
    desk.amend("draft", "replace version revised, in force from 2010-01-01")
    ran = desk.run("compare leave --amend draft salary=1000 years=1 paid_on=2019-01-01,2021-01-01")
    assert ran.status == 1
    assert "version revised, in force from 2010-01-01 [-through 2019-12-31-]" in ran.text
    assert "paid_on = 2021-01-01: Before: leave is not in force on 2021-01-01" in ran.text


@pytest.mark.parametrize(
    "sides", ["later members.csv --base-rule leave", "leave members.csv --base-rule later"]
)
def test_rules_that_were_never_in_force_together_each_price_every_member(desk, sides):
    desk.rule(
        "later",
        """
        law as of paid_on
        input paid_on: date "Day"
        input salary: money "Salary"
        output cost = salary * share
        version first, in force from 2020-01-01 through 2024-12-31
          share = 1%
        version second, in force from 2025-01-01
          share = 2%
        """,
    )
    desk.write(
        {"members.csv": "salary,years,paid_on\n1000,5.5,2005-01-01\n1000,5.5,2022-01-01\n1000,1,2030-01-01"}
    )
    ran = desk.run(f"compare {sides} --json")
    assert (ran.status, ran.json["errors"], ran.json["most_affected"][-1]["row"]) == (0, 0, 2)
    assert sorted(totals(ran.json)[:2]) == [10 + 10 + 20, 550 + 100]
    assert any("its first text is applied to earlier dates" in each for each in ran.json["warnings"])


def test_an_input_that_only_one_side_has_comes_from_a_column_or_a_value(desk):
    desk.amend("draft", 'input new_rate: rate "Rate"\nreplace cost_rate = new_rate')
    assert "The file has no column for new_rate." in desk.run("compare leave members.csv --amend draft").text
    ran = desk.run("compare leave members.csv --amend draft new_rate=5%")
    assert "falls by $36,000.00" in ran.text
    assert "they are given new_rate = 5%" in ran.text
    assert "Two years $10,020.00 $5,010.00 fails" in ran.text
    desk.write({"own.csv": "new_rate,salary,years,paid_on\n20%,1000,1,2005-01-01"})
    assert totals(desk.run("compare leave own.csv --base-amend draft --json").json) == (200, 100, -100)


def test_a_choice_keeps_its_meaning_when_an_amendment_adds_another_before_it(desk):
    desk.amend(
        "draft",
        """
        replace input kind: army | sick | study = study "Kind"
        replace cost_rate = by kind army: 1% sick: 2% study: 3%
        """,
    )
    ran = desk.run(
        "compare leave --amend draft salary=1000 years=1 paid_on=2005-01-01 kind=study,army --json"
    )
    assert totals(ran.json) == (100, 30 + 10, -70)
    assert ran.json["failures"] == ["kind = army: Before: kind: army is not one of study or sick."]


def test_a_bad_row_fails_alone(desk):
    desk.write(
        {"members.csv": "salary,years,paid_on\n1000,1,2005-01-01\nlots,1,2005-01-01\n1,000,1,2005-01-01"}
    )
    ran = desk.run("compare leave members.csv --json")
    assert (ran.status, counts(ran.json)) == (1, {"unchanged": 1, "errors": 2})
    assert totals(ran.json) == (100, 100, 0)
    assert ran.json["failures"][0].startswith("Row 3: salary: ")


def test_changed_examples_are_found_in_every_rule_that_the_amendment_reaches(desk):
    desk.amend("draft", "replace cost_rate = 10.01%\nreplace cap = 6")
    ran = desk.run("compare leave members.csv --amend draft --json")
    assert ran.status == 0
    assert {
        (each["file"], each["example"], each["after"], each["holds"]) for each in ran.json["examples"]
    } == {
        ("leave", "Two years", "$10,030.02", True),
        ("leave", "Too many", "an answer", False),
        ("billing", "With the fee", "$5,030.00", False),
    }


def test_a_rule_that_the_amendment_breaks_is_reported(desk):
    desk.amend("draft", "strike [2]")
    text = desk.run("compare leave members.csv --amend draft").text
    assert "With the fee holds cannot be run fails" in text
    assert "cap is struck, but this still uses it." in text


def test_an_example_that_needs_a_plan_it_does_not_name_is_still_run(desk):
    desk.write({f"plans/{name}.rule": f'language 1\nplan "{name}"\nfee = $1' for name in ("north", "south")})
    desk.rule(
        "dues",
        """
        input plan: plan from "plans" "Plan"
        output due = plan.fee + (plan.fee with plan = south)
        example "North", derived
          given plan = north
          expect due = $2
        """,
    )
    desk.amend("draft", "replace fee = $5", target='"plans/south"')
    found = desk.run("compare dues plan=north --amend draft --json").json
    assert [(each["before"], each["after"]) for each in found["examples"]] == [("$2.00", "$6.00")]
    assert changes(found) == [("fee = $1", "fee = $5")]


def test_an_amendment_that_fails_its_own_example_fails_the_comparison(desk):
    example = """
        example "Mine", derived
          given salary = $1,000, years = 1, paid_on = 2005-01-01
          expect price = $121
    """
    desk.amend("draft", "replace cost_rate = 12%", examples=example)
    ran = desk.run("compare leave members.csv --amend draft")
    assert ran.status == 1
    assert "The amendment fails 1 of its own examples." in ran.text


@pytest.mark.parametrize(
    ("before", "after", "marked"),
    [
        ("fee = $46,000.50", "fee = $46,500.50", "fee = [-$46,000.50-] {+$46,500.50+}"),
        ("x = min(a,b)", "x = min(a, b, plan.c)", "x = min(a, b{+, plan.c+})"),
        ("require a <= 2020-01-01", "require a < 2020-01-01", "require a [-<=-] {+<+} 2020-01-01"),
        ("", "x = 1", "{+x = 1+}"),
        ("x = 1", "", "[-x = 1-]"),
    ],
)
def test_words_and_figures_are_struck_whole(before, after, marked):
    assert str(Redline("", "", before, after)) == marked


def test_a_replaced_requirement_is_shown_against_the_old_one(desk):
    desk.amend("draft", 'replace [2] require years < cap else "At most {cap} years may be bought."')
    assert "require years [-<=-] {+<+} cap else" in desk.run("compare leave members.csv --amend draft").text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("members.csv --output prise", "leave has no output prise. Did you mean price?"),
        ("members.csv --output due_on", "due_on is date, not an amount."),
        ("members.csv --output fee --amend fee", "Only the law after has the output fee"),
        ("members.csv --base-version old", "There is no version old."),
        ("members.csv --base-on soon", "The date of the law:"),
        ("members.csv -o note.pdf", "End it in .html or .xlsx."),
        ("empty.csv", "empty.csv has headings and no members."),
        ("few.csv years=1..5", "With a member file, years takes one value."),
        ("absent.csv", "absent.csv"),
        ("", "No value is given for salary, years or paid_on."),
        ("salary=1 --sheet Members", "--sheet is for a member file."),
    ],
)
def test_bad_input_is_refused_with_its_cause(desk, arguments, message):
    desk.amend("fee", "output fee = $5")
    desk.write({"empty.csv": "salary,years,paid_on\n", "few.csv": "salary,paid_on\n1,2005-01-01"})
    ran = desk.run(f"compare leave {arguments} --json")
    assert ran.status == 2
    assert message in ran.json["reasons"][0]["message"]


def test_the_last_printing_of_sb_669_bars_the_officers_who_are_not_vested(desk):
    lost, count = Decimal(0), 0
    with (SAMPLES / "pa-officers.csv").open() as stream:
        for row in csv.DictReader(stream):
            years = Decimal(row["years_purchased"])
            if row["vested"] == "no" and years + Decimal(row["military_years"]) <= 5:
                entry, paid = date.fromisoformat(row["entry_date"]), date.fromisoformat(row["payment_date"])
                whole = paid.year - entry.year - ((paid.month, paid.day) < (entry.month, entry.day))
                last, following = (entry.replace(year=entry.year + whole + each) for each in (0, 1))
                growth = Decimal("1.0475") ** (whole + Decimal((paid - last).days) / (following - last).days)
                rate = min(Decimal(row["normal_cost_rate"].rstrip("%")), Decimal(10)) / 100
                pay = sum(Decimal(row[f"pay_year_{year}"]) for year in (1, 2, 3)) / 3
                lost += (rate * pay * years * growth).quantize(Decimal("0.01"), ROUND_HALF_UP)
                count += 1
    found = desk.run(f"compare pa/sb669 '{SAMPLES / 'pa-officers.csv'}' --base-version pn733 --json").json
    assert counts(found) == {"unchanged": 40 - count, "newly_ineligible": count}
    assert round(found["total_before"] - found["total_after"], 2) == float(lost)
    assert found["after"]["fingerprint"] == statuary.load("pa/sb669").fingerprint


def test_minnesotas_two_methods_are_compared_on_either_side_of_july_2004(desk):
    # The derived prices of the two rules' first examples.
    heading = "plan,birth_date,entry_date,purchase_date,service,salary,years_purchased"
    rows = [
        "tra,1948-07-01,1973-07-01,2003-07-01,30,62000,5",
        "tra,1964-07-01,1994-07-01,2004-07-01,10,45000,3",
    ]
    desk.write({"mn.csv": "\n".join([heading, *rows])})
    ran = desk.run("compare mn/356.551 mn.csv --base-rule mn/356.55 --json")
    by_row = {each["row"]: each for each in ran.json["most_affected"]}
    assert (ran.status, by_row[2]["before"], by_row[3]["after"]) == (0, 101_889.72, 8_039.23)


def test_a_file_that_the_rule_takes_nothing_from_is_refused(desk):
    desk.rule("flat", "output fee = $5")
    ran = desk.run("compare flat members.csv")
    assert (ran.status, "No column of members.csv is an input" in ran.text) == (2, True)


def test_an_amendment_that_starts_after_the_members_dates_does_not_pass_for_free(desk):
    desk.amend("later", "replace cost_rate = 12%", target='"leave", from 2019-01-01')
    words = "compare leave members.csv --amend later.rule"
    assert "not in full effect until 2019-01-01" in desk.run(words).text
    assert "--as-of 2019-01-01" in desk.run(f"{words} --json").json["warnings"][0]
    assert "full effect" not in desk.run(f"{words} --on 2019-01-01").text
