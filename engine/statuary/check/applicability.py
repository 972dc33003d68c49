"""When a file applies to a case: whether it is reached, and whether it has any law on the date."""

from typing import TYPE_CHECKING

from statuary.check.instances import Instance, Scope
from statuary.errors import listed
from statuary.graph.nodes import Node, Wording
from statuary.language import syntax
from statuary.language.source import Span, problem
from statuary.law.timeline import Timeline
from statuary.law.versions import ALWAYS, EARLIEST, LATEST, describe_days
from statuary.messages import About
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
    for days in scope.instance.timeline.days_with_law:
        test = checker.nodes.either(falls_in(checker, days, scope, span), test)
    return test


def in_force(checker: "Checker", written: syntax.Expression, scope: Scope) -> Node:
    """Whether a used file has law on the date. Its `when` is left out, so that the `when` itself may ask."""
    nodes, span = checker.nodes, written.span
    children = scope.instance.children(written.text) if isinstance(written, syntax.Name) else []
    if not children or any(each.link and each.link.plan for each in children):
        raise problem(span, 'in_force asks about a file that this one uses. Give the name after its "as".')
    test = nodes.no
    for child in children:
        assert child.link
        inner = Scope(child, scope.file, scope.supposed)
        is_used = checker.during(child.link.days, scope, span)
        test = nodes.either(nodes.both(is_used, has_law(checker, inner, span)), test)
    return test


def see_also(timeline: Timeline) -> str:
    return "".join(f" {each.register.see_also}" for each in timeline.statutes[:1] if each.register.see_also)


def no_law_message(checker: "Checker", scope: Scope, span: Span) -> Wording:
    runs = scope.instance.timeline.days_with_law
    if runs == [ALWAYS]:
        return ()
    covered = listed(map(describe_days, runs))
    remedy = f"Correct the date, or use the rule that governs then.{see_also(scope.instance.timeline)}"
    return (
        f"{scope.instance.id} is not in force on ",
        checker.law_date(scope, span),
        f": it runs {covered}. {remedy}",
    )


def no_law(checker: "Checker", scope: Scope, span: Span) -> Node:
    return checker.nodes.fail(NUMBER, no_law_message(checker, scope, span), span, About.NO_LAW)
