"""What graph/exact.py does, as far as a sheet can: it has no more digits, so it bounds what was lost."""

from collections.abc import Callable

from statuary.functions.arithmetic import SHARE
from statuary.graph.exact import CARRIED
from statuary.graph.losses import Losses
from statuary.graph.nodes import Call, Exact, If, Node, unwrapped
from statuary.graph.ranges import Ranges
from statuary_excel.formulas.terms import Term, call, choose, equal, part


class Sizes:
    def __init__(self, term: Callable[[Node], Term], ranges: Ranges) -> None:
        self._term, self._ranges, self._losses = term, ranges, Losses(ranges)
        self._known: dict[Node, Term] = {}

    def restored(self, node: Exact) -> Term:
        """The nearest short decimal, if floats can explain the gap to it."""
        value, size = part("as worked out", self._term(node.value), node.type.kind), self._of(node.value)
        size = part("size of the amounts", size)
        near = part("nearest short decimal", call("ROUND", value, choose(size < 1e6, 7, 3)), node.type.kind)
        return choose(call("ABS", value - near) <= SHARE / 2 * size, near, value)

    def _of(self, node: Node) -> Term:
        """The size of the amounts behind a value, of which its error is a fixed share."""
        if not self._losses.of(node).can_cancel:
            return self._plain(node)
        node = unwrapped(node)
        if node not in self._known:
            self._known[node] = self._find(node)
        return self._known[node]

    def _find(self, node: Node) -> Term:
        if isinstance(node, Exact):
            return self._of(node.value)
        if isinstance(node, If):
            return choose(self._term(node.test), self._of(node.then), self._of(node.otherwise))
        assert isinstance(node, Call)
        sign, left, right = node.function.name, node.arguments[0], node.arguments[-1]
        if node.function is CARRIED:
            return self._of(left) + self._plain(left) / 4  # for the rounding of one more turn
        if sign in ("min", "max"):
            return choose(equal(self._term(node), self._term(left)), self._of(left), self._of(right))
        if sign in "+-":
            return self._of(left) + self._of(right)
        if sign not in "*/":
            return self._of(left)
        by_left = self._of(left) * self._plain(right) if sign == "*" else self._of(left) / self._plain(right)
        if not self._losses.of(right).can_cancel:
            return by_left
        scale = self._plain(left) if sign == "*" else self._plain(node) / self._plain(right)
        return by_left + scale * self._of(right)

    def _plain(self, node: Node) -> Term:
        return self._term(node) if self._ranges.of(node).low >= 0 else call("ABS", self._term(node))
