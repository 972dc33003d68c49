"""The typed graph: the one form of a rule that every consumer reads.

Versions, plans, functions, exceptions and what-ifs are all written out by now. What is left is pure, and has
no names to look up. Only the branch of an IF that is taken counts: its faults, and its assumed values.
"""

from collections.abc import Callable, Iterable, Iterator
from enum import StrEnum
from typing import Any, NamedTuple, TypeAlias

from statuary.language.source import Span
from statuary.law.in_force import Law, Timeline
from statuary.law.registers import Citation
from statuary.values.kinds import Type


class Op(StrEnum):
    CONSTANT = "constant"  # data: the value
    INPUT = "input"  # data: its name. Reached only where GIVEN holds or a condition has made sure of it
    GIVEN = "given"  # data: an input's name
    CALL = "call"  # data: a Function
    IF = "if"  # arguments: test, then, otherwise
    FAIL = "fail"  # data: a Failure
    ASSUMED = "assumed"  # data: an Assumption; the value is its argument's
    STEP = "step"  # data: a Step; the value is its argument's
    AS = "as"  # its argument, under the type declared for it; data: None, or the wording of a case of `by`
    LIST = "list"  # arguments: the items
    VARIABLE = "variable"  # set by the loop that it belongs to
    LOOP = "loop"  # data: a Loop; arguments: turns, each carried value's start, then each result
    FINAL = "final"  # data: which carried value of the loop in its argument
    SERIES = "series"  # data: which result of the loop in its argument, as a list


class Node:
    __slots__ = (
        "op",
        "type",
        "arguments",
        "data",
        "span",
        "is_constant",
        "variables",
        "depth",
        "always_fails",
    )

    def __init__(
        self, op: Op, type: Type, arguments: tuple["Node", ...], data: Any, span: Span | None
    ) -> None:
        self.op = op
        self.type = type
        self.arguments = arguments
        self.data = data
        self.span = span
        self.is_constant: bool = op not in (
            Op.INPUT,
            Op.GIVEN,
            Op.VARIABLE,
            Op.FAIL,
        )  # the same in every case
        self.variables: frozenset[Node] = frozenset(
            (self,) if op is Op.VARIABLE else ()
        )  # of enclosing loops
        self.depth = 0
        for each in arguments:
            self.is_constant &= each.is_constant
            self.depth = max(self.depth, each.depth + 1)
            if each.variables:
                self.variables |= each.variables
        if op is Op.LOOP:
            self.variables -= {data.turn, *data.carried}
        self.always_fails: bool = op is Op.FAIL or (
            op in (Op.IF, Op.STEP, Op.ASSUMED, Op.AS) and all(each.always_fails for each in arguments[-2:])
        )


Message: TypeAlias = tuple[str | Node, ...]


class Loop(NamedTuple):
    """Each turn works out every result. The first results become the next turn's carried values."""

    turn: Node  # counts from 0
    carried: tuple[Node, ...]
    columns: tuple[
        tuple[str, int], ...
    ] = ()  # a schedule's column names, with their places among the results


class Failure(NamedTuple):
    message: Message
    input: str | None = None
    citations: tuple[Citation, ...] = ()


class Assumption(NamedTuple):
    name: str
    reason: str


class Step(NamedTuple):
    """A named value, as an explanation or a workbook shows it."""

    name: str  # with the way to it from the rule: plan.member_rate
    kind: str  # definition, exception or reading
    formula: str
    citations: tuple[Citation, ...]
    help: str
    file: str
    arguments: tuple[Node, ...] = ()  # what a function was called with
    supposing: str = ""  # the what-ifs that bear on it


class Stage(StrEnum):
    INPUT = "input"  # missing or out of range: an error
    CHECK = "check"  # inconsistent, or no law in force: an error
    REQUIRE = "require"  # ineligible
    WARN = "warn"


class Condition(NamedTuple):
    stage: Stage
    fires: Node  # yes when the message is to be given
    message: Message
    input: str | None = None
    citations: tuple[Citation, ...] = ()
    span: Span | None = None  # set if a rule file states it
    is_missing: bool = False  # it says that an input was not given
    requirement: tuple[Node, str] | None = None  # for an explanation: when it applies, and its test in words


class Bound(NamedTuple):
    word: str  # from, above, to or below
    value: Any


class Input(NamedTuple):
    name: str
    type: Type
    help: str
    required: bool
    default: str | None = None  # as the rule writes it
    bounds: tuple[Bound, ...] = ()


class Output(NamedTuple):
    name: str
    type: Type
    help: str
    node: Node
    present: Node  # no on dates when the law has no such output; always yes for the headline


class Reading(NamedTuple):
    name: str
    choices: tuple[str, ...]
    chosen: str
    help: str


class Graph(NamedTuple):
    timeline: Timeline
    law: Law
    inputs: tuple[Input, ...]
    outputs: tuple[Output, ...]
    conditions: tuple[Condition, ...]
    version: Node  # the name of the version that governs
    readings: tuple[Reading, ...]
    fingerprint: str

    def roots(self) -> Iterator[Node]:
        yield self.version
        for output in self.outputs:
            yield from (output.node, output.present)
        for condition in self.conditions:
            yield condition.fires
            yield from quoted_nodes(condition.message)

    def lenient(self) -> "Graph":
        """The same graph, no longer demanding the inputs that it never reads."""
        working = self._replace(
            conditions=tuple(each for each in self.conditions if each.stage is not Stage.INPUT)
        )
        read = {node.data for node in walk(working.roots()) if node.op in (Op.INPUT, Op.GIVEN)}
        return self._replace(
            conditions=tuple(each for each in self.conditions if not each.is_missing or each.input in read)
        )


def quoted_nodes(message: Message) -> list[Node]:
    return [part for part in message if isinstance(part, Node)]


def walk(roots: Iterable[Node], enter: Callable[[Node], Any] = bool) -> list[Node]:
    """Each node under the roots once, after its arguments. Nodes that `enter` refuses are left out."""
    order: list[Node] = []
    seen: set[Node] = set()

    def visit(nodes: Iterable[Node]) -> None:  # no deeper than limits.NESTING
        for node in nodes:
            if node not in seen and enter(node):
                seen.add(node)
                if node.arguments:
                    visit(node.arguments)
                order.append(node)

    visit(roots)
    return order


def unwrapped(node: Node) -> Node:
    """The node that gives a step or an assumed value its value."""
    while node.op in (Op.STEP, Op.ASSUMED, Op.AS):
        node = node.arguments[0]
    return node
