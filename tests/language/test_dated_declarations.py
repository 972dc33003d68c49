"""An amendment or a version changes a declaration for its own dates alone."""

import pytest

import statuary
from statuary.cli.main import main
from tests.excel.workbook.recalculate import assert_agree, recalculate
from tests.writing import HEAD, answers, rule_from, write

DATED = 'law as of day\ninput day: date "Day"\n'
BASE = HEAD + DATED + "version first, in force from 1990-01-01\n  dues = $40\noutput owed = dues * 2\n"
BEFORE, AFTER = "2039-12-31", "2040-01-01"


def amended(folder, body, changes, files=(), target='"test", from 2040-01-01', **choices):
    lines = "".join(f"  {line}\n" for line in changes.splitlines())
    bill = f'language 1\namendment "A bill"\namends {target}\n{lines}'
    return rule_from(folder, body, {"bill.rule": bill, **dict(files)}, amend="bill", **choices)


def either_side(rule, **case):
    results = answers(rule, [case | {"day": day} for day in (BEFORE, AFTER)])
    return [list(each.outputs.values()) or each.reasons[0].message for each in results]


@pytest.mark.parametrize("naming", ["", " version first"])
def test_a_replaced_version_reaches_a_file_that_extends_it_from_the_amendments_date(tmp_path, naming):
    change = "replace version first, in force from 1990-01-01\n  replace dues = $45"
    rule = amended(
        tmp_path, f'extends "base"{naming}', change, {"base.rule": BASE}, '"base", from 2040-01-01'
    )
    assert either_side(rule) == [[80], [90]]


def test_a_version_that_an_amendment_adds_is_extended_from_its_first_day(tmp_path):
    change = "replace version first, in force from 1990-01-01 through 2039-12-31\n"
    change += "version second amends first, in force from 2040-01-01\n  replace dues = $45"
    rule = amended(tmp_path, 'extends "base"', change, {"base.rule": BASE}, '"base"')
    assert either_side(rule) == [[80], [90]]


def test_a_call_is_matched_to_the_parameters_of_its_date(tmp_path):
    body = DATED + "net(gross: money, tax: money) = gross - tax\noutput x = net(gross: $9, tax: $2)\n"
    rule = amended(
        tmp_path, body + "output y = net($9, $2)", "replace net(tax: money, gross: money) = gross - tax"
    )
    assert either_side(rule) == [[7, 7], [7, -7]]


def test_a_function_may_gain_a_parameter_along_with_its_callers(tmp_path):
    change = "replace net(gross: money, tax: money) = gross - tax\nreplace x = net($9, $2)"
    assert either_side(
        amended(tmp_path, DATED + "net(gross: money) = gross\noutput x = net($9)", change)
    ) == [[9], [7]]


def test_a_new_name_supplies_a_used_files_input_only_from_its_date(tmp_path):
    used = HEAD + 'input rebate: money from $0 "Rebate"\noutput net = $70 - rebate'
    rule = amended(tmp_path, DATED + 'use "used" as u\noutput x = u.net', "rebate = $5", {"used.rule": used})
    assert either_side(rule, rebate=1) == [[69], [65]]
    assert either_side(rule) == ["rebate is missing. Give it: Rebate.", [65]]


def test_a_new_name_hides_a_unit_or_a_built_in_only_from_its_date(tmp_path):
    body = DATED + "output x = round($1.26, cent)\noutput y = abs(-3)"
    assert either_side(amended(tmp_path, body, "cent = $0.10\nabs(n: number) = n")) == [[1.26, 3], [1.3, -3]]


def test_a_choice_exists_and_needs_a_case_only_from_its_date(tmp_path):
    body = DATED + 'input job: clerk | nurse "Job"\nsame = job\noutput x = by same\n  clerk: 1\n  nurse: 2'
    change = 'replace input job: nurse | pilot "Job"\nreplace x = by same\n  nurse: 3\n  pilot: 4'
    rule = amended(tmp_path, body, change)
    assert either_side(rule, job="pilot") == [
        "job must be clerk or nurse under the law of this date, and is pilot.",
        [4],
    ]
    assert either_side(rule, job="clerk")[0] == [1] and "nurse or pilot" in either_side(rule, job="clerk")[1]
    with pytest.raises(statuary.StatuaryError, match="no case for pilot"):
        amended(tmp_path, body, 'replace input job: clerk | nurse | pilot "Job"')


def test_the_input_that_dates_the_law_can_be_amended_and_stays_required(tmp_path):
    rule = amended(
        tmp_path, DATED + "output x = year_of(day)", 'replace input day: date from 2041-01-01 "Other"'
    )
    assert rule.inputs[0].required
    assert either_side(rule)[0] == [2039] and "at least 2041-01-01" in either_side(rule)[1]


def test_an_explanation_has_the_default_and_the_reading_of_its_date(tmp_path):
    body = (
        DATED
        + 'input fee: money = $3 "Fee"\nreading way: up | down "Way"\n'
        + "output x = if way = up then fee else -fee"
    )
    rule = amended(
        tmp_path, body, 'replace input fee: money = $4 "Fee"\nreplace reading way: down | up | flat "Way"'
    )
    for day, default, way in ((BEFORE, "$3", "up"), (AFTER, "$4", "down")):
        explanation = rule.explain(day=day)
        assert (explanation.inputs[1].shown, explanation.readings[0].chosen) == (f"not given: {default}", way)
        assert "Amendment: bill" in str(explanation)
    flat = statuary.load("test", amend="bill", readings={"way": "flat"}, library=tmp_path)
    assert either_side(flat) == ["The reading way is up or down on this date, not flat.", [-4]]


