"""Life annuities-due of 1 a year, linear between whole ages.

The pension rises once a year, on each anniversary of the first payment, and is level within the year. So
the monthly correction applies to each year's payments separately; with no increase the corrections add up
to the familiar 11/24 of the pure endowment.
"""

from typing import Any

from numpy import ndarray

from statuary.actuarial.columns import Answer, Domain, Numbers, between_wholes, smaller
from statuary.actuarial.dates import FIRST_YEAR, LAST_YEAR
from statuary.actuarial.interest import select_period
from statuary.actuarial.lives import BothLives, Life, Survivor, life_values
from statuary.actuarial.mortality import OLDEST, Mortality, age_in, cohort_of
from statuary.actuarial.payments import Terms, by_basis, value_of

_LOWEST_RATE, _HIGHEST_RATE = -0.5, 1.0
_METHODS = ("woolhouse", "uniform_deaths")
_PLAIN = (float, int)


def _terms(
    domain: Domain,
    interest: Numbers,
    increase: Numbers,
    deferred: Numbers,
    certain: Numbers,
    select_rate: Numbers | None,
    select_years: Numbers,
    payments: Numbers,
    method: str,
) -> Terms:
    domain.require(method in _METHODS, 'the method must be "woolhouse" or "uniform_deaths"')
    if select_rate is None:
        select_rate = select_years = 0.0
    return Terms(
        domain.within(interest, _LOWEST_RATE, _HIGHEST_RATE, "the interest rate", ".0%"),
        domain.within(increase, _LOWEST_RATE, _HIGHEST_RATE, "the yearly increase", ".0%"),
        domain.whole(payments, 1, 365, "the number of payments a year"),
        domain.within(select_rate, _LOWEST_RATE, _HIGHEST_RATE, "the select rate", ".0%"),
        smaller(select_period(domain, select_years), 2.0 * OLDEST + 2.0),  # no payment is later than this
        domain.within(deferred, 0, OLDEST, "the years of deferral"),
        domain.within(certain, 0, OLDEST, "the years certain"),
        method == "uniform_deaths",
    )


def _answer(domain: Domain, formula: Any, terms: Terms, *people: Any) -> Answer:
    if domain.shape is None:
        return domain.answer(formula, terms, *people)
    return domain.answer(by_basis, formula, terms, *people)


def annuity(
    m: Mortality,
    age: Numbers,
    interest: Numbers,
    increase: Numbers = 0.0,
    deferred: Numbers = 0.0,
    certain: Numbers = 0.0,
    born: Numbers | None = None,
    select_rate: Numbers | None = None,
    select_years: Numbers = 0.0,
    payments: Numbers = 12.0,
    method: str = "woolhouse",
) -> Answer:
    """The value at `age` of 1 a year for life, first paid after `deferred` years.

    The first `certain` years are paid in any case once the first payment is reached alive. The select
    period runs from `age`, not from the first payment.
    """
    # A sheet makes thousands of calls for one immediate annuity, so that case goes straight to its list.
    if (
        isinstance(age, _PLAIN)
        and isinstance(interest, _PLAIN)
        and isinstance(increase, _PLAIN)
        and isinstance(deferred, _PLAIN)
        and isinstance(certain, _PLAIN)
        and isinstance(payments, _PLAIN)
        and isinstance(select_years, _PLAIN)
        and not isinstance(born, ndarray)
        and (
            select_rate is None
            or (isinstance(select_rate, _PLAIN) and select_years <= 0 <= select_rate <= _HIGHEST_RATE)
        )
        and deferred == certain == 0
        and payments == 12
        and method == "woolhouse"
        and m.first_age <= age <= OLDEST
        and _LOWEST_RATE <= interest <= _HIGHEST_RATE
        and _LOWEST_RATE <= increase <= _HIGHEST_RATE
    ):
        cohort = (born or 0) - FIRST_YEAR if m.is_generational else 0
        if 0 <= cohort <= LAST_YEAR - FIRST_YEAR and cohort == int(cohort):
            values, whole = life_values(m, int(cohort), float(interest), float(increase), 12, False), int(age)
            return values[whole] + (age - whole) * (values[whole + 1] - values[whole])

    domain = Domain(age, interest, increase, deferred, certain, born, select_rate, select_years, payments)
    terms = _terms(domain, interest, increase, deferred, certain, select_rate, select_years, payments, method)
    columns = domain.shape is not None

    def formula(terms: Terms, age: Any, cohort: Any) -> Any:
        return between_wholes(lambda whole: value_of(Life(m, cohort, whole, columns), terms), age)

    return _answer(domain, formula, terms, age_in(domain, m, age), cohort_of(domain, m, born))


