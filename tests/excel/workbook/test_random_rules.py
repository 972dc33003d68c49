"""Set STATUARY_FUZZ to a number to run that many times as long."""

import os
import random

import pytest

import statuary
from tests.excel.workbook.recalculate import assert_agree, recalculate
from tests.fuzz.random_rules import TABLES, random_case, random_rule
from tests.writing import write

ROUNDS = int(os.environ.get("STATUARY_FUZZ", "1"))


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_libreoffice_agrees_with_the_engine_on_random_rules(tmp_path, seed):
    rng, jobs, texts, stored = random.Random(seed), [], [], []
    while len(jobs) < 12:
        text = random_rule(rng, loops=len(jobs) % 4 == 0)
        if "sum(sum(" not in text:  # thousands of cells a row, which only slows the test
            write(tmp_path, {"random.rule": text, **TABLES})
            texts.append(text)
            jobs.append((statuary.load("random", library=tmp_path), [random_case(rng) for _ in range(12)]))
    answers = recalculate(jobs, tmp_path, stored)
    for text, (rule, cases), theirs, ours in zip(texts, jobs, answers, stored, strict=True):
        print(text)  # the last one shown is the one that failed
        assert_agree(rule, cases, theirs)
        assert_agree(rule, cases, ours)
    assert {each.status for own in answers for each in own} >= {"ok", "error"}
