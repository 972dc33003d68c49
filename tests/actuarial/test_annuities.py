"""Annuities against sums taken payment by payment."""

import itertools

import pytest
from pytest import approx

from statuary.actuarial.annuities import annuity, joint_annuity, survivor_annuity
from statuary.actuarial.mortality import from_rates, scaled
from tests.actuarial.samples import HARSH, IMPROVING, SHORT, STANDARD

YEARS = 140
SELECTS = [(None, 0), (0.08, 0.4), (0.08, 5), (0.03, 7.3), (0.08, 200), (0.08, -2)]
METHODS = ["woolhouse", "uniform_deaths"]


def deaths(m, age, born):
    return (m.rates(born)[age - m.first_age :] + [1.0] * YEARS)[:YEARS]


def alive(m, age, born=1960):
    return list(itertools.accumulate(deaths(m, age, born), lambda left, dies: left * (1 - dies), initial=1.0))


def summed(paid, interest, increase=0, deferred=0, certain=0, select=(None, 0), method="woolhouse"):
    def discount(year):
        early = min(year, max(select[1], 0))
        return (1 + (select[0] or 0)) ** -early * (1 + interest) ** (early - year)

    total = 0
    for year in range(deferred, YEARS):
        sure = year < deferred + certain
        opening, closing = (paid[deferred],) * 2 if sure else paid[year : year + 2]
        now, then = discount(year), discount(year + 1)
        for part in (month / 12 for month in range(12)):
            if sure or method == "uniform_deaths":
                worth = now * (then / now) ** part * (opening + part * (closing - opening))
            else:
                worth = now * opening + part * (then * closing - now * opening)
            total += (1 + increase) ** (year - deferred) * worth / 12
    return total


@pytest.mark.parametrize("m", [SHORT, IMPROVING, HARSH], ids=["short", "improving", "harsh"])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("select", SELECTS)
def test_life_annuity_is_the_sum_of_its_payments(m, method, select):
    for age, increase, deferred, certain in itertools.product([40, 97], [0, 0.06], [0, 5, 9], [0, 3, 10]):
        expected = summed(alive(m, age), 0.06, increase, deferred, certain, select, method)
        value = annuity(m, age, 0.06, increase, deferred, certain, 1960, *select, method=method)
        assert value == approx(expected, rel=1e-11, abs=1e-13)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("select", SELECTS)
@pytest.mark.parametrize(("age", "other_age"), [(65, 58), (30, 99), (100, 25)])
def test_two_life_annuities_are_the_sums_of_their_payments(method, select, age, other_age):
    member, wed = alive(IMPROVING, age), alive(SHORT, other_age)
    terms = {"born": 1960, "select_rate": select[0], "select_years": select[1], "method": method}
    both = [one * other for one, other in zip(member, wed, strict=True)]
    joint = joint_annuity(IMPROVING, age, SHORT, other_age, 0.06, 0.02, deferred=1, **terms)
    assert joint == approx(summed(both, 0.06, 0.02, 1, 0, select, method), rel=1e-11)

    either = [one + 0.5 * (other - pair) for one, other, pair in zip(member, wed, both, strict=True)]
    one_table = survivor_annuity(IMPROVING, age, SHORT, other_age, 0.5, 0.06, 0.02, **terms)
    assert one_table == approx(summed(either, 0.06, 0.02, 0, 0, select, method), rel=1e-11)

    widowed = [0]
    for year, dies in enumerate(deaths(STANDARD, other_age, None)):
        widowed.append(widowed[-1] * (1 - dies) + (member[year] - member[year + 1]) * wed[year + 1])
    either = [one + 0.5 * other for one, other in zip(member, widowed, strict=True)]
    two = survivor_annuity(IMPROVING, age, STANDARD, other_age, 0.5, 0.06, 0.02, other_before=SHORT, **terms)
    assert two == approx(summed(either, 0.06, 0.02, 0, 0, select, method), rel=1e-11)


def test_monthly_correction_on_a_deferred_annuity_is_11_24_of_the_pure_endowment():
    endowment = alive(STANDARD, 45)[20] / 1.05**20
    yearly = annuity(STANDARD, 45, 0.05, deferred=20, payments=1)
    assert annuity(STANDARD, 45, 0.05, deferred=20) == approx(yearly - 11 / 24 * endowment, rel=1e-13)


def test_a_multiplier_still_counts_when_payments_grow():
    heavier = from_rates(20, [1.3 * rate for rate in SHORT.rates()])
    assert annuity(scaled(SHORT, 1.3), 60, 0.07, 0.02) == approx(summed(alive(heavier, 60), 0.07, 0.02))


def test_values_are_linear_between_whole_ages_and_years():
    corners = itertools.product([(60, 0.75), (61, 0.25)], [(4, 0.5), (5, 0.5)], [(9, 0.9), (10, 0.1)])
    expected = sum(a * b * c * summed(alive(SHORT, x), 0.05, 0, n, k) for (x, a), (n, b), (k, c) in corners)
    assert annuity(SHORT, 60.25, 0.05, deferred=4.5, certain=9.1) == approx(expected, rel=1e-12)


def test_two_life_values_are_linear_in_each_age():
    corners = list(itertools.product([(60, 0.75), (61, 0.25)], [(57, 0.4), (58, 0.6)]))
    for value in (
        lambda x, y: joint_annuity(SHORT, x, STANDARD, y, 0.05),
        lambda x, y: survivor_annuity(SHORT, x, STANDARD, y, 0.5, 0.05),
    ):
        assert value(60.25, 57.6) == approx(sum(a * b * value(x, y) for (x, a), (y, b) in corners))


def test_joint_lives_are_paid_through_the_last_year_of_the_table():
    m = from_rates(99, [0.5, 0.5])
    assert joint_annuity(m, 99, m, 99, 0, payments=1) == 1 + 0.25 + 0.0625


def test_past_the_table_only_the_first_year_is_paid():
    assert annuity(SHORT, 150, 0.05, payments=1) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"age": 19}, "the age for this mortality table must be from 20 to 150, not 19"),
        ({"interest": 6}, "the interest rate must be from -50% to 100%, not 600.00%"),
        ({"deferred": -1}, "years of deferral"),
        ({"payments": 2.5}, "whole number"),
        ({"method": "exact"}, "woolhouse"),
        ({"m": IMPROVING}, "needs the year of birth"),
        ({"m": IMPROVING, "born": 1960.5}, "the year of birth must be a whole number"),
        ({"increase": 1, "select_rate": 0, "select_years": 3}, "too large"),
    ],
)
def test_one_case_outside_the_domain_says_why(arguments, message):
    with pytest.raises(ValueError, match=message):
        annuity(**{"m": SHORT, "age": 60, "interest": 0.05, **arguments})
