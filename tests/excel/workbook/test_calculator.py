"""The workbooks as a user meets them: written by the command, typed into, and recalculated."""

import random
from datetime import date

import openpyxl
import pytest
from openpyxl.formula.translate import Translator

import statuary
from statuary.cli.main import main
from tests.excel.workbook.recalculate import convert
from tests.excel.workbook.test_provisions import RULES

OFFICER = {
    "normal_cost_rate": 0.12,
    "pay_year_1": 46000,
    "pay_year_2": 53500,
    "pay_year_3": 61500,
    "years_purchased": 3,
    "entry_date": date(2005, 7, 1),
    "payment_date": date(2022, 7, 1),
    "vested": "yes",
}
# What is typed over the officer's inputs, then the status and the words that must be shown.
SLIPS = {
    "blank": ({"pay_year_2": None, "vested": None}, "error", ["pay_year_2 is missing", "vested is missing"]),
    "words": ({"pay_year_1": "about 46k"}, "error", ["pay_year_1 must be an amount", '"about 46k"']),
    "error value": ({"military_years": "=1/0"}, "error", ["military_years must be a number", "an error"]),
    "twelve for 12%": ({"normal_cost_rate": 12}, "error", ["below 100%, and is 1200%"]),
    "a year alone": ({"entry_date": 2005}, "error", ["entry_date must be a whole date"]),
    "maybe": ({"vested": "maybe"}, "error", ["vested must be yes or no"]),
    "swapped dates": ({"entry_date": date(2023, 1, 1)}, "error", ["is before entry_date 2023-01-01"]),
    "two bars": ({"vested": "No", "military_years": 4}, "ineligible", ["Only a vested", "At most 1 year "]),
}
RETYPED = ["mn/356.55", "mn/356.551", "pa/act49", "or/combined-payroll"]


def cell_named(book, name):
    ((sheet, address),) = book.defined_names[name].destinations
    return book[sheet][address]


def eligible_case(rule_id):
    rule, rng = statuary.load(rule_id), random.Random(rule_id)
    while (result := rule.calc(**(case := RULES[rule_id](rng)))).status != "ok":
        pass
    return rule, case, result


def retype(source, target, inputs):
    book = openpyxl.load_workbook(source)
    for name, value in inputs.items():
        cell_named(book, name).value = value
    book.save(target)  # with no stored values
    return target


def fill_down(source, target, cases):
    book = openpyxl.load_workbook(source)
    sheet = book["Members"]
    for row, case in enumerate(cases, 3):
        for heading, above in zip(sheet[1], sheet[2], strict=True):
            cell = sheet.cell(row, above.column, case.get(heading.value))
            if above.data_type == "f":
                cell.value = Translator(above.value, above.coordinate).translate_formula(cell.coordinate)
    book.save(target)
    return target


def new_officers():
    rng = random.Random(7)
    return [RULES["pa/sb669"](rng) for _ in range(20)]


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    folder, paths = tmp_path_factory.mktemp("calculators"), {}

    def written(*words):
        path = folder / "written.xlsx"
        assert main(["excel", "workbook", *map(str, words), "-o", str(path)]) == 0
        return path

    for number, rule_id in enumerate(RETYPED):
        rule, case, _ = eligible_case(rule_id)
        inputs = {each.name: case.get(each.name) for each in rule.inputs if not each.type.fields}
        paths[rule_id] = retype(written(rule_id), folder / f"rule-{number}.xlsx", inputs)
    calculator = written("pa/sb669")
    for number, (name, (changes, *_)) in enumerate(SLIPS.items()):
        paths[name] = retype(calculator, folder / f"slip-{number}.xlsx", OFFICER | changes)
    members = folder / "one.csv"
    members.write_text(f"{','.join(OFFICER)}\n{','.join(map(str, OFFICER.values()))}\n")
    paths["table"] = fill_down(written("pa/sb669", members), folder / "filled.xlsx", new_officers())
    saved = convert(list(paths.values()), folder)
    return dict(zip(paths, saved, strict=True))


def shown(path):
    """The calculator's values by name, or else by label. A result comes after the step of its name."""
    book = openpyxl.load_workbook(path, data_only=True, read_only=True)
    rows = [(row[4] or row[0], row[1]) for row in book["Calculator"].iter_rows(max_col=5, values_only=True)]
    book.close()
    return rows


@pytest.mark.parametrize("rule_id", RETYPED)
def test_a_member_typed_into_the_calculator_gets_the_engines_answer(books, rule_id):
    rule, _, result = eligible_case(rule_id)
    values, headline = dict(shown(books[rule_id])), rule.outputs[0].name
    assert (values["status"], values["version"]) == ("ok", result.version)
    assert values[headline] == result.outputs[headline]
    assert f"{headline.replace('_', ' ').capitalize()}: ${result.outputs[headline]:,.2f}" in values
    assert {name: values[name] for name in result.outputs} == pytest.approx(result.outputs, rel=1e-11)


def test_a_step_that_only_a_warning_needs_is_left_off_the_front_sheet(books):
    labels = [str(label) for label, _ in shown(books["pa/act49"])]
    assert [each for each in labels if "average_pay" in each] == ["average_pay"]


@pytest.mark.parametrize("slip", SLIPS)
def test_a_bad_input_or_a_bar_shows_its_reason_and_no_price(books, slip):
    _, status, words = SLIPS[slip]
    rows = shown(books[slip])
    assert dict(rows)["status"] == status
    assert [each for each in words if each not in dict(rows)["message"]] == []
    assert [value for label, value in rows if label == "price"] == ["#N/A", None]


def test_a_row_filled_down_prices_the_member_typed_into_it(books):
    headings, first, *rows = openpyxl.load_workbook(books["table"], data_only=True)["Members"].values
    status, price = headings.index("status"), headings.index("price")
    assert first[price] == 35435.98
    rule = statuary.load("pa/sb669")
    for case, row in zip(new_officers(), rows, strict=True):
        result = rule.calc(**case)
        assert (row[status], row[price]) == (result.status, result.outputs.get("price", "#N/A"))
