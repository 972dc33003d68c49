"""Works backwards: the values of one input, or of one figure in the statute, that give a target."""

from collections.abc import Iterator, Mapping
from datetime import date
from enum import IntEnum
from itertools import pairwise
from math import ceil, floor
from typing import Any, NamedTuple

import numpy as np

from statuary.drafting.cliffs import STEPS_TO_A_UNIT
from statuary.drafting.pairing import Floats, differs
from statuary.drafting.unknowns import Unknown
from statuary.errors import StatuaryError
from statuary.evaluate.results import Result, message_of
from statuary.graph.graph import ERROR, Output
from statuary.values.columns import Column
from statuary.values.kinds import PLAIN, Kind

_SCANNED = 2_000
_PARTS = 16
_MOST_EDGES = 400
_MOST_TURNS = 20
_FINEST = 10**12  # parts of a unit
_WHOLE_IN_A_FLOAT = 2**52


class _Standing(IntEnum):
    BELOW, ON_TARGET, ABOVE, INELIGIBLE, ERROR = range(5)


class Point(NamedTuple):
    """A value of the unknown, priced as one case."""

    value: float
    output: float | None
    result: Result


class Solution(NamedTuple):
    """Every value from `first` to `last` gives the target. Most often the two are the same."""

    first: Point
    last: Point


class Answer(NamedTuple):
    solutions: list[Solution]
    jumps: list[tuple[Point, Point]]  # neighbours on either side of the target
    nearest: Point | None  # if there is no solution
    beyond: Point | None  # a neighbour of the nearest that has no answer, or any such point if all are
    has_no_effect: bool = False  # every value gives the same output


def solve(unknown: Unknown, given: Mapping[str, str], output: Output, target: float) -> Answer:
    return _Search(unknown, given, output, target).answer()


