"""What the one-case path and the column path of each calculation have in common."""

from typing import Any, TypeAlias

import numpy as np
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
    return np.where(valid, values, np.nan)
