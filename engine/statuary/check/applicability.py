"""When a file applies to a case: whether it is reached, and whether it has any law on the date."""

from typing import TYPE_CHECKING

from statuary.check.graph import Message, Node
from statuary.check.instances import ALWAYS, Instance, Scope
from statuary.errors import listed
from statuary.language.source import Span
from statuary.law.in_force import Timeline
from statuary.law.versions import EARLIEST, LATEST, describe_days
from statuary.values.kinds import DATE, NUMBER, YES_NO

if TYPE_CHECKING:
    from statuary.check.names import Checker


def outer_scope(scope: Scope) -> Scope:
    """The scope of the line that brought this file in."""
    link = scope.instance.link
    assert link
    return Scope(link.parent, scope.file, scope.supposed).within(link.days, link.provision, link.name)


def link_holds(checker: "Checker", scope: Scope, span: Span) -> Node:
    """Whether the file that brings this one in does so for the case in hand."""
    link, nodes = scope.instance.link, checker.nodes
    assert link
    outer = outer_scope(scope)
    test = nodes.yes
    if link.plan:
        chosen = checker.value(outer, link.name, span)
        test = (
            nodes.operate("=", chosen, nodes.choice(link.plan))
            if link.plan in chosen.type.choices
            else nodes.no
        )
    elif link.use and link.use.when:
        test = checker.typed(link.use.when, outer, YES_NO, "A condition")
    return nodes.both(checker.during(link.days, outer, span), test)


def is_exhaustive(instance: Instance, name: str) -> bool:
    """Whether every case reaches one of the files behind a name."""
    return all(
        provision and getattr(provision.statement, "when", None) is None
        for _, provision in instance.pieces(name)
    )


def days_with_law(timeline: Timeline) -> list[range]:
    runs: list[range] = []
    for period in timeline.periods:
        start = runs.pop().start if runs and runs[-1].stop == period.days.start else period.days.start
        runs.append(range(start, period.days.stop))
    return runs


def falls_in(checker: "Checker", days: range, scope: Scope, span: Span) -> Node:
    nodes, test = checker.nodes, checker.nodes.yes
    for sign, day in ((">=", days.start), ("<", days.stop)):
        if day not in (EARLIEST, LATEST):
            test = nodes.both(
                test, nodes.operate(sign, checker.law_date(scope, span), nodes.constant(DATE, day))
            )
    return test


def has_law(checker: "Checker", scope: Scope, span: Span) -> Node:
    test = checker.nodes.no
    for days in days_with_law(scope.instance.timeline):
        test = checker.nodes.either(falls_in(checker, days, scope, span), test)
    return test


def no_law_message(checker: "Checker", scope: Scope, span: Span) -> Message:
    runs = days_with_law(scope.instance.timeline)
    if runs == [ALWAYS]:
        return ()
    covered = listed(map(describe_days, runs))
    remedy = "Correct the date, or use the rule that governs then."
    return (
        f"{scope.instance.id} is not in force on ",
        checker.law_date(scope, span),
        f": it runs {covered}. {remedy}",
    )


def no_law(checker: "Checker", scope: Scope, span: Span) -> Node:
    return checker.nodes.fail(NUMBER, no_law_message(checker, scope, span), span)
