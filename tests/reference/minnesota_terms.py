"""The terms of Minnesota's four plans through Laws 2026, each by the day it took effect.

Numbers are percents unless named otherwise.
"""

from datetime import date
from typing import NamedTuple

from tests.reference.calendar_years import exact

TRA, PERA, POLICE, MSRS = PLANS = ("tra", "pera_general", "pera_police_fire", "msrs_general")
FIRST_DAY, LAST_DAY = date(1998, 7, 1), date(2030, 12, 31)
ACT_OF_2018, ACT_OF_2023 = date(2018, 7, 1), date(2023, 7, 1)
ACT_OF_2025, ACT_OF_2026 = date(2025, 5, 24), date(2026, 5, 20)
TRA_ACT_OF_2025 = date(2025, 6, 30)  # 2025 c 37 art. 13 has its own effective date.

# The purchase sections.
SECTION_356_551_FROM = date(2004, 7, 1)
SECOND_EDITION_FROM = date(2005, 7, 1)
MOST_VALUABLE_FROM = date(2019, 7, 1)

# Terms that follow the member's entry date.
TIER_2_FROM = date(1989, 7, 1)
LONGER_VESTING_FROM = date(2010, 7, 1)
POLICE_CAP_FROM = date(2014, 7, 1)
AUGMENTATION = {date.min: 3, date(2006, 7, 1): 2.5}
POLICE_REDUCTION = {date.min: 1.2, date(2007, 7, 1): 2.4}

# Terms that follow the date of the law.
HIGHER_ACCRUAL_FROM = {TRA: date(2006, 7, 1), MSRS: date(2025, 7, 1)}
NORMAL_AGE_65_FROM = date(2024, 7, 1)
TRA_WAIT_FROM = date(2024, 7, 1)
TRA_FACTORS_FROM = date(2013, 7, 1)
# The age and the yearly reduction of 354.44 subd. 6(e)(1).
LONG_CAREER = {TRA_FACTORS_FROM: (62, 6), TRA_ACT_OF_2025: (60, 5)}
# The first of 60 monthly steps.
AUGMENTATION_FALLS_FROM, POLICE_REDUCTION_RISES_FROM = date(2019, 7, 1), date(2014, 7, 1)

# Member and employer rates. PERA's employer rate includes the additional one of 353.27 subd. 3a.
CONTRIBUTIONS = {
    TRA: {
        date.min: (5, 5),
        date(2006, 7, 1): (5.5, 5),
        date(2007, 7, 1): (5.5, 5.5),
        date(2011, 7, 1): (6, 6),
        date(2012, 7, 1): (6.5, 6.5),
        date(2013, 7, 1): (7, 7),
        date(2014, 7, 1): (7.5, 7.5),
        date(2018, 7, 1): (7.5, 7.71),
        date(2019, 7, 1): (7.5, 7.92),
        date(2020, 7, 1): (7.5, 8.13),
        date(2021, 7, 1): (7.5, 8.34),
        date(2022, 7, 1): (7.5, 8.55),
        date(2023, 7, 1): (7.75, 8.75),
        TRA_ACT_OF_2025: (7.75, 9.81),
        date(2025, 7, 1): (8, 9.81),
    },
    PERA: {
        date.min: (4.75, 5.18),
        date(2002, 1, 1): (5.1, 5.53),
        date(2006, 1, 1): (5.5, 6),
        date(2007, 1, 1): (5.75, 6.25),
        date(2008, 1, 1): (6, 6.5),
        date(2009, 1, 1): (6, 6.75),
        date(2010, 1, 1): (6, 7),
        date(2011, 1, 1): (6.25, 7.25),
        date(2015, 1, 1): (6.5, 7.5),
    },
    # Not checked against 353.65: the step of 2014, the day of the next, and the employer's rates from 2014.
    POLICE: {
        date.min: (7.6, 11.4),
        date(1999, 7, 1): (6.2, 9.3),
        date(2006, 1, 1): (7, 10.5),
        date(2007, 1, 1): (7.8, 11.7),
        date(2008, 1, 1): (8.6, 12.9),
        date(2009, 1, 1): (9.4, 14.1),
        date(2011, 1, 1): (9.6, 14.4),
        date(2014, 1, 1): (10.2, 15.3),
        date(2015, 1, 1): (10.8, 16.2),
        date(2019, 1, 1): (11.3, 16.95),
        date(2020, 1, 1): (11.8, 17.7),
    },
    MSRS: {
        date.min: (4, 4),
        **{date(2006 + step, 7, 1): (4 + step / 4,) * 2 for step in range(1, 5)},
        date(2014, 7, 1): (5.5, 5.5),
        date(2018, 7, 1): (5.75, 5.875),
        date(2019, 7, 1): (6, 6.25),
        date(2023, 7, 1): (5.5, 6.25),
        date(2025, 7, 1): (6, 6.25),
    },
}