def joint_annuity(
    m: Mortality,
    age: Numbers,
    other: Mortality,
    other_age: Numbers,
    interest: Numbers,
    increase: Numbers = 0.0,
    born: Numbers | None = None,
    other_born: Numbers | None = None,
    payments: Numbers = 12.0,
    deferred: Numbers = 0.0,
    select_rate: Numbers | None = None,
    select_years: Numbers = 0.0,
    method: str = "woolhouse",
) -> Answer:
    """The value of 1 a year while two independent lives both last."""
    domain = Domain(
        age, other_age, interest, increase, born, other_born, payments, deferred, select_rate, select_years
    )
    terms = _terms(domain, interest, increase, deferred, 0.0, select_rate, select_years, payments, method)
    columns = domain.shape is not None

    def formula(terms: Terms, age: Any, other_age: Any, cohort: Any, other_cohort: Any) -> Any:
        def at(whole: Any, other_whole: Any) -> Any:
            both = BothLives(Life(m, cohort, whole, columns), Life(other, other_cohort, other_whole, columns))
            return value_of(both, terms)

        return between_wholes(lambda x: between_wholes(lambda y: at(x, y), other_age), age)

    ages = age_in(domain, m, age), age_in(domain, other, other_age)
    return _answer(
        domain, formula, terms, *ages, cohort_of(domain, m, born), cohort_of(domain, other, other_born)
    )


def survivor_annuity(
    m: Mortality,
    age: Numbers,
    other: Mortality,
    other_age: Numbers,
    share: Numbers,
    interest: Numbers,
    increase: Numbers = 0.0,
    born: Numbers | None = None,
    other_born: Numbers | None = None,
    payments: Numbers = 12.0,
    other_before: Mortality | None = None,
    select_rate: Numbers | None = None,
    select_years: Numbers = 0.0,
    method: str = "woolhouse",
) -> Answer:
    """The value of 1 a year for the member's life, and then of `share` of it for the survivor's.

    `other_before`, if given, is the beneficiary's table through the year of the member's death.
    """
    domain = Domain(
        age, other_age, share, interest, increase, born, other_born, payments, select_rate, select_years
    )
    terms = _terms(domain, interest, increase, 0.0, 0.0, select_rate, select_years, payments, method)
    columns, before = domain.shape is not None, other_before or other

    def formula(terms: Terms, share: Any, age: Any, other_age: Any, *cohorts: Any) -> Any:
        def at(whole: Any) -> Any:
            member = Life(m, cohorts[0], whole, columns)

            def reversion(other_whole: Any) -> Any:
                wed = Life(before, cohorts[1], other_whole, columns)
                return value_of(Survivor(member, wed, Life(other, cohorts[2], other_whole, columns)), terms)

            return value_of(member, terms) + share * between_wholes(reversion, other_age)

        return between_wholes(at, age)

    return _answer(
        domain,
        formula,
        terms,
        domain.within(share, 0.0, 1.0, "the survivor's share", ".0%"),
        age_in(domain, m, age),
        age_in(domain, before, age_in(domain, other, other_age)),
        cohort_of(domain, m, born),
        cohort_of(domain, before, other_born),
        cohort_of(domain, other, other_born),
    )
