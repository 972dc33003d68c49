"""Sums and their kin, and schedules. All of them come down to one bounded loop."""

from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING

from statuary.check.instances import Carried, Scope
from statuary.check.nodes import LOOP, Nodes, describe_kinds, fits
from statuary.errors import listed, suggest
from statuary.functions import FUNCTIONS
from statuary.functions.arithmetic import common_type
from statuary.functions.declaration import Mismatch
from statuary.graph.nodes import If, ListOf, Loop, Node, Series, Variable
from statuary.language import syntax
from statuary.language.source import Span, problem
from statuary.values.kinds import MONEY, NUMBER, NUMERIC, ORDERED, PLAIN, YES_NO, Kind, Type

if TYPE_CHECKING:
    from statuary.check.names import Checker

_LISTABLE = ORDERED | {Kind.YES_NO}

# Each takes several values, one list, or `value for name ...`.
AGGREGATES: dict[str, tuple[frozenset[Kind], str]] = {
    "sum": (NUMERIC, "The total; zero if there is nothing to add."),
    "product": (PLAIN, "All multiplied together; 1 if there is nothing to multiply."),
    "average": (NUMERIC, "The mean."),
    "min": (ORDERED, "The least, or the earliest."),
    "max": (ORDERED, "The greatest, or the latest."),
    "first": (_LISTABLE, "The first; nothing after it is worked out."),
    "last": (_LISTABLE, "The last."),
    "count": (frozenset({Kind.YES_NO}), "How many are yes."),
    "list": (_LISTABLE, "The values as a list."),
}
_SIGNS = {"sum": "+", "average": "+", "count": "+", "product": "*", "min": "min", "max": "max"}

Turn = Callable[[Node], tuple[Node, Node]]  # from the turn's number to its value, and whether that counts


def over_arguments(checker: "Checker", written: syntax.Call, scope: Scope) -> Node:
    nodes, name, span = checker.nodes, written.function.text, written.span
    if written.named:
        raise problem(written.named[0].name.span, f"The values in {name} have no names. Take the name out.")
    values = checker.each(written.arguments, lambda each: checker.lower(each, scope))
    if len(values) == 1 and values[0].type.kind is Kind.LIST and name != "list":
        turns, item = _items(nodes, values[0], span)
        if name == "last":
            return item(nodes.operate("-", turns, nodes.number(1), span=span))
        return _aggregate(nodes, name, turns, lambda turn: (item(turn), nodes.yes), span)
    values = [
        _term(nodes, name, value, each.span) for value, each in zip(values, written.arguments, strict=True)
    ]
    try:
        item_type = common_type([each.type for each in values])
    except Mismatch as mismatch:
        raise problem(span, str(mismatch)) from None
    if name == "list":
        return nodes.make(ListOf, Type(Kind.LIST, item=item_type), tuple(map(nodes.exact, values)))
    if name in ("min", "max"):
        checker.settings.beside(scope, written.arguments, values, nodes.ranges)
    if name in ("first", "last"):
        return values[0 if name == "first" else -1]
    total = values[0]
    for value in values[1:]:
        total = nodes.operate(_SIGNS[name], total, value, span=span)
    return nodes.operate("/", total, nodes.number(len(values)), span=span) if name == "average" else total


def _term(nodes: Nodes, name: str, value: Node, span: Span) -> Node:
    kinds = AGGREGATES[name][0]
    if value.type.kind not in kinds:
        raise problem(span, f"{name} works on {describe_kinds(kinds)}, and is given {value.type.kind}.")
    return nodes.choose(value, nodes.number(1), nodes.number(0)) if name == "count" else value


def _items(nodes: Nodes, values: Node, span: Span) -> tuple[Node, Callable[[Node], Node]]:
    def item(turn: Node) -> Node:
        return nodes.call(
            FUNCTIONS["item"], [values, nodes.operate("+", turn, nodes.number(1), span=span)], span
        )

    return nodes.call(FUNCTIONS["length"], [values], span), item


