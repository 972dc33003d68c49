from datetime import date

import pytest

import statuary
from tests.writing import answers, register, rule_from, value_of, write

DATED = 'law as of day\ninput day: date "Day"\n'


def outputs(rule, name, *cases):
    return [each.outputs.get(name, each.status) for each in answers(rule, list(cases))]


def on(*days):
    return [{"day": day} for day in days]


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("2 + 3 * 4 ^ 2 / 8", 8),
        ("-2 ^ 2", -4),
        ("2 ^ 3 ^ 2", 512),
        ("10 - 3 - 2", 5),
        ("not 1 > 2 and (no or yes)", True),
        ("3 in (1, 2, 3)", True),
        ("$1,234.50 / $2", 617.25),
        ("min($5,100)", 5100),
        ("sum(k for k from 1 to 100)", 5050),
        ("sum(k for k from 1 to 100 where k > 98)", 199),
        ("sum(k for k from 3 to 2)", 0),
        ("product(k for k from 1 to 5)", 120),
        ("count(k > 3 for k in list(1, 4, 9))", 2),
        ("first(k for k from 1 to 50 where 100 / (20 - k) >= 10)", 10),
        ("last(list(k * k for k from 1 to 20))", 400),
        ("max(-k for k from 2 to 30)", -2),
        ("min(list(2020-01-01, 2019-01-01))", date(2019, 1, 1)),
        ("average(list($1, $2, $6))", 3),
        ("add_months(2023-01-31, 1)", date(2023, 2, 28)),
        ("years_between(2010-01-01, 2024-01-01)", 14),
        ("round(normal_quantile(97.5%), 0.0001)", 1.96),
        ("round(ln(exp(2)), 0.000001)", 2),
        ("round(annuity(makeham(0.00022, 0.0000027, 1.124), 65, 5%, payments: 1), 0.0001)", 13.5498),
        ('round(death_rate(mortality("soa:826"), 65), 0.000001)', 0.015592),
    ],
)
def test_formulas(tmp_path, formula, value):
    assert value_of(tmp_path, formula) == value


def test_each_row_gets_the_version_of_its_own_date(tmp_path):
    body = """
    version old, in force from 2000-01-01 through 2004-12-31
      output cap = 5
    version new amends old, in force again from 2010-01-01, assumed "The date is a guess."
      replace cap = 10
    version wish amends new, a bill
      replace cap = 99
    """
    rule = rule_from(tmp_path, DATED + body.replace("\n    ", "\n"))
    results = answers(rule, on("1999-12-31", "2004-12-31", "2005-01-01", "2010-01-01"))
    assert [(each.version, each.outputs.get("cap")) for each in results] == [
        (None, None),
        ("old", 5),
        (None, None),
        ("new", 10),
    ]
    assert results[2].reasons[0].input == "day"
    assert [len(each.warnings) for each in results] == [0, 0, 0, 1]

    pinned = statuary.load("test", "old", library=tmp_path).calc(day="2020-01-01")
    assert pinned.outputs == {"cap": 5} and "another date" in pinned.warnings[0]
    assert "a bill" in statuary.load("test", "wish", library=tmp_path).calc(day="2020-01-01").warnings[0]
    assert statuary.load("test", on="2001-01-01", library=tmp_path).calc(day="2020-01-01").version == "old"


def test_a_date_past_the_register_is_a_warning(tmp_path):
    rule = rule_from(tmp_path, DATED + 'statute "law"\n[1] output x = 1', {"law.toml": register("1")})
    within, past = answers(rule, on("2030-01-01", "2030-01-02"))
    assert not within.warnings and "later amendments are not recorded" in past.warnings[0]


