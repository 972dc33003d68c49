"""A rule's answers for members, laid out as cells."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from statuary.errors import StatuaryError, listed
from statuary.evaluate.results import Result, message_of
from statuary.graph.graph import ERROR, OK, Input, Output
from statuary.rule import Rule
from statuary.values.kinds import Kind
from statuary.values.reading import BadValue, read_value
from statuary_excel.worksheet.cells import LONGEST_IN_A_SPILL, Grid, failure, turned
from statuary_excel.worksheet.members import Members

_FEWEST_FOR_COLUMNS = 50  # below this, one member at a time is quicker
_EMPTY_LIST = "(none)"
NO_SUCH_OUTPUT = "The law that governs this case has no {}."


def outputs_of(rule: Rule, members: Members, names: Sequence[str], with_reasons: bool = True) -> Grid:
    """For each member, the outputs so named. One that has no value is a marked failure."""
    if members.number < _FEWEST_FOR_COLUMNS:
        return [one_row(rule.calc(**members.case(place)), names) for place in range(members.number)]
    columns = {
        name: cells if len(cells) > 1 else _for_every_member(rule, name, cells[0], members.number)
        for name, cells in members.columns.items()
    }
    if all(len(cells) == 1 for cells in members.columns.values()):
        return [one_row(rule.calc(**members.case(0)), names)] * members.number
    result = rule.batch({each.name: None for each in rule.inputs} | columns)
    rows = turned([result.outputs[name].tolist() for name in names])
    statuses = result.status.tolist()
    for place, row in enumerate(rows):
        if statuses[place] != OK:
            row[:] = [failure(statuses[place], result.messages[place] if with_reasons else "")] * len(row)
        elif None in row:
            row[:] = [_or_absent(value, name) for value, name in zip(row, names, strict=True)]
    return rows


def _for_every_member(rule: Rule, name: str, value: Any, number: int) -> Any:
    """`batch` would take a list for a column, and would refuse the whole call over one bad value."""
    try:
        read_value(next(each.type for each in rule.inputs if each.name == name), value)
    except BadValue:
        return [value] * number
    return [value] * number if isinstance(value, list) else value


def one_row(result: Result, names: Sequence[str]) -> list[Any]:
    if result.status != OK:
        return [failure(result.status, message_of(result))] * len(names)
    return [_or_absent(result.outputs.get(name), name) for name in names]


def _or_absent(value: Any, name: str) -> Any:
    return failure(ERROR, NO_SUCH_OUTPUT.format(name)) if value is None else value


def laid_out(rows: Grid, size: tuple[int, int], outputs: Sequence[Output] = ()) -> Grid:
    """Members lie as their inputs do. Several outputs, or the items of a list, run the other way."""
    height, width = size
    has_lists = any(each.type.kind is Kind.LIST for each in outputs)
    if len(rows[0]) == 1 and not has_lists:
        return [[row[0] for row in rows[top : top + width]] for top in range(0, len(rows), width)]
    if not has_lists:
        return rows if width == 1 else turned(rows)
    if size == (1, 1):
        return turned(_squared(rows[0]))
    if len(outputs) > 1 or min(size) > 1:
        raise StatuaryError(
            "A list takes a row for each member. Ask for one output, and for one column of members."
        )
    items = _squared([row[0] for row in rows])
    return items if height > 1 else turned(items)


def _squared(values: list[Any]) -> Grid:
    """Lists as rows of one length. Anything else fills its row, so that no sum can miss a failure."""
    longest = max((len(each) for each in values if isinstance(each, list)), default=1) or 1
    return [
        ((each or [_EMPTY_LIST]) + [""] * longest)[:longest] if isinstance(each, list) else [each] * longest
        for each in values
    ]


def took_its_default(blank: Input) -> str:
    return f"{blank.name} is blank, so it is {blank.default}."


def why(rule: Rule, case: Mapping[str, Any], names: Sequence[str], notes: Sequence[str]) -> str:
    """Never empty: OK, Ineligible or Error, then the reasons, the warnings and the defaults taken."""
    result = rule.calc(**case)
    absent = [name for name in names if name not in result.outputs]
    if result.status != OK:
        verdict = f"{result.status.capitalize()}: {message_of(result)}"
    else:
        verdict = f"Error: {NO_SUCH_OUTPUT.format(listed(absent))}" if absent else "OK."
    defaults = [
        took_its_default(each)
        for each in rule.inputs
        if result.status != ERROR
        and each.default
        and each.name in case
        and read_value(each.type, case[each.name]) is None
    ]
    return " ".join([verdict, *result.warnings, *notes, *defaults, *(f"{each}." for each in result.adopted)])


def worksheet(rule: Rule, case: Mapping[str, Any], notes: Sequence[str]) -> Grid:
    """An explanation as rows of clause, step and value. Long text runs on into further rows."""
    rows: Grid = []
    for entry in _entries(rule, case, notes):
        parts = [_pieces(each) for each in entry]
        rows += [
            [each[line] if line < len(each) else "" for each in parts] for line in range(max(map(len, parts)))
        ]
    return rows


def _pieces(value: Any) -> list[Any]:
    if not isinstance(value, str) or len(value) <= LONGEST_IN_A_SPILL:
        return [value]
    return textwrap.wrap(value, LONGEST_IN_A_SPILL, break_on_hyphens=False)


def _entries(rule: Rule, case: Mapping[str, Any], notes: Sequence[str]) -> Iterator[tuple[str, str, Any]]:
    explanation = rule.explain(**case)
    result = explanation.result

    def value(line: Any) -> Any:  # a spill has no number formats, so a date would show as its serial
        return line.value if type(line.value) is float else line.shown

    yield "Clause", "Step", "Value"
    for line in explanation.inputs:
        yield "Input", line.name, value(line)
    for table in explanation.tables:
        yield table.clause, f"Table {table.name}: {' | '.join(each.name for each in table.headings)}", ""
        for row in table.rows:
            yield f"Row {row.number}", " | ".join(table.shown(row)), "; ".join(row.notes)
    for line in explanation.steps:
        supposing = f", with {line.supposing}" if line.supposing else ""
        yield line.clause, f"{line.name} = {line.formula}{supposing}", value(line)
    for line in explanation.outputs:
        yield "Result", line.name, value(line)
    for reason in result.reasons:
        yield reason.clause or "Input", reason.message, failure(result.status, "There is no answer.")
    for reading in explanation.readings:
        yield "Reading", f"{reading.name}: {reading.help}", reading.chosen
    for assumption in explanation.assumed:
        yield "Assumed", f"{assumption.name}: {assumption.reason}", ""
    for warning in (*result.warnings, *notes):
        yield "Warning", warning, ""
    for label, chosen in explanation.choices.described:
        yield label, chosen, ""
    yield "Law", f"{result.rule}, version {result.version or 'not determined'}", result.fingerprint
