"""Works out what is the same in every case. The checker, both evaluators and workbooks all fold with this."""

from collections.abc import Sequence
from typing import Any, NamedTuple, assert_never

from statuary.functions.declaration import Function
from statuary.graph import nodes
from statuary.graph.exact import restored
from statuary.graph.nodes import UNFOLDED, Assumption, Node


class Folded(NamedTuple):
    value: Any
    assumed: frozenset[Assumption] = frozenset()


def applied(function: Function, arguments: Sequence[Any]) -> Any:
    """The function's value for one case, or None for a fault."""
    try:
        value = function.one(*arguments)
    except (ValueError, ArithmeticError):
        return None
    return None if isinstance(value, float) and value - value else value


def folded(node: Node) -> Folded | None:
    """None if the node varies, or has a fault."""
    if node.folded is UNFOLDED:
        node.folded = _fold(node) if node.is_constant else None
    return node.folded


def known_value(node: Node) -> Any:
    known = folded(node)
    return known and known.value


def _fold(node: Node) -> Folded | None:
    if isinstance(node, nodes.If):
        test = folded(node.test)
        known = [test, test and folded(node.then if test.value else node.otherwise)]
    else:
        known = [folded(each) for each in node.operands]
    parts = [each for each in known if each]
    if len(parts) < len(known):
        return None
    values, assumed = [each.value for each in parts], frozenset().union(*[each.assumed for each in parts])
    match node:
        case nodes.Constant():
            return Folded(node.value)
        case nodes.If() | nodes.Step() | nodes.As():
            return Folded(values[-1], assumed)
        case nodes.Assumed():
            return Folded(values[0], assumed | {node.assumption})
        case nodes.Call():
            value = applied(node.function, values)
            return None if value is None else Folded(value, assumed)
        case nodes.Exact():
            return Folded(restored(node, values[0], known_value), assumed)
        case nodes.ListOf():
            return Folded(tuple(values), assumed)
        case nodes.InputValue() | nodes.Given() | nodes.Variable() | nodes.Fail() | nodes.Text():
            return None
        case nodes.Loop() | nodes.Final() | nodes.Series():
            return None
        case _:
            assert_never(node)
