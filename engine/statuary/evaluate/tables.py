"""The schedules and records of an explanation, as tables that say what became of each row."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from statuary.evaluate.results import json_value
from statuary.evaluate.wording import cited
from statuary.functions.records import Part, cells_in, filled, with_blanks
from statuary.functions.selection import SLICE, TAKE
from statuary.graph.nodes import Call, Choosing, If, InputValue, Loop, Node, Series, Wording, Wrapper, quoted
from statuary.law.registers import Citation
from statuary.values.kinds import LISTABLE, NUMBER, Type
from statuary.values.records import Records
from statuary.values.showing import show, to_python, worded

ValueOf = Callable[[Node], Any]  # None if the node has no value in the case
_Rows = tuple[str | Node, Sequence[int]]  # a table, by its input or its node; and some of its rows


class Heading(NamedTuple):
    name: str
    type: Type
    formula: str = ""
    clause: str = ""


class Row(NamedTuple):
    number: int
    values: list[Any]  # None for a blank
    notes: list[str]


class Table(NamedTuple):
    name: str
    clause: str
    about: str
    headings: list[Heading]
    rows: list[Row]

    def shown(self, row: Row) -> list[str]:
        cells = zip(self.headings, row.values, strict=True)
        return ["" if value is None else show(each.type, value) for each, value in cells]

    def as_json(self) -> dict[str, Any]:
        def values(row: Row) -> Iterator[Any]:
            for each, value in zip(self.headings, row.values, strict=True):
                yield None if value is None else json_value(to_python(each.type, value))

        return {
            "name": self.name,
            "clause": self.clause,
            "columns": [each.name for each in self.headings],
            "rows": [
                {"row": row.number, "values": list(values(row)), "notes": row.notes} for row in self.rows
            ],
        }


def shown_only(loop: Loop) -> Iterator[Node]:
    """What a table needs beyond the answer."""
    if about := loop.tabling:
        yield from filter(None, (about.source, *(values for _, values in about.inherited)))
        for test, words in about.remarks:
            yield from (test, *quoted(words))


def _with_clause(words: str, citations: tuple[Citation, ...]) -> str:
    return f"{words} [{cited(citations)}]" if citations else words


@dataclass
class Notes:
    """Gathered while one case is worked out."""

    schedules: dict[Loop, list[Row]] = field(default_factory=dict)
    lists: dict[Node, Table] = field(default_factory=dict)  # chosen from, and of no other table
    # By table, then by the words: whether they are said of each row. One sum may meet a row many times.
    marks: dict[str | Node, dict[str, dict[int, bool]]] = field(default_factory=dict)
    _origins: dict[Node, _Rows | None] = field(default_factory=dict)

    def add_row(self, loop: Loop, turn: int, results: list[Any], value_of: ValueOf) -> None:
        assert loop.tabling
        said = (_said(words, value_of) for test, words in loop.tabling.remarks if value_of(test))
        row = Row(turn + 1, [results[place] for _, place in _own_columns(loop)], list(said))
        self.schedules.setdefault(loop, [])[turn:] = [row]

    def add_test(self, loop: Loop, turn: int, is_kept: bool, value_of: ValueOf) -> None:
        about = loop.tabling
        assert about and about.source
        if turn == 0:
            self._origins.pop(about.source, None)
        if about.source not in self._origins:
            self._origins[about.source] = _origin(about.source, value_of)
        if origin := self._origins[about.source]:
            words = _with_clause(f"left out of {about.name or 'a condition'}", about.citations)
            own, row = self.marks.setdefault(origin[0], {}).setdefault(words, {}), origin[1][turn]
            own[row] = own.get(row, True) and not is_kept

    def add_choice(self, node: Choosing, positions: Sequence[float], value_of: ValueOf) -> None:
        values = node.arguments[0]
        if not (origin := _origin(values, value_of)):
            items = [Row(number, [each], []) for number, each in enumerate(value_of(values), 1)]
            written = node.span.one_line if node.span else ""
            self.lists[node] = Table(
                node.owner, "", written, [Heading("value", values.type.item or NUMBER)], items
            )
            origin = node, range(len(items))
        words = _with_clause(f"chosen for {node.owner or 'a condition'}", node.citations)
        self.marks.setdefault(origin[0], {}).setdefault(words, {}).update(
            (origin[1][int(each) - 1], True) for each in positions
        )

    def tables(self, given: dict[str, tuple[Type, Records]], value_of: ValueOf) -> list[Table]:
        found: dict[str | Node, Table] = {name: _of_input(name, *each) for name, each in given.items()}
        found |= {loop: _of_schedule(loop, rows, value_of) for loop, rows in self.schedules.items()}
        found |= self.lists.items()
        distinct: dict[Any, Table] = {}
        for key, table in found.items():
            # A what-if, or a condition on its rows, may work the same schedule out again.
            table = distinct.setdefault((table.name, repr([row.values for row in table.rows])), table)
            for words, rows in self.marks.get(key, {}).items():
                for row in (table.rows[at] for at, is_said in rows.items() if is_said):
                    row.notes.extend([words] * (words not in row.notes))
        return list(distinct.values())


def _said(words: Wording, value_of: ValueOf) -> str:
    """A remark ends with its figure, which is left off if it has none."""
    *opening, last = words
    value = last if isinstance(last, str) else value_of(last)
    ending = last if isinstance(last, str) else "" if value is None else worded([(last.type, value)])
    return "".join(map(str, opening[: None if ending else -1])) + ending


def _origin(values: Node, value_of: ValueOf) -> _Rows | None:
    """The rows that a list's items come from, one for one."""
    match values:
        case Wrapper():
            return _origin(values.value, value_of)
        case If():
            return _origin(values.then if value_of(values.test) else values.otherwise, value_of)
        case Series(loop=Loop(tabling=about) as loop) if about:
            if about.formulas:
                return loop, range(len(value_of(values) or ()))
            return _origin(about.source, value_of) if about.source else None
        case Call(function=Part(), arguments=(InputValue(name=name) as records,)):
            return name, range(len(value_of(records).numbers))
        case Call(function=function) if function in (TAKE, SLICE):
            origin, others = _origin(values.arguments[0], value_of), list(map(value_of, values.arguments[1:]))
            return (origin[0], function.one(origin[1], *others)) if origin and None not in others else None
    return None