def test_exceptions_that_disagree_are_an_error_that_cites_both(tmp_path):
    body = """
    statute "law"
    input n: number "n"
    [1] output cap = 10
    [2] notwithstanding cap = 20 when n > 1
    [3] notwithstanding cap = 10 * n when n >= 2
    """
    rule = rule_from(tmp_path, body, {"law.toml": register("1", "2", "3")})
    assert outputs(rule, "cap", {"n": 1}, {"n": 1.5}, {"n": 2}, {"n": 3}) == [10, 20, 20, "error"]
    assert rule.calc(n=3).reasons[0].clause == "Code 1, 2 and Code 1, 3"


def test_an_exception_to_a_function_sees_its_parameters(tmp_path):
    body = "f(x: number) = x\nnotwithstanding f = 0 when x < 0\noutput total = f(-5) + f(2)"
    assert rule_from(tmp_path, body).calc().outputs == {"total": 2}


def test_a_what_if_changes_only_its_own_formula(tmp_path):
    body = """
    input base: number "Base"
    double = 2 * base
    output shifted = (double with base = base + 1) + double
    output nested = (shifted with base = 10) with double = 1
    """
    assert answers(rule_from(tmp_path, body), [{"base": 1}])[0].outputs == {"shifted": 6, "nested": 2}


def test_a_used_rule_brings_its_requirements_and_its_other_inputs(tmp_path):
    other = """
    language 1
    rule "Other"
    input pay: money to $100 "Pay"
    input fee: money = $1 "Fee"
    require pay > $10 else "Too little."
    output cost = pay + fee
    """
    body = """
    input salary: money "Salary"
    use "other" as other when salary != $0 with pay = salary / 2
    output price = if salary = $0 then $0 else other.cost
    """
    rule = rule_from(tmp_path, body, {"other.rule": other})
    assert [each.name for each in rule.inputs] == ["salary", "fee"]
    cases = [{"salary": 0}, {"salary": 10}, {"salary": 40}, {"salary": 40, "fee": 5}, {"salary": 400}]
    assert outputs(rule, "price", *cases) == [0, "ineligible", 21, 25, "error"]


def test_a_new_plan_is_a_new_file_and_may_be_supposed_otherwise(tmp_path):
    files = {
        "base.rule": 'language 1\nlibrary "B"\ninput pay: money "Pay"\n'
        'needs share: rate "Share"\ndue = share * pay\n',
        "plans/north.rule": 'language 1\nplan "N"\nextends "base"\nshare = 10%\n',
        "plans/south.rule": 'language 1\nplan "S"\nextends "base"\nshare = 25% assumed "A guess."\n',
    }
    body = """
    input plan: plan from "plans" "Plan"
    input pay: money "Pay"
    output due = plan.due
    output half = plan.due with plan.share = 50%
    """
    north, south = answers(
        rule_from(tmp_path, body, files), [{"plan": each, "pay": 100} for each in ("North", "south")]
    )
    assert (north.outputs, north.warnings) == ({"due": 10, "half": 50}, [])
    assert south.outputs["due"] == 25 and "share" in south.warnings[0]


@pytest.mark.parametrize(
    ("between", "values"),
    [
        ("", ["error", 1, "error", 3, "error", "error", 7]),
        (", stepped", ["error", 1, 1, 3, 3, "error", 7]),
        (", interpolated", ["error", 1, 1.5, 3, "error", "error", 7]),
    ],
)
def test_tables_are_exact_stepped_or_interpolated_along_their_last_key(tmp_path, between, values):
    body = f"""
    input sex: male | female "Sex"
    input age: years "Age"
    factor(sex: male | female, age: years): number = table "t.csv"{between}
    output value = factor(sex, age)
    """
    rule = rule_from(
        tmp_path,
        body,
        {"t.csv": "# Invented\nSex,Age,Factor\nmale,50,1\nmale,60,3\nFemale,55,7\nfemale,56,\n"},
    )
    cases = [
        ("male", 49),
        ("male", 50),
        ("male", 52.5),
        ("male", 60),
        ("male", 61),
        ("female", 50),
        ("female", 55),
    ]
    assert outputs(rule, "value", *({"sex": sex, "age": age} for sex, age in cases)) == values


