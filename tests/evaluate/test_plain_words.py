import json
import re

import pytest

import statuary
from statuary.cli.main import main
from statuary.golden.examples import examples_of
from statuary.law.library import Library
from tests.writing import register, rule_from, write

TEACHER = "kind=out_of_state plan=tra birth_date=1980-03-15 entry_date=2008-08-25 purchase_date=2026-12-21"
TEACHER += " service=18 salary=78000 years_purchased=4"


def brief(rule, **inputs):
    return [each.sentence for each in rule.explain(**inputs).brief.steps]


def calc(capsys, *flags):
    assert main(["calc", "mn/purchase", *TEACHER.split(), *flags]) == 0
    return capsys.readouterr().out


def test_the_brief_is_a_screenful_that_opens_the_explanation(capsys):
    short, whole = calc(capsys, "--brief"), calc(capsys, "--explain")
    sentence = (
        "The minimum applies: $78,000 × 17.81% × 4 years = $55,567.20, more than the present value of "
        "$41,806.31."
    )
    assert sentence in short and "356.551 subd. 2(c)" in short and len(short.splitlines()) < 35
    assert short.index("Warning:") < short.index("About the law: the answer rests on 9 assumed values.")
    assert short.partition("\n\nWarning")[0] in whole.partition("\nInputs")[0]
    assert not re.search(r"^ +\d+\. \S*[._]\w", whole, re.MULTILINE)
    assert len(re.findall(r"^ +\d+\. Age \.", whole, re.MULTILINE)) == 1
    assert "Mortality after retirement: TRA's annuity factors are not public" in whole


def test_programs_still_get_names_and_every_step(capsys):
    printed = json.loads(calc(capsys, "--explain", "--json"))
    assert {"method.age", "method.permanent.age", "method.permanent.present_value"} <= {
        each["name"] for each in printed["steps"]
    }
    assert "retired_mortality" in printed["warnings"][-1] and "adopted" not in printed


@pytest.mark.parametrize(
    ("formula", "sentence"),
    [
        ("pay - (pay - $1)", "Due: $100 - ($100 - $1) = $1.00."),
        ("pay / (2 * 5)", "Due: $100 ÷ (2 × 5) = $10.00."),
        ("pay * (2 ^ 3) ^ 2", "Due: $100 × (2 ^ 3) ^ 2 = $6,400.00."),
        ("round_up(pay / 3, dollar)", "Due: $100 ÷ 3 = $34.00, rounded up to a multiple of $1."),
        ("if pay > $50 then pay * 2 else pay", "Due: $100 × 2 = $200.00, as pay of $100 is above $50."),
        ("if pay < $50 then pay else $7", "Due: $7.00, as pay of $100 is at least $50."),
        ("min(pay * 2, cap)", "The cap applies: $150.00, less than $200.00 (pay × 2)."),
        ("max(pay * 1.5, cap)", "Due: $100 × 1.5 = $150.00, the same as the cap of $150.00."),
        (
            "$1\nnotwithstanding due = pay * 3 when pay > $9",
            "Due: $100 × 3 = $300.00, by an exception, as pay of $100 is above $9.",
        ),
    ],
)
def test_a_step_is_told_with_its_figures(tmp_path, formula, sentence):
    rule = rule_from(tmp_path, f'input pay: money "Pay"\ncap = $150\noutput due = {formula}')
    assert brief(rule, pay=100)[0] == sentence


def test_the_brief_follows_an_amendment(tmp_path):
    write(
        tmp_path,
        {
            "flat.rule": (
                'language 1\namendment "A"\namends "pa/sb669"\n  replace price = $900 * years_purchased'
            )
        },
    )
    rule = statuary.load("pa/act49", amend=tmp_path / "flat.rule")
    case = dict(examples_of(rule.graph.timeline.file)[0].given)
    assert brief(rule, **case) == ["Price: $900 × 3 years = $2,700.00."]


def figure(text):
    text = re.sub(r" years?|[$,]", "", text).replace("×", "*").replace("÷", "/").replace("^", "**")
    return eval(re.sub(r"([\d.]+)%", r"(\1/100)", text))


@pytest.mark.parametrize(
    "rule_id", ["mn/purchase", "mn/annuity", "or/invoice", "pa/sb669-cost", "funding/amortization"]
)
def test_every_sum_in_a_brief_can_be_done_by_hand(rule_id):
    rule, sums = statuary.load(rule_id), []
    for example in examples_of(Library().open(rule_id)):
        for sentence in brief(rule, **dict(example.given)):
            sums += re.findall(r": ([^:=]+) = (-?\$?[\d,.]*\d%?)", sentence)
    assert sums and all(
        figure(left) == pytest.approx(figure(right), rel=2e-4, abs=0.02) for left, right in sums
    )


def test_labels_reach_people_and_never_programs(tmp_path, capsys):
    text = (
        'input n_x: number "N"\nsub_total = n_x * 2\noutput x_y = sub_total + 1\nwarn "sub_total and n_x '
        'are large." when n_x > 1\n'
    )
    rule = rule_from(tmp_path, text + 'label n_x "count"\nlabel x_y "grand total"')
    assert rule.calc(n_x=2).warnings == ["sub_total and n_x are large."]
    assert rule.calc().reasons[0].message.startswith("n_x is missing")
    assert "Grand total: 4 + 1 = 5." in (told := str(rule.explain(n_x=2)))
    assert "Sub total and count (n_x) are large." in told
    assert main(["calc", str(tmp_path / "test.rule")]) == 2
    assert capsys.readouterr().err.startswith("Count (n_x) is missing.")


def test_a_label_must_name_something_and_its_words_stay_free_as_names(tmp_path):
    with pytest.raises(statuary.StatuaryError, match="Did you mean total"):
        rule_from(tmp_path, 'output total = 1\nlabel totl "sum"')
    text = "label = 1\nsettable(x: number) = x\nletter = 2\nheading: lead | footnote = lead\n"
    text += "output paragraph = if heading = lead then label + settable(letter) else 0"
    assert rule_from(tmp_path, text).calc().outputs == {"paragraph": 3}


def test_an_amendment_may_label_what_it_adds_and_strike_what_is_labelled(tmp_path):
    change = (
        'language 1\namendment "A"\namends "test"\n  strike old\n  new = 2\n  replace x = new * 2\n  label '
        'new "fresh value"'
    )
    rule = rule_from(tmp_path, 'old = 1\noutput x = old\nlabel old "stale"', {"a.rule": change}, amend="a")
    assert rule.explain().brief.steps[0].words == "fresh value × 2"


def test_the_rule_page_links_each_clause_and_takes_only_web_addresses(tmp_path, capsys):
    law = (
        'link = "https://example.org/code#{clause}"\n'
        + register(1, 2)
        + 'link = "https://example.org/two?a=1&b=2"\n'
    )
    rule_from(tmp_path, 'statute "code"\n[1, 2] output x = 1', {"code.toml": law})
    command = ["show", str(tmp_path / "test.rule"), "-o", str(tmp_path / "page.html")]
    assert main(command) == 0
    links = re.findall('href="(.*?)"', (tmp_path / "page.html").read_text("utf-8"))
    assert links == ["https://example.org/code#1", "https://example.org/two?a=1&amp;b=2"]
    write(tmp_path, {"code.toml": law.replace("https://example.org/two", "javascript:alert(1)")})
    assert main(command) == 2 and "begins with https://" in capsys.readouterr().err