# The 1983 GAM table, then Appendices A and B of TRA's 2015 experience study, stand for all four plans.
STUDY_FROM = date(2011, 7, 1)
APPENDICES = {date.min: None, STUDY_FROM: "A", date(2016, 7, 1): "B"}
SELECT_ENDS = date(2017, 7, 1)


class Interest(NamedTuple):
    select: float
    ultimate: float


def for_each_plan(tra, only_the_others):
    return {plan: tra if plan == TRA else tra | only_the_others for plan in PLANS}


# 356.215 subd. 8.
INTEREST = for_each_plan(
    {
        date.min: Interest(8.5, 8.5),
        date(2012, 7, 1): Interest(8, 8.5),
        ACT_OF_2018: Interest(7.5, 7.5),
        ACT_OF_2023: Interest(7, 7),
    },
    {date(2015, 7, 1): Interest(8, 8)},
)
# 356.59.
INTEREST_ON_PAYMENTS = for_each_plan({date.min: 8.5, ACT_OF_2018: 7.5, ACT_OF_2023: 7}, {date(2015, 7, 1): 8})

# 356.415. PERA General's follow an assumed Social Security adjustment: first half of it, then all of it.
SOCIAL_SECURITY = 2.75
INCREASES = {
    TRA: {STUDY_FROM: 2, ACT_OF_2018: 1.5},
    PERA: {
        STUDY_FROM: 1,
        ACT_OF_2018: min(SOCIAL_SECURITY / 2, 1.5),
        ACT_OF_2025: min(SOCIAL_SECURITY, 1.75),
    },
    POLICE: {STUDY_FROM: 2, ACT_OF_2018: 1},
    MSRS: {STUDY_FROM: 2, ACT_OF_2018: 1.5, ACT_OF_2025: 1.75},
}
# The increases of each January 1 before the lasting 1.5% is reached.
ONE_PERCENT_YEARS = dict.fromkeys(range(2019, 2024), 1)
TRANSITIONS = {
    TRA: {date.min: {}, ACT_OF_2018: ONE_PERCENT_YEARS | {2024: 1.1, 2025: 1.2, 2026: 1.3, 2027: 1.4}},
    PERA: {date.min: {}},
    POLICE: {date.min: {}},
    MSRS: {date.min: {}, ACT_OF_2018: ONE_PERCENT_YEARS, ACT_OF_2025: {}},
}
# Years beyond the 12 months that every plan's retirees wait for a full increase.
POLICE_WAIT = {date.min: 0, ACT_OF_2018: 2, ACT_OF_2025: 1, ACT_OF_2026: 0}


def in_force(terms, day):
    return terms[max(start for start in terms if start <= day)]


def percent(number):
    return exact(number) / 100


def contribution_rate(plan, day):
    return sum(map(percent, in_force(CONTRIBUTIONS[plan], day)))


def vesting_years(plan, entry_date, law_date):
    if plan == TRA or entry_date < LONGER_VESTING_FROM:
        return 3
    if plan == POLICE:
        return 10
    return 5 if law_date < ACT_OF_2023 else 3


def days_of_change(plan):
    """Every day after the first on which the law for a plan's members differs from the day before."""
    days = {SECTION_356_551_FROM, SECOND_EDITION_FROM, MOST_VALUABLE_FROM, SELECT_ENDS, *APPENDICES}
    days.update(CONTRIBUTIONS[plan], INTEREST[plan], INCREASES[plan])
    if plan == TRA:
        days.update(LONG_CAREER, [NORMAL_AGE_65_FROM, TRA_WAIT_FROM])
    if plan == POLICE:
        days.update(POLICE_WAIT, [POLICE_REDUCTION_RISES_FROM, date(2019, 6, 1)])
    if plan in HIGHER_ACCRUAL_FROM:
        days.add(HIGHER_ACCRUAL_FROM[plan])
    return sorted(days - {date.min})
