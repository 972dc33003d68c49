"""Holds a rule against a calculator written separately from the sources."""

import pytest

EXACT = ("price", "monthly_annuity", "monthly_with", "monthly_without", "cost_of_waiting", "minimum_applies")
WORKINGS = {"mn/356.551": {"present_value", "minimum_price"}}  # the reference's, which are no outputs


def assert_agree(rule, cases, reference, **fixed):
    """One case and a batch both give what the reference does."""
    batch = rule.batch({name: [case.get(name) for case in cases] for name in set().union(*cases)} | fixed)
    for row, case in enumerate(cases):
        expected, result = reference(**case), rule.calc(**case, **fixed)
        assert result.status == batch.status[row] == ("ok" if expected else "ineligible"), (case, result)
        for name in set(expected or ()) - WORKINGS.get(rule.id, set()):
            is_exact = name in EXACT or rule.id.startswith("or/")
            wanted = expected[name] if is_exact else pytest.approx(expected[name], rel=1e-11, abs=1e-8)
            assert result.outputs[name] == wanted, (name, case)
            assert batch.outputs[name][row] == result.outputs[name], (name, case)
