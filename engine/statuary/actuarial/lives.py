"""Whole-life values at whole ages, by backward recursion, for one life and for two."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy import ndarray

from statuary.actuarial.columns import Column, choose, larger, largest, power, smaller
from statuary.actuarial.mortality import (
    TOP,
    ByRow,
    LifeTable,
    Mortality,
    by_row,
    life_grids,
    life_table,
    life_table_for,
)


class Basis(NamedTuple):
    """One rate of interest and how the pension is paid: all plain numbers, or all columns."""

    interest: Any
    increase: Any
    payments: Any
    uniform_deaths: bool

    def year(self) -> tuple[Any, Any, Any]:
        """The two weights of `year_weights`, and the worth of next year's 1 after its increase."""
        discount = 1.0 / (1.0 + self.interest)
        return *year_weights(discount, self.payments, self.uniform_deaths), discount * (1.0 + self.increase)

    @property
    def varies(self) -> bool:
        return isinstance(self.interest, ndarray)


def year_weights(discount: Any, payments: Any, uniform_deaths: bool) -> tuple[Any, Any]:
    """A year's instalments are worth the first weight times the chance of being paid at the year's start,
    plus the second times that chance at its end."""
    if not uniform_deaths:
        late = (payments - 1.0) / (2.0 * payments)
        return 1.0 - late, late * discount
    step, instalment = power(discount, 1.0 / payments), 1.0 / payments
    start = end = 0.0
    for number in range(largest(payments)):
        due = instalment * (number < payments)
        start, end = start + due * (1.0 - number / payments), end + due * (number / payments)
        instalment = instalment * step
    return start, end


def _roll_back(basis: Basis, dies: Any) -> list[Any]:
    """By age, the value of 1 a year for life."""
    start, end, onward = basis.year()
    values, value = [], 0.0
    for age in range(TOP, -1, -1):
        value = start + (1.0 - dies[age]) * (end + onward * value)
        values.append(value)
    return values[::-1]


@lru_cache(maxsize=2048)
def life_values(m: Mortality, cohort: int, *basis: Any) -> list[float]:
    return _roll_back(Basis(*basis), life_table(m, cohort).dies)


@lru_cache(maxsize=64)
def _life_grid(m: Mortality, basis: Basis) -> Column:
    if not m.is_generational:
        return np.array(life_values(m, 0, *basis))[:, None]
    return np.array(_roll_back(basis, life_grids(m).dies))


def _values(m: Mortality, cohort: Any, basis: Basis, columns: bool) -> Any:
    if not columns:
        return life_values(m, cohort, *basis)
    if not basis.varies:
        return by_row(_life_grid(m, basis), cohort)
    grid = np.array(_roll_back(basis, by_row(life_grids(m).dies, cohort)))
    return ByRow(grid, np.arange(grid.shape[1]))


class Status(Protocol):
    """Whoever is paid, starting from whole ages."""

    def paid(self, years: Any) -> Any:
        """The chance that payments are being made so many whole years on."""

    def worth(self, basis: Basis) -> Callable[[Any], Any]:
        """By whole years on: the expected value then of the payments still to come, starting at 1 a year."""


class Life(NamedTuple):
    """One person, paid while alive."""

    m: Mortality
    cohort: Any
    age: Any
    columns: bool

    @property
    def table(self) -> LifeTable:
        return life_table_for(self.m, self.cohort, self.columns)

    def age_after(self, years: Any) -> Any:
        return self.age if _is_now(years) else smaller(self.age + years, TOP)

    def paid(self, years: Any) -> Any:
        return 1.0 if _is_now(years) else self.table.survives(self.age, self.age_after(years))

    def worth(self, basis: Basis) -> Callable[[Any], Any]:
        values = _values(self.m, self.cohort, basis, self.columns)

        def after(years: Any) -> Any:
            if _is_now(years):
                return values[self.age]
            then = smaller(self.age + years, TOP)
            return self.table.survives(self.age, then) * values[then]

        return after


def _is_now(years: Any) -> bool:
    return isinstance(years, int) and years == 0


