"""Discounting at a level or a select-then-ultimate rate, and payments that do not depend on a life."""

from typing import Any

from statuary.actuarial.columns import Answer, Domain, Numbers, choose, larger, power, smaller

MOST_YEARS = 1000.0
_LOWEST_RATE, _HIGHEST_RATE = -0.99, 10.0


def _rate(domain: Domain, rate: Numbers, what: str) -> Any:
    return domain.within(rate, _LOWEST_RATE, _HIGHEST_RATE, what, ".0%")


def select_period(domain: Domain, select_years: Numbers) -> Any:
    """The years left at the select rate; a period that has ended has none."""
    return domain.within(larger(0.0, select_years), 0.0, MOST_YEARS, "the years at the select rate")


def discount(
    rate: Numbers, years: Numbers, select_rate: Numbers | None = None, select_years: Numbers = 0.0
) -> Answer:
    """Today's value of 1 due in `years`: at `select_rate` for the first `select_years`, then at `rate`.

    Negative years accumulate, at `rate`.
    """
    domain = Domain(rate, years, select_rate, select_years)
    rate = _rate(domain, rate, "the interest rate")
    years = domain.within(years, -MOST_YEARS, MOST_YEARS, "the years to discount")
    if select_rate is None:
        return domain.answer(power, 1.0 + rate, -years)
    select_rate = _rate(domain, select_rate, "the select rate")
    early = smaller(larger(years, 0.0), select_period(domain, select_years))
    return domain.answer(lambda: power(1.0 + select_rate, -early) * power(1.0 + rate, early - years))


def geometric_sum(ratio: Any, terms: Any) -> Any:
    """1 + ratio + ratio² + ..., to so many terms."""
    gap = ratio - 1.0
    # Near a ratio of 1 the closed form loses its digits, and the binomial series needs only three terms.
    near = abs(gap) < 1e-6
    series = terms * (1.0 + (terms - 1.0) * gap / 2.0 * (1.0 + (terms - 2.0) * gap / 3.0))
    return choose(near, series, (power(ratio, terms) - 1.0) / choose(near, 1.0, gap)) + 0.0  # never -0.0


def annuity_certain(rate: Numbers, years: Numbers, increase: Numbers = 0.0, timing: Numbers = 0.0) -> Answer:
    """Today's value of yearly payments that start at 1, each made `timing` of the way through its year.

    Fractional years go into the closed formula, as they do in an amortization schedule.
    """
    domain = Domain(rate, years, increase, timing)
    rate, increase = _rate(domain, rate, "the interest rate"), _rate(domain, increase, "the yearly increase")
    years = domain.within(years, 0.0, MOST_YEARS, "the years of payments")
    timing = domain.within(timing, 0.0, 1.0, "the timing of a payment within its year")
    return domain.answer(
        lambda: geometric_sum((1.0 + increase) / (1.0 + rate), years) * power(1.0 + rate, -timing)
    )
