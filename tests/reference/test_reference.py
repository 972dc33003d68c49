"""The reference calculators against published figures, separately derived ones and sums done longhand."""

import random
from datetime import date
from fractions import Fraction

import pytest
from pytest import approx

from tests.reference import minnesota, oregon, pennsylvania
from tests.reference.calendar_years import cents, years_between


def teacher(born, entered, on, service, salary, buys, **more):
    birth_date, entry_date, purchase_date = map(date.fromisoformat, (born, entered, on))
    dates = {"birth_date": birth_date, "entry_date": entry_date, "purchase_date": purchase_date}
    return {"plan": "tra", **dates, "service": service, "salary": salary, "years_purchased": buys, **more}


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
    assert round(float(minnesota.monthly_annuity(age)), 6) == factor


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
    result = minnesota.price_356_55(**teacher(*dates, "2003-07-01", *amounts))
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
    ("accrual_only", "share_of_salary"),
    # Without the purchase: 10 years at 1.2%, 18 at 1.7% and 2 at 1.9%, 84 months before 62.
    [(True, 5 * 0.019), (False, 5 * 0.019 + (0.12 + 0.306 + 0.038) * 84 * 0.0025)],
)
def test_356_551_splits_accrual_at_2006_and_prices_the_reduction_avoided(accrual_only, share_of_salary):
    case = teacher("1953-07-01", "1978-07-01", "2008-07-01", 30, 62_000, 5)
    annuity = share_of_salary * sum(62_000 / 1.035**back for back in range(5)) / 5
    result = minnesota.price_356_551(**case, accrual_only=accrual_only)
    assert result["additional_annuity"] == approx(annuity, abs=1e-6)
    assert result["price"] == approx(annuity * 13.818338, abs=0.02)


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
