"""Who may buy Minnesota credit, which section prices it, and who pays."""

import random
from functools import cache
from itertools import product

import pytest

import statuary
from tests.reference import minnesota
from tests.writing import answers

CITY = ["duluth_teachers", "minneapolis_teachers", "st_paul_teachers"]
TEACHERS = ["tra", *CITY]
STATEWIDE = ["msrs_general", "msrs_correctional", "pera_general", "pera_police_fire"]
MINNEAPOLIS = ["minneapolis_employees", "minneapolis_fire", "minneapolis_police"]
PLANS = [*TEACHERS, *STATEWIDE, *MINNEAPOLIS, "state_patrol"]
# From the 2003 memo: a section, the plans, the session and the cap.
AUTHORITIES = {
    "military": ("354.533", [*TEACHERS, *STATEWIDE, "state_patrol"], 1999, None),
    "out_of_state": ("354.534", TEACHERS, 1999, 10),
    "out_of_country": ("354.534", TEACHERS, 2001, 10),
    "tribal": ("354.534", TEACHERS, 2001, 10),
    "maternity": ("354.535", TEACHERS, 1999, 5),
    "private_school": ("354.536", TEACHERS, 1999, 10),
    "nonprofit": ("354.536", TEACHERS, 2000, 10),
    "achievement_center": ("354.536", TEACHERS, 2001, 10),
    "peace_corps": ("354.537", TEACHERS, 1999, 10),
    "charter_school": ("354.538", TEACHERS, 1999, 10),
    "part_time": ("354A.104", CITY, 1999, None),
    "university": ("354.541", TEACHERS, 2001, 10),
    "parental_leave": ("356.555", [*TEACHERS, *STATEWIDE, *MINNEAPOLIS], 2001, 5),
}
TODAY = {"military": ["tra", *STATEWIDE, "state_patrol"], "out_of_state": ["tra", "st_paul_teachers"]}
BUYER = {"plan": "st_paul_teachers", "purchase_date": "2003-07-01", "service": 3, "years_purchased": 2}
MEMBER = {"birth_date": "1960-07-01", "entry_date": "1990-07-01", "salary": 50_000}
ANY_DATE = """language 1
amendment "No sunset"
amends "mn/purchase-eligibility"
  replace start_2001 = 1990-01-01
  replace repealed_on = 2100-01-01
"""

load = cache(statuary.load)


def bars(**facts):
    return [each.clause for each in load("mn/purchase-eligibility").calc(**BUYER | facts).reasons]


@pytest.mark.parametrize("kind", AUTHORITIES)
def test_each_authority_covers_its_plans_from_its_session_until_its_repeal(kind):
    _, plans, session, _ = AUTHORITIES[kind]
    for plan, year in product(PLANS, range(1998, 2005)):
        began = 2000 if kind == "military" and plan not in TEACHERS else session
        ends = 2007 if kind == "military" and plan in CITY else 2004
        may_buy = plan in plans and began <= year < ends
        assert (not bars(kind=kind, plan=plan, purchase_date=f"{year}-12-01")) == may_buy, (plan, year)


@pytest.mark.parametrize("kind", AUTHORITIES)
def test_a_refusal_cites_every_bar_in_its_own_section_and_no_other(kind):
    section, _, _, cap = AUTHORITIES[kind]
    assert bars(kind=kind, years_purchased=cap or 40) == []
    clauses = bars(
        kind=kind,
        service=2.99,
        years_purchased=(cap or 40) + 0.01,
        credited_elsewhere=True,
        military_pension=True,
    )
    expected = {"vesting", "other credit"} | ({"cap"} if cap else set())
    expected |= {"military pension"} if kind == "military" else set()
    assert {clause.rpartition(", ")[2] for clause in clauses} == expected
    assert all(section in clause for clause in clauses)


@pytest.mark.parametrize("kind", AUTHORITIES)
def test_today_each_plan_may_buy_or_may_not_or_is_told_that_we_do_not_know(kind):
    for plan in PLANS:
        case = BUYER | {"kind": kind, "plan": plan, "purchase_date": "2026-12-21"}
        result = load("mn/purchase-eligibility").calc(**case)
        merged = plan in ("duluth_teachers", "minneapolis_teachers")
        unknown = kind == "parental_leave" or (kind == "military" and plan in [*MINNEAPOLIS, *CITY])
        expected = "ok" if plan in TODAY.get(kind, ()) else "error" if merged or unknown else "ineligible"
        assert result.status == expected, (plan, result.reasons)


