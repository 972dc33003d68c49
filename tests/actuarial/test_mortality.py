import pytest
from pytest import approx

from statuary.actuarial import mortality as mo

TINY = mo.from_rates(60, [0.1, 0.2, 0.4])
SCALE = mo.improvement_scale(60, 2000, [[0.05, 0.1, 0.2], [0.0, 0.3, 0.5]])


def test_a_blend_averages_1_with_the_longer_table():
    assert mo.blend(TINY, mo.setback(TINY, 1), 0.25).rates() == approx([0.125, 0.25, 0.55])


def test_a_negative_setback_sets_forward():
    assert mo.death_rate(mo.setback(TINY, -2), 59) == 0.2


def test_a_multiplier_stops_at_1_and_leaves_the_end_of_the_table_closed():
    assert mo.scaled(TINY, 4).rates() == [0.4, 0.8, 1]
    assert mo.death_rate(mo.scaled(TINY, 0.5), 63) == 1


def test_a_splice_takes_the_older_table_from_the_joining_age():
    assert mo.splice(TINY, mo.from_rates(61, [0.6, 0.7, 0.8]), 62).rates() == [0.1, 0.2, 0.7, 0.8]


def test_projection_starts_after_the_base_year_and_repeats_the_last_column_and_age():
    expected = [0.1 * 0.9 * 0.8 * 0.8, 0.2 * 0.7 * 0.5 * 0.5, 0.4 * 0.7 * 0.5 * 0.5]
    assert mo.projected(TINY, SCALE, 2000, 2003).rates() == approx(expected)


def test_projecting_back_undoes_projecting_forward():
    assert mo.projected(mo.projected(TINY, SCALE, 2000, 2003), SCALE, 2003, 2000).rates() == approx(
        TINY.rates()
    )


def test_a_scale_without_years_applies_in_every_year():
    flat = mo.improvement_scale(60, None, [0.1, 0.2, 0.0])
    assert mo.projected(TINY, flat, 1994, 1996).rates() == approx([0.1 * 0.81, 0.2 * 0.64, 0.4])


def test_a_generational_rate_is_that_of_the_year_in_which_the_age_is_reached():
    assert mo.generational(TINY, SCALE, 2000).rates(1940) == approx([0.1, 0.2 * 0.7, 0.4 * 0.7 * 0.5])


def test_setting_back_a_generational_table_keeps_the_calendar_year():
    m = mo.setback(mo.generational(TINY, SCALE, 2000), 3)
    assert mo.death_rate(m, 63, born=2001 - 63) == approx(0.1 * 0.9)


def test_the_number_living_is_linear_between_whole_ages():
    assert mo.survival(TINY, 60.5, 1.75) == approx(0.72 * 0.9 / 0.95)
    assert mo.death_rate(TINY, 60.5) == approx(1 - 0.81 / 0.95)


def test_a_constant_force_is_geometric_between_whole_ages():
    assert mo.survival(TINY, 60.5, 1.75, between="constant_force") == approx(0.9**0.5 * 0.8 * 0.6**0.25)
    assert mo.survival(TINY, 60.25, 0.5, between="constant_force") == approx(0.9**0.5)


def test_nobody_outlives_the_year_after_the_last_age():
    assert [mo.survival(TINY, 62, years) for years in (0, 1, 1.5, 2, 500)] == approx([1, 0.6, 0.3, 0, 0])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: mo.from_rates(60, []), "one death rate for each age"),
        (lambda: mo.from_rates(60, [0.1, 2.5]), "at age 61 must be from 0 to 1"),
        (lambda: mo.from_rates(60, [float("nan")]), "at age 60"),
        (lambda: mo.from_rates(60.5, [0.1]), "whole number"),
        (lambda: mo.from_rates(150, [0.1, 0.1]), "last age"),
        (lambda: mo.improvement_scale(60, None, [[0.1, 0.1]]), "first year"),
        (lambda: mo.improvement_scale(60, 2000, [[0.1, 0.1], [0.1]]), "same number"),
        (lambda: mo.improvement_scale(60, None, [1.5]), "at age 60"),
        (lambda: mo.makeham(0, 1e-6, 1), "c above 1"),
        (lambda: mo.setback(TINY, 1.5), "whole number"),
        (lambda: mo.scaled(TINY, -1), "above 0"),
        (lambda: mo.blend(TINY, TINY, 50), "weight"),
        (lambda: mo.splice(TINY, mo.setback(TINY, 10), 70), "younger table runs from 60 to 62"),
        (lambda: mo.splice(TINY, mo.setback(TINY, 10), 62), "older table runs from 70 to 72"),
        (lambda: mo.projected(TINY, SCALE, 1990, 2005), "starts in 2000"),
        (lambda: mo.generational(mo.generational(TINY, SCALE, 2000), SCALE, 2000), "already"),
        (lambda: mo.death_rate(TINY, 59), "from 60"),
        (lambda: mo.survival(TINY, 60, -1), "years to survive"),
    ],
)
def test_nonsense_is_refused_with_its_reason(build, message):
    with pytest.raises(ValueError, match=message):
        build()
