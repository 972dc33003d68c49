"""Where files are found, and what the fingerprint of those files covers."""

import pytest

import statuary
from statuary.cli.main import main
from statuary.law.choices import Choices
from statuary.law.files import Drafts
from statuary.law.library import Library
from statuary.rule import Rule, graph_of
from tests.writing import HEAD, register, rule_from, write

FEES = 'language 1\nlibrary "Fees"\nfee = '
BILL = 'language 1\namendment "A bill"\namends "total"\n'
LIBRARY = {
    "law/total.rule": HEAD + 'use "fees" as f\nextra = $0\noutput x = f.fee + extra',
    "law/fees.rule": FEES + "$8",
}
PLANS = HEAD + 'input plan: plan from "state", "city" "Plan"\noutput x = plan.fee'


def total(folder, changes, drafts):
    write(folder, LIBRARY | {"drafts/bill.rule": BILL + changes} | drafts)
    return (
        statuary.load("total", amend=folder / "drafts/bill.rule", library=folder / "law").calc().outputs["x"]
    )


def test_a_copy_beside_an_amendment_hides_nothing(tmp_path):
    changes = '  replace extra = $1\nexample "It", derived "8 + 1"\n  expect x = $9'
    assert total(tmp_path, changes, {"drafts/fees.rule": FEES + "$2"}) == 9
    assert main(["test", str(tmp_path / "drafts/bill.rule"), "--library", str(tmp_path / "law")]) == 0


def test_an_amendment_may_use_a_new_file_beside_it_but_not_a_rival_copy(tmp_path):
    changes = '  use "{}" as g\n  replace extra = g.fee'
    assert total(tmp_path, changes.format("more"), {"drafts/more.rule": FEES + "$2"}) == 10
    with pytest.raises(statuary.StatuaryError, match="both in the library and, differently, beside"):
        total(tmp_path, changes.format("fees"), {"drafts/fees.rule": FEES + "$2"})


def test_two_folders_cannot_offer_one_plan(tmp_path):
    plans = {f"{each}/fire.rule": 'language 1\nplan "Fire"\nfee = $1' for each in ("state", "city")}
    write(tmp_path, {"r.rule": PLANS, **plans})
    with pytest.raises(statuary.StatuaryError, match="state/fire and city/fire would both be the plan fire"):
        statuary.load("r", library=tmp_path)


def test_a_library_may_be_held_in_memory_alone(tmp_path):
    files = {
        "r.rule": PLANS,
        "state/a.rule": 'language 1\nplan "A"\nfee = $1',
        "city/b.rule": 'language 1\nplan "B"\nfee = $2',
    }
    folder = tmp_path / "nowhere"
    held = Rule(
        graph_of(Library(folder, Drafts({folder / name: text for name, text in files.items()})), Choices("r"))
    )
    assert held.calc(plan="b").outputs == {"x": 2} and not folder.exists()
    write(folder, files)
    assert statuary.load("r", library=folder).fingerprint == held.fingerprint


def test_the_fingerprint_tells_which_file_holds_which_text(tmp_path):
    def fingerprint(folder, first, second):
        files = {"a.rule": FEES + first, "b.rule": FEES + second}
        return rule_from(
            tmp_path / folder, 'use "a" as a\nuse "b" as b\noutput x = a.fee - b.fee', files
        ).fingerprint

    assert (
        fingerprint("one", "$1", "$2")
        == fingerprint("moved", "$1", "$2")
        != fingerprint("swapped", "$2", "$1")
    )


def test_the_fingerprint_covers_each_option_however_it_is_written():
    options = [{}, {"version": "pn733"}, {"on": "2022-07-01"}, {"on": "2022-07-02"}]
    options += [{"readings": {"part_year_interest": each}} for each in ("simple", "whole_years")]
    prints = [statuary.load("pa/sb669", **each).fingerprint for each in options]
    assert len(set(prints)) == len(options)
    assert statuary.load("pa/sb669", on="7/1/2022").fingerprint == prints[2]


@pytest.mark.parametrize(
    ("title", "code_page"), [("Закон", "cp1251"), ("Zákon č. 1", "cp1250"), ("Loi § 1", "cp1252")]
)
def test_the_fingerprint_follows_a_registers_words_and_not_its_code_page(tmp_path, title, code_page):
    def fingerprint(words, encoding):
        (tmp_path / "law.toml").write_bytes(register("1").replace("A law", words).encode(encoding))
        return rule_from(tmp_path, 'statute "law"\n[1] output x = 1').fingerprint

    assert fingerprint(title, code_page) == fingerprint(title, "utf-8") != fingerprint(title[::-1], "utf-8")


def test_the_fingerprint_covers_the_order_of_amendments_only_where_it_matters(tmp_path):
    def fingerprints(change):
        bills = {
            f"{each}.rule": f'language 1\namendment "A"\namends "test"\n  {change.format(each)}'
            for each in "ab"
        }
        body = "version one, a bill\n  output x = 1"
        return {rule_from(tmp_path, body, bills, amend=list(order)).fingerprint for order in ("ab", "ba")}

    assert len(fingerprints("version {} amends one, a bill")) == 2 and len(fingerprints("{} = 1")) == 1


def test_an_amendment_may_bring_a_plan_but_not_a_rival_register(tmp_path):
    plan = 'language 1\nplan "A plan"\nfee = '
    files = {
        "law/r.rule": PLANS,
        "law/state/a.rule": plan + "$1",
        "law/city/b.rule": plan + "$2",
        "law/act.toml": register("1"),
    }
    bill = 'language 1\namendment "A bill"\nstatute "act"\namends "r"\n  [1] y = 1'
    write(
        tmp_path,
        files
        | {"drafts/bill.rule": bill, "drafts/city/c.rule": plan + "$3", "drafts/city/b.rule": plan + "$9"},
    )
    rule = statuary.load("r", amend=tmp_path / "drafts/bill.rule", library=tmp_path / "law")
    assert rule.batch({"plan": ["b", "c"]}).outputs["x"].tolist() == [2, 3]
    write(tmp_path, {"drafts/act.toml": register("1", "2")})
    with pytest.raises(statuary.StatuaryError, match="act is both in the library and"):
        statuary.load("r", amend=tmp_path / "drafts/bill.rule", library=tmp_path / "law")


def test_files_that_are_checked_together_may_name_one_another(tmp_path):
    write(tmp_path, LIBRARY | {"drafts/bill.rule": BILL + "  replace extra = $1"})
    assert main(["check", str(tmp_path / "law/total.rule"), str(tmp_path / "drafts/bill.rule")]) == 0
