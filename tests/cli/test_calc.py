import json

import pytest

from statuary.cli.main import main

OFFICER = {
    "normal_cost_rate": "12%",
    "pay_year_1": "$46,000",
    "pay_year_2": "53500",
    "pay_year_3": "61500",
    "years_purchased": "3",
    "entry_date": "7/1/2005",
    "payment_date": "2022-07-01",
    "vested": "yes",
}


def calc(capsys, *flags, rule="pa/sb669", **changes):
    values = [f"{name}={value}" for name, value in (OFFICER | changes).items() if value is not None]
    status = main(["calc", rule, *values[:3], *flags, *values[3:]])
    return status, *capsys.readouterr()


def test_the_price_is_printed_with_its_version_and_warnings(capsys):
    status, out, _ = calc(capsys)
    assert status == 0
    assert out.startswith("price  $35,435.98\n") and "version pn1674" in out and "a bill, not law" in out


def test_an_ineligible_member_is_an_answer_with_every_clause(capsys):
    status, out, _ = calc(capsys, "--json", vested="no", military_years="3")
    printed = json.loads(out)
    assert (status, printed["status"], printed["outputs"]) == (0, "ineligible", {})
    assert printed["reasons"] == [
        {"message": "At most 2 years may be bought.", "clause": "SB 669, limit"},
        {"message": "Only a vested officer may buy credit.", "clause": "SB 669, vesting"},
    ]


def test_the_first_printing_does_not_ask_about_vesting(capsys):
    assert calc(capsys, "--version", "pn733", vested=None)[1].startswith("price  $35,435.98")


@pytest.mark.parametrize(
    ("changes", "name", "remedy"),
    [
        ({"pay_year_2": None}, "pay_year_2", "is missing"),
        ({"militry_years": "1"}, "militry_years", "Did you mean military_years?"),
        ({"years_purchased": "-3"}, "years_purchased", "must be above 0"),
        ({"normal_cost_rate": "12"}, "normal_cost_rate", "Write 12% or 0.12"),
        ({"entry_date": "2023-01-01"}, "payment_date", "2023-01-01. Correct one of them"),
        ({"entry_date": "2005-02-30"}, "entry_date", "2005-02-30"),
        ({"rule": "pa/act49"}, "payment_date", "it runs from 2024-09-06"),
    ],
)
def test_bad_input_gets_one_message_and_no_price(capsys, changes, name, remedy):
    status, out, err = calc(capsys, **changes)
    assert (status, out, err.count("\n")) == (2, "", 1) and remedy in err
    status, out, _ = calc(capsys, "--json", **changes)
    (reason,) = json.loads(out)["reasons"]
    assert (status, reason["input"]) == (2, name) and remedy in reason["message"]


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        (["--version", "pn1647"], "Did you mean pn1674?"),
        (["--amend", "nowhere.rule"], "no rule or amendment"),
        (["--amend", "pa/act49"], "not an amendment"),
        (["--reading", "part_year_interest=monthly"], "compound, simple or whole_years"),
        (["--on", "soon"], "The date of the law"),
        (["--library", "nowhere"], "not a folder"),
        (["--explian"], "--explian"),
        (["vested"], "not name=value"),
        (["vested=no"], "given twice"),
    ],
)
def test_json_is_one_object_even_when_the_command_is_at_fault(capsys, flags, remedy):
    status, out, _ = calc(capsys, "--json", *flags)
    printed = json.loads(out)
    assert (status, printed["status"]) == (2, "error") and remedy in printed["reasons"][0]["message"]
    assert list(printed) == list(json.loads(calc(capsys, "--json")[1]))


