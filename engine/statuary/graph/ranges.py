"""The least and greatest that a value can be, which bound a loop and spare a formula its guards."""

from collections.abc import Iterable
from math import floor, inf, isfinite, isnan
from typing import NamedTuple

from statuary.actuarial.dates import FIRST_YEAR, LAST_YEAR
from statuary.functions.arithmetic import SLACK
from statuary.graph.nodes import Input, Node, Op, walk
from statuary.values.kinds import NUMERIC


class Range(NamedTuple):
    low: float = -inf
    high: float = inf


class Ranges:
    def __init__(self, inputs: Iterable[Input]) -> None:
        self._known: dict[Node, Range] = {}
        self._inputs = {
            each.name: Range(
                max((limit for word, limit in each.bounds if word in ("from", "above")), default=-inf),
                min((limit for word, limit in each.bounds if word in ("to", "below")), default=inf),
            )
            for each in inputs
        }

    def of(self, node: Node) -> Range:
        for each in walk([node], lambda each: each not in self._known):
            self._known[each] = self._range(each) if each.type.kind in NUMERIC else Range()
        return self._known[node]

    def _range(self, node: Node) -> Range:
        parts = [self._known[each] for each in node.arguments]
        match node.op:
            case Op.CONSTANT if node.data is not None:
                return Range(node.data, node.data)
            case Op.INPUT:
                return self._inputs.get(node.data, Range())
            case Op.STEP | Op.AS | Op.ASSUMED:
                return parts[0]
            case Op.IF:
                valued = [self._known[each] for each in node.arguments[1:] if not each.always_fails]
                return _spanning(end for each in valued for end in each)
            case Op.CALL:
                return _result(node.data.name, parts)
        return Range()


def _spanning(values: Iterable[float]) -> Range:
    ends = list(values)
    return Range() if not ends or any(map(isnan, ends)) else Range(min(ends), max(ends))


def _result(function: str, parts: list[Range]) -> Range:
    first, last = parts[0], parts[-1]
    match function:
        case "+":
            return _spanning((first.low + last.low, first.high + last.high))
        case "-":
            return _spanning((first.low - last.high, first.high - last.low))
        case "*":
            return _spanning(left * right for left in first for right in last)
        case "/" if last.low > 0:
            return _spanning(left / right for left in first for right in last)
        case "negative":
            return Range(-first.high, -first.low)
        case "min":
            return Range(*map(min, first, last))
        case "max":
            return Range(*map(max, first, last))
        case "floor":
            return Range(*(floor(end + SLACK) if isfinite(end) else end for end in first))
        case "ceiling":
            return Range(first.low - SLACK, first.high + 1)
        case "years_between":
            return Range(FIRST_YEAR - LAST_YEAR - 1, LAST_YEAR - FIRST_YEAR + 1)
        case "after all":
            return first
    return Range()
