"""Set STATUARY_FUZZ to a number to run that many times as long."""

import os
import random

import pytest

import statuary
from tests.fuzz.random_rules import TABLES, random_case, random_rule
from tests.writing import answers, write

ROUNDS = int(os.environ.get("STATUARY_FUZZ", "1"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(6 * ROUNDS))
def test_one_case_columns_and_the_explanation_agree_on_random_rules(tmp_path, seed):
    rng, statuses = random.Random(seed), set()
    for _ in range(20):
        text = random_rule(rng)
        write(tmp_path, {"random.rule": text, **TABLES})
        print(text)  # shown only on failure
        rule = statuary.load("random", library=tmp_path)
        statuses |= {each.status for each in answers(rule, [random_case(rng) for _ in range(25)])}
    assert {"ok", "error"} <= statuses
