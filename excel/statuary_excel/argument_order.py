"""A function keeps its name under other law, so its arguments must keep their places."""

from statuary.errors import StatuaryError, listed
from statuary.law.choices import Choices
from statuary.law.library import Library
from statuary.rule import Rule, graph_of


def in_the_usual_order(library: Library, location: str, rule: Rule) -> Rule:
    """The rule's own inputs, then those of adopted amendments, then those of any on trial."""
    graph = rule.graph
    if not (graph.choices.on_trial or graph.law.amendments):
        return rule
    laws = (False, True) if graph.law.adoption and graph.choices.on_trial else (False,)
    graphs = (graph_of(library, Choices(location), with_settings=each) for each in laws)
    usual = list(dict.fromkeys(each.name for earlier in graphs for each in earlier.inputs))
    own = {each.name: each for each in rule.inputs}
    kept = [name for name in usual if name in own]
    if kept != usual[: len(kept)] or len(kept) < min(len(usual), len(own)):
        gone = listed(name for name in usual if name not in own)
        raise StatuaryError(
            f"Under this law {rule.id} has no input {gone}, so formulas already written would give their "
            "arguments in the wrong places. Use statuary excel workbook."
        )
    return Rule(graph._replace(inputs=tuple(own[name] for name in dict.fromkeys([*kept, *own]))))
