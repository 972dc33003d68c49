from datetime import date

import openpyxl
import pytest

import statuary
from statuary.cli.main import main
from tests.office import MEMBER, enter
from tests.writing import answers, write

TEACHER = {"plan": "tra", "birth_date": "1961-12-21", "entry_date": "2008-08-25", "service": 18}
TEACHER |= {"salary": 78_000, "years_purchased": 4}


def assumed(result):
    return {name for each in result.warnings for name in each.names}


def test_a_value_holds_from_its_date_until_the_next_or_until_the_law_states_one(office):
    office.enter("cost_rate", "11%", date(2012, 1, 1))
    office.enter("cost_rate", 0.09, "1/1/2015")
    office.enter("cost_rate", "13%", "2024-01-01")
    rates = {"2011-12-31": 10, "2012-01-01": 11, "2014-12-31": 11, "2015-01-01": 9, "2019-12-31": 9}
    rates |= {"2020-01-01": 12, "2023-12-31": 12, "2024-01-01": 13}
    cases = [{"salary": 50000, "years": 2, "paid_on": day} for day in rates]
    results = answers(statuary.load("leave", library=office.library), cases)
    assert [each.outputs["price"] for each in results] == [1000 * each + 20 for each in rates.values()]
    assert ["cost_rate" in assumed(each) for each in results] == [True] + [False] * 7
    said = office.run("check").text
    assert "9%, from 2015-01-01 through 2019-12-31" in said.replace("0.09", "9%")
    assert "Cost rate (cost_rate), from 2000-01-01 through 2011-12-31 Fee (fee), on any date" in said


def test_a_value_replaces_only_the_branch_that_is_assumed(office):
    office.enter("fee", 75, "always")
    assert (office.price(), office.price(officer=True)) == (10_075, 10_005)


def test_a_confirmation_clears_the_warning_and_keeps_the_figure(office):
    office.enter("fee", "Confirmed", "2010-01-01")
    office.enter("fee", "$30", "2011-01-01")
    office.enter("cost_rate", "confirmed", "always")
    office.enter("price", "confirmed", "always")  # as a row stays when a release stops assuming its value
    assert (office.price(), office.calc().warnings) == (10_020, [])
    assert assumed(office.calc(paid_on="2009-12-31")) == {"fee"}
    assert (office.price(paid_on="2011-01-01"), office.price(paid_on="2011-01-01", officer=True)) == (
        10_030,
        10_005,
    )


def test_tables_follow_one_another_and_are_cited(office):
    office.enter("factor", None, "2010-01-01", "Letter A", [(1, 1.0), (3, 2.0)])
    office.enter("factor", "later", "2011-01-01", "Letter B", [(1, 3.0), (3, 3.0)])
    assert [office.price(paid_on=f"{year}-06-01") for year in (2009, 2010, 2011)] == [10_020, 15_020, 30_020]
    assert office.calc(years=4).status == "error"
    assert (
        "Factor: 1.5. the fund's own value, from 2010-01-01 [Letter A]"
        in office.run(f"calc leave {MEMBER} --brief").text
    )


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (("cost_rate", 7, "always"), "Write seven percent as 7%"),
        (("cost_rate", "7%", None), "Give the day on which"),
        (("cost_rate", "7%", "July"), "From:"),
        (("cost_rate", "7%", "always", None), "Say under Source"),
        (("cost_rate", None, "always"), "has no value for cost_rate"),
        (("fee", "lots", "always"), "is not an amount of money"),
        (("fee", -5, "always"), "below zero"),
        (("cost_rat", "7%", "always"), "Did you mean cost_rate?"),
        (("price", 100, "always"), "neither assumes price"),
        (("factor", 1.5, "always"), "the name of the sheet"),
        (("factor", None, "always"), "Paste its table"),
        (("factor", None, None, None, [(1, 2)]), "Say under Source"),
        (("fee", 5, "always", "The board", (), "leaves"), "Did you mean leave?"),
    ],
)
def test_a_slip_in_the_workbook_stops_the_price_and_names_its_row(office, row, words):
    office.enter(*row)
    for command, status in ((f"calc leave {MEMBER}", 2), ("check", 1)):
        ran = office.run(command)
        assert ran.status == status and words in ran.text and "values.xlsx, sheet Values, row" in ran.text


def test_two_rows_for_one_date_and_a_table_that_no_row_uses_are_refused(office):
    office.enter("fee", 1, "always")
    book = openpyxl.load_workbook(path := office.library / "values.xlsx")
    office.enter("fee", 2, "always")
    assert "the same value and date" in office.run(f"calc leave {MEMBER}").text
    book.create_sheet("New factors").append([1, 2.5])
    book.save(path)
    assert '"New factors" has figures' in office.run(f"calc leave {MEMBER}").text


def test_the_fingerprint_follows_the_values_and_not_the_saving(office):
    bare = office.calc().fingerprint
    office.enter("fee", 75, "always")
    entered = office.calc().fingerprint
    book = openpyxl.load_workbook(path := office.library / "values.xlsx")
    book["Values"].column_dimensions["A"].width = 99
    book.save(path)
    assert bare != entered == office.calc().fingerprint


def test_an_amendment_on_trial_comes_before_a_value_and_solve_still_moves_it(office):
    office.enter("cost_rate", "11%", "2005-01-01")
    office.amendment("bill", "replace cost_rate = 20%", start="2012-01-01")
    tried = {"amend": "bill"}
    assert [
        office.calc(choices=tried, paid_on=f"{year}-06-01").outputs["price"] for year in (2010, 2012)
    ] == [11_020, 20_020]
    assert "cost_rate = 15% gives" in office.run(f"solve leave {MEMBER} --for cost_rate --target 15020").text


