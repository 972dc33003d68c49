"""Declarations change by date, as definitions do. A formula has to suit only those of its own dates."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING

from statuary.check.instances import UNKNOWN_DAYS, Scope, runs_of
from statuary.errors import listed
from statuary.graph.nodes import Call, Constant, If, Node, Wrapper
from statuary.language.source import Span
from statuary.law.timeline import Piece
from statuary.law.versions import ALWAYS, common_days, describe_days
from statuary.values.kinds import Type

if TYPE_CHECKING:
    from statuary.check.names import Checker


def by_runs(
    checker: "Checker", scope: Scope, runs: Sequence[Piece], span: Span, make: Callable[[Scope, Piece], Node]
) -> Node:
    """Makes a value for each run that the scope's dates reach, in a scope narrowed to it; picks by date."""
    reached = [each for each in runs if common_days(each.days, scope.days)] or runs
    if len(reached) == 1:
        return make(scope, reached[0])
    values = checker.each(
        reached, lambda run: make(scope._replace(days=common_days(run.days, scope.days)), run)
    )
    if all(each is values[0] for each in values):
        return values[0]
    cases = [(run.days.start, value) for run, value in zip(reached, values, strict=True)]
    return checker.nodes.by_date(checker.law_date(scope, span), cases, span)


def where_declared(
    checker: "Checker",
    scope: Scope,
    name: str,
    span: Span,
    declares: Callable[[object], bool],
    then: Callable[[Scope], Node],
    otherwise: Callable[[Scope], Node],
) -> Node:
    """For a name with another meaning, which it keeps on the dates when the file does not declare it."""
    pieces = scope.instance.pieces(name) or [Piece(ALWAYS, None)]
    runs = runs_of(pieces, lambda provision: declares(provision and provision.statement))

    def make(inner: Scope, run: Piece) -> Node:
        return (then if declares(run.provision and run.provision.statement) else otherwise)(inner)

    return by_runs(checker, scope, runs, span, make)


def days_in(checker: "Checker", home: Scope, scope: Scope, span: Span) -> range:
    """A formula's dates as another file counts them, which need not go by the same date."""
    if scope.days == ALWAYS or checker.law_date(home, span) is checker.law_date(scope, span):
        return scope.days
    return UNKNOWN_DAYS


def type_in_force(checker: "Checker", node: Node, scope: Scope, span: Span) -> Type:
    """A value's type, less the choices that it has only on other dates than the scope's."""
    days = scope.days
    if not node.type.choices or days in (ALWAYS, UNKNOWN_DAYS):
        return node.type
    day = checker.law_date(scope, span)

    @cache
    def possible(each: Node) -> frozenset[str]:
        match each:
            case _ if each.always_fails:
                return frozenset()
            case If(test=Call(function=sign, arguments=(left, Constant(value=edge)))) if (
                left is day and sign.name == "exactly <" and not days.start < edge < days.stop
            ):
                return possible(each.then if days.stop <= edge else each.otherwise)
            case If():
                return possible(each.then) | possible(each.otherwise)
            case Wrapper() if each.type == each.value.type:
                return possible(each.value)
        return frozenset(each.type.choices)

    choices = tuple(each for each in node.type.choices if each in possible(node))
    return node.type._replace(choices=choices or node.type.choices)


def in_words(values: Sequence[tuple[str, str, range]]) -> str:
    """What may differ by file and by date: "5% through 2019-12-31 and 8% from 2020-01-01"."""
    if len({value for value, _, _ in values}) == 1:
        return values[0][0]
    by_file = len({file for _, file, _ in values}) > 1
    words = (
        value + f" in {file}" * by_file + f" {describe_days(days)}" * (days != ALWAYS)
        for value, file, days in values
    )
    return listed(dict.fromkeys(words))
