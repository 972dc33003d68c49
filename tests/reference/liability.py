"""The entry-age-normal liability of a member of a Minnesota plan, summed forward a year at a time.

It follows docs/valuation.md. Ages and service are exact, so that a member who lands on a threshold meets it;
money is in floats.
"""

import math
from dataclasses import replace
from datetime import date
from fractions import Fraction

from tests.reference import liability_assumptions as study
from tests.reference import minnesota_benefits as benefits
from tests.reference import minnesota_terms as terms
from tests.reference.calendar_years import anniversary, exact, years_between
from tests.reference.minnesota_terms import in_force
from tests.reference.minnesota_values import (
    GAM_INTEREST_AFTER_RETIREMENT,
    years_lost_in_transition,
    years_waiting,
)

HALF = Fraction(1, 2)
# Interest before and after retirement, and the yearly increase.
STUDY_RATES = {"a": (0.0841, 0.0841, 0.02), "b": (0.08, 0.08, 0.02)}
LATER_INCREASE, LATER_INCREASE_FROM = 0.025, date(2031, 7, 1)  # Appendix A only
REFUND_GROWTH = {date.min: 1.06, date(2011, 7, 1): 1.04, date(2018, 7, 1): 1.03}


def plan_rates(plan, day):
    """The plan's own counterpart of STUDY_RATES, without any select rate."""
    interest = in_force(terms.INTEREST[plan], day).ultimate / 100
    if day < terms.STUDY_FROM:
        return interest, float(GAM_INTEREST_AFTER_RETIREMENT), 0
    return interest, interest, in_force(terms.INCREASES[plan], day) / 100


