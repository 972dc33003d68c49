"""The career built-ins, called from a rule with lists that the user gives."""

import random

import pytest

import statuary
from statuary.errors import StatuaryError

INPUTS = """language 1
rule "A career"
input leaving: list of number "Chances"
input benefits: list of money "Benefits"
input pay: list of money "Pay"
input interest: rate "Interest"
input past: number "Years past"
input timing: number "Timing"
"""


def rule_with(tmp_path, formula):
    path = tmp_path / "career.rule"
    path.write_text(f"{INPUTS}output answer = {formula}\n")
    return statuary.load(str(path))


def invented_career(rng):
    """About one in three has a fault."""
    years = rng.randint(1, 6)
    return {
        "leaving": [rng.choice([0, 1, 1.1, *[rng.random()] * 20]) for _ in range(years)],
        "benefits": [rng.uniform(0, 9000) for _ in range(years + (rng.random() < 0.1))],
        "pay": [rng.uniform(0, 9000) for _ in range(years)] if rng.random() < 0.9 else [0] * years,
        "interest": rng.choice([0, 0.08, -0.6, *[rng.random() / 5] * 9]),
        "past": rng.choice([0.5, years + 1, *[rng.randint(0, years)] * 9]),
        "timing": rng.choice([0, 0.5, 1]),
    }


@pytest.mark.parametrize(
    "formula",
    [
        "value_of_benefits(leaving, benefits, interest, past, timing)",
        "value_of_pay(leaving, pay, interest, past)",
        "entry_age_cost(leaving, benefits, pay, interest, timing)",
        "entry_age_liability(leaving, benefits, pay, interest, past, timing)",
        "entry_age_liability(list(10%, 20%, 100%), benefits, pay, 8%, 1)",
        "entry_age_liability(list(10%, 100%), list($1, $9), list($50, $60), interest, past)",
        "value_of_pay(list(min(y / 4, 1) for y from 1 to past), list($5 for y from 1 to past), 5%)",
    ],
)
def test_careers_of_mixed_lengths_get_the_same_answer_alone_and_in_a_batch(tmp_path, formula):
    rule, rng = rule_with(tmp_path, formula), random.Random(formula)
    careers = [invented_career(rng) for _ in range(200)]
    batch = rule.batch({name: [each[name] for each in careers] for name in careers[0]})
    alone = [rule.calc(**each) for each in careers]
    assert list(batch.status) == [each.status for each in alone]
    assert batch.outputs["answer"].tolist() == [each.outputs.get("answer") for each in alone]
    assert sum(each.status == "ok" for each in alone) > 10


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("value_of_benefits(benefits, leaving, interest)", "must be rates"),
        ("entry_age_cost(leaving, benefits, leaving, interest)", "lists of money"),
    ],
)
def test_lists_of_the_wrong_type_are_refused_before_anything_runs(tmp_path, formula, words):
    with pytest.raises(StatuaryError, match=words):
        rule_with(tmp_path, formula)
