import doctest

import numpy as np
import pandas as pd
import pytest

import statuary
import statuary.rule
from tests.writing import answers, rule_from

OFFICER = {
    "normal_cost_rate": 0.1,
    "pay_year_1": 46_000,
    "pay_year_2": 53_500,
    "pay_year_3": 61_500,
    "years_purchased": 3,
    "entry_date": "2005-07-01",
    "vested": True,
}
PAYMENTS = pd.to_datetime(["2022-07-01", "2014-07-01", None, "2008-07-01"])


@pytest.fixture(scope="module")
def bill():
    return statuary.load("pa/sb669")


def test_a_data_frame_is_priced_and_rows_without_an_answer_have_no_number(bill):
    frame = pd.DataFrame(OFFICER | {"member": ["001", "002", "003", "004"], "payment_date": PAYMENTS})
    frame.loc[3, "vested"] = False
    result = bill.batch(frame)
    frame.loc[2, "payment_date"] = PAYMENTS[0]  # later edits do not reach the messages
    assert result.outputs["price"].tolist() == [35_435.98, 24_446.25, None, None]
    assert np.isnan(np.asarray(result.outputs["price"])[2:]).all()
    assert result.status.tolist() == ["ok", "ok", "error", "ineligible"]
    assert result.messages[2].startswith("payment_date is missing")


def test_one_value_stands_for_a_column_and_no_rows_is_no_fault(bill):
    assert bill.batch(OFFICER | {"payment_date": PAYMENTS[:2]}).outputs["price"].tolist() == [
        35_435.98,
        24_446.25,
    ]
    assert bill.batch(OFFICER | {"payment_date": []}).outputs["price"].tolist() == []


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"payment_day": PAYMENTS}, "no column for payment_date.*Is payment_day meant"),
        ({"payment_date": PAYMENTS, "military_year": [1, 2, 3, 4]}, "nearly the input military_years"),
        ({"payment_date": PAYMENTS, "vested": [True]}, "payment_date has 4 and vested has 1"),
        ({"payment_date": "soon"}, "payment_date:"),
    ],
)
def test_columns_that_do_not_fit_are_refused(bill, columns, message):
    with pytest.raises(statuary.StatuaryError, match=message):
        bill.batch(OFFICER | columns)


@pytest.mark.parametrize("rate", [12, 1, -0.1])
def test_a_bare_number_is_not_taken_for_a_percentage(bill, rate):
    result = bill.batch(OFFICER | {"payment_date": PAYMENTS[:1], "normal_cost_rate": np.array([rate])})
    assert result.failed.all() and "12% or 0.12" in result.messages[0]


def test_the_docstring_example_runs():
    assert doctest.testmod(statuary.rule) == (0, 3)


def test_a_warning_that_quotes_figures_reads_the_same_in_a_batch(tmp_path):
    body = """
    input pay: money "Pay"
    input years: years "Years"
    input day: date "Day"
    output due = pay
    warn "{pay / years} a year for {years}, at {5%}." when pay > $1
    warn "{pay / years} a year for {years}, at {5%}." when pay > $10
    warn "Paid on {day}." when pay > $100
    warn "Small." when pay < $20
    """
    cases = [{"pay": pay, "years": years, "day": "2026-01-02"} for pay in (1, 15, 300) for years in (0, 2.5)]
    results = answers(rule_from(tmp_path, body), cases)
    assert results[2].warnings == ["an unknown value a year for 0, at 5%.", "Small."]
    assert results[3].warnings == ["$6.00 a year for 2.5, at 5%.", "Small."]