def _own_columns(loop: Loop) -> list[tuple[str, int]]:
    return [(name, place) for name, place in loop.columns if loop.results[place].type.kind in LISTABLE]


def _of_input(name: str, type: Type, records: Records) -> Table:
    fields = [each for each in type.fields if each.name in records.columns]
    columns = [cells_in(records, each.name, each.type) for each in fields]
    rows = [
        Row(number, values, []) for number, *values in zip(records.numbers.tolist(), *columns, strict=True)
    ]
    headings = [
        Heading(each.name, each.type, f"{each.default}, if blank" if each.default else "") for each in fields
    ]
    return Table(name, "", f"as given{f' in {records.source}' * bool(records.source)}", headings, rows)


def _of_schedule(loop: Loop, rows: list[Row], value_of: ValueOf) -> Table:
    about = loop.tabling
    assert about
    lists = {name: (values.type.item or NUMBER, value_of(values)) for name, values in about.inherited}
    inherited = {
        name: with_blanks(values, lists[filled(name)][1] if filled(name) in lists else None)
        for name, (_, values) in lists.items()
        if " " not in name and values is not None
    }
    written = {name: (formula, cited(citations) or "") for name, formula, citations in about.formulas}
    headings = [Heading(name, lists[name][0]) for name in inherited]
    headings += [
        Heading(name, loop.results[place].type, *written.get(name, ())) for name, place in _own_columns(loop)
    ]
    whole = [
        row._replace(values=[*(each[row.number - 1] for each in inherited.values()), *row.values])
        for row in rows
    ]
    supposing = f", with {about.supposing}" * bool(about.supposing)
    return Table(about.name, cited(about.citations) or "", written[""][0] + supposing, headings, whole)


def as_lines(table: Table, headings: Sequence[str]) -> Iterator[str]:
    """Under one another, figures line up on the right."""
    cells = [
        ["Row", *headings],
        *([str(row.number), *table.shown(row)] for row in table.rows),
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for line, notes in zip(cells, ([], *(row.notes for row in table.rows)), strict=True):
        figures = "  ".join(cell.rjust(width) for cell, width in zip(line, widths, strict=True))
        yield f"  {figures}  {'; '.join(notes)}".rstrip()
