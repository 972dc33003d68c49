"""The reference calculators against published figures, separately derived ones and sums done longhand."""

import random
from datetime import date
from fractions import Fraction

import pytest
from pytest import approx

from tests.reference import minnesota, minnesota_cases, minnesota_values, oregon, pennsylvania
from tests.reference.calendar_years import cents, years_between


def teacher(born, entered, on, service, salary, buys, **more):
    birth_date, entry_date, purchase_date = map(date.fromisoformat, (born, entered, on))
    dates = {"birth_date": birth_date, "entry_date": entry_date, "purchase_date": purchase_date}
    return {"plan": "tra", **dates, "service": service, "salary": salary, "years_purchased": buys, **more}


def retiree(plan, born, entered, on, service, **more):
    """With an average salary of $120,000, each 1% of it is $100 a month."""
    birth_date, entry_date, retirement_date = map(date.fromisoformat, (born, entered, on))
    dates = {"birth_date": birth_date, "entry_date": entry_date, "retirement_date": retirement_date}
    return minnesota.annuity(plan=plan, **dates, service=service, average_salary=120_000, **more)


def officer(years_of_interest, **changes):
    pay = {"pay_year_1": 46_000, "pay_year_2": 53_500, "pay_year_3": 61_500}
    dates = {"entry_date": date(2022 - years_of_interest, 7, 1), "payment_date": date(2022, 7, 1)}
    return {"normal_cost_rate": 0.10, **pay, "years_purchased": 3, **dates, "vested": True, **changes}


def employer(period_end, ual_rate, **more):
    payrolls = {"tier12_payroll": 150_000, "opsrp_general_payroll": 75_000}
    return {"period_end": period_end, **payrolls, "normal_cost_rate": 0.115, "ual_rate": ual_rate, **more}


def test_years_run_by_anniversaries():
    assert years_between(date(1955, 2, 10), date(2003, 7, 1)) == 48 + Fraction(141, 365)
    assert years_between(date(2000, 2, 29), date(2003, 2, 28)) == 3
    assert years_between(date(2000, 2, 29), date(2004, 2, 28)) == 3 + Fraction(365, 366)


def test_half_a_cent_rounds_away_from_zero():
    assert cents(Fraction("1.005")) == Fraction("1.01") == -cents(Fraction("-1.005"))


@pytest.mark.parametrize(("age", "factor"), [(55, 13.818338), (65, 11.854044)])
def test_annuity_factors_match_the_derived_ones(age, factor):
    case = teacher("1963-07-01", "1993-07-01", "2003-07-01", 10, 45_000, 3)
    assert round(minnesota.annuity_factor(**case, at_age=age), 6) == factor


@pytest.mark.parametrize(
    ("dates", "amounts", "ages_and_ratio", "values", "price"),
    [
        (
            ("1948-07-01", "1973-07-01"),
            (30, 62_000, 5),
            (55, 57.5, 0.9231),
            (424_520.55, 349_516.72),
            101_889.72,
        ),
        (
            ("1955-02-10", "1982-09-01"),
            (18.4, 53_250, 2.37),
            (58.8082, 59.9932, 0.9605),
            (217_336.68, 196_845.85),
            28_264.46,
        ),
        (("1963-07-01", "1993-07-01"), (10, 45_000, 3), (66, 66, 1), (134_320.67, 123_988.31), 13_500),
        (("1944-07-01", "1984-07-01"), (18, 50_000, 2), (64.5, 65, 0.9792), (174_238.44, 180_596.26), 10_000),
    ],
)
def test_356_55_matches_the_derived_prices(dates, amounts, ages_and_ratio, values, price):
    result = minnesota.price_356_55(
        **teacher(*dates, "2003-07-01", *amounts), tier_1_formula="step_before_65"
    )
    names = ("retirement_age_with", "retirement_age_without", "service_ratio")
    assert tuple(round(result[name], 4) for name in names) == ages_and_ratio
    assert (round(result["value_with_purchase"], 2), round(result["value_without_purchase"], 2)) == values
    assert result["price"] == price


def test_356_551_matches_the_derived_price():
    case = teacher("1964-07-01", "1994-07-01", "2004-07-01", 10, 45_000, 3)
    assert minnesota.price_356_551(**case)["price"] == 8_039.23


