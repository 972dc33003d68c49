"""Writes out loops and lists, so that every value in the graph fits in one cell."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from math import isfinite
from typing import Any, NamedTuple

from statuary import limits
from statuary.functions import OPERATORS
from statuary.functions.declaration import Function
from statuary.graph.nodes import Failure, Graph, Message, Node, Op, Output, Step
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


Bindings = Mapping[Node, Node]
_NO_LOOP: Bindings = {}


def unrolled(graph: Graph) -> Graph:
    """A list that is an output becomes one output for each item, named `closing 1`, `closing 2` and so on."""
    writer = _Unroller(graph)
    outputs = [each for output in graph.outputs for each in writer.outputs(output)]
    conditions = [
        each._replace(fires=writer.node(each.fires), message=writer.message(each.message, {}))
        for each in graph.conditions
    ]
    return graph._replace(
        outputs=tuple(outputs), conditions=tuple(conditions), version=writer.node(graph.version)
    )


class _Unroller:
    def __init__(self, graph: Graph) -> None:
        self._ranges = Ranges(graph.inputs)
        self._span = graph.timeline.file.document.title_span  # of the loop last entered
        self._counters: set[Node] = set()
        self._made: dict[Any, Node] = {}
        self._done: dict[Any, Any] = {}

    def outputs(self, output: Output) -> list[Output]:
        value, present = self.node(output.node), self.node(output.present)
        if not isinstance(value, Items):
            return [output._replace(node=value, present=present)]
        assert output.type.item
        no = self._make(Op.CONSTANT, YES_NO, data=False)
        return [
            Output(f"{output.name} {at + 1}", output.type.item, output.help, item, self._if(present, has, no))
            for at, item in enumerate(value.items or [self._fail(output.type.item, "The list is empty.")])
            for has in [self._before(at, value.length)]
        ]

    def message(self, message: Message, bound: Bindings) -> Message:
        parts = (each if isinstance(each, str) else self.node(each, bound) for each in message)
        return tuple("the list" if isinstance(each, Items) else each for each in parts)

    def node(self, node: Node, bound: Bindings = _NO_LOOP) -> Any:
        key = (node, frozenset((each, bound[each]) for each in node.variables))
        if key not in self._done:
            self._done[key] = self._rewritten(node, bound)
        return self._done[key]

    def _rewritten(self, node: Node, bound: Bindings) -> Any:
        if node.op is Op.VARIABLE:
            return bound[node]
        if node.op is Op.LOOP:
            return self._loop(node, bound)
        if node.op is Op.FAIL:
            failure = node.data._replace(message=self.message(node.data.message, bound))
            quoted = [each for each in failure.message if isinstance(each, Node)]
            failed = self._make(Op.FAIL, node.type, quoted, failure, node.span)
            return Items(failed, ()) if node.type.kind is Kind.LIST else failed
        parts = [self.node(each, bound) for each in node.arguments]
        if node.op is Op.FINAL:
            return parts[0].finals[node.data]
        if node.op is Op.SERIES:
            count = self._after_all(parts[0].turns, [value for row in parts[0].rows for value in row])
            return Items(count, tuple(row[node.data] for row in parts[0].rows))
        if node.type.kind is Kind.LIST:
            return self._list(node, parts)
        if node.op is Op.CALL and isinstance(parts[0], Items):
            return parts[0].length if node.data.name == "length" else self._item(node, *parts)
        data = node.data
        if node.op is Op.STEP and node.variables:
            turns = (bound[each] for each in bound if each in node.variables and each in self._counters)
            where = ", ".join(f"turn {each.data + 1:g}" for each in turns)
            data = data._replace(supposing=", ".join(filter(None, (data.supposing, where))))
        if node.op is Op.STEP:
            given = (self.node(each, bound) for each in data.arguments if each.variables <= node.variables)
            data = data._replace(arguments=tuple(each for each in given if isinstance(each, Node)))
        return self._make(node.op, node.type, parts, data, node.span)

    def _make(
        self, op: Op, type: Type, arguments: Sequence[Node] = (), data: Any = None, span: Any = None
    ) -> Node:
        if op is Op.IF and arguments[0].op is Op.CONSTANT:
            return arguments[1 if arguments[0].data else 2]
        if op is Op.CALL and all(each.op is Op.CONSTANT and _is_whole(each.data) for each in arguments):
            with suppress(ValueError, ArithmeticError):
                if _is_whole(value := data.one(*(each.data for each in arguments))):
                    return self._make(Op.CONSTANT, type, data=value)
        key = (op, type, tuple(arguments), id(data) if op is Op.CALL else data, span)
        if key not in self._made:
            if len(self._made) > _MOST_NODES:
                raise refusal(self._span, "written out, it needs more cells than a workbook can use")
            self._made[key] = Node(op, type, key[2], data, span)
        return self._made[key]

    def _number(self, value: float) -> Node:
        return self._make(Op.CONSTANT, NUMBER, data=float(value))

    def _if(self, test: Node, then: Node, otherwise: Node) -> Node:
        return self._make(Op.IF, (otherwise if then.always_fails else then).type, (test, then, otherwise))

    def _before(self, position: int, length: Node) -> Node:
        return self._make(Op.CALL, YES_NO, (self._number(position), length), OPERATORS["exactly <"])

    def _fail(self, type: Type, message: str) -> Node:
        return self._make(Op.FAIL, type, data=Failure((message,)))

    def _after_all(self, value: Node, others: Sequence[Node]) -> Node:
        others = [each for each in others if each.op is not Op.CONSTANT]
        return self._make(Op.CALL, value.type, (value, *others), AFTER_ALL) if others else value

    def _step(self, name: str, value: Node, where: str, span: Span | None) -> Node:
        if value.op is Op.CONSTANT:
            return value
        step = Step(name, "turn", span.one_line if span else "", (), "", "", supposing=where)
        return self._make(Op.STEP, value.type, [value], step, span)

    def _list(self, node: Node, parts: list[Any]) -> Items:
        item_type = node.type.item
        assert item_type
        if node.op is Op.LIST:
            return Items(self._after_all(self._number(len(parts)), parts), tuple(parts))
        if node.op is Op.INPUT:
            return self._typed(node.data, item_type)
        if node.op is Op.ASSUMED:
            return parts[0]._replace(length=self._make(Op.ASSUMED, NUMBER, [parts[0].length], node.data))
        if node.op is Op.IF:
            test, then, otherwise = parts
            pairs = zip(then.items, otherwise.items, strict=False)
            items = tuple(self._if(test, *pair) for pair in pairs)
            items += then.items[len(items) :] + otherwise.items[len(items) :]
            return Items(self._if(test, then.length, otherwise.length), items)
        if node.op is Op.CALL:
            return self._keys(node, parts[0], item_type)
        return parts[0]

    def _keys(self, call: Node, table: Node, key_type: Type) -> Items:
        if table.op is Op.FAIL:
            return Items(table, ())
        if table.op is Op.CONSTANT:
            try:
                keys = call.data.one(table.data)
            except ValueError as error:
                return Items(self._fail(NUMBER, f"{error}.".capitalize()), ())
            items = (self._make(Op.CONSTANT, key_type, data=key) for key in keys)
            return Items(self._number(len(keys)), tuple(items))
        if table.op is Op.CALL:
            raise refusal(call.span or self._span, "its table is not fixed")
        first = int(table.op is Op.IF)
        lists = [self._keys(call, each, key_type) for each in table.arguments[first:]]
        return self._list(Node(table.op, call.type, (), table.data, None), [*table.arguments[:first], *lists])

    def _typed(self, name: str, item_type: Type) -> Items:
        if item_type.kind not in ORDERED:
            raise refusal(self._span, f"the input {name} is a list of {item_type}")
        text = self._make(Op.INPUT, TEXT, data=name)
        items = (
            self._make(Op.CALL, item_type, (text, self._number(at)), TYPED_ITEM) for at in range(MOST_ITEMS)
        )
        named = (self._step(name, item, f"item {at}", None) for at, item in enumerate(items, 1))
        return Items(self._make(Op.CALL, NUMBER, [text], TYPED_LENGTH), tuple(named))

    def _item(self, node: Node, values: Items, position: Node) -> Node:
        absent = self._fail(
            node.type, f"{(node.span or self._span).one_line} asks for an item not in its list."
        )
        if position.op is Op.CONSTANT and _is_whole(position.data):
            at = int(position.data) - 1
            if not 0 <= at < len(values.items):
                return absent
            return self._if(self._before(at, values.length), values.items[at], absent)
        if not values.items:
            return absent
        return self._make(Op.CALL, node.type, (position, values.length, *values.items), PICK, node.span)

    def _count(self, count: Node) -> tuple[Node, int]:
        """The number of turns, with no value if there are too many, and how many to write out."""
        low, high = self._ranges.of(count)
        if count.op is Op.CALL and count.data is TYPED_LENGTH:
            return count, MOST_ITEMS
        if high <= (limits.ITERATIONS if low == high else MOST_TURNS):
            return count, int(max(high, 0)) if isfinite(high) else 0
        message = f"This workbook has room for {MOST_TURNS} turns of a sum or schedule. Use statuary calc."
        return self._if(self._before(MOST_TURNS, count), self._fail(NUMBER, message), count), MOST_TURNS

    def _loop(self, node: Node, bound: Bindings) -> _Turns:
        self._span = node.span or self._span
        loop, carried = node.data, len(node.data.carried)
        count, *values = (self.node(each, bound) for each in node.arguments[: 1 + carried])
        results = node.arguments[1 + carried :]
        if any(each.type.kind is Kind.LIST for each in results):
            raise refusal(self._span, "a column of this schedule is a list")
        self._counters.add(loop.turn)
        count, most = self._count(count)
        count = self._step("turns", count, "", node.span)
        names = {place: name or "item" for name, place in loop.columns}
        rows = []
        for turn in range(most):
            inner = {**bound, loop.turn: self._number(turn), **dict(zip(loop.carried, values, strict=True))}
            runs = self._before(turn, count)
            # Past the last turn, a carried value stays as it was and any other is idle.
            idle = [*values, *(self._idle(each.type) for each in results[carried:])]
            row = [
                self._if(runs, self.node(each, inner), rest) for each, rest in zip(results, idle, strict=True)
            ]
            row = [
                self._step(names.get(place, "so_far"), value, f"turn {turn + 1}", node.span)
                for place, value in enumerate(row)
            ]
            rows.append(row)
            values = row[:carried]
        # `first` and `last` drop the other turns' values, but not their faults.
        taken = results[0].arguments[1] if results[0].op is Op.IF else results[0]
        drops = carried and loop.carried[0] not in taken.variables
        others = [row[0] for row in rows] if drops else []
        return _Turns(count, [self._after_all(value, [count, *others]) for value in values], rows)

    def _idle(self, type: Type) -> Node:
        return self._make(Op.CONSTANT, type if type.kind in NUMERIC else NUMBER, data=0.0)


def _is_whole(value: Any) -> bool:
    return isinstance(value, int) or (isinstance(value, float) and value.is_integer())
