import pytest
from pytest import approx

from statuary.actuarial.interest import annuity_certain, discount


@pytest.mark.parametrize(
    ("years", "select_years", "expected"),
    [(3, 5, 1.08**-3), (7.5, 5, 1.08**-5 * 1.085**-2.5), (3, -1, 1.085**-3), (-2, 5, 1.085**2)],
)
def test_the_select_rate_holds_for_the_first_years_only(years, select_years, expected):
    assert discount(0.085, years, 0.08, select_years) == approx(expected, rel=1e-14)


@pytest.mark.parametrize("increase", [0, 0.035, 0.07, 0.07 + 1e-13, 0.07 + 1e-6, 0.07 + 2e-6, 0.09])
@pytest.mark.parametrize("years", [0, 1, 30])
@pytest.mark.parametrize("timing", [0, 0.5, 1])
def test_an_annuity_certain_is_the_sum_of_its_payments(increase, years, timing):
    expected = sum((1 + increase) ** year / 1.07 ** (year + timing) for year in range(years))
    assert annuity_certain(0.07, years, increase, timing) == approx(expected, rel=1e-10)


def test_fractional_years_follow_the_closed_formula():
    assert annuity_certain(0.07, 23.63, timing=1) == approx((1 - 1.07**-23.63) / 0.07)
    assert annuity_certain(0.07, 23.63, increase=0.07) == 23.63


def test_overflow_is_a_message():
    with pytest.raises(ValueError, match="too large"):
        discount(5, -900)
