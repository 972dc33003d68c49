"""A row gives the same bits alone and in any column, and garbage gives NaN and nothing worse."""

import math
import random
from functools import partial

import numpy as np
import pytest

from statuary.actuarial import annuities, dates, interest, mortality, salary
from tests.actuarial.samples import HARSH, IMPROVING, SHORT, STANDARD

GARBAGE = [-1e300, 1e300, -1.0, 0.0, 0.5, 151.0, 1e9, -1e-12, math.inf, -math.inf, math.nan]
SCALE = salary.salary_scale([0.1, 0.07, 0.05, 0.035])


def span(low, high):
    return lambda rng: rng.choice([rng.uniform(low, high), float(rng.randint(low, high))])


def whole(low, high):
    return lambda rng: float(rng.randint(low, high))


def one_of(*values):
    return lambda rng: float(rng.choice(values))


def rate(rng):
    return rng.choice([0.0, 0.06, 0.06, 0.085, rng.uniform(-0.02, 0.12)])


def day(rng):
    leap_days = dates.make_date(rng.randint(1900, 2299), rng.choice([2, 3]), rng.choice([1, 28, 29, 31]))
    anywhere = rng.randint(dates.FIRST_DAY, dates.LAST_DAY)
    return float(rng.choice([anywhere, anywhere, leap_days, leap_days, dates.FIRST_DAY, dates.LAST_DAY]))


def sometimes(draw):
    return lambda rng: rng.choice([0.0, draw(rng)])


AGE, BORN = span(20, 110), whole(1900, 2010)
PAID = {"age": AGE, "interest": rate, "increase": rate, "born": BORN, "payments": one_of(1, 4, 12, 12)}
LIFE = {**PAID, "deferred": sometimes(span(0, 40)), "certain": sometimes(span(0, 20))}
COUPLE = {**PAID, "other_age": AGE, "other_born": BORN}
SELECT = {"select_rate": rate, "select_years": span(-5, 12)}
SHARED = {**COUPLE, "share": one_of(0.5, 1)}
CASES = [
    (dates.years_between, {"start": day, "end": day}),
    (dates.months_between, {"start": day, "end": day}),
    (dates.age_nearest_birthday, {"birth": day, "on": day}),
    (dates.add_years, {"day": day, "years": span(-90, 90)}),
    (dates.add_months, {"day": day, "months": whole(-900, 900)}),
    (dates.add_days, {"day": day, "days": whole(-9000, 9000)}),
    *((part, {"day": day}) for part in (dates.year_of, dates.month_of, dates.day_of)),
    (dates.make_date, {"year": whole(1890, 2310), "month": whole(1, 12), "day": whole(1, 31)}),
    (interest.discount, {"rate": rate, "years": span(-20, 60)}),
    (interest.discount, {"rate": rate, "years": span(-20, 60), **SELECT}),
    (interest.annuity_certain, {"rate": rate, "years": span(0, 40), "increase": rate, "timing": span(0, 1)}),
    (partial(salary.salary_growth, SCALE), {"years_served": span(0, 6), "years": span(-9, 40)}),
    (partial(salary.final_average, SCALE), {"years_served": AGE, "years": AGE, "count": whole(1, 5)}),
    (partial(mortality.death_rate, IMPROVING), {"age": AGE, "born": BORN}),
    *(
        (partial(mortality.survival, m, between=between), {"age": AGE, "years": span(0, 40), "born": BORN})
        for m in (HARSH, IMPROVING)
        for between in ("linear", "constant_force")
    ),
    (partial(annuities.annuity, SHORT), {"age": AGE, "interest": rate}),
    (partial(annuities.annuity, IMPROVING), {**PAID, **SELECT}),
    (partial(annuities.annuity, HARSH), LIFE),
    (partial(annuities.annuity, IMPROVING, method="uniform_deaths"), {**LIFE, **SELECT}),
    (partial(annuities.joint_annuity, SHORT, other=STANDARD), {**COUPLE, "deferred": span(0, 9)}),
    (partial(annuities.joint_annuity, IMPROVING, other=HARSH), {**COUPLE, **SELECT}),
    (partial(annuities.survivor_annuity, SHORT, other=STANDARD), SHARED),
    (partial(annuities.survivor_annuity, SHORT, other=HARSH, other_before=IMPROVING), {**SHARED, **SELECT}),
]
NAMES = [getattr(function, "func", function).__name__ for function, _ in CASES]


def alone(function, arguments, row):
    case = {name: float(value[row]) if np.ndim(value) else value for name, value in arguments.items()}
    try:
        answer = function(**case)
    except ValueError:
        return math.nan
    assert type(answer) in (float, int)
    assert math.isfinite(answer)
    return float(answer)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("function", "draws"), CASES, ids=NAMES)
def test_a_row_has_the_same_bits_alone_and_in_a_column(function, draws):
    rng, rows, answered = random.Random(1), 40, 0
    for share_of_columns in (1, 0.7, 0.4, 0.4, 0, 0, 0):
        columns = {rng.choice(list(draws))} | {name for name in draws if rng.random() < share_of_columns}
        arguments = {name: draw(rng) for name, draw in draws.items()}
        for name in sorted(columns):
            values = [rng.choice(GARBAGE) if rng.random() < 0.04 else draws[name](rng) for _ in range(rows)]
            arguments[name] = np.array(values)
        together = function(**arguments)
        assert together.dtype == np.float64
        assert [x.hex() for x in together.tolist()] == [
            alone(function, arguments, n).hex() for n in range(rows)
        ]
        answered += np.isfinite(together).sum()
    assert answered > 2 * rows


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("function", "draws"), CASES, ids=NAMES)
def test_a_bad_number_beside_a_column_does_not_raise(function, draws):
    rng = random.Random(2)
    for name, garbage in ((name, garbage) for name in draws for garbage in (-1e300, 1e300, math.nan)):
        arguments = {other: np.array([draw(rng)]) for other, draw in draws.items()}
        arguments[name] = garbage if len(draws) > 1 else np.array([garbage])
        assert function(**arguments).tolist()[0].hex() == alone(function, arguments, 0).hex()


@pytest.mark.parametrize(("function", "draws"), CASES, ids=NAMES)
def test_no_rows_give_no_answers(function, draws):
    assert function(**{name: np.empty(0) for name in draws}).shape == (0,)


def test_a_long_column_of_different_rates_agrees_with_single_cases():
    rng = np.random.default_rng(3)
    arguments = {"age": rng.uniform(30, 90, 9000), "interest": rng.uniform(0, 0.1, 9000), "born": 1970.0}
    arguments["interest"][::3] = 0.07
    function = partial(annuities.annuity, IMPROVING)
    assert function(**arguments)[::97].tolist() == [alone(function, arguments, n) for n in range(0, 9000, 97)]
