"""Puts back what floats lose, before a value is rounded, compared, carried or shown.

A float is wrong by a share of the amounts behind it, not of itself: $150,000.05 - $149,000 comes to
1000.0499999999884. So a value that is as near a short decimal as those amounts can explain is taken for that
decimal. Among millions that would also catch values which only come close, so there the sum is done again
in decimals.
"""

from collections.abc import Callable
from decimal import Context, Decimal, localcontext
from math import copysign
from typing import Any, NamedTuple

from statuary.functions.arithmetic import SHARE, SLACK
from statuary.graph.nodes import Call, Exact, If, Node, unwrapped

LARGE = 1e6
LOST_SHARE = 2 * SHARE
SMALL_PARTS, LARGE_PARTS = 1e7, 1e3  # to a unit, in a short decimal
LARGEST = 1e15  # from here a float has no parts at all
_FINE = 1e11  # below this, the slack of a comparison is well within a thousandth

ARITHMETIC = frozenset({"+", "-", "*", "/", "negative", "abs", "min", "max"})
_WIDE = Context(prec=60, traps=[])


class _Figure(NamedTuple):
    value: Decimal
    doubt: Decimal  # how far off it may be, for resting on a value such as a third that no decimal holds


def restored(node: Exact, value: float, size: float, value_of: Callable[[Node], Any]) -> float:
    """`value_of` gives any node under this one its value in the same case."""
    if size >= LARGEST or (size < LARGE and node.size is None):
        return value
    parts = SMALL_PARTS if size < LARGE else LARGE_PARTS
    near = round(value * parts) / parts
    if abs(value - near) > LOST_SHARE * size:
        return value
    return near if size < LARGE else decided(node, value, value_of)


def decided(node: Exact, value: float, value_of: Callable[[Node], Any]) -> float:
    """The true value. One that is all but a short decimal is moved off it, so that no slack hides the gap."""
    known: dict[Node, _Figure] = {}

    def figure(node: Node) -> _Figure:
        node = unwrapped(node)
        if node not in known:
            if isinstance(node, Exact):
                known[node] = figure(node.value)
            elif isinstance(node, If):
                known[node] = figure(node.then if value_of(node.test) else node.otherwise)
            elif isinstance(node, Call) and node.function.name in ARITHMETIC:
                known[node] = _result(
                    node.function.name, figure(node.arguments[0]), figure(node.arguments[-1])
                )
            else:
                known[node] = _meant_by(float(value_of(node)))
        return known[node]

    with localcontext(_WIDE):
        true, doubt = figure(node.value)
        if not true.is_finite():
            return value
        parts = Decimal(LARGE_PARTS if abs(value) < _FINE else 2)
        near = (true * parts).to_integral_value() / parts
        gap, clear = float(true - near), 4 * (SLACK + SHARE * abs(value))
    if abs(gap) <= float(doubt) + 1e-40:
        return float(near)
    return float(true) if abs(gap) > clear or clear > 0.1 else float(near) + copysign(clear, gap)


def _meant_by(number: float) -> _Figure:
    short = f"{number:.14g}"
    if abs(float(short) - number) <= SHARE / 2 * abs(number):
        return _Figure(Decimal(short), Decimal(0))
    return _Figure(Decimal(repr(number)), Decimal(SHARE / 2 * abs(number)))


def _result(sign: str, first: _Figure, second: _Figure) -> _Figure:
    (left, left_doubt), (right, right_doubt) = first, second
    match sign:
        case "+" | "-":
            return _Figure(left + right if sign == "+" else left - right, left_doubt + right_doubt)
        case "*":
            return _Figure(left * right, left_doubt * abs(right) + abs(left) * right_doubt)
        case "/":
            return _Figure(left / right, (left_doubt + abs(left / right) * right_doubt) / abs(right))
        case "negative" | "abs":
            return _Figure(-left if sign == "negative" else abs(left), left_doubt)
    return min(first, second) if sign == "min" else max(first, second)
