"""Definitions and readings as named steps, with the exceptions to them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple

from statuary.check import formulas, own_values, slips
from statuary.check.instances import Scope
from statuary.check.nodes import Nodes
from statuary.errors import listed
from statuary.graph.nodes import Node, Step, Wording
from statuary.language import syntax
from statuary.language.source import Span, problem
from statuary.law.registers import Citation
from statuary.law.text import Provision
from statuary.law.versions import common_days
from statuary.values.kinds import LISTABLE, NUMBER, PLAIN, YES_NO, Kind, Type

if TYPE_CHECKING:
    from statuary.check.names import Checker


def reading(checker: "Checker", scope: Scope, statement: syntax.Reading) -> Node:
    nodes, name, choices = checker.nodes, statement.name.text, statement.type.choices
    wanted = dict(checker.choices.readings).get(name)
    chosen = wanted if wanted in choices else choices[0]
    checker.declarations.add_reading(scope, statement, chosen)
    # Another file's reading of the same name may have other choices, and is then left at its default.
    if wanted != chosen and wanted in (scope.instance.widest_type(name) or NUMBER).choices:
        words = (f"The reading {name} is {listed(choices, 'or')} on this date, not {wanted}.",)
        return nodes.fail(statement.type, words, statement.name.span, citations=scope.citations)
    value, formula = nodes.constant(statement.type, chosen), " | ".join(choices)
    about = (scope.citations, statement.help, scope.instance.id)
    return nodes.make(Step, statement.type, value, name, "reading", formula, None, *about)


def definition(
    checker: "Checker", scope: Scope, provision: Provision, span: Span, arguments: tuple[Node, ...]
) -> Node:
    statement = provision.statement
    assert isinstance(statement, syntax.Definition)
    names = [each.name.text for each in statement.parameters]
    if len(arguments) != len(names) and (arguments or not formulas.is_table(statement.body)):
        usage = f"{scope.owner}({', '.join(names)})" if names else f"{scope.owner}, with no brackets"
        raise problem(span, f"Write this as {usage}.", (statement.name.span, "It is defined here."))
    scope = scope._replace(locals=dict(zip(names, arguments, strict=False)))
    if formulas.is_table(statement.body):
        general = formulas.table(checker, scope, statement, arguments)
    elif statement.type:
        general = checker.typed(statement.body, scope, statement.type, scope.owner)
    else:
        general = checker.lower(statement.body, scope)
    shown_as = (
        general.type
        if general.type.kind is Kind.TABLE
        else statement.type or _kept(scope, provision, general)
    )
    checker.settings.add(scope, scope.instance, scope.owner, shown_as, statement.body, general)
    step = _step(
        checker, scope, general, shown_as, "definition", statement.body.span, statement.help, arguments
    )
    exceptions = applying(
        checker, scope, scope.instance.exceptions_to(scope.owner), step, arguments, scope.owner
    )
    value = excepted(
        checker.nodes, scope.owner, own_values.in_place_of(checker, scope, provision, step), exceptions
    )
    if statement.only_when is None:
        return value
    words = (f"{scope.owner} does not apply to this member, and this case needs it.",)
    absent = checker.nodes.fail(value.type, words, statement.only_when.span, citations=scope.citations)
    return checker.nodes.choose(formulas.test_of(checker, statement.only_when, scope), value, absent)


def _kept(scope: Scope, provision: Provision, value: Node) -> Type:
    """0.12 for 10% is still shown as a rate. Nor may a later amendment change how a number was shown."""
    is_later = (
        provision.file.document.sections and scope.days.start > scope.instance.timeline.periods[0].days.start
    )
    earlier = list(provision.history())[1:] if provision.replaced and value.type.kind in PLAIN else []
    statements = [each.statement for each in earlier if isinstance(each.statement, syntax.Definition)]
    written = [
        type for each in statements for type in (each.type, *(one.type for one in slips.figures(each.body)))
    ]
    kinds = [each for each in written if each and each.kind in PLAIN]
    if value.type == NUMBER:
        return next((each for each in kinds if each != NUMBER), NUMBER)
    return NUMBER if is_later and set(kinds) == {NUMBER} else value.type


def _step(
    checker: "Checker",
    scope: Scope,
    value: Node,
    type: Type,
    role: Literal["definition", "exception"],
    formula: Span,
    help: str,
    arguments: tuple[Node, ...],
) -> Step:
    supposed = checker.suppositions_read(scope)
    citations = _narrowed(scope.citations, [citation for each in supposed for citation in each.citations])
    supposing = ", ".join(dict.fromkeys(each.text for each in supposed))
    name, text, file = scope.instance.prefix + scope.owner, formulas.formula_text(formula), scope.instance.id
    return checker.nodes.make(
        Step, type, value, name, role, text, formula, citations, help, file, arguments, supposing
    )


class Applying(NamedTuple):
    test: Node
    value: Node
    provision: Provision


def applying(
    checker: "Checker",
    scope: Scope,
    exceptions: Sequence[tuple[range, Provision]],
    general: Node,
    arguments: tuple[Node, ...],
    name: str,
) -> list[Applying]:
    """The exceptions that are in force on any of the scope's days."""
    found = []
    for days, provision in exceptions:
        statement = provision.statement
        assert isinstance(statement, syntax.Notwithstanding)
        # A column under a what-if on the date may be worked out on any.
        shared = common_days(days, scope.days)
        if (shared or not scope.days) and (arguments or general.type.kind is not Kind.TABLE):
            inner = scope.within(shared, provision, scope.owner)
            when = checker.typed(statement.when, inner, YES_NO, "The condition")
            value = checker.typed(statement.value, inner, general.type, f"An exception to {scope.owner}")
            checker.settings.add(inner, scope.instance, name, general.type, statement.value, value)
            formula = statement.value.span.through(statement.when.span)
            value = _step(checker, inner, value, general.type, "exception", formula, "", arguments)
            found.append(
                Applying(
                    checker.nodes.both(checker.during(days, scope, provision.span), when), value, provision
                )
            )
    return found


def excepted(nodes: Nodes, name: str, general: Node, exceptions: Sequence[Applying]) -> Node:
    """The general rule, unless an exception applies. Two that apply must agree."""
    cases = []
    for position, (applies, value, provision) in enumerate(exceptions):
        clashes = []
        for other_applies, other, other_provision in exceptions[position + 1 :]:
            citations = (*provision.citations, *other_provision.citations)
            first, second = cited(provision), cited(other_provision)
            shown = ["its rows" if each.type.fields else each for each in (value, other)]
            words: Wording = (f"Two exceptions to {name} apply and disagree: {first} gives ", shown[0])
            words += (f" and {second} gives ", shown[1], ". The law must say which prevails.")
            differ = nodes.compare("!=", value, other) if value.type.kind in LISTABLE else nodes.yes
            failure = nodes.fail(general.type, words, provision.span, citations=citations)
            clashes.append((nodes.both(other_applies, differ), failure))
        cases.append((applies, nodes.ladder(clashes, value)))
    return nodes.ladder(cases, general)


def cited(provision: Provision) -> str:
    return listed(each.text for each in provision.citations) or provision.span.short_place


def _narrowed(citations: tuple[Citation, ...], supposed_under: Sequence[Citation]) -> tuple[Citation, ...]:
    """A line that serves paragraphs (b) and (c) cites only (b) when a what-if in (b) has called on it."""
    within = tuple(
        each
        for each in citations
        if any(
            each.register == outer.register and each.clause.startswith(outer.clause)
            for outer in supposed_under
        )
    )
    return within or citations
