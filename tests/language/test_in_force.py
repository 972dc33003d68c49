import pytest

import statuary
from statuary.errors import StatuaryError

TEMPORARY = """language 1
rule "A temporary method"
law as of day
input day: date "Day"
version enacted, in force from 2000-01-01 through 2003-12-31
  output fee = $1
"""
CHOOSER = """language 1
rule "Whichever governs"
law as of day
input day: date "Day"
use "temporary" as old when in_force(old)
output fee = if in_force(old) then old.fee else $2
output was_in_force = in_force(old) with day = 2003-12-31
"""
PERMANENT = """language 1
amendment "No expiry"
amends "temporary"
  replace version enacted, in force from 2000-01-01
"""
DAYS = ["1999-12-31", "2000-01-01", "2003-12-31", "2004-01-01"]


def load(folder, chooser=CHOOSER, **choices):
    for name, text in {"temporary": TEMPORARY, "chooser": chooser, "permanent": PERMANENT}.items():
        (folder / f"{name}.rule").write_text(text)
    return statuary.load("chooser", library=str(folder), **choices)


@pytest.mark.parametrize(("amend", "fees"), [([], [2, 1, 1, 2]), (["permanent"], [2, 1, 1, 1])])
def test_in_force_follows_the_used_files_dates_as_amended(tmp_path, amend, fees):
    rule = load(tmp_path, amend=amend)
    assert [rule.calc(day=day).outputs["fee"] for day in DAYS] == fees
    assert list(rule.batch({"day": DAYS}).outputs["fee"]) == fees


def test_in_force_can_be_asked_of_another_date(tmp_path):
    assert load(tmp_path).calc(day="2020-01-01").outputs == {"fee": 2, "was_in_force": True}


@pytest.mark.parametrize("argument", ["day", "1", "nothing", "old.fee"])
def test_in_force_takes_only_a_used_file(tmp_path, argument):
    with pytest.raises(StatuaryError, match="asks about a file that this one uses"):
        load(tmp_path, CHOOSER + f"output other = in_force({argument})\n")
