import pytest

from statuary.errors import StatuaryError
from statuary.law.library import Library
from statuary.rule import Rule, graph_of
from tests.writing import write


def test_a_quick_graph_leaves_unchecked_only_what_the_answer_does_not_rest_on(tmp_path):
    files = {
        "sum.rule": 'language 1\nrule "Sum"\nspare = $1\noutput total = $2',
        "slip.rule": 'language 1\namendment "Slip"\namends "sum"\n  replace spare = $1 + 2%',
    }
    write(tmp_path, files)
    quick = graph_of(Library(tmp_path), "sum", amend="slip", thorough=False)
    assert Rule(quick).calc().outputs == {"total": 2}
    with pytest.raises(StatuaryError, match="money"):
        graph_of(Library(tmp_path), "sum", amend="slip")
