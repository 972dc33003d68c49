"""When a member of a Minnesota plan can retire, and on what share of average salary. All of it is exact."""

import math
from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction
from typing import NamedTuple

from tests.reference import minnesota_terms as terms
from tests.reference.calendar_years import anniversary, exact, growth, years_between
from tests.reference.minnesota_terms import MSRS, POLICE, TRA, in_force, percent

# The first choice of each is its default.
READINGS = {
    "added_annuity": ("accrual_only", "against_payable"),
    "tier_1_formula": ("greater_at_any_age", "step_before_65"),
    "other_plan_service": ("also_in_formula", "eligibility_only"),
    "retire_at": ("first_unreduced", "most_valuable"),
    "minimum_basis": ("current_pay", "period_contributions"),
}


@dataclass(frozen=True)
class Member:
    """A member on `day`, the day of the purchase or of retirement, under the law of `law_date`."""

    plan: str
    birth_date: date
    entry_date: date
    day: date
    law_date: date
    age: Fraction
    service: Fraction
    other_service: Fraction
    salary: Fraction
    service_at_lower_rate: Fraction | None
    bought_period_end: date | None
    readings: dict

    @property
    def tier_1(self):
        return self.plan != POLICE and self.entry_date < terms.TIER_2_FROM

    @property
    def normal_age(self):
        if self.plan == POLICE:
            return 55
        if self.tier_1 or (self.plan == TRA and self.law_date >= terms.NORMAL_AGE_65_FROM):
            return 65
        return 65 + Fraction(min(12, max(0, 2 * (self.birth_date.year - 1937))), 12)

    @property
    def vesting(self):
        return terms.vesting_years(self.plan, self.entry_date, self.law_date)

    def eligibility_service(self, bought, wait):
        """356.30 subd. 1(b)(4) combines the plans' service for every threshold."""
        return self.service + self.other_service + bought + wait

    def day_at(self, age):
        """The nearest day to an age, half a day rounding up, but never a day already past."""
        whole, part = divmod(age, 1)
        birthday, following = anniversary(self.birth_date, whole), anniversary(self.birth_date, whole + 1)
        days = math.floor(part * (following - birthday).days + Fraction(1, 2))
        return max(self.day, birthday + timedelta(days))


def member_on(
    *,
    plan,
    birth_date,
    entry_date,
    purchase_date,
    service,
    salary,
    other_service=0,
    service_before_2006=None,
    service_before_2025=None,
    bought_period_end=None,
    **readings,
):
    if plan not in terms.PLANS or purchase_date < terms.FIRST_DAY:
        raise ValueError(f"this calculator covers {terms.PLANS} from {terms.FIRST_DAY}")
    for name, choice in readings.items():
        if choice not in READINGS.get(name, ()):
            raise ValueError(f"{name}={choice!r} is neither an input nor a reading")
    at_lower_rate = {TRA: service_before_2006, MSRS: service_before_2025}.get(plan)
    return Member(
        plan=plan,
        birth_date=birth_date,
        entry_date=entry_date,
        day=purchase_date,
        law_date=purchase_date,
        age=years_between(birth_date, purchase_date),
        service=exact(service),
        other_service=exact(other_service),
        salary=exact(salary),
        service_at_lower_rate=None if at_lower_rate is None else exact(at_lower_rate),
        bought_period_end=bought_period_end,
        readings={name: choices[0] for name, choices in READINGS.items()} | readings,
    )


def years_to_unreduced(member, bought):
    age, service = member.age, member.eligibility_service(bought, 0)
    needed = member.vesting if member.tier_1 or member.plan == POLICE else 1
    waits = [max(member.normal_age - age, needed - service)]
    if member.tier_1:
        waits += [max(62 - age, 30 - service), (90 - age - service) / 2]
    return max(0, min(waits))


def can_retire(member, bought, wait):
    age, service = member.age + wait, member.eligibility_service(bought, wait)
    early = age >= (50 if member.plan == POLICE else 55) and service >= member.vesting
    return early or (member.tier_1 and service >= 30) or wait >= years_to_unreduced(member, bought)


