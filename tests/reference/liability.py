"""The entry-age-normal liability of a TRA or PERA Police and Fire member, summed forward a payment at a time.

It follows docs/valuation.md and Appendices A and B of TRA's 2015 study, and uses nothing of Statuary's but
the death rates and salary scales that the study prints.
"""

import csv
import math
from datetime import date
from functools import cache
from pathlib import Path

from scripts.make_mortality_tables import published
from tests.reference.calendar_years import anniversary, years_between

TABLES = Path(__file__).parents[2] / "rules/mn/tables"
OTHER = {"male": "female", "female": "male"}


def percents(text, first):
    return {first + place: float(each) / 100 for place, each in enumerate(text.split())}


SELECT = {"male": (0.45, 0.12, 0.06), "female": (0.40, 0.10, 0.08)}
ULTIMATE = {
    "male": percents("3.7 3.2 2.7 2.5 2.35 2.1 1.85 0 0 0", 4),
    "female": percents("4.5 4.5 4.5 3.9 2.75 2.1 1.85 0 0 0", 4),
}
DISABILITY = percents("0 0 0 .01 .03 .05 .1 .16 .25 0", 4)
BY_SERVICE = {
    "male": percents("32 15 11 8.5 6.25 5.25 4.6 4.1 2.8 2.3 2 1.7 1.4 1.3 1.2 1.1 1 .9 .8 .7 .6 .5", 0),
    "female": percents("29 13 11 9 7 5.5 4 3.5 3 2.5 2.1 1.8 1.6 1.4 1.2 1.1 1 .9 .8 .7 .6 .5", 0),
}
RETIREMENT = {
    ("a", True): percents("50 55 45 45 45 40 45 45 40 45 40 35 30 30 30 35", 55),
    ("a", False): percents("7 7 7 8 10 12 16 20 18 20 40 35 30 30 30 35", 55),
    ("b1", True): percents("35 35 35 35 35 35 35 35 35 35 35 40 35 30 30 35", 55),
    ("b1", False): percents("5 10 10 10 14 17 20 25 25 25", 55),
    ("b2", True): percents("35 35 35 35 35 35 35 35 35 35 35 35 30 25 25 35", 55),
    ("b2", False): percents("5 5 5 5 5 6 15 15 15 20 30", 55),
}
ELECTING = {
    ("a", "male"): (0.085, 0.1275, 0.595),
    ("a", "female"): (0.13, 0.065, 0.325),
    ("b", "male"): (0.1, 0.1, 0.6),
    ("b", "female"): (0.135, 0.065, 0.35),
}


@cache
def printed(name, column):
    lines = [line for line in (TABLES / name).read_text().splitlines() if not line.startswith("#")]
    cells = ((next(iter(row.values())), row[column]) for row in csv.DictReader(lines))
    return {int(key): float(cell.rstrip("%")) / (100 if "%" in cell else 1) for key, cell in cells}


def between(value_at, point):
    whole = math.floor(point)
    return value_at(whole) + (point - whole) * (value_at(whole + 1) - value_at(whole))


def improvement(basis, sex, age, base_year, year):
    if basis == "a":
        return (1 - published(924 if sex == "male" else 923)[min(age, 120)]) ** (year - base_year)
    scale = published(3135 if sex == "male" else 3136)
    first, last = 2011, 2030  # the years of MP-2014 that Statuary ships; beyond them the nearest repeats

    def through(start, end):
        years = range(start + 1, end + 1)
        return math.prod(1 - scale[min(max(age, 20), 120), min(max(each, first), last)] for each in years)

    return through(base_year, year) / through(year, base_year)


