"""Death rates for Minnesota's plans: the 1983 GAM table, and Appendices A and B of TRA's 2015 study.

The study's rates cover members from age 22. They are floats, as generational mortality in fractions would be
too slow.
"""

import math
from fractions import Fraction
from functools import cache

from pymort import MortXML

from scripts.make_mortality_tables import published
from tests.reference.calendar_years import exact

# Percent death rates of Data Summaries D-1 to D-4: retirees from 55 to 99, and active members from 22 to 65.
PRINTED = {
    ("A", "retired", "male"): """
        0.465 0.458 0.448 0.446 0.457 0.474 0.511 0.558 0.618 0.701 0.789 0.877 0.982 1.081 1.197 1.321
        1.454 1.608 1.807 2.016 2.283 2.593 2.945 3.349 3.800 4.312 4.829 5.461 6.138 6.887 7.813 8.832
        9.855 11.130 12.408 13.974 15.539 17.196 19.035 20.702 22.401 24.349 26.007 28.052 29.985
    """,
    ("A", "retired", "female"): """
        0.252 0.273 0.298 0.329 0.363 0.400 0.441 0.484 0.529 0.579 0.634 0.699 0.773 0.848 0.941 1.030
        1.139 1.245 1.379 1.551 1.727 1.921 2.134 2.364 2.619 2.900 3.214 3.607 4.057 4.569 5.086 5.740
        6.404 7.157 7.990 9.029 10.057 11.156 12.316 13.688 14.920 16.149 17.339 18.692 20.538
    """,
    ("A", "active", "male"): """
        0.024 0.026 0.027 0.028 0.029 0.030 0.032 0.033 0.034 0.035 0.036 0.037 0.039 0.033 0.037 0.041
        0.046 0.051 0.056 0.061 0.067 0.072 0.077 0.081 0.087 0.093 0.100 0.107 0.116 0.125 0.134 0.143
        0.153 0.162 0.171 0.180 0.192 0.205 0.222 0.244 0.269 0.297 0.325 0.357
    """,
    ("A", "active", "female"): """
        0.014 0.015 0.016 0.016 0.016 0.016 0.016 0.016 0.016 0.017 0.018 0.019 0.020 0.021 0.022 0.025
        0.030 0.033 0.036 0.039 0.041 0.044 0.046 0.048 0.051 0.055 0.059 0.065 0.071 0.078 0.085 0.093
        0.101 0.110 0.120 0.132 0.144 0.160 0.176 0.196 0.217 0.243 0.268 0.294
    """,
    ("B", "retired", "male"): """
        0.267 0.284 0.301 0.319 0.335 0.353 0.373 0.396 0.422 0.452 0.486 0.550 0.625 0.714 0.819 0.945
        1.095 1.273 1.482 1.728 2.015 2.351 2.743 3.200 3.693 4.126 4.616 5.172 5.806 6.530 7.358 8.305
        9.385 10.610 11.997 13.560 15.317 17.284 19.488 21.858 24.351 26.949 29.625 32.397 35.287
    """,
    ("B", "retired", "female"): """
        0.196 0.207 0.219 0.232 0.248 0.267 0.288 0.313 0.341 0.384 0.430 0.478 0.529 0.584 0.642 0.706
        0.802 0.912 1.039 1.184 1.352 1.546 1.770 2.029 2.331 2.682 3.091 3.568 4.126 4.780 5.456 6.138
        6.916 7.801 8.806 9.947 11.236 12.689 14.325 16.119 18.062 20.135 22.344 24.675 27.139
    """,
    ("B", "active", "male"): """
        0.023 0.023 0.023 0.026 0.029 0.032 0.035 0.036 0.037 0.035 0.033 0.032 0.032 0.032 0.032 0.033
        0.034 0.035 0.036 0.037 0.038 0.039 0.041 0.043 0.045 0.048 0.052 0.057 0.063 0.070 0.078 0.087
        0.097 0.108 0.121 0.134 0.148 0.164 0.181 0.199 0.220 0.244 0.270 0.301
    """,
    ("B", "active", "female"): """
        0.013 0.013 0.014 0.014 0.014 0.014 0.014 0.015 0.015 0.015 0.016 0.017 0.018 0.019 0.020 0.021
        0.022 0.023 0.025 0.026 0.027 0.029 0.031 0.034 0.037 0.041 0.046 0.051 0.057 0.063 0.070 0.078
        0.086 0.095 0.104 0.113 0.123 0.133 0.144 0.155 0.168 0.180 0.195 0.210
    """,
}
FIRST_PRINTED_AGE = {"retired": 55, "active": 22}
# The summaries name no year. Appendix B calls its rates those of 2014; A's are the fits in docs/actuarial.md.
PRINTED_YEAR = {("A", "retired"): 2012, ("A", "active"): 2011, ("B", "retired"): 2014, ("B", "active"): 2014}
SETBACKS = {
    ("A", "retired"): {"male": 2, "female": 3},
    ("A", "active"): {"male": 5, "female": 7},
    ("B", "retired"): {"male": 3, "female": 3},
    ("B", "active"): {"male": 6, "female": 5},
}
TABLE_IDS = {"A": {"male": 1555, "female": 1557}, "B": {"male": 3127, "female": 3128}}
SCALE_IDS = {"A": {"male": 924, "female": 923}, "B": {"male": 3135, "female": 3136}}
OLD_AGE_LOADS = {"male": 1.478, "female": 1.362}
YOUNG_AGE_LOADS = {"male": 0.8, "female": 0.85}


