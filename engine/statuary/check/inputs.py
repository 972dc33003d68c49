"""Where an input's value comes from: the file that uses this one, the user, or its default."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from statuary.check import applicability, loops
from statuary.check.instances import Instance, Scope
from statuary.check.nodes import fits
from statuary.errors import listed
from statuary.graph.nodes import Bound, Condition, Input, Node, Op, Stage
from statuary.language import syntax
from statuary.language.source import Span, problem
from statuary.values.kinds import DATE, OPAQUE, ORDERED, RATE, YES_NO, Kind, Type
from statuary.values.showing import show

if TYPE_CHECKING:
    from statuary.check.names import Checker

_PASSES = {"from": ">=", "above": ">", "to": "<=", "below": "<"}
_IN_WORDS = {"from": "at least", "above": "above", "to": "at most", "below": "below"}
# Unless a rate's own range says more, 12 is taken for a slip for 12%.
_RATE_BOUNDS = ((("from", "above"), Bound("above", -1.0)), (("to", "below"), Bound("below", 1.0)))


class Asked(NamedTuple):
    """An input that nothing supplies, so that the user is asked for it."""

    input: Input
    span: Span


def _supplier(instance: Instance, name: str) -> tuple[Instance, syntax.Expression | None] | None:
    """The nearest file whose `with` gives the input, or whose user has a value of the same name."""
    for each in instance.ancestry():
        if each.link is None:
            break
        for binding in each.link.use.bindings if each.link.use else ():
            if binding.name.text == name:
                return each, binding.value
        if any(not isinstance(found.statement, syntax.Use) for found in each.link.parent.provisions(name)):
            return each, None
    return None


def is_supplied(instance: Instance, name: str) -> bool:
    return _supplier(instance, name) is not None


def bounds_of(statement: syntax.Input) -> tuple[Bound, ...]:
    ranged = statement.type.item or statement.type
    for _, limit in statement.bounds:
        if ranged.kind not in ORDERED or not fits(limit.type, ranged):
            raise problem(
                limit.span,
                f"{statement.name.text} is {ranged}, and this limit is {limit.type}. Make them agree.",
            )
    bounds = [Bound(word, limit.value) for word, limit in statement.bounds]
    if ranged == RATE:
        bounds += [usual for words, usual in _RATE_BOUNDS if not any(each.word in words for each in bounds)]
    return tuple(bounds)


def value_of(checker: "Checker", scope: Scope, statement: syntax.Input) -> Node:
    nodes, name = checker.nodes, statement.name.text
    declared = scope.instance.input_type(statement)
    if declared.kind in OPAQUE:
        raise problem(
            statement.name.span, f"A user cannot type in {declared}. Define it in a rule or an amendment."
        )
    if supplier := _supplier(scope.instance, name):
        value = _supplied(checker, scope, statement, declared, *supplier)
        was_given = _was_given(checker, scope, name)
    else:
        shown_default = statement.default.span.one_line if statement.default else None
        described = Input(
            name, declared, statement.help, not statement.optional, shown_default, bounds_of(statement)
        )
        checker.asked.setdefault(name, []).append(Asked(described, statement.name.span))
        value, was_given = nodes.make(Op.INPUT, declared, data=name), nodes.make(Op.GIVEN, YES_NO, data=name)
        if (
            not statement.optional
            and scope.instance is checker.root
            and len(scope.instance.pieces(name)) == 1
        ):
            return value
        if statement.default is None:
            missing = nodes.fail(declared, (missing_message(name, statement.help),), None, input=name)
            return nodes.choose(was_given, value, missing)
    if statement.default is None:
        return value
    default = checker.typed(statement.default, scope, declared, f"The default of {name}")
    return nodes.widened(nodes.choose(was_given, value, default), declared)


def missing_message(name: str, help: str) -> str:
    return f"{name} is missing. Give it: {help.rstrip('.')}." if help else f"{name} is missing. Give it."


def _supplied(
    checker: "Checker",
    scope: Scope,
    statement: syntax.Input,
    declared: Type,
    user: Instance,
    written: syntax.Expression | None,
) -> Node:
    name = statement.name
    outer = applicability.outer_scope(scope._replace(instance=user))
    value = checker.lower(written, outer, declared) if written else checker.value(outer, name.text, name.span)
    overlaps = value.type.kind is Kind.CHOICE and set(value.type.choices) & set(declared.choices)
    if not (overlaps or fits(value.type, declared)):
        span = written.span if written else outer.instance.provisions(name.text)[-1].span
        message = (
            f"{scope.instance.id} takes {name.text} as {declared}, and this is {value.type}. Make them agree."
        )
        raise problem(span, message, (name.span, "It is declared here."))
    if overlaps and not fits(value.type, declared):
        allowed = [checker.nodes.choice(each) for each in declared.choices if each in value.type.choices]
        message_parts = (
            f"{scope.instance.id} does not cover {name.text} ",
            value,
            f". It covers {listed(declared.choices)}.",
        )
        failure = checker.nodes.fail(value.type, message_parts, name.span, input=name.text)
        value = checker.nodes.choose(checker.nodes.is_one_of(value, allowed), value, failure)
    return checker.nodes.widened(value, declared)


def _was_given(checker: "Checker", scope: Scope, name: str) -> Node:
    """Whether the value comes from somewhere other than this file's own default."""
    if checker.is_supposed(scope, name):
        return checker.nodes.yes
    supplier = _supplier(scope.instance, name)
    if supplier is None:
        return checker.nodes.make(Op.GIVEN, YES_NO, data=name)
    outer = applicability.outer_scope(scope._replace(instance=supplier[0]))
    if supplier[1] is not None and not isinstance(supplier[1], syntax.Name):
        return checker.nodes.yes
    outer_name = supplier[1].text if supplier[1] else name
    statements = [each.statement for each in outer.instance.provisions(outer_name)]
    if any(isinstance(each, syntax.Input) and each.optional and each.default is None for each in statements):
        return _was_given(checker, outer, outer_name)
    return checker.nodes.yes


