"""Minn. Stat. 356.55 and 356.551, the annuity and the quote, for four plans from July 1998 through Laws 2026.

`facts` are the keywords of `minnesota_benefits.member_on`: a rule's inputs and its readings, by their names.
"""

import calendar
import math
from dataclasses import replace
from fractions import Fraction

from tests.reference import minnesota_terms as terms
from tests.reference import minnesota_values as values
from tests.reference.calendar_years import anniversary, cents, exact, growth, years_between
from tests.reference.minnesota_benefits import (
    accrued_share,
    can_retire,
    member_on,
    payable,
    years_to_unreduced,
)
from tests.reference.minnesota_cases import random_case_356_55, random_case_356_551, random_member
from tests.reference.minnesota_terms import PLANS, percent

__all__ = [
    "PLANS",
    "annuity",
    "annuity_factor",
    "price_356_55",
    "price_356_551",
    "quote",
    "random_case_356_55",
    "random_case_356_551",
    "random_member",
]


def floats(outputs):
    return {name: float(value) for name, value in outputs.items()}


def current_contributions(member, bought):
    return member.salary * terms.contribution_rate(member.plan, member.law_date) * bought


def value_356_55(member, bought, wait):
    """The section fixes 5% raises and an 8.5% discount. Only the annuity factor is the plan's."""
    average_salary = sum(member.salary * growth(percent(5), wait - back) for back in range(5)) / 5
    yearly = accrued_share(member, bought, wait, bought) * average_salary
    return yearly * Fraction(values.annuity_factor(member, bought, wait)) / growth(percent(8.5), wait)


def section_356_55(member, bought):
    """The exact outputs, and the value that the minimum is compared with."""
    wait_with, wait_without = years_to_unreduced(member, bought), years_to_unreduced(member, 0)
    value_with, value_without = value_356_55(member, bought, wait_with), value_356_55(member, 0, wait_without)
    service_without = member.service + wait_without
    ratio = (member.service + wait_with) / service_without if service_without else 1
    value, minimum = value_with - ratio * value_without, current_contributions(member, bought)
    outputs = {
        "price": cents(max(value, minimum)),
        "value_with_purchase": value_with,
        "value_without_purchase": value_without,
        "service_ratio": ratio,
        "minimum_price": minimum,
        "retirement_age_with": member.age + wait_with,
        "retirement_age_without": member.age + wait_without,
    }
    return outputs, value


def early_values(member, bought):
    """What the purchase is worth at each whole age at which the member could retire early without it."""
    for age in range(max(50, math.floor(member.age)), 67):
        wait = max(0, age - member.age)
        if wait < years_to_unreduced(member, 0) and can_retire(member, 0, wait):
            added = payable(member, bought, wait).share - payable(member, 0, wait).share
            yield values.present_value(member, bought, wait, added * values.high_five(member, wait))


def minimum_356_551(member, bought, prior_pay, prior_dates):
    if member.law_date < terms.SECOND_EDITION_FROM:
        return 0
    if member.readings["minimum_basis"] == "current_pay":
        return current_contributions(member, bought)
    if not prior_pay:
        raise ValueError("minimum_basis='period_contributions' needs prior_pay and prior_dates")
    return sum(
        values.with_interest(member, exact(pay) * terms.contribution_rate(member.plan, due), due)
        for pay, due in zip(prior_pay, prior_dates, strict=True)
    )