def _range(checker: "Checker", over: syntax.Range, scope: Scope) -> tuple[Node, Callable[[Node], Node]]:
    """How many turns there are, and the variable's value on each."""
    nodes, span = checker.nodes, over.first.span
    if over.last is None:
        values = checker.lower(over.first, scope)
        if values.type.kind is not Kind.LIST:
            raise problem(
                span, f'"in" goes through a list, and this is {values.type}. To count, write "from 1 to n".'
            )
        return _items(nodes, values, span)
    first, last = checker.each(
        (over.first, over.last), lambda end: checker.typed(end, scope, NUMBER, "Each end of a range")
    )
    steps = nodes.call(FUNCTIONS["floor"], [nodes.operate("-", last, first, span=span)], span)
    turns = nodes.operate(
        "max", nodes.operate("+", steps, nodes.number(1), span=span), nodes.number(0), span=span
    )
    return turns, lambda turn: nodes.operate("+", first, turn, span=span)


def each(checker: "Checker", written: syntax.Each, scope: Scope) -> Node:
    nodes, name = checker.nodes, written.function.text
    if name not in AGGREGATES:
        remedy = suggest(name, AGGREGATES, f"Use {listed(AGGREGATES, 'or')}.")
        raise problem(written.function.span, f'{name} does not go with "for". {remedy}')
    turns, variable = _range(checker, written.over, scope)

    def turn_of(turn: Node) -> tuple[Node, Node]:
        inner = scope.knowing(written.over.variable.text, variable(turn))
        counts = checker.typed(written.where, inner, YES_NO, "A condition") if written.where else nodes.yes
        return checker.lower(written.value, inner), counts

    if name != "list":
        return _aggregate(nodes, name, turns, turn_of, written.span)
    if written.where:
        raise problem(
            written.where.span, 'A list has an item for every turn. Put the "where" in the sum that uses it.'
        )
    turn = Variable(NUMBER)
    value = nodes.exact(_term(nodes, name, turn_of(turn)[0], written.value.span))
    loop = nodes.make(Loop, LOOP, turns, turn, (), (), (value,), written.span, (("", 0),))
    return column(checker, loop, "", written.span)


def _aggregate(nodes: Nodes, name: str, turns: Node, turn_of: Turn, span: Span) -> Node:
    value_type = _term(nodes, name, turn_of(Variable(NUMBER))[0], span).type
    zero, one = nodes.number(0), nodes.number(1)
    # `last` only looks for its turn, so that a value which it passes over can neither fail nor be assumed.
    kept_type = NUMBER if name == "last" else value_type
    always_has_value = name in ("sum", "product", "count")

    def step(turn: Node, carried: Sequence[Node]) -> Sequence[Node]:
        value, counts = turn_of(turn)
        value, total = turn if name == "last" else _term(nodes, name, value, span), carried[0]
        joined = nodes.operate(_SIGNS[name], total, value, span=span) if name in _SIGNS else value
        if always_has_value:
            return [nodes.choose(counts, joined, total)]
        seen = carried[1]
        is_first = nodes.operate("=", seen, zero)
        if name == "first":
            counts = nodes.both(is_first, counts)
        if name in ("min", "max"):
            joined = nodes.choose(is_first, value, joined)
        return [
            nodes.choose(counts, joined, total),
            nodes.choose(counts, nodes.operate("+", seen, one, span=span), seen),
        ]

    start = nodes.constant(kept_type, False if kept_type == YES_NO else float(name == "product"))
    total, *seen = nodes.fold(
        turns, [start] if always_has_value else [start, zero], step, span, _SIGNS.get(name) == "+"
    )
    if always_has_value:
        return total
    result = nodes.operate("/", total, seen[0], span=span) if name == "average" else total
    result = turn_of(total)[0] if name == "last" else result
    nothing = nodes.fail(value_type, (f"There is nothing to take the {name} of.",), span)
    return nodes.choose(nodes.operate(">", seen[0], zero), result, nothing)


