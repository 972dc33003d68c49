"""Minn. Stat. 356.55 and 356.551 for the four plans, on the 1983 GAM basis (to June 2011)."""

import math
from datetime import date
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from pymort import MortXML

from tests.reference.calendar_years import anniversary, cents, exact, growth, random_date, years_between

DATES_356_55 = (date(1998, 7, 1), date(2004, 6, 30))
DATES_356_551 = (date(2004, 7, 1), date(2011, 6, 30))
SECOND_EDITION_FROM = date(2005, 7, 1)
TIER_2_FROM = date(1989, 7, 1)
HIGHER_ACCRUAL_FROM = date(2006, 7, 1)
INTEREST = exact("0.085")
INTEREST_AFTER_RETIREMENT = exact("0.06")
# Percent raises for rows 1 to "25 or more" of Appendix A of TRA's 2015 experience study.
SALARY_SCALE = (
    *(12, 9, 8, 7.5, 7.25, 7, 6.85, 6.7, 6.55, 6.4, 6.25, 6, 5.75),
    *(5.5, 5.25, 5, 4.75, 4.5, 4.25, 4, 3.9, 3.8, 3.7, 3.6, 3.5),
)
PLANS = ("tra", "pera_general", "pera_police_fire", "msrs_general")
# Member and employer percents, from a year and month.
CONTRIBUTIONS = {
    "tra": {(1998, 7): (5, 5), (2006, 7): (5.5, 5), (2007, 7): (5.5, 5.5)},
    "pera_general": {
        (1998, 7): (4.75, 5.18),
        (2002, 1): (5.1, 5.53),
        (2006, 1): (5.5, 6),
        (2007, 1): (5.75, 6.25),
        (2008, 1): (6, 6.5),
        (2009, 1): (6, 6.75),
        (2010, 1): (6, 7),
        (2011, 1): (6.25, 7.25),
    },
    "pera_police_fire": {
        (1998, 7): (6.2, 9.3),
        (2006, 1): (7, 10.5),
        (2007, 1): (7.8, 11.7),
        (2008, 1): (8.6, 12.9),
        (2009, 1): (9.4, 14.1),
        (2011, 1): (9.6, 14.4),
    },
    "msrs_general": {(1998, 7): (4, 4), **{(2006 + step, 7): (4 + step / 4,) * 2 for step in range(1, 5)}},
}


class Member(NamedTuple):
    """A member on the purchase date."""

    plan: str
    tier_1: bool
    normal_age: Fraction
    age: Fraction
    service: Fraction
    other_service: Fraction
    salary: Fraction
    purchase_date: date
    service_before_2006: Fraction | None = None


def member_on(dates, *, plan, birth_date, entry_date, purchase_date, service, salary, other_service=0):
    first, last = dates
    if plan not in PLANS or not first <= purchase_date <= last:
        raise ValueError(f"this calculator covers {PLANS} from {first} through {last}")
    tier_1 = entry_date < TIER_2_FROM
    months_over_65 = 0 if tier_1 else min(12, max(0, 2 * (birth_date.year - 1937)))
    return Member(
        plan=plan,
        tier_1=tier_1 and plan != "pera_police_fire",
        normal_age=65 + Fraction(months_over_65, 12),
        age=years_between(birth_date, purchase_date),
        service=exact(service),
        other_service=exact(other_service),
        salary=exact(salary),
        purchase_date=purchase_date,
    )


@cache
def table(table_id):
    return MortXML.from_id(table_id).Tables[0].Values["vals"].to_dict()


def death_rate(age):
    male, female = table(826).get(age - 6, 1), table(825).get(age - 3, 1)
    return (exact(male) + exact(female)) / 2


@cache
def alive(age):
    """The share of 15-year-olds who reach a whole age."""
    return Fraction(1) if age == 15 else alive(age - 1) * (1 - death_rate(age - 1))


@cache
def monthly_annuity(age):
    payments = (alive(age + k) / (1 + INTEREST_AFTER_RETIREMENT) ** k for k in range(120 - age))
    return sum(payments) / alive(age) - Fraction(11, 24)


def between_ages(at_whole_age, age):
    whole, part = divmod(age, 1)
    return (1 - part) * at_whole_age(whole) + part * at_whole_age(whole + 1)