def section_356_551(member, bought, prior_pay, prior_dates):
    """The exact outputs, and the value that the minimum is compared with.

    Other service counts in both editions: subd. 2 of the 2002 text already names section 356.30.
    """
    wait = years_to_unreduced(member, bought)
    if member.readings["added_annuity"] == "accrual_only":
        added = accrued_share(member, bought, wait, 0) - accrued_share(member, 0, wait, 0)
    else:
        added = accrued_share(member, bought, wait, bought) - payable(member, 0, wait).share
    additional = added * values.high_five(member, wait)
    value = values.present_value(member, bought, wait, additional)
    if member.readings["retire_at"] == "most_valuable" and member.law_date >= terms.MOST_VALUABLE_FROM:
        value = max([value, *early_values(member, bought)])
    minimum = minimum_356_551(member, bought, prior_pay, prior_dates)
    outputs = {
        "price": cents(max(value, minimum)),
        "retirement_age": member.age + wait,
        "additional_annuity": additional,
        "present_value": value,
        "minimum_price": minimum,
    }
    return outputs, value


def price_356_55(*, years_purchased, refund_outstanding=False, **facts):
    """The outputs of mn/356.55, or None if ineligible. After June 2004, as if it had not expired."""
    member = member_on(**facts)
    return None if refund_outstanding else floats(section_356_55(member, exact(years_purchased))[0])


def price_356_551(*, years_purchased, refund_outstanding=False, prior_pay=(), prior_dates=(), **facts):
    """The outputs of mn/356.551, or None if ineligible."""
    member = member_on(**facts)
    if refund_outstanding and member.law_date >= terms.SECOND_EDITION_FROM:
        return None
    return floats(section_356_551(member, exact(years_purchased), prior_pay, prior_dates)[0])


def a_year_later(member):
    """The law date stays, so that waiting is priced apart from changes in the law."""
    day = anniversary(member.day, 1)
    age, salary = years_between(member.birth_date, day), values.scale_pay(member, 1)
    return replace(member, day=day, age=age, service=member.service + 1, salary=salary)


def quote(*, years_purchased, refund_outstanding=False, prior_pay=(), prior_dates=(), **facts):
    """The figures of mn/purchase under whichever section governs. Nothing bars it, not even a refund."""
    member, bought = member_on(**facts), exact(years_purchased)

    def priced(buyer):
        if buyer.law_date < terms.SECTION_356_551_FROM:
            return section_356_55(buyer, bought)
        return section_356_551(buyer, bought, prior_pay, prior_dates)

    (now, value), (later, _) = priced(member), priced(a_year_later(member))
    wait = years_to_unreduced(member, 0)
    yearly_with, yearly_without = (
        payable(member, years, wait).share * member.salary for years in (bought, 0)
    )
    gain = yearly_with - yearly_without
    break_even = min(120, member.age + wait + now["price"] / gain) if gain > 0 else 120
    figures = {
        "price": now["price"],
        "pension_age": member.age + wait,
        "monthly_with": cents(yearly_with / 12),
        "monthly_without": cents(yearly_without / 12),
        "break_even_age": cents(Fraction(break_even, 10)) * 10,
        "cost_of_waiting": later["price"] - now["price"],
    }
    return floats(figures) | {"minimum_applies": now["minimum_price"] > value}


def completed_months(start, end):
    """A month is complete on the same day of the next, or on its last day if it has no such day."""
    due = min(start.day, calendar.monthrange(end.year, end.month)[1])
    return 12 * (end.year - start.year) + end.month - start.month - (end.day < due)


def annuity(*, retirement_date, average_salary, years_purchased=0, **facts):
    """The outputs of mn/annuity, or None if no annuity can start."""
    member = member_on(purchase_date=retirement_date, salary=average_salary, **facts)
    if years_to_unreduced(member, exact(years_purchased)) > 0:
        member = replace(member, age=Fraction(completed_months(member.birth_date, retirement_date), 12))
    share, early_factor = payable(member, exact(years_purchased), 0)
    if early_factor is None:
        return None
    return floats({"monthly_annuity": cents(share * member.salary / 12), "early_factor": early_factor})


def annuity_factor(*, at_age, years_purchased=0, salary=0, **facts):
    """The value, on retiring at an age not yet passed, of 1 a year under the law of the purchase date."""
    member = member_on(salary=salary, **facts)
    return float(values.annuity_factor(member, exact(years_purchased), exact(at_age) - member.age))