@cache
def dies(basis, status, sex, born, age):
    male = sex == "male"
    if sex == "unisex":
        return (dies(basis, status, "male", born, age) + dies(basis, status, "female", born, age)) / 2
    if status == "disabled":
        table = published(1596 if male else 1599) if basis == "a" else published(3123 if male else 3124, 2)
        return table.get(age, 1)
    rates = printed(f"tra-mortality-{status}.csv", f"{sex}_{'current' if basis == 'a' else 'proposed'}")
    if age in rates:
        rate, base_year = rates[age], 2014 if basis == "b" else 2011 if status == "active" else 2012
    elif basis == "a":
        setback = {"active": (7, 5), "retired": (3, 2)}[status][male]
        rate, base_year = published(1555 if male else 1557).get(age - setback), 2000
    elif status == "active":
        rate, base_year = published(3127 if male else 3128)[age if age < 22 else age - 5 - male], 2014
    elif age < 53:
        return dies(basis, "active", sex, born, age)
    else:
        rate, base_year = published(3127 if male else 3128, 1).get(age - 3), 2014
        share = (0.85, 0.8) if age < 55 else (1.362, 1.478)
        rate = rate and min(rate * share[male], 1)
    return 1 if rate is None else min(rate * improvement(basis, sex, age, base_year, born + age), 1)


def survives(life, start, end):
    def living(age):
        return math.prod(1 - dies(*life, each) for each in range(math.floor(start), age))

    return between(living, end) / between(living, start)


@cache
def whole_age_annuity(interest, increase, *lives_and_ages):
    total, alive, year = 0, 1, 0
    while alive:
        later = alive * math.prod(1 - dies(*life, age + year) for life, age in lives_and_ages)
        lost = 11 / 24 * (alive - later / (1 + interest))
        total += (alive - lost) * ((1 + increase) / (1 + interest)) ** year
        alive, year = later, year + 1
    return total


