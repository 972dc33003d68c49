"""Drafting faults, as a drafter meets them at the command line."""

import pytest

FAULTS = {
    "replace costs_rate = 12%": "There is no costs_rate to replace. Did you mean cost_rate?",
    "strike ceiling": "There is no ceiling to strike.",
    "strike [3]": "has no clause 3.",
    "replace cost_rate = base_rate": "Nothing is called base_rate.",
    "cost_rate = 12%": 'cost_rate is already defined. To change it, begin with "replace".',
    "strike cost_rate": "cost_rate is struck, but this still uses it.",
    "replace price = 5": "price is money, and this makes it number.",
    'replace input years: yes/no "Years"': "years is years, and this makes it yes/no.",
    "replace cost_rate = 12": "cost_rate is a rate, and this has no percent sign. Write 12% or",
    "replace cost_rate = by date from 2000-01-01: 0.1 from 2005-01-01: 11": "no percent sign. Write 11% or",
    "replace cap = 5%": "cap is years, and this is a rate.",
    "version next amends revised, in force from 2020-02-01": "No version is in force from 2020-01-01 through",
    "version next amends revised, in force from 2019-06-01": "Two versions are in force at once.",
    "replace version enacted, in force from 2000-01-01 through 2008-12-31": "in force from 2009-01-01",
    "replace version first, in force from 2000-01-01": "There is no version first.",
}


@pytest.mark.parametrize("change", FAULTS)
def test_a_fault_is_named_with_its_line_and_nothing_is_priced(desk, change):
    desk.amend("draft", change)
    checked = desk.run("check draft.rule")
    compared = desk.run("compare leave members.csv --amend draft.rule -o note.html")
    assert (checked.status, compared.status) == (1, 2)
    for ran in (checked, compared):
        assert FAULTS[change] in ran.text
        assert "draft.rule:4:" in ran.text
    assert not (desk.folder / "note.html").exists()


@pytest.mark.parametrize(
    "change", ["replace cost_rate = 0.12", "replace cost_rate = 120%", "replace cap = 7"]
)
def test_a_rate_may_be_written_as_a_fraction_or_be_large(desk, change):
    desk.amend("draft", change)
    assert desk.run("check draft.rule").status == 0


def test_amending_a_rule_that_is_not_there_points_at_the_line(desk):
    desk.amend("draft", "replace cap = 7", target='"leaves"')
    ran = desk.run("check draft.rule")
    assert ran.status == 1
    assert "draft.rule:3:8: There is no rule leaves. Did you mean leave?" in ran.text


def test_striking_what_only_another_rule_still_uses_is_a_fault(desk):
    desk.amend("draft", "strike [2]")
    ran = desk.run("check draft.rule")
    assert ran.status == 1
    assert "billing.rule:5:15: cap is struck, but this still uses it." in ran.text


@pytest.mark.parametrize("second", ["replace cap = 8", "strike [2]"])
def test_two_amendments_may_not_change_the_same_thing(desk, second):
    desk.amend("one", "replace cap = 7")
    desk.amend("two", second)
    ran = desk.run("compare leave members.csv --amend one.rule --amend two.rule")
    assert ran.status == 2
    assert "two.rule:4:3: Two amendments change the same thing." in ran.text
    assert "one.rule:4:3: The other is here." in ran.text


def test_an_amendment_to_some_other_rule_is_refused(desk):
    ran = desk.run("compare leave members.csv --amend pa/amendments/no-cap")
    assert ran.status == 2
    assert "amends pa/sb669, which leave does not use" in ran.text
