"""Figures from the Standard Ultimate Life Table and the Society of Actuaries' Pub-2010 report."""

import pytest
from pytest import approx

from statuary.actuarial.annuities import annuity, joint_annuity, survivor_annuity
from statuary.actuarial.interest import discount
from statuary.actuarial.mortality import blend, generational, projected, setback, splice, survival
from tests.actuarial.samples import STANDARD
from tests.actuarial.soa import scale, table

MALE, FEMALE = 3482, 3481  # MP-2017


def improving(mortality, sex):
    return generational(mortality, scale(sex), 2010)


@pytest.mark.parametrize(("age", "printed"), [(60, 14.9041), (65, 13.5498)])
def test_standard_ultimate_life_annuities(age, printed):
    assert annuity(STANDARD, age, 0.05, payments=1) == approx(printed, abs=5e-5)


@pytest.mark.parametrize(("other_age", "printed"), [(65, 11.6831), (75, 9.4898)])
def test_standard_ultimate_joint_annuities(other_age, printed):
    assert joint_annuity(STANDARD, 65, STANDARD, other_age, 0.05, payments=1) == approx(printed, abs=5e-5)


def test_standard_ultimate_pure_endowment():
    assert survival(STANDARD, 65, 10) * discount(0.05, 10) == approx(0.55305, abs=5e-6)


@pytest.mark.parametrize(
    ("sex", "employee", "retiree", "age", "printed"),
    [
        (FEMALE, 3387, 3389, 35, 1.9607),
        (FEMALE, 3387, 3389, 65, 11.5602),
        (MALE, 3388, 3390, 55, 7.2060),
        (MALE, 3388, 3390, 85, 5.4180),
    ],
)
def test_table_d1_teachers_deferred_to_62(sex, employee, retiree, age, printed):
    m = improving(splice(table(employee), table(retiree), 62), sex)
    assert annuity(m, age, 0.07, deferred=max(62 - age, 0), born=2018 - age) == approx(printed, abs=5e-5)


@pytest.mark.parametrize(
    ("sex", "employee", "retiree", "age", "printed"),
    [(MALE, 3438, 3440, 45, 4.1554), (FEMALE, 3437, 3439, 75, 9.6649)],
)
def test_table_11_5_one_rate_before_retirement_and_another_after(sex, employee, retiree, age, printed):
    m, wait = improving(splice(table(employee), table(retiree), 62), sex), max(62 - age, 0)
    value = annuity(m, age, 0.05, deferred=wait, born=2018 - age, select_rate=0.07, select_years=wait)
    assert value == approx(printed, abs=5e-5)


@pytest.mark.parametrize(
    ("sex", "retiree", "spouse_sex", "survivor", "spouse_age", "printed"),
    [(MALE, 3394, FEMALE, 3403, 62, 15.2953), (FEMALE, 3393, MALE, 3404, 68, 14.4017)],
)
def test_table_d8_joint_and_full_survivor(sex, retiree, spouse_sex, survivor, spouse_age, printed):
    member, spouse = improving(table(retiree), sex), improving(table(survivor), spouse_sex)
    value = survivor_annuity(member, 65, spouse, spouse_age, 1, 0.05, born=1953, other_born=2018 - spouse_age)
    assert value == approx(printed, abs=5e-5)


@pytest.mark.parametrize(("age", "derived"), [(55, 13.818338), (65, 11.854044)])
def test_unisex_set_back_1983_gam_matches_a_separate_calculation(age, derived):
    unisex = blend(setback(table(826), 6), setback(table(825), 3))
    assert annuity(unisex, age, 0.06) == approx(derived, abs=5e-7)


def test_retiring_three_years_sooner_with_half_to_a_survivor_matches_a_separate_calculation():
    member, spouse = (
        blend(
            projected(table(male), scale(3610), 2010, 2015), projected(table(female), scale(3609), 2010, 2015)
        )
        for male, female in ((3440, 3439), (3450, 3449))
    )
    sooner, later = (survivor_annuity(member, age, spouse, age, 0.5, 0.0725) for age in (50, 53))
    assert 0.5 * 61_500 * 1.045**14 * (sooner - later * (1.045 / 1.0725) ** 3) == approx(70_055, abs=0.5)
