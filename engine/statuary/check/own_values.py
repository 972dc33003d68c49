"""Puts a fund's own values in place of a rule's, each from its date."""

from collections.abc import Iterable, Iterator
from functools import cache, reduce
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from statuary.check import applicability, table_files
from statuary.check.instances import Scope
from statuary.check.nodes import Nodes
from statuary.errors import listed, suggest
from statuary.functions.tables import LOOK_UP, Table
from statuary.graph.nodes import As, Assumed, Assumption, If, Node, Step
from statuary.labels import derived
from statuary.language import syntax
from statuary.language.source import RuleError, Span
from statuary.law import assumed
from statuary.law.assumed import Shape, Takes
from statuary.law.in_force import Law
from statuary.law.own_values import CONFIRMED, VALUE, OwnValue
from statuary.law.registers import Citation
from statuary.law.text import Provision
from statuary.law.versions import ALWAYS, EARLIEST, LATEST, common_days, describe_days
from statuary.table_files import factors, lives
from statuary.values.conventions import BadValue, quoted
from statuary.values.kinds import LISTABLE, MORTALITY, NUMERIC, ORDERED, RATE, Kind, Type
from statuary.values.reading import read_value
from statuary.values.showing import PASSES, show

if TYPE_CHECKING:
    from statuary.check.names import Checker

OWN = "the fund's own value"


def check_names(law: Law) -> None:
    """A row that names nothing, or that could change nothing, must not be passed over."""
    for timeline in law.timelines.values():
        values = [each for each in law.own_values if each.file == timeline.file.id]
        offered = {each.name: each for each in assumed.listed_in(timeline)} if values else {}
        for own in values:
            texts = [each for _, each in timeline.pieces.get(own.name, ()) if each]
            # What a fund has confirmed may since have been confirmed in the rule, and that is no fault.
            if law.trials or (own.is_confirmation and texts):
                continue
            if own.name not in offered:
                if timeline.pinned or any(each.file in law.amendments for each in texts):
                    continue  # the text in hand is not the one that the row was written for
                remedy = suggest(own.name, offered, "Delete the row. To change the law, adopt an amendment.")
                raise own.fault(f"{own.file} neither assumes {own.name} nor leaves it to a fund. {remedy}")
            if own.is_confirmation:
                continue
            takes = offered[own.name].shape.takes
            if takes is Takes.CONFIRMATION:
                raise own.fault(
                    f"{own.name} is a formula, which no one figure can stand for. Type {CONFIRMED} if it is "
                    "right, or change it by an amendment."
                )
            if (takes is Takes.TABLE) != bool(own.sheet):
                wanted = "the name of the sheet that has its table" if takes is Takes.TABLE else "one value"
                raise own.fault(f"Under {VALUE}, {own.name} takes {wanted}.")


def marked(checker: "Checker", scope: Scope, node: Node, assumption: Assumption, span: Span) -> Node:
    """The value as assumed, but for the dates on which the fund confirms it."""
    nodes, values = checker.nodes, scope.instance.timeline.own_values.get(assumption.name, ())
    spans = (days for days, own in assumed.spans_of(values) if own.is_confirmation)
    tests = (applicability.falls_in(checker, days, scope, span) for days in spans)
    is_confirmed = reduce(nodes.either, tests, nodes.no)
    still = nodes.make(Assumed, node.type, node, assumption)
    return still if is_confirmed is nodes.no else nodes.choose(is_confirmed, node, still)


def in_place_of(checker: "Checker", scope: Scope, provision: Provision, step: Step) -> Node:
    nodes, timeline, statement = checker.nodes, scope.instance.timeline, provision.statement
    assert isinstance(statement, syntax.Definition)
    if scope.owner not in timeline.own_values:
        return step
    has_assumed = any(assumed.assumed_in(statement.body))
    shape = assumed.shape_of(timeline, scope.owner)
    if shape.takes is Takes.CONFIRMATION:
        return step
    is_whole = (
        not has_assumed or isinstance(statement.body, syntax.ByDate) or scope.owner in timeline.settable
    )
    applies = nodes.yes if is_whole else _ends_assumed(nodes, step.value)
    cases = []
    spans = assumed.in_force(scope.instance.law, timeline, scope.owner)
    table_files.pass_on(checker, scope, statement.name.span, list(_cut_short(scope, spans)))
    for days, own in spans:
        if not own.is_confirmation and common_days(days, scope.days or ALWAYS):
            test = nodes.both(applicability.falls_in(checker, days, scope, provision.span), applies)
            value = (
                _table(checker, scope, own, shape, statement, step)
                if own.sheet
                else _figure(nodes, own, shape, step)
            )
            source = (Citation("", "", own.source, ""),)
            about = (
                f"{OWN}, {own.since}",
                step.span,
                source,
                step.help,
                step.file,
                step.arguments,
                step.supposing,
            )
            cases.append((test, nodes.make(Step, step.type, value, step.name, step.role, *about)))
    return nodes.ladder(cases, step)