def test_a_schedule_rounds_its_running_balance_at_each_step(tmp_path):
    body = """
    input deposits: list of money from $0 "Deposits"
    output final = if length(deposits) = 0 then $0 else last(account.closing)
    schedule account for deposit in deposits
      opening = previous(closing, $0)
      output closing = round((opening + deposit) * 1.005, cent)
    """
    results = answers(
        rule_from(tmp_path, body), [{"deposits": each} for each in ("1; 1; 1", [100], [], [1, -1])]
    )
    assert [each.outputs.get("closing") for each in results] == [[1.01, 2.02, 3.04], [100.5], [], None]
    assert "Every item of deposits" in results[3].reasons[0].message


def test_a_reading_can_be_chosen_and_a_wrong_one_is_refused(tmp_path):
    body = 'reading way: high | low "Open."\noutput x = by way\n  high: 2\n  low: 1'
    assert rule_from(tmp_path, body).calc().outputs == {"x": 2}
    assert rule_from(tmp_path, body, readings={"way": "low"}).calc().outputs == {"x": 1}
    for readings, message in (
        ({"way": "mid"}, "high or low, not mid"),
        ({"ways": "low"}, "Did you mean way"),
    ):
        with pytest.raises(statuary.StatuaryError, match=message):
            rule_from(tmp_path, body, readings=readings)


def test_an_amendment_that_extends_a_law_from_a_date_leaves_the_gap_before_it(tmp_path):
    body = DATED + "output x = 1\nversion old, in force from 2000-01-01 through 2004-12-31"
    revival = 'language 1\namendment "A"\namends "test", from 2010-01-01\n'
    revival += "replace version old, in force from 2000-01-01\n"
    rule = rule_from(tmp_path, body, {"revival.rule": revival}, amend=["revival"])
    assert outputs(rule, "x", *on("2004-12-31", "2009-12-31", "2010-01-01")) == [1, "error", 1]


def test_an_amendment_reaches_the_rules_built_on_its_target(tmp_path):
    write(
        tmp_path,
        {
            "free.rule": 'language 1\namendment "A"\namends "pa/sb669"\n'
            "strike [limit]\nreplace interest_rate = 0%\n"
        },
    )
    rule = statuary.load("pa/act49", amend=[tmp_path / "free.rule"])
    pay = dict.fromkeys(("pay_year_1", "pay_year_2", "pay_year_3"), 1000)
    result = rule.calc(
        normal_cost_rate="5%",
        years_purchased=8,
        entry_date="2000-01-01",
        payment_date="2025-01-01",
        vested=True,
        **pay,
    )
    assert result.outputs == {"price": 400}
    with pytest.raises(statuary.StatuaryError, match="does not use"):
        statuary.load("or/combined-payroll", amend=[tmp_path / "free.rule"])


def test_an_adopted_value_clears_the_assumed_warning(tmp_path):
    adoption = {"ours.rule": 'language 1\namendment "A"\namends "test"\nreplace x = 2\n'}
    assert rule_from(tmp_path, 'output x = 1 assumed "A guess."').calc().warnings
    assert (
        not rule_from(tmp_path, 'output x = 1 assumed "A guess."', adoption, amend=["ours"]).calc().warnings
    )


def test_more_assumptions_than_a_machine_word_has_bits_are_all_tracked(tmp_path):
    lines = [f'a{n} = if k = {n} then (1 assumed "Guess {n}.") else 0' for n in range(70)]
    body = "\n".join(
        ['input k: number "k"', *lines, f"output x = sum({', '.join(f'a{n}' for n in range(70))}) / (k - 1)"]
    )
    results = answers(rule_from(tmp_path, body), [{"k": 0}, {"k": 69}, {"k": 70}, {"k": 1}])
    assert [[text.split()[-1] for text in each.warnings] for each in results] == [["a0."], ["a69."], [], []]
