"""Tables of values by age, service, sex or date."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from statuary.functions.arithmetic import SLACK
from statuary.functions.declaration import Function, Parameter, choice_code, only
from statuary.values.kinds import Kind, Type
from statuary.values.showing import show


def key_number(key: Any) -> float:
    return float(choice_code(key) if isinstance(key, str) else key)


class Table:
    """Every key but the last must match a row. Between rows of the last key a table has no value, is
    stepped (the row below holds, and the last row goes on for good) or is interpolated.
    """

    def __init__(
        self, name: str, table_type: Type, rows: Mapping[tuple[Any, ...], float], between: str | None
    ) -> None:
        self.name = name
        self.type = table_type
        self.rows = rows
        self.between = between
        self.axes = [sorted({key_number(key) for key in keys}) for keys in zip(*rows, strict=True)]

    @cached_property
    def _cells(self) -> list[tuple[float, float, float]]:
        """For each combination of keys: the row that governs it, that row's value, and the slope from it."""
        groups: dict[int, list[tuple[float, float]]] = {}
        for keys, value in self.rows.items():
            groups.setdefault(self._group(keys[:-1]), []).append((key_number(keys[-1]), value))
        last_axis = self.axes[-1]
        cells = [(0.0, math.nan, math.nan)] * math.prod(map(len, self.axes))
        for group, points in groups.items():
            points.sort()
            for (key, value), following in zip(points, [*points[1:], None], strict=True):
                slope = 0.0 if self.between == "stepped" else math.nan
                if following and self.between == "interpolated":
                    slope = (following[1] - value) / (following[0] - key)
                start = bisect_right(last_axis, key) - 1
                stop = bisect_right(last_axis, following[0]) - 1 if following else len(last_axis)
                offset = group * len(last_axis)
                cells[offset + start : offset + stop] = [(key, value, slope)] * (stop - start)
        return cells

    @cached_property
    def _arrays(self) -> tuple[list[NDArray[np.float64]], NDArray[np.float64]]:
        return [np.array(axis) for axis in self.axes], np.array(self._cells).T.copy()

    def _group(self, keys: Sequence[Any]) -> int:
        group = 0
        for key, axis in zip(map(key_number, keys), self.axes, strict=False):
            position = bisect_right(axis, key + SLACK) - 1
            if position < 0 or key - axis[position] > SLACK:
                return -1
            group = group * len(axis) + position
        return group

    def look_up(self, *keys: Any) -> Any:
        group, key = self._group(keys[:-1]), key_number(keys[-1])
        position = bisect_right(self.axes[-1], key + SLACK) - 1
        if group >= 0 and position >= 0:
            start, value, slope = self._cells[group * len(self.axes[-1]) + position]
            if key - start > SLACK:
                value += (key - start) * slope
            if value == value:
                return value
        shown = ", ".join(show(key_type, key) for key_type, key in zip(self.type.keys, keys, strict=True))
        raise ValueError(f"the table {self.name} has no value for {shown}")

    def look_up_columns(self, *keys: Any) -> Any:
        axes, (starts, values, slopes) = self._arrays
        cell: Any = 0
        found: Any = True
        for key, axis in zip(keys, axes, strict=True):
            position = np.searchsorted(axis, key + SLACK, side="right") - 1
            found = found & (position >= 0)
            if axis is not axes[-1]:
                found = found & (key - axis[position] <= SLACK)
            cell = cell * len(axis) + np.maximum(position, 0)
        beyond, value = keys[-1] - starts[cell], values[cell]
        return np.where(found, np.where(beyond > SLACK, value + beyond * slopes[cell], value), np.nan)


def _value_type(types: Sequence[Type]) -> Type:
    assert types[0].item
    return types[0].item


def _keys(table: Table) -> tuple[Any, ...]:
    if table.type.keys[-1].kind is Kind.CHOICE:
        raise ValueError("the keys of a table can be listed only if they are numbers or dates")
    return tuple(table.axes[-1])


_TABLE = Parameter("table", only(Kind.TABLE))

# Reached by calling a table as if it were a function; the keys follow the table.
LOOK_UP = Function("look up", (_TABLE,), _value_type, "", Table.look_up, Table.look_up_columns, work=10)

FUNCTIONS = (
    Function(
        "keys",
        (_TABLE,),
        lambda types: Type(Kind.LIST, item=types[0].keys[-1]),
        "The values of a table's last key, in order, to go through its rows.",
        _keys,
        None,
    ),
)