def _cut_short(scope: Scope, spans: list[tuple[range, OwnValue]]) -> Iterator[str]:
    """Whoever typed "always" expects it to hold today."""
    if spans and not scope.instance.law.amendments:
        days, own = spans[-1]
        if own.start == EARLIEST and days.stop < LATEST:
            yield (
                f"The fund's {own.name} in {own.file} is given for always, and holds only "
                f"{describe_days(days)}, as the law then "
                f"states its own. In the workbook of values, give the day on which yours starts."
            )


def _ends_assumed(nodes: Nodes, value: Node) -> Node:
    """Whether a case takes a branch that is assumed. The others are law, and stay."""

    @cache
    def test(node: Node) -> Node:
        match node:
            case Assumed():
                return nodes.yes
            case As():
                return test(node.value)
            case If():
                then, otherwise = test(node.then), test(node.otherwise)
                is_confirmed = isinstance(node.otherwise, Assumed) and node.otherwise.value is node.then
                if is_confirmed or then is otherwise:
                    return otherwise
                return nodes.choose(node.test, then, otherwise)
        return nodes.no

    return test(value)


def _figure(nodes: Nodes, own: OwnValue, shape: Shape, step: Step) -> Node:
    if step.type.kind not in LISTABLE:
        raise own.fault(f"{own.name} is not one figure. Type {CONFIRMED}, or change it by an amendment.")
    try:
        value = read_value(step.type, own.cell, own.conventions)
    except BadValue as error:
        raise own.fault(f"{own.name}: {error}") from None
    if step.type == RATE and abs(value) >= 1 and "%" not in own.shown:
        raise own.fault(f"{own.name} is a rate, and this is {show(RATE, value)}. Write seven percent as 7%.")
    if step.type.kind in NUMERIC and value < 0 and not shape.bounds:
        raise own.fault(f"{own.name} is below zero. Correct it or, if that is meant, adopt an amendment.")
    _check_range(own, shape, step.type, [value])
    return nodes.constant(step.type, value)


def _check_range(own: OwnValue, shape: Shape, type: Type, values: Iterable[Any]) -> None:
    for value in values:
        if not all(PASSES[word](value, limit.value) for word, limit in shape.bounds):
            usual = " ".join(f"{word} {show(type, limit.value)}" for word, limit in shape.bounds)
            raise own.fault(
                f"{own.name} runs {usual}, and this has {show(type, value)}. Check its units and its "
                "decimal point "
                "or, if it is meant, adopt an amendment."
            )


def _table(
    checker: "Checker", scope: Scope, own: OwnValue, shape: Shape, statement: syntax.Definition, step: Step
) -> Node:
    nodes, book = checker.nodes, own.workbook
    data: object
    if own.width > len(shape.keys) + 1:
        raise own.fault(
            f"The sheet {quoted(own.sheet)} has {own.width} columns of figures, and the table takes "
            f"{len(shape.keys) + 1}. "
            "Keep only those under its headings."
        )
    # Without its folder, so that a result reads the same wherever the library is kept.
    name = f"{PurePath(book.name).name}, sheet {quoted(own.sheet)}, by {listed(map(derived, shape.keys))},"
    if step.type == MORTALITY:
        data, doubts = lives.read_mortality(
            lives.Request(PurePath(book.name).name, book.text, None, own.sheet)
        )
        table_type = MORTALITY
    else:
        keys = tuple(each.type for each in statement.parameters)
        table_type = (
            step.type if step.type.kind is Kind.TABLE else Type(Kind.TABLE, item=step.type, keys=keys)
        )
        if (
            not table_type.item
            or table_type.item.kind not in ORDERED
            or len(table_type.keys) != len(shape.keys)
        ):
            raise own.fault(f"{own.name} cannot be given as a table. Change it by an amendment.")
        columns = (*shape.keys, own.name)
        try:
            read, doubts = factors.read_table(
                PurePath(book.name).name, book.text, columns, table_type, shape.between, own.sheet
            )
        except RuleError as error:
            raise own.fault(f"Paste only figures, under the sheet's own headings.\n{error}") from None
        _check_range(own, shape, table_type.item, read.rows.values())
        data = Table(name, read.type, read.rows, read.between)
    table_files.pass_on(checker, scope, statement.name.span, doubts)
    table = nodes.constant(table_type, data)
    if table_type == step.type:
        return table
    return nodes.call(LOOK_UP, [table, *map(nodes.exact, step.arguments)], statement.name.span)
