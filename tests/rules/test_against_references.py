"""Invented members, priced by the rule files and by calculators written separately from the sources."""

import random

import pytest

import statuary
from tests.reference import minnesota, oregon, pennsylvania

RULES = {
    "mn/356.55": (minnesota.random_case_356_55, minnesota.price_356_55),
    "mn/356.551": (minnesota.random_case_356_551, minnesota.price_356_551),
    "pa/sb669": (pennsylvania.random_case, pennsylvania.price),
    "or/combined-payroll": (oregon.random_case, oregon.amounts_due),
}
WORKINGS = {
    "mn/356.551": {"present_value", "minimum_price"}
}  # the reference gives these, and the rule does not


@pytest.mark.parametrize("rule_id", RULES)
def test_one_case_and_a_batch_both_give_the_reference_answer(rule_id):
    invent, reference = RULES[rule_id]
    rule, rng = statuary.load(rule_id), random.Random(rule_id)
    cases = [invent(rng) for _ in range(400)]
    names = {name for case in cases for name in case}
    batch = rule.batch({name: [case.get(name) for case in cases] for name in names})
    for row, case in enumerate(cases):
        expected, result = reference(**case), rule.calc(**case)
        assert result.status == batch.status[row] == ("ok" if expected else "ineligible"), (case, result)
        for name in (expected or {}).keys() - WORKINGS.get(rule_id, set()):
            value = expected[name]
            is_rounded = name == "price" or rule_id.startswith("or/")
            assert result.outputs[name] == (
                value if is_rounded else pytest.approx(value, rel=1e-11, abs=1e-8)
            ), case
            assert batch.outputs[name][row] == result.outputs[name], case