def schedule(checker: "Checker", scope: Scope, statement: syntax.Schedule, span: Span) -> Node:
    nodes, turn = checker.nodes, Variable(NUMBER)
    turns, variable = _range(checker, statement.over, scope)
    carried: dict[str, Carried] = {}
    scope = scope._replace(carried=carried).knowing(statement.over.variable.text, variable(turn))
    columns = {statement.over.variable.text: variable(turn)}
    for line in statement.lines:
        name = line.name.text
        if name in columns:
            raise problem(line.name.span, f"This schedule has a column called {name} already. Rename one.")
        value = _column_under(checker, scope._replace(owner=name), line, f"{statement.name.text}.{name}")
        columns[name] = value(scope)
        scope = scope._replace(locals={**scope.locals, name: value})

    own_variables = {turn, *(each.variable for each in carried.values())}
    for written, _, _, start, _ in carried.values():
        if written.text not in columns:
            remedy = suggest(written.text, columns, f"Its columns are {listed(columns)}.")
            raise problem(written.span, f"This schedule has no column called {written.text}. {remedy}")
        if start.variables & own_variables:
            raise problem(written.span, "The start comes before the first row, so it cannot use the columns.")
        if not fits(found := columns[written.text].type, start.type):
            message = f"{written.text} is {found}, but its start is {start.type}. Make them the same."
            raise problem(written.span, message)
    kept = {name: nodes.exact(value) for name, value in columns.items()}
    running = [(each.variable, each.start, kept[name]) for name, each in carried.items()]
    running += [
        (each.lost, nodes.remainder(each.start), nodes.remainder(kept[name]))
        for name, each in carried.items()
        if each.lost
    ]
    variables, starts, results = zip(*running, strict=True) if running else ((), (), ())
    results += tuple(value for name, value in kept.items() if name not in carried)
    places = tuple((name, results.index(value)) for name, value in kept.items())
    return nodes.make(Loop, LOOP, turns, turn, variables, starts, results, span, places)


def _column_under(
    checker: "Checker", scope: Scope, line: syntax.Definition, name: str
) -> Callable[[Scope], Node]:
    """A column's value in its own row, under the what-ifs of whichever formula uses it."""
    known: dict[Hashable, Node] = {}

    def value(user: Scope) -> Node:
        key = frozenset((key, each.node) for key, each in user.supposed.items())
        if key not in known:
            inner = scope._replace(supposed=user.supposed, days=user.days)
            node = (
                checker.typed(line.body, inner, line.type, scope.owner)
                if line.type
                else checker.lower(line.body, inner)
            )
            checker.settings.add(inner, scope.instance, name, line.type or node.type, line.body, node)
            known[key] = checker.nodes.widened(node, line.type or node.type)
        return known[key]

    return value


def previous(checker: "Checker", written: syntax.Call, scope: Scope) -> Node:
    name, start = written.arguments
    if scope.carried is None or not isinstance(name, syntax.Name):
        raise problem(written.span, "previous belongs in a schedule, and names one of its columns.")
    known = scope.carried.get(name.text)
    # Met again under a what-if, it keeps its start, as that changes no earlier row.
    first = known.start if known and name.span in known.places else checker.lower(start, scope)
    if known and first is not known.start:
        message = f"{name.text} has another start above. Give the previous value a column of its own."
        raise problem(start.span, message)
    lost = Variable(MONEY) if first.type == MONEY else None
    known = scope.carried.setdefault(name.text, Carried(name, Variable(first.type), lost, first, set()))
    known.places.add(name.span)
    return checker.nodes.carried(known.variable, known.lost) if known.lost else known.variable


def column(checker: "Checker", loop: Node, name: str, span: Span) -> Node:
    """One column of a schedule, as a list. A schedule that changes by date is a choice among loops."""
    if isinstance(loop, If):
        then, otherwise = (column(checker, each, name, span) for each in (loop.then, loop.otherwise))
        return checker.nodes.choose(loop.test, then, otherwise, span)
    if loop.always_fails:
        return loop
    if not isinstance(loop, Loop):
        raise problem(
            span, "This is a schedule on some dates and a single value on others. Make it one or the other."
        )
    places = dict(loop.columns)
    if name not in places:
        remedy = suggest(name, places, f"Its columns are {listed(places)}.")
        raise problem(span, f"This schedule has no column called {name}. {remedy}")
    item = loop.results[places[name]].type
    if item.kind not in _LISTABLE:
        raise problem(span, f"A list holds numbers, money, dates or yes/no, and {name} is {item.kind}.")
    return checker.nodes.make(Series, Type(Kind.LIST, item=item), loop, places[name])
