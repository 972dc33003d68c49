from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from statuary.values.columns import read_column
from statuary.values.kinds import DATE, MONEY, YES_NO, Kind
from statuary.values.reading import BadValue, read_value
from tests.values.test_reading import EVERY_TYPE, SALARIES


def assert_agrees_with_single_values(type, raw):
    column = read_column(type, raw)
    assert len(column.values) == len(raw)
    assert column.given is None or not column.given.all()
    assert column.values.dtype != float or np.isfinite(column.values).all()
    for row, cell in enumerate(raw):
        try:
            expected, problem = read_value(type, cell), None
        except BadValue as bad:
            expected, problem = None, str(bad)
        assert column.problems.get(row) == problem
        assert (column.given is None or column.given[row]) == (expected is not None)
        if expected is not None:
            value = column.values[row]
            assert (type.choices[value] if type.kind is Kind.CHOICE else value) == expected


@pytest.mark.parametrize("type", EVERY_TYPE)
@pytest.mark.parametrize(
    "raw",
    [
        [],
        [True, 1, 1.0, "1", None, date(2022, 7, 1), (1, 2)],
        ["0.5", "12", "-3."],
        ["$46,000.00", " $5 ", "1,200"],
        ["$46,000.00", "$46,00"],
        ["$46,000.00", "1\n2"],
        ["2/28/2023", "2/29/2023"],
        ["08/09/2023", "2/29/2024"],
        ["2023-02-28", "2023-02-29"],
        ["2023-02-28", "0000-01-01"],
        ["0.5", "", "5-", "1.2.3"],
        np.array([0.0, 1, np.nan, np.inf, 2005, 44743.5, 20220701, 1e300]),
        np.array([0.0475, np.nan], np.float32),
        np.array([0, 1, 2, 44743]),
        np.array([True, False]),
        np.array(["1969-12-31T23:00", "NaT", "1800-01-01"], "datetime64[ns]"),
        np.array(["2022-07", "12000-01"], "datetime64[M]"),
        np.array([5, "NaT"], "timedelta64[ns]"),
        np.array(["tra", "TRA", "pera_general", "", "x", "2022-07-01"]),
        np.ma.array([1.0, np.inf, np.inf], mask=[False, True, False]),
        pd.Series([1, None], dtype="Int64", index=[7, 3]),
        pd.Series([True, None], dtype="boolean"),
        pd.Series(["tra", None], dtype="category"),
        pd.Series(["tra", None]),
        pd.Series(pd.to_datetime(["2022-07-01", None]).tz_localize("Asia/Tokyo")),
    ],
)
def test_a_column_agrees_with_its_values_read_singly(type, raw):
    assert_agrees_with_single_values(type, raw)


@given(st.sampled_from(EVERY_TYPE), st.lists(st.text("0123456789.-", max_size=6)) | st.lists(st.floats()))
def test_the_fast_paths_agree_with_values_read_singly(type, cells):
    assert_agrees_with_single_values(type, cells)
    assert_agrees_with_single_values(type, np.array(cells))


@given(
    st.sampled_from(["{0:04}-{1:02}-{2:02}", "{1}/{2}/{0:04}", "{1:02}/{2:02}/{0:04}"]),
    st.lists(
        st.tuples(st.integers(1899, 2300), st.integers(0, 13), st.integers(0, 32)), min_size=1, max_size=3
    ),
)
def test_uniform_date_text_agrees_with_values_read_singly(pattern, dates):
    assert_agrees_with_single_values(DATE, [pattern.format(*parts) for parts in dates])


def test_clean_arrays_and_read_columns_are_not_copied():
    salaries, vested = np.array([1.0, 2.0]), np.array([True, False])
    assert read_column(MONEY, salaries).values is salaries
    assert read_column(YES_NO, vested).values is vested
    column = read_column(DATE, ["2022-07-01"])
    assert read_column(DATE, column) is column


def test_each_row_of_a_grid_is_one_list():
    assert read_column(SALARIES, np.array([[1, 2], [3, np.nan]])).values.tolist() == [(1, 2), (3,)]