def test_an_explanation_gives_inputs_then_cited_steps_then_what_it_rests_on(capsys):
    member = "plan=TRA birth_date=1948-07-01 entry_date=1973-07-01 purchase_date=2003-07-01"
    words = [
        "calc",
        "mn/356.55",
        *member.split(),
        "service=30",
        "salary=62000",
        "years_purchased=5",
        "--explain",
    ]
    assert main(words) == 0
    opening, inputs, rest = capsys.readouterr().out.partition("\nInputs")
    assert "Price: $424,520.55 - $322,630.82 = $101,889.72" in opening
    out = inputs + rest
    order = [
        "\nInputs",
        "$62,000.00",
        "\nSteps",
        "$424,520.55",
        "$349,516.72",
        "$101,889.72",
        "\nReadings",
        "\nAssumed",
    ]
    assert [out.index(each) for each in order] == sorted(out.index(each) for each in order)

    main([*words, "--json"])
    clauses = {step["clause"] for step in json.loads(capsys.readouterr().out)["steps"]}
    statute = ["(a)", "(d)", *(f"(b)({n})" for n in range(1, 7)), *(f"(c)({n})" for n in range(1, 8))]
    assert {f"356.55 subd. 2{each}" for each in statute} <= clauses


def test_list_names_the_users_rules_beside_ours_and_points_out_a_broken_one(tmp_path, capsys, monkeypatch):
    (tmp_path / "ours.rule").write_text('language 1\nrule "Our own rule"\noutput x = 1\n')
    (tmp_path / "broken.rule").write_text('language 1\nrule "Broken"\noutput x = \n')
    monkeypatch.setenv("STATUARY_LIBRARY", str(tmp_path))
    assert main(["list"]) == 1
    out, err = capsys.readouterr()
    assert "Our own rule" in out and "mn/356.55" in out and "statuary check broken" in err


@pytest.mark.parametrize(
    ("slip", "warning"),
    [({"entry_date": "1905-07-01"}, "over 55 years"), ({"normal_cost_rate": "0.12%"}, "under 1%")],
)
def test_a_likely_slip_that_still_gives_a_price_is_warned_of(capsys, slip, warning):
    assert warning in calc(capsys, **slip)[1] and warning not in calc(capsys)[1]


def test_a_bill_names_the_law_that_followed_it(capsys):
    assert "pa/act49" in calc(capsys)[1]


def test_an_explanation_lists_only_the_requirements_that_bore_on_the_member(capsys):
    member = "plan=tra birth_date=1948-07-01 entry_date=1973-07-01 purchase_date=2003-07-01 service=30"
    words = f"calc mn/purchase kind=peace_corps {member} salary=62000 years_purchased=2 --explain"
    assert main(words.split()) == 0
    met = capsys.readouterr().out.partition("Requirements met")[2].partition("Result")[0]
    assert "354.537 and 354A.102, vesting" in met and "356.55 subd. 1(c)" in met
    assert "maternity" not in met and "military" not in met


@pytest.mark.parametrize(
    ("slip", "warning"),
    [("birth_date=1995-03-15 salary=82000", "under 14"), ("birth_date=1975-03-15 salary=82", "under $1,000")],
)
def test_a_likely_slip_about_a_minnesota_member_is_warned_of(capsys, slip, warning):
    member = "plan=tra entry_date=2001-09-01 purchase_date=2026-07-01 service=24 years_purchased=3"
    for facts, is_warned in ((slip, True), ("birth_date=1975-03-15 salary=82000", False)):
        assert main(f"calc mn/356.551 {member} {facts}".split()) == 0
        assert (warning in capsys.readouterr().out) == is_warned


def test_a_result_names_the_amendments_and_options_in_effect(capsys):
    flags = ["--amend", "pa/amendments/no-cap", "--on", "7/1/2022", "--reading", "part_year_interest=simple"]
    said = "Law as of: 2022-07-01\nAmendment: pa/amendments/no-cap\nReading: part_year_interest=simple\n"
    assert said in calc(capsys, *flags)[1] and said in calc(capsys, *flags, "--explain")[1]
    printed = json.loads(calc(capsys, *flags, "--version", "pn733", "--json")[1])
    assert printed["amendments"] == ["pa/amendments/no-cap"]
    assert printed["options"] == {
        "version": "pn733",
        "on": "2022-07-01",
        "readings": {"part_year_interest": "simple"},
    }


def test_a_fault_of_our_own_is_one_line_that_says_where(capsys, monkeypatch):
    def broken(*_):
        raise AssertionError

    monkeypatch.delenv("STATUARY_DEBUG", raising=False)
    monkeypatch.setattr("statuary.rule.build", broken)
    status, _, said = calc(capsys)
    assert (status, said.count("\n")) == (2, 1) and "AssertionError" not in said
    assert said.startswith("This is a fault in Statuary, at rule.py:")