class _Search:
    """Values are counted in whole steps, such as days or cents, so that every one can be typed back in."""

    def __init__(self, unknown: Unknown, given: Mapping[str, str], output: Output, target: float) -> None:
        self.unknown, self.output, self.target = unknown, output, target
        self.given = {name: value for name, value in given.items() if name != unknown.input}
        self.scale = STEPS_TO_A_UNIT[unknown.type.kind]
        if max(abs(unknown.low), abs(unknown.high)) * self.scale > _WHOLE_IN_A_FLOAT:
            raise StatuaryError(
                f"The range of {unknown.name} is too wide to search. Narrow it with --between."
            )

    def answer(self) -> Answer:
        steps = self._first_steps()
        self._check_case(steps[len(steps) // 2] / self.scale)
        gaps, standings = self._price(steps / self.scale)
        while len(more := self._further_steps(steps, gaps, standings)):
            more_gaps, more_standings = self._price(more / self.scale)
            order = np.argsort(np.concatenate([steps, more]))
            steps, gaps, standings = (
                np.concatenate(both)[order]
                for both in ((steps, more), (gaps, more_gaps), (standings, more_standings))
            )
        values = steps / self.scale
        solutions, jumps = list(self._stretches(values, standings)), []
        crossed = (standings[:-1] + standings[1:] == _Standing.BELOW + _Standing.ABOVE) & (
            gaps[:-1] * gaps[1:] < 0
        )
        for at in np.flatnonzero(crossed & (np.diff(steps) == 1) & (standings[1:] != _Standing.ON_TARGET)):
            if point := self._between(steps[at]):
                solutions.append(Solution(point, point))
            else:
                jumps.append((self._point(values[at]), self._point(values[at + 1])))
        is_flat = len(gaps) > 1 and bool(np.all(gaps == gaps[0]))
        if solutions:
            return Answer(sorted(solutions, key=lambda each: each.first.value), jumps, None, None, is_flat)
        return Answer([], jumps, *self._nearest(values, gaps, standings), is_flat)

    def _first_steps(self) -> Floats:
        low, high = ceil(self.unknown.low * self.scale - 1e-6), floor(self.unknown.high * self.scale + 1e-6)
        high = max(low, high)
        # Small values are tried closely in any range, and whole numbers in case no others will do.
        spread = np.geomspace(1, high - low + 1, _SCANNED) - 1
        wholes = (ceil(low / self.scale) + np.arange(_SCANNED)) * self.scale
        steps = np.round(np.concatenate([np.linspace(low, high, _SCANNED + 1), low + spread, wholes]))
        return np.unique(steps[steps <= high])

    def _further_steps(self, steps: Floats, gaps: Floats, standings: Any) -> Floats:
        """Steps where the standing changes, and where the output turns back just short of the target."""
        edges = np.flatnonzero(standings[:-1] != standings[1:])
        if len(edges) > _MOST_EDGES:
            edges = edges[(standings[edges] != _Standing.ERROR) & (standings[edges + 1] != _Standing.ERROR)]
        if len(edges) > _MOST_EDGES:
            raise StatuaryError(
                f"{self.output.name} passes the target hundreds of times. Narrow the search with --between."
            )
        distance = np.pad(np.nan_to_num(np.abs(gaps), nan=np.inf), 1, constant_values=np.inf)
        turns = np.flatnonzero((distance[1:-1] < distance[:-2]) & (distance[1:-1] <= distance[2:]))
        turns = turns[np.argsort(distance[turns + 1])[:_MOST_TURNS]]
        places = np.concatenate([edges, turns[turns > 0] - 1, turns[turns < len(steps) - 1]])
        return np.setdiff1d(np.round(np.linspace(steps[places], steps[places + 1], _PARTS + 1)), steps)

    def _price(self, values: Floats) -> tuple[Floats, Any]:
        """How far each value's output is above the target, and its standing."""
        result = self.unknown.rule.batch({**self.given, self.unknown.input: Column(values, None, {})})
        outputs = np.ma.filled(result.outputs[self.output.name], np.nan)
        cases = {
            _Standing.INELIGIBLE: result.ineligible,
            _Standing.ERROR: np.isnan(outputs),
            _Standing.ON_TARGET: ~differs(self.output.type, self.target, outputs),
            _Standing.ABOVE: outputs > self.target,
        }
        return outputs - self.target, np.select(list(cases.values()), list(cases), _Standing.BELOW)

    def _point(self, value: float) -> Point:
        typed = date.fromordinal(int(value)) if self.unknown.type.kind is Kind.DATE else float(value)
        result = self.unknown.rule.calc(**self.given, **{self.unknown.input: typed})
        return Point(float(value), result.outputs.get(self.output.name), result)

    def _verified(self, value: float) -> Point | None:
        point = self._point(value)
        is_right = point.output is not None and not differs(self.output.type, self.target, point.output)
        return point if is_right else None

    def _check_case(self, value: float) -> None:
        """Missing inputs are named as `calc` names them."""
        supplied = (*self.given, self.unknown.input)
        if any(each.required and each.name not in supplied for each in self.unknown.rule.inputs):
            reasons = self._point(value).result.reasons
            raise StatuaryError("\n".join(str(each) for each in reasons if each.input != self.unknown.input))

    def _stretches(self, values: Floats, standings: Any) -> Iterator[Solution]:
        edges = [0, *(np.flatnonzero(np.diff(standings)) + 1), len(values)]
        for start, stop in pairwise(edges):
            if standings[start] == _Standing.ON_TARGET:
                first, last = self._verified(values[start]), self._verified(values[stop - 1])
                if first and last:
                    yield Solution(first, last)

    def _between(self, step: float) -> Point | None:
        """Adds a decimal place at a time, so that the answer has no more digits than it needs."""
        scale = self.scale
        while self.unknown.type.kind in PLAIN and scale < _FINEST and abs(step) * 10 < _WHOLE_IN_A_FLOAT:
            steps, scale = step * 10 + np.arange(11), scale * 10
            gaps, standings = self._price(steps / scale)
            if len(hits := np.flatnonzero(standings == _Standing.ON_TARGET)):
                return self._verified(steps[hits[len(hits) // 2]] / scale)
            crossings = np.flatnonzero(gaps[:-1] * gaps[1:] < 0)
            if not len(crossings):
                break
            step = steps[crossings[0]]
        return None

    def _nearest(self, values: Floats, gaps: Floats, standings: Any) -> tuple[Point | None, Point | None]:
        if np.isnan(gaps).all():
            tried = np.flatnonzero(standings == standings.min())
            point = self._point(values[tried[len(tried) // 2]])
            if point.result.status == ERROR:
                raise StatuaryError(message_of(point.result))
            return None, point
        at = int(np.nanargmin(np.abs(gaps)))
        blank = [each for each in (at + 1, at - 1) if 0 <= each < len(gaps) and np.isnan(gaps[each])]
        return self._point(values[at]), self._point(values[blank[0]]) if blank else None
