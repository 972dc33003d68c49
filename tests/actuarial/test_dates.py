from calendar import monthrange
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from statuary.actuarial import dates

FIRST, LAST = date(1900, 1, 1), date(2299, 12, 31)
MONTH_ENDS = st.builds(
    lambda year, month, back: date(year, month, monthrange(year, month)[1] - back),
    st.integers(1900, 2299),
    st.sampled_from([1, 2, 3, 4, 12]),
    st.integers(0, 2),
)
DATES = st.dates(FIRST, LAST) | MONTH_ENDS


def day(text):
    return date.fromisoformat(text).toordinal()


def months_on(start, months):
    year, month = divmod(start.year * 12 + start.month - 1 + months, 12)
    return date(year, month + 1, min(start.day, monthrange(year, month + 1)[1]))


@settings(derandomize=True, max_examples=300, deadline=None)
@given(DATES, DATES)
def test_spans_agree_with_counting_anniversaries_one_by_one(one, other):
    start, end = sorted([one, other])
    months = 0
    while months_on(start, months + 1) <= end:
        months += 1
    last, following = months_on(start, months // 12 * 12), months_on(start, months // 12 * 12 + 12)
    years = months // 12 + (end - last).days / (following - last).days
    first, second = start.toordinal(), end.toordinal()
    assert dates.years_between(first, second) == years == -dates.years_between(second, first)
    assert dates.months_between(first, second) == months == -dates.months_between(second, first)
    assert dates.add_months(first, months) == months_on(start, months).toordinal()
    assert dates.add_years(first, years) == second
    assert dates.add_days(first, (end - start).days) == second


@settings(derandomize=True, deadline=None)
@given(DATES)
def test_a_date_comes_apart_and_goes_back_together(civil):
    parts = [part(civil.toordinal()) for part in (dates.year_of, dates.month_of, dates.day_of)]
    assert parts == [civil.year, civil.month, civil.day]
    assert dates.make_date(*parts) == civil.toordinal()


def test_anniversaries_are_exact_years():
    assert dates.years_between(day("2010-01-01"), day("2024-01-01")) == 14


def test_a_day_that_a_month_lacks_becomes_its_last():
    assert dates.years_between(day("2000-02-29"), day("2001-02-28")) == 1
    assert dates.add_years(day("2000-02-29"), -1) == day("1999-02-28")
    assert dates.make_date(2023, 2, 31) == day("2023-02-28")


def test_a_negative_part_year_can_reach_the_first_months_of_the_calendar():
    assert dates.add_years(day("1900-07-01"), -0.2) == day("1900-07-01") - 73


def test_the_nearest_birthday_changes_halfway_through_the_year():
    ages = [dates.age_nearest_birthday(day("1960-01-01"), day(on)) for on in ("2020-07-01", "2020-07-02")]
    assert ages == [60, 61]


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (dates.add_years, (day("2000-01-01"), 300), "2299-12-31"),
        (dates.add_months, (day("2000-01-01"), 1.5), "whole number"),
        (dates.add_days, (day("1900-01-01"), -1), "1900-01-01"),
        (dates.make_date, (2000, 13, 1), "month must be from 1 to 12"),
        (dates.age_nearest_birthday, (day("2000-01-02"), day("2000-01-01")), "before the date of birth"),
    ],
)
def test_impossible_dates_are_refused(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(*arguments)


def test_half_a_day_rounds_up_whatever_the_whole_years():
    start, years = day("1901-03-01"), np.arange(0, 100, 4) + 0.5 / 365
    expected = [day(f"{1901 + whole}-03-02") for whole in range(0, 100, 4)]
    assert [dates.add_years(start, float(each)) for each in years] == expected
    assert dates.add_years(start, years).tolist() == expected
