"""Turns each kind of expression into graph nodes."""

import re
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING

from statuary.check import (
    applicability,
    bands,
    calls,
    dating,
    loops,
    own_values,
    records,
    references,
    table_files,
)
from statuary.check.instances import UNKNOWN_DAYS, Scope, Supposition
from statuary.check.nodes import Reported
from statuary.errors import listed, suggest
from statuary.functions.tables import LOOK_UP
from statuary.graph.nodes import As, Assumption, Node, Text, Wording
from statuary.language import syntax
from statuary.language.parser import parse_message
from statuary.language.source import RuleError, Span, problem
from statuary.law.versions import ALWAYS, common_days
from statuary.values.kinds import NUMBER, OPAQUE, ORDERED, TEXT, YES_NO, Kind, Type

if TYPE_CHECKING:
    from statuary.check.names import Checker


def lower(checker: "Checker", expression: syntax.Expression, scope: Scope, wanted: Type | None) -> Node:
    nodes = checker.nodes
    match expression:
        case syntax.Literal() if expression.type == TEXT and (parts := _quoting(expression, scope)):
            return nodes.make(Text, TEXT, message(checker, parts, scope), expression.span)
        case syntax.Literal():
            return nodes.constant(expression.type, expression.value)
        case syntax.Name():
            return references.name(checker, expression, scope, wanted)
        case syntax.Operation():
            return _operation(checker, expression, scope)
        case syntax.Call():
            return calls.call(checker, expression, scope)
        case syntax.Conditional():
            test, then, otherwise = checker.each(
                (expression.test, expression.then, expression.otherwise),
                lambda part: (
                    test_of(checker, part, scope)
                    if part is expression.test
                    else checker.lower(part, scope, wanted)
                ),
            )
            return nodes.choose(test, then, otherwise, expression.span)
        case syntax.ByDate():
            return _by_date(checker, expression, scope, wanted)
        case syntax.Bands():
            return bands.lower(checker, expression, scope, wanted)
        case syntax.RecordsFile():
            return records.from_a_table(checker, scope, expression)
        case syntax.ByChoice():
            return _by_choice(checker, expression, scope, wanted)
        case syntax.Assumed():
            return assumed(checker, checker.lower(expression.value, scope, wanted), expression, scope)
        case syntax.WhatIf():
            return _what_if(checker, expression, scope, wanted)
        case syntax.Each():
            return loops.each(checker, expression, scope)
        case syntax.Unparsed():
            raise Reported
        case syntax.Fail():
            text = message(checker, expression.message, scope)
            return nodes.fail(wanted or NUMBER, text, expression.span, citations=scope.citations)
    raise problem(
        expression.span, 'A table is defined by itself, with its keys: name(age: years): rate = table "...".'
    )


def test_of(checker: "Checker", expression: syntax.Expression, scope: Scope) -> Node:
    return checker.typed(expression, scope, YES_NO, "A condition")


def message(checker: "Checker", parts: syntax.Message, scope: Scope) -> Wording:
    def said(part: str | syntax.Expression) -> str | Node:
        if isinstance(part, str):
            return part
        if (node := checker.lower(part, scope)).type.fields:
            raise problem(
                part.span, f"A message cannot show {node.type}. Name one of its columns, after a dot."
            )
        return node

    return tuple(checker.each(parts, said))


def _quoting(text: syntax.Literal, scope: Scope) -> syntax.Message:
    """Text with values in braces, in parts. If they hold no name of the rule's, they are just braces."""
    try:
        parts = parse_message(text.span) if "{" in text.value else ()
    except RuleError:
        return ()

    def is_known(name: str) -> bool:
        pieces = [
            each for each in scope.instance.pieces(name) if common_days(each.days, scope.days or ALWAYS)
        ]
        return (
            name in scope.locals
            or name == syntax.LAW_DATE
            or bool(pieces)
            and all(each.provision for each in pieces)
        )

    return parts if any(is_known(name) for name in syntax.names_in(parts) if name != scope.owner) else ()


