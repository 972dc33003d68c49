"""What the command writes and refuses. Values here are the stored ones, which Protected View shows."""

import re
import zipfile
from datetime import datetime

import openpyxl
import pytest
from openpyxl.formula import Tokenizer

from statuary.cli.main import main
from statuary_excel.formulas.cells import Names
from statuary_excel.sheets import book as books
from tests.excel.workbook import recalculate
from tests.writing import write

HEADINGS = "normal_cost_rate,pay_year_1,pay_year_2,pay_year_3,years_purchased,entry_date,payment_date,vested"
OFFICER = "12%,46000,53500,61500,3,2005-07-01,2022-07-01,yes"
PAIRS = [f"{name}={value}" for name, value in zip(HEADINGS.split(","), OFFICER.split(","), strict=True)]
HEAD = 'language 1\nrule "A rule"\n'
# All of them are in Excel 2007 and later, and in LibreOffice.
ALLOWED = """ABS AND CHOOSE DATE DAY EDATE EXACT EXP IF IFERROR INDEX INT ISERROR ISNUMBER LEFT LEN
LN LOOKUP MATCH MAX MID MIN MONTH NA NORMSINV NOT NPV OR REPT ROUND SIGN
SUBSTITUTE SUMPRODUCT TEXT TRIM VALUE YEAR"""


@pytest.fixture
def workbook(tmp_path, capsys):
    def run(*words, status=0, formulas=False):
        out = tmp_path / "out.xlsx"
        assert main(["excel", "workbook", *map(str, words), "-o", str(out)]) == status
        printed = capsys.readouterr()
        run.said = printed.out + printed.err
        return openpyxl.load_workbook(out, data_only=not formulas) if out.exists() else None

    return run


@pytest.fixture
def own_rule(tmp_path):
    def words(text, **files):
        write(tmp_path, {"own.rule": HEAD + text + "\n", **files})
        return "own", "--library", tmp_path

    return words


def labelled(sheet):
    """Each value, by the name in the last column."""
    return {row[4]: row[1] for row in sheet.values}


def text_in(sheet):
    return "\n".join(str(cell) for row in sheet.values for cell in row if cell is not None)


def test_the_calculator_opens_with_an_example_priced_and_prints_on_one_page(workbook):
    book = workbook("mn/356.55")
    sheet = book["Calculator"]
    assert labelled(sheet)["price"] == 101889.72
    assert (sheet.page_setup.fitToHeight or 1, sheet.sheet_properties.pageSetUpPr.fitToPage) == (1, True)
    assert sheet.max_row < 75
    assert "356.55 subd. 2(c)(7)" in text_in(sheet)


def test_only_the_inputs_can_be_typed_in_and_each_has_help(workbook):
    sheet = workbook("mn/356.55")["Calculator"]
    open_cells = {
        sheet.cell(cell.row, 5).value: cell for row in sheet for cell in row if not cell.protection.locked
    }
    assert list(open_cells)[:3] == ["plan", "birth_date", "entry_date"]
    guides = {str(each.sqref): each for each in sheet.data_validations.dataValidation}
    assert all(guides[cell.coordinate].prompt for cell in open_cells.values())
    assert "pera_general" in guides[open_cells["plan"].coordinate].formula1
    assert (sheet.protection.sheet, sheet.protection.password) == (True, None)


def test_the_plans_share_a_row_for_each_step_and_later_law_is_left_out(workbook):
    book = workbook("mn/356.55")
    assert [row[0] for row in book["Calculator"].values].count("Member rate") == 1
    assert not any(str(name).endswith("select_years") for name in labelled(book["Workings"]))
    assert {row[2].year for row in book["Values"].values if isinstance(row[2], datetime)} <= set(
        range(1998, 2005)
    )


def test_values_are_named_and_cited_and_formulas_refer_to_them(workbook):
    book = workbook("pa/sb669", formulas=True)
    (row,) = (row for row in book["Values"].values if row[0] == "interest_rate")
    assert row[3] == 0.0475 and row[4]
    assert labelled(book["Calculator"])["growth"] == "=(1+interest_rate)^interest_years"