@pytest.mark.parametrize(
    ("kind", "status", "words"),
    [("maternity", "ineligible", "ended on 2004-05-15"), ("military", "error", "We do not know")],
)
def test_with_no_known_authority_the_answer_says_what_a_fund_can_do(kind, status, words):
    case = (
        BUYER
        | MEMBER
        | {"plan": "pera_general" if kind == "military" else "tra", "purchase_date": "2010-01-01"}
    )
    result = load("mn/purchase").calc(kind=kind, **case)
    (reason,) = result.reasons
    assert result.status == status
    assert words in reason.message and "mn/amendments/own-authority" in reason.message


def test_the_cost_of_waiting_is_not_moved_by_an_amendment_that_starts_later(tmp_path):
    later = 'language 1\namendment "A"\namends "mn/plans/tra", from 2027-07-01\n  replace member_rate = 12%\n'
    (tmp_path / "later.rule").write_text(later)
    case = BUYER | MEMBER | {"kind": "out_of_state", "plan": "tra", "purchase_date": "2026-12-21"}
    case |= {"birth_date": "1990-07-01", "entry_date": "2020-07-01"}
    amended = statuary.load("mn/purchase", amend=tmp_path / "later.rule").calc(**case)
    # The minimum, on a raise of 7% after three years: 50,000 x 7% x 17.81% x 2.
    assert amended.outputs["cost_of_waiting"] == 1_246.70
    assert amended.outputs == load("mn/purchase").calc(**case).outputs


@pytest.mark.parametrize("plan", sorted(set(PLANS) - set(minnesota.PLANS)))
def test_a_plan_whose_benefits_are_not_recorded_never_gets_a_price(plan):
    result = load("mn/purchase").calc(kind="parental_leave", **BUYER | MEMBER | {"plan": plan})
    assert (result.status, result.outputs) == ("error", {})
    assert [each.input for each in result.reasons] == ["plan"]


@pytest.mark.parametrize(
    ("invent", "amend", "section"),
    [
        (minnesota.random_case_356_55, [], "mn/356.55"),
        (minnesota.random_case_356_551, [], "mn/356.551"),
        (minnesota.random_case_356_551, ["mn/amendments/permanent"], "mn/356.55"),
    ],
)
def test_the_quote_is_the_price_under_the_section_that_governs(tmp_path, invent, amend, section):
    (tmp_path / "any-date.rule").write_text(ANY_DATE)
    quote = statuary.load("mn/purchase", amend=[tmp_path / "any-date.rule", *amend])
    price = statuary.load(section, amend=amend)
    rng = random.Random(section)
    cases = [
        case for _ in range(150) if (case := invent(rng))["service"] >= 3 and case["years_purchased"] <= 5
    ]
    assert len(cases) > 50
    for case in cases:
        quoted, priced = quote.calc(kind="parental_leave", **case), price.calc(**case)
        assert (quoted.status, quoted.outputs.get("price")) == (priced.status, priced.outputs.get("price"))


@pytest.mark.parametrize("year", [2004, 2016, 2026])
def test_a_plan_with_no_recorded_mortality_says_so(year):
    case = BUYER | MEMBER | {"plan": "pera_general", "purchase_date": f"{year}-07-01"}
    assert any(
        "assumed" in each and "active_mortality" in each for each in load("mn/356.551").calc(**case).warnings
    )


def test_an_amendment_to_tras_basis_changes_no_other_plan(tmp_path):
    path = tmp_path / "lower.rule"
    path.write_text('language 1\namendment "Lower"\namends "mn/plans/tra"\n  replace annuity_interest = 3%\n')
    amended = statuary.load("mn/356.55", amend=[path])
    for plan in minnesota.PLANS:
        case = BUYER | MEMBER | {"plan": plan}
        is_unchanged = amended.calc(**case).outputs == load("mn/356.55").calc(**case).outputs
        assert is_unchanged == (plan != "tra")


def test_histories_of_different_lengths_are_divided_alike_in_a_batch():
    case = MEMBER | {"plan": "tra", "purchase_date": "2003-07-01", "service": 10, "years_purchased": 2}
    histories = [
        {"prior_pay": "20000", "prior_rates": "5%", "prior_dates": "7/1/2002"},
        {"prior_pay": "$20,000; $10,000", "prior_rates": "5%", "prior_dates": "2001-07-01; 2002-07-01"},
        {"employer_pays": "no", "quoted_price": 9_000},
        {"prior_pay": "20000", "prior_rates": "5%; 5%", "prior_dates": "2002-07-01"},
        {"prior_pay": "20000", "prior_rates": "5%", "prior_dates": "2003-07-02"},
        {},
    ]
    results = answers(load("mn/purchase-payment"), [case | each for each in histories])
    # 1,000 x 1.085, and 1,000 x 1.085 ^ 2 + 500 x 1.085 = 1,719.725.
    assert [each.outputs["member_minimum"] for each in results[:3]] == [1_085, 1_719.73, 9_000]
    assert [each.reasons[0].input for each in results[3:]] == ["prior_rates", "prior_dates", "prior_pay"]