def test_a_new_output_is_neither_the_headline_nor_present_before_its_date(tmp_path):
    rule = amended(tmp_path, DATED + "part = $1\noutput whole = part * 5", "replace output part = $2")
    assert either_side(rule) == [[5], [10, 2]]


def test_a_name_that_one_version_has_cannot_be_added_again(tmp_path):
    body = DATED + "version a, in force from 1990-01-01 through 1999-12-31\n  output x = 1\n"
    body += "version b amends a, in force from 2000-01-01\n  levy = 2\n  replace x = levy"
    with pytest.raises(statuary.StatuaryError, match="levy is already defined"):
        amended(tmp_path, body, "levy = 3", target='"test"')


def test_a_replacement_is_shown_as_what_it_replaced(tmp_path):
    rule = amended(tmp_path, "output share = 40%", "replace share = 0.45", target='"test"')
    assert rule.explain().outputs[0].shown == "45%"


def test_replace_with_a_condition_points_to_an_exception(tmp_path):
    with pytest.raises(statuary.StatuaryError, match=r"notwithstanding x = \.\.\. when"):
        amended(tmp_path, DATED + "output x = 1", "replace x = 2 when day > 2040-01-01")


def test_a_workbook_has_room_for_the_widest_range_of_any_date(tmp_path):
    body = DATED + 'input n: number from 0 to 9 "Count"\noutput x = sum($7 for k from 1 to n)'
    rule = amended(tmp_path, body, 'replace input n: number from 0 to 4 "Count"')
    cases = [{"day": day, "n": n} for day in (BEFORE, AFTER) for n in (4, 9)]
    found = recalculate([(rule, cases)], tmp_path)[0]
    assert [each.outputs.get("x") for each in found] == [28, 63, 28, None]
    assert_agree(rule, cases, found)


def test_a_what_if_cannot_reach_a_date_with_no_law(tmp_path):
    write(tmp_path, {"base.rule": BASE + "output earlier = owed with law_date = add_years(day, -50)"})
    rule = statuary.load("base", library=tmp_path)
    assert "not in force on 1989-12-31" in either_side(rule)[0] and either_side(rule)[1] == [80, 80]


def test_an_input_that_only_an_amendment_reads_is_demanded_only_from_its_date(tmp_path):
    body = DATED + 'input hired: date "Hired"\noutput fee = 5%'
    changes = 'notwithstanding fee = 6% when hired > 2030-01-01\ncheck hired: hired < day else "Later."'
    assert either_side(amended(tmp_path, body, changes)) == [[0.05], "hired is missing. Give it: Hired."]
    assert amended(tmp_path, body, changes, on=BEFORE).calc().outputs == {"fee": 0.05}


def test_a_member_is_told_that_a_value_given_was_set_aside(tmp_path):
    used = HEAD + 'input rebate: money "Rebate"\noutput net = $70 - rebate'
    rule = amended(tmp_path, DATED + 'use "used" as u\noutput x = u.net', "rebate = $5", {"used.rule": used})
    before, after = answers(rule, [{"day": day, "rebate": 1} for day in (BEFORE, AFTER)])
    assert not before.warnings and "rebate was given, but the law of this date sets it" in after.warnings[0]


def test_check_tries_new_parameters_on_the_rules_that_call_them(tmp_path, capsys):
    files = {
        "tools.rule": 'language 1\nlibrary "Tools"\nnet(gross: money, tax: money) = gross - tax',
        "pay.rule": HEAD + 'use "tools" as t\noutput x = t.net($9, $2)',
        "bill.rule": 'language 1\namendment "A bill"\namends "tools"\n  replace net(gross: money) = gross',
    }
    write(tmp_path, files)
    assert main(["check", str(tmp_path / "bill.rule")]) == 1
    assert "bill.rule:4:3: An amendment gives it these parameters." in capsys.readouterr().out


def test_a_replaced_schedule_keeps_its_outputs_and_none_outlives_it(tmp_path):
    body = DATED + "schedule s for k from 1 to 2\n  output c = k"
    assert either_side(amended(tmp_path, body, "replace schedule s for k from 1 to 3\n  c = k * 2")) == [
        [[1, 2]],
        [[2, 4, 6]],
    ]
    other = amended(tmp_path, body, "replace schedule s for k from 1 to 3\n  output d = k")
    assert either_side(other) == [[[1, 2]], "The law of this date has no c."]


def test_a_later_rate_changes_neither_how_a_number_was_shown_nor_whether_it_was_right(tmp_path):
    rule = amended(
        tmp_path,
        DATED + 'times = 3\noutput words = "{times} times"\noutput note = "{levy}"',
        "replace times = 30%\nlevy = 1",
    )
    assert either_side(rule)[0] == ["3 times", "{levy}"] and not rule.calc(day=BEFORE).warnings
