"""Writes out loops and lists, so that every value in the graph fits in one cell."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from math import isfinite
from typing import Any, NamedTuple, assert_never

from statuary import limits
from statuary.functions import OPERATORS
from statuary.functions.declaration import Function
from statuary.functions.lists import GREATEST_ITEM, LEAST_ITEM
from statuary.graph import nodes
from statuary.graph.folding import applied
from statuary.graph.graph import Graph, Output
from statuary.graph.nodes import (
    Assumed,
    Call,
    Constant,
    Fail,
    If,
    InputValue,
    Loop,
    Node,
    Step,
    Variable,
    Wording,
)
from statuary.graph.ranges import Ranges
from statuary.language.source import RuleError, Span, problem
from statuary.values.kinds import NUMBER, NUMERIC, ORDERED, TEXT, YES_NO, Kind, Type

MOST_TURNS = 120  # for a loop whose length the rule does not fix
MOST_ITEMS = 50  # in a list that a user types
_MOST_NODES = 60_000


def refusal(span: Span, reason: str) -> RuleError:
    return problem(span, f"This cannot be written as spreadsheet formulas: {reason}. Use statuary batch.")


def _in_a_sheet(*_: Any) -> Any:
    raise ValueError("only a spreadsheet works this out")


AFTER_ALL, PICK, TYPED_LENGTH, TYPED_ITEM = (
    Function(name, (), NUMBER, "", _in_a_sheet, None)
    for name in ("after all", "pick", "typed length", "typed item")
)


class Items(NamedTuple):
    """A list. Its length has no value if any item has none, as the engine works out a list whole."""

    length: Node
    items: tuple[Node, ...]


class _Turns(NamedTuple):
    turns: Node
    finals: list[Node]
    rows: list[list[Node]]


Bindings = Mapping[Variable, Node]
_NO_LOOP: Bindings = {}


def unrolled(graph: Graph) -> Graph:
    """A list that is an output becomes one output for each item, named `closing 1`, `closing 2` and so on."""
    writer = _Unroller(graph)
    outputs = [each for output in graph.outputs for each in writer.outputs(output)]
    conditions = [
        each._replace(fires=writer.node(each.fires), wording=writer.wording(each.wording, {}))
        for each in graph.conditions
    ]
    return graph._replace(
        outputs=tuple(outputs), conditions=tuple(conditions), version=writer.node(graph.version)
    )


class _Unroller:
    def __init__(self, graph: Graph) -> None:
        self._ranges = Ranges()
        self._span = graph.timeline.file.document.title_span  # of the loop last entered
        self._counters: set[Variable] = set()
        self._made: dict[Any, Node] = {}
        self._done: dict[Any, Any] = {}

    def outputs(self, output: Output) -> list[Output]:
        value, present = self.node(output.node), self.node(output.present)
        if not isinstance(value, Items):
            return [output._replace(node=value, present=present)]
        assert output.type.item
        no = self._once(Constant(YES_NO, False))
        return [
            Output(f"{output.name} {at + 1}", output.type.item, output.help, item, self._if(present, has, no))
            for at, item in enumerate(value.items or [self._fail(output.type.item, "The list is empty.")])
            for has in [self._before(at, value.length)]
        ]

    def wording(self, wording: Wording, bound: Bindings) -> Wording:
        parts = (each if isinstance(each, str) else self.node(each, bound) for each in wording)
        return tuple("the list" if isinstance(each, Items) else each for each in parts)

    def node(self, node: Node, bound: Bindings = _NO_LOOP) -> Any:
        key = (node, frozenset((each, bound[each]) for each in node.variables))
        if key not in self._done:
            self._done[key] = self._rewritten(node, bound)
        return self._done[key]

    def _rewritten(self, node: Node, bound: Bindings) -> Any:
        is_list = node.type.kind is Kind.LIST
        match node:
            case Variable():
                return bound[node]
            case InputValue() if node.type.item:
                return self._typed(node.name, node.type.item)
            case Constant() | InputValue() | nodes.Given():
                return self._once(node)
            case Fail():
                failed = self._once(replace(node, wording=self.wording(node.wording, bound)))
                return Items(failed, ()) if is_list else failed
            case nodes.Text():
                if any(each.type.kind is Kind.LIST for each in node.operands):
                    raise refusal(node.span, "this text quotes a list")
                return self._once(replace(node, wording=self.wording(node.wording, bound)))
            case If():
                test, then, otherwise = (self.node(each, bound) for each in node.operands)
                return (
                    self._either(test, then, otherwise)
                    if is_list
                    else self._if(test, then, otherwise, node.type)
                )
            case Call():
                return self._call(node, [self.node(each, bound) for each in node.arguments])
            case nodes.Exact(as_remainder=True):  # a sheet has no digits to spare for it
                return self._idle(node.type)
            case nodes.Exact():
                return self._once(replace(node, value=self.node(node.value, bound)))
            case Step() if not is_list:
                return self._named(node, bound)
            case Step() | nodes.As() | Assumed():
                return self._wrapped(node, self.node(node.value, bound))
            case nodes.ListOf():
                items = tuple(self.node(each, bound) for each in node.items)
                return Items(self._after_all(self._number(len(items)), items), items)
            case Loop():
                return self._loop(node, bound)
            case nodes.Final():
                return self.node(node.loop, bound).finals[node.place]
            case nodes.Series():
                turns, _, rows = self.node(node.loop, bound)
                count = self._after_all(turns, [value for row in rows for value in row])
                return Items(count, tuple(row[node.place] for row in rows))
            case _:
                assert_never(node)

    def _once(self, node: Node) -> Node:
        key = (type(node), *(getattr(node, each.name) for each in fields(node) if each.init))
        if len(self._made) > _MOST_NODES:
            raise refusal(self._span, "written out, it needs more cells than a workbook can use")
        return self._made.setdefault(key, node)

    def _named(self, step: Step, bound: Bindings) -> Node:
        turns = (bound[each] for each in bound if each in step.variables and each in self._counters)
        where = (f"turn {each.value + 1:g}" for each in turns if isinstance(each, Constant))
        given = (self.node(each, bound) for each in step.arguments)
        value, arguments = (
            self.node(step.value, bound),
            tuple(each for each in given if not isinstance(each, Items)),
        )
        supposing = ", ".join(filter(None, (step.supposing, *where)))
        return self._once(replace(step, value=value, arguments=arguments, supposing=supposing))

    def _wrapped(self, wrapper: Step | nodes.As | Assumed, value: Node | Items) -> Any:
        if not isinstance(value, Items):
            return self._once(replace(wrapper, value=value))
        if isinstance(wrapper, Assumed):
            return value._replace(length=self._once(Assumed(NUMBER, value.length, wrapper.assumption)))
        return value

    def _call(self, call: Call, parts: list[Any]) -> Node | Items:
        first, function = parts[0], call.function
        if call.type.kind is Kind.LIST:
            return self._keys(call, first)
        if not isinstance(first, Items):
            return self._apply(call.type, function, parts, call.span)
        if function not in (LEAST_ITEM, GREATEST_ITEM):
            return first.length if function.name == "length" else self._item(call, first, parts[1])
        best, *rest = first.items or [self._fail(call.type, "The list is empty.")]
        operator, start = OPERATORS["min" if function is LEAST_ITEM else "max"], best
        for at, item in enumerate(rest, 1):
            best = self._apply(
                call.type, operator, (best, self._if(self._before(at, first.length), item, start))
            )
        return best

    def _apply(
        self, type: Type, function: Function, arguments: Sequence[Node], span: Span | None = None
    ) -> Node:
        # Only whole numbers are folded: a reader would rather see 11/24 than its digits.
        values = [each.value for each in arguments if isinstance(each, Constant) and _is_whole(each.value)]
        if len(values) == len(arguments) and _is_whole(value := applied(function, values)):
            return self._once(Constant(type, value))
        return self._once(Call(type, function, tuple(arguments), span))

    def _number(self, value: float) -> Node:
        return self._once(Constant(NUMBER, float(value)))

    def _if(self, test: Node, then: Node, otherwise: Node, type: Type | None = None) -> Node:
        if isinstance(test, Constant):
            return then if test.value else otherwise
        return self._once(If(type or (otherwise if then.always_fails else then).type, test, then, otherwise))

    def _before(self, position: int, length: Node) -> Node:
        return self._apply(YES_NO, OPERATORS["exactly <"], (self._number(position), length))

    def _fail(self, type: Type, message: str) -> Node:
        return self._once(Fail(type, (message,)))

    def _after_all(self, value: Node, others: Sequence[Node]) -> Node:
        others = [each for each in others if not isinstance(each, Constant)]
        return self._apply(value.type, AFTER_ALL, (value, *others)) if others else value

    def _step(self, name: str, value: Node, where: str, span: Span | None) -> Node:
        if isinstance(value, Constant):
            return value
        return self._once(
            Step(value.type, value, name, "turn", span.one_line if span else "", span, supposing=where)
        )

    def _either(self, test: Node, then: Items, otherwise: Items) -> Items:
        items = tuple(self._if(test, *pair) for pair in zip(then.items, otherwise.items, strict=False))
        items += then.items[len(items) :] + otherwise.items[len(items) :]
        return Items(self._if(test, then.length, otherwise.length), items)

    def _keys(self, call: Call, table: Node) -> Items:
        if (call, table) not in self._done:
            self._done[call, table] = self._find_keys(call, table)
        return self._done[call, table]

    def _find_keys(self, call: Call, table: Node) -> Items:
        match table:
            case Fail():
                return Items(table, ())
            case Constant():
                try:
                    keys = call.function.one(table.value)
                except ValueError as error:
                    return Items(self._fail(NUMBER, f"{error}.".capitalize()), ())
                items = (self._once(Constant(call.type.item or NUMBER, key)) for key in keys)
                return Items(self._number(len(keys)), tuple(items))
            case If():
                return self._either(
                    table.test, self._keys(call, table.then), self._keys(call, table.otherwise)
                )
            case Step() | nodes.As() | Assumed():
                return self._wrapped(table, self._keys(call, table.value))
        raise refusal(call.span or self._span, "its table is not fixed")

    def _typed(self, name: str, item_type: Type) -> Items:
        if item_type.kind not in ORDERED:
            raise refusal(self._span, f"the input {name} is a list of {item_type}")
        text = self._once(InputValue(TEXT, name))
        items = (self._apply(item_type, TYPED_ITEM, (text, self._number(at))) for at in range(MOST_ITEMS))
        named = (self._step(name, item, f"item {at}", None) for at, item in enumerate(items, 1))
        return Items(self._apply(NUMBER, TYPED_LENGTH, [text]), tuple(named))

    def _item(self, call: Call, values: Items, position: Node) -> Node:
        absent = self._fail(
            call.type, f"{(call.span or self._span).one_line} asks for an item not in its list."
        )
        if isinstance(position, Constant) and _is_whole(position.value):
            at = int(position.value) - 1
            if not 0 <= at < len(values.items):
                return absent
            return self._if(self._before(at, values.length), values.items[at], absent)
        if not values.items:
            return absent
        return self._apply(call.type, PICK, (position, values.length, *values.items), call.span)

    def _count(self, count: Node) -> tuple[Node, int]:
        """The number of turns, with no value if there are too many, and how many to write out."""
        low, high = self._ranges.of(count)
        if isinstance(count, Call) and count.function is TYPED_LENGTH:
            return count, MOST_ITEMS
        if low == high and high <= limits.ITERATIONS:
            return count, int(max(high, 0)) if isfinite(high) else 0
        # Guarded even within a range, as a what-if on the date can bring an input from beyond it.
        most = int(max(min(high, MOST_TURNS), 0))
        message = f"This workbook has room for {most} turns of a sum or schedule. Use statuary calc."
        return self._if(self._before(most, count), self._fail(NUMBER, message), count), most

    def _loop(self, loop: Loop, bound: Bindings) -> _Turns:
        self._span = loop.span
        count, *values = (self.node(each, bound) for each in (loop.turns, *loop.starts))
        if any(each.type.kind is Kind.LIST for each in loop.results):
            raise refusal(loop.span, "a column of this schedule is a list")
        self._counters.add(loop.turn)
        count, most = self._count(count)
        count = self._step("turns", count, "", loop.span)
        names = {place: name or "item" for name, place in loop.columns}
        rows = []
        for turn in range(most):
            inner = {**bound, loop.turn: self._number(turn), **dict(zip(loop.carried, values, strict=True))}
            runs = self._before(turn, count)
            # Past the last turn, a carried value stays as it was and any other is idle.
            idle = [*values, *(self._idle(each.type) for each in loop.results[len(values) :])]
            row = [
                self._if(runs, value, rest) if (value := self.node(each, inner)) is not rest else rest
                for each, rest in zip(loop.results, idle, strict=True)
            ]
            row = [
                self._step(names.get(place, "so_far"), value, f"turn {turn + 1}", loop.span)
                for place, value in enumerate(row)
            ]
            rows.append(row)
            values = row[: len(values)]
        return _Turns(count, [self._after_all(value, [count]) for value in values], rows)

    def _idle(self, type: Type) -> Node:
        return self._once(Constant(type if type.kind in NUMERIC else NUMBER, 0.0))


def _is_whole(value: Any) -> bool:
    return isinstance(value, int) or (isinstance(value, float) and value.is_integer())