def assumed(checker: "Checker", node: Node, expression: syntax.Assumed, scope: Scope) -> Node:
    if not expression.reason:
        raise problem(expression.span, "Say between the quotation marks why this value is assumed.")
    assumption = Assumption(scope.owner or "a condition", expression.reason)
    return own_values.marked(checker, scope, node, assumption, expression.span)


def _operation(checker: "Checker", expression: syntax.Operation, scope: Scope) -> Node:
    nodes, sign, span = checker.nodes, expression.operator, expression.span
    if sign in ("and", "or", "not"):
        tests = checker.each(expression.operands, lambda each: test_of(checker, each, scope))
        return (
            nodes.negate(*tests)
            if sign == "not"
            else nodes.both(*tests)
            if sign == "and"
            else nodes.either(*tests)
        )
    if sign not in ("=", "!=", "in"):
        operands = checker.each(expression.operands, lambda each: checker.lower(each, scope))
        if sign in ("<", "<=", ">", ">="):
            checker.settings.beside(scope, expression.operands, operands, nodes.ranges)
            return nodes.compare(sign, operands[0], operands[1], span)
        if sign == "/":  # so that a divisor which comes to zero is seen to
            operands[1] = nodes.exact(operands[1])
        return nodes.operate(sign, *operands, span=span)
    subject = checker.lower(expression.operands[0], scope)
    options = checker.each(expression.operands[1:], lambda each: checker.lower(each, scope, subject.type))
    test = nodes.is_one_of(subject, options, span)
    return nodes.negate(test) if sign == "!=" else test


def case(checker: "Checker", label: str, value: syntax.Expression, scope: Scope, wanted: Type | None) -> Node:
    """One case of `by`, marked so that an explanation can show it without the others."""
    node = checker.lower(value, scope, wanted)
    return checker.nodes.make(As, node.type, node, f"{formula_text(value.span)}, {label}")


@lru_cache(maxsize=4096)
def formula_text(span: Span) -> str:
    """A formula on one line. The reasons for assumed values are given once, elsewhere."""
    return re.sub(r' assumed "[^"]*"', " assumed", span.one_line).replace("( ", "(")


def _by_date(checker: "Checker", expression: syntax.ByDate, scope: Scope, wanted: Type | None) -> Node:
    days = [day for day, _ in expression.cases]
    for earlier, later in pairwise(days):
        if later.value <= earlier.value:
            raise problem(
                later.span, "This date is not after the one above it. List the dates in order, once each."
            )
    values = checker.each(
        expression.cases, lambda each: case(checker, f"from {each[0].span.text}", each[1], scope, wanted)
    )
    day = checker.law_date(scope, expression.span)
    too_early = (
        f"{scope.owner or 'A value'} is recorded from {days[0].span.text}, so it is not known on ",
        day,
        ".",
    )
    failure = checker.nodes.fail(NUMBER, too_early, expression.span, citations=scope.citations)
    cases = [(0, failure), *((each.value, value) for each, value in zip(days, values, strict=True))]
    return checker.nodes.by_date(day, cases, expression.span)


def _by_choice(checker: "Checker", expression: syntax.ByChoice, scope: Scope, wanted: Type | None) -> Node:
    nodes = checker.nodes
    subject = checker.lower(expression.subject, scope)
    if subject.type.kind is not Kind.CHOICE:
        raise problem(
            expression.subject.span,
            f'These cases are choices, and this is {subject.type}. For bands, write "from 55:".',
        )
    choices = subject.type.choices
    left = dict.fromkeys(choices)
    for name in (name for names, _ in expression.cases for name in names):
        if name.text not in choices:
            remedy = suggest(name.text, choices, f"Its choices are {listed(choices)}.")
            raise problem(name.span, f"{name.text} is not a choice of {expression.subject.text}. {remedy}")
        if left.pop(name.text, True):
            raise problem(name.span, f"{name.text} has a case above already. Keep one.")
    if left and expression.otherwise is None:
        in_force = dating.type_in_force(checker, subject, scope, expression.span).choices
        if lacking := listed(each for each in left if each in in_force):
            raise problem(
                expression.subject.span, f'There is no case for {lacking}. Add it, or add "otherwise:".'
            )
    subject_text = expression.subject.text
    written = [
        (f"for {subject_text} {listed((each.text for each in names), 'or')}", value)
        for names, value in expression.cases
    ]
    written += [(f"for any other {subject_text}", expression.otherwise)] if expression.otherwise else []
    values = checker.each(written, lambda each: case(checker, *each, scope, wanted))
    tests = [
        nodes.is_one_of(subject, [nodes.choice(each.text) for each in names]) for names, _ in expression.cases
    ]
    return nodes.ladder(list(zip(tests, values[:-1], strict=False)), values[-1], expression.span)


