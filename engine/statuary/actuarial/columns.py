"""What the one-case path and the column path of each calculation have in common.

A formula written with these helpers does the same operations in the same order on a number and on a column,
which is what makes the two answers equal to the last bit.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy import ndarray
from numpy.typing import NDArray

Column: TypeAlias = NDArray[np.float64]
Index: TypeAlias = NDArray[np.intp]
Numbers: TypeAlias = float | Column
Answer: TypeAlias = Any  # a plain number for one case, a column if any argument was a column

# Sums such as age + (65 - age) may miss a whole number by this much and still count as whole.
TOLERANCE = 1e-9


def quietly() -> np.errstate:
    """Silence NumPy, since rows outside the domain are computed too and then replaced by NaN."""
    return np.errstate(all="ignore")


def clamp(values: Numbers, low: float, high: float) -> Column:
    """Force values, NaN included, into a range that is safe to look up."""
    return np.fmin(np.fmax(values, low), high)


def only_where(valid: Any, values: Any) -> Column:
    """The values as floats, with NaN in the rows that are not valid."""
    if (
        isinstance(values, ndarray)
        and values.dtype == float
        and np.shape(valid) == values.shape
        and valid.all()
    ):
        return values
    return np.where(valid, values, np.nan)


def smaller(one: Any, other: Any) -> Any:
    if isinstance(one, ndarray) or isinstance(other, ndarray):
        return np.minimum(one, other)
    return one if one < other else other


def larger(one: Any, other: Any) -> Any:
    if isinstance(one, ndarray) or isinstance(other, ndarray):
        return np.maximum(one, other)
    return one if one > other else other


def largest(values: Any) -> Any:
    """The largest row, or 0: how far a loop over years must run to serve every row."""
    return values.max(initial=0) if isinstance(values, ndarray) else values


def choose(condition: Any, yes: Any, no: Any) -> Any:
    if isinstance(condition, ndarray):
        return np.where(condition, yes, no)
    return yes if condition else no


def whole_part(values: Any) -> Any:
    """Numbers that are not negative, rounded down to integers."""
    return values.astype(np.intp) if isinstance(values, ndarray) else int(values)


@lru_cache(maxsize=256)
def _whole_powers(base: float) -> Column:
    return np.float_power(base, np.arange(512.0))


def power(base: Any, exponent: Any) -> Any:
    """The C library's pow on both paths; `np.power` has vector versions that round differently."""
    if isinstance(base, ndarray):
        return np.float_power(base, exponent)
    if not isinstance(exponent, ndarray):
        try:
            return math.pow(base, exponent)
        except OverflowError:
            return math.inf
    if exponent.dtype == np.intp and exponent.min(initial=0) >= 0 and exponent.max(initial=0) < 512:
        return _whole_powers(base).take(exponent)
    return np.float_power(base, exponent)


def between_wholes(value_at: Callable[[Any], Any], point: Any) -> Any:
    """Interpolate linearly between the whole numbers on either side of a point."""
    whole = whole_part(point)
    part = point - whole
    low = value_at(whole)
    if not (part.any() if isinstance(part, ndarray) else part):
        return low
    return low + part * (value_at(whole + 1) - low)


class Domain:
    """Checks a calculation's arguments: raises for one case, and notes the bad rows of columns."""

    __slots__ = ("shape", "valid")

    def __init__(self, *arguments: object) -> None:
        self.shape: tuple[int, ...] | None = None  # None for one case
        self.valid: Any = True
        for argument in arguments:
            if isinstance(argument, ndarray) and argument.shape != self.shape:
                self.shape = np.broadcast_shapes(argument.shape, self.shape or ())

    def require(self, condition: Any, message: str) -> None:
        if self.shape is not None:
            self.valid = self.valid & condition
        elif not condition:
            raise ValueError(message)

    def within(self, value: Numbers, low: float, high: float, what: str, shown: str = "g") -> Any:
        """The value, moved into the range so that a bad row can be computed harmlessly."""
        if isinstance(value, ndarray):
            self.valid = self.valid & (value >= low - TOLERANCE) & (value <= high + TOLERANCE)
            return clamp(value, low, high)
        if low <= value <= high:
            return float(value)
        self.require(
            low - TOLERANCE <= value <= high + TOLERANCE,
            f"{what} must be from {low:{shown}} to {high:{shown}}, not {value:{shown.replace('0', '2')}}",
        )
        return float(high if value > high else low)

    def whole(self, value: Numbers, low: int, high: int, what: str) -> Any:
        """The value as an integer in the range."""
        value = self.within(value, low, high, what)
        nearest = whole_part(value + 0.5)
        self.require(abs(value - nearest) <= TOLERANCE, f"{what} must be a whole number")
        return nearest

    def answer(self, formula: Callable[..., Any], *arguments: Any) -> Answer:
        """The formula's value: a float, or a column with NaN in the bad rows."""
        if self.shape is None:
            value = formula(*arguments)
            if not math.isfinite(value):
                raise ValueError("the result is too large to work out; check the rates and the years")
            return value
        with quietly():
            values = formula(*arguments)
        return only_where(np.broadcast_to(self.valid & np.isfinite(values), self.shape), values)
