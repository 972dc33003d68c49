"""Small rule files, written for one test."""

from collections import Counter
from textwrap import dedent

import numpy as np

import statuary
from statuary.evaluate.results import message_of

HEAD = 'language 1\nrule "A test"\n'


def write(folder, files):
    for name, text in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dedent(text).lstrip("\n"), encoding="utf-8")


def rule_from(folder, body, files=(), **choices):
    write(folder, {"test.rule": HEAD + dedent(body), **dict(files)})
    return statuary.load("test", library=folder, **choices)


def value_of(folder, formula):
    result = rule_from(folder, f"output value = {formula}").calc()
    assert result.status == "ok", result.reasons
    return result.outputs["value"]


def register(*clauses):
    head = (
        'title = "A law"\ncitation = "Code 1"\nkind = "law"\nwhere = "Here"\nrecorded_through = 2030-01-01\n'
    )
    return head + "".join(f'[[clause]]\nid = "{clause}"\nsummary = "It says so."\n' for clause in clauses)


def answers(rule, cases):
    """Each case's result, having made sure that a batch and an explanation say exactly the same."""
    results = [rule.calc(**case) for case in cases]
    names = {name for case in cases for name in case}
    batch = rule.batch({name: [case.get(name) for case in cases] for name in names})
    for row, (case, result) in enumerate(zip(cases, results, strict=True)):
        assert rule.explain(**case).result == result, case
        assert (batch.status[row], batch.messages[row]) == (result.status, message_of(result)), case
        cells = {name: column[row] for name, column in batch.outputs.items() if not column.mask[row]}
        plain = {name: cell.item() if isinstance(cell, np.generic) else cell for name, cell in cells.items()}
        assert plain == result.outputs, case
    assert batch.warnings == Counter(warning for result in results for warning in result.warnings)
    return results