def _what_if(checker: "Checker", expression: syntax.WhatIf, scope: Scope, wanted: Type | None) -> Node:
    supposed = dict(scope.supposed)
    for name, value in expression.bindings:
        keys = references.keys(checker, name, scope)
        declared = keys[0][0].widest_type(keys[0][1])
        if declared:
            node = checker.nodes.widened(checker.typed(value, scope, declared, name.text), declared)
        else:
            node = checker.lower(value, scope)
        text = f"{name.text} = {value.span.one_line}"
        for key in keys:
            supposed[key] = Supposition(node, text, scope.citations)
            checker.suppositions.append((key, node, name.span.through(value.span)))
            checker.settings.add(scope, *key, declared or node.type, value, node)
    inner, span = scope._replace(supposed=supposed), expression.span
    if scope.days == ALWAYS and scope.instance.timeline.days_with_law == [ALWAYS]:
        return checker.lower(expression.value, inner, wanted)
    if checker.law_date(inner, span) is checker.law_date(scope, span):
        return checker.lower(expression.value, inner, wanted)
    node = checker.lower(expression.value, inner._replace(days=UNKNOWN_DAYS), wanted)
    # A used file answers for its own dates, so only this file's own law has to be in force on the new one.
    named = (each for name in syntax.names_in(expression.value) for each in scope.instance.provisions(name))
    if (
        any(not isinstance(each.statement, syntax.Input | syntax.Use) for each in named)
        or scope.carried is not None
    ):
        has_law, no_law = (
            applicability.has_law(checker, inner, span),
            applicability.no_law(checker, inner, span),
        )
        return checker.nodes.choose(has_law, node, no_law)
    return node


def is_table(body: syntax.Expression) -> bool:
    return isinstance(body.value if isinstance(body, syntax.Assumed) else body, syntax.TableFile)


def table(checker: "Checker", scope: Scope, statement: syntax.Definition, keys: tuple[Node, ...]) -> Node:
    """A table's value at these keys or, with none, the table itself."""
    body = statement.body
    file = body.value if isinstance(body, syntax.Assumed) else body
    assert isinstance(file, syntax.TableFile)
    key_types = tuple(each.type for each in statement.parameters)
    if not key_types or statement.type is None or statement.type.kind not in ORDERED:
        usage = f"{scope.owner}(age: years): rate = table ..."
        raise problem(
            statement.name.span, f"Give a table its keys and a type of number, money or date: {usage}"
        )
    if any(each.kind in (*OPAQUE, Kind.LIST, Kind.TEXT) for each in key_types):
        raise problem(statement.name.span, "A table's keys are numbers, money, dates, choices or yes/no.")
    if file.between and key_types[-1].kind not in ORDERED:
        raise problem(
            file.span, f"A {file.between} table runs along its last key. Put the age, service or date last."
        )
    if file.between == "interpolated" and statement.type.kind is Kind.DATE:
        raise problem(file.span, "Dates cannot be interpolated. Make the table stepped.")
    table_type = Type(Kind.TABLE, item=statement.type, keys=key_types)
    node = table_files.table(
        checker, scope, file, [each.name.text for each in statement.parameters], table_type
    )
    if keys:
        node = checker.nodes.call(LOOK_UP, [node, *map(checker.nodes.exact, keys)], statement.name.span)
    return assumed(checker, node, body, scope) if isinstance(body, syntax.Assumed) else node
