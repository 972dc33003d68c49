import pytest

from statuary import load
from statuary.law.library import Library
from statuary_excel.worksheet import catalog
from statuary_excel.worksheet.cells import cut
from statuary_excel.worksheet.names import argument_names, function_name
from tests.excel.own_rules import LEAVE, rule_text, write_library, write_rule


@pytest.mark.parametrize(
    ("rule_id", "name"),
    [
        ("mn/356.55", "MN_356_55"),
        ("or/combined-payroll", "OR_COMBINED_PAYROLL"),
        ("leave", "LEAVE"),
        ("qc/rente différée", "QC_RENTE_DIFFEREE"),
        ("sb669", "RULE_SB669"),  # a cell
        ("r2c3", "RULE_R2C3"),
        ("356.55", "RULE_356_55"),
        ("price", "RULE_PRICE"),  # Excel's own function would answer
        ("xlookup", "RULE_XLOOKUP"),
        ("select", "RULE_SELECT"),
        ("runpython", "RULE_RUNPYTHON"),
        ("auto/open", "RULE_AUTO_OPEN"),  # Excel would run it
        ("statuary/calc", "RULE_STATUARY_CALC"),
    ],
)
def test_a_function_is_named_after_its_rule_unless_the_name_means_something_else(rule_id, name):
    assert function_name(rule_id) == name


def test_arguments_avoid_reserved_words_and_each_other():
    inputs = ["date", "the_date", "lambda", "Pay", "pay", "leave", "plan.rate"]
    expected = ["the_date", "the_date_2", "the_lambda", "Pay", "pay_2", "leave_2", "plan_rate"]
    assert argument_names("LEAVE", inputs) == expected


@pytest.mark.parametrize("count", [25, 60])
def test_long_arguments_are_shortened_until_the_declaration_fits_a_line(count):
    names = argument_names(
        "F" * 100, [f"contribution_rate_of_the_employer_in_year_{n}" for n in range(count)]
    )
    assert len(set(names)) == count
    assert len(f"Function {'F' * 100}(Optional {', Optional '.join(names)})") <= 1023


def test_long_help_loses_its_prose_and_keeps_its_facts(tmp_path):
    body = f'input pay: money = $5 "{"Pay. " * 200}"\n[1] output price = pay\n'
    write_rule(write_library(tmp_path, only=()), "xx/wordy", rule_text(body, "Title " * 100))
    signature = catalog.signature("XX_WORDY", load("xx/wordy", library=tmp_path))
    assert len(signature.help) == len(signature.arguments[0].help) == 255
    assert signature.arguments[0].help.endswith("... An amount. If blank: $5.")


def test_text_is_cut_by_excels_count_of_characters():
    assert cut("\U0001f600" * 200, 255) == "\U0001f600" * 126 + "..."


def test_rules_that_would_share_a_name_do_not_displace_a_bundled_one(tmp_path):
    for rule_id in ("pa-sb669", "xx/a-b", "xx/a_b"):
        write_rule(tmp_path, rule_id, LEAVE)
    claims = catalog.claims(Library(tmp_path))
    owner, rival = claims["PA_SB669"]
    assert owner == ("pa/sb669", "") and "pa-sb669 has no function" in rival.problem
    assert all("xx/a-b and xx/a_b" in each.problem for each in claims["XX_A_B"])
