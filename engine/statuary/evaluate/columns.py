"""Works out a block of cases at once, on NumPy columns.

A value that is the same in every row stays a single value. Both branches of a choice are worked out, so
beside each value goes what it rests on (faults and assumptions, as bits), and a choice selects those too.
Faulty rows are given a harmless value: no NaN or infinity goes further.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy import ndarray

from statuary import limits
from statuary.evaluate.one_case import CaseEvaluator
from statuary.evaluate.program import FAULT
from statuary.functions.declaration import Function, choice_code
from statuary.functions.lists import Lists
from statuary.graph.nodes import Node, Op
from statuary.values.kinds import NUMERIC, OPAQUE, Kind, Type

Worked = tuple[Any, Any]  # a value or a column, and an int or a column of bits

_HARMLESS: dict[Kind, Any] = {Kind.DATE: 730_120, Kind.YES_NO: False, Kind.TEXT: "", Kind.LIST: ()}
_HARMLESS |= dict.fromkeys(NUMERIC, 1.0)


class Mixed(NamedTuple):
    """A column of tables: the few that occur, and which one each row has."""

    options: tuple[Any, ...]
    which: ndarray[Any, Any]


_VARYING = (ndarray, Lists, Mixed)


def harmless(value_type: Type) -> Any:
    return value_type.choices[0] if value_type.choices else _HARMLESS.get(value_type.kind)


def in_column(value_type: Type, value: Any) -> Any:
    """A single value as columns hold it."""
    if value_type.kind is Kind.CHOICE and isinstance(value, str):
        return choice_code(value)
    return float(value) if value_type.kind is Kind.DATE and isinstance(value, int) else value


def joined(first: Any, second: Any) -> Any:
    if first is second or (type(second) is int and not second):
        return first
    return second if type(first) is int and not first else first | second


class Block:
    """`inputs` holds each input's values, and whether each row gave it."""

    def __init__(self, single: CaseEvaluator, inputs: Mapping[str, tuple[Any, Any]], rows: int) -> None:
        self.single = single
        self.program = single.program
        self.inputs = inputs
        self.rows = rows
        self.bits_type = np.min_scalar_type(2 << len(self.program.bits))
        self._known: dict[Node, Worked] = {}

    def work(self, node: Node) -> Worked:
        if node.is_constant:
            return self.single.constant(node) or (harmless(node.type), FAULT)
        if node in self._known:
            return self._known[node]
        worked = self._work(node)
        if node in self.program.shared:
            self._known[node] = worked
        return worked

    def _work(self, node: Node) -> Worked:
        match node.op:
            case Op.CALL:
                return self._call(node)
            case Op.IF:
                return self._choice(node)
            case Op.STEP | Op.AS:
                return self.work(node.arguments[0])
            case Op.INPUT:
                return self.inputs[node.data][0], 0
            case Op.GIVEN:
                return self.inputs[node.data][1], 0
            case Op.ASSUMED:
                value, bits = self.work(node.arguments[0])
                return value, bits | self.program.bits[node.data]
            case Op.FAIL:
                return harmless(node.type), FAULT
            case Op.LOOP:
                return self._loop(node)
            case Op.LIST:
                items, bits = self._all(node.arguments)
                return self._stacked(items, float(len(items))), bits
        value, bits = self.work(node.arguments[0])
        return value[node.op is Op.SERIES][node.data], bits

    def _all(self, nodes: Sequence[Node]) -> tuple[list[Any], Any]:
        values, bits = [], 0
        for node in nodes:
            value, own = self.work(node)
            values.append(value)
            bits = joined(bits, own)
        return values, bits

    def bits_where(self, test: Any, if_yes: Any, if_no: Any) -> Any:
        if if_yes is if_no or (type(if_yes) is type(if_no) is int and if_yes == if_no):
            return if_yes
        # Arithmetic, because it is several times quicker than np.where on small integers.
        return (test.astype(self.bits_type) * self._as_bits(if_yes ^ if_no)) ^ self._as_bits(if_no)

    def _as_bits(self, bits: Any) -> Any:
        return np.array(bits, self.bits_type) if type(bits) is int else bits

    def _choice(self, node: Node) -> Worked:
        test, bits = self.work(node.arguments[0])
        if isinstance(test, ndarray):
            taken = np.count_nonzero(test)
            if 0 < taken < self.rows:
                (then, then_bits), (otherwise, other_bits) = (
                    self.work(node.arguments[1]),
                    self.work(node.arguments[2]),
                )
                value = self._select(node.type, test, then, otherwise)
                return value, joined(bits, self.bits_where(test, then_bits, other_bits))
            test = taken
        value, branch_bits = self.work(node.arguments[1 if test else 2])
        return value, joined(bits, branch_bits)

    def _select(self, value_type: Type, test: ndarray[Any, Any], then: Any, otherwise: Any) -> Any:
        kind = value_type.kind
        if then is otherwise:
            return then
        if kind is Kind.YES_NO:
            if otherwise is False:
                return test if then is True else False if then is False else test & then
            return test | otherwise if then is True else (test & then) | (~test & otherwise)
        if kind in OPAQUE:
            first, second = (
                each if isinstance(each, Mixed) else Mixed((each,), np.zeros(1, np.intp))
                for each in (then, otherwise)
            )
            options = tuple(dict.fromkeys(first.options + second.options))
            moved = np.array([options.index(each) for each in second.options])[second.which]
            return options[0] if len(options) == 1 else Mixed(options, np.where(test, first.which, moved))
        if kind is Kind.LIST:
            lists = [each if isinstance(each, Lists) else Lists.of([each]) for each in (then, otherwise)]
            width = max(each.items.shape[1] for each in lists)
            padded = [np.pad(each.items, ((0, 0), (0, width - each.items.shape[1]))) for each in lists]
            return Lists(np.where(test[:, None], *padded), np.where(test, lists[0].lengths, lists[1].lengths))
        if kind is Kind.TEXT:
            return np.where(test, np.asarray(then, object), np.asarray(otherwise, object))
        return np.where(test, in_column(value_type, then), in_column(value_type, otherwise))

    def _call(self, node: Node) -> Worked:
        function: Function = node.data
        values, bits = self._all(node.arguments)
        if type(bits) is int and bits & FAULT:
            return harmless(node.type), bits
        if not any(isinstance(each, _VARYING) for each in values):
            value = _attempt(function, values)
            return (harmless(node.type), bits | FAULT) if value is None else (value, bits)
        values = [in_column(each.type, value) for each, value in zip(node.arguments, values, strict=True)]
        if function.plain:
            assert function.many
            try:
                return function.many(*values), bits
            except FloatingPointError:
                pass
        with np.errstate(all="ignore"):
            if function.many is None:
                value, faulty = self._each_distinct(node, values)
            else:
                value = self._by_table(function, values)
                faulty = ~np.isfinite(value)
        if faulty.any():
            bits = joined(bits, faulty.astype(np.uint8).astype(self.bits_type))
            if isinstance(value, ndarray):
                value = np.where(faulty, harmless(node.type), value)
        return value.astype(bool) if node.type.kind is Kind.YES_NO else value, bits

    def _by_table(self, function: Function, values: list[Any]) -> Any:
        """Calls a function once for each table that occurs, on the rows that have it."""
        assert function.many
        place = next((place for place, each in enumerate(values) if isinstance(each, Mixed)), None)
        if place is None:
            varies = any(isinstance(each, _VARYING) for each in values)
            try:
                value = function.many(*values) if varies else _attempt(function, values)
            except (ValueError, OverflowError):  # something that every row shares is at fault
                value = None
            return np.float64(np.nan) if value is None else value
        mixed = values[place]
        result = np.full(len(mixed.which), np.nan)
        for number, table in enumerate(mixed.options):
            rows = np.flatnonzero(mixed.which == number)
            if table is not None and len(rows):
                result[rows] = self._by_table(
                    function, [table if each is mixed else _taken(each, rows) for each in values]
                )
        return result

    def _each_distinct(self, node: Node, values: list[Any]) -> tuple[Any, Any]:
        places = [place for place, each in enumerate(values) if isinstance(each, _VARYING)]
        keys = [
            values[place].which if isinstance(values[place], Mixed) else values[place] for place in places
        ]
        distinct, which = np.unique(np.column_stack(keys), axis=0, return_inverse=True)
        which = which.ravel()
        results: list[Any] = []
        for row in distinct.tolist():
            arguments = values.copy()
            for place, key in zip(places, row, strict=True):
                arguments[place] = (
                    values[place].options[int(key)] if isinstance(values[place], Mixed) else key
                )
            is_whole = all(arguments[place] is not None for place in places)
            results.append(_attempt(node.data, arguments) if is_whole else None)
        faulty = np.array([each is None for each in results])[which]
        if node.type.kind in OPAQUE:
            return Mixed(tuple(results), which), faulty
        results = [harmless(node.type) if each is None else each for each in results]
        return _taken(Lists.of(results), which) if node.type.kind is Kind.LIST else np.array(results)[
            which
        ], faulty

    def _stacked(self, items: Sequence[Any], lengths: Any) -> Any:
        if not isinstance(lengths, ndarray) and not any(isinstance(each, ndarray) for each in items):
            return tuple(items)
        by_position = np.zeros((max(1, len(items)), self.rows))
        for position, item in enumerate(items):
            by_position[position] = item
        return Lists(by_position.T, np.broadcast_to(lengths, self.rows))

    def _loop(self, node: Node) -> Worked:
        turn, carried = node.data.turn, node.data.carried
        (turns, *values), bits = self._all(node.arguments[: 1 + len(carried)])
        results = node.arguments[1 + len(carried) :]
        if np.any(too_many := turns > limits.ITERATIONS):
            bits = joined(bits, self.bits_where(too_many, FAULT, 0) if isinstance(turns, ndarray) else FAULT)
            turns = turns * (turns <= limits.ITERATIONS)
        stale = self.program.turn_values(node)
        series: dict[int, list[Any]] = {place: [] for place in self.program.series[node]}
        fewest = np.min(turns)
        for number in range(int(np.max(turns))):
            for each in stale:
                self._known.pop(each, None)
            self._known[turn] = (float(number), 0)
            self._known.update(
                (variable, (value, 0)) for variable, value in zip(carried, values, strict=True)
            )
            worked, turn_bits = self._all(results)
            for place, items in series.items():
                items.append(worked[place])
            if number >= fewest:
                running = turns > number
                turn_bits = self.bits_where(running, turn_bits, 0)
                worked = [
                    self._select(each.type, running, new, old)
                    for each, new, old in zip(carried, worked, values, strict=False)
                ]
            values, bits = worked[: len(carried)], joined(bits, turn_bits)
        return (values, {place: self._stacked(items, turns) for place, items in series.items()}), bits


def _attempt(function: Function, arguments: Sequence[Any]) -> Any:
    """The function's value for one case, or None for a fault."""
    try:
        value = function.one(*arguments)
    except (ValueError, ArithmeticError):
        return None
    return None if type(value) is float and value - value else value


def _taken(value: Any, rows: ndarray[Any, Any]) -> Any:
    if isinstance(value, Mixed):
        return Mixed(value.options, value.which[rows])
    if isinstance(value, Lists):
        return Lists(value.items[rows], value.lengths[rows])
    return value[rows] if isinstance(value, ndarray) else value
