"""Arguments as they come from Excel, and answers as cells can hold them."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from statuary.errors import StatuaryError
from statuary.graph.graph import INELIGIBLE
from statuary.values.conventions import BadValue, Conventions
from statuary.values.kinds import TEXT, Kind, Type
from statuary.values.reading import Unreadable, read_value
from statuary.values.showing import to_python

Grid = list[list[Any]]

# xlwings can return no real error, so a failure is text that begins so. The add-in's VBA looks for these.
ERROR_MARK, INELIGIBLE_MARK = "#ERROR: ", "#INELIGIBLE: "
LONGEST_IN_A_CELL = 32_767
LONGEST_IN_A_SPILL = 255  # longer text in an array from VBA turns the whole array into #VALUE!

# COM sends an error cell as this integer plus Excel's number for the error. Numbers never come as integers.
_ERROR_BASE = -2146828288
_ERROR_NAMES = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2045: "#SPILL!",
    2050: "#CALC!",
}
_OMITTED = -2147352572
_AS_THEY_ARE = frozenset({float, str, bool, type(None)})
_FROM_1904 = Conventions(date_1904=True)


def cell(raw: Any) -> Any:
    """One cell's value, fit for the engine's readers."""
    if type(raw) in _AS_THEY_ARE:
        return raw
    if isinstance(raw, datetime):  # COM's own kind of date takes the readers' slow path
        return raw.date()
    if isinstance(raw, int) and 0 <= raw - _ERROR_BASE <= 0xFFFF:
        name = _ERROR_NAMES.get(raw - _ERROR_BASE, "an error")
        return Unreadable(name, f"Its cell shows {name}. Correct the cell that it comes from.")
    return None if raw == _OMITTED else raw


def grid(raw: Any) -> Grid:
    """An argument as rows of cells. Excel sends a typed array of one row, such as {1,2}, as a flat one."""
    if not isinstance(raw, tuple | list):
        return [[cell(raw)]]
    rows = raw if raw and isinstance(raw[0], tuple | list) else [raw or [None]]
    return [[each if type(each) in _AS_THEY_ARE else cell(each) for each in row] for row in rows]


def shape(cells: Grid) -> tuple[int, int]:
    return len(cells), len(cells[0])


def flat(cells: Grid) -> list[Any]:
    return [each for row in cells for each in row]


def turned(cells: Sequence[Sequence[Any]]) -> Grid:
    return [list(row) for row in zip(*cells, strict=True)]


def size_in_words(size: tuple[int, int]) -> str:
    return f"{size[0]:,} by {size[1]:,} cells"


def single(argument: str, value_type: Type, raw: Any) -> Any:
    """The value of an argument that must be one cell, or None for a blank."""
    first, *others = flat(grid(raw))
    if others:
        raise StatuaryError(f"{argument} is a range. Give it one cell.")
    return _read(argument, value_type, first)


def texts(argument: str, raw: Any) -> list[str]:
    """Every cell of an argument as text, with "" for a blank."""
    return [_read(argument, TEXT, each) or "" for each in flat(grid(raw))]


def _read(argument: str, value_type: Type, raw: Any) -> Any:
    try:
        value = read_value(value_type, raw)
    except BadValue as problem:
        raise StatuaryError(f"{argument}: {problem}") from None
    return None if value is None else to_python(value_type, value)


def counted_from_1904(value_type: Type, raw: Any) -> Any:
    """A date input's cell in a workbook whose serial dates begin in 1904. Any other input's is unchanged."""
    if (value_type.item or value_type).kind is not Kind.DATE:
        return raw
    try:
        value = read_value(value_type, raw, _FROM_1904)
    except BadValue as problem:
        return Unreadable(str(raw), str(problem))
    return None if value is None else to_python(value_type, value)


def failure(status: str, message: str) -> str:
    return (INELIGIBLE_MARK if status == INELIGIBLE else ERROR_MARK) + " ".join(message.split())


def fitted(cells: Grid) -> Any:
    """The answer to return: one value, or rows whose text is short enough to spill."""
    if shape(cells) == (1, 1):
        only = cells[0][0]
        return cut(only, LONGEST_IN_A_CELL) if type(only) is str else only
    return [[cut(each, LONGEST_IN_A_SPILL) if type(each) is str else each for each in row] for row in cells]


def cut(text: str, longest: int) -> str:
    """Excel counts in UTF-16, where some characters are two."""
    if len(text) * 2 <= longest:
        return text
    units = text.encode("utf-16-le", errors="replace")
    if len(units) <= longest * 2:
        return text
    return units[: (longest - 3) * 2].decode("utf-16-le", errors="ignore") + "..."
