"""Lines the cells of a call up into members: by position for a rule's own function, or by heading."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from statuary.errors import StatuaryError, counted, listed, nearest
from statuary.files.headings import match_headings
from statuary.graph.graph import Input, Reading
from statuary.values.conventions import folded, quoted
from statuary.values.kinds import Kind, Type
from statuary_excel.worksheet import records
from statuary_excel.worksheet.cells import Grid, flat, grid, shape, size_in_words, texts, turned

_MOST_MEMBERS = 1_048_576  # the rows of a sheet


class Members(NamedTuple):
    columns: dict[str, list[Any]]  # each input's cells: one for each member, or one for them all
    size: tuple[int, int]  # how the members lie on the sheet
    notes: tuple[str, ...] = ()

    @property
    def number(self) -> int:
        return self.size[0] * self.size[1]

    def case(self, place: int) -> dict[str, Any]:
        return {name: cells[place if len(cells) > 1 else 0] for name, cells in self.columns.items()}

    def only(self, places: list[int]) -> "Members":
        columns = {
            name: [cells[place] for place in places] if len(cells) > 1 else cells
            for name, cells in self.columns.items()
        }
        return Members(columns, (len(places), 1), self.notes)


def by_position(inputs: tuple[Input, ...], arguments: Mapping[str, Any], date_1904: bool) -> Members:
    """As in Excel's own functions, a column spills down, a row across, and the two together fill a table."""
    tables = {
        each.name: records.for_members(each, arguments[each.name], {}, date_1904)
        for each in inputs
        if each.type.fields and each.name in arguments
    }
    grids = {name: grid(raw) for name, raw in arguments.items() if name not in tables}
    lists = [each.name for each in inputs if each.type.kind is Kind.LIST and each.name in grids]
    sizes = {name: shape(cells) for name, cells in grids.items() if name not in lists}
    is_one_member = all(size == (1, 1) for size in sizes.values()) and not any(
        _holds_several_lists(grids[name]) for name in lists
    )
    for name in lists:
        grids[name] = [[_one_list(flat(grids[name]))]] if is_one_member else _list_by_row(name, grids[name])
        sizes[name] = shape(grids[name])
    size = _common_size(sizes)
    return Members({name: _stretched(cells, size) for name, cells in grids.items()} | tables, size)


def _holds_several_lists(cells: Grid) -> bool:
    return len(cells) > 1 and (len(cells[0]) > 1 or any(_is_typed_list(row[0]) for row in cells))


def _is_typed_list(value: Any) -> bool:
    return isinstance(value, str) and ";" in value


def _one_list(cells: list[Any]) -> Any:
    first, *rest = cells
    return first if _is_typed_list(first) and all(each in (None, "") for each in rest) else cells


def _list_by_row(name: str, cells: Grid) -> Grid:
    if len(cells) > 1 and not _holds_several_lists(cells) and any(row[0] not in (None, "") for row in cells):
        raise StatuaryError(
            f"{name} could be one list for every member, or one item for each. For one list, give a row "
            "or use TRANSPOSE. For one item each, select an empty column with it."
        )
    return [[_one_list(row)] for row in cells]


def _common_size(sizes: Mapping[str, tuple[int, int]]) -> tuple[int, int]:
    ranges = {name: size for name, size in sizes.items() if size != (1, 1)}
    if not ranges:
        return 1, 1
    heights, widths = ({size[side] for size in ranges.values()} - {1} for side in (0, 1))
    if len(heights) > 1 or len(widths) > 1:
        one_of_each = {size: name for name, size in ranges.items()}
        found = listed(f"{name} is {size_in_words(size)}" for size, name in one_of_each.items())
        raise StatuaryError(f"The ranges differ in size: {found}. Select the same rows for each.")
    size = max(heights, default=1), max(widths, default=1)
    if size[0] * size[1] > _MOST_MEMBERS:
        raise StatuaryError(f"The answer would fill {size_in_words(size)}. Give only columns, or only rows.")
    return size


