"""Projected pay and present values for a Minnesota member: exact on the 1983 GAM basis, floats after it."""

import math
from fractions import Fraction
from functools import cache

from tests.reference import minnesota_terms as terms
from tests.reference.calendar_years import growth, years_between
from tests.reference.minnesota_mortality import alive_on_gam, death_rate
from tests.reference.minnesota_terms import POLICE, TRA, in_force, percent

GAM_INTEREST_AFTER_RETIREMENT = percent(6)
# Percent raises by year of service in TRA's 2015 experience study. The last row repeats.
SALARY_SCALES = {
    "A": (
        *(12, 9, 8, 7.5, 7.25, 7, 6.85, 6.7, 6.55, 6.4, 6.25, 6, 5.75),
        *(5.5, 5.25, 5, 4.75, 4.5, 4.25, 4, 3.9, 3.8, 3.7, 3.6, 3.5),
    ),
    "B": (
        *(9.5, 7.75, 7.25, 7, 7, 6.85, 6.7, 6.55, 6.4, 6.25, 6, 5.75, 5.5),
        *(5.25, 5, 4.75, 4.5, 4.3, 4.2, 4.1, 4, 3.9, 3.8, 3.7, 3.6, 3.5),
    ),
}


def appendix_of(member):
    return in_force(terms.APPENDICES, member.law_date)


def between_ages(at_whole_age, age):
    whole, part = divmod(age, 1)
    return (1 - part) * at_whole_age(whole) + part * at_whole_age(whole + 1)


def scale_pay(member, years):
    """Pay `years` from the purchase date. Earlier pay undoes the scale's earlier raises."""
    scale = SALARY_SCALES[appendix_of(member) or "A"]

    def raise_in(year):
        row = math.floor(member.service) + 1 + year
        return percent(scale[min(max(row, 1), len(scale)) - 1])

    whole, part = divmod(years, 1)
    gained = math.prod(1 + raise_in(year) for year in range(whole))
    undone = math.prod(1 + raise_in(year) for year in range(whole, 0))
    return member.salary * gained / undone * growth(raise_in(whole), part)


def high_five(member, wait):
    return sum(scale_pay(member, wait - back) for back in range(5)) / 5


def survival(member, status, start, end):
    appendix, born = appendix_of(member), member.birth_date.year

    def alive(age):
        if appendix is None:
            return alive_on_gam(age)
        ages = range(math.floor(start), age)
        return math.prod(1 - death_rate(appendix, status, born, each) for each in ages)

    return between_ages(alive, end) / between_ages(alive, start)


def discounting(member, wait):
    """The function that discounts over a number of years, beginning `wait` years from the purchase date."""
    interest = in_force(terms.INTEREST[member.plan], member.law_date)
    if appendix_of(member) is None:
        return lambda years: 1 / growth(percent(interest.ultimate), years)
    select_years = float(max(0, years_between(min(member.day, terms.SELECT_ENDS), terms.SELECT_ENDS) - wait))

    def discount(years):
        select = min(select_years, years)
        return (1 + interest.select / 100) ** -select * (1 + interest.ultimate / 100) ** (select - years)

    return discount


@cache
def gam_annuity(age):
    payments = (alive_on_gam(age + k) / (1 + GAM_INTEREST_AFTER_RETIREMENT) ** k for k in range(120 - age))
    return sum(payments) / alive_on_gam(age)


def years_waiting(member, bought, wait):
    """The years for which 356.415 subd. 1c or 1d(d) withholds increases."""
    if member.plan == POLICE:
        return in_force(terms.POLICE_WAIT, member.law_date)
    if member.plan != TRA or member.law_date < terms.TRA_WAIT_FROM:
        return 0
    age, service = member.age + wait, member.eligibility_service(bought, wait)
    exempt = (member.tier_1 and age + service >= 90) or (age >= 62 and service >= 30)
    return 0 if exempt and member.law_date < terms.TRA_ACT_OF_2025 else max(0, member.normal_age - age)


def years_lost_in_transition(member, age):
    """The lower increases still to come at an age, as a number of whole increases forgone."""
    increases = in_force(terms.TRANSITIONS[member.plan], member.law_date)
    if not increases:
        return 0
    start = 2019 + years_between(terms.ACT_OF_2018, member.day_at(age))
    return sum(
        min(max(year - start, 0), 1) * (1 - percent(increase) / percent(1.5))
        for year, increase in increases.items()
    )


def annuity_factor(member, bought, wait):
    """The value at retirement, `wait` years from now, of 1 a year paid monthly, with its increases."""
    age, appendix = member.age + wait, appendix_of(member)
    if appendix is None:
        return between_ages(gam_annuity, age) - Fraction(11, 24)
    discount = discounting(member, wait)

    def annuity_due(increase, start):
        def from_whole_age(whole):
            total, alive, year = 0, 1, 0
            while alive:
                total += alive * (1 + increase) ** year * discount(year)
                alive *= 1 - death_rate(appendix, "retired", member.birth_date.year, whole + year)
                year += 1
            return total

        return between_ages(from_whole_age, start)

    increase = in_force(terms.INCREASES[member.plan], member.law_date) / 100
    level_years = years_waiting(member, bought, wait)
    level_years += years_lost_in_transition(member, age + level_years)
    rises_at = age + level_years
    # No plan has both level years and a select period, so one discount function serves at both ages.
    increases = annuity_due(increase, rises_at) - annuity_due(0, rises_at)
    reached = discount(level_years) * survival(member, "retired", age, rises_at)
    return annuity_due(0, age) + increases * reached - 11 / 24


def present_value(member, bought, wait, yearly):
    """The value on the purchase date of a yearly annuity that starts `wait` years later."""
    reached = survival(member, "active", member.age, member.age + wait) * discounting(member, 0)(wait)
    return Fraction(yearly * annuity_factor(member, bought, wait) * reached)


def with_interest(member, amount, due):
    """An amount carried from its due date to the purchase date under 356.59, compounded yearly."""
    rates = terms.INTEREST_ON_PAYMENTS[member.plan]
    starts = [due, *sorted(day for day in rates if due < day <= member.law_date)]
    for start, end in zip(starts, [*starts[1:], member.day], strict=True):
        years = years_between(due, end) - years_between(due, start)
        amount *= growth(percent(in_force(rates, start)), years)
    return amount
