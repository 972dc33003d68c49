import json
import re
from pathlib import Path

import pytest

import statuary
from statuary.law.library import Library
from statuary_excel import functions
from statuary_excel.argument_order import in_the_usual_order
from tests.office import MEMBER
from tests.writing import HEAD, write

ADOPTED = (
    'amendments = ["dearer"]\n[readings]\nrounding = "dollars"\n[columns]\nsalary = ["Pay", "Wage"]\n'
    '[letterhead]\nname = "Example Fund"\n'
)
NAMED = ("Settings of: Example Fund", "Adopted amendment: dearer", "Adopted reading: rounding=dollars")
PRICE = 10_101  # 50,000 x 10% x 2 + 100.60, to the dollar


@pytest.fixture
def fund(office):
    office.amendment("dearer", "replace fee = $100.60")
    office.settings(ADOPTED)
    write(office.folder, {"own.csv": "id,Pay,years,paid_on\nA,50000,2,2010-06-01\n"})
    return office


@pytest.mark.parametrize(
    "command",
    [
        f"calc leave {MEMBER}",
        f"calc leave {MEMBER} --brief",
        f"calc leave {MEMBER} --explain",
        "summary leave own.csv",
    ],
)
def test_what_is_adopted_applies_and_is_named(fund, command):
    said = fund.run(command).text
    assert "$10,101.00" in said and all(each in said for each in NAMED)


def test_it_applies_in_a_batch_in_json_and_in_python(fund):
    assert all(each in fund.run("batch leave own.csv -o out.csv").text for each in NAMED)
    assert f",ok,{PRICE}.00," in Path("out.csv").read_text()
    printed = json.loads(fund.run(f"calc leave {MEMBER} --json").text)
    assert (printed["amendments"], printed["adopted"]) == (["dearer"], list(NAMED))
    assert (fund.calc().adopted, len(fund.calc())) == (NAMED, 7)
    batch = statuary.load("leave", library=fund.library).batch(
        {"wage": [50000], "years": 2, "paid_on": "2010-06-01"}
    )
    assert (batch.outputs["price"].tolist(), batch.adopted) == ([PRICE], NAMED)


def test_it_applies_in_the_add_in_which_notices_an_edit(fund, monkeypatch):
    monkeypatch.setenv("STATUARY_LIBRARY", str(fund.library))
    arguments = ("leave", [["Pay", "years", "paid_on"]], [[50000, 2, "2010-06-01"]])
    assert functions.STATUARY_CALC(*arguments) == PRICE
    assert NAMED[1] in functions.STATUARY_WHY(*arguments)
    fund.enter("cost_rate", "20%", "always")
    assert functions.STATUARY_CALC(*arguments) == PRICE + 10_000


def test_it_applies_in_its_own_folder_and_to_a_rule_named_by_its_path(fund, monkeypatch):
    assert "$10,101.00" in fund.run(f"calc fund/rules/leave.rule {MEMBER}", library=False).text
    monkeypatch.chdir(fund.library)
    assert "$10,101.00" in fund.run(f"calc leave {MEMBER}", library=False).text


def test_a_run_may_overrule_a_reading_and_compare_has_the_rest_on_both_sides(fund):
    said = fund.run(f"calc leave {MEMBER} --reading rounding=cents --amend dearer").text
    assert "$10,100.60" in said and "Adopted reading" not in said
    fund.amendment("bill", "replace cost_rate = 20%")
    note = json.loads(fund.run("compare leave own.csv --amend bill --json").text)
    assert (note["total_before"], note["total_after"], len(note["changes"])) == (PRICE, PRICE + 10_000, 1)


def test_a_rule_that_they_do_not_reach_is_as_it_was(fund):
    own = statuary.load("pa/act49", library=fund.library)
    assert own.fingerprint == statuary.load("pa/act49").fingerprint
    assert own.calc().adopted == NAMED[:1]


def test_examples_are_not_under_them(fund):
    rule = fund.library / "rules/leave.rule"
    given = "given salary = $50,000, years = 2, paid_on = 2010-06-01"
    rule.write_text(f'{rule.read_text()}\nexample "A", derived\n  {given}\n  expect price = $10,020\n')
    assert fund.run("test").status == 0


def test_two_columns_for_one_input_are_refused_and_records_have_headings_too(fund):
    write(
        fund.folder, {"two.csv": "Pay,salary,years,paid_on\n1,2,2,2010-06-01\n", "pay.csv": "Gross\n5\n7\n"}
    )
    assert "2 columns could be salary" in fund.run("batch leave two.csv -o out.csv").text
    write(
        fund.library,
        {
            "rules/total.rule": HEAD
            + 'input pay: records "Pay"\n  amount: money "Paid"\noutput total = sum(pay.amount)'
        },
    )
    fund.settings('[columns]\npay.amount = "Gross"\n')
    assert "$12.00" in fund.run("calc total pay=pay.csv").text
    assert statuary.load("total", library=fund.library).calc(pay={"Gross": [5, 7]}).outputs == {"total": 12}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('amendment = ["dearer"]', "Did you mean amendments?"),
        ('amendments = ["deerer"]', "Did you mean dearer?"),
        ('amendments = ["leave"]', "is no amendment"),
        ('[readings]\nroundng = "cents"', "Did you mean rounding?"),
        ('[readings]\nrounding = "pence"', "cents or dollars, not pence"),
        ('[readings]\namendments = ["dearer"]', "Move it above the first heading"),
        ('[columns]\nsalry = "Pay"', "Did you mean salary?"),
        ('[letterhead]\nadress = "Here"', "Did you mean address?"),
        ("[letterhead]\nname = 5", "in quotation marks"),
        ("[letterhead]\nname = “Ours”", "plain double quotation marks"),
    ],
)
def test_a_slip_in_the_settings_stops_the_price_and_shows_its_line(fund, text, words):
    fund.settings(text)
    for command, status in ((f"calc leave {MEMBER}", 2), ("check", 1)):
        ran = fund.run(command)
        assert ran.status == status and words in ran.text and re.search(r"statuary.toml:[45]:", ran.text)


def test_a_lost_workbook_is_not_passed_over_and_init_writes_only_what_is_missing(fund):
    assert "nothing was changed" in fund.run("init fund", library=False).text
    (fund.library / "values.xlsx").unlink()
    assert "There is no values.xlsx" in fund.run(f"calc leave {MEMBER}").text
    assert fund.run("init fund", library=False).status == 0
    assert fund.price() == PRICE


def test_init_leaves_nothing_after_a_slip_and_hides_no_rule_that_lies_in_the_folder(office):
    assert "Did you mean tra?" in office.run("init new --rule mn/356.55 --plan trs", library=False).text
    assert not Path("new").exists()
    write(office.folder, {"flat/one.rule": HEAD + "output one = 1"})
    assert office.run("init flat --rule one", library=False).status == 0
    assert statuary.load("one", library="flat").calc().outputs == {"one": 1}


def test_the_manuals_settings_work(office):
    from tests.test_manual import code

    write(office.library, {"statuary.toml": code("docs/fund-library.md", "toml")[0]})
    assert office.run("check").status == 0


def test_an_input_that_an_adopted_amendment_adds_comes_after_a_functions_usual_arguments(office):
    office.settings('amendments = ["pa/amendments/regular-interest"]')
    adopted = statuary.load("pa/act49", library=office.library)
    ordered = in_the_usual_order(Library(office.library), "pa/act49", adopted)
    usual = [each.name for each in statuary.load("pa/act49").inputs]
    assert [each.name for each in ordered.inputs] == [*usual, "regular_interest_rate"]
