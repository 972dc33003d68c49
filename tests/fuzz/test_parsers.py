"""Any text gives a result or a diagnostic. Set STATUARY_FUZZ to a number to run that many times as long."""

import os
import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import statuary
from statuary.golden.audit import audit
from statuary.law.library import BUNDLED
from statuary.values import kinds
from statuary.values.reading import BadValue, read_value
from statuary.values.showing import show
from tests.fuzz.random_rules import TABLES, random_case, random_rule
from tests.writing import write

ROUNDS = int(os.environ.get("STATUARY_FUZZ", "1"))
TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\w.$%-]+|\s+|.')
OPERAND = re.compile(r"[$\d].*|\w+_\w+|pay|share|span|flag|bonus|start|colour|red|k|sum|list|min|last")
ODD = [
    "\0",
    "\ufeff",
    "“",
    "9" * 400,
    "2023-02-30",
    "{",
    '"{x"',
    "\t",
    "\n",
    "\n  ",
    "\x0c",
    "é",
    '"../x"',
    "law_date",
]
REAL = ["pa/sb669", "pa/act49", "or/combined-payroll", "mn/356.551", "mn/common/coordinated"]


def damaged(rng, text):
    """Half the time only operands are swapped, so that the text still parses and the checker is reached."""
    tokens, is_gentle = TOKEN.findall(text), rng.random() < 0.5
    places = [
        place
        for place, token in enumerate(tokens)
        if (OPERAND.fullmatch(token) if is_gentle else token.strip())
    ]
    for _ in range(rng.choice([1, 1, 1, 2, 5])):
        other = tokens[rng.choice(places)]
        tokens[rng.choice(places)] = other if is_gentle else rng.choice(["", rng.choice(ODD), other])
    lines = "".join(tokens).split("\n")
    if rng.random() < 0.2:
        lines.insert(rng.randrange(len(lines)), rng.choice(lines))
    return "\n".join(lines)


@pytest.mark.parametrize("seed", range(4 * ROUNDS))
def test_a_damaged_random_rule_loads_and_runs_or_gets_a_diagnostic(tmp_path, seed):
    rng, outcomes = random.Random(seed), set()
    for _ in range(100):
        text = damaged(rng, random_rule(rng))
        write(
            tmp_path,
            {"random.rule": text}
            | {name: damaged(rng, csv) if rng.random() < 0.1 else csv for name, csv in TABLES.items()},
        )
        print(text)  # shown only on failure
        try:
            rule = statuary.load("random", library=tmp_path)
            cases = [random_case(rng) for _ in range(3)]
            outcomes |= {str(rule.explain(**case)) and "ran" for case in cases}
            assert len(rule.batch({name: [case[name] for case in cases] for name in cases[0]}).messages) == 3
        except statuary.StatuaryError as error:
            outcomes.add(str(error) and "refused")
    assert outcomes == {"ran", "refused"}


@pytest.mark.parametrize("seed", range(2 * ROUNDS))
def test_a_damaged_real_rule_is_checked_without_a_crash(tmp_path, seed):
    rng, faults = random.Random(seed), 0
    for _ in range(25):
        text = damaged(rng, (BUNDLED.rules / f"{rng.choice(REAL)}.rule").read_text(encoding="utf-8"))
        write(tmp_path, {"damaged.rule": text})
        print(text)  # shown only on failure
        faults += len(audit(None, [str(tmp_path / "damaged.rule")]).faults)
    assert faults


TYPES = [
    kinds.MONEY,
    kinds.RATE,
    kinds.YEARS,
    kinds.DATE,
    kinds.YES_NO,
    kinds.Type(kinds.Kind.CHOICE, ("a", "b")),
]
TYPES += [kinds.Type(kinds.Kind.LIST, item=each) for each in (kinds.MONEY, kinds.DATE)]
NEARLY_VALUES = st.text("0123456789.,-+/$%() eE;:TJulyMar٣²", max_size=24)


@settings(max_examples=1500 * ROUNDS, derandomize=True, deadline=None)
@given(
    st.sampled_from(TYPES),
    NEARLY_VALUES | st.text() | st.floats() | st.integers() | st.decimals() | st.dates(),
)
def test_any_typed_value_is_read_as_something_showable_or_refused(value_type, raw):
    try:
        value = read_value(value_type, raw)
    except BadValue as error:
        assert str(error).endswith((".", "?"))
    else:
        assert value is None or not re.search("nan|inf", show(value_type, value), re.IGNORECASE)