def years_at_higher_rate(member, bought, wait):
    """356.315 subd. 9 confines a higher rate to service rendered after it took effect."""
    change = terms.HIGHER_ACCRUAL_FROM.get(member.plan, date.max)
    if member.law_date < change:
        return 0
    lower = member.service_at_lower_rate
    if lower is None:
        lower = max(0, member.service - years_between(change, member.day))
    if member.bought_period_end is not None:
        lower += max(0, bought - years_between(change, max(change, member.bought_period_end + timedelta(1))))
    return max(0, member.service + bought + wait - lower)


def level_share(member, bought, wait):
    credit = member.service + bought + wait
    if member.plan == POLICE:
        share = percent(3) * credit
        return min(share, percent(99)) if member.entry_date >= terms.POLICE_CAP_FROM else share
    return percent(1.7) * credit + percent(0.2) * years_at_higher_rate(member, bought, wait)


def step_share(member, bought, wait):
    credit = member.service + bought + wait
    # 356.30 subd. 1(b)(3): earlier service in another plan uses up the first ten years.
    used = member.other_service if member.readings["other_plan_service"] == "also_in_formula" else 0
    first = min(credit, max(0, 10 - used))
    higher = years_at_higher_rate(member, bought, wait)
    if member.plan == MSRS:
        # 352.115 subd. 3(a)(2) leaves the first ten years at 1.2%, where 354.44 subd. 6(b) raises them too.
        higher = min(higher, credit - first)
    return percent(1.2) * first + percent(1.7) * (credit - first) + percent(0.2) * higher


def phased_in(first_month, day):
    """The share of 60 monthly steps taken by the month of `day`."""
    steps = 12 * (day.year - first_month.year) + day.month - first_month.month + 1
    return Fraction(min(max(steps, 0), 60), 60)


def step_factor(member, bought, wait):
    """354.44 subd. 6(c), which the two general plans follow."""
    if wait >= years_to_unreduced(member, bought):
        return 1
    unreduced_at = 62 if member.eligibility_service(bought, wait) >= 30 else 65
    return 1 - percent(0.25) * 12 * (unreduced_at - member.age - wait)


def level_factor(member, bought, wait):
    """354.44 subd. 6(e). Its 7% and 4% also stand in for actuarial reductions that are not published."""
    age = member.age + wait
    early = member.normal_age - age
    if early <= 0:
        return 1
    if member.plan == POLICE:
        old = percent(in_force(terms.POLICE_REDUCTION, member.entry_date))
        risen = phased_in(terms.POLICE_REDUCTION_RISES_FROM, member.law_date)
        return 1 - early * (old + (percent(5) - old) * risen)
    before_59 = max(0, 59 - age)
    reduced = 1 - percent(4) * before_59 - percent(7) * (early - before_59)
    if member.plan != TRA or member.law_date < terms.TRA_FACTORS_FROM:
        return reduced
    augmentation = percent(in_force(terms.AUGMENTATION, member.entry_date))
    from_age, yearly = in_force(terms.LONG_CAREER, member.law_date)
    if age >= from_age and member.eligibility_service(bought, wait) >= 30:
        reduced = 1 - percent(yearly) * early
    elif member.law_date >= terms.ACT_OF_2018:
        retires = member.day_at(age) if wait else member.day
        augmentation *= 1 - phased_in(terms.AUGMENTATION_FALLS_FROM, retires)
    return reduced * growth(augmentation, early)


def has_level_formula(member, wait):
    from_age = 55 if member.readings["tier_1_formula"] == "greater_at_any_age" else 65
    return not member.tier_1 or member.age + wait >= from_age


def accrued_share(member, bought, wait, counted):
    """The annuity with no reduction of the step formula. `counted` bought years meet the thresholds."""
    level = level_share(member, bought, wait)
    if not member.tier_1:
        return level
    reduced = level * level_factor(member, counted, wait) if has_level_formula(member, wait) else 0
    return max(step_share(member, bought, wait), reduced)


class Payable(NamedTuple):
    share: Fraction
    early_factor: Fraction | None


def payable(member, bought, wait):
    """The annuity that could start `wait` years from now. On a tie the step formula governs."""
    if not can_retire(member, bought, wait):
        return Payable(0, None)
    formulas = [(step_share, step_factor)] if member.tier_1 else []
    if has_level_formula(member, wait):
        formulas.append((level_share, level_factor))
    annuities = [(share(member, bought, wait), factor(member, bought, wait)) for share, factor in formulas]
    return max((Payable(share * factor, factor) for share, factor in annuities), key=lambda each: each.share)