def years_to_unreduced(member, bought):
    age, service = member.age, member.service + member.other_service + bought
    if member.plan == "pera_police_fire":
        return max(0, 55 - age, 3 - service)
    if not member.tier_1:
        return max(0, member.normal_age - age, 1 - service)
    normal = max(65 - age, 3 - service)
    sixty_two_and_thirty = max(62 - age, 30 - service)
    rule_of_90 = (90 - age - service) / 2
    return max(0, min(normal, sixty_two_and_thirty, rule_of_90))


def accrual(member, bought, wait):
    """The share of average salary earned by retiring `wait` years from now, before any reduction."""
    total = member.service + bought + wait
    if member.plan == "pera_police_fire":
        return exact("0.03") * total
    at_higher_rate = 0
    if member.plan == "tra" and member.purchase_date >= HIGHER_ACCRUAL_FROM:
        # Unbroken service is counted back from the purchase date.
        served_since = min(member.service, years_between(HIGHER_ACCRUAL_FROM, member.purchase_date))
        if member.service_before_2006 is not None:
            served_since = member.service - member.service_before_2006
        at_higher_rate = served_since + bought + wait
    # Every rate rose by 0.2 point, so it does not matter which years are the first ten.
    increase = exact("0.002") * at_higher_rate
    step = exact("0.012") * min(total, 10) + exact("0.017") * max(total - 10, 0) + increase
    level = exact("0.017") * total + increase
    if not member.tier_1:
        return level
    return step if member.age + wait < 65 else max(step, level)


def share_payable(member, wait):
    """How much of the accrued annuity is paid `wait` years from now to a member who buys nothing."""
    if wait >= years_to_unreduced(member, 0):
        return 1
    age, service = member.age + wait, member.service + member.other_service + wait
    # All but Tier 1 are valued at normal age or later, so they get here only when short of service.
    if not member.tier_1 or not (service >= 30 or (age >= 55 and service >= 3)):
        return 0
    months_early = 12 * ((62 if service >= 30 else 65) - age)
    return 1 - exact("0.0025") * months_early


def minimum_price(member, bought, contributions=CONTRIBUTIONS):
    rates, month = contributions[member.plan], (member.purchase_date.year, member.purchase_date.month)
    percents = rates[max(start for start in rates if start <= month)]
    return member.salary * sum(map(exact, percents)) / 100 * bought


def value_356_55(member, bought, wait):
    average_salary = sum(member.salary * growth(exact("0.05"), wait - back) for back in range(5)) / 5
    annuity = accrual(member, bought, wait) * average_salary
    return annuity * between_ages(monthly_annuity, member.age + wait) / growth(INTEREST, wait)


def price_356_55(*, years_purchased, refund_outstanding=False, **facts):
    """The outputs of mn/356.55, or None if ineligible. `facts` are the keywords of `member_on`."""
    member, bought = member_on(DATES_356_55, **facts), exact(years_purchased)
    if refund_outstanding:
        return None
    wait_with, wait_without = years_to_unreduced(member, bought), years_to_unreduced(member, 0)
    value_with = value_356_55(member, bought, wait_with)
    value_without = value_356_55(member, 0, wait_without)
    service_without = member.service + wait_without
    ratio = (member.service + wait_with) / service_without if service_without else 1
    minimum = minimum_price(member, bought)
    return {
        "price": float(cents(max(value_with - ratio * value_without, minimum))),
        "value_with_purchase": float(value_with),
        "value_without_purchase": float(value_without),
        "service_ratio": float(ratio),
        "minimum_price": float(minimum),
        "retirement_age_with": float(member.age + wait_with),
        "retirement_age_without": float(member.age + wait_without),
    }


def scale_pay(member, years, scale):
    """Pay `years` from the purchase date. Earlier pay undoes the scale's earlier raises."""

    def raise_in(year):
        row = math.floor(member.service) + 1 + year
        return exact(scale[min(max(row, 1), len(scale)) - 1]) / 100

    whole, part = divmod(years, 1)
    gained = math.prod(1 + raise_in(year) for year in range(whole))
    undone = math.prod(1 + raise_in(year) for year in range(whole, 0))
    return member.salary * gained / undone * growth(raise_in(whole), part)


