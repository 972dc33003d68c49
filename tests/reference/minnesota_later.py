"""Minn. Stat. 356.551 for TRA from July 2011, on Appendices A and B of its 2015 experience study."""

from tests.reference import minnesota
from tests.reference.minnesota_cases import random_purchase
from tests.reference.minnesota_terms import STUDY_FROM, TRA

price = minnesota.price_356_551


def random_case(rng):
    return random_purchase(rng, first=STUDY_FROM, plans=[TRA])