def test_about_gives_the_version_dates_readings_assumptions_and_fingerprint(workbook):
    about = text_in(workbook("mn/356.55", "--reading", "earlier_pay=never_below_current")["About"])
    for words in (
        "from 1998-07-01 through 2004-06-30",
        "extended_2003",
        "never_below_current, of",
        "not public",
    ):
        assert words in about
    assert re.search(r"fingerprint (\w+)", workbook.said)[1] in about


def test_pairs_fill_in_the_inputs_and_are_never_mixed_with_an_example(workbook):
    assert labelled(workbook("pa/sb669", *PAIRS)["Calculator"])["price"] == 35435.98
    values = labelled(workbook("pa/sb669", "pay_year_1=50000")["Calculator"])
    assert (values["pay_year_1"], values["pay_year_2"], values["status"]) == (50000, None, "error")


def test_an_amendment_applies(workbook, tmp_path):
    amendment = 'language 1\namendment "No interest"\namends "pa/sb669"\n  replace interest_rate = 0%\n'
    write(tmp_path, {"free.rule": amendment})
    book = workbook("pa/sb669", *PAIRS, "--amend", tmp_path / "free.rule")
    assert labelled(book["Calculator"])["price"] == 16100  # 10% of 161,000 / 3, for 3 years
    assert "No interest" in text_in(book["About"])


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["pay_yaer_1=5"], "pay_year_1"),
        (["pay_year_1=lots"], "pay_year_1"),
        (["nobody.csv"], "There is no file"),
        (["--sheet", "Members"], "--sheet is for a member file"),
    ],
)
def test_bad_arguments_write_nothing(workbook, words, said):
    assert workbook("pa/sb669", *words, status=2) is None
    assert said in workbook.said


def test_a_table_keeps_the_users_text_as_text_and_never_prices_a_cell_it_could_not_read(workbook, tmp_path):
    rows = [
        f"007,=1+1,{OFFICER}",
        f"008,#N/A,{OFFICER.replace('46000', '46k')}",
        f"009,<r><b</r>,{OFFICER},spare",
    ]
    (tmp_path / "in.csv").write_text("\n".join([f"id,price,{HEADINGS}", *rows]))
    sheet = workbook("pa/sb669", tmp_path / "in.csv", "military_years=1", status=1)["Members"]
    headings, *values = sheet.values
    column = {name: [row[at] for row in values] for at, name in enumerate(headings)}
    assert column["id"] == ["007", "008", "009"]
    assert column["price (as given)"] == ["=1+1", "#N/A", "<r><b</r>"] and {
        sheet["B2"].data_type,
        sheet["B3"].data_type,
    } == {"s"}
    assert column["price"] == [35435.98, "#N/A", "#N/A"]
    assert column["military_years"] == [1, 1, 1]
    assert "46k" in column["message"][1] and "Row 3" in workbook.said
    assert sheet.freeze_panes == "B2"


def test_a_file_too_long_to_be_a_workbook_is_refused(workbook, tmp_path, monkeypatch):
    monkeypatch.setattr(books, "MOST_FORMULAS", 100)
    (tmp_path / "in.csv").write_text("\n".join([HEADINGS, *[OFFICER] * 9]))
    assert workbook("pa/sb669", tmp_path / "in.csv", status=2) is None
    assert "statuary batch" in workbook.said


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ('annuity(scaled(mortality("tables/gam-1983.csv", "male"), n), 65, 5%)', "differs from case to case"),
        ("value_of_pay(list(n, n), list(1, 2), 5%)", "whole career"),
        ("sum(sum(j * k * n for j from 1 to 1000) for k from 1 to n)", "cells"),
    ],
)
def test_what_cannot_be_expressed_is_refused_with_its_line_and_the_reason(
    workbook, own_rule, formula, reason
):
    assert workbook(*own_rule(f'input n: number "A number"\noutput x = {formula}'), status=2) is None
    assert re.search(rf"own\.rule:4:\d+: This cannot be written.*{reason}", workbook.said)


def test_a_case_beyond_the_workbooks_room_shows_why_and_no_figure(workbook, own_rule):
    rule = own_rule('input n: number "A number"\noutput total = sum(k for k from 1 to n)')
    assert labelled(workbook(*rule, "n=120")["Calculator"])["total"] == 120 * 121 / 2
    values = labelled(workbook(*rule, "n=121", status=1)["Calculator"])
    assert not values["total"] and "room for 120 turns" in values["message"]