class Member:
    def __init__(self, *, sex, plan, birth_date, entry_date, purchase_date, service, salary, member_rate,
                 other_service=0, service_before_2006=None, basis=None, interest=None):  # fmt: skip
        """`interest` is the rates before and after retirement and the increase, if not the study's."""
        self.sex, self.police, self.salary = sex, plan == "pera_police_fire", salary
        self.entered, self.day, self.born = entry_date, purchase_date, birth_date.year
        self.service, self.other, self.member_rate = service, other_service, member_rate
        self.basis = basis or ("a" if purchase_date < date(2016, 7, 1) else "b")
        usual = (0.0841, 0.0841, 0.02) if self.basis == "a" else (0.08, 0.08, 0.02)
        self.interest, self.annuity_interest, self.increase = interest or usual
        self.later_increase = 0.025 if self.basis == "a" and not interest else self.increase
        self.exact_age = float(years_between(birth_date, purchase_date))
        self.age = min(range(100, 0, -1), key=lambda age: abs(anniversary(birth_date, age) - purchase_date))
        self.tier_1 = entry_date < date(1989, 7, 1)
        self.social_security_age = 65 + min(max(self.born - 1937, 0), 6) / 6
        if purchase_date >= date(2024, 7, 1):
            self.social_security_age = 65
        self.normal_age = 55 if self.police else 65 if self.tier_1 else self.social_security_age
        self.at_old_rates = service_before_2006
        if purchase_date < date(2006, 7, 1):
            self.at_old_rates = math.inf
        elif service_before_2006 is None:
            self.at_old_rates = max(service - float(years_between(date(2006, 7, 1), purchase_date)), 0)

    def life(self, status):
        return self.basis, status, self.sex, self.born

    def annuity(self, life, age, increase):
        return between(lambda whole: whole_age_annuity(self.annuity_interest, increase, (life, whole)), age)

    def pension_value(self, status, age):
        life, day = self.life(status), date(2031, 7, 1)
        change = (
            self.age
            - 0.5
            + float(years_between(self.day, day) if self.day < day else -years_between(day, self.day))
        )
        if age >= change or self.later_increase == self.increase:
            return self.annuity(life, age, self.later_increase)
        extra = self.annuity(life, change, self.later_increase) - self.annuity(life, change, self.increase)
        reached = survives(life, age, change) * ((1 + self.increase) / (1 + self.interest)) ** (change - age)
        return self.annuity(life, age, self.increase) + reached * extra

    def form_load(self):
        gap = -2 if self.sex == "male" else 2

        def values(sex, spouse_sex):
            member, spouse = (
                (self.basis, "retired", sex, self.born),
                (self.basis, "retired", spouse_sex, self.born - gap),
            )
            terms, age = (self.annuity_interest, self.increase), self.normal_age
            both = between(
                lambda x: between(lambda y: whole_age_annuity(*terms, (member, x), (spouse, y)), age + gap),
                age,
            )
            return (
                self.annuity(member, age, self.increase),
                self.annuity(spouse, age + gap, self.increase),
                both,
            )

        (own, spouse, both), unisex = values(self.sex, OTHER[self.sex]), values("unisex", "unisex")
        shares = ELECTING[self.basis, self.sex]
        total = (1 - sum(shares)) * own
        for electing, continued in zip(shares, (0.5, 0.75, 1), strict=True):
            factor = unisex[0] / (unisex[0] + continued * (unisex[1] - unisex[2]))
            total += electing * (factor * both + factor * continued * (spouse - both) + own - both)
        return total / own

    def accrued(self, age, credit):
        if self.police:
            return 0.03 * credit
        step = self.tier_1 and age < 65
        return 0.017 * credit - step * 0.005 * min(credit, 10) + 0.002 * max(credit - self.at_old_rates, 0)

    def reduction(self, age, credit):
        """What early retirement takes off, or None if no annuity can start."""
        years = round(credit + self.other, 9)
        if self.police:
            monthly = 0.001 if self.entered < date(2007, 7, 1) else 0.002
            return None if age < 50 or years < 3 else max(55 - age, 0) * 12 * monthly
        if age >= self.normal_age and years >= (3 if self.tier_1 else 1):
            return 0
        if self.tier_1 and age + years >= 90:
            return 0
        if not (age >= 55 and years >= 3 or self.tier_1 and years >= 30):
            return None
        if self.tier_1:
            return 0.03 * ((62 if years >= 30 else 65) - age)
        return 0.07 * (self.normal_age - max(age, 59)) + 0.04 * max(59 - age, 0)

    def retirement_rate(self, age, credit):
        reduction = self.reduction(age + 0.5, credit)
        if reduction is None or (self.basis == "b" and age < 55):
            return 0
        table = "a" if self.basis == "a" else "b1" if self.tier_1 else "b2"
        extra = 0.05 * (table == "b2" and reduction > 0 and credit >= 30 - 1e-9)
        return RETIREMENT[table, reduction == 0][min(max(age, 55), 70)] + extra

    def termination_rate(self, age, served):
        def in_year(year):
            if self.basis == "b":
                return BY_SERVICE[self.sex][min(year, 21)]
            return SELECT[self.sex][year] if year < 3 else every_fifth(ULTIMATE[self.sex], age)

        return between(in_year, served)

    def limit(self, in_2014, age):
        return in_2014 * (1.03 if self.basis == "a" else 1.0275) ** (
            self.day.year + math.floor(age) - self.age - 2014
        )

    def pension(self, share, average, age):
        return min(share * average, self.limit(210_000, age))

    def terminated(self, age, credit, average, refund):
        if credit + self.other < 3 - 1e-9:
            return refund
        start = max(age, self.normal_age)
        if self.day >= date(2012, 7, 1):
            growth = (1.02 if self.day < date(2019, 7, 1) else 1) ** (start - age)
        elif self.entered >= date(2006, 7, 1):
            growth = 1.025 ** (start - age)
        else:
            growth = 1.05 ** (start - age) * (1.03 / 1.05) ** max(55 - age, 0)
        factor = self.pension_value("retired", start) * survives(self.life("active"), max(age, 18), start)
        deferred = self.pension(self.accrued(start, credit), average, age) * growth * factor
        return max(refund, deferred / (1 + self.interest) ** (start - age))

    def retired(self, age, credit, average):
        share = self.accrued(age, credit) * (1 - self.reduction(age, credit))
        return self.pension(share, average, age) * self.pension_value("retired", age) * self.form_load()

    def pay_level(self, served):
        scale = printed("tra-salary-scale.csv", f"appendix_{self.basis}")
        years = range(math.ceil(served))
        return math.prod((1 + scale[min(year + 1, 26)]) ** min(served - year, 1) for year in years)

    def value(self, added=0, backdated=None, valued_as="active"):
        """The liability, future benefits, normal cost rate and normal cost."""
        served = self.service + (added if backdated is None else backdated)
        bonus, entry, last = self.service + added - served, self.age - served, max(71, self.age)
        growth = 1.06 if self.day < date(2011, 7, 1) else 1.04 if self.day < date(2018, 7, 1) else 1.03
        married = 0.85 if self.sex == "male" else 0.65
        pays, account, weight, rows = [0] * 5, 0, 1, []
        for age in range(max(math.floor(entry), 0), last + 1):
            if age == self.age and valued_as != "active":
                average = sum(pays[-5:]) / min(served, 5) if served else self.salary
                facts = self.exact_age, served + bonus, average
                if valued_as == "retired" and self.reduction(*facts[:2]) is not None:
                    return (self.retired(*facts),) * 2 + (0, 0)
                return (1.04 * self.terminated(*facts, account),) * 2 + (0, 0)
            start, end = max(age - entry, 0), age + 1 - entry
            part, middle = end - start, (start + end) / 2
            credit, at = middle + bonus, age + 0.5
            yearly = self.salary * self.pay_level(end) / self.pay_level(served)
            pay = part * min(yearly, self.limit(260_000, age))
            average = (pay / 2 + sum(pays[-4:]) + pays[-5] / 2) / min(middle, 5)
            closing = account * growth + self.member_rate * pay
            refund = (account + closing) / 2

            death = part * dies(*self.life("active"), max(age, 18))
            insured = at < self.normal_age and credit + self.other >= 5 - 1e-9
            disabled = part * every_fifth(DISABILITY, age) * insured
            retiring = self.retirement_rate(age, credit)
            goes = (
                1 - death - disabled
                if age == last
                else part * (retiring or self.termination_rate(age, start))
            )
            worth = (
                self.retired(at, credit, average)
                if retiring
                else self.terminated(at, credit, average, refund)
            )
            cost = goes * worth + death * (married * worth + (1 - married) * refund)
            if disabled:
                pension = self.pension(self.accrued(at, credit), average, at)
                cost += disabled * pension * self.pension_value("disabled", at)
            gone = death + disabled + goes
            rows.append((age, weight, 1.014 * cost, pay * (1 - gone / 2), pay))
            pays.append(pay)
            account, weight = closing, weight * (1 - gone) / (1 + self.interest)

        def from_age(first, column):
            ahead = [row for row in rows if row[0] >= first]
            return sum(row[1] * row[column] for row in ahead) / ahead[0][1] / (1 + self.interest) ** 0.5

        rate, benefits = from_age(0, 2) / from_age(0, 3), from_age(self.age, 2)
        coming_pay = next(row[4] for row in rows if row[0] == self.age)
        return benefits - rate * from_age(self.age, 3), benefits, rate, rate * coming_pay


def every_fifth(rates, age):
    return between(lambda fifth: rates[min(max(fifth, 4), 13)], age / 5)


def member_rate(plan, day):
    if plan == "pera_police_fire":
        assert day.year < 2006 or day.year > 2020, "only the first and last police rates are known here"
        return 0.062 if day.year < 2006 else 0.118
    rates = {1998: 5, 2006: 5.5, 2011: 6, 2012: 6.5, 2013: 7, 2014: 7.5, 2023: 7.75, 2025: 8}
    return max(rate for year, rate in rates.items() if date(year, 7, 1) <= day) / 100


def liabilities(*, years_purchased, valued_as="active", benefits_only=False, **facts):
    """The outputs of mn/accrued-liability, unrounded. `facts` are the keywords of `Member`."""
    member = Member(member_rate=member_rate(facts["plan"], facts["purchase_date"]), **facts)
    without, benefits, rate, cost = member.value(valued_as=valued_as)
    if benefits_only:
        bought = without + member.value(years_purchased, 0, valued_as)[1] - benefits
    else:
        bought = member.value(years_purchased, valued_as=valued_as)[0]
    return {
        "liability_with": bought,
        "liability_without": without,
        "normal_cost": cost,
        "normal_cost_rate": rate,
    }