class _Couple(NamedTuple):
    """All that two lives' values by the member's age depend on."""

    member: Mortality
    other: Mortality
    widowed: Mortality | None  # the other's table after the member's death; None to pay while both live
    member_cohort: Any
    other_cohort: Any
    widowed_cohort: Any
    older_by: Any  # the other's age less the member's


def _roll_back_couple(couple: _Couple, basis: Basis, columns: bool) -> list[Any]:
    start, end, onward = basis.year()
    member = life_table_for(couple.member, couple.member_cohort, columns).dies
    other = life_table_for(couple.other, couple.other_cohort, columns).dies
    alone = _values(couple.widowed, couple.widowed_cohort, basis, columns) if couple.widowed else None
    values, value = [], 0.0
    for age in range(TOP, -1, -1):
        other_age = smaller(larger(age + couple.older_by, 0), TOP)
        dies, other_lives = member[age], 1.0 - other[other_age]
        if alone is None:
            value = start + (1.0 - dies) * other_lives * (end + onward * value)
        else:
            if_widowed = end + onward * alone[smaller(other_age + 1, TOP)]
            value = other_lives * (dies * if_widowed + (1.0 - dies) * onward * value)
        values.append(value)
    return values[::-1]


@lru_cache(maxsize=1024)
def _couple_values(couple: _Couple, basis: Basis) -> list[float]:
    return _roll_back_couple(couple, basis, False)


@lru_cache(maxsize=32)
def _couple_grid(couple: _Couple, basis: Basis) -> Column:
    return np.array(_roll_back_couple(couple._replace(older_by=np.arange(-TOP, TOP + 1)), basis, True))


def _two_life_values(member: Life, other: Life, widowed: Life | None, basis: Basis) -> Any:
    after, after_cohort = (widowed.m, widowed.cohort) if widowed else (None, 0)
    couple = _Couple(
        member.m, other.m, after, member.cohort, other.cohort, after_cohort, other.age - member.age
    )
    if not member.columns:
        return _couple_values(couple, basis)
    if basis.varies:
        return ByRow(np.array(_roll_back_couple(couple, basis, True)), np.arange(len(basis.interest)))
    if not any(isinstance(cohort, ndarray) for cohort in couple[3:6]):
        return by_row(_couple_grid(couple._replace(older_by=0), basis), couple.older_by + TOP)
    # Too many pairs of birth years exist to tabulate them all, so only those present are worked out.
    parts = np.broadcast_arrays(*couple[3:])
    key = ((parts[0] * 512 + parts[1]) * 512 + parts[2]) * 512 + parts[3] + TOP
    _, firsts, case = np.unique(key, return_index=True, return_inverse=True)
    distinct = _Couple(member.m, other.m, after, *(part[firsts] for part in parts))
    return ByRow(np.array(_roll_back_couple(distinct, basis, True)), case)


class BothLives(NamedTuple):
    """Two independent lives, paid while both are alive."""

    member: Life
    other: Life

    def paid(self, years: Any) -> Any:
        return self.member.paid(years) * self.other.paid(years)

    def worth(self, basis: Basis) -> Callable[[Any], Any]:
        values = _two_life_values(self.member, self.other, None, basis)
        return lambda years: self.paid(years) * values[self.member.age_after(years)]


class Survivor(NamedTuple):
    """A beneficiary paid after the member's death, on the `widowed` table from the end of that year."""

    member: Life
    other: Life
    widowed: Life

    def paid(self, years: Any) -> Any:
        chance: Any = 0.0
        for year in range(largest(years)):
            bereaved = (self.member.paid(year) - self.member.paid(year + 1)) * self.other.paid(year + 1)
            lives_on = 1.0 - self.widowed.table.dies[self.widowed.age_after(year)]
            chance = choose(year < years, chance * lives_on + bereaved, chance)
        return chance

    def worth(self, basis: Basis) -> Callable[[Any], Any]:
        member, other, widowed = self
        waiting = _two_life_values(member, other, widowed, basis)

        def after(years: Any) -> Any:
            if _is_now(years):
                return waiting[member.age]
            alone = _values(widowed.m, widowed.cohort, basis, widowed.columns)
            both_live = member.paid(years) * other.paid(years) * waiting[member.age_after(years)]
            return both_live + self.paid(years) * alone[widowed.age_after(years)]

        return after
