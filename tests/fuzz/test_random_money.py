"""Random arithmetic on amounts up to $10 billion, against fractions. STATUARY_FUZZ multiplies the seeds."""

import math
import operator
import os
import random
from fractions import Fraction
from textwrap import dedent

import pytest

from tests.excel.workbook.recalculate import recalculate
from tests.writing import answers, rule_from

ROUNDS = int(os.environ.get("STATUARY_FUZZ", "1"))
CENT = Fraction(1, 100)
INPUTS = 'input a: money "a"\ninput b: money from $0 "b"\ninput c: money from $0 "c"\n'
INPUTS += 'input r: rate "r"\ninput s: rate "s"\ninput n: number from 1 to 30 "n"\n'
ROUNDINGS = {
    "round": lambda units: math.floor(units + Fraction(1, 2)),
    "round_up": math.ceil,
    "round_down": math.floor,
}
COMPARISONS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, ">=": operator.ge, ">": operator.gt}
JOINS = {"({} + {})": operator.add, "({} - {})": operator.sub, "max({}, {})": max, "min({}, {})": min}
RATES = {
    "r": lambda case: case["r"],
    "(r - s)": lambda case: case["r"] - case["s"],
    "(1 - s)": lambda case: 1 - case["s"],
    "50%": lambda case: Fraction(1, 2),
    "7.25%": lambda case: Fraction(725, 10_000),
}


def amount(rng, depth, may_multiply=True):
    """A formula, and the same as a function of a case in fractions."""
    if depth == 0:
        name = rng.choice("abc")
        return name, lambda case: case[name]
    form = rng.choice([*JOINS, "({} - {})", "sum", *["times"] * 3 * may_multiply])
    text, value = amount(rng, depth - 1, may_multiply and form != "times")
    if form == "times":
        rate = rng.choice(list(RATES))
        return f"({text} * {rate})", lambda case: value(case) * RATES[rate](case)
    if form == "sum" and "sum" not in text:
        loops = [
            "(sum({} for k from 1 to n) / n)",
            "sum({} / n for k from 1 to n)",
            "average({} for k from 1 to n)",
        ]
        return rng.choice(loops).format(text), value
    form = form if form in JOINS else "({} - {})"
    other_text, other = amount(rng, rng.randrange(depth), may_multiply)
    return form.format(text, other_text), lambda case: JOINS[form](value(case), other(case))


def rounded(name, value, unit):
    return (1 if value > 0 else -1) * ROUNDINGS[name](abs(value) / unit) * unit


def outputs(rng):
    """For each output: its formula, the exact amounts that it decides on, and its exact answer."""
    for _ in range(6):
        text, value = amount(rng, rng.randint(1, 3))
        name, (unit, size) = rng.choice(list(ROUNDINGS)), rng.choice([("cent", CENT)] * 3 + [("dollar", 1)])
        yield f"{name}({text}, {unit})", value, lambda case, v=value, n=name, u=size: rounded(n, v(case), u)
        yield f"floor({text} / cent)", value, lambda case, v=value: math.floor(v(case) / CENT)
        sign, (other_text, other) = rng.choice(list(COMPARISONS)), amount(rng, rng.randint(0, 1))
        test = COMPARISONS[sign]

        def gap(case, left=value, right=other):
            return left(case) - right(case)

        for formula in (f"{text} {sign} {other_text}", f"{text} - {other_text} {sign} $0"):
            yield formula, gap, lambda case, gap=gap, test=test: test(gap(case), 0)


