import pytest
from pytest import approx

from statuary.actuarial.salary import final_average, salary_growth, salary_scale

SCALE = salary_scale([0.10, 0.08, 0.06, 0.04])


@pytest.mark.parametrize(
    ("served", "years", "expected"),
    [
        (0, 2, 1.10 * 1.08),
        (1.9, 1.5, 1.08 * 1.06**0.5),
        (2 - 1e-12, 1, 1.06),
        (3, 3, 1.04**3),
        (2, 0, 1),
        (2, -0.5, 1.08**-0.5),
        (2, -4, 1 / (1.08 * 1.10**3)),
    ],
)
def test_growth_follows_the_rows_from_the_whole_years_served(served, years, expected):
    assert salary_growth(SCALE, served, years) == approx(expected, rel=1e-13)


def test_a_final_average_may_reach_into_the_past():
    expected = (1.06 * 1.04**0.5 + 1.06**0.5 + 1.08**-0.5) / 3
    assert final_average(SCALE, 2, 1.5, 3) == approx(expected, rel=1e-13)


@pytest.mark.parametrize(("rates", "message"), [([], "at least one"), ([0.05, 4.5], "row 2")])
def test_a_nonsensical_scale_is_refused(rates, message):
    with pytest.raises(ValueError, match=message):
        salary_scale(rates)
