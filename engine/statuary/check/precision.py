"""Finds the arithmetic in which floats can lose a cent, and marks it `Exact`."""

from typing import TYPE_CHECKING, NamedTuple

from statuary.functions import FUNCTIONS, OPERATORS
from statuary.graph.exact import ARITHMETIC
from statuary.graph.folding import known_value
from statuary.graph.nodes import Call, Constant, Exact, If, InputValue, Node, unwrapped
from statuary.graph.ranges import Ranges
from statuary.values.kinds import MONEY, NUMBER, NUMERIC

if TYPE_CHECKING:
    from statuary.check.nodes import Nodes

_WHOLE = {"floor", "ceiling", "year_of", "month_of", "day_of", "months_between", "days_between", "length"}
_SMALL = 1e5  # what floats lose among numbers below this is within the slack of any comparison


class _Loss(NamedTuple):
    size: Node | None = None  # of the amounts behind a value; None if they never cancel
    can_be_large: bool = False
    has_product: bool = False  # and so may have more digits than a float holds
    is_approximate: bool = False  # as an annuity is, which has no true decimal to restore
    is_whole: bool = False  # floats add and multiply whole numbers exactly


class Precision:
    def __init__(self, nodes: "Nodes") -> None:
        self._nodes = nodes
        self.ranges = Ranges()
        self._losses: dict[Node, _Loss] = {}

    def for_deciding(self, node: Node) -> Node:
        """The value, fit to be rounded or compared."""
        loss = self._loss(node)
        if loss.can_be_large and not loss.is_approximate and (loss.size or loss.has_product):
            return self._nodes.make(Exact, node.type, node, loss.size)
        return node

    def for_keeping(self, node: Node) -> Node:
        """The value, fit to be shown, or kept where the amounts behind it can no longer be seen."""
        return self.for_deciding(node) if self._loss(node).size else node

    def for_comparing(self, left: Node, right: Node) -> tuple[Node, Node]:
        sides = self.for_deciding(left), self.for_deciding(right)
        if any(isinstance(each, Exact) and each.size for each in sides) and known_value(right) != 0:
            # Two thirds that are equal are no short decimals, but their difference is.
            return self.for_deciding(self._call("-", left, right)), self._nodes.number(0)
        return sides

    def _loss(self, node: Node) -> _Loss:
        if node.type.kind not in NUMERIC or node.always_fails:
            return _Loss()
        node = unwrapped(node)
        if node not in self._losses:
            self._losses[node] = self._find_loss(node)
        return self._losses[node]

    def _find_loss(self, node: Node) -> _Loss:
        if isinstance(node, Exact):
            return self._loss(node.value)
        if isinstance(node, If):
            return self._either(node.then, node.otherwise, node.test)
        if not isinstance(node, Call) or node.function.name not in ARITHMETIC:
            is_figure = isinstance(node, Constant | InputValue) and node.type == NUMBER
            can_be_large = node.type == MONEY or is_figure and max(map(abs, self.ranges.of(node))) > _SMALL
            if isinstance(node, Call):
                return _Loss(
                    None, can_be_large, False, node.function.is_approximate, node.function.name in _WHOLE
                )
            is_whole = isinstance(node, Constant) and float(node.value or 0).is_integer()
            return _Loss(None, can_be_large, is_whole=is_whole)
        sign, left, right = node.function.name, node.arguments[0], node.arguments[-1]
        if sign in ("negative", "abs"):
            return self._loss(left)
        if sign in ("min", "max"):
            test = self._nodes.call(
                OPERATORS["exactly <" if sign == "min" else "exactly >"], (left, right), None
            )
            return self._either(left, right, test)
        first, second = self._loss(left), self._loss(right)
        if first.is_approximate or second.is_approximate:
            return _Loss(is_approximate=True)
        if sign != "/" and first.is_whole and second.is_whole:
            return _Loss(None, first.can_be_large or second.can_be_large, is_whole=True)
        size = None
        if first.size or second.size or sign in "+-" and self._may_cancel(node, left, right):
            size = self._size_of(sign, node, left, right)
        has_product = sign == "*" or first.has_product or second.has_product
        return _Loss(size, first.can_be_large or second.can_be_large, has_product)

    def _either(self, then: Node, otherwise: Node, test: Node) -> _Loss:
        losses = [self._loss(each) for each in (then, otherwise) if not each.always_fails]
        size = None
        if any(each.size for each in losses):
            size = self._nodes.make(If, NUMBER, test, self._size(then), self._size(otherwise))
        return _Loss(
            size,
            any(each.can_be_large for each in losses),
            any(each.has_product for each in losses),
            all(each.is_approximate for each in losses),
            all(each.is_whole for each in losses),
        )

    def _may_cancel(self, node: Call, left: Node, right: Node) -> bool:
        if (value := known_value(node)) is not None:
            return 2 * abs(value) < abs(known_value(left)) + abs(known_value(right))
        first, (low, high) = self.ranges.of(left), self.ranges.of(right)
        if node.function.name == "-":
            low, high = -high, -low
        return not (first.low >= 0 and low >= 0 or first.high <= 0 and high <= 0)

    def _size_of(self, sign: str, node: Node, left: Node, right: Node) -> Node:
        if sign in "+-":
            return self._call("+", self._size(left), self._size(right))
        # Each operand's losses are scaled by the other operand itself, not by the amounts behind that.
        ways = [self._call(sign, self._size(left), self._plain(right))] if self._loss(left).size else []
        if size := self._loss(right).size:
            scale = (
                self._plain(left) if sign == "*" else self._call("/", self._plain(node), self._plain(right))
            )
            ways.append(self._call("*", scale, size))
        return self._call("+", *ways) if ways[1:] else ways[0]

    def _size(self, node: Node) -> Node:
        return self._loss(node).size or self._plain(node)

    def _plain(self, node: Node) -> Node:
        return node if node.always_fails or self.ranges.of(node).low >= 0 else self._call("abs", node)

    def _call(self, name: str, *arguments: Node) -> Node:
        return self._nodes.make(Call, NUMBER, OPERATORS.get(name) or FUNCTIONS[name], arguments, None)
