"""Lists: a tuple for one case, and `Lists` for a column of them."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from statuary.functions.arithmetic import SLACK
from statuary.functions.declaration import Function, Parameter, only
from statuary.values.kinds import NUMBER, PLAIN, Kind, Type


class Lists(NamedTuple):
    """One list for each row, padded to the longest. Yes/no items are held as 0 and 1."""

    items: NDArray[np.float64]  # by row, then by position; at least one position wide
    lengths: NDArray[np.float64]

    @staticmethod
    def of(lists: Sequence[Sequence[Any]] | NDArray[Any]) -> "Lists":
        lengths = np.fromiter(map(len, lists), np.float64, len(lists))
        items = np.zeros((len(lists), max(1, int(lengths.max(initial=0)))))
        items[np.arange(items.shape[1]) < lengths[:, None]] = list(chain.from_iterable(lists))
        return Lists(items, lengths)


def _item(values: tuple[Any, ...], position: float) -> Any:
    whole = round(position)
    if abs(position - whole) > SLACK or not 1 <= whole <= len(values):
        raise ValueError(f"there is no item {position:g} in a list of {len(values)}")
    return values[whole - 1]


def _items(values: Lists | tuple[Any, ...], position: Any) -> Any:
    lists = values if isinstance(values, Lists) else Lists.of([values])
    whole = np.rint(position)
    present = (np.abs(position - whole) <= SLACK) & (whole >= 1) & (whole <= lists.lengths)
    column = np.clip(whole - 1, 0, lists.items.shape[1] - 1).astype(np.intp)
    return np.where(present, lists.items[np.arange(len(lists.items)), column], np.nan)


def _item_type(types: Sequence[Type]) -> Type:
    assert types[0].item
    return types[0].item


_LIST = Parameter("list", only(Kind.LIST))


def _extreme(name: str, one: Callable[..., float], many: Any, idle: float) -> Function:
    def on_columns(lists: Lists) -> Any:
        return many(
            lists.items, 1, where=np.arange(lists.items.shape[1]) < lists.lengths[:, None], initial=idle
        )

    return Function(name, (_LIST,), _item_type, "", one, on_columns)


# With these the range of a list is checked whatever its length, which no loop could do.
LEAST_ITEM = _extreme("least item", min, np.min, np.inf)
GREATEST_ITEM = _extreme("greatest item", max, np.max, -np.inf)

FUNCTIONS = (
    Function(
        "length",
        (_LIST,),
        NUMBER,
        "How many items.",
        lambda values: float(len(values)),
        lambda each: each.lengths,
    ),
    Function(
        "item", (_LIST, Parameter("position", PLAIN)), _item_type, "One item; the first is 1.", _item, _items
    ),
)
