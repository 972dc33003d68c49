"""The Society of Actuaries' tables, read from pymort."""

from functools import cache

from scripts.make_mortality_tables import published
from statuary.actuarial.mortality import from_rates, improvement_scale


@cache
def table(table_id, part=0):
    rates = published(table_id, part)
    return from_rates(min(rates), list(rates.values()))


@cache
def scale(table_id):
    rates = published(table_id)
    ages, years = sorted({age for age, _ in rates}), sorted({year for _, year in rates})
    return improvement_scale(ages[0], years[0], [[rates[age, year] for year in years] for age in ages])