def test_the_second_edition_adds_the_minimum_and_the_refund_bar():
    first, second = (
        teacher("1964-07-01", "1994-07-01", on, 10, 45_000, 3) for on in ("2005-06-30", "2005-07-01")
    )
    assert minnesota.price_356_551(**first, refund_outstanding=True)["price"] < 13_500
    assert minnesota.price_356_551(**second)["price"] == 13_500
    assert minnesota.price_356_551(**second, refund_outstanding=True) is None


@pytest.mark.parametrize(
    ("reading", "share_of_salary"),
    # Without the purchase: 10 years at 1.2%, 18 at 1.7% and 2 at 1.9%, 84 months before 62.
    [("accrual_only", 5 * 0.019), ("against_payable", 5 * 0.019 + (0.12 + 0.306 + 0.038) * 84 * 0.0025)],
)
def test_356_551_splits_accrual_at_2006_and_prices_the_reduction_avoided(reading, share_of_salary):
    case = teacher("1953-07-01", "1978-07-01", "2008-07-01", 30, 62_000, 5)
    annuity = share_of_salary * sum(62_000 / 1.035**back for back in range(5)) / 5
    result = minnesota.price_356_551(**case, added_annuity=reading)
    assert result["additional_annuity"] == approx(annuity, abs=1e-6)
    assert result["price"] == approx(annuity * 13.818338, abs=0.02)


@pytest.mark.parametrize(("age", "published"), [(62, 84), (63, 88), (64, 92), (65, 96), (66, 100)])
def test_tra_factors_with_30_years_match_the_table_at_mntrareform_com(age, published):
    # The table assumes augmentation at 2.5%, so most of the 30 years must have been bought.
    result = retiree("tra", f"{2023 - age}-07-01", "2006-07-01", "2023-07-01", 17, years_purchased=13)
    assert round(100 * result["early_factor"]) == published


@pytest.mark.parametrize(
    ("entered", "on", "service", "factor"),
    [
        ("2006-07-01", "2025-06-30", 30, 0.75 * 1.025**5),  # 84.9%
        ("2006-06-30", "2025-06-30", 30, 0.75 * 1.03**5),  # 86.9%
        ("1995-01-01", "2025-06-29", 30, 0.65),
        ("1995-01-01", "2025-06-30", 29.99, 0.65),
        ("1990-01-01", "2021-12-31", 30, 0.58 * 1.015**6),  # Half of the augmentation is left.
    ],
)
def test_tra_factors_at_60_follow_354_44(entered, on, service, factor):
    born = f"{int(on[:4]) - 60}{on[4:]}"
    assert retiree("tra", born, entered, on, service)["early_factor"] == approx(factor)


@pytest.mark.parametrize(
    ("facts", "more", "percent_of_salary"),
    [
        # The level formula, 7% a year early, beats the step formula, 3% a year early.
        (("pera_general", "1946-07-01", "1985-07-01", "2010-07-01", 25), {}, 25 * 1.7 * 0.93),
        (("pera_general", "1950-07-01", "1980-07-01", "2010-07-01", 24), {"other_service": 6}, 4.8 + 34),
        (("msrs_general", "1961-07-01", "2007-07-01", "2027-07-01", 20), {}, 18 * 1.7 + 2 * 1.9),
        (
            ("msrs_general", "1961-07-01", "2007-07-01", "2027-07-01", 20),
            {"years_purchased": 3, "bought_period_end": date(2026, 6, 30)},
            20 * 1.7 + 3 * 1.9,
        ),
        # Halfway from 1.2% a year to 5%.
        (("pera_police_fire", "1966-12-01", "1996-12-01", "2016-12-01", 20), {}, 60 * (1 - 5 * 0.031)),
        (("pera_police_fire", "1970-07-01", "2014-07-01", "2030-07-01", 16), {"years_purchased": 18}, 99),
    ],
)
def test_annuities_match_sums_done_longhand(facts, more, percent_of_salary):
    assert retiree(*facts, **more)["monthly_annuity"] == approx(100 * percent_of_salary)


def test_five_year_vesting_ends_in_july_2023():
    assert retiree("msrs_general", "1963-01-01", "2019-01-01", "2023-06-30", 4) is None
    assert retiree("msrs_general", "1963-01-01", "2019-01-01", "2023-07-01", 4) is not None


