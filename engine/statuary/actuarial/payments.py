"""Puts whole-life values together into deferred, guaranteed and select-rate annuities."""

from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy import ndarray

from statuary.actuarial.columns import between_wholes, choose, larger, largest, power, smaller, whole_part
from statuary.actuarial.interest import geometric_sum
from statuary.actuarial.lives import Basis, Status, year_weights

_BLOCK = 4096  # rows worked out together when each has its own rates, at about 5 MB a grid
_MOST_GROUPS = 16
# The select years are a difference of two whole-life values, which past this size would lose its digits.
_LARGEST_SELECT_VALUE = 1e6


class Terms(NamedTuple):
    """An annuity's checked terms. The first four decide which cached values it reads."""

    interest: Any
    increase: Any
    payments: Any
    select_rate: Any
    select_years: Any
    deferred: Any
    certain: Any
    uniform_deaths: bool

    def basis(self, rate: Any) -> Basis:
        return Basis(rate, self.increase, self.payments, self.uniform_deaths)


def value_of(status: Status, terms: Terms) -> Any:
    """The annuity's value, linear between whole years of deferral and of guarantee."""
    worth = status.worth(terms.basis(terms.interest))
    if not largest(terms.select_years):
        if not (largest(terms.deferred) or largest(terms.certain)):
            return worth(0)
        return _between_years(terms, lambda start, certain: _level(status, worth, terms, start, certain))
    early = status.worth(terms.basis(terms.select_rate))
    select = _between_years(
        terms, lambda start, certain: _select(status, early, worth, terms, start, certain)
    )
    if not isinstance(terms.select_years, ndarray) or terms.select_years.all():
        return select
    level = _between_years(terms, lambda start, certain: _level(status, worth, terms, start, certain))
    return np.where(terms.select_years > 0, select, level)


def _between_years(terms: Terms, value: Callable[[Any, Any], Any]) -> Any:
    return between_wholes(
        lambda start: between_wholes(lambda certain: value(start, certain), terms.certain), terms.deferred
    )


def _sure_year(discount: Any, terms: Terms) -> Any:
    """One year's instalments when they are paid whatever happens: exact, under either method."""
    start, end = year_weights(discount, terms.payments, True)
    return start + end


def _level(status: Status, worth: Callable[[Any], Any], terms: Terms, start: Any, certain: Any) -> Any:
    discount = 1.0 / (1.0 + terms.interest)
    if not largest(certain):
        return power(discount, start) * worth(start)
    onward = discount * (1.0 + terms.increase)
    guaranteed = status.paid(start) * _sure_year(discount, terms) * geometric_sum(onward, certain)
    return power(discount, start) * (guaranteed + power(onward, certain) * worth(start + certain))


def _select(
    status: Status,
    early: Callable[[Any], Any],
    late: Callable[[Any], Any],
    terms: Terms,
    start: Any,
    certain: Any,
) -> Any:
    """Three pieces: the years wholly at the select rate, the year in which the rate changes, and the rest."""
    growth = 1.0 + terms.increase
    early_discount, late_discount = 1.0 / (1.0 + terms.select_rate), 1.0 / (1.0 + terms.interest)
    change = whole_part(terms.select_years)
    part = terms.select_years - change
    mixed_discount = power(early_discount, part) * power(late_discount, 1.0 - part)
    past_change = power(early_discount, change) * mixed_discount

    def early_payment(year: Any) -> Any:
        return power(early_discount, year) * power(growth, larger(year - start, 0))

    def late_payment(year: Any) -> Any:
        return past_change * power(late_discount, year - change - 1) * power(growth, year - start)

    for_life = start + certain
    early_end, late_start = larger(for_life, change), larger(for_life, change + 1)
    at_start, at_end = year_weights(mixed_discount, terms.payments, terms.uniform_deaths)
    mixed_year = at_start * status.paid(change) + at_end * status.paid(change + 1)
    whole_life = early(for_life)
    value = (
        (early_payment(for_life) * whole_life - early_payment(early_end) * early(early_end))
        + early_payment(change) * mixed_year * (for_life <= change)
        + late_payment(late_start) * late(late_start)
    )
    if largest(certain):
        early_years = geometric_sum(early_discount * growth, smaller(certain, larger(change - start, 0)))
        late_start = larger(start, change + 1)
        late_years = geometric_sum(late_discount * growth, larger(for_life - late_start, 0))
        spans_change = (start <= change) & (change < for_life)
        value = value + status.paid(start) * (
            early_payment(start) * _sure_year(early_discount, terms) * early_years
            + early_payment(change) * _sure_year(mixed_discount, terms) * spans_change
            + late_payment(late_start) * _sure_year(late_discount, terms) * late_years
        )
    return choose(whole_life < _LARGEST_SELECT_VALUE, value, np.nan)


def by_basis(formula: Callable[..., Any], terms: Terms, *people: Any) -> Any:
    """`formula(terms, *people)`, where the rates may differ from row to row.

    Rows that share their rates with many others read the cached values. The rest run the same recursion
    side by side, so a row's answer does not depend on which way it went.
    """
    if not any(isinstance(term, ndarray) for term in terms[:4]):
        return formula(terms, *people)
    shape = np.broadcast_shapes(*(np.shape(value) for value in (*terms, *people)))
    rates = [np.broadcast_to(term, shape).ravel() for term in terms[:4]]
    others = [
        np.broadcast_to(value, shape).ravel() if isinstance(value, ndarray) else value
        for value in (*terms[4:], *people)
    ]

    def on_rows(rows: Any, their_rates: Any) -> Any:
        rest = [value[rows] if isinstance(value, ndarray) else value for value in others]
        return formula(Terms(*their_rates, *rest[:4]), *rest[4:])

    result, waiting = np.empty(len(rates[0])), np.ones(len(rates[0]), bool)
    sample = Counter(zip(*(rate[:: len(rate) // 128 + 1].tolist() for rate in rates), strict=True))
    for shared, count in sample.most_common(_MOST_GROUPS):
        if count > 1 or len(sample) <= _MOST_GROUPS:
            match = waiting.copy()
            for term, rate, value in zip(terms, rates, shared, strict=False):
                if isinstance(term, ndarray):
                    match &= rate == value
            rows = slice(None) if match.all() else np.flatnonzero(match)
            result[rows], waiting[rows] = on_rows(rows, shared), False
    left = np.flatnonzero(waiting)
    for first in range(0, len(left), _BLOCK):
        block = left[first : first + _BLOCK]
        result[block] = on_rows(block, [rate[block] for rate in rates])
    return result.reshape(shape)