class Valuation:
    """A member and the assumptions that value them. `bought` is the years bought on the side being valued."""

    def __init__(self, member, sex, basis, interest_basis, interest):
        if interest_basis not in ("by_date", "of_study", "of_plan"):
            raise ValueError(f"interest_basis={interest_basis!r} is not a choice")
        self.member, self.sex, self.day, self.born = member, sex, member.day, member.birth_date.year
        self.age = min(range(100, 0, -1), key=lambda age: abs(anniversary(member.birth_date, age) - self.day))
        self.basis = basis or ("a" if self.day < date(2016, 7, 1) else "b")
        self.of_plan = interest_basis == "of_plan" or (
            interest_basis == "by_date" and not basis and self.day >= terms.ACT_OF_2018
        )
        usual = plan_rates(member.plan, self.day) if self.of_plan else STUDY_RATES[self.basis]
        self.interest, self.annuity_interest, self.increase = interest or usual
        self.increase_rises = self.basis == "a" and not self.of_plan and not interest
        self.member_rate = in_force(terms.CONTRIBUTIONS[member.plan], self.day)[0] / 100

    def life(self, status):
        return self.basis, status, self.sex, self.born

    def annuity(self, status, age, first_increase, later_increase, years):
        """Monthly from `age`, with increases that change after `years`."""
        life, age, years = self.life(status), float(age), float(years)

        def value(start, increase):
            return study.annuity(life, start, self.annuity_interest, increase)

        if years <= 0:
            return value(age, later_increase)
        extra = value(age + years, later_increase) - value(age + years, first_increase)
        grown = ((1 + first_increase) / (1 + self.annuity_interest)) ** years
        return value(age, first_increase) + study.survives(life, age, age + years) * grown * extra

    def pension_value(self, status, age, bought):
        if self.increase_rises:
            first, last = sorted([self.day, LATER_INCREASE_FROM])
            change = self.age - HALF + years_between(first, last) * (1 if first == self.day else -1)
            return self.annuity(status, age, self.increase, LATER_INCREASE, change - age)
        level_years = 0
        if self.of_plan and status == "retired":
            level_years = years_waiting(self.member, bought, age - self.member.age)
            level_years += years_lost_in_transition(self.member, age + level_years)
        return self.annuity(status, age, 0, self.increase, level_years)

    def leaver(self, age, credit, bought):
        """The member at an age of the career, past or future, under the law of the purchase date."""
        member = self.member

        def at_lower_rate(years):
            return member.service + years - benefits.years_at_higher_rate(member, years, 0)

        served = at_lower_rate(0)
        lower = served + min(at_lower_rate(bought) - served, max(credit - member.service, 0))
        return replace(
            member,
            day=member.day_at(age),
            age=age,
            service=credit,
            service_at_lower_rate=min(lower, credit),
            bought_period_end=None,
        )

    def retirement_rate(self, leaver):
        if not benefits.can_retire(leaver, 0, 0):
            return 0
        # Police and Fire has no tiers, so the entry date alone picks the study's column.
        tier_1 = leaver.entry_date < terms.TIER_2_FROM
        unreduced = benefits.years_to_unreduced(leaver, 0) == 0
        # The higher rate with 30 years comes of a reduction that only TRA has, which the study puts at 62.
        credit = leaver.service if leaver.plan == terms.TRA and leaver.age >= 62 else 0
        return study.retirement_rate(self.basis, tier_1, math.floor(leaver.age), credit, unreduced)

    def limit(self, in_2014, age):
        inflation = 1.03 if self.basis == "a" else 1.0275
        return in_2014 * inflation ** (self.day.year + math.floor(age) - self.age - 2014)

    def pension(self, share, average, age):
        return min(share * average, self.limit(210_000, age))

    def deferred_growth(self, age, start):
        if self.day >= date(2012, 7, 1):
            return (1.02 if self.day < date(2019, 7, 1) else 1) ** (start - age)
        if self.member.entry_date >= date(2006, 7, 1):
            return 1.025 ** (start - age)
        return 1.05 ** (start - age) * (1.03 / 1.05) ** max(55 - age, 0)

    def terminated(self, leaver, bought, average, refund):
        if leaver.eligibility_service(0, 0) < leaver.vesting:
            return refund
        starter = replace(leaver, age=max(leaver.age, leaver.normal_age))
        age, start = float(leaver.age), float(starter.age)
        pension = self.pension(benefits.accrued_share(starter, 0, 0, 0), average, age)
        reached = study.survives(self.life("active"), max(age, 18), start)
        factor = self.deferred_growth(age, start) * self.pension_value("retired", starter.age, bought)
        return max(refund, pension * factor * reached / (1 + self.interest) ** (start - age))

    def retired(self, leaver, bought, average):
        pension = self.pension(benefits.payable(leaver, 0, 0).share, average, leaver.age)
        rates = self.annuity_interest, self.increase
        load = study.form_load(self.basis, self.sex, self.born, float(leaver.normal_age), *rates)
        return pension * self.pension_value("retired", leaver.age, bought) * load

    def disabled(self, leaver, bought, average):
        pension = self.pension(benefits.accrued_share(leaver, 0, 0, 0), average, leaver.age)
        return pension * self.pension_value("disabled", leaver.age, bought)

    def left_today(self, bought, average, refund, valued_as):
        leaver = self.leaver(self.member.age, self.member.service + bought, bought)
        if valued_as == "retired" and benefits.can_retire(leaver, 0, 0):
            return self.retired(leaver, bought, average)
        return 1.04 * self.terminated(leaver, bought, average, refund)

    def value(self, bought, backdated, valued_as):
        """The liability, future benefits, normal cost rate and normal cost.

        `backdated` of the bought years move entry age. The rest add only to the benefits.
        """
        served, salary = self.member.service + backdated, float(self.member.salary)
        entry, last = self.age - served, max(71, self.age)
        married = 0.85 if self.sex == "male" else 0.65
        pays, account, weight, rows = [0] * 5, 0, 1, []
        for age in range(max(math.floor(entry), 0), last + 1):
            if age == self.age and valued_as != "active":
                average = sum(pays[-5:]) / min(served, 5) if served else salary
                return (self.left_today(bought, average, account, valued_as),) * 2 + (0, 0)
            start, end = max(age - entry, 0), age + 1 - entry
            part, middle = float(end - start), HALF * (start + end)
            leaver = self.leaver(age + HALF, middle + bought - backdated, bought)
            yearly = salary * study.pay_level(self.basis, end) / study.pay_level(self.basis, served)
            pay = part * min(yearly, self.limit(260_000, age))
            average = (pay / 2 + sum(pays[-4:]) + pays[-5] / 2) / min(middle, 5)
            closing = account * in_force(REFUND_GROWTH, self.day) + self.member_rate * pay
            refund = (account + closing) / 2

            death = part * study.dies(*self.life("active"), max(age, 18))
            insured = leaver.age < leaver.normal_age and leaver.eligibility_service(0, 0) >= 5
            disabled = part * study.disability_rate(age) * insured
            retiring = self.retirement_rate(leaver)
            goes = part * (retiring or study.termination_rate(self.basis, self.sex, age, float(start)))
            if age == last:
                goes = 1 - death - disabled
            if retiring:
                worth = self.retired(leaver, bought, average)
            else:
                worth = self.terminated(leaver, bought, average, refund)
            cost = goes * worth + death * (married * worth + (1 - married) * refund)
            if disabled:
                cost += disabled * self.disabled(leaver, bought, average)
            gone = death + disabled + goes
            rows.append((age, weight, 1.014 * cost, pay * (1 - gone / 2), pay))
            pays.append(pay)
            account, weight = closing, weight * (1 - gone) / (1 + self.interest)

        def from_age(first, column):
            ahead = [row for row in rows if row[0] >= first]
            return sum(row[1] * row[column] for row in ahead) / ahead[0][1] / (1 + self.interest) ** 0.5

        rate, future = from_age(0, 2) / from_age(0, 3), from_age(self.age, 2)
        coming_pay = next(row[4] for row in rows if row[0] == self.age)
        return future - rate * from_age(self.age, 3), future, rate, rate * coming_pay


def liabilities(*, sex, years_purchased, valued_as="active", benefits_only=False, basis=None,
                interest_basis="by_date", interest=None, **facts):  # fmt: skip
    """The outputs of mn/accrued-liability, unrounded.

    `facts` are the inputs and readings of `minnesota_benefits.member_on`. `basis` names an appendix, "a" or
    "b". `interest` replaces the rates before and after retirement and the increase.
    """
    valuation = Valuation(benefits.member_on(**facts), sex, basis, interest_basis, interest)
    bought = exact(years_purchased)
    without, future, rate, cost = valuation.value(0, 0, valued_as)
    if benefits_only:
        with_purchase = without + valuation.value(bought, 0, valued_as)[1] - future
    else:
        with_purchase = valuation.value(bought, bought, valued_as)[0]
    return {
        "liability_with": with_purchase,
        "liability_without": without,
        "normal_cost": cost,
        "normal_cost_rate": rate,
    }