def test_a_rule_that_extends_another_has_its_values_unless_it_states_its_own(office):
    head = 'language 1\nrule "More"\nextends "leave"\n'
    write(office.library, {"rules/same.rule": head, "rules/other.rule": head + "replace fee = $1\n"})
    office.enter("fee", 75, "always")
    assert (office.price(rule="same"), office.price(rule="other")) == (10_075, 10_001)


def test_a_calculator_holds_the_values(office):
    office.enter("factor", None, "2010-01-01", "Letter A", [(1, 1.0), (3, 2.0)])
    assert office.run(f"excel workbook leave {MEMBER} -o c.xlsx").status == 0
    book = openpyxl.load_workbook("c.xlsx", data_only=True)
    assert "Price: $15,020.00" in [row[0] for row in book["Calculator"].values]
    assert any("Letter A" in str(row[1]) for row in book["About"].values)


def test_a_minnesota_fund_adopts_its_factors_mortality_and_raises(tmp_path, capsys):
    assert main(["init", str(tmp_path), "--rule", "mn/356.551", "--plan", "tra"]) == 0
    own = {"annuity_factor": [(60, 16), (70, 14)], "salary_scale": [(1, "0%")]}
    own["active_mortality"] = [(age, 0.001) for age in range(18, 121)]
    for name, table in own.items():
        enter(tmp_path, "mn/plans/tra", name, None, "2026-07-01", "The actuary", table)
    fund, bundled = statuary.load("mn/356.551", library=tmp_path), statuary.load("mn/356.551")
    result = fund.calc(**TEACHER, purchase_date="2026-12-21")
    assert result.outputs["price"] == 78_000 * 4 * 19 / 1000 * 15  # she is 65 that day, and her pay is level
    assert not {"retired_mortality", "active_mortality"} & assumed(result)
    earlier = [rule.calc(**TEACHER, purchase_date="2026-06-30") for rule in (fund, bundled)]
    assert earlier[0][:-1] == earlier[1][:-1]


def test_a_value_ends_where_the_law_states_one_in_the_file_that_it_comes_from(office):
    head = 'language 1\nrule "Via"\nlaw as of paid_on\ninput paid_on: date "Day"\nuse "leave" as leave\n'
    write(
        office.library,
        {"rules/via.rule": f"{head}output rate = leave.cost_rate\nsettable rate from 1% to 30%\n"},
    )
    office.enter("rate", "7%", "2010-01-01", file="via")
    results = [office.calc("via", paid_on=day) for day in ("2019-12-31", "2020-01-01")]
    assert [each.outputs["rate"] for each in results] == [0.07, 0.12]
    assert "rate from 2010-01-01 through 2019-12-31, in via" in results[1].adopted[-1]
    office.enter("rate", 0.65, "2011-01-01", file="via")
    assert "runs from 1% to 30%, and this has 65%" in office.run("check").text


@pytest.mark.parametrize(("mark", "tried", "adopted"), [("", 20, 20), (' assumed "Unseen."', 20, 11)])
def test_an_amendment_comes_first_but_for_what_an_adopted_one_assumes(office, mark, tried, adopted):
    office.enter("cost_rate", "11%", "2005-01-01")
    office.amendment("bill", f"replace cost_rate = 20%{mark}")
    assert office.price(choices={"amend": "bill"}) == 1000 * tried + 20
    office.settings('amendments = ["bill"]')
    assert office.price() == 1000 * adopted + 20
    assert ("not used, as an amendment" in office.calc().adopted[-1]) == (adopted == 20)


def test_a_value_for_always_that_the_law_cuts_short_is_warned_of(office):
    office.enter("cost_rate", "11%", "always")
    result = office.calc(paid_on="2021-01-01")
    assert result.outputs["price"] == 12_020 and "holds only through 2019-12-31" in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("file", "name", "value", "table", "words"),
    [
        ("mn/plans/tra", "annuity_factor", None, [(60, 190), (70, 160)], "this has 190"),
        ("mn/plans/tra", "annuity_factor", None, [(60, 15, 16), (70, 13, 14)], "has 3 columns of figures"),
        ("mn/plans/tra", "annuity_factor", None, [("Age", "Factor"), (70, 14)], "Paste only figures"),
        ("mn/plans/tra", "member_rate", "-8%", (), "this has -8%"),
        ("mn/common/plan", "member_rate", "9%", (), "neither assumes member_rate"),
    ],
)
def test_a_minnesota_value_that_cannot_be_meant_is_refused(tmp_path, file, name, value, table, words):
    main(["init", str(tmp_path), "--rule", "mn/356.551", "--plan", "tra"])
    enter(tmp_path, file, name, value, "2026-07-01", "The actuary", table)
    with pytest.raises(statuary.StatuaryError, match=words):
        statuary.load("mn/356.551", library=tmp_path)


def test_a_row_gives_every_reason_that_confirming_it_would_settle(tmp_path):
    main(["init", str(tmp_path), "--rule", "mn/356.551", "--plan", "tra"])
    rows = openpyxl.load_workbook(tmp_path / "values.xlsx")["Values"].values
    why = next(row[5] for row in rows if row[7] == "minimum_price")
    assert "subdivision 2(d)" in why and "356.59's interest" in why