def random_case(rng):
    """Most are near one another, or add up, so that ties and cancellations are common."""
    top = 10 ** rng.randint(4, 12)
    b = rng.randrange(top // 2, top)
    c = rng.choice([rng.randrange(top - b + 1), max(0, b - rng.randrange(500_000)), rng.randrange(500)])
    a = rng.choice([min(b + c, top), b - c, c - b, b - 1, b, rng.randrange(top)])
    r = rng.choice([Fraction(rng.randrange(10_000), 10_000), Fraction(rng.randrange(1, 20), 20)])
    s = rng.choice([r - Fraction(1, 1000), Fraction(rng.randrange(10_000), 10_000), Fraction(9999, 10_000)])
    if rng.random() < 0.3 and math.gcd(r.numerator * 10_000 // r.denominator, 10_000) == 1:
        # b times r is then a millionth of a dollar from a cent, or from half of one.
        wanted = rng.choice([1, 4999, 5001, 9999]) * pow(int(r * 10_000), -1, 10_000) % 10_000
        b += wanted - b % 10_000
        a = round(b * r)
    return {"a": a * CENT, "b": b * CENT, "c": c * CENT, "r": r, "s": s, "n": rng.randint(1, 30)}


def trial(folder, seed, rows):
    rng = random.Random(seed)
    formulas = list(outputs(rng))
    body = INPUTS + "".join(f"output x{at} = {text}\n" for at, (text, _, _) in enumerate(formulas))
    cases = [random_case(rng) for _ in range(rows)]
    typed = [{name: float(value) for name, value in case.items()} for case in cases]
    return rule_from(folder, body), formulas, cases, typed


@pytest.mark.parametrize("seed", range(25 * ROUNDS))
def test_both_evaluators_agree_with_fractions(tmp_path, seed):
    rule, formulas, cases, typed = trial(tmp_path, seed, 60)
    for case, given, result in zip(cases, typed, answers(rule, typed), strict=True):
        for (text, _, exact), found in zip(formulas, result.outputs.values(), strict=True):
            assert found == float(exact(case)), (text, given)


@pytest.mark.parametrize("seed", range(3 * ROUNDS))
def test_a_running_balance_gathers_no_error_however_many_rows(tmp_path, seed):
    body = """
        schedule rows for k from 1 to 10 * n
          owed = previous(owed, a) - c * r
          left = previous(left, b) - b / (10 * n)
        output owed = round_down(last(rows.owed), cent)
        output paid = round(sum(c * r for k from 1 to 10 * n), cent)
        output is_paid = last(rows.left) = $0
    """
    rng = random.Random(seed)
    cases = [random_case(rng) | {"r": Fraction(rng.randint(1, 9), 1000)} for _ in range(60)]
    typed = [{name: float(value) for name, value in case.items()} for case in cases]
    for case, result in zip(cases, answers(rule_from(tmp_path, INPUTS + dedent(body)), typed), strict=True):
        paid = case["c"] * case["r"] * 10 * case["n"]
        exact = [rounded("round_down", case["a"] - paid, CENT), rounded("round", paid, CENT), True]
        assert list(result.outputs.values()) == list(map(float, exact)), case


def is_beyond_a_spreadsheet(value, case):
    """As docs/guarantees.md says: all but on a half or whole cent, among very large amounts."""
    off = abs(value - round(value * 200) / Fraction(200))
    return 0 < off < Fraction(1, 10**14) * max(abs(value), abs(case["a"]), case["b"], case["c"])


@pytest.mark.parametrize("round_", range(ROUNDS))
def test_a_workbook_agrees_with_fractions(tmp_path, round_):
    trials, stored, compared = [trial(tmp_path, 1000 + 6 * round_ + at, 30) for at in range(6)], [], 0
    recalculated = recalculate([(rule, typed) for rule, _, _, typed in trials], tmp_path, stored)
    for (_, formulas, cases, typed), *sheets in zip(trials, recalculated, stored, strict=True):
        for case, given, *rows in zip(cases, typed, *sheets, strict=True):
            for at, (text, decided_on, exact) in enumerate(formulas):
                if not is_beyond_a_spreadsheet(decided_on(case), case):
                    wanted = exact(case)
                    wanted = ("no", "yes")[wanted] if isinstance(wanted, bool) else float(wanted)
                    assert [row.outputs[f"x{at}"] for row in rows] == [wanted] * 2, (text, given)
                    compared += 1
    assert compared > 0.97 * sum(len(formulas) * len(cases) for _, formulas, cases, _ in trials)
