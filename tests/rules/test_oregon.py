"""Oregon invoices against a separate calculation, and the warnings about slips of units."""

import csv
import random
from pathlib import Path

import pytest

import statuary
from statuary.golden.examples import examples_of
from tests.reference import oregon

ROOT = Path(__file__).parents[2]
SHEET = {
    "pay_date": "2026-12-18",
    "tier12_payroll": 60_000,
    "opsrp_general_payroll": 0,
    "tier12_net_rate": "23.10%",
    "school_offset_rate": "0%",
    "normal_cost_rate": "15.95%",
    "ual_rate": "12%",
    "opsrp_ual_rate": "2.70%",
    "other_ual_rate": "-1.20%",
    "side_account_rate": "4%",
    "tier12_health_rate": "0.05%",
}


@pytest.fixture(scope="module")
def invoice():
    return statuary.load("or/invoice")


def slips(result):
    return [each for each in map(str, result.warnings) if "Make sure" in each]


def rows_of(path):
    lines = (ROOT / path).read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


@pytest.mark.parametrize("reading", ["each_payroll", "pooled"])
def test_the_parts_give_the_reference_invoice_singly_and_in_a_batch(reading):
    rule, rng = statuary.load("or/invoice", readings={"excess_credit": reading}), random.Random(reading)
    cases = [case | oregon.net_rates(case) for case in (oregon.random_invoice(rng) for _ in range(400))]
    batch = rule.batch({name: [case[name] for case in cases] for name in cases[0]})
    differing = 0
    for row, case in enumerate(cases):
        result, expected = rule.calc(**case), float(oregon.invoice(case, pooled=reading == "pooled"))
        assert result.outputs["total_due"] == batch.outputs["total_due"][row] == expected, case
        differs = oregon.invoice(case) != oregon.invoice(case, pooled=True)
        assert any("excess_credit" in str(each) for each in result.warnings) == differs, case
        differing += differs
    assert differing > 20


def test_the_net_rates_alone_give_the_same_invoice(invoice):
    rng = random.Random(2025)
    for _ in range(200):
        case = oregon.random_invoice(rng) | {"school_offset_rate": 0}
        payrolls = {name: value for name, value in case.items() if not name.endswith("_rate")}
        result = invoice.calc(**payrolls, **oregon.net_rates(case))
        assert result.outputs["total_due"] == float(oregon.invoice(case)), case


@pytest.mark.parametrize("form", ["{}%", "-{}%", "({}%)", "({})%", "\N{MINUS SIGN}{}%"])
def test_an_offset_is_a_credit_however_it_is_printed(invoice, form):
    offsets = {"side_account_rate": "4", "tier12_redirect_rate": "2.40", "school_offset_rate": "1.10"}
    result = invoice.calc(**SHEET | {name: form.format(value) for name, value in offsets.items()})
    assert result.outputs["total_due"] == 13_200  # 22% of 60,000


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        ("normal_cost_rate", "(15.95%)"),
        ("ual_rate", "(12%)"),
        ("opsrp_ual_rate", "-2.70%"),
        ("other_ual_rate", "1.20%"),
        ("other_ual_rate", None),
        ("tier12_health_rate", "(0.05%)"),
        ("tier12_health_rate", "0.05"),
        ("normal_cost_rate", "13.55%"),  # the redirect is already off it
    ],
)
def test_a_part_typed_wrongly_gets_no_price(invoice, name, typed):
    assert invoice.calc(**SHEET).status == "ok"
    assert invoice.calc(**SHEET | {name: typed}).status == "error"


def test_the_sample_employers_get_no_warning(invoice):
    for row in rows_of("samples/or-employers.csv"):
        result = invoice.calc(**{name: value for name, value in row.items() if name != "id"})
        assert (result.status, list(result.warnings)) == ("ok", [])


def test_the_studys_salaries_are_not_taken_for_slips():
    rule = statuary.load("studies/tra-salaries")
    for row in rows_of("rules/studies/tables/tra-salaries.csv"):
        result = rule.calc(**row)
        assert (result.status, slips(result)) == ("ok", [])


@pytest.mark.parametrize(
    "rule_id",
    [
        "or/invoice",
        "or/combined-payroll",
        "or/rate-drift",
        "funding/amortization",
        "funding/amortization-schedule",
        "funding/minimum-contribution",
        "funding/smoothed-assets",
        "studies/tra-salaries",
    ],
)
def test_any_one_amount_in_thousands_is_noticed(rule_id):
    rule = statuary.load(rule_id)
    case = dict(next(iter(examples_of(rule.graph.timeline.file))).given)
    assert slips(rule.calc(**case)) == []
    amounts = [each.name for each in rule.inputs if each.type.kind == "money" and each.name in case]
    assert amounts
    for name in amounts:
        dollars = float(str(case[name]).replace("$", "").replace(",", ""))
        result = rule.calc(**case | {name: dollars / 1000})
        assert result.status == "error" or slips(result), name
