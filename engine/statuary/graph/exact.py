"""Puts back what floats lose, before a value is rounded, compared or shown.

A float is wrong by a share of the amounts behind it, not of itself: $150,000.05 - $149,000 comes to
1000.0499999999884. So the arithmetic is done again on the decimals that its figures stand for, each held as
the sum of two floats (Dekker, 1971), which keeps about 31 digits. One case and columns share these lines.
"""

import operator
from collections.abc import Callable
from typing import Any

from statuary.actuarial.columns import choose
from statuary.functions.arithmetic import SHARE, SLACK
from statuary.functions.declaration import Function
from statuary.graph.nodes import Call, Exact, If, Node, Wrapper
from statuary.values.kinds import MONEY

LARGE = 1e6  # a product below this has few enough digits for a float
PARTS = 1e3  # of a unit, at which a rounding or a comparison is likely to turn

# A loop's running total, with what the float of it has lost on all the turns so far.
CARRIED = Function("carried", (), MONEY, "", operator.add, operator.add, plain=True)

_OPERATORS = frozenset({"+", "-", "*", "/", "negative", "abs", "min", "max"})
_WHOLE = 1.5 * 2.0**52  # adding this leaves a float no fraction
_HALVES = 2.0**27 + 1

# Two floats that add up to it, and how far off it may be for resting on a value that no decimal holds.
Figure = tuple[Any, Any, Any]


def is_arithmetic(node: Node) -> bool:
    """Whether the true value of this node follows from those of its operands."""
    return (
        node.function.name in _OPERATORS if isinstance(node, Call) else isinstance(node, Wrapper | If | Exact)
    )


def restored(node: Exact, value: Any, value_of: Callable[[Node], Any]) -> Any:
    """`value_of` gives any node under this one its value, in the same case or rows."""
    high, low, doubt = _figure(node.value, value_of, {})
    size = abs(high)
    if node.as_remainder:
        return choose(size < 1e15, (high - value) + low, 0.0)
    near, near_low = _nearest(high, choose(size < 5e10, PARTS, 2.0))
    gap, clear = (high - near) + (low - near_low), 4 * (SLACK + SHARE * size)
    # One that only comes close to a turning point is moved clear of it, so that no slack hides the gap.
    true = choose((abs(gap) < clear) & (size >= LARGE), near + choose(gap > 0, clear, -clear), high)
    true = choose(abs(gap) <= doubt + 1e-18, near, true)
    # Where it rests on a value that no decimal holds, the float is as true as the pair.
    true = choose((true == high) & (abs(high - value) <= doubt) & (abs(gap) >= clear), value, true)
    return choose((size < 1e13) & (node.can_cancel | (abs(value) >= LARGE)), true, value)


def _figure(node: Node, value_of: Callable[[Node], Any], known: dict[Node, Figure]) -> Figure:
    while isinstance(node, Wrapper | Exact):
        node = node.value
    if node in known:
        return known[node]
    if isinstance(node, If):
        test = value_of(node.test)
        if isinstance(test, bool):
            figure = _figure(node.then if test else node.otherwise, value_of, known)
        else:
            figure = _chosen(
                test, _figure(node.then, value_of, known), _figure(node.otherwise, value_of, known)
            )
    elif isinstance(node, Call) and node.function is CARRIED:
        figure = _carried(value_of(node.arguments[0]), value_of(node.arguments[1]))
    elif isinstance(node, Call) and is_arithmetic(node):
        first, second = (
            _figure(node.arguments[0], value_of, known),
            _figure(node.arguments[-1], value_of, known),
        )
        figure = _result(node.function.name, first, second)
    else:
        figure = _meant_by(value_of(node))
    known[node] = figure
    return figure


def _meant_by(number: Any) -> Figure:
    """The decimal of up to 13 digits that a float stands for, if there is one."""
    size = abs(number)
    high, low = _nearest(number, choose(size < 1e4, 1e9, choose(size < 1e7, 1e6, PARTS)))
    return _chosen(
        abs(high - number) <= SHARE / 2 * size, (high, low, 1e-28 * size), (number, 0.0, SHARE / 2 * size)
    )


def _carried(total: Any, lost: Any) -> Figure:
    high, low = _sum(total, lost)
    short = _meant_by(high)
    is_short = (lost == 0) | (abs((short[0] - high) + (short[1] - low)) <= 1e-24 * abs(high))
    return _chosen(is_short, short, (high, low, SHARE / 4 * abs(high)))


def _result(sign: str, first: Figure, second: Figure) -> Figure:
    (left, left_low, left_doubt), (right, right_low, right_doubt) = first, second
    match sign:
        case "+" | "-":
            right, right_low = (right, right_low) if sign == "+" else (-right, -right_low)
            high, low = _sum(left, right)
            return *_sum(high, low + (left_low + right_low)), left_doubt + right_doubt
        case "*":
            high, low = _product(left, right)
            low = low + (left * right_low + left_low * right)
            return *_sum(high, low), left_doubt * abs(right) + abs(left) * right_doubt
        case "/":
            right = right + (right == 0)  # a fault has been found already
            high = left / right
            back, back_low = _product(high, right)
            low = (((left - back) - back_low) + (left_low - high * right_low)) / right
            return *_sum(high, low), (left_doubt + abs(high) * right_doubt) / abs(right)
        case "negative" | "abs":
            return _chosen(sign == "negative" or left < 0, (-left, -left_low, left_doubt), first)
    is_less = (left - right) + (left_low - right_low) < 0
    return _chosen(is_less, first, second) if sign == "min" else _chosen(is_less, second, first)


def _chosen(test: Any, then: Figure, otherwise: Figure) -> Figure:
    if isinstance(test, bool):
        return then if test else otherwise
    return (
        choose(test, then[0], otherwise[0]),
        choose(test, then[1], otherwise[1]),
        choose(test, then[2], otherwise[2]),
    )


def _nearest(number: Any, parts: Any) -> tuple[Any, Any]:
    count = (number * parts + _WHOLE) - _WHOLE
    back, back_low = _product(high := count / parts, parts)
    return high, ((count - back) - back_low) / parts


def _sum(left: Any, right: Any) -> tuple[Any, Any]:
    high = left + right
    taken = high - left
    return high, (left - (high - taken)) + (right - taken)


def _product(left: Any, right: Any) -> tuple[Any, Any]:
    high, left_split, right_split = left * right, _HALVES * left, _HALVES * right
    left_top, right_top = left_split - (left_split - left), right_split - (right_split - right)
    left_rest, right_rest = left - left_top, right - right_top
    low = (left_top * right_top - high) + left_top * right_rest + left_rest * right_top
    return high, low + left_rest * right_rest