def _stretched(cells: Grid, size: tuple[int, int]) -> list[Any]:
    if shape(cells) == (1, 1):
        return cells[0]
    rows = cells if len(cells[0]) == size[1] else [row * size[1] for row in cells]
    return flat(rows) * (size[0] // len(rows))


def by_heading(
    inputs: tuple[Input, ...],
    readings: tuple[Reading, ...],
    names: Any,
    values: Any,
    ranges: Sequence[Any],
    date_1904: bool,
) -> Members:
    """Under a row of names each row is a member; beside a column of names, each column is."""
    headings, cells = grid(names), grid(values)
    height, width = shape(headings)
    if height > 1 and width > 1:
        raise StatuaryError(f"names is {size_in_words((height, width))}. Select one row or one column.")
    count = height * width
    if shape(cells) in ((1, count), (count, 1)):
        columns, size = [[each] for each in flat(cells)], (1, 1)
    elif height == 1 and len(cells[0]) == count:
        columns, size = turned(cells), (len(cells), 1)
    elif width == 1 and len(cells) == count:
        columns, size = cells, (1, len(cells[0]))
    else:
        raise StatuaryError(
            f"There are {counted(count, 'name')}, but values is {size_in_words(shape(cells))}. "
            "Select one value for each name."
        )
    tables, labels = records.in_order(inputs, ranges), tuple(texts("names", headings))
    places, notes = _places(tuple(each for each in inputs if each.name not in tables), readings, labels)
    found = {
        name: columns[at[0]] if len(at) == 1 else [_one_list(row) for row in turned([columns[i] for i in at])]
        for name, at in places.items()
    }
    others = dict(zip(labels, columns, strict=True))
    for each in (each for each in inputs if each.name in tables):
        found[each.name] = records.for_members(each, tables[each.name], others, date_1904)
    return Members(found, size, notes)


@lru_cache(maxsize=256)  # a formula filled down has the same names in every row
def _places(
    inputs: tuple[Input, ...], readings: tuple[Reading, ...], headings: tuple[str, ...]
) -> tuple[dict[str, list[int]], tuple[str, ...]]:
    as_inputs = [Input(each.name, Type(Kind.CHOICE, each.choices), each.help, False) for each in readings]
    wanted, keys = [*inputs, *as_inputs], [folded(heading) for heading in headings]
    places = {}
    for each in wanted:
        at = [place for place, key in enumerate(keys) if key in map(folded, (each.name, *each.headed))]
        if len(at) > 1 and each.type.kind is not Kind.LIST:
            raise StatuaryError(f"{each.name} is among the names {len(at)} times. Rename all but one.")
        if at:
            places[each.name] = at
    used = {place for at in places.values() for place in at}
    spare = [heading for place, heading in enumerate(headings) if heading and place not in used]
    absent = [each for each in wanted if each.name not in places]
    if rows := next((each.name for each in absent if each.required and each.type.fields), None):
        raise StatuaryError(f"{rows} is missing. Give its rows, with their headings, after on_date.")
    absent = [each for each in absent if not each.type.fields]
    if missing := [each.name for each in absent if each.required]:
        hints = [
            f" Is {quoted(near)} meant for {each.name}?"
            for each in absent
            if each.required and (near := _meant(each, spare))
        ]
        raise StatuaryError(f"The names lack {listed(missing)}. Add each, with its value.{''.join(hints)}")
    return places, tuple(note for each in absent for note in _near_misses(each, spare))


def _meant(absent: Input, spare: list[str]) -> str | None:
    others = set(map(folded, absent.also_called))
    return next((each for each in spare if folded(each) in others), None) or nearest(absent.name, spare)


def _near_misses(absent: Input, spare: list[str]) -> Iterator[str]:
    """An absent input takes its default, so a misspelt name would change the price unseen."""
    for heading in spare:
        doubts: list[str] = []
        try:
            match_headings([heading], [absent], {}, (), doubts)  # judged as in a member file
        except StatuaryError:
            raise StatuaryError(
                f"The name {quoted(heading)} may be meant as {absent.name}. If it is, write {absent.name}. "
                "If not, rename it or leave it out."
            ) from None
        if doubts:
            yield f"The name {quoted(heading)} was not used, but may be meant as {absent.name}."