def additional_annuity(member, bought, wait, scale, accrual_only):
    average_salary = sum(scale_pay(member, wait - back, scale) for back in range(5)) / 5
    payable = 1 if accrual_only else share_payable(member, wait)
    return average_salary * (accrual(member, bought, wait) - payable * accrual(member, 0, wait))


def price_356_551(*, years_purchased, refund_outstanding=False, accrual_only=False, **facts):
    """The outputs of mn/356.551, or None if ineligible. `facts` are the keywords of `member_on`.

    Other service counts in both editions: subd. 2 of the 2002 text already names section 356.30.
    """
    member, bought = member_on(DATES_356_551, **facts), exact(years_purchased)
    second_edition = member.purchase_date >= SECOND_EDITION_FROM
    if second_edition and refund_outstanding:
        return None
    wait = years_to_unreduced(member, bought)
    age = member.age + wait
    additional = additional_annuity(member, bought, wait, SALARY_SCALE, accrual_only)
    survival = between_ages(alive, age) / between_ages(alive, member.age)
    value = additional * between_ages(monthly_annuity, age) * survival / growth(INTEREST, wait)
    minimum = minimum_price(member, bought) if second_edition else 0
    return {
        "price": float(cents(max(value, minimum))),
        "retirement_age": float(age),
        "additional_annuity": float(additional),
    }


def random_member(rng, purchase_date):
    def days_at_age(start, youngest, oldest):
        return random_date(rng, anniversary(start, -oldest), anniversary(start, -youngest))

    kind = rng.choice(["any", "any", "any", "long career", "long career", "late entrant", "tie"])
    youngest, oldest = {"any": (25, 68), "late entrant": (62, 71)}.get(kind, (48, 66))
    birth_date = days_at_age(purchase_date, youngest, oldest)
    if kind == "tie":
        birth_date = anniversary(purchase_date, -rng.randint(youngest, oldest))
    first_entry = anniversary(birth_date, 21)
    entry_date = random_date(rng, first_entry, anniversary(purchase_date, -1))
    if kind in ("long career", "tie"):
        entry_date = random_date(rng, first_entry, anniversary(first_entry, 8))
    elif kind == "late entrant" and rng.random() < 0.6:
        entry_date = random_date(rng, anniversary(purchase_date, -3), purchase_date - 60 * date.resolution)
    elif first_entry < TIER_2_FROM and rng.random() < 0.15:
        entry_date = rng.choice([date(1989, 6, 30), TIER_2_FROM])

    elapsed = years_between(entry_date, purchase_date)
    worked = rng.choice([1, 1, 1, rng.uniform(0.4, 1)])
    if kind == "late entrant":
        worked = rng.choice([worked, min(1, rng.uniform(0.2, 3) / elapsed)])
    service = math.floor(elapsed * worked * 100) / 100
    years = rng.choice([rng.randint(1, 5), round(rng.uniform(0.1, 5), 2), round(rng.uniform(0.1, 10), 3)])
    if kind == "tie":
        # Land exactly on the Rule of 90, on it at 62 or 65, or on 30 years at 62.
        service, age = math.floor(service), purchase_date.year - birth_date.year
        ties = [total - service for total in (90 - age, age - 34, age - 40, age - 32)]
        years = rng.choice([tie for tie in ties if 0 < tie <= 10] or [years])
    # Service in another plan fills the member's breaks, so that it cannot change the tier.
    breaks = math.floor((elapsed - exact(service)) * 10) / 10
    return {
        "plan": rng.choice(["tra", *PLANS]),
        "birth_date": birth_date,
        "entry_date": entry_date,
        "purchase_date": purchase_date,
        "service": float(service),
        "salary": float(rng.choice([250 * rng.randint(100, 380), round(rng.uniform(25_000, 95_000), 2)])),
        "years_purchased": float(years),
        "other_service": rng.choice([0.0, breaks]),
        "refund_outstanding": rng.random() < 0.05,
    }


def random_case_356_55(rng):
    return random_member(rng, random_date(rng, *DATES_356_55))


def random_case_356_551(rng):
    first, last = rng.choice(
        [
            (DATES_356_551[0], date(2005, 6, 30)),
            (SECOND_EDITION_FROM, date(2006, 6, 30)),
            *[(HIGHER_ACCRUAL_FROM, DATES_356_551[1])] * 2,
        ]
    )
    return random_member(rng, random_date(rng, first, last))
