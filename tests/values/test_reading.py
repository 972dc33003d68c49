import subprocess
import sys
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from statuary.values.kinds import DATE, MONEY, NUMBER, RATE, TEXT, YEARS, YES_NO, Kind, Type
from statuary.values.reading import BadValue, Conventions, read_value

PLAN = Type(Kind.CHOICE, ("tra", "pera_general"))
SALARIES = Type(Kind.LIST, item=MONEY)
EVERY_TYPE = [MONEY, RATE, YEARS, NUMBER, DATE, YES_NO, TEXT, PLAN, SALARIES]
JULY_1 = date(2022, 7, 1).toordinal()


@pytest.mark.parametrize(
    ("type", "raw", "expected"),
    [
        (MONEY, "$46,000.00", 46000.0),
        (MONEY, " $ 46\u00a0000.50 ", 46000.5),
        (MONEY, "($1,200)", -1200.0),
        (MONEY, "$(1,200)", -1200.0),
        (MONEY, "-$5", -5.0),
        (MONEY, "\u22125", -5.0),
        (MONEY, "5.00-", -5.0),
        (MONEY, " $ -   ", 0.0),
        (MONEY, "4.6E+04", 46000.0),
        (MONEY, Decimal("46000.10"), 46000.1),
        (MONEY, np.int32(7), 7.0),
        (RATE, "4.75%", 0.0475),
        (RATE, "(4.00%)", -0.04),
        (RATE, "12 %", 0.12),
        (RATE, ".12", 0.12),
        (RATE, 12, 12.0),
        (RATE, np.float32(0.0475), 0.0475),
        (YEARS, "5 years", 5.0),
        (YES_NO, "Y", True),
        (YES_NO, "FALSE", False),
        (YES_NO, 1.0, True),
        (YES_NO, np.False_, False),
        (PLAN, "PERA General", "pera_general"),
        (PLAN, np.str_("tra"), "tra"),
        (TEXT, "007", "007"),
        (TEXT, 7.0, "7"),
        (SALARIES, "$1,000; 2000;", (1000.0, 2000.0)),
        (SALARIES, [[1000], [2000], [None]], (1000.0, 2000.0)),
        (SALARIES, np.array([1, 2]), (1.0, 2.0)),
        (SALARIES, 5, (5.0,)),
        (SALARIES, [], ()),
    ],
)
def test_values_are_read_as_people_write_them(type, raw, expected):
    value = read_value(type, raw)
    assert value == expected
    assert value.__class__ is expected.__class__


@pytest.mark.parametrize(
    "raw",
    [
        *("2022-07-01", "2022/7/1", "7/1/2022", "07-01-2022", "20220701", "44743", "44743.0"),
        *("July 1, 2022", "Jul. 1st 2022", "1 July 2022", "01-JUL-2022", "01JUL2022", "Friday, July 1, 2022"),
        *("2022-07-01 00:00:00", "2022-07-01T00:00:00.000Z", "7/1/2022 12:00:00 AM", "7/1/2022 0:00"),
        *(44743, 44743.75, 44742.99999999999, 20220701, date(2022, 7, 1), datetime(2022, 7, 1, 9)),
        *(np.datetime64("2022-07-01T00:00", "ns"), pd.Timestamp("2022-07-01")),
    ],
)
def test_every_spelling_of_a_date_gives_the_same_day(raw):
    assert read_value(DATE, raw) == JULY_1


def test_conventions_settle_what_a_value_cannot_say():
    assert read_value(DATE, "1.7.2022", Conventions(day_first=True)) == JULY_1
    assert read_value(DATE, 44743 - 1462, Conventions(date_1904=True)) == JULY_1
    assert read_value(DATE, "7/1/22", Conventions(century_from=1930)) == JULY_1
    assert read_value(DATE, "1-Jul-30", Conventions(century_from=1930)) == date(1930, 7, 1).toordinal()
    assert read_value(MONEY, "46.000,50", Conventions(decimal_comma=True)) == 46000.5
    assert read_value(RATE, "4,75 %", Conventions(decimal_comma=True)) == 0.0475


@pytest.mark.parametrize("type", EVERY_TYPE)
def test_blanks_are_none_and_spreadsheet_errors_are_not_blanks(type):
    for blank in (None, "", " \u00a0", float("nan"), np.datetime64("NaT"), pd.NaT, pd.NA, np.ma.masked):
        assert read_value(type, blank) is None
    with pytest.raises(BadValue, match="spreadsheet error"):
        read_value(type, "#N/A")


@pytest.mark.parametrize(
    ("type", "raw", "message"),
    [
        (RATE, "12", "Write 12% or 0.12"),
        (RATE, "4,750%", "comma"),
        (RATE, "$0.12", "not a rate"),
        (MONEY, "46,00", "comma"),
        (MONEY, "0,125", "comma"),
        *(
            (MONEY, raw, "not an amount")
            for raw in (True, "12%", "nan", "inf", "1_000", "-", "$", "--5", "4$6")
        ),
        (MONEY, "1e999", "not an amount"),
        (MONEY, date(2022, 7, 1), "not an amount"),
        (MONEY, float("inf"), "too large"),
        pytest.param(MONEY, 10**5000, "too large", id="huge"),
        (MONEY, "#####", "Widen the column"),
        (DATE, 2005, "a year, not a date"),
        (DATE, "2005", "a year, not a date"),
        (DATE, "070165", "not a date"),
        (DATE, "July 2022", "not a date"),
        (DATE, True, "not a date"),
        (DATE, "7/1/65", "1965 or 2065"),
        (DATE, "25/12/2001", "day first.*2001-12-25"),
        (DATE, "1.7.2022", "the day or the month first"),
        (DATE, "2023-02-29", "not a day in the calendar"),
        (DATE, "1899-12-31", "outside"),
        (DATE, date(2300, 1, 1), "outside"),
        (YES_NO, 2, "yes or no"),
        (PLAN, "pera genral", "Did you mean pera_general"),
        (SALARIES, "1;;3", "Item 2 is blank"),
        (SALARIES, "1;x", 'Item 2: "x"'),
    ],
)
def test_a_doubtful_value_is_refused_with_its_remedy(type, raw, message):
    with pytest.raises(BadValue, match=message):
        read_value(type, raw)


@given(st.decimals(-1000, 1000, places=4))
def test_a_percentage_is_the_float_nearest_its_decimal(percent):
    assert read_value(RATE, f"{percent}%") == float(Fraction(percent) / 100)


@given(st.sampled_from(EVERY_TYPE), st.text() | st.text("0123456789$%(),.-/ e:"))
def test_any_text_is_read_or_refused_in_one_line(type, text):
    try:
        value = read_value(type, text)
    except BadValue as problem:
        assert "\n" not in str(problem)
    else:
        assert value == value


def test_reading_one_value_does_not_load_numpy():
    code = "import sys, statuary.values.reading; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