def test_waiting_for_increases_takes_6_percent_from_a_rule_of_90_annuity_at_60(monkeypatch):
    case = teacher("1966-07-01", "1988-07-01", "2026-07-01", 30, 60_000, 0)
    waiting = minnesota.annuity_factor(**case, at_age=60)
    monkeypatch.setattr(minnesota_values, "years_waiting", lambda *_: 0)
    assert round(waiting / minnesota.annuity_factor(**case, at_age=60) - 1, 3) == -0.060


def test_the_minimum_on_the_period_bought_carries_356_59_interest():
    case = teacher("1986-07-01", "2016-07-01", "2025-07-01", 9, 60_000, 1, plan="pera_general")
    period = {"prior_pay": [30_000], "prior_dates": [date(2013, 7, 1)]}
    result = minnesota.price_356_551(**case, **period, minimum_basis="period_contributions")
    assert result["minimum_price"] == approx(30_000 * 0.135 * 1.085**2 * 1.08**3 * 1.075**5 * 1.07**2)


def test_a_quote_at_the_minimum_matches_sums_done_longhand():
    assert minnesota.quote(**teacher("1975-07-01", "2000-07-01", "2005-07-01", 5, 48_000, 2)) == {
        "price": 9_600,
        "pension_age": 66,
        "monthly_with": 43 * 68,
        "monthly_without": 41 * 68,
        "break_even_age": 71.9,
        "cost_of_waiting": 672,  # A 7% raise, at the contribution rates of 2005.
        "minimum_applies": True,
    }


@pytest.mark.parametrize(
    ("years", "published", "derived"),
    [(9, 24_400, 24_446.25), (3, 18_500, 18_504.95), (17, 35_400, 35_435.98)],
)
def test_sb669_matches_the_actuarial_note(years, published, derived):
    price = pennsylvania.price(**officer(years))["price"]
    assert (round(price, -2), price) == (published, derived)


def test_sb669_caps_the_rate_and_the_years_and_later_requires_vesting():
    assert pennsylvania.price(**officer(17, normal_cost_rate=0.14, military_years=2)) == {"price": 35_435.98}
    assert pennsylvania.price(**officer(17, military_years=2.01)) is None
    assert pennsylvania.price(**officer(17, vested=False)) is None
    assert pennsylvania.price(**officer(17, vested=False), version="pn733") == {"price": 35_435.98}


@pytest.mark.parametrize(
    ("period_end", "ual_rate", "total", "tier12", "ual"),
    [
        (date(2005, 12, 31), 0.04, 29_280, 23_250, 6_000),
        (date(2006, 1, 1), 0.04, 32_280, 26_250, 9_000),
        (date(2005, 12, 31), -0.04, 17_280, 11_250, -6_000),
        (date(2006, 1, 1), -0.04, 14_280, 8_250, -9_000),
    ],
)
def test_oregon_matches_the_notice(period_end, ual_rate, total, tier12, ual):
    assert tuple(oregon.amounts_due(**employer(period_end, ual_rate)).values()) == (
        total,
        tier12,
        6_030,
        ual,
        0,
    )


@pytest.mark.parametrize(
    ("case", "amounts"),
    [
        (employer(date(2006, 6, 30), -0.10), (780, 0, 780, -22_500, 0)),
        (employer(date(2006, 6, 30), -0.12), (0, 0, 0, -27_000, 3_720)),
        (
            employer(date(2007, 7, 1), 0.04, opsrp_general_rate=0.06, opsrp_ual_rate=-0.03),
            (24_000, 24_000, 0, 2_250, 0),
        ),
    ],
)
def test_oregon_credits_cross_programs_and_are_never_refunded(case, amounts):
    assert tuple(oregon.amounts_due(**case).values()) == amounts


@pytest.mark.parametrize(
    ("random_case", "calculator"),
    [
        (minnesota.random_case_356_55, minnesota.price_356_55),
        (minnesota.random_case_356_551, minnesota.price_356_551),
        (minnesota_cases.random_purchase, minnesota.quote),
        (minnesota_cases.random_retirement, minnesota.annuity),
        (pennsylvania.random_case, pennsylvania.price),
        (oregon.random_case, oregon.amounts_due),
    ],
)
def test_random_cases_repeat_from_a_seed_and_most_have_a_price(random_case, calculator):
    cases = [random_case(random.Random(seed)) for seed in range(100)]
    assert cases == [random_case(random.Random(seed)) for seed in range(100)]
    headlines = [next(iter(result.values())) for case in cases if (result := calculator(**case))]
    assert min(headlines) >= 0
    assert sum(headline > 0 for headline in headlines) > 60