def given(checker: "Checker", written: syntax.Expression, scope: Scope) -> Node:
    provisions = scope.instance.provisions(written.text) if isinstance(written, syntax.Name) else []
    if not isinstance(written, syntax.Name) or not any(
        isinstance(each.statement, syntax.Input) for each in provisions
    ):
        checker.lower(written, scope)  # a misspelt name gets its own message
        raise problem(written.span, "given asks about an input of this file. Name one.")
    checker.value(scope, written.text, written.span)
    return _was_given(checker, scope, written.text)


def law_date(checker: "Checker", scope: Scope, span: Span) -> Node:
    instance = scope.instance
    link = instance.link
    for name, value in link.use.bindings if link and link.use else ():
        if name.text == syntax.LAW_DATE:
            return checker.typed(value, applicability.outer_scope(scope), DATE, "The date of the law")
    if link and (checker.on is not None or not instance.timeline.law_date):
        return checker.law_date(applicability.outer_scope(scope), span)
    if checker.on is not None:
        return checker.nodes.constant(DATE, checker.on)
    if instance.timeline.law_date:
        file, written = instance.timeline.law_date
        return checker.typed(written, scope._replace(file=file), DATE, "The date of the law")
    described = Input(syntax.LAW_DATE, DATE, "The date whose law applies", True)
    checker.asked.setdefault(syntax.LAW_DATE, []).append(Asked(described, span))
    return checker.nodes.make(Op.INPUT, DATE, data=syntax.LAW_DATE)


def conditions(
    checker: "Checker", scope: Scope, statement: syntax.Input, applies: Node
) -> Iterator[Condition]:
    """That an input is there and in range. What the user types is judged before any rule runs on it."""
    nodes, name = checker.nodes, statement.name.text
    value = checker.value(scope, name, statement.name.span)
    bounds = bounds_of(statement)
    if is_supplied(scope.instance, name):
        if not (value.op is Op.INPUT and set(bounds) <= set(checker.asked[value.data][0].input.bounds)):
            has_value = _was_given(checker, scope, name)
            yield from _out_of_range(
                checker, name, value, bounds, nodes.both(applies, has_value), Stage.CHECK
            )
        return
    was_given = nodes.make(Op.GIVEN, YES_NO, data=name)
    stage = Stage.INPUT if applies is nodes.yes else Stage.CHECK
    if not statement.optional:
        message = (missing_message(name, statement.help),)
        yield Condition(stage, nodes.both(applies, nodes.negate(was_given)), message, name, is_missing=True)
    typed = nodes.make(Op.INPUT, scope.instance.input_type(statement), data=name)
    yield from _out_of_range(checker, name, typed, bounds, nodes.both(applies, was_given), stage)


def _out_of_range(
    checker: "Checker", name: str, value: Node, bounds: tuple[Bound, ...], applies: Node, stage: Stage
) -> Iterator[Condition]:
    if not bounds:
        return
    nodes, ranged = checker.nodes, value.type.item or value.type

    def outside(item: Node) -> Node:
        within = nodes.yes
        for word, limit in bounds:
            within = nodes.both(within, nodes.operate(_PASSES[word], item, nodes.constant(ranged, limit)))
        return nodes.negate(within)

    wanted = " and ".join(f"{_IN_WORDS[word]} {show(ranged, limit)}" for word, limit in bounds)
    remedy = "Write twelve percent as 12% or 0.12." if ranged == RATE else "Correct it."
    if value.type.item:
        fires = loops.any_item(nodes, value, outside)
        yield Condition(
            stage, nodes.both(applies, fires), (f"Every item of {name} must be {wanted}. {remedy}",), name
        )
    else:
        message = (f"{name} must be {wanted}, and is ", value, f". {remedy}")
        yield Condition(stage, nodes.both(applies, outside(value)), message, name)
