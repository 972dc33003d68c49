import pytest

import statuary
from statuary.cli.main import main
from tests.writing import answers, rule_from

HEAD = 'law as of day\ninput day: date "Day"\ninput new: yes/no = no "New"\n'
PLAN = 'language 1\nplan "A plan"\nshare = '
VERSIONS = "version a, in force from 1990-01-01 through 1999-12-31\n  share = 4%\n"
VERSIONS += "version b amends a, in force from 2000-01-01\n  replace share = 7\n"


def load(folder, body, changes=None, files=(), **choices):
    bill = {"bill.rule": f'language 1\namendment "A bill"\namends "test"\n  {changes}'}
    body = f"{HEAD}{body}\noutput cost = $100 * share"
    return rule_from(folder, body, bill | dict(files), amend=["bill"] * bool(changes), **choices)


@pytest.mark.parametrize(
    ("body", "changes"),
    [
        ("share = 4%\nnotwithstanding share = 7 when new", None),
        ("share = 4%", "notwithstanding share = 7 when new"),
        ("share = 4%", "replace share = if new then 7 else 5%"),
        ("share: rate = 0.04", 'replace share = 7 assumed "A guess."'),
        ("low = 3%\nshare = low + 1%", "replace share = 7"),
        ("share = by date\n  from 1990-01-01: 4%\n  from 2000-01-01: 7", None),
        (VERSIONS, None),
        ("share = 4%", "new_share = 7\n  notwithstanding share = new_share when new"),
        ('input share: rate = 7 "Share"', None),
        ("share = 4%\nother = share with share = 7", None),
    ],
)
def test_a_bare_number_among_small_rates_is_refused(tmp_path, body, changes):
    with pytest.raises(statuary.StatuaryError, match="Write 7% or, if it is meant, 700%"):
        load(tmp_path, body, changes)


def test_the_other_settings_may_be_in_another_version_or_plan(tmp_path):
    with pytest.raises(statuary.StatuaryError, match="Write 7%"):
        load(tmp_path, VERSIONS, version="b")
    plans = {"plans/a.rule": f"{PLAN}4%", "plans/b.rule": f"{PLAN}7"}
    with pytest.raises(statuary.StatuaryError, match="Write 7%"):
        load(tmp_path, 'input plan: plan from "plans" "Plan"\nshare = plan.share', files=plans)


@pytest.mark.parametrize(
    ("body", "changes"),
    [
        ("share = 150%", "notwithstanding share = 2 when new"),
        ("share = 150%", "replace share = 2"),
        ("share: rate = 2", None),
        ("same(rate: rate) = rate\nshare = same(2)", None),
    ],
)
def test_where_it_may_be_meant_it_is_priced_with_a_warning(tmp_path, capsys, body, changes):
    (result,) = answers(load(tmp_path, body, changes), [{"day": "2020-01-01", "new": True}])
    assert result.outputs == {"cost": 200} and "Write 2% or, if it is meant, 200%" in result.warnings[0]
    assert main(["check", str(tmp_path / ("bill.rule" if changes else "test.rule"))]) == 0
    assert "0 faults, 1 warning" in capsys.readouterr().out


@pytest.mark.parametrize(
    "body",
    [
        "share = if new then 1 else 95%",
        "share = 4%\nnotwithstanding share = 0.07 when new",
        "share = 4%\nnotwithstanding share = 700% when new",
        "share = 4\nnotwithstanding share = 7 when new",
        "share: number = if new then 3 else 50%",
        "share = if new then 1 else 0%",
        "schedule a for k from 1 to 2\n  v = 12\nschedule b for k from 1 to 2\n  v = 5%\n"
        "share = sum(a.v) * sum(b.v)",
    ],
)
def test_what_is_plainly_meant_passes_without_a_word(tmp_path, body):
    assert load(tmp_path, body).calc(day="2020-01-01").warnings == []


def test_a_doubt_about_an_amendment_is_not_told_before_its_date(tmp_path):
    bill = 'language 1\namendment "A bill"\namends "test", from 2040-01-01\n  replace share = 2'
    rule = rule_from(tmp_path, f"{HEAD}output share = 150%", {"bill.rule": bill}, amend="bill")
    assert [len(rule.calc(day=day).warnings) for day in ("2039-12-31", "2040-01-01")] == [0, 1]


@pytest.mark.parametrize(
    ("body", "changes", "doubt"),
    [
        ('input asked: rate = 4% "Asked"\nshare = min(asked, 7)', None, "set beside a rate"),
        ('share = 4%\nrequire share <= 7 else "Too high."', None, "set beside a rate"),
        ("share = discount(7, 10)", None, "A rate is wanted here"),
        ("served: years = 3\nshare = 2% * served", "replace share = 1.9 * served", "comes to years"),
        ('input share: rate to 10% = 12% "Share"', None, "outside its range"),
    ],
)
def test_other_likely_slips_are_warned_of(tmp_path, body, changes, doubt):
    assert doubt in load(tmp_path, body, changes).calc(day="2020-01-01").warnings[0]


def test_an_amendment_that_replaces_a_small_rate_by_1_is_refused(tmp_path):
    with pytest.raises(statuary.StatuaryError, match="Write 1% or"):
        load(tmp_path, "share = 4%", "replace share = 1")
