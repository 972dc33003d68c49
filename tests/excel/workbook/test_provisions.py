"""Invented members, recalculated in LibreOffice and held against the engine."""

import random
from collections import Counter
from datetime import date, timedelta

import pytest

import statuary
from statuary_excel.sheets.book import in_cells
from tests.excel.workbook.recalculate import assert_agree, recalculate
from tests.reference import minnesota, oregon, pennsylvania
from tests.reference.calendar_years import random_date
from tests.reference.minnesota_cases import random_purchase, random_retirement

EDGES = [
    date(year, 7, 1) for year in (2001, 2004, 2005, 2006, 2011, 2012, 2016, 2017, 2018, 2023, 2024, 2025)
]


def any_plan(first, last):
    def invent(rng):
        day = random_date(rng, first, last)
        if rng.random() < 0.3:
            day = rng.choice([each for each in EDGES if first <= each <= last]) - timedelta(rng.randint(0, 1))
        elif rng.random() < 0.1:
            day = date(
                rng.choice([year for year in range(first.year + 1, last.year + 1) if year % 4 == 0]), 2, 29
            )
        case = minnesota.random_member(rng, day)
        if rng.random() < 0.15:
            case["birth_date"] = date(case["birth_date"].year // 4 * 4, 2, 29)
        return case | {"plan": rng.choice(["tra", "pera_general", "pera_police_fire", "msrs_general"])}

    return invent


def buyer_today(rng):
    case = random_purchase(rng, first=date(2021, 1, 1))
    return case | {"kind": rng.choice(["military"] * 3 + ["out_of_state"])}


def officer_in_a_town(rng):
    return pennsylvania.random_case(rng) | {
        "payment_date": random_date(rng, date(2024, 8, 1), date(2029, 1, 1)),
        "offered": rng.choice([None, True, True, False]),
    }


def scenario(rng):
    hired = rng.choice([21, 25, 30.5, 41.25])
    return {
        "plan": rng.choice(["pittsburgh", "act600"]),
        "hire_age": hired,
        "purchase_age": hired + rng.choice([3, 7.5, 12, 20, 26.3]),
        "years_purchased": rng.choice([1, 2.5, 5, 6]),
        "leaves": rng.random() < 0.5,
        "member_rate": rng.choice([None, 0.05]),
    }


RULES = {
    "mn/356.55": any_plan(date(1998, 5, 1), date(2004, 8, 1)),
    "mn/356.551": any_plan(date(2004, 5, 1), date(2029, 1, 1)),
    "mn/purchase": buyer_today,
    "mn/annuity": random_retirement,
    "pa/sb669": pennsylvania.random_case,
    "pa/act49": officer_in_a_town,
    "or/combined-payroll": oregon.random_case,
    "pa/sb669-cost": scenario,
}
READINGS = {
    "mn/356.55": {"earlier_pay": "never_below_current", "tier_1_formula": "step_before_65"},
    "mn/356.551": {"added_annuity": "against_payable", "monthly_payments": "level_within_year"},
    "pa/sb669": {"part_year_interest": "simple"},
    "or/combined-payroll": {"rounding": "totals_only"},
}
JOBS = [*RULES, *(f"{name} read otherwise" for name in READINGS)]


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    jobs, stored = [], []
    for job in JOBS:
        name, rng = job.split()[0], random.Random(job)
        rule = statuary.load(name, readings=READINGS[name] if job != name else None)
        count = 20 if job != name else {"pa/sb669-cost": 20, "mn/purchase": 50}.get(name, 120)
        jobs.append((rule, [RULES[name](rng) for _ in range(count)]))
    answers = recalculate(jobs, tmp_path_factory.mktemp("provisions"), stored)
    return {job: (*each, *rest) for job, each, *rest in zip(JOBS, jobs, answers, stored, strict=True)}


@pytest.mark.parametrize("job", JOBS)
def test_libreoffice_gives_the_engines_answers_to_the_cent(recalculated, job):
    rule, cases, answers, _ = recalculated[job]
    assert_agree(rule, cases, answers)
    assert Counter(each.status for each in answers)["ok"] > len(cases) / 3
    headline = rule.outputs[0].name
    for case, answer in zip(cases, answers, strict=True):
        assert answer.outputs.get(headline) == in_cells(rule, rule.calc(**case)).get(headline)


@pytest.mark.parametrize("job", JOBS)
def test_the_values_stored_for_protected_view_are_those_that_a_spreadsheet_gives(recalculated, job):
    *_, answers, stored = recalculated[job]
    for ours, theirs in zip(stored, answers, strict=True):
        assert ours._replace(outputs={}) == theirs._replace(outputs={})
        assert ours.outputs == {
            name: value if isinstance(value, str) else pytest.approx(value, rel=1e-11)
            for name, value in theirs.outputs.items()
        }


def test_a_date_outside_the_law_gives_the_engines_reason(recalculated):
    rule, cases, answers, _ = recalculated["mn/356.55"]
    late = [pair for pair in zip(cases, answers, strict=True) if pair[0]["purchase_date"] >= date(2004, 7, 1)]
    assert late
    for case, answer in late:
        assert rule.calc(**case).reasons[0].message in answer.message
        assert "not in force" in answer.message
