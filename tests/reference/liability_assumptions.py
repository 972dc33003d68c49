"""The rates of Appendices A and B of TRA's 2015 study, and the monthly annuities that they give.

It uses nothing of Statuary's but the death rates and salary scales that the study prints. A `basis` is
"a" or "b", and a `life` is the basis, status, sex and year of birth that pick a column of death rates.
"""

import csv
import math
from functools import cache
from pathlib import Path

from scripts.make_mortality_tables import published

TABLES = Path(__file__).parents[2] / "rules/mn/tables"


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


def annuity(life, age, interest, increase):
    return between(lambda whole: whole_age_annuity(interest, increase, (life, whole)), age)


@cache
def form_load(basis, sex, born, age, interest, increase):
    """The value of the mix of forms that members elect at `age`, over that of a life annuity."""
    gap = -2 if sex == "male" else 2

    def values(own_sex, spouse_sex):
        member, spouse = (basis, "retired", own_sex, born), (basis, "retired", spouse_sex, born - gap)

        def joint(x):
            return between(
                lambda y: whole_age_annuity(interest, increase, (member, x), (spouse, y)), age + gap
            )

        terms = interest, increase
        return annuity(member, age, *terms), annuity(spouse, age + gap, *terms), between(joint, age)

    own, spouse, both = values(sex, "female" if sex == "male" else "male")
    unisex, shares = values("unisex", "unisex"), ELECTING[basis, sex]
    total = (1 - sum(shares)) * own
    for electing, continued in zip(shares, (0.5, 0.75, 1), strict=True):
        factor = unisex[0] / (unisex[0] + continued * (unisex[1] - unisex[2]))
        total += electing * (factor * both + factor * continued * (spouse - both) + own - both)
    return total / own


def every_fifth(rates, age):
    return between(lambda fifth: rates[min(max(fifth, 4), 13)], age / 5)


def disability_rate(age):
    return every_fifth(DISABILITY, age)


def termination_rate(basis, sex, age, served):
    def in_year(year):
        if basis == "b":
            return BY_SERVICE[sex][min(year, 21)]
        return SELECT[sex][year] if year < 3 else every_fifth(ULTIMATE[sex], age)

    return between(in_year, served)


def retirement_rate(basis, tier_1, age, credit, unreduced):
    """For a member who could retire."""
    if basis == "b" and age < 55:
        return 0
    table = "a" if basis == "a" else "b1" if tier_1 else "b2"
    extra = 0.05 * (table == "b2" and not unreduced and credit >= 30)
    return RETIREMENT[table, unreduced][min(max(age, 55), 70)] + extra


def pay_level(basis, served):
    scale = printed("tra-salary-scale.csv", f"appendix_{basis}")
    years, served = range(math.ceil(served)), float(served)
    return math.prod((1 + scale[min(year + 1, 26)]) ** min(served - year, 1) for year in years)
