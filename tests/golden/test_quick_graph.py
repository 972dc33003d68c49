import pytest

from statuary.errors import StatuaryError
from statuary.law.choices import Choices
from statuary.law.library import Library
from statuary.rule import Rule, graph_of
from tests.writing import write


def test_a_quick_graph_leaves_unchecked_only_what_the_answer_does_not_rest_on(tmp_path):
    files = {
        "sum.rule": 'language 1\nrule "Sum"\nspare = $1\noutput total = $2',
        "slip.rule": 'language 1\namendment "Slip"\namends "sum"\n  replace spare = $1 + 2%',
    }
    write(tmp_path, files)
    quick = graph_of(Library(tmp_path), Choices.of("sum", amend="slip"), trial_plans=frozenset())
    assert Rule(quick).calc().outputs == {"total": 2}
    with pytest.raises(StatuaryError, match="money"):
        graph_of(Library(tmp_path), Choices.of("sum", amend="slip"))


def test_a_plan_left_out_of_a_quick_graph_is_an_error_and_never_another_plans_price(tmp_path):
    files = {
        "dues.rule": 'language 1\nrule "Dues"\ninput plan: plan from "plans" "Plan"\noutput due = plan.fee',
        "plans/north.rule": 'language 1\nplan "North"\nfee = $1',
        "plans/south.rule": 'language 1\nplan "South"\nfee = $2',
    }
    write(tmp_path, files)
    rule = Rule(graph_of(Library(tmp_path), Choices("dues"), trial_plans=frozenset({"south"})))
    assert rule.calc(plan="south").outputs == {"due": 2}
    assert rule.calc(plan="north").status == "error"
