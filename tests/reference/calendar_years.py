"""Exact years and exact amounts for the reference calculators, which share no code with the engine."""

import calendar
import math
from datetime import date, timedelta
from decimal import Decimal, localcontext
from fractions import Fraction


def exact(number):
    """The decimal that was typed, so that 2.2 + 2.8 is exactly 5."""
    return Fraction(str(number))


def cents(amount):
    """Round to the cent, halves away from zero."""
    whole = math.floor(abs(amount) * 100 + Fraction(1, 2))
    return Fraction(whole if amount >= 0 else -whole, 100)


def growth(rate, years):
    """(1 + rate) ** years: exact for whole years, to 40 digits otherwise."""
    whole, part = divmod(Fraction(years), 1)
    base = 1 + rate
    with localcontext(prec=40):
        rest = (Decimal(base.numerator) / base.denominator) ** (Decimal(part.numerator) / part.denominator)
    return base**whole * Fraction(rest)


def anniversary(start, years):
    """In a common year, the anniversary of February 29 is February 28."""
    year = start.year + years
    return date(year, start.month, min(start.day, calendar.monthrange(year, start.month)[1]))


def years_between(start, end):
    """Anniversaries passed, plus the share of days from the last one to the next."""
    if end < start:
        raise ValueError(f"{end} is before {start}")
    whole = 0
    while anniversary(start, whole + 1) <= end:
        whole += 1
    last, following = anniversary(start, whole), anniversary(start, whole + 1)
    return whole + Fraction((end - last).days, (following - last).days)


def random_date(rng, first, last):
    """A day from first through last; often an end of the range, July 1 or a day around February 29."""
    corners = [first, last]
    for year in range(first.year, last.year + 1):
        corners.append(date(year, 7, 1))
        if calendar.isleap(year):
            corners += [date(year, 2, 29)] * 3
        corners.append(rng.choice([date(year, 2, 28), date(year, 3, 1)]))
    if rng.random() < 0.35:
        return rng.choice([day for day in corners if first <= day <= last])
    return first + timedelta(days=rng.randint(0, (last - first).days))
