"""Career values and the entry-age-normal method, against a case worked on paper and three identities."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from statuary.actuarial.valuation import entry_age_cost, entry_age_liability, value_of_benefits, value_of_pay

# Three years at 21%, so that half a year discounts by 1.1. In the first, 20% leave with 550. In the second,
# 10% die with 1,210 and 40% retire with 3,025. In the third the rest retire with 6,655.
LEAVING = (0.2, 0.5, 1.0)
BENEFITS = (0.2 * 550, 0.1 * 1210 + 0.4 * 3025, 6655.0)
PAY = (11_000.0, 13_310.0, 16_105.1)
INTEREST = 0.21


def test_a_three_year_career_has_the_values_worked_on_paper():
    # Benefits: 110 / 1.1 + 0.8 x 1,331 / 1.331 + 0.4 x 6,655 / 1.61051 = 100 + 800 + 1,652.89
    # Pay: 0.9 x 10,000 + 0.8 x 0.75 x 10,000 + 0.4 x 0.5 x 10,000 = 17,000
    assert value_of_benefits(LEAVING, BENEFITS, INTEREST) == pytest.approx(2552.89, abs=0.005)
    assert value_of_pay(LEAVING, PAY, INTEREST) == pytest.approx(17_000)
    assert entry_age_cost(LEAVING, BENEFITS, PAY, INTEREST) == pytest.approx(0.150170, abs=5e-7)


def test_its_liability_after_a_year_is_the_one_worked_on_paper():
    # Benefits: 1,331 / 1.1 + 0.5 x 6,655 / 1.331 = 3,710. Pay: 0.75 x 12,100 + 0.5 x 0.5 x 12,100 = 12,100.
    # 3,710 - 15.01702% x 12,100 = 1,892.94
    assert value_of_benefits(LEAVING, BENEFITS, INTEREST, 1) == pytest.approx(3710)
    assert value_of_pay(LEAVING, PAY, INTEREST, 1) == pytest.approx(12_100)
    assert entry_age_liability(LEAVING, BENEFITS, PAY, INTEREST, 1) == pytest.approx(1892.94, abs=0.005)


years = st.tuples(st.floats(0, 0.4), st.floats(0, 50_000), st.floats(1_000, 100_000))
careers = st.lists(years, min_size=1, max_size=20).map(lambda rows: tuple(zip(*rows, strict=True)))
rates = st.floats(-0.02, 0.12)


@given(careers, rates)
def test_there_is_no_liability_at_entry(career, interest):
    assert entry_age_liability(*career, interest, 0) == 0


@given(careers, rates, st.floats(0, 1))
def test_the_prospective_liability_is_the_fund_that_past_normal_costs_have_built(career, interest, timing):
    rate, fund = entry_age_cost(*career, interest, timing), 0.0
    for past, (leaving, benefits, pay) in enumerate(zip(*career, strict=True), 1):
        paid_in = rate * pay * (1 - leaving + leaving * timing) * math.sqrt(1 + interest)
        paid_out = benefits * (1 + interest) ** (1 - timing)
        fund = (fund * (1 + interest) + paid_in - paid_out) / (1 - leaving)
        assert entry_age_liability(*career, interest, past, timing) == pytest.approx(fund, rel=1e-7, abs=1e-3)


@given(careers, rates)
def test_at_retirement_the_liability_is_the_whole_value_of_the_benefit(career, interest):
    leaving, benefits, pay = career
    retiring = (*leaving, 1.0), (*benefits, 400_000.0), (*pay, 90_000.0)
    assert entry_age_liability(*retiring, interest, len(pay), timing=0) == 400_000


def test_empty_years_before_entry_change_nothing():
    later = [(0.0, 0.0, *each) for each in (LEAVING, BENEFITS, PAY)]
    assert entry_age_liability(*later, INTEREST, 3) == pytest.approx(1892.94, abs=0.005)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((LEAVING, BENEFITS, PAY[:2], INTEREST, 1), "same length"),
        (((0.2, 1.2, 1.0), BENEFITS, PAY, INTEREST, 1), "chance of leaving"),
        ((LEAVING, BENEFITS, (0.0, 0.0, 0.0), INTEREST, 1), "no pay"),
        (((), (), (), INTEREST, 0), "no pay"),
        ((LEAVING, BENEFITS, PAY, -1.0, 1), "interest rate"),
        ((LEAVING, BENEFITS, PAY, INTEREST, 4), "years past"),
        ((LEAVING, BENEFITS, PAY, INTEREST, 1.5), "whole number"),
        ((LEAVING, BENEFITS, PAY, INTEREST, 1, 2.0), "timing"),
    ],
)
def test_a_career_that_cannot_be_valued_says_why(arguments, words):
    with pytest.raises(ValueError, match=words):
        entry_age_liability(*arguments)