def base_rate(appendix, status, sex, age):
    """A death rate and its calendar year: as printed, or else by the study's recipe. None past the table."""
    printed, place = PRINTED[appendix, status, sex].split(), age - FIRST_PRINTED_AGE[status]
    if 0 <= place < len(printed):
        return float(printed[place]) / 100, PRINTED_YEAR[appendix, status]
    table_id, set_back = TABLE_IDS[appendix][sex], age - SETBACKS[appendix, status][sex]
    if set_back > 120:
        return None
    if appendix == "A":
        return published(table_id)[set_back], 2000
    if status == "active":
        return published(table_id)[set_back], 2014
    if set_back < 50:
        # The annuitant table starts at 50, and the study gives nothing for younger retirees.
        return base_rate(appendix, "active", sex, age)
    load = (YOUNG_AGE_LOADS if place < 0 else OLD_AGE_LOADS)[sex]
    return min(1, published(table_id, 1)[set_back] * load), 2014


def improvement(appendix, sex, age, base_year, year):
    """The scale is read at the age attained, not the set-back one. MP-2014's last year, 2030, repeats."""
    scale, age = published(SCALE_IDS[appendix][sex]), min(age, 120)
    if appendix == "A":
        return (1 - scale[age]) ** (year - base_year)

    def over(start, end):
        return math.prod(1 - scale[age, min(each, 2030)] for each in range(start + 1, end + 1))

    return over(base_year, year) / over(year, base_year)


@cache
def death_rate(appendix, status, born, age):
    """The mean of the two sexes' rates, each projected to the year of that birthday."""

    def of(sex):
        base = base_rate(appendix, status, sex, age)
        if base is None:
            return 1
        rate, base_year = base
        return min(1, rate * improvement(appendix, sex, age, base_year, born + age))

    return (of("male") + of("female")) / 2


@cache
def table(table_id):
    return MortXML.from_id(table_id).Tables[0].Values["vals"].to_dict()


@cache
def alive_on_gam(age):
    """The share of 15-year-olds who reach a whole age, with men set back six years and women three."""
    if age == 15:
        return Fraction(1)
    last = age - 1
    male, female = table(826).get(last - 6, 1), table(825).get(last - 3, 1)
    return alive_on_gam(last) * (1 - (exact(male) + exact(female)) / 2)