def test_steps_that_two_plans_define_from_each_other_make_no_circle(workbook, own_rule):
    head = 'language 1\nplan "A plan"\ninput n: number "N"\n'
    plans = {
        "towns/east.rule": head + "a = n + 1\nb = a + 1\n",
        "towns/west.rule": head + "b = n + 1\na = b + 1\n",
    }
    text = 'input plan: plan from "towns" "Plan"\ninput n: number "N"\noutput x = plan.a * 10 + plan.b'
    rule = own_rule(text, **plans)
    assert labelled(workbook(*rule, "plan=east", "n=1")["Calculator"])["x"] == 23
    assert labelled(workbook(*rule, "plan=west", "n=1")["Calculator"])["x"] == 32


def assert_within_excels_limits(book):
    formulas = [cell.value for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert formulas
    names = {name.lower() for name in book.defined_names}
    for formula in formulas:
        assert len(formula) <= 8192
        depth = 0
        for token in Tokenizer(formula).items:
            if token.type == "FUNC":
                depth += 1 if token.subtype == "OPEN" else -1
                assert depth <= 64
                assert token.value.strip(":()") in [*ALLOWED.split(), ""], token
            elif token.subtype == "TEXT":
                assert len(token.value) <= 255 + 2
            elif token.subtype == "RANGE":
                assert token.value.lower() in names, token
    for name in book.defined_names:
        assert re.fullmatch(r"[A-Za-z]\w{0,254}", name) and not re.fullmatch(
            r"(?i)[a-z]{1,3}\d+|r|c|r\d*c\d*", name
        )


@pytest.mark.parametrize("rule", ["mn/356.55", "mn/356.551", "pa/act49", "or/combined-payroll"])
def test_the_provisions_keep_within_excels_limits(workbook, rule):
    assert_within_excels_limits(workbook(rule, formulas=True))


def test_a_rule_that_strains_excels_limits_is_split_and_renamed_to_fit(workbook, own_rule):
    ladder = " ".join(f"if r < {step} then {step} else" for step in range(100))
    rule = own_rule(
        f'input r: number "=1+1"\ninput pay1: number "Pay"\nTRUE = {ladder} 0\n'
        f'output ab12 = TRUE + {" + ".join(["pay1 * r"] * 700)}\nwarn "={"long words " * 60}" when r > 0'
    )
    assert_within_excels_limits(book := workbook(*rule, "r=41.5", "pay1=2", formulas=True))
    assert {cell.data_type for row in book["Calculator"] for cell in row if cell.value == "=1+1"} == {"s"}
    assert labelled(workbook(*rule, "r=41.5", "pay1=2")["Calculator"])["ab12"] == 42 + 700 * 83


def test_names_that_differ_only_in_capitals_or_dots_stay_apart():
    names = Names()
    given = [names.add(wanted, wanted) for wanted in ("plan.age", "plan_age", "Plan_Age", "plan_age_2")]
    assert len({each.lower() for each in given}) == 4


def test_the_tests_say_so_plainly_if_libreoffice_is_missing(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(pytest.fail.Exception, match="apt-get install libreoffice-calc"):
        recalculate.convert([], tmp_path)


def test_an_assumed_table_has_its_reason_given(workbook):
    book = workbook("mn/356.55")
    for sheet in ("About", "Values"):
        assert "TRA's annuity factors are not public" in text_in(book[sheet])


def test_printing_the_whole_workbook_gives_the_calculator_alone(workbook, tmp_path):
    assert "Mortality" in workbook("mn/356.55").sheetnames
    (printed,) = recalculate.convert([tmp_path / "out.xlsx"], tmp_path, "pdf")
    assert len(re.findall(rb"/Type ?/Page\b", printed.read_bytes())) == 1


def test_a_search_for_a_date_leaves_no_day_before_the_calendar_in_a_cell(workbook, own_rule, tmp_path):
    search = "first(add_years(start, n) for n from 1 to 4 where n > after)"
    rule = own_rule(f'input start: date "Start"\ninput after: number "After"\noutput day = {search}')
    book = workbook(*rule, "start=2020-01-01", "after=2")
    assert labelled(book["Calculator"])["day"] == datetime(2023, 1, 1)
    package = zipfile.ZipFile(tmp_path / "out.xlsx")
    assert not any(b"-693594" in package.read(name) for name in package.namelist())
