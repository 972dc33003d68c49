"""Invented members, priced by the rule files and by calculators written separately from the sources."""

import random

import pytest

import statuary
from tests.reference import minnesota, oregon, pennsylvania
from tests.rules.agreement import assert_agree

RULES = {
    "mn/356.55": (minnesota.random_case_356_55, minnesota.price_356_55),
    "mn/356.551": (minnesota.random_case_356_551, minnesota.price_356_551),
    "pa/sb669": (pennsylvania.random_case, pennsylvania.price),
    "or/combined-payroll": (oregon.random_case, oregon.amounts_due),
}


@pytest.mark.parametrize("rule_id", RULES)
def test_one_case_and_a_batch_both_give_the_reference_answer(rule_id):
    invent, reference = RULES[rule_id]
    rng = random.Random(rule_id)
    assert_agree(statuary.load(rule_id), [invent(rng) for _ in range(400)], reference)
